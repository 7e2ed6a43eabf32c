"""Chooses each window's class, from the window's scores and those of its neighbours.

None of our dependencies has the Viterbi algorithm, so it is a kernel here.
"""

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.kernels import kernel
from actinorm.motion.recognition.training_examples import Indices

NO_CLASS = -1
# Added to every score, so that no single window can rule a class out.
_LEAST_SCORE = 0.02


def best_classes(scores: Floats) -> Indices:
    return np.where(scores.any(axis=1), scores.argmax(axis=1), NO_CLASS)


def smoothed_classes(scores: Floats, switch_cost: float) -> Indices:
    """The likeliest path (Viterbi 1967), when each change of class costs this many nats."""
    return _likeliest(np.ascontiguousarray(scores, np.float64), switch_cost)


@kernel
def _likeliest(scores: Floats, switch_cost: float) -> Indices:
    windows, classes = scores.shape
    path = np.empty(windows, np.intp)
    switched = np.empty((windows, classes), np.bool_)
    totals = np.zeros(classes)
    leader = 0
    for window in range(windows):
        path[window], by_switching = leader, totals[leader] - switch_cost
        for one in range(classes):
            switched[window, one] = by_switching > totals[one]
            evidence = np.log(scores[window, one] + _LEAST_SCORE)
            totals[one] = max(totals[one], by_switching) + evidence
        for one in range(classes):
            if totals[one] > totals[leader]:
                leader = one
    for window in range(windows - 1, -1, -1):
        earlier = path[window] if switched[window, leader] else leader
        path[window], leader = leader, earlier
    return path


@kernel
def confidence(scores: Floats, classes: Indices, reach: int) -> Floats:
    """The mean score of each window's class, over nearby windows in the same run of that class."""
    means = np.empty(len(classes))
    for at, own in enumerate(classes):
        first, stop = at, at + 1
        while first > max(at - reach, 0) and classes[first - 1] == own:
            first -= 1
        while stop < min(at + reach + 1, len(classes)) and classes[stop] == own:
            stop += 1
        means[at] = scores[first:stop, own].mean()
    return means


def least_confidence(classes: int) -> float:
    """A prediction below this is `unknown`. The limit falls as more classes share the score."""
    return min(0.6, 0.15 + 1.5 / classes)
