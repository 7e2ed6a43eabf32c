"""`label`, `rest`, `describe` and `summarize`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import actinorm
from actinorm.cli.options import (
    DAILY,
    DIARY,
    Epoch,
    Output,
    ProtocolName,
    Weekend,
    Windows,
    WithSteps,
    numbers_in,
    takes_recording,
    takes_settings,
)
from actinorm.cli.terminal import say_notes

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd

    from actinorm.core.records import Recording

_REST_ON_A_TERMINAL = [
    "start", "end", "main", "duration_min", "sleep_min", "efficiency_percent", "awakenings"
]  # fmt: skip


def _emit(
    table: "pd.DataFrame",
    recording: "Recording",
    output: "Path | None",
    show: Any = None,
    metrics: Any = None,
) -> None:
    from actinorm.cli.output import emit

    emit(table, output, show, metrics)
    say_notes(table.attrs["notes"], recording)


@takes_recording
@takes_settings("age", "rest", "cutpoints", *DIARY)
def label(
    recording: "Recording",
    settings: Any,
    protocol: ProtocolName = None,
    epoch_s: Epoch = 60,
    output: Output = None,
) -> None:
    """Label each minute with wear, sleep, rest and intensity."""
    _emit(
        actinorm.label(recording, protocol=protocol, epoch_s=epoch_s, **settings), recording, output
    )


@takes_recording
@takes_settings(*DIARY)
def rest(
    recording: "Recording",
    settings: Any,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            "--rest",
            metavar="RULE",
            help="learned, threshold, ActiLife's tudor-locke, or GGIR's hdcza; parameters follow a "
            "colon.  [default: learned]",
        ),
    ] = None,
    protocol: ProtocolName = None,
    output: Output = None,
) -> None:
    """Find rest intervals, with their sleep measures."""
    from actinorm.cli.output import show_table

    def show(table: "pd.DataFrame") -> None:
        shown = table[_REST_ON_A_TERMINAL].rename(columns={"efficiency_percent": "efficiency"})
        if shown["start"].dtype.kind == "M":
            shown["start"] = shown["start"].dt.strftime("%Y-%m-%d %H:%M")
            shown["end"] = shown["end"].dt.strftime("%H:%M")
        show_table(shown)
        typer.echo(f"\n-o FILE writes all {table.shape[1]} columns.")

    table = actinorm.find_rest(recording, rest=method, protocol=protocol, **settings)
    _emit(table, recording, output, show)


@takes_recording
@takes_settings("rest", "valid_day_min", "days", *DIARY)
def describe(
    recording: "Recording",
    settings: Any,
    radii: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Radii of the central tendency measure, like 0,0.5,2."),
    ] = None,
    output: Output = None,
) -> None:
    """Compute the descriptors, per segment, decimation and channel."""
    radii_cps = numbers_in("--radii", radii, "0,0.5,2")
    _emit(actinorm.describe(recording, radii_cps=radii_cps, **settings), recording, output)


@takes_recording
@takes_settings("age", *DAILY, *DIARY)
def summarize(
    recording: "Recording",
    settings: Any,
    by: Annotated[str | None, typer.Option(metavar="day", help="Give each day's values.")] = None,
    steps: WithSteps = False,
    protocol: ProtocolName = None,
    windows: Windows = None,
    weekend: Weekend = None,
    output: Output = None,
) -> None:
    """Summarise wear, volume, intensity, sleep and the 24-hour rhythm."""
    from actinorm.measures.day_part_options import day_parts
    from actinorm.measures.day_parts import part_metrics
    from actinorm.measures.ggir.metrics import GGIR_METRICS
    from actinorm.measures.metrics import METRICS

    table = actinorm.summarize(
        recording,
        by=by,
        steps=steps,
        protocol=protocol,
        windows=windows,
        weekend=weekend,
        **settings,
    )
    definitions = GGIR_METRICS if "average_acceleration_mg" in set(table["metric"]) else METRICS
    parts = part_metrics(
        day_parts(windows, weekend), "recording", definitions, steps=steps, fill=True
    )
    _emit(table, recording, output, _show_summary, definitions | parts)


def _show_summary(table: "pd.DataFrame") -> None:
    from actinorm.cli.output import show_table
    from actinorm.measures.day_parts import WEEK_PARTS

    known = table[table["value"].notna().groupby(table["metric"]).transform("any")]
    if "day" in table:
        days = known.pivot(index="metric", columns="day", values="value")
        # Month and day are enough to head a column.
        days = days.loc[known["metric"].unique()].rename(columns=lambda day: str(day)[-5:])
        for first in range(0, days.shape[1], 7):
            show_table(days.iloc[:, first : first + 7].reset_index())
    else:
        names = known["metric"].str.extract(f"^({'|'.join(WEEK_PARTS)})_(.+)")
        show_table(known[names[0].isna()])
        if len(of_week := known.assign(part=names[0], metric=names[1]).dropna(subset="part")):
            week = of_week.pivot(index="metric", columns="part", values="value")
            typer.echo()
            show_table(week.reindex(of_week["metric"].unique(), columns=WEEK_PARTS).reset_index())
    if hidden := table["metric"].nunique() - known["metric"].nunique():
        typer.echo(f"\n{hidden} metrics that this recording does not allow are not shown.")
