"""MIMS a day and its peaks, by the rules of NHANES 2011-2014."""

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.scoring.days import PEAK_MINUTES, daily_peaks, minutes_per_day

# Koffman and Muschelli's rule for NHANES, which our wrist references follow.
LEAST_WEAR_MIN, _LEAST_AWAKE_MIN, _LEAST_MOVING_MIN = 1_368, 420, 420
DAILY = ("mims_per_day", *(f"mims_peak_{minutes}_min" for minutes in PEAK_MINUTES))


def mims_by_day(
    mims: Floats, edges: NDArray[np.int64], worn: Flags, awake: Flags
) -> dict[str, Floats]:
    """Every minute that has a value counts, worn or not. Nothing is imputed or scaled up."""
    known = ~np.isnan(mims)
    totals = np.add.reduceat(np.nan_to_num(mims), edges[:-1].clip(0, len(mims) - 1))
    valid = minutes_per_day(worn & known, edges) >= LEAST_WEAR_MIN
    valid &= minutes_per_day(awake, edges) >= _LEAST_AWAKE_MIN
    # A steady signal leaves rounding errors, which NHANES's three decimals do not show.
    valid &= minutes_per_day(np.nan_to_num(mims) >= 0.0005, edges) >= _LEAST_MOVING_MIN
    values = {"mims_per_day": np.where(minutes_per_day(known, edges) > 0, totals, np.nan)}
    values |= {f"mims_peak_{n}_min": peak for n, peak in daily_peaks(mims, edges).items()}
    return values | {"mims_valid_day": valid.astype(np.float64)}


def usual_mims(days: dict[str, Floats]) -> dict[str, float]:
    """Means over the days that are valid by NHANES's rule, whatever the protocol's rule is."""
    valid = days["mims_valid_day"] > 0
    means = {name: float(days[name][valid].mean()) if valid.any() else np.nan for name in DAILY}
    return means | {"mims_valid_days": float(valid.sum())}
