"""`change`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import actinorm
from actinorm.cli.options import (
    FillUnworn,
    Output,
    References,
    Report,
    check_destinations,
    option,
    takes_reading,
)
from actinorm.cli.terminal import say_notes

if TYPE_CHECKING:
    from actinorm.api.change import Change


@takes_reading
def change(
    before: Annotated[
        Path, typer.Argument(help="The earlier recording.", metavar="BEFORE", readable=False)
    ],
    after: Annotated[
        Path, typer.Argument(help="The later recording.", metavar="AFTER", readable=False)
    ],
    reading: dict[str, Any],
    age: Annotated[
        float | None,
        option("--age", "YEARS", "The age at the earlier recording.  [default: the file's]"),
    ] = None,
    sex: Annotated[
        str | None, option("--sex", "SEX", "female or male.  [default: the files']")
    ] = None,
    age_after: Annotated[
        float | None,
        option("--age-after", "YEARS", "The age at the later one.  [default: from the dates]"),
    ] = None,
    reference: References = None,
    fill_unworn: FillUnworn = False,
    report: Report = None,
    output: Output = None,
) -> None:
    """Tell whether a person has changed by more than ordinary days vary."""
    from actinorm.cli.output import emit

    destinations = {"output": output, "report": report, "reference": reference}
    check_destinations([before, after], destinations)
    first, second = (actinorm.read(file, **reading) for file in (before, after))
    result = actinorm.change(
        first,
        second,
        age=age,
        sex=sex,
        site=reading["site"],
        age_after=age_after,
        reference=reference or None,
        fill_unworn=fill_unworn,
    )
    if report:
        result.to_html(report)
    emit(result.table, output, lambda _table: _show(result))
    say_notes(result.notes, first, second)


def _show(result: "Change") -> None:
    from actinorm.cli.output import show_page
    from actinorm.report.change.summary import summary_of

    summary = summary_of(result._changes)
    show_page(
        f"{summary.files}: {summary.who}",
        summary.answer,
        {line.domain: line.sentence for line in summary.domains},
        [
            *summary.trust,
            summary.variation,
            "-o FILE writes every measure, and --report FILE.html draws them.",
        ],
    )
