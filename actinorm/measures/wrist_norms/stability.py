"""Interdaily stability (IS) and intradaily variability (IV), as they were computed for NHANES."""

import math

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.clock_minutes import wall_minutes
from actinorm.measures.wrist_norms.activity import whole_days
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.scoring.ggir.imputation import known_means

FEWEST_DAYS, LEAST_WEAR_MIN = 4, 1_200
_WEEK_DAYS = 7
_MOST_UNWORN_MIN_IN_AN_HOUR = 30
# What MIMS gives less what counts give, in the 15 NHANES participants who have both.
_FROM_COUNTS = {"mims_interdaily_stability": 0.030, "mims_intradaily_variability": -0.071}


def stability(scored: Scored) -> dict[str, float]:
    """From hourly sums of MIMS, or else of counts.

    IS falls as days are added, and nobody in NHANES had over seven. So a longer recording is cut
    into weeks, and the weeks' values are averaged.
    """
    valid = whole_days(scored.labels, LEAST_WEAR_MIN)
    hourly = _hourly_sums(scored)
    hourly[~valid] = np.nan
    firsts = range(int(valid.argmax()), len(valid), _WEEK_DAYS)
    weeks = [slice(first, first + _WEEK_DAYS) for first in firsts]
    if not (weeks := [week for week in weeks if valid[week].sum() >= FEWEST_DAYS]):
        return {}
    means = known_means(np.array([_of_week(hourly[week]) for week in weeks]))
    values = dict(zip(_FROM_COUNTS, means.tolist(), strict=True))
    if "mims" not in scored.epochs.per_minute:
        values = {BY_COUNTS[name]: max(one + _FROM_COUNTS[name], 0) for name, one in values.items()}
    return values | {"mims_rhythm_days": float(sum(valid[week].sum() for week in weeks))}


def _hourly_sums(scored: Scored) -> Floats:
    """A row of 24 clock hours for each day. An hour that was mostly unworn is NaN."""
    labels = scored.labels
    has_mims = "mims" in scored.epochs.per_minute
    minutes = scored.by_minute("mims") if has_mims else labels.minutes.channel("vm")
    hour_of_day = wall_minutes(labels.minutes.start, len(minutes)) // 60 % 24
    hour, hours = 24 * labels.day_of_minutes() + hour_of_day, 24 * len(labels.valid_days)
    known = ~np.isnan(minutes)
    worn_min = np.bincount(hour, labels.worn & known, hours)
    # A mean times 60 allows for a gap, and for the hour that the clocks repeat.
    known_min = np.bincount(hour[known], None, hours).clip(1)
    sums = 60 * np.bincount(hour[known], minutes[known], hours) / known_min
    return np.where(worn_min >= 60 - _MOST_UNWORN_MIN_IN_AN_HOUR, sums, np.nan).reshape(-1, 24)


def _of_week(hourly: Floats) -> tuple[float, float]:
    variance = float(np.nanvar(hourly))
    if not variance > 1e-18 * np.nanmax(hourly) ** 2:
        return math.nan, math.nan
    between_hours = known_means((known_means(hourly) - np.nanmean(hourly)) ** 2)
    steps = known_means(np.diff(hourly.ravel()) ** 2)
    return float(between_hours) / variance, float(steps) / variance
