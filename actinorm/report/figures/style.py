"""The look of every figure. Nothing is told by colour alone: shapes and hatching repeat it."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator
from matplotlib.transforms import Affine2D, ScaledTranslation
from numpy.typing import ArrayLike

from actinorm.core.errors import one_line

# The text width of an A4 page, so that figures print at their true size.
PAGE_WIDTH_IN = 7.2
_DIGIT_WIDTH_IN = 0.065
_TICK_ROOM_IN = 4.5 / 72
TITLE_IN = 0.22

INK, MUTED, RULE = "#1c2733", "#55616e", "#d5dbe1"
OUTER_BAND, INNER_BAND, BAND_EDGE, MEDIAN = "#e4edf5", "#b9d0e4", "#5d84a6", "#1f4e79"

# From Okabe and Ito's palette, without the yellow and the pale blue that the bands would swallow.
_COLOURS = ("#d55e00", "#000000", "#009e73", "#cc79a7", "#e69f00", "#0072b2")
_SHAPES = ("o", "s", "^", "D", "v", "P", "X", "*")

_SETTINGS: dict[str, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "actinorm",
}
_KEPT = ("backend", "interactive")
_ONE_AT_A_TIME = threading.RLock()
_IN_HOUSE_STYLE = ContextVar("in_house_style", default=False)


@dataclass(frozen=True)
class Fill:
    """How an area of one kind is painted and named."""

    label: str
    colour: str
    hatch: str | None = None
    hatch_colour: str = "white"

    def paint(self) -> dict[str, Any]:
        return {
            "facecolor": self.colour,
            "hatch": self.hatch,
            "edgecolor": self.hatch_colour,
            "linewidth": 0,
        }

    def key(self) -> tuple[Artist, str]:
        return Patch(**self.paint()), self.label


REST = Fill("Rest", "#cfe8f7", "....", "#3d8fc4")
NOT_WORN = Fill("Not worn", "#f1f1f1", "/////", "#9aa1a8")
MISSING = Fill("Missing", "#fde9d9", "xxxxx", "#d55e00")


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib reads its settings from a global; the caller's are back when the block ends."""
    # Setting them takes 1 ms, so a whole report does it once, and its figures do not again.
    if _IN_HOUSE_STYLE.get():
        yield
        return
    settings: Any = {
        name: value for name, value in mpl.rcParamsDefault.items() if name not in _KEPT
    }
    with _ONE_AT_A_TIME, mpl.rc_context(settings | _SETTINGS):
        token = _IN_HOUSE_STYLE.set(True)
        try:
            yield
        finally:
            _IN_HOUSE_STYLE.reset(token)


def marker_of(series: int, scale: float = 1) -> dict[str, Any]:
    """A shape and a colour of its own for each series; its number, once the shapes run out."""
    look = {"color": _COLOURS[series % len(_COLOURS)], "linestyle": "none"}
    if series >= len(_SHAPES):
        digits = TextPath((0, 0), str(series + 1))
        box = digits.get_extents()
        centred: Path = Affine2D().translate(*-box.get_points().mean(axis=0)).transform_path(digits)
        return look | {"marker": centred, "markersize": 8 * scale, "markeredgewidth": 0.3}
    shape = _SHAPES[series]
    size = {"s": 5.5, "D": 5, "*": 9}.get(shape, 6.5) * scale
    return look | {"marker": shape, "markersize": size, "mec": "white", "markeredgewidth": 0.6}


RING: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 11,
    "markerfacecolor": "none",
    "markeredgecolor": INK,
    "markeredgewidth": 0.9,
}


def marker_key(series: int, label: str) -> tuple[Artist, str]:
    return Line2D([], [], **marker_of(series)), label


def add_axes(figure: Figure, left_in: float, top_in: float, wide_in: float, high_in: float) -> Axes:
    """Placed in inches from the top left: automatic layout would draw everything twice."""
    width, height = figure.get_size_inches()
    bottom_in = height - top_in - high_in
    axes = figure.add_axes((left_in / width, bottom_in / height, wide_in / width, high_in / height))
    axes.tick_params(length=2.5, width=0.6, pad=2, color=MUTED, labelcolor=MUTED, labelsize=7)
    return axes


def label_axes(axes: Axes, x: str, y: str = "", y_offset_in: float | None = None) -> None:
    """Call it once the ticks are set. Counting their characters spares measuring them."""
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    widest_in = 0.055 * max(map(len, ticks), default=0)
    for axis, text, along, shift in (
        (axes.xaxis, x, (0.5, 0), _shift(axes, 0, -0.2)),
        (axes.yaxis, y, (0, 0.5), _shift(axes, -(y_offset_in or 0.11 + widest_in), 0)),
    ):
        axis.set_label_text(one_line(text), parse_math=False)
        axis.set_label_coords(along[0], along[1], axes.transAxes + shift)


