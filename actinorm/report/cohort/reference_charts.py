"""A cohort on a reference: boxes beside matched boxes, and people on the centiles by age."""

import textwrap
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from actinorm.cohort.statistics import reference_comparison, survey
from actinorm.cohort.statistics.inclusion_and_groups import Grouping, Sample
from actinorm.cohort.statistics.reference_comparison import MetricScores
from actinorm.core.arrays import Floats
from actinorm.core.errors import one_line
from actinorm.measures.dictionary import NAMED
from actinorm.norms.fitting.scales import scattered
from actinorm.norms.fitting.survey_weights import quantiles
from actinorm.norms.reference import Reference
from actinorm.report import words
from actinorm.report.figures import panels, style
from actinorm.report.figures.centile_curves import Curves, curves_of, draw_curves
from actinorm.report.figures.panels import Mark, Panel

FEWEST_FOR_A_BOX = 10
MOST_MARKED_PEOPLE = 100
_COHORT, _COHORT_FILL = "#b34e00", "#f8d9bf"
_LONGEST_LABEL = 14


def parts_of(scores: MetricScores, grouping: Grouping | None) -> list[tuple[str, MetricScores]]:
    """Everyone, then each group; some may be empty."""
    if grouping is None:
        return [("Everyone", scores)]
    codes = grouping.codes[scores.rows]
    groups = [(name, scores.only(codes == code)) for code, name in enumerate(grouping.names)]
    return [("Everyone", scores), *groups]


def box_panels(
    sample: Sample,
    grouping: Grouping | None,
    reference: Reference,
    scores: MetricScores,
    central: float,
) -> list[Panel]:
    """One for each span of age within which the reference's cut-points are comparable."""
    title, unit = _title_and_unit(reference, scores)
    percents = np.array([50 - central / 2, 25, 50, 75, 50 + central / 2])
    steps = reference.protocol.steps_years(NAMED[scores.metric].levels)
    ages, found = sample.age_years[scores.rows], []
    for first, stop in pairwise([0, *steps, np.inf]):
        span = scores.only((first <= ages) & (ages < stop))
        if not len(span.rows):
            continue
        named = {i: one for i, one in enumerate(parts_of(span, grouping)) if len(one[1].rows)}
        parts = [part for _, part in named.values()]
        age_span = f"ages {first} to {stop - 1}" if first else f"under {stop}"
        age_span = "" if not steps else f"; {first} and over" if stop == np.inf else f"; {age_span}"
        observed = [
            quantiles(part.values, sample.design.weight[part.rows], percents) for part in parts
        ]
        matched = reference_comparison.matched_centiles(sample.design, parts, percents)
        matched_median = words.number(matched[0, 2]) or "unknown"
        found.append(
            Panel(
                title=title,
                description=f"{title}{age_span}: the median is {words.number(observed[0][2])} "
                f"{unit}, and the matched reference's is {matched_median}",
                draw=partial(
                    _draw_boxes,
                    labels=_short_labels([name for name, _ in named.values()], list(named)),
                    values=[part.values for part in parts],
                    observed=np.array(observed),
                    matched=matched,
                    unit=unit + age_span,
                ),
                marks=set(),
                provisional=reference.about.provisional,
                height_in=0.75 + 0.1 * reference.about.provisional + 0.3 * len(parts),
                left_in=0.92 if grouping else 0.6,
            )
        )
    return found


def _short_labels(names: list[str], places: list[int]) -> list[str]:
    """Groups that would read the same once cut get their number in Table 1's order."""
    short = [_two_lines(name) for name in names]
    return [
        label if short.count(label) == 1 or not place else _two_lines(f"{place}: {name}")
        for name, label, place in zip(names, short, places, strict=True)
    ]


def _two_lines(name: str) -> str:
    return "\n".join(textwrap.wrap(one_line(name), _LONGEST_LABEL, max_lines=2, placeholder="…"))


def _title_and_unit(reference: Reference, scores: MetricScores) -> tuple[str, str]:
    unit = NAMED[scores.metric].unit_for(reference.protocol.unit)
    return words.metric_title(scores.metric), unit


def _draw_boxes(
    axes: Axes,
    *,
    labels: list[str],
    values: list[Floats],
    observed: Floats,
    matched: Floats,
    unit: str,
) -> None:
    places = -np.arange(len(labels), dtype=np.float64)
    boxed = np.array([len(one) >= FEWEST_FOR_A_BOX for one in values])
    _boxes(axes, places - 0.18, matched, (style.INNER_BAND, style.BAND_EDGE, style.MEDIAN), None)
    _boxes(
        axes, places[boxed] + 0.18, observed[boxed], (_COHORT_FILL, _COHORT, style.INK), "//////"
    )
    drawn = [matched.ravel(), observed[boxed].ravel()]
    for index in np.flatnonzero(~boxed):
        level = np.full(len(values[index]), places[index] + 0.18)
        axes.plot(values[index], level, **style.marker_of(0, 0.7), clip_on=False, gid="people")
        drawn.append(values[index])
    axes.set_xlim(panels.padded(np.concatenate(drawn)))
    axes.set_ylim(places[-1] - 0.55, 0.5)
    style.label_rows(axes, dict(zip(places, labels, strict=True)))
    style.number_ticks(axes.xaxis, 4)
    style.label_axes(axes, unit)


