"""A person's average day on the band of a population's."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from actinorm.core.arrays import Floats
from actinorm.measures.metrics import METRICS
from actinorm.norms.average_day import AverageDay
from actinorm.report.figures import panels, style
from actinorm.report.figures.panels import Panel

_HOURS = np.arange(24) + 0.5


def average_day_panel(
    population: AverageDay, means: Floats, series: int, count_unit: str, provisional: bool
) -> Panel:
    of_counts = METRICS["counts_per_minute"].unit_for(count_unit)
    unit = {"mims": "MIMS/min", "enmo": "ENMO (mg)"}.get(population.channel, of_counts)
    return Panel(
        title="Average activity in each hour of the day",
        description="The person's mean activity in each clock hour, on the middle half of the "
        "reference's people",
        draw=partial(_draw, population=population, means=means, series=series, unit=unit),
        marks=set(),
        provisional=provisional,
        span=3,
        height_in=2.0,
    )


def _draw(axes: Axes, *, population: AverageDay, means: Floats, series: int, unit: str) -> None:
    p25, p50, p75 = np.array([population.p25, population.p50, population.p75], dtype=np.float64)
    axes.fill_between(_HOURS, p25, p75, color=style.INNER_BAND, linewidth=0, gid="band")
    axes.plot(_HOURS, p50, color=style.MEDIAN, linewidth=1.2, gid="median")
    look = style.marker_of(series, 0.7)
    look.update(linestyle="solid", linewidth=1.2)
    axes.plot(_HOURS, means, **look, clip_on=False, gid=f"series-{series}")
    axes.set(xlim=(0, 24), ylim=panels.padded(np.r_[0, p75, means]))
    style.clock_ticks(axes.xaxis, 8)
    style.number_ticks(axes.yaxis)
    style.label_axes(axes, "Local time", unit)
