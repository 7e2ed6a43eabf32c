"""`compare`."""

from shutil import get_terminal_size
from typing import TYPE_CHECKING, Annotated

import typer

import actinorm
from actinorm.cli.options import Output, takes_recording
from actinorm.cli.terminal import say
from actinorm.errors import one_line

if TYPE_CHECKING:
    from actinorm.norms.compare import Comparison
    from actinorm.recording import Recording

_FULL_WIDTH = 90


@takes_recording
def compare(
    recording: "Recording",
    context: typer.Context,
    age: Annotated[
        float | None, typer.Option(metavar="YEARS", help="The wearer's age.  [default: the file's]")
    ] = None,
    sex: Annotated[
        str | None,
        typer.Option("--sex", metavar="SEX", help="female or male.  [default: the file's]"),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="NAME_OR_FILE",
            help="nhanes-hip, or a .norms file.  [default: those shipped for the site]",
        ),
    ] = None,
    output: Output = None,
) -> None:
    """Place a person's activity among people of the same age and sex."""
    from actinorm.cli.output import emit

    # Reading has already put --site into the record, where it would pass for the file's own.
    site = context.params["read_site"]
    result = actinorm.compare(recording, age=age, sex=sex, site=site, reference=reference)
    emit(result.table, output, lambda _table: _show(result))
    for note in result.notes[len(recording.metadata.notes) :]:
        say("note", note)


def _show(result: "Comparison") -> None:
    from actinorm.cli.output import show_table

    # The reference goes in the heading. In a narrow window z, which restates the percentile, goes.
    hidden = ["reference"] if get_terminal_size().columns >= _FULL_WIDTH else ["reference", "z"]
    for name, rows in result.table.groupby("reference", sort=False):
        who = f"{result.sex}, {result.age_years} years, {result.site}"
        typer.echo(one_line(f"{who}, against {name}") + "\n")
        show_table(rows.drop(columns=hidden).round({"percentile": 1, "z": 2}))
    typer.echo("\nlower to upper: the central 95% of the population. A flag is not a diagnosis.")
