"""A small chart for each measure: the people and the groups' means, from visit to visit."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from actinorm.cohort.statistics import survey
from actinorm.cohort.statistics.inclusion_and_groups import Grouping, Measure, Sample
from actinorm.cohort.statistics.survey import Indices
from actinorm.cohort.statistics.visits import VisitStatistics, values_at
from actinorm.core.arrays import Floats
from actinorm.report import html, words
from actinorm.report.cohort import formatting
from actinorm.report.cohort.table_one import FEWEST_FOR_AN_INTERVAL
from actinorm.report.figures import panels, style

MOST_LINES = 120
_MOST_NAMED_VISITS = 5
_LETTERS_ACROSS = 36


def trajectory_images(visits: list[VisitStatistics], arms: Grouping | None) -> list[html.Image]:
    """Of the people who are included at the first visit, in their groups of that visit."""
    first, names = visits[0].at_visit, [one.name for one in visits]
    measures = [one for one in first.measures if one.metric != "valid_days"]
    mixed = len({(one.site, one.count_unit) for one in measures}) > 1
    images = []
    for measure in measures:
        values = np.array([values_at(one.at_visit, first.sample, measure) for one in visits])
        known = values[:, measure.rows]
        if np.isnan(known[1:]).all() or np.nanmin(known) == np.nanmax(known):
            continue
        device = formatting.device_title(measure.site, measure.count_unit) if mixed else ""
        title = formatting.measure_title(measure.metric)
        groups = [rows for _, rows in arms.split(measure.rows)] if arms else [measure.rows]
        with style.house_style():
            figure = _figure(first.sample, measure, values, groups, names)
            style.write(figure, 0.08, 0.04, words.shortened(title, _LETTERS_ACROSS), weight="bold")
            style.write(figure, 0.08, 0.18, "; ".join(filter(None, (device, measure.cutpoints))))
        images.append(html.image_of(figure, f"{title}, at each visit", span=1))
    return images


def _figure(
    sample: Sample, measure: Measure, values: Floats, groups: list[Indices], names: list[str]
) -> Figure:
    """`values` has a row for each visit."""
    figure = Figure((style.PAGE_WIDTH_IN / 3, 2.05))
    axes = style.add_axes(figure, 0.56, 0.36, style.PAGE_WIDTH_IN / 3 - 0.68, 1.3)
    places, every = np.arange(len(names)), -(-len(measure.rows) // MOST_LINES)
    shown = [np.nanpercentile(values[:, measure.rows], [5, 95])]
    offsets = 0.08 * (np.arange(len(groups)) - (len(groups) - 1) / 2)
    for series, (rows, offset) in enumerate(zip(groups, offsets, strict=True)):
        look: dict[str, Any] = style.marker_of(series, 0.7)
        lines = [np.column_stack([places, one])[~np.isnan(one)] for one in values.T[rows[::every]]]
        axes.add_collection(LineCollection(lines, colors=look["color"], linewidths=0.4, alpha=0.16))
        mean, low, high = np.array([_mean(sample, rows, at_visit) for at_visit in values]).T
        axes.vlines(places + offset, low, high, colors=look["color"], linewidth=1.1)
        look.update(linestyle="-", linewidth=1.5)
        axes.plot(places + offset, mean, **look)
        shown += [mean, low, high]
    axes.set_xlim(-0.35, len(names) - 0.65)
    axes.set_ylim(*panels.padded(np.concatenate(shown)))
    ticks = places[:: -(-len(names) // _MOST_NAMED_VISITS)]
    labels = [words.shortened(names[at], _LETTERS_ACROSS // len(ticks) - 1) for at in ticks]
    axes.set_xticks(ticks, labels, parse_math=False)
    style.number_ticks(axes.yaxis)
    style.label_axes(axes, "Visit", measure.unit)
    return figure


def _mean(sample: Sample, rows: Indices, values: Floats) -> tuple[float, float, float]:
    rows = rows[~np.isnan(values[rows])]
    found = survey.mean(sample.design, rows, values[rows])
    if len(rows) < FEWEST_FOR_AN_INTERVAL:
        return found.value, np.nan, np.nan
    return found.value, found.low, found.high
