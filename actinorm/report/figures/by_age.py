"""People on a reference's centiles by age."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from actinorm.core.arrays import Floats
from actinorm.core.wording import listed
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED, domain_of, headlines_among
from actinorm.norms.centiles import Centiles, are_same, is_pooled
from actinorm.norms.reference import Reference
from actinorm.report import words
from actinorm.report.figures import panels, style
from actinorm.report.figures.centile_curves import Curves, curves_of, draw_curves
from actinorm.report.figures.panels import Mark, Panel, Point, PointsByMetric


def age_panels(
    reference: Reference, points: PointsByMetric, central_percent: float, domain: str = "any"
) -> list[Panel]:
    """A chart for each headline measure, and for each sex where their centiles differ."""
    # The index is made of scores for age, so its centiles are flat.
    ranked = [name for name in NAMED if name != ACTIVITY_INDEX and _ranked(reference, name, points)]
    metrics = headlines_among(ranked)
    found = []
    for metric in (name for name in metrics if domain in ("any", domain_of(name))):
        groups = _by_sex(reference, metric, _ranked(reference, metric, points))
        for centiles, group in groups:
            panel = _panel(reference, metric, centiles, group, central_percent)
            if len(groups) > 1:
                title = f"{panel.title}, {group[0].sex[0].upper()}"
                panel = replace(panel, title=title, marks=panel.marks | {Mark.SEXES})
            found.append(panel)
    return found


def _panel(
    reference: Reference, metric: str, centiles: Centiles, points: list[Point], central: float
) -> Panel:
    title, unit = words.metric_title(metric), NAMED[metric].unit_for(reference.protocol.unit)
    values = f"{title}: {listed(words.number(point.value) for point in points)} {unit}"
    points = [replace(one, value=float(centiles.on_axis(np.array(one.value)))) for one in points]
    if is_pooled(centiles):
        boxes = panels.box_of(centiles, points[0].age_years, central)[np.newaxis]
        return Panel(
            title=title,
            description=f"{values}, on the reference's boxplot for all its ages together",
            draw=partial(_draw_pooled, boxes=boxes, points=points, unit=unit),
            marks={Mark.POOLED, *panels.box_marks(boxes)},
            provisional=reference.about.provisional,
            height_in=1.1 + 0.08 * min(len(points), 9),
            left_in=0.15,
        )
    curves = curves_of(reference, metric, centiles, central)
    return Panel(
        title=title,
        description=f"{values}, on the reference's centiles by age",
        draw=partial(_draw_by_age, curves=curves, points=points, unit=unit),
        marks=curves.marks,
        provisional=reference.about.provisional,
    )


def _ranked(reference: Reference, metric: str, points: PointsByMetric) -> list[Point]:
    return [
        point
        for point in points.get(metric, ())
        if panels.ranks(reference.centiles.get((metric, point.sex)), point.age_years)
    ]


def _by_sex(
    reference: Reference, metric: str, points: Sequence[Point]
) -> list[tuple[Centiles, list[Point]]]:
    groups = [
        (reference.centiles[metric, sex], [point for point in points if point.sex == sex])
        for sex in sorted({point.sex for point in points})
    ]
    if all(are_same(groups[0][0], centiles) for centiles, _ in groups):
        return [(groups[0][0], list(points))]
    return groups


def _draw_by_age(axes: Axes, *, curves: Curves, points: Sequence[Point], unit: str) -> None:
    panels.draw_points(axes, [(point, point.age_years, point.value) for point in points])
    draw_curves(axes, curves, np.array([point.value for point in points]), "Age (years)", unit)


def _draw_pooled(axes: Axes, *, boxes: Floats, points: Sequence[Point], unit: str) -> None:
    panels.draw_boxes(axes, [0], boxes, 0.9, upright=False)
    offsets = panels.side_by_side(len(points), 1.4)
    panels.draw_points(axes, [(one, one.value, -y) for one, y in zip(points, offsets, strict=True)])
    axes.set_xlim(panels.padded(np.r_[panels.box_extent(boxes)[0], [one.value for one in points]]))
    axes.set_ylim(-1, 1)
    axes.yaxis.set_visible(False)
    axes.spines["left"].set_visible(False)
    (style.clock_ticks if unit == words.CLOCK_UNIT else style.number_ticks)(axes.xaxis, 4)
    style.label_axes(axes, f"{unit}; all ages pooled")
