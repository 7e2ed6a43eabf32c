"""The command `cohort`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

import actinorm
from actinorm.cli.options import (
    DAILY,
    Central,
    ProtocolName,
    References,
    SexCodes,
    Weekend,
    Weights,
    Windows,
    WithSteps,
    option,
    takes_reading,
    takes_settings,
)
from actinorm.cli.terminal import EXIT_SOME_FAILED, say

_MOST_REASONS = 3


@takes_reading
@takes_settings(*DAILY, "diary_date_order")
def cohort(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER_OR_MANIFEST",
            help="Recordings, a table that lists them, or one long table with a column id.",
        ),
    ],
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where the tables and report go.")
    ],
    reading: Any,
    settings: Any,
    group: Annotated[
        str | None, option("--group", "COLUMN", "Compare people by this column.")
    ] = None,
    baseline: Annotated[
        str | None,
        option(
            "--baseline",
            "GROUP",
            "Compare the others with this group.  [default: controls, or the largest]",
        ),
    ] = None,
    jobs: Annotated[
        int | None, option("--jobs", "N", "Local processes.  [default: all cores]")
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this Dask scheduler.")
    ] = None,
    reference: References = None,
    central: Central = 95,
    descriptors: Annotated[
        bool, typer.Option("--descriptors", help="Score the descriptors too.")
    ] = False,
    steps: WithSteps = False,
    protocol: ProtocolName = None,
    windows: Windows = None,
    weekend: Weekend = None,
    visits: Annotated[
        str | None,
        option("--visits", "LIST", "The visits in order.  [default: by their numbers or clocks]"),
    ] = None,
    reports: Annotated[
        bool, typer.Option("--reports", help="Write each person's own report too.")
    ] = False,
    formats: Annotated[
        list[str] | None,
        option("--format", "NAME", "Also write subjects, days and changes as xlsx or dta."),
    ] = None,
    sex_codes: SexCodes = None,
    weights: Weights = None,
    birth_date_order: Annotated[
        str | None, option("--birth-date-order", "ORDER", "dmy or mdy, for dates of birth.")
    ] = None,
) -> None:
    """Summarise and score many people, into tables and a report."""
    try:
        result = actinorm.run_cohort(
            source,
            folder,
            group=group,
            baseline=baseline,
            reference=reference or None,
            central_percent=central,
            descriptors=descriptors,
            steps=steps,
            protocol=protocol,
            windows=windows,
            weekend=weekend,
            visits=visits,
            reports=reports,
            formats=formats,
            sex_codes=sex_codes,
            weights=weights,
            birth_date_order=birth_date_order,
            jobs=jobs,
            scheduler=scheduler,
            reading=reading,
            **settings,
        )
    except KeyboardInterrupt:
        say("note", "The run was interrupted. The same command resumes it.")
        raise
    from actinorm.cohort.running.data_dictionary import BETWEEN_CODES

    status = result.compact("subjects", columns=["excluded", "not_scored", "warning_codes"])
    failed, included = len(result.failures), status["excluded"].isna()
    say(
        "note",
        f"{len(status):,} summarised, {included.sum():,} included, and "
        f"{status['not_scored'][included].isna().sum():,} of those scored; see "
        f"{folder / 'report.html'}",
    )
    if result.visits:
        say(
            "note",
            f"Those are recordings, of the visits {', '.join(result.visits)}. Changes are from "
            f"{result.visits[0]}; see {folder / 'changes.csv'}",
        )
    for reasons, fate in (
        (status["excluded"], "left out of the statistics"),
        (status["not_scored"][included], "not scored"),
    ):
        for reason, people in Counter(reasons.dropna()).most_common(_MOST_REASONS):
            say("note", f"{people:,} {fate}: {reason}")
    warning_codes = (cell.split(BETWEEN_CODES) for cell in status["warning_codes"].dropna())
    if overruled := sum("recording-overruled" in codes for codes in warning_codes):
        say(
            "warning",
            f"In {_files(overruled)}, the stored site, age or sex differs from the one that was "
            f"used. See the column `warnings` of {folder / 'subjects.csv'}",
        )
    if failed:
        say("warning", f"{_files(failed)} could not be used. See {folder / 'failures.csv'}")
        raise typer.Exit(EXIT_SOME_FAILED)


def _files(count: int) -> str:
    return f"{count:,} file{'s' * (count != 1)}"
