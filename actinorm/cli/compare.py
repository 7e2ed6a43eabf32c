"""`compare`."""

from typing import TYPE_CHECKING, Annotated

import typer

import actinorm
from actinorm.cli.options import Central, FillUnworn, Output, References, Report, takes_recording
from actinorm.cli.terminal import say_notes

if TYPE_CHECKING:
    from actinorm.api.compare import Comparison
    from actinorm.core.records import Recording


@takes_recording
def compare(
    recordings: "list[Recording]",
    context: typer.Context,
    age: Annotated[
        list[float] | None,
        typer.Option(
            metavar="YEARS", help="The person's age, or each person's.  [default: the file's]"
        ),
    ] = None,
    sex: Annotated[
        list[str] | None,
        typer.Option("--sex", metavar="SEX", help="female or male.  [default: the file's]"),
    ] = None,
    reference: References = None,
    central: Central = 95,
    fill_unworn: FillUnworn = False,
    report: Report = None,
    output: Output = None,
) -> None:
    """Place a person's activity among people of the same age and sex."""
    from actinorm.cli.output import emit

    result = actinorm.compare(
        recordings,
        age=age or None,
        sex=sex or None,
        # The record already has --site. Passing it again avoids a note that it came from the file.
        site=context.params["read_site"],
        reference=reference or None,
        fill_unworn=fill_unworn,
        central_percent=central,
    )
    if report:
        result.to_html(report)
    emit(result.table, output, lambda _table: _show(result))
    say_notes(result.notes, *recordings)


def _show(result: "Comparison") -> None:
    from actinorm.cli.output import show_page
    from actinorm.report.person.summary import summary_of
    from actinorm.report.words import person_title

    for compared in result._people:
        summary = summary_of(compared, result.central_percent)
        show_page(
            f"{compared.id}: {person_title(compared.person)}",
            summary.answer,
            {line.title: line.sentence for line in summary.lines},
            [
                *summary.missing,
                "Can the recording be trusted? " + " ".join(summary.trust.sentences),
            ],
        )
    typer.echo("A percentile is not a diagnosis.")
    typer.echo("-o FILE writes every measure, and --report FILE.html draws them.")
