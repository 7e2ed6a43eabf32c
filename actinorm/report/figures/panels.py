"""Small charts of people on a reference, and what they share. A page or a figure lays them out."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from actinorm.core.arrays import Floats
from actinorm.norms.centiles import Centiles
from actinorm.report.figures import style

_MARGINS_IN = {"left": 0.54, "right": 0.12, "top": 0.26, "bottom": 0.38}
_LINE_IN = 0.15
_COLUMNS = 3


@dataclass(frozen=True)
class Point:
    """One person's value of one metric. Points of one `series` share a marker."""

    series: int
    sex: str
    age_years: int
    value: float
    outside: bool = False
    z: float = math.nan


PointsByMetric = Mapping[str, Sequence[Point]]


class Mark(Enum):
    """Something on a panel that its caption has to explain."""

    BANDS = auto()
    DASHES = auto()
    NO_DASHES = auto()
    STEP = auto()
    FLAT = auto()
    POOLED = auto()
    BOXES = auto()
    WHISKERS = auto()
    DOTTED = auto()
    UNMARKED = auto()
    STRATA = auto()
    SEXES = auto()
    OWN_SCALES = auto()
    DISTANCES = auto()


@dataclass(frozen=True, kw_only=True)
class Panel:
    """`span` is its width in thirds of a page; `description`, its text for those who cannot see."""

    title: str
    description: str
    draw: Callable[[Axes], None]
    marks: set[Mark]
    provisional: bool = False
    span: int = 1
    height_in: float = 1.85
    left_in: float = _MARGINS_IN["left"]
    bottom_in: float = _MARGINS_IN["bottom"]

    @property
    def width_in(self) -> float:
        return self.span * style.PAGE_WIDTH_IN / _COLUMNS


def panel_figure(panel: Panel) -> Figure:
    with style.house_style():
        figure = Figure((panel.width_in, panel.height_in))
        _place(figure, panel, 0, 0)
    return figure


def grid_figure(
    panels: Sequence[Panel], title: str, keys: Sequence[tuple[Artist, str]], footer: str
) -> Figure:
    """Panels in rows, with all that is needed to read them away from the report."""
    top_in = 0.36 + 0.18 * math.ceil(len(keys) / _COLUMNS)
    places, column, row_in = [], 0, 0.0
    for panel in panels:
        if column + panel.span > _COLUMNS:
            top_in, column, row_in = top_in + row_in, 0, 0.0
        places.append((column * style.PAGE_WIDTH_IN / _COLUMNS, top_in))
        column, row_in = column + panel.span, max(row_in, panel.height_in)
    lines = textwrap.wrap(footer, 135)
    with style.house_style():
        figure = Figure((style.PAGE_WIDTH_IN, top_in + row_in + _LINE_IN * (len(lines) + 1)))
        style.write(figure, 0.08, 0.08, title, size=9, weight="bold")
        style.add_legend(figure, keys, 0.08, 0.32, _COLUMNS)
        for panel, place in zip(panels, places, strict=True):
            _place(figure, panel, *place)
        for index, line in enumerate(lines):
            line_in = top_in + row_in + _LINE_IN * (index + 0.5)
            style.write(figure, 0.08, line_in, line, size=6.5, color=style.MUTED)
    return figure


def _place(figure: Figure, panel: Panel, left_in: float, top_in: float) -> None:
    # The word goes on the chart itself, which may be copied out of its page.
    above_in = _MARGINS_IN["top"] + 0.1 * panel.provisional
    axes = style.add_axes(
        figure,
        left_in + panel.left_in,
        top_in + above_in,
        panel.width_in - panel.left_in - _MARGINS_IN["right"],
        panel.height_in - above_in - panel.bottom_in,
    )
    axes.set_label(panel.title)
    style.write(figure, left_in + 0.08, top_in + 0.05, panel.title, size=7.5, weight="bold")
    if panel.provisional:
        look = {"size": 6.5, "style": "italic", "color": style.MUTED}
        style.write(figure, left_in + 0.08, top_in + 0.19, "provisional reference", **look)
    panel.draw(axes)


