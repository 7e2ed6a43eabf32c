"""Where a command's table goes: a file, a pipe as CSV, or a terminal laid out for reading."""

import sys
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path
from shutil import get_terminal_size
from typing import TYPE_CHECKING

import pandas as pd

from actinorm.core.errors import one_line
from actinorm.io.stored.write import with_iso_times, write_csv, write_table

if TYPE_CHECKING:
    from actinorm.measures.metrics import Metric

_WIDEST = 100
_LABELLED = (".xlsx", ".dta")


def emit(
    table: pd.DataFrame,
    output: Path | None,
    show: Callable[[pd.DataFrame], None] | None = None,
    metrics: Mapping[str, "Metric"] | None = None,
) -> None:
    """Write `table` to `output`, or to standard output; on a terminal, `show` lays it out.

    `metrics` defines the measures that the dictionary lacks or defines otherwise.
    """
    if output:
        labelled = output.suffix.lower() in _LABELLED
        write_table(table, output, _labels(table, metrics or {}) if labelled else None)
    elif show and sys.stdout.isatty():
        show(table)
    else:
        write_csv(table, sys.stdout.buffer)


def _labels(table: pd.DataFrame, metrics: Mapping[str, "Metric"]) -> dict[str, str]:
    """The unit and the meaning of each measure that is a column, or is named in `metric`."""
    from actinorm.measures.dictionary import metric_named

    names = [*table, *(table["metric"].dropna().unique() if "metric" in table else ())]
    defined = ((name, metrics.get(name) or metric_named(name)) for name in map(str, names))
    known = {name: metric for name, metric in defined if metric}
    return {name: f"({one.unit}) {one.meaning.replace('`', '')}" for name, one in known.items()}


def show_table(table: pd.DataFrame) -> None:
    """Lay out a short table of results for reading, with numbers rounded."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    layout = Table(box=None, header_style="bold", pad_edge=False)
    for name in table:
        numeric = pd.api.types.is_numeric_dtype(table[name])
        layout.add_column(Text(str(name)), justify="right" if numeric else "left", overflow="fold")
    for row in with_iso_times(table).itertuples(index=False):
        layout.add_row(*(Text(readable(value)) for value in row))
    Console().print(layout)


def show_page(title: str, answer: list[str], lines: dict[str, str], remarks: list[str]) -> None:
    """A report's first page, in a few lines: the answer, a line for each domain, and remarks."""
    width = min(get_terminal_size().columns, _WIDEST) - 1
    indent = max(map(len, lines), default=0) + 4
    domains = [
        textwrap.fill(
            f"  {name}".ljust(indent) + one_line(text), width, subsequent_indent=" " * indent
        )
        for name, text in lines.items()
    ]
    first, second, *others = (
        textwrap.fill(one_line(text), width) for text in (title, " ".join(answer), *remarks)
    )
    print("\n\n".join(filter(None, [first, second, "\n".join(domains), "\n".join(others)])) + "\n")


def readable(value: object) -> str:
    """A cell for the eye: about four significant digits, and a dash for what is missing."""
    if value is None or value is pd.NA or value != value:
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1_000 else f"{value:.4g}"
    return one_line(str(value))
