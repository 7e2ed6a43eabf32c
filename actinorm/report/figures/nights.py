"""A row for each night: when it began and ended, and which parts were sleep."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from actinorm.core import clock
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.clock_minutes import hours_after
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.wrist_norms.nights import kept_nights
from actinorm.report import words
from actinorm.report.figures import style
from actinorm.signals.ggir.channel import EPOCH_S

ASLEEP, RESTING = style.Fill("Asleep", style.MEDIAN), style.Fill("Main rest", style.BAND_EDGE)
_AWAKE = style.Fill("Awake in the night", "#f0c9a0")
_NOT_USED = style.Fill("Not used", "#f1f1f1", "/////", "#9aa1a8")
_ROW_IN = 0.2
_Hours = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class NightRow:
    """Times are hours after the midnight that begins `evening`, so 31 is 07:00."""

    evening: date
    period_h: _Hours
    bouts_h: list[_Hours]
    used: bool
    remark: str


def sleep_rows(scored: GgirScored, *, strict: bool) -> list[NightRow]:
    """`strict` uses only the nights that the NHANES references would keep."""
    kept = [one.night for one in kept_nights(scored)]
    rows = []
    for night in (one for one in scored.nights if one.bouts):
        hours = [
            _hours(scored.start, night.evening, EPOCH_S * np.array(one)) for one in night.bouts
        ]
        asleep_min = sum(last - first for first, last in night.bouts) * EPOCH_S / 60
        used = night in kept if strict else night.valid
        rows.append(
            NightRow(
                evening=night.evening,
                period_h=(hours[0][0], hours[-1][1]),
                bouts_h=hours,
                used=used,
                remark=words.duration(asleep_min) if used else "not used",
            )
        )
    return rows


def rest_rows(scored: Scored) -> list[NightRow]:
    """The whole main rest intervals, if the recording has a clock."""
    start, rows = scored.labels.minutes.start, []
    for one in scored.labels.intervals if start else ():
        if start and one.main and one.complete:
            middle = clock.after(start, 30 * (one.start + one.stop))
            evening = (middle.replace(tzinfo=None) - timedelta(hours=18)).date()
            hours = _hours(start, evening, 60 * np.array([one.start, one.stop]))
            remark = words.duration(one.stop - one.start)
            rows.append(
                NightRow(evening=evening, period_h=hours, bouts_h=[hours], used=True, remark=remark)
            )
    return rows


def _hours(start: datetime, evening: date, elapsed_s: np.ndarray) -> _Hours:
    midnight = datetime(evening.year, evening.month, evening.day)
    first, last = (
        (clock.after(start, one).replace(tzinfo=None) - midnight) / timedelta(hours=1)
        for one in elapsed_s.tolist()
    )
    return first, last


def nights(rows: list[NightRow], fill: style.Fill, usual_h: list[float]) -> Figure:
    """`usual_h` has the reference's median times of falling asleep and of waking, if any."""
    with style.house_style():
        figure = Figure((style.PAGE_WIDTH_IN, _ROW_IN * len(rows) + 0.72))
        axes = style.add_axes(figure, 1.1, 0.3, 5.1, _ROW_IN * len(rows))
        used = [(y, row) for y, row in enumerate(rows) if row.used]
        spans = {
            _AWAKE: [(y, row.period_h) for y, row in used if fill is ASLEEP],
            fill: [(y, bout) for y, row in used for bout in row.bouts_h],
            _NOT_USED: [(y, row.period_h) for y, row in enumerate(rows) if not row.used],
        }
        keys = []
        for paint, found in ((paint, found) for paint, found in spans.items() if found):
            y, (left, right) = (
                np.array([one[0] for one in found]),
                np.transpose([one[1] for one in found]),
            )
            style.paint(axes, style.rectangles(left, right, y + 0.15, y + 0.85), paint)
            keys.append(paint.key())
        lines_h = 27 + hours_after(np.array(usual_h), 3)
        if usual_h:
            axes.vlines(lines_h, 0, len(rows), color=style.INK, linewidth=0.8, linestyle="dashed")
            line = Line2D([], [], color=style.INK, linewidth=0.8, linestyle="dashed")
            keys.append((line, "The reference's median times"))
        hours = np.r_[[hour for row in rows for hour in row.period_h], lines_h, 21, 33]
        axes.set(xlim=(hours.min() - 0.5, hours.max() + 0.5), ylim=(len(rows), 0))
        style.clock_ticks(axes.xaxis, 9)
        style.label_rows(axes, {y + 0.5: words.day_text(row.evening) for y, row in enumerate(rows)})
        style.label_rows(axes, {y + 0.5: row.remark for y, row in enumerate(rows)}, right=True)
        style.label_axes(axes, "Local time")
        style.add_legend(figure, keys, 1.1, 0.07, 4)
    return figure