def flatten_ticks(axes: Axes) -> None:
    """Draw fixed ticks as plain text and one line, for a chart that will not be changed again.

    Matplotlib builds five artists for each tick, which is a quarter of the time of a report.
    """
    for axis, place in (
        (axes.xaxis, axes.get_xaxis_transform()),
        (axes.yaxis, axes.get_yaxis_transform()),
    ):
        locator = axis.get_major_locator()
        if not (axes.axison and axis.get_visible() and isinstance(locator, FixedLocator)):
            continue
        along_x, ticks = axis is axes.xaxis, list(locator())
        beside = place + _shift(axes, *((0, -_TICK_ROOM_IN) if along_x else (-_TICK_ROOM_IN, 0)))
        look = (
            {"ha": "center", "va": "top"} if along_x else {"ha": "right", "va": "center_baseline"}
        )
        points = [(tick, 0) if along_x else (0, tick) for tick in ticks]
        for (x, y), text in zip(
            points, axis.get_major_formatter().format_ticks(ticks), strict=True
        ):
            axes.text(x, y, text, fontdict=look | {"size": 7, "color": MUTED}, transform=beside)
        marks = Line2D(*np.reshape(points, (-1, 2)).T, transform=place, clip_on=False)
        marks.set(marker=TICKDOWN if along_x else TICKLEFT, ms=2.5, mew=0.6, color=MUTED, ls="none")
        axes.add_artist(marks)
        axis.set_major_locator(NullLocator())


def _shift(axes: Axes, right_in: float, up_in: float) -> ScaledTranslation:
    return ScaledTranslation(right_in, up_in, axes.figure.dpi_scale_trans)


def number_ticks(axis: Axis, most: int = 4, whole: bool = False) -> None:
    """Round numbers over the present limits, written out in full or with k and M."""
    low, high = sorted(axis.get_view_interval())
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=3).tick_values(
        low, high
    )
    size, suffix = (1e6, "M") if high >= 1e6 else (1e3, "k") if high >= 2e4 else (1, "")
    shown = [tick for tick in ticks if low <= tick <= high]
    if axis is axis.axes.xaxis and len(shown) > 2:
        step_in = axis.axes.bbox.width / axis.axes.figure.dpi * (shown[1] - shown[0]) / (high - low)
        widest = max(len(_tick_text(round(tick / size, 9), suffix)) for tick in shown)
        shown = shown[:: math.ceil(widest * _DIGIT_WIDTH_IN / step_in)]
    axis.set_major_locator(FixedLocator(shown))
    axis.set_major_formatter(
        FuncFormatter(lambda tick, _: _tick_text(round(tick / size, 9), suffix))
    )


def clock_ticks(axis: Axis, most: int = 5) -> None:
    """Whole hours over the present limits, which may run past 24, written as times of day."""
    low, high = sorted(axis.get_view_interval())
    step_h = next(step for step in (1, 2, 3, 4, 6, 12) if (high - low) / step <= most or step == 12)
    hours = range(math.ceil(low / step_h) * step_h, math.floor(high) + 1, step_h)
    axis.set_major_locator(FixedLocator(list(hours)))
    axis.set_major_formatter(FuncFormatter(lambda hour, _: f"{hour % 24:02.0f}:00"))


def _tick_text(tick: float, suffix: str) -> str:
    return f"{tick:,g}{suffix}".replace("-", "\N{MINUS SIGN}") if tick else "0"


def write(figure: Figure, left_in: float, top_in: float, text: str, **look: Any) -> None:
    """Any text, a user's included: it is never taken for a formula."""
    width, height = figure.get_size_inches()
    place = (left_in / width, 1 - top_in / height)
    figure.text(*place, one_line(text), va="top", parse_math=False, **look)


def add_legend(
    figure: Figure, keys: Sequence[tuple[Artist, str]], left_in: float, top_in: float, columns: int
) -> None:
    width, height = figure.get_size_inches()
    legend = figure.legend(
        [handle for handle, _ in keys],
        # Matplotlib would drop a label that starts with an underscore.
        ["-"] * len(keys),
        loc="upper left",
        bbox_to_anchor=(left_in / width, 1 - top_in / height),
        ncols=columns,
        borderpad=0,
        borderaxespad=0,
        columnspacing=1.2,
        handlelength=1.8,
        handleheight=1.1,
        handletextpad=0.5,
    )
    for text, (_, label) in zip(legend.get_texts(), keys, strict=True):
        text.set(text=one_line(label), parse_math=False)


def label_rows(axes: Axes, labels: Mapping[Any, str], right: bool = False) -> None:
    """Text beside each row, by its y. It takes a fifth of the time of a tick."""
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    place = axes.get_yaxis_transform() + _shift(axes, 0.06 if right else -0.06, 0)
    for y, label in labels.items():
        side = "left" if right else "right"
        axes.text(int(right), y, label, transform=place, ha=side, va="center_baseline", size=7)


def rectangles(left: ArrayLike, right: ArrayLike, top: ArrayLike, bottom: ArrayLike) -> Path:
    """Any number of them as one path, which is drawn and stored once."""
    x0, x1, y0, y1 = np.broadcast_arrays(left, right, top, bottom)
    corners = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], dtype=np.float64)
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def paint(axes: Axes, shape: Path, fill: Fill, rasterized: bool = False) -> None:
    # add_patch would walk every vertex to widen limits that are set by hand.
    # Without smoothing, a picture of bars has two colours and compresses well.
    look = fill.paint() | {"rasterized": rasterized, "antialiased": not rasterized}
    axes.add_artist(PathPatch(shape, label=fill.label, **look))
