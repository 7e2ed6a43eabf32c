"""The standard normal distribution function and its inverse.

Long arrays go to SciPy, and short ones to the standard library. Importing `scipy.special` takes
about 0.2 s, which is longer than it takes to place one person's measures in a reference.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from actinorm.core.arrays import Floats

_WORTH_SCIPY = 500


def shares_below(scores: Floats) -> Floats:
    """The share of the distribution that lies below each z-score."""
    if scores.size > _WORTH_SCIPY:
        from scipy.special import ndtr

        return np.asarray(ndtr(scores))
    return np.array(list(map(share_below, scores.ravel().tolist()))).reshape(scores.shape)


def share_below(score: float) -> float:
    return math.erfc(-score / math.sqrt(2)) / 2


def scores_of(shares: Floats) -> Floats:
    """The z-score below which each share lies. A share is strictly between 0 and 1, or NaN."""
    if shares.size > _WORTH_SCIPY:
        from scipy.special import ndtri

        return np.asarray(ndtri(shares))
    return np.array(list(map(score_of, shares.ravel().tolist()))).reshape(shares.shape)


# Cached, because every metric has centiles at the same few percents.
@lru_cache(maxsize=1_000)
def score_of(share: float) -> float:
    return NormalDist().inv_cdf(share) if 0 < share < 1 else math.nan