def draw_points(axes: Axes, placed: Sequence[tuple[Point, float, float]], scale: float = 1) -> None:
    """Each point at its x and y, with a ring around those outside their limits."""
    in_order = sorted(placed, key=lambda one: one[0].series)
    for series, group in groupby(in_order, key=lambda one: one[0].series):
        _, x, y = zip(*group, strict=True)
        axes.plot(
            x, y, **style.marker_of(series, scale), clip_on=False, zorder=5, gid=f"series-{series}"
        )
    ring = style.RING | {"markersize": scale * style.RING["markersize"]}
    if ringed := [(x, y) for point, x, y in placed if point.outside]:
        axes.plot(*np.transpose(ringed), **ring, clip_on=False, zorder=4, gid="outside")


def ranks(centiles: Centiles | None, age_years: float) -> bool:
    """Whether there is any centile to draw at that age."""
    if centiles is None or not centiles.covers(age_years):
        return False
    return not np.isnan(centiles.values[centiles.row_at(age_years)]).all()


def five_centiles(centiles: Centiles, age_years: float, central_percent: float) -> Floats:
    """The lower limit, the quartiles and the upper limit; NaN where the sample supports none."""
    tail = (100 - central_percent) / 2
    return centiles.at(age_years, np.array([tail, 25, 50, 75, 100 - tail]))


def box_of(centiles: Centiles, age_years: float, central_percent: float) -> Floats:
    """`five_centiles`, between the outermost centiles that the sample supports."""
    row = centiles.values[centiles.row_at(age_years)]
    five = five_centiles(centiles, age_years, central_percent)
    return np.array([np.fmin.reduce(row), *five, np.fmax.reduce(row)])


def box_marks(boxes: Floats) -> set[Mark]:
    limits = boxes[~np.isnan(boxes[:, 0])][:, [1, 5]]
    return {
        Mark.BOXES,
        *(Mark.DOTTED if absent else Mark.WHISKERS for absent in np.isnan(limits).flat),
    }


def box_extent(boxes: Floats) -> Floats:
    """The ends of what `draw_boxes` draws."""
    return np.where(np.isnan(boxes[:, [1, 5]]), boxes[:, [0, 6]], boxes[:, [1, 5]])


def draw_boxes(
    axes: Axes, places: Sequence[float], boxes: Floats, width: float, upright: bool = True
) -> None:
    """Capped whiskers are the limits. Without limits, a dotted line spans what can be ranked."""
    bodies, medians, whiskers, dotted = [], [], [], []
    for at, (least, lower, q1, median, q3, upper, most) in zip(places, boxes, strict=True):
        left, right = at - width / 2, at + width / 2
        if not np.isnan(q1 + q3):
            bodies.append([(left, q1), (right, q1), (right, q3), (left, q3)])
        medians.append([(left, median), (right, median)])
        for limit, outermost in ((lower, least), (upper, most)):
            if np.isnan(limit):
                dotted.append([(at, median), (at, outermost)])
            else:
                whiskers.append([(at, median), (at, limit)])
                whiskers.append([(at - width / 3, limit), (at + width / 3, limit)])

    def turned(shapes: list[list[tuple[float, float]]]) -> list[Floats]:
        return [np.array(shape)[:, :: 1 if upright else -1] for shape in shapes]

    edge: dict[str, Any] = {"color": style.BAND_EDGE, "zorder": 1}
    for name, collection in {
        "whiskers": LineCollection(turned(whiskers), linewidth=0.9, **edge),
        "ranked": LineCollection(turned(dotted), linewidth=1.1, linestyle=(0, (1, 1.2)), **edge),
        "boxes": PolyCollection(
            turned(bodies), facecolor=style.INNER_BAND, edgecolor=style.BAND_EDGE, linewidth=0.6
        ),
        "medians": LineCollection(turned(medians), color=style.MEDIAN, linewidth=1.3, zorder=3),
    }.items():
        collection.set(gid=name, clip_on=False)
        axes.add_collection(collection, autolim=False)


def side_by_side(people: int, width: float) -> Floats:
    """Offsets that keep equal values from hiding one another."""
    return (np.arange(people) - (people - 1) / 2) * width / people


def padded(values: Floats) -> tuple[float, float]:
    """Limits for an axis that holds every value, and shows no negative ones if there are none."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = 0.08 * ((high - low) or abs(high) or 1)
    return (max(low - room, -room / 2) if low >= 0 else low - room), high + room
