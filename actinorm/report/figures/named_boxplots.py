"""People on a reference's boxplots of named measures: a row for each, on a scale of its own."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from actinorm.core.arrays import Floats
from actinorm.core.wording import listed
from actinorm.measures.dictionary import NAMED, domain_of
from actinorm.norms.reference import Reference
from actinorm.report import words
from actinorm.report.figures import panels, style
from actinorm.report.figures.panels import Mark, Panel, Point, PointsByMetric

_ROW_IN = 0.33
_MOST_ROWS = 22
# A label nearer than this share of the row to another would overprint it.
_LABEL_ROOM = 0.11


@dataclass(frozen=True, eq=False)
class _Row:
    """`box` is as `panels.box_of` gives it. `value` is the person's, on the same axis."""

    label: str
    unit: str
    box: Floats
    point: Point
    value: float


def named_box_panels(
    reference: Reference, points: PointsByMetric, central_percent: float
) -> list[Panel]:
    """Each person stands on the box for their own age and sex."""
    rows = []
    for metric in (name for name in NAMED if name in points and domain_of(name)):
        unit = NAMED[metric].unit_for(reference.protocol.unit)
        for place, point in enumerate(points[metric]):
            centiles = reference.centiles.get((metric, point.sex))
            if centiles and panels.ranks(centiles, point.age_years):
                box = panels.box_of(centiles, point.age_years, central_percent)
                value = float(centiles.on_axis(np.array(point.value)))
                rows.append(
                    _Row("" if place else words.metric_title(metric), unit, box, point, value)
                )
    return [
        _panel(rows[first : first + _MOST_ROWS], reference.about.provisional)
        for first in range(0, len(rows), _MOST_ROWS)
    ]


def _panel(rows: list[_Row], provisional: bool) -> Panel:
    titles = [row.label for row in rows if row.label] or ["more measures"]
    return Panel(
        title="Each measure on the reference's boxplot",
        description=f"The reference's boxplots, with each person's value, of: {listed(titles)}",
        draw=partial(_draw, rows=rows),
        marks={Mark.OWN_SCALES, *panels.box_marks(np.array([row.box for row in rows]))},
        provisional=provisional,
        span=3,
        height_in=0.4 + 0.1 * provisional + _ROW_IN * len(rows),
        left_in=2.1,
        bottom_in=0.1,
    )


def _draw(axes: Axes, *, rows: list[_Row]) -> None:
    """Every row is stretched to run from 0 to 1, so that one pair of axes serves them all."""
    boxes, placed = [], []
    for y, row in enumerate(rows):
        least, most = panels.box_extent(row.box[np.newaxis])[0]
        low, span = min(least, row.value), (max(most, row.value) - min(least, row.value)) or 1
        boxes.append((row.box - low) / span)
        placed.append((row.point, (row.value - low) / span, y))
        taken: list[float] = []
        for value in (one for one in (row.box[3], least, most) if not np.isnan(one)):
            if all(abs((value - low) / span - other) >= _LABEL_ROOM for other in taken):
                taken.append((value - low) / span)
                look = {"size": 6, "color": style.MUTED, "ha": "center", "va": "top"}
                axes.text(taken[-1], y + 0.24, _text(value, row.unit), fontdict=look)
    panels.draw_boxes(axes, range(len(rows)), np.array(boxes), 0.34, upright=False)
    panels.draw_points(axes, placed, scale=0.9)
    axes.set(xlim=(-0.05, 1.36), ylim=(len(rows) - 0.4, -0.4))
    axes.set_axis_off()
    for y, row in enumerate(rows):
        axes.text(-0.07, y, row.label, size=7, ha="right", va="center_baseline")
        amount = words.amount(row.point.value, row.unit)
        axes.text(1.05, y, amount, size=7, weight="bold", va="center_baseline")


def _text(value: float, unit: str) -> str:
    return words.amount(value, unit) if unit in (words.CLOCK_UNIT, "min") else words.number(value)
