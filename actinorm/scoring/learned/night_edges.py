"""Moves the start and the end of a night to where people say that they lie.

A conditional logit gives each minute near an edge a chance of being the true edge. The end of a
night is handled as its start, with time reversed, and has weights of its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.runs import Span, long_runs
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.rest_intervals import SHORTEST_MAIN_MIN
from actinorm.scoring.rest_or_non_wear import Movement

_REACH_MIN = 200
_COMMON_NIGHT_MIN, _NIGHT_SD_MIN = 480, 120
# No edge moves across a gap this long.
_LONG_GAP_MIN = 60
# From this share of the typical active minute, a minute is brisk.
_BRISK_FROM = 0.7
# Each signal's value in a missing minute, and its windows in minutes from the candidate.
_SIGNALS = {
    "level": (0.7, (-90, -30, -10, -3, 0, 3, 10, 30, 90)),
    "brisk": (0.4, (-30, -10, 0, 10, 30, 90)),
    "moving": (0.8, (-10, 0, 10, 30)),
}
_PADDING_MIN = 90
# What an edge is worth at each distance from the truth: mostly for being within an hour of it.
_DISTANCE_MIN = np.abs(np.arange(-90, 91))
_WORTH = (np.exp(-_DISTANCE_MIN / 8) + 6 / (1 + np.exp((_DISTANCE_MIN - 55) / 5))) / 7
# An edge stays where the threshold put it, unless moving it gains this much.
_LEAST_GAIN = 0.05


@dataclass(frozen=True, eq=False)
class Candidates:
    """The minutes that a start may move to, and each feature's value at those minutes."""

    minutes: NDArray[np.intp]
    features: dict[str, Floats]


class OneWay:
    """A recording's movement with time running one way, so that every edge is a start."""

    def __init__(self, movement: Movement, nights: Sequence[Span], *, backwards: bool) -> None:
        self._length, self._backwards = len(movement.size), backwards
        order = slice(None, None, -1 if backwards else 1)
        self.nights = [
            (self.turned(stop), self.turned(start)) if backwards else (start, stop)
            for start, stop in nights
        ]
        size, present = movement.size[order], movement.present[order]
        self._moving: Flags = movement.moving[order]
        self._barrier = movement.off[order] | long_runs(~present, _LONG_GAP_MIN)
        values = {
            "level": np.log1p(size / 0.03) / 3.5,
            "brisk": size > _BRISK_FROM,
            "moving": self._moving,
        }
        self._sums = {}
        for name, (if_missing, _) in _SIGNALS.items():
            signal = np.where(present, values[name], if_missing)
            padded = np.pad(signal, _PADDING_MIN, constant_values=signal.mean())
            self._sums[name] = np.append(0, np.cumsum(padded))

    def turned(self, edge: int) -> int:
        """From a position in the recording to one in this direction, or back."""
        return self._length - edge if self._backwards else edge

    def candidates(self, night: Span) -> Candidates:
        start, stop = night
        first = max(start - _REACH_MIN, 0)
        if len(barriers := np.flatnonzero(self._barrier[first:start])):
            first += int(barriers[-1]) + 1
        minutes = np.arange(first, min(start + _REACH_MIN, stop - SHORTEST_MAIN_MIN) + 1)
        features = {}
        for name, (_, bounds) in _SIGNALS.items():
            sums, at = self._sums[name], minutes + _PADDING_MIN
            for begin, end in pairwise(bounds):
                features[f"{name} {begin} to {end}"] = (sums[at + end] - sums[at + begin]) / (
                    end - begin
                )
            features[f"{name} passed over"] = (sums[at] - sums[start + _PADDING_MIN]) / 60
        away_min = np.abs(minutes - start)
        others = np.array([other for other, _ in self.nights if abs(other - start) > DAY_MIN / 2])
        apart_min = (minutes[:, np.newaxis] - others + DAY_MIN / 2) % DAY_MIN - DAY_MIN / 2
        alike = np.exp(-0.5 * (apart_min / 60) ** 2).sum(axis=1) / max(len(others), 1)
        features |= {
            "hours inward": (minutes - start) / 60,
            "hours moved": away_min / 60,
            "very near": np.exp(-away_min / 6),
            "near": np.exp(-away_min / 30),
            "unusual length": ((stop - minutes - _COMMON_NIGHT_MIN) / _NIGHT_SD_MIN) ** 2,
            "like other nights": np.log(0.05 + alike),
        }
        return Candidates(minutes, features)

    def best_start(self, night: Span, weights: Mapping[str, float]) -> int:
        """A night that the recording's edge or a gap cuts short keeps that start."""
        start = night[0]
        if start == 0 or self._barrier[start - 1]:
            return start
        found = self.candidates(night)
        scores = sum(weight * found.features[name] for name, weight in weights.items())
        # Expectations about length and habit must not put an edge in the middle of still sleep.
        moving = np.convolve(self._moving, np.ones(7), "same")[found.minutes]
        scores = np.where((moving >= 2) | (np.abs(found.minutes - start) <= 10), scores, -np.inf)
        chances = np.exp(scores - scores.max())
        worth = np.convolve(chances / chances.sum(), _WORTH)[90:-90]
        worth[np.isinf(scores)] = 0
        gain = worth.max() - worth[start - found.minutes[0]]
        return int(found.minutes[worth.argmax()]) if gain >= _LEAST_GAIN else start


def with_learned_edges(
    nights: Sequence[Span], movement: Movement, weights: Sequence[Mapping[str, float]]
) -> list[Span]:
    """`weights` are those of starts and of ends. Nights that come to overlap become one."""
    edges = []
    for backwards, of_edge in zip((False, True), weights, strict=True):
        way = OneWay(movement, nights, backwards=backwards)
        edges.append([way.turned(way.best_start(night, of_edge)) for night in way.nights])
    moved: list[Span] = []
    for night, start, stop in zip(nights, *edges, strict=True):
        if stop - start < SHORTEST_MAIN_MIN:
            start, stop = night
        if moved and start <= moved[-1][1]:
            first, last = moved.pop()
            start, stop = min(first, start), max(last, stop)
        moved.append((start, stop))
    return moved
