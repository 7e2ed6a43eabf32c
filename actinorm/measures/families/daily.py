"""Measures for each day, and their means over the valid days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.notices import Notice
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.day_parts import Window
from actinorm.measures.day_totals import ByDay, day_totals
from actinorm.measures.families.intensity import intensity_by_day, ratio
from actinorm.measures.families.steps import step_totals, steps_by_day
from actinorm.scoring.days import daily_peaks, minutes_per_day

_PREFIX_BY_CHANNEL = {"axis1": "", "vm": "vm_"}
# Less than this unrecorded moves a day's totals little.
_NOTABLE_MIN = 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Days:
    """One value a day for each metric that the recording and the protocol allow.

    `unrecorded_min` leaves out what was filled. `in_windows` has the totals within each window.
    """

    length_min: NDArray[np.int64]
    spurious_min: Floats
    unrecorded_min: Floats
    valid: Flags
    values: dict[str, Floats]
    in_windows: list[dict[str, Floats]]


def measure_days(scored: Scored, windows: Sequence[Window] = (), *, steps: bool = False) -> Days:
    """`steps` adds the metrics of steps, if the recording's steps could be counted."""
    labels, protocol = scored.labels, scored.protocol
    minutes, worn = labels.minutes, labels.worn
    edges = labels.day_edges.clip(0, len(minutes))
    sums = day_totals(labels, windows, protocol.fill)
    missing = minutes.missing()
    values = {"elapsed_min": np.diff(edges).astype(np.float64)}
    # Each of these has a row for the whole day, and then one for each window.
    totals = {
        "wear_min": sums.observed(worn),
        "non_wear_min": sums.observed(~worn & ~missing),
        "missing_min": sums.observed(missing),
    }
    counted_min = totals["wear_min"]
    if protocol.fill != "none":
        counted_min = sums.filled(worn)
        totals["filled_min"] = counted_min - totals["wear_min"]
    if protocol.rest or labels.intervals:
        totals["rest_min"] = sums.filled(labels.rest)
    for channel, prefix in _PREFIX_BY_CHANNEL.items():
        if minutes.has_channel(channel):
            counts = minutes.channel(channel)
            totals[f"{prefix}counts_per_day"] = total = sums.filled(np.where(worn, counts, 0))
            totals[f"{prefix}counts_per_minute"] = ratio(total, counted_min)
            if labels.single_minutes:
                peaks = daily_peaks(np.where(worn, counts, np.nan), edges)
                values |= {f"{prefix}peak_{n}_min_cpm": peak for n, peak in peaks.items()}
    if bounds := protocol.cut_points_at(scored.age_years):
        totals |= intensity_by_day(scored, bounds, sums.filled)
    values |= {name: rows[0] for name, rows in totals.items()}
    if steps and "steps" in scored.epochs.channels:
        values |= steps_by_day(scored.epochs, labels.day_edges)
        of_steps = _step_totals(scored, sums.filled) if windows or protocol.fill != "none" else {}
        totals |= of_steps
        if protocol.fill != "none":
            values |= {
                name: np.where(labels.valid_days, rows[0], values[name])
                for name, rows in of_steps.items()
            }
    totals["known_min"], length_min = sums.known_min, np.diff(labels.day_edges)
    spurious = missing & False if labels.spurious is None else labels.spurious
    return Days(
        length_min=length_min,
        spurious_min=minutes_per_day(spurious, edges).astype(np.float64),
        unrecorded_min=length_min - sums.known_min[0],
        valid=labels.valid_days,
        values=values,
        in_windows=[
            {name: rows[1 + at] for name, rows in totals.items()} for at in range(len(windows))
        ],
    )


def _step_totals(scored: Scored, by_day: ByDay) -> dict[str, Floats]:
    per_minute = step_totals(scored.epochs, np.arange(len(scored.labels.worn) + 1))
    del per_minute["walking_steps"]
    return {name: by_day(values) for name, values in per_minute.items()}


def summarize_days(days: Days) -> dict[str, float]:
    """Each metric's mean over the valid days, every day counting alike; NaN when there is none."""
    means = with_count_rates(means_over(days.values, days.valid))
    return {"valid_days": float(days.valid.sum()), **means}


def means_over(daily: dict[str, Floats], chosen: Flags) -> dict[str, float]:
    table = np.array(list(daily.values()))[:, chosen]
    known = ~np.isnan(table)
    means = ratio(np.where(known, table, 0).sum(axis=1), known.sum(axis=1))
    return dict(zip(daily, means.tolist(), strict=True))


def with_count_rates(means: dict[str, float]) -> dict[str, float]:
    """Counts per minute are all the counts over all their minutes, and not a mean of days."""
    counted_min = means["wear_min"] + means.get("filled_min", 0)
    return means | {
        f"{prefix}counts_per_minute": means[f"{prefix}counts_per_day"] / (counted_min or np.nan)
        for prefix in _PREFIX_BY_CHANNEL.values()
        if f"{prefix}counts_per_day" in means
    }


def unrecorded_warning(days: Days) -> Notice | None:
    short = days.valid & (days.unrecorded_min >= _NOTABLE_MIN)
    if not short.any():
        return None
    return Notice(
        "days-cannot-be-filled" if "filled_min" in days.values else "days-partly-unrecorded",
        unrecorded_s=60 * days.unrecorded_min[short].sum(),
        days=short.sum(),
        valid_days=days.valid.sum(),
    )
