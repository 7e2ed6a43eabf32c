"""Lines up sensors that were started apart, by how fast each is turning.

The source does this by hand, from gestures at the start. We correlate whole series, in which those
gestures, the start and the end settle which repetition is which.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import ndimage, signal

from actinorm.motion.exercises.recipe import RATE_HZ
from actinorm.motion.exercises.repetitions import find_repetitions
from actinorm.recording import Floats

_FURTHEST_S = 10
_LEAST_CORRELATION = 0.5
# A shift must improve on the given alignment by this much.
_LEAST_GAIN = 0.05
_SHORTEST_OPENING_S = 1.5


def synchronised(sensors: Sequence[Floats], starts: Sequence[int]) -> list[int]:
    """When each sensor's first sample was taken, in samples. `starts` is the best guess so far.

    Pairs are joined from the best correlated down, as a thigh is to its shin and one shin to the
    other. Sensors that share no movement stay as they were.
    """
    links = []
    for first, second in combinations(range(len(sensors)), 2):
        correlation, lag = _lag(sensors[first], sensors[second], starts[second] - starts[first])
        links.append((correlation, first, second, lag))
    found, group = list(starts), list(range(len(sensors)))
    for correlation, first, second, lag in sorted(links, reverse=True):
        if correlation >= _LEAST_CORRELATION and group[first] != group[second]:
            shift, moved = found[first] + lag - found[second], group[second]
            for sensor in (sensor for sensor in range(len(sensors)) if group[sensor] == moved):
                found[sensor], group[sensor] = found[sensor] + shift, group[first]
    return found


def _speed(rows: Floats) -> Floats:
    """The root, so that a limb that is merely carried along still has a say."""
    speed = np.sqrt(np.linalg.norm(rows[:, 3:], axis=1))
    return np.asarray(ndimage.gaussian_filter1d(speed, 0.04 * RATE_HZ))


def _lag(first: Floats, second: Floats, given: int) -> tuple[float, int]:
    """The correlation, and how many samples after the first sensor the second began."""
    speeds = _speed(first), _speed(second)
    lags = given + np.arange(-_FURTHEST_S * RATE_HZ, _FURTHEST_S * RATE_HZ + 1)
    shortest = min(map(len, speeds))
    whole = _correlations(*speeds, lags, 0.6 * shortest)
    # Legs that alternate correlate best half a cycle out. An opening gesture does not.
    opening = [
        speed[: _exercise_start(rows)] for speed, rows in zip(speeds, (first, second), strict=True)
    ]
    if (shortest := min(map(len, opening))) >= _SHORTEST_OPENING_S * RATE_HZ:
        fewest = max(0.6 * shortest, _SHORTEST_OPENING_S * RATE_HZ)
        whole = (whole + _correlations(opening[0], opening[1], lags, fewest)) / 2
    best = int(np.argmax(whole))
    best = best if whole[best] > whole[len(lags) // 2] + _LEAST_GAIN else len(lags) // 2
    return float(whole[best]), int(lags[best])


def _exercise_start(rows: Floats) -> int:
    repetitions = find_repetitions(rows, RATE_HZ)
    return round(repetitions[0, 0] * RATE_HZ) if len(repetitions) else 0


def _correlations(first: Floats, second: Floats, lags: np.ndarray, fewest: float) -> Floats:
    """Pearson's r over the overlap at each lag; 0 where the overlap is shorter than `fewest`."""
    at = (lags + len(second) - 1).clip(0, len(first) + len(second) - 2)

    def total(first_power: int, second_power: int) -> Floats:
        return np.asarray(
            signal.correlate(first**first_power, second**second_power, method="fft")[at]
        )

    overlap = np.maximum(total(0, 0), 1)
    sums = total(1, 0), total(0, 1)
    spread = (total(2, 0) - sums[0] ** 2 / overlap) * (total(0, 2) - sums[1] ** 2 / overlap)
    shared = total(1, 1) - sums[0] * sums[1] / overlap
    return np.asarray(np.where(overlap >= fewest, shared / np.sqrt(np.maximum(spread, 1e-3)), 0))
