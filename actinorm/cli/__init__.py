"""The command line: it parses, calls the library and prints.

Heavy imports wait inside the command that needs them, so that `--help` answers at once.
"""

import gc
import io
import sys
from typing import Annotated

import typer

from actinorm import __version__
from actinorm.cli import (
    activities,
    change,
    cohort,
    compare,
    device,
    exercises,
    measures,
    recordings,
    reference,
    steps,
    web,
)
from actinorm.cli.terminal import reporting

app = typer.Typer(
    help="From an accelerometer's file to exact ActiGraph counts and population percentiles.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    recordings.info,
    recordings.counts,
    recordings.epochs,
    measures.label,
    measures.rest,
    measures.describe,
    measures.summarize,
    compare.compare,
    change.change,
    cohort.cohort,
    steps.steps,
    web.app,
    web.record,
):
    app.command()(reporting(command))
app.add_typer(activities.app, name="activities")
app.add_typer(exercises.app, name="exercises")
app.add_typer(device.app, name="device")
app.add_typer(reference.app, name="reference")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"actinorm {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # On Windows, a pipe or a file would get a code page that cannot hold every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Libraries make 300,000 objects and no garbage: looking for it, as they load and again at
    # exit, would be a quarter of a short command.
    gc.set_threshold(400_000)
    try:
        app(prog_name="actinorm")
    finally:
        gc.freeze()
