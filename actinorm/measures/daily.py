"""Totals for each day, and their means over the valid days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from actinorm.scoring.days import day_edges
from actinorm.measures.protocol import Protocol
from actinorm.recording import Counts, Floats
from actinorm.scoring.cut_points import LEVELS


@dataclass(frozen=True, kw_only=True, eq=False)
class Days:
    """One value a day. Wear, non-wear and missing minutes add up to the day's length.

    `missing_min` includes spurious minutes, and those before and after the recording.
    `totals` is keyed by metric.
    """

    length_min: NDArray[np.int64]
    non_wear_min: Floats
    missing_min: Floats
    spurious_min: Floats
    valid: NDArray[np.bool_]
    totals: dict[str, Floats]


def measure_days(minutes: Counts, protocol: Protocol, age_years: float) -> Days:
    """Score wear over the whole run of minutes, so that non-wear may span midnight; then total."""
    counts = minutes.channel(protocol.channel)
    spurious = counts >= (protocol.spurious_from_cpm or np.inf)
    judged = minutes.channel(protocol.wear.channel)
    present = ~(spurious | np.isnan(counts) | np.isnan(judged))
    worn = protocol.wear.worn(np.where(present, judged, np.nan))
    levels = protocol.cut_points_at(age_years).levels(np.where(worn, counts, np.nan))

    edges = day_edges(minutes.start, len(minutes))
    length_min = np.diff(edges)
    day = np.repeat(np.arange(len(length_min)), np.diff(edges.clip(0, len(minutes))))

    def by_day(values: Floats | NDArray[np.bool_]) -> Floats:
        return np.bincount(day, values, len(length_min)).astype(np.float64)

    totals = {"wear_min": by_day(worn), "counts_per_day": by_day(np.where(worn, counts, 0))}
    totals |= {f"{level}_min": by_day(levels == index) for index, level in enumerate(LEVELS)}
    totals["mvpa_min"] = totals["moderate_min"] + totals["vigorous_min"]
    spurious_min = by_day(spurious)
    valid = totals["wear_min"] >= protocol.valid_day_wear_min
    if protocol.most_spurious_min is not None:
        valid &= spurious_min <= protocol.most_spurious_min
    return Days(
        length_min=length_min,
        non_wear_min=by_day(present & ~worn),
        missing_min=length_min - by_day(present),
        spurious_min=spurious_min,
        valid=valid,
        totals=totals,
    )


def summarize_days(days: Days) -> dict[str, float]:
    """Each metric's mean over the valid days, every day counting alike; NaN when there is none."""
    valid_days = int(days.valid.sum())
    means = {
        metric: float(values[days.valid].mean()) if valid_days else np.nan
        for metric, values in days.totals.items()
    }
    return {
        "valid_days": valid_days,
        **means,
        "counts_per_minute": means["counts_per_day"] / means["wear_min"],
    }
