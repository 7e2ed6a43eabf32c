"""Calendar days, and which of them have enough wear. Every command judges its days here."""

from bisect import bisect_left
from datetime import datetime, time, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import OptionError
from actinorm.core.notices import Notice

DAY_MIN = 1440
# No clock change has made a day longer than this.
_LONGEST_DAY_MIN = 2 * DAY_MIN
PEAK_MINUTES = (1, 30)
# Ten hours, as in NHANES (Troiano et al. 2008, Med Sci Sports Exerc 40:181).
VALID_DAY_MIN = 600


def check_day_rule(valid_day_min: int, valid_days: int) -> None:
    if not 1 <= valid_day_min <= 1_500:
        raise OptionError(
            "valid_day_min", "the wear time is out of range", "give 1 to 1440 minutes"
        )
    if valid_days < 1:
        raise OptionError("valid_days", "the number is out of range", "require at least 1 day")


def valid_day_warnings(valid: Flags, valid_day_min: int, needed_days: int) -> list[Notice]:
    valid_days = int(valid.sum())
    if not valid_days:
        return [Notice("days-none-valid", valid_day_min=valid_day_min)]
    if valid_days < needed_days:
        return [Notice("days-too-few", valid_days=valid_days, needed_days=needed_days)]
    return []


def day_edges(start: datetime | None, minutes: int) -> NDArray[np.int64]:
    """The index of each day's first minute, then the index after the last day's last minute.

    Days are whole, so the outer edges lie outside a recording that covers them only in part. A
    minute belongs to the local date on which it starts. With no clock, days are 24 h blocks.
    """
    if start is None:
        return np.arange(0, minutes + DAY_MIN, DAY_MIN)
    if start.tzinfo is None:
        first = -((start - datetime.combine(start.date(), time())) // timedelta(minutes=1))
        return np.arange(first, minutes + DAY_MIN, DAY_MIN)
    # Searching elapsed time needs no midnight to exist, or to exist only once.
    indices = range(-_LONGEST_DAY_MIN, minutes + _LONGEST_DAY_MIN)
    days = (clock.after(start, 60 * (minutes - 1)).date() - start.date()).days + 1
    dates = (start.date() + timedelta(days=day) for day in range(days + 1))
    found = [
        bisect_left(indices, date, key=lambda minute: clock.after(start, 60 * minute).date())
        for date in dates
    ]
    return np.array([indices[position] for position in found])


def day_labels(start: datetime | None, days: int) -> list[str | int]:
    """The local date on which each day starts, or its number when there is no clock."""
    return [str(start.date() + timedelta(day)) if start else day + 1 for day in range(days)]


def daily_peaks(per_minute: Floats, edges: NDArray[np.int64]) -> dict[int, Floats]:
    """For each of PEAK_MINUTES, each day's mean over so many of its highest minutes, in any order.

    NaN minutes do not count, and a day with too few others has no peak.
    """
    highest = np.full((len(edges) - 1, PEAK_MINUTES[-1]), np.nan)
    for day, (first, stop) in zip(highest, pairwise(edges.clip(0).tolist()), strict=True):
        known = per_minute[first:stop]
        known = known[known == known]
        known.sort()
        day[max(len(day) - len(known), 0) :] = known[-len(day) :]
    return {minutes: highest[:, -minutes:].sum(axis=1) / minutes for minutes in PEAK_MINUTES}


def minutes_per_day(flags: Flags, edges: NDArray[np.int64]) -> NDArray[np.intp]:
    """How many minutes of each day are flagged. `edges` are those of `day_edges`."""
    return np.diff(np.searchsorted(np.flatnonzero(flags), edges))


def lay_unworn(recorded_min: Floats, too_still: Flags) -> Flags:
    """The days that were recorded for long enough to be valid, but spent lying on a table.

    This is for steps and activities, which have no counts to apply a wear rule to. Each of them
    says from its own signal which days are `too_still`.
    """
    return np.asarray((recorded_min >= VALID_DAY_MIN) & too_still)
