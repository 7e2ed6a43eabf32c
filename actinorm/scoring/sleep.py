"""Asleep or awake: ActiLife's two rules, and which rule suits which counts.

ActiLife's rules give 1, 0, or NaN for a missing minute. Minutes beyond either end count as zero, as
in ActiLife, and so do missing neighbours, which ActiLife does not have.
"""

from typing import Literal, get_args

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.records import ACTIGRAPH, Counts
from actinorm.scoring.learned.sleep import learned_sleep
from actinorm.scoring.oakley import EPOCHS_S, THRESHOLDS, oakley

SleepRule = Literal["sadeh", "cole-kripke", "learned", "oakley", "oakley-low", "oakley-high"]
SLEEP_RULES: tuple[SleepRule, ...] = get_args(SleepRule)

_CAP = 300
_COLE_KRIPKE_WEIGHTS = (106, 54, 58, 76, 230, 74, 67)  # from four minutes before to two after


def sadeh(counts_per_min: Floats) -> Floats:
    """Sadeh et al. 1994, as ActiLife scores it: counts are capped at 300, and sleep is a score
    above -4 rather than 0."""
    counts = np.minimum(np.nan_to_num(counts_per_min), _CAP)
    mean = _window_sums(counts, [1] * 11, 5) / 11
    moderate = _window_sums(((counts >= 50) & (counts < 100)).astype(np.float64), [1] * 11, 5)
    total, squares = (_window_sums(values, [1] * 6, 5) for values in (counts, counts**2))
    deviation = np.sqrt(np.maximum(6 * squares - total**2, 0) / 30)
    score = 7.601 - 0.065 * mean - 1.08 * moderate - 0.056 * deviation - 0.703 * np.log1p(counts)
    return np.where(np.isnan(counts_per_min), np.nan, score > -4)


def cole_kripke(counts_per_min: Floats) -> Floats:
    """Cole et al. 1992, as ActiLife scores it: counts over 100, capped at 300, no rescoring."""
    counts = np.minimum(np.nan_to_num(counts_per_min), 100 * _CAP)
    # 0.001 * sum(weight * count / 100) < 1, kept in whole numbers so that a tie is exact.
    asleep = _window_sums(counts, list(_COLE_KRIPKE_WEIGHTS), 4) < 100_000
    return np.where(np.isnan(counts_per_min), np.nan, asleep)


def unit_for(rule: str) -> str:
    """The only counts that the rule was made for."""
    return "actiwatch" if rule in THRESHOLDS else ACTIGRAPH


def score_sleep(rule: SleepRule, minutes: Counts, stored: Counts) -> Floats:
    """A row for each minute, with a column for each of the epochs in which the rule scores."""
    if rule == "learned":
        channel = "vm" if minutes.has_channel("vm") else "axis1"
        return learned_sleep(minutes.channel(channel))[:, np.newaxis]
    if rule not in THRESHOLDS:
        return {"sadeh": sadeh, "cole-kripke": cole_kripke}[rule](minutes.channel("axis1"))[
            :, np.newaxis
        ]
    counts = stored if stored.epoch_s in EPOCHS_S else minutes
    scores = np.full((len(minutes), 60 // counts.epoch_s), np.nan)
    scores.flat[: len(counts)] = oakley(counts.channel("axis1"), counts.epoch_s, THRESHOLDS[rule])
    scores[minutes.missing()] = np.nan
    return scores


def _window_sums(values: Floats, weights: list[int], before: int) -> Floats:
    padded = np.concatenate([np.zeros(before), values, np.zeros(len(weights) - before - 1)])
    return np.correlate(padded, np.array(weights, dtype=np.float64), "valid")