def _boxes(
    axes: Axes, places: Floats, centiles: Floats, colours: tuple[str, str, str], hatch: str | None
) -> None:
    """What is NaN is not drawn."""
    fill, edge, middle = colours
    bodies, medians, whiskers = [], [], []
    for y, (lower, q1, median, q3, upper) in zip(places, centiles, strict=True):
        if not np.isnan(q1 + q3):
            bodies.append([(q1, y - 0.14), (q3, y - 0.14), (q3, y + 0.14), (q1, y + 0.14)])
        medians.append([(median, y - 0.14), (median, y + 0.14)])
        for limit in (lower, upper):
            whiskers += [[(median, y), (limit, y)], [(limit, y - 0.08), (limit, y + 0.08)]]
    for collection in (
        LineCollection(whiskers, color=edge, linewidth=0.8, zorder=1),
        PolyCollection(bodies, facecolor=fill, edgecolor=edge, linewidth=0.6, hatch=hatch),
        LineCollection(medians, color=middle, linewidth=1.4, zorder=3),
    ):
        axes.add_collection(collection, autolim=False)


def age_panels(
    sample: Sample,
    series: survey.Indices | None,
    reference: Reference,
    scores: MetricScores,
    central: float,
) -> list[Panel]:
    """One for each sex. `series` gives each person a marker; without it they are small dots."""
    title, unit = _title_and_unit(reference, scores)
    found = []
    for sex in sorted(set(sample.sex[scores.rows])):
        part = scores.only(sample.sex[scores.rows] == sex)
        centiles = reference.centiles[scores.metric, sex]
        curves = curves_of(reference, scores.metric, centiles, central)
        # People are spread within the year whose centiles judged them, the same way every time.
        ages = np.floor(sample.age_years[part.rows])
        ages += 0.8 * (scattered(part.rows) - 0.5) * (series is None)
        found.append(
            Panel(
                title=f"{title}, {sex[0].upper()}",
                description=f"{title}, {sex}: {len(ages):,} on the reference's centiles by age",
                draw=partial(
                    _draw_by_age,
                    curves=curves,
                    ages=ages,
                    part=part,
                    series=None if series is None else series[part.rows],
                    labels=(f"Age (years), {sex}", unit),
                ),
                marks=curves.marks | {Mark.SEXES},
                provisional=reference.about.provisional,
            )
        )
    return found


def _draw_by_age(
    axes: Axes,
    *,
    curves: Curves,
    ages: Floats,
    part: MetricScores,
    series: survey.Indices | None,
    labels: tuple[str, str],
) -> None:
    # One extreme value would flatten the chart for everyone else.
    least, most = np.nanmin(curves.values), np.nanmax(curves.values)
    room = 0.75 * (most - least) or np.inf
    shown = part.values.clip(least - room, most + room)
    outside, on_scale = np.abs(part.side) == 1, shown == part.values
    if series is None:
        dots: dict[str, Any] = {"linestyle": "none", "mew": 0, "rasterized": True, "zorder": 2}
        size = float(np.clip(55 / len(ages) ** 0.5, 1.1, 2.6))
        kinds: tuple[tuple[Any, dict[str, Any]], ...] = (
            (~outside, {"marker": "o", "ms": size, "color": style.INK, "alpha": 0.35}),
            (outside, {"marker": "D", "ms": size + 0.4, "color": _COHORT}),
        )
        for chosen, look in kinds:
            axes.plot(ages[chosen & on_scale], shown[chosen & on_scale], **dots, **look)
    else:
        points = [
            (panels.Point(int(code), "", 0, value, bool(ringed)), age, value)
            for code, age, value, ringed, seen in zip(
                series, ages, shown, outside, on_scale, strict=True
            )
            if seen
        ]
        panels.draw_points(axes, points, scale=0.9 if len(ages) < 10 else 0.6)
    for star, past in (("2", shown < part.values), ("1", shown > part.values)):
        if past.any():
            look = {"marker": star, "ms": 6, "color": _COHORT, "mew": 0.9}
            axes.plot(ages[past], shown[past], linestyle="none", gid="off-scale", **look)
    draw_curves(axes, curves, shown, *labels)
