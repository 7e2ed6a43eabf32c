"""A z-score that goes on past a reference's outermost centiles, and the way back to a value.

A reported percentile stops where the sample does. An index, an interval and a change are sums and
differences of z-scores, which would be wrong if every extreme value had the same score.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.norms.centiles import Centiles, CentilesAtAge, centiles_at_age
from actinorm.norms.standard_normal import score_of, scores_of

# One wild part should not decide an index, nor one wild day a variance.
FURTHEST_Z = 6.0
# A tail takes its slope from this much of the z scale, such as from P1 to P5.
_TAIL_Z = 0.6


@dataclass(frozen=True)
class _Tail:
    """A straight line from the outermost centile, in values that `ZScale` has straightened."""

    value: float
    z: float
    value_per_z: float


@dataclass(frozen=True, eq=False)
class ZScale:
    """One metric at one age. Between the centiles, a z-score is that of the percentile."""

    at_age: CentilesAtAge
    # Tails are straight in the logarithm of values well above this size. Infinity means never.
    logarithmic_from: float
    ceiling: float

    def scores(self, values: Floats, furthest_z: float = FURTHEST_Z) -> Floats:
        """`values` are on the centiles' axis, for a time of day. Ties get their middle rank."""
        values, centiles = self.at_age.snapped(values), self.at_age.centiles
        z = scores_of(self.at_age.mid_ranks(values) / 100)
        for side, beyond in ((0, values < centiles[0]), (-1, values > centiles[-1])):
            if beyond.any():
                tail = self._tails[side]
                further = (self._straightened(values) - tail.value) / tail.value_per_z
                z = np.where(beyond, tail.z + further, z)
        return np.where(np.isnan(values), np.nan, z.clip(-furthest_z, furthest_z))

    def score_one(self, value: float) -> float:
        """What `scores` gives for one value. NumPy takes five times as long within the centiles."""
        percentile, beyond, _ = self.at_age.place_one(value)
        if beyond or math.isnan(value):
            return float(self.scores(np.array([value]))[0])
        return score_of(percentile / 100)

    def values(self, z: Floats) -> Floats:
        centiles, known_z = self.at_age.centiles, self.at_age.z
        values = np.interp(z, known_z, centiles)
        for side, beyond in ((0, z < known_z[0]), (-1, z > known_z[-1])):
            if beyond.any():
                tail = self._tails[side]
                straight = tail.value + (z - tail.z) * tail.value_per_z
                size = self.logarithmic_from
                further = straight if math.isinf(size) else size * np.sinh(straight.clip(-50, 50))
                values = np.where(beyond, further, values)
        floor = -np.inf if math.isinf(self.logarithmic_from) else 0
        return np.asarray(np.fmin(np.maximum(values, floor), self.ceiling))

    def _straightened(self, values: Floats) -> Floats:
        size = self.logarithmic_from
        return values if math.isinf(size) else np.arcsinh(values / size)

    @cached_property
    def _tails(self) -> tuple[_Tail, _Tail]:
        return self._tail(0), self._tail(-1)

    def _tail(self, side: int) -> _Tail:
        order = slice(None, None, 1 if side == 0 else -1)
        straight, z = self._straightened(self.at_age.centiles)[order], self.at_age.z[order]
        differs = straight != straight[0]
        inner = np.flatnonzero(differs & (np.abs(z - z[0]) >= _TAIL_Z))
        if not len(inner) and not len(inner := np.flatnonzero(differs)):
            # Every centile is the same, so any other value is as far out as can be.
            return _Tail(straight[0], z[0], 1e-12)
        return _Tail(straight[0], z[0], (straight[inner[0]] - straight[0]) / (z[inner[0]] - z[0]))


def z_scale(centiles: Centiles, age_years: float) -> ZScale | None:
    """None if there are no centiles at that age."""
    return _z_scale(centiles, centiles.row_at(age_years)) if centiles.covers(age_years) else None


@lru_cache(maxsize=8192)
def _z_scale(centiles: Centiles, row: int) -> ZScale | None:
    if (at_age := centiles_at_age(centiles, row, 95)) is None:
        return None
    first, last = at_age.centiles[[0, -1]]
    is_amount = first >= 0 and math.isnan(centiles.clock_start_h)
    return ZScale(at_age, ((last - first) / 20 or 1) if is_amount else math.inf, centiles.ceiling)


def unbounded_z(
    centiles: Centiles | None, values: Floats, age_years: float, furthest_z: float = FURTHEST_Z
) -> Floats:
    """NaN where the value is missing or the centiles do not cover the age."""
    if centiles is None or (scale := z_scale(centiles, age_years)) is None:
        return np.full(values.shape, np.nan)
    if values.shape == (1,) and furthest_z == FURTHEST_Z:
        return np.array([scale.score_one(float(centiles.on_axis(values)[0]))])
    return scale.scores(centiles.on_axis(values), furthest_z)
