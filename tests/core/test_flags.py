"""A message names an option once. Python users read a keyword, and the command line a flag."""

import ast
import re
from pathlib import Path

import pytest
import typer

import actinorm as an
from actinorm.cli import app
from actinorm.core.flags import flag_for, with_flags
from tests.contract.public import commands, library

PACKAGE = Path(an.__file__).parent
ON_THE_COMMAND_LINE = set(commands(typer.main.get_command(app), "actinorm"))
FLAGS = {line.split()[-1] for line in ON_THE_COMMAND_LINE}
# Pairs such as ("read", "tz").
KEYWORDS = set(re.findall(r"^([\w.]+)\((\w+)", "\n".join(library()), re.MULTILINE))


def nodes_outside_the_command_line():
    for path in PACKAGE.rglob("*.py"):
        # `web` has no Python users: only commands start it, and its page shows commands.
        if not {"cli", "web", "flags.py"} & set(path.relative_to(PACKAGE).parts):
            yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def messages():
    """Every string but docstrings, with three dots for what an f-string fills in."""
    nodes = list(nodes_outside_the_command_line())
    skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            skipped |= set(map(id, node.values))
            yield "".join(
                part.value if isinstance(part, ast.Constant) else "..." for part in node.values
            )
        elif isinstance(node, ast.Constant) and id(node) not in skipped:
            yield node.value if isinstance(node.value, str) else ""


@pytest.mark.parametrize(
    ("written", "typed"),
    [
        ("leave out `lfe=True`", "leave out --lfe"),
        ("add `read(rate_hz=...)`", "add --rate"),
        ("add `read(epoch_s=60)`, not `epoch_s=60`", "add --file-epoch 60, not --epoch 60"),
        ('`read(columns={"x": "ax", "y": "ay"})`', "--columns x=ax,y=ay"),
        ("`cutpoints=(100, 2020)`", "--cutpoints 100,2020"),
        ("`trim=False`", "--no-trim"),
        ('see `summarize(by="day")`', "see `actinorm summarize --by day`"),
        ("`fit_device()`", "`actinorm device fit`"),
        ("the column `x`, and a=b", "the column `x`, and a=b"),
    ],
)
def test_keywords_become_flags(written, typed):
    assert with_flags(written) == typed


def test_every_option_in_a_message_is_a_keyword_and_a_flag():
    options = {one for text in messages() for one in re.findall(r"`\w+[(=][^`]*`", text)}
    # A few messages are given their keyword when they are made.
    options = {one for one in options if not one.startswith(("`read(...", "`read({"))}
    assert len(options) > 50
    wrong = []
    for option in options:
        function, keyword = re.match(r"`(?:(\w+)\()?(\w*)", option).groups()
        in_python = any(
            function in (None, name) and keyword in ("", other) for name, other in KEYWORDS
        )
        words = re.match(r"`?((?:[a-z]+ ?)*(?:--[a-z-]+)?)", with_flags(option))[1]
        if not (in_python and words in FLAGS | ON_THE_COMMAND_LINE):
            wrong.append((option, words))
    assert wrong == []


def test_no_message_tells_python_users_of_a_flag():
    told = [text for text in messages() if FLAGS & set(re.findall(r"--[a-z][a-z-]+", text))]
    # Version 1 of a device model stores how its files were read as these two flags.
    assert sorted(told) == ["--columns", "--scale"]


def test_a_refused_option_is_named_as_each_interface_spells_it(cli):
    band = PACKAGE.parent / "examples/simulated_band.csv"
    with pytest.raises(an.OptionError) as refusal:
        an.read(band, clock_tz="Nowhere/Land")
    assert refusal.value.source == "clock_tz"
    assert cli("info", band, "--clock-tz", "Nowhere/Land").stderr.startswith("error: --clock-tz: ")
    assert flag_for("window_s") == "--window"
