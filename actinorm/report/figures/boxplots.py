"""People on a reference's boxplots: a panel for each descriptor, a box for each decimation."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator

from actinorm.core.arrays import Floats
from actinorm.core.wording import listed
from actinorm.measures.dictionary import metric_named
from actinorm.measures.metrics import descriptor_name, descriptor_parts
from actinorm.norms.reference import Reference
from actinorm.report import words
from actinorm.report.figures import panels, style
from actinorm.report.figures.panels import Mark, Panel, Point, PointsByMetric

# The full grid has thousands of descriptors. These are drawn whatever the person's values, so that
# the choice itself suggests nothing.
_FEATURES = ("mean", "median", "sd", "iqr", "cv", "skewness", "kurtosis", "ctm_2.7", "entropy")
_SEGMENTS = ("wake", "rest")
_CHANNELS = ("vm", "axis1", "axis2", "axis3")
_MOST_MARKS_IN_A_THIRD = 12
_LOGARITHMIC_FROM_RATIO = 30

# A segment and a channel.
Sheet = tuple[str, str]


def box_panels(
    reference: Reference, points: PointsByMetric, central_percent: float
) -> dict[Sheet, list[Panel]]:
    """The main features of the fullest channel, awake and at rest; failing those, what there is."""
    sexes = {point.sex for group in points.values() for point in group}
    epochs_s: dict[Sheet, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    measured: dict[Sheet, dict[str, None]] = defaultdict(dict)
    for metric, sex in reference.centiles:
        if sex in sexes and (parts := descriptor_parts(metric)):
            segment, epoch_s, channel, feature = parts
            epochs_s[segment, channel][feature].add(epoch_s)
            if any(point.sex == sex for point in points.get(metric, ())):
                measured[segment, channel][feature] = None
    segments = list(dict.fromkeys(segment for segment, _ in measured))
    found = {}
    for segment in [name for name in _SEGMENTS if name in segments] or segments[:1]:
        sheets = [(segment, channel) for channel in _CHANNELS if (segment, channel) in measured]
        # A file of minutes has no vm, and that person would be missing from that channel's boxes.
        sheet = max(sheets, key=lambda one: _people_on(one, epochs_s[one], points))
        features = sorted(measured[sheet], key=lambda name: name not in _FEATURES)[: len(_FEATURES)]
        features.sort(key=lambda name: (*_FEATURES, name).index(name))
        found[sheet] = [
            _panel(reference, points, sheet, name, sorted(epochs_s[sheet][name]), central_percent)
            for name in features
        ]
    return found


def sheet_title(sheet: Sheet) -> str:
    return f"{words.SEGMENTS[sheet[0]]}, {words.CHANNELS[sheet[1]]}"


def _people_on(sheet: Sheet, epochs_s: dict[str, set[int]], points: PointsByMetric) -> int:
    names = (
        descriptor_name(sheet[0], epoch_s, sheet[1], feature)
        for feature, epochs in epochs_s.items()
        for epoch_s in epochs
    )
    return len({point.series for name in names for point in points.get(name, ())})


def _panel(
    reference: Reference,
    points: PointsByMetric,
    sheet: Sheet,
    feature: str,
    epochs_s: list[int],
    central_percent: float,
) -> Panel:
    metrics = [descriptor_name(sheet[0], epoch_s, sheet[1], feature) for epoch_s in epochs_s]
    people = {
        point.series: (point.sex, point.age_years)
        for metric in metrics
        for point in points.get(metric, ())
    }
    # Each is judged against their own age and sex, so people share a box only if it is the same.
    strata: dict[bytes, tuple[Floats, list[int]]] = {}
    for series, person in sorted(people.items()):
        boxes = np.array([_box(reference, name, *person, central_percent) for name in metrics])
        strata.setdefault(boxes.tobytes(), (boxes, []))[1].append(series)
    marks = panels.box_marks(np.concatenate([boxes for boxes, _ in strata.values()]))
    if len(strata) > 1:
        marks.add(Mark.STRATA)
    if any(len(points.get(metric, ())) < len(people) for metric in metrics):
        marks.add(Mark.UNMARKED)
    definition = metric_named(metrics[0])
    title = words.feature_title(feature)
    return Panel(
        title=title,
        description=f"{title} ({sheet_title(sheet).lower()}): the reference's boxplots in blocks "
        f"of {listed(map(str, epochs_s))} s, with each person's value",
        draw=partial(
            _draw,
            strata=list(strata.values()),
            columns=[points.get(metric, ()) for metric in metrics],
            epochs_s=epochs_s,
            unit=definition.unit_for(reference.protocol.unit) if definition else "",
            may_be_logarithmic=feature == "kurtosis",
        ),
        marks=marks,
        provisional=reference.about.provisional,
        span=1 if len(people) * len(epochs_s) <= _MOST_MARKS_IN_A_THIRD else 3,
        height_in=1.7,
    )


def _box(reference: Reference, metric: str, sex: str, age_years: int, central: float) -> Floats:
    centiles = reference.centiles.get((metric, sex))
    if centiles is None or not centiles.covers(age_years):
        return np.full(7, np.nan)
    return panels.box_of(centiles, age_years, central)


def _draw(
    axes: Axes,
    *,
    strata: list[tuple[Floats, list[int]]],
    columns: list[Sequence[Point]],
    epochs_s: list[int],
    unit: str,
    may_be_logarithmic: bool,
) -> None:
    width = (0.62 if len(strata) == 1 else 0.7) / len(strata)
    centres = panels.side_by_side(len(strata), 0.8)
    offsets = {
        series: centre + offset
        for centre, (_, members) in zip(centres, strata, strict=True)
        for series, offset in zip(members, panels.side_by_side(len(members), width), strict=True)
    }
    places = np.concatenate([np.arange(len(columns)) + centre for centre in centres])
    boxes = np.concatenate([boxes for boxes, _ in strata])
    known = ~np.isnan(boxes[:, 0])
    panels.draw_boxes(axes, places[known].tolist(), boxes[known], width)
    placed = [
        (point, column + offsets[point.series], point.value)
        for column, points in enumerate(columns)
        for point in points
    ]
    panels.draw_points(axes, placed, scale=0.75 if len(columns) > 5 else 0.9)
    drawn = np.r_[panels.box_extent(boxes[known]).ravel(), [value for _, _, value in placed]]
    if may_be_logarithmic and 0 < _LOGARITHMIC_FROM_RATIO * drawn.min() < drawn.max():
        _scale_logarithmically(axes, drawn.min() / 1.3, drawn.max() * 1.3)
        unit = f"{unit}, log scale"
    else:
        axes.set_ylim(panels.padded(drawn))
        style.number_ticks(axes.yaxis)
    axes.set_xlim(-0.6, len(columns) - 0.4)
    axes.xaxis.set_major_locator(FixedLocator(list(range(len(columns)))))
    axes.xaxis.set_major_formatter(FixedFormatter([str(epoch_s) for epoch_s in epochs_s]))
    style.label_axes(axes, "Block length (s)", unit)


def _scale_logarithmically(axes: Axes, low: float, high: float) -> None:
    axes.set_yscale("log")
    ticks = [10.0**power for power in range(-3, 9) if low <= 10.0**power <= high]
    if len(ticks) < 3:
        ticks = [tick for one in ticks for tick in (0.3 * one, one, 3 * one) if low <= tick <= high]
    ticks = sorted({round(tick, 6) for tick in ticks})
    axes.set_yticks(ticks, [words.number(tick, 1) for tick in ticks])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylim(low, high)
