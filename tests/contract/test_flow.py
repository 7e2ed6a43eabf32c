"""A stage imports only the stages before it, and no modules import each other in a circle.

Every import counts: at the top of a file, inside a function, or only for its types.
"""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import actinorm

PACKAGE = Path(actinorm.__file__).parent
FLOW = [
    *("core", "io", "learning", "signals", "scoring", "measures", "devices", "motion", "norms"),
    *("cohort", "report", "api", "web", "cli", "__main__"),
]
# Each module as the parts of its name, such as ("io", "tables", "diary") or ("io", "__init__").
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def module_of(name):
    """The module that defines a dotted name. The package's own names are those of `api`."""
    parts = tuple(name.split(".")[1:])
    while parts:
        for module in (parts, (*parts, "__init__")):
            if module in MODULES:
                return module
        parts = parts[:-1]
    return ("api", "__init__")


IMPORTS = [
    (module, module_of(name))
    for module, path in MODULES.items()
    for name in imported_names(path)
    if name.partition(".")[0] == "actinorm" and name != "actinorm.__version__"
]


def test_every_module_is_in_a_stage():
    assert {module[0] for module in MODULES} == {*FLOW, "__init__"}


def test_no_import_runs_against_the_flow():
    assert len(IMPORTS) > len(MODULES)
    assert [pair for pair in IMPORTS if FLOW.index(pair[1][0]) > FLOW.index(pair[0][0])] == []


def test_no_modules_or_folders_import_each_other_in_a_circle():
    # An import joins the two files or folders at which the modules' paths part.
    needs = {}
    for importer, imported in IMPORTS:
        for depth in range(1, min(len(importer), len(imported)) + 1):
            if importer[:depth] != imported[:depth]:
                needs.setdefault(".".join(importer[:depth]), set()).add(".".join(imported[:depth]))
                break
    # A circle raises a CycleError, which names the modules in the circle.
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("core") < order.index("cli")
