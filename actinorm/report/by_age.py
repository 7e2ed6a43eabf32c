"""People on a reference's centiles by age."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from actinorm.measures.metrics import HEADLINES, METRICS
from actinorm.norms.centiles import Centiles
from actinorm.norms.reference import Reference
from actinorm.recording import Floats
from actinorm.report import panels, style, words
from actinorm.report.panels import Mark, Panel, Point, PointsByMetric

_MOST_WITHOUT_HEADLINES = 12


def age_panels(reference: Reference, points: PointsByMetric, central_percent: float) -> list[Panel]:
    """A chart for each headline measure, and for each sex where their centiles differ."""
    ranked = [name for name in METRICS if _ranked(reference, name, points)]
    metrics = [name for name in HEADLINES if name in ranked] or ranked[:_MOST_WITHOUT_HEADLINES]
    found = []
    for metric in metrics:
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
    title, unit = words.metric_title(metric), METRICS[metric].unit_for(reference.protocol.unit)
    values = f"{title}: {words.listed(words.number(point.value) for point in points)} {unit}"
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
    first, below = centiles.age_edges_years[[0, -1]]
    steps = [
        age for age in reference.protocol.steps_years(METRICS[metric].levels) if first < age < below
    ]
    pieces = list(unbroken_curves(centiles, steps, central))
    absent = np.isnan(np.concatenate([five[:, [0, 4]] for _, five in pieces]))
    has = {
        Mark.DASHES: not absent.all(),
        Mark.NO_DASHES: absent.any(),
        Mark.STEP: bool(steps),
        Mark.FLAT: centiles.pools_ages,
    }
    return Panel(
        title=title,
        description=f"{values}, on the reference's centiles by age",
        draw=partial(_draw_by_age, pieces=pieces, steps_years=steps, points=points, unit=unit),
        marks={Mark.BANDS, *(mark for mark in has if has[mark])},
        provisional=reference.about.provisional,
    )


def is_pooled(centiles: Centiles) -> bool:
    """Whether every age has the same centiles."""
    first = np.broadcast_to(centiles.values[0], centiles.values.shape)
    return np.array_equal(centiles.values, first, equal_nan=True)


def are_same(one: Centiles, other: Centiles) -> bool:
    return np.array_equal(one.age_edges_years, other.age_edges_years) and np.array_equal(
        one.values, other.values, equal_nan=True
    )


def _ranked(reference: Reference, metric: str, points: PointsByMetric) -> list[Point]:
    """A time of day lies on a circle, and is left to the table."""
    if METRICS[metric].unit == words.CLOCK_UNIT:
        return []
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


def unbroken_curves(
    centiles: Centiles, steps_years: Sequence[int], central_percent: float
) -> Iterator[tuple[Floats, Floats]]:
    """Ages and their five centiles, in pieces that may each be joined by lines.

    A year's centiles stand at its completed age, where its people are drawn. A piece ends where
    the cut-points change, and a span of several years is a flat piece of its own.
    """
    edges = centiles.age_edges_years
    five = np.array([panels.five_centiles(centiles, age, central_percent) for age in edges[:-1]])
    wide = np.diff(edges) > 1
    breaks = np.flatnonzero(np.isin(edges[1:-1], steps_years) | wide[:-1] | wide[1:]) + 1
    for first, stop in pairwise([0, *breaks, len(five)]):
        ages = np.r_[edges[first] - 0.5, edges[first:stop], edges[stop] - 0.5]
        yield ages, five[np.r_[first, first:stop, stop - 1]]


def _draw_by_age(
    axes: Axes,
    *,
    pieces: list[tuple[Floats, Floats]],
    points: Sequence[Point],
    unit: str,
    steps_years: Sequence[int],
) -> None:
    for ages, five in pieces:
        axes.fill_between(ages, five[:, 0], five[:, 4], color=style.OUTER_BAND, linewidth=0)
        axes.fill_between(ages, five[:, 1], five[:, 3], color=style.INNER_BAND, linewidth=0)
    looks: tuple[tuple[str, tuple[int, ...], dict[str, Any]], ...] = (
        ("limits", (0, 4), {"color": style.BAND_EDGE, "linewidth": 0.7, "linestyle": (0, (4, 2))}),
        ("medians", (2,), {"color": style.MEDIAN, "linewidth": 1.2}),
    )
    for name, columns, look in looks:
        lines = [np.column_stack([ages, five[:, i]]) for ages, five in pieces for i in columns]
        axes.add_collection(LineCollection(lines, gid=name, **look), autolim=False)
    for step in steps_years:
        axes.axvline(step - 0.5, color=style.MUTED, linewidth=0.7, linestyle=":", gid="step")
    panels.draw_points(axes, [(point, point.age_years, point.value) for point in points])
    drawn = np.concatenate([*(five.ravel() for _, five in pieces), [one.value for one in points]])
    axes.set_xlim(pieces[0][0][0], pieces[-1][0][-1])
    axes.set_ylim(panels.padded(drawn))
    style.number_ticks(axes.xaxis, 5, whole=True)
    style.number_ticks(axes.yaxis)
    style.label_axes(axes, "Age (years)", unit)


def _draw_pooled(axes: Axes, *, boxes: Floats, points: Sequence[Point], unit: str) -> None:
    panels.draw_boxes(axes, [0], boxes, 0.9, upright=False)
    offsets = panels.side_by_side(len(points), 1.4)
    panels.draw_points(axes, [(one, one.value, -y) for one, y in zip(points, offsets, strict=True)])
    axes.set_xlim(panels.padded(np.r_[panels.box_extent(boxes)[0], [one.value for one in points]]))
    axes.set_ylim(-1, 1)
    axes.yaxis.set_visible(False)
    axes.spines["left"].set_visible(False)
    style.number_ticks(axes.xaxis)
    style.label_axes(axes, f"{unit}; all ages pooled")
