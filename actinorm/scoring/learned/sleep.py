"""Asleep or awake by a logistic regression on the surrounding counts, fitted to polysomnography."""

import math
from collections.abc import Mapping

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.scoring.learned.weights import shipped_weights

# Counts well below this size are twitches, and the logarithm gives them little weight.
_SMALL_CPM = 30
# People are awake when a recording starts, so the time before it counts as moderate movement.
BEFORE_THE_START_CPM = 300.0
_MEMORIES_MIN = (3, 10, 30)
# Wake is rare at night. Calling it from this chance gives about the true amount of wake.
WAKE_FROM_CHANCE = 0.3


def sleep_features(
    counts_per_min: Floats, before_cpm: float = BEFORE_THE_START_CPM
) -> dict[str, Floats]:
    """Log counts of the minute and its neighbours, and their fading means before and after."""
    level = np.log1p(np.nan_to_num(counts_per_min) / _SMALL_CPM)
    before = math.log1p(before_cpm / _SMALL_CPM)
    features = {
        "constant": np.ones(len(level)),
        "this minute": level,
        "minute before": np.append(before, level[:-1]),
        "minute after": np.append(level[1:], 0),
    }
    for memory_min in _MEMORIES_MIN:
        features[f"{memory_min} min before"] = _fading_mean(level, memory_min, before)
        features[f"{memory_min} min after"] = _fading_mean(level[::-1], memory_min, 0)[::-1]
    return features


def _fading_mean(level: Floats, memory_min: int, earlier: float) -> Floats:
    """An exponential mean, cut off where its weights no longer matter."""
    weights = (1 - 1 / memory_min) ** np.arange(8 * memory_min)
    padded = np.append(np.full(len(weights) - 1, earlier), level)
    return np.convolve(padded, weights / weights.sum(), "valid")


def learned_sleep(
    counts_per_min: Floats,
    weights: Mapping[str, float] | None = None,
    before_cpm: float = BEFORE_THE_START_CPM,
) -> Floats:
    """1 for asleep, 0 for awake, and NaN for a missing minute, from ActiGraph counts at the wrist.

    The weights were fitted to the vector magnitudes of an Apple Watch, over one laboratory night of
    each of 19 people (Walch et al. 2019, Sleep 42:zsz180). Missing neighbours count as still.
    """
    features = sleep_features(counts_per_min, before_cpm)
    log_odds = sum(w * features[name] for name, w in (weights or shipped_weights("sleep")).items())
    asleep = log_odds <= math.log(WAKE_FROM_CHANCE / (1 - WAKE_FROM_CHANCE))
    return np.where(np.isnan(counts_per_min), np.nan, asleep)
