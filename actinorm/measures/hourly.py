"""A person's average day: their mean activity in each clock hour of the valid days."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.clock_minutes import wall_minutes
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.ggir.summary import GgirSummary, calendar_of


class Hours(NamedTuple):
    """`means` is NaN in an hour that was never worn."""

    means: Floats
    worn_min: NDArray[np.intp]


def hourly_means(scored: Scored, channel: str) -> Hours | None:
    """Of counts or "mims" per minute, over worn minutes. None without a clock and a valid day."""
    labels, minutes = scored.labels, scored.labels.minutes
    if channel in scored.epochs.per_minute:
        values = scored.by_minute(channel)
    elif minutes.has_channel(channel):
        values = minutes.channel(channel)
    else:
        return None
    used = labels.worn & labels.valid_days[labels.day_of_minutes()] & ~np.isnan(values)
    if minutes.start is None or not used.any():
        return None
    hour = wall_minutes(minutes.start, len(minutes)) // 60 % 24
    return _by_hour(hour[used], values[used], 1)


def hourly_enmo(scored: GgirScored, summary: GgirSummary) -> Hours | None:
    calendar = calendar_of(scored)
    used = ~scored.invalid & (summary.by_day["valid_day"][calendar.day] > 0)
    if "enmo_mg" not in scored.epochs.channels or not used.any():
        return None
    hour, enmo_mg = calendar.place * 24 // calendar.per_day, scored.epochs.channels["enmo_mg"]
    return _by_hour(hour[used], enmo_mg[used], scored.per_minute)


def _by_hour(hour: NDArray[Any], values: Floats, per_minute: int) -> Hours:
    worn = np.bincount(hour, minlength=24)
    return Hours(np.bincount(hour, values, 24) / np.where(worn, worn, np.nan), worn // per_minute)
