"""A reference's centiles against age, on which a person or a cohort is drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from actinorm.core.arrays import Floats
from actinorm.measures.dictionary import NAMED
from actinorm.norms.centiles import Centiles
from actinorm.norms.reference import Reference
from actinorm.report.figures import panels, style
from actinorm.report.figures.panels import Mark
from actinorm.report.words import CLOCK_UNIT


@dataclass(frozen=True, eq=False)
class Curves:
    """Each of `sections` has ages and their five centiles. `marks` are what a caption explains."""

    sections: list[tuple[Floats, Floats]]
    steps_years: list[int]
    marks: set[Mark]

    @property
    def values(self) -> Floats:
        return np.concatenate([five.ravel() for _, five in self.sections])


def curves_of(reference: Reference, metric: str, centiles: Centiles, central: float) -> Curves:
    first, below = centiles.age_edges_years[[0, -1]]
    steps = [
        age for age in reference.protocol.steps_years(NAMED[metric].levels) if first < age < below
    ]
    sections = list(unbroken_curves(centiles, steps, central))
    absent = np.isnan(np.concatenate([five[:, [0, 4]] for _, five in sections]))
    has = {
        Mark.BANDS: True,
        Mark.DASHES: not absent.all(),
        Mark.NO_DASHES: absent.any(),
        Mark.STEP: bool(steps),
        Mark.FLAT: centiles.pools_ages,
    }
    return Curves(sections, steps, {mark for mark in has if has[mark]})


def unbroken_curves(
    centiles: Centiles, steps_years: Sequence[int], central_percent: float
) -> Iterator[tuple[Floats, Floats]]:
    """Ages and their five centiles, in sections that may each be joined by lines.

    A year's centiles stand at its completed age, where its people are drawn. A section ends where
    the cut-points change, and a span of several years is a flat section of its own.
    """
    edges = centiles.age_edges_years
    five = np.array([panels.five_centiles(centiles, age, central_percent) for age in edges[:-1]])
    wide = np.diff(edges) > 1
    breaks = np.flatnonzero(np.isin(edges[1:-1], steps_years) | wide[:-1] | wide[1:]) + 1
    for first, stop in pairwise([0, *breaks, len(five)]):
        ages = np.r_[edges[first] - 0.5, edges[first:stop], edges[stop] - 0.5]
        yield ages, five[np.r_[first, first:stop, stop - 1]]


def draw_curves(axes: Axes, curves: Curves, people: Floats, x_label: str, unit: str) -> None:
    """With room for the values in `people`. The lines lie above dots, which would hide them."""
    sections = curves.sections
    for ages, five in sections:
        axes.fill_between(ages, five[:, 0], five[:, 4], color=style.OUTER_BAND, linewidth=0)
        axes.fill_between(ages, five[:, 1], five[:, 3], color=style.INNER_BAND, linewidth=0)
    for name, columns, width, dashes in (
        ("limits", (0, 4), 0.7, (0, (4, 2))),
        ("medians", (2,), 1.2, "solid"),
    ):
        lines = [np.column_stack([ages, five[:, i]]) for ages, five in sections for i in columns]
        look: dict[str, Any] = {"color": style.MEDIAN, "linewidth": width, "linestyle": dashes}
        axes.add_collection(LineCollection(lines, gid=name, zorder=3, **look), autolim=False)
    for step in curves.steps_years:
        axes.axvline(step - 0.5, color=style.MUTED, linewidth=0.7, linestyle=":", gid="step")
    axes.set_xlim(sections[0][0][0], sections[-1][0][-1])
    axes.set_ylim(panels.padded(np.r_[curves.values, people]))
    style.number_ticks(axes.xaxis, 5, whole=True)
    if unit == CLOCK_UNIT:
        style.clock_ticks(axes.yaxis)
    else:
        style.number_ticks(axes.yaxis)
    style.label_axes(axes, x_label, unit)
