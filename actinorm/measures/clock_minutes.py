"""What the local clock shows at each elapsed minute, and arithmetic around the clock."""

from bisect import bisect_left
from datetime import datetime
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Floats
from actinorm.scoring.days import DAY_MIN


def wall_minutes(start: datetime | None, minutes: int) -> NDArray[np.int64]:
    """Each minute's start on the local clock, counted from the midnight before the first.

    It skips and repeats where the clocks change. With no clock, it is the elapsed minute.
    """
    wall = np.arange(minutes, dtype=np.int64)
    if start is None:
        return wall
    wall += 60 * start.hour + start.minute
    if start.tzinfo is None:
        return wall

    def offset_min(minute: int) -> int:
        offset = clock.after(start, 60 * minute).utcoffset()
        return round(offset.total_seconds() / 60) if offset else 0

    def differs(known_min: int, minute: int) -> bool:
        return offset_min(minute) != known_min

    # Clocks never change twice in a day, so a look each day finds every change.
    looks = [(minute, offset_min(minute)) for minute in (*range(0, minutes, DAY_MIN), minutes)]
    for (first, before), (last, after) in pairwise(looks):
        if before != after:
            unchanged = bisect_left(range(first, last), True, key=partial(differs, before))
            wall[first + unchanged :] += after - before
    return wall


def mean_hour(hours: Floats) -> float:
    """The mean on the clock's face, on which 23:00 and 01:00 average to midnight."""
    return round(float(np.angle(np.exp(2j * np.pi * hours / 24).sum())) * 12 / np.pi, 9) % 24


def hours_after(hours: Floats, origin_h: float) -> Floats:
    """How much later each time of day is than `origin_h`, from -12 to 12."""
    return (hours - origin_h + 12) % 24 - 12
