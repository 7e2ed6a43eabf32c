"""Sums a value for each minute into days and windows, after filling in the time that lacks one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Flags, Floats
from actinorm.measures.clock_minutes import wall_minutes
from actinorm.measures.day_parts import Window
from actinorm.measures.protocol import Fill
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.labels import Labels

# From a value for each minute: a row of totals for the days, and then a row for each window.
ByDay = Callable[[Floats | Flags], Floats]
_Minutes = NDArray[np.intp]
# With less of a window recorded, its total is not given for that day.
LEAST_RECORDED_SHARE = 0.9


@dataclass(frozen=True, kw_only=True)
class DayTotals:
    """`observed` sums the minutes as they are, and `filled` sums them after filling.

    `known_min` has the minutes that were recorded, or filled from a day that recorded them.
    """

    observed: ByDay
    filled: ByDay
    known_min: Floats


def day_totals(labels: Labels, windows: Sequence[Window], fill: Fill) -> DayTotals:
    minutes, edges = labels.minutes, labels.day_edges
    recorded = ~minutes.missing()
    if not windows and fill == "none":
        firsts = edges[:-1].clip(0)

        def plain(per_minute: Floats | Flags) -> Floats:
            # Flags are counted several times faster as small whole numbers.
            kind = np.uint16 if per_minute.dtype == bool else np.float64
            return np.add.reduceat(per_minute, firsts, dtype=kind)[np.newaxis].astype(np.float64)

        return DayTotals(observed=plain, filled=plain, known_min=plain(recorded))
    # From here on, minutes run from the first day's start to the last day's end.
    before, after = -int(edges[0]), int(edges[-1]) - len(minutes)
    start = minutes.start and clock.after(minutes.start, -60 * before)
    wall = wall_minutes(start, before + len(minutes) + after)
    spans = [window_minutes(window, wall) for window in windows]

    def whole_days(per_minute: NDArray[Any]) -> NDArray[Any]:
        return np.pad(per_minute, (before, after))

    def summed(values: Floats | Flags) -> Floats:
        of_days = np.add.reduceat(values, edges[:-1] + before, dtype=np.float64)
        return np.array([of_days, *(window_totals(values, *one, len(of_days)) for one in spans)])

    recorded, valid = whole_days(recorded), np.repeat(labels.valid_days, np.diff(edges))
    steps = _filling_steps(fill, wall % DAY_MIN, valid, recorded, whole_days(labels.worn))

    def filled(per_minute: Floats | Flags) -> Floats:
        values = whole_days(per_minute).astype(np.float64)
        for gaps, donors in steps:
            time = wall[donors] % DAY_MIN
            days = np.maximum(np.bincount(time, minlength=DAY_MIN), 1)
            usual = np.bincount(time, values[donors], DAY_MIN) / days
            values[gaps] = usual[wall[gaps] % DAY_MIN]
        return summed(values)

    known = recorded.copy()
    for gaps, _ in steps:
        known[gaps] = True
    known_min = summed(known)
    for of_window, window in zip(known_min[1:], windows, strict=True):
        of_window += skipped_min(window, wall, len(of_window))
    return DayTotals(
        observed=lambda per_minute: summed(whole_days(per_minute)),
        filled=filled,
        known_min=known_min,
    )


def _filling_steps(
    fill: Fill, time_min: NDArray[np.int64], valid: Flags, recorded: Flags, worn: Flags
) -> list[tuple[_Minutes, _Minutes]]:
    """The minutes to fill, and the minutes whose mean at the same clock time fills them."""
    if fill == "none":
        return []
    recorded_days, worn_days = (
        np.bincount(time_min[valid & flags], minlength=DAY_MIN)[time_min]
        for flags in (recorded, worn)
    )
    # One late night must not fill every night of a device that is taken off for bed.
    usually_worn = (worn_days > 0) & (2 * worn_days >= recorded_days - 1)
    steps = [(recorded & ~worn & usually_worn, worn)] * (fill == "unworn")
    steps.append((~recorded & (recorded_days > 0), recorded))
    return [
        (np.flatnonzero(valid & gaps), np.flatnonzero(valid & donors)) for gaps, donors in steps
    ]


def window_minutes(window: Window, wall_min: NDArray[Any]) -> tuple[_Minutes, _Minutes]:
    """The positions that lie in the window, and the day on which the window started for each.

    `wall_min` is the local clock, in minutes from the midnight before the first day.
    """
    day, into_min = np.divmod(wall_min - window.start_min, DAY_MIN)
    inside = np.flatnonzero((into_min < window.length_min) & (day >= 0))
    return inside, day[inside].astype(np.intp)


def skipped_min(window: Window, wall_min: NDArray[Any], days: int) -> Floats:
    """Each day's minutes of the window that the clock skipped in spring, which are not lost."""
    skipped = np.setdiff1d(np.arange(wall_min[0], wall_min[-1]), wall_min)
    return window_totals(np.ones(len(skipped)), *window_minutes(window, skipped), days)


def window_totals(values: Floats | Flags, inside: _Minutes, day: _Minutes, days: int) -> Floats:
    return np.bincount(day, values[inside], days)[:days].astype(np.float64)
