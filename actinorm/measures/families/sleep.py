"""Sleep within each rest interval, and the usual night."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from actinorm.core import clock
from actinorm.core.runs import runs
from actinorm.measures.clock_minutes import mean_hour
from actinorm.scoring.labels import Labels
from actinorm.scoring.rest_intervals import Interval

INTERVAL_COLUMNS = (
    "duration_min", "sleep_min", "latency_min", "wake_after_onset_min", "efficiency_percent",
    "awakenings", "mean_awakening_min", "total_counts", "movement_index", "fragmentation_index",
    "sleep_fragmentation_index", "non_wear_min", "missing_min",
)  # fmt: skip
_OF_THE_USUAL_NIGHT = {
    "main_rest_min": "duration_min",
    "sleep_min": "sleep_min",
    "sleep_efficiency_percent": "efficiency_percent",
    "wake_after_onset_min": "wake_after_onset_min",
    "awakenings": "awakenings",
    "sleep_fragmentation_index": "sleep_fragmentation_index",
}
# A night with more of its minutes missing or off the body than this is not averaged.
_MOST_UNKNOWN = 0.1


def interval_measures(labels: Labels, interval: Interval) -> dict[str, float]:
    """ActiLife's measures of a sleep period, with its rounding. Those of sleep need a sleep rule.

    ActiLife's periods always begin asleep. Here one may begin awake, which is its latency. Shares
    are of the minutes recorded. Times of sleep and wake are in the epochs that the rule scores.
    """
    span = slice(interval.start, interval.stop)
    minutes = labels.minutes
    counts = minutes.channel("axis1" if minutes.has_channel("axis1") else "vm")[span]
    present = ~np.isnan(counts)
    recorded = int(present.sum()) or np.nan
    measures = dict.fromkeys(INTERVAL_COLUMNS, np.nan) | {
        "duration_min": len(counts),
        "total_counts": float(np.nansum(counts)) if present.any() else np.nan,
        "movement_index": _rounded(100 * int((counts > 0).sum()) / recorded, 3),
        "non_wear_min": int((present & ~labels.worn[span]).sum()),
        "missing_min": int((~present).sum()),
    }
    if not labels.single_minutes:
        measures["movement_index"] = np.nan
    if labels.asleep_by_epoch is None or not present.any():
        return measures
    asleep, per_minute = labels.asleep_by_epoch[span].ravel(), labels.asleep_by_epoch.shape[1]
    starts, stops = runs(asleep == 1)
    sleep_min = int((stops - starts).sum()) / per_minute
    scored_min = np.count_nonzero(~np.isnan(asleep)) / per_minute or np.nan
    measures |= {
        "sleep_min": sleep_min,
        "efficiency_percent": _rounded(100 * sleep_min / scored_min, 2),
    }
    if not sleep_min:
        return measures
    awake = asleep[starts[0] :] == 0
    awake_min = int(awake.sum()) / per_minute
    awakenings = len(runs(awake)[0])
    fragmentation = _rounded(100 * float(np.mean(stops - starts <= per_minute)), 3)
    return measures | {
        "latency_min": int(starts[0]) / per_minute,
        "wake_after_onset_min": awake_min,
        "awakenings": awakenings,
        "mean_awakening_min": _rounded(awake_min / max(awakenings, 1), 2),
        "fragmentation_index": fragmentation,
        "sleep_fragmentation_index": _rounded(measures["movement_index"] + fragmentation, 3),
    }


def _rounded(value: float, decimals: int) -> float:
    return round(float(value), decimals)


def usual_night(labels: Labels) -> dict[str, float]:
    """Means over the whole main rest intervals that were recorded and worn; empty without any."""
    nights = []
    for interval in labels.intervals:
        if interval.main and interval.complete:
            measures = interval_measures(labels, interval)
            unknown_min = measures["non_wear_min"] + measures["missing_min"]
            if unknown_min <= _MOST_UNKNOWN * measures["duration_min"]:
                nights.append((interval, measures))
    values = {"nights": float(len(nights))}
    for metric, column in _OF_THE_USUAL_NIGHT.items():
        if known := [night[column] for _, night in nights if not np.isnan(night[column])]:
            values[metric] = sum(known) / len(known)
    if nights and (start := labels.minutes.start):
        values["rest_onset_h"] = _usual_hour(start, [night.start for night, _ in nights])
        values["rest_offset_h"] = _usual_hour(start, [night.stop for night, _ in nights])
    return values


def _usual_hour(start: datetime, minutes: Sequence[int]) -> float:
    times = [clock.after(start, 60 * minute) for minute in minutes]
    return mean_hour(np.array([one.hour + one.minute / 60 + one.second / 3_600 for one in times]))
