"""Actiware's scoring of sleep, for Actiwatch counts."""

import numpy as np

from actinorm.core.arrays import Floats

EPOCHS_S = (15, 30, 60)
THRESHOLDS = {"oakley": 40, "oakley-low": 20, "oakley-high": 80}


def oakley(counts: Floats, epoch_s: int, threshold: int) -> Floats:
    """1 for asleep, 0 for awake and NaN for unscored, in each epoch of 15, 30 or 60 s.

    An epoch is awake when a weighted sum of the counts within two minutes is above the threshold
    (Oakley 1997, as Actiware applies it). As in Actiware's exports, the first two minutes are
    unscored, and so is any epoch within a minute of a missing one. A sum equal to the threshold
    is always sleep. Actiware's rounding makes about one such tie in ten wake.
    """
    per_minute = 60 // epoch_s
    # In whole 25ths, so that a tie is exact.
    weights = np.repeat([1, 5, 25 * per_minute, 5, 1], [per_minute] * 2 + [1] + [per_minute] * 2)
    sums = np.convolve(np.pad(np.nan_to_num(counts), 2 * per_minute), weights, "valid")
    holes = np.convolve(np.pad(np.isnan(counts), per_minute), np.ones(2 * per_minute + 1), "valid")
    asleep = np.where(holes > 0, np.nan, sums <= 25 * threshold)
    asleep[: 2 * per_minute] = np.nan
    return asleep
