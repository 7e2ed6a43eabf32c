"""A metric's distribution at each age, and where a value falls in it."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import OptionError
from actinorm.norms.standard_normal import scores_of, share_below, shares_below

# The central 95%, whose limits have confidence intervals.
LIMITS_PERCENT = (2.5, 97.5)
FLAGS = ("low", "normal", "high")
_NO_FLAG_AND_FLAGS = np.array(["", *FLAGS])
_UNKNOWN = (math.nan, math.nan)


@dataclass(frozen=True, kw_only=True, eq=False)
class Placement:
    """Where values fall among the centiles of one age and sex.

    A value that is `beyond` the outermost centile gets that centile's percentile, as a bound.

    A limit that the sample cannot support is NaN, and a value that might lie past such a limit has
    an empty flag. `lower_ci` and `upper_ci` are the limits' 90% confidence intervals, which are
    known for the central 95% only.
    """

    percentile: Floats
    z: Floats
    beyond: Flags
    lower: float
    upper: float
    flag: NDArray[np.str_]
    lower_ci: tuple[float, float] = _UNKNOWN
    upper_ci: tuple[float, float] = _UNKNOWN


@dataclass(frozen=True, kw_only=True, eq=False)
class Centiles:
    """One metric in one sex. Row i is for ages from edge i up to, and not including, edge i + 1.

    values
        A column for each of `percents`, NaN where the sample supports no such centile.
    zero_percent, ceiling_percent
        The shares at exactly zero, for a metric that cannot be negative, and at `ceiling`.
    effective_people
        The size of an equally weighted sample that would say as much about the tails.
    limit_intervals
        Four columns: the ends of the interval of P2.5, then of P97.5.
    clock_start_h
        For a time of day, centiles run from this hour to 24 h later, so 25 is 01:00.
    """

    age_edges_years: Floats
    percents: Floats
    values: Floats
    zero_percent: Floats
    effective_people: Floats
    limit_intervals: Floats | None = None
    ceiling_percent: Floats | None = None
    ceiling: float = math.nan
    clock_start_h: float = math.nan

    @property
    def pools_ages(self) -> bool:
        return bool((np.diff(self.age_edges_years) > 1).any())

    @cached_property
    def _edges_years(self) -> list[float]:
        """A list is searched faster than a small array."""
        return list(self.age_edges_years.tolist())

    def covers(self, age_years: float) -> bool:
        return bool(self._edges_years[0] <= age_years < self._edges_years[-1])

    def row_at(self, age_years: float) -> int:
        if not self.covers(age_years):
            raise ValueError(f"no centiles for age {age_years}")
        return bisect_right(self._edges_years, age_years) - 1

    def median(self, age_years: float) -> float:
        return float(self.at(age_years, [50])[0])

    def on_axis(self, values: Floats) -> Floats:
        """Shift times of day into the 24 h that the centiles span. Other values are unchanged."""
        if math.isnan(self.clock_start_h):
            return values
        return self.clock_start_h + (values - self.clock_start_h) % 24

    def at(self, age_years: float, percents: ArrayLike) -> Floats:
        """Centiles at one age, interpolated on the normal scale; NaN where unsupported."""
        return _interpolated(*self._knots(self.row_at(age_years)), percents)

    def place(self, values: Floats, age_years: float, central_percent: float = 95) -> Placement:
        """Percentiles of people of one age, interpolated on the normal scale between centiles.

        Tied values get the middle of the ranks they share. The flag comes from the limits and not
        from the percentile, so a value that many people share at a limit is normal. The limits of
        a time of day are hours of the clock, so `lower` may be the larger; `low` is early.
        """
        at_age = centiles_at_age(self, self.row_at(age_years), central_percent)
        values = self.on_axis(np.asarray(values, dtype=np.float64))
        if at_age is None:
            nothing = np.full(values.shape, np.nan)
            return Placement(
                percentile=nothing,
                z=nothing,
                beyond=np.zeros(values.shape, dtype=bool),
                lower=math.nan,
                upper=math.nan,
                flag=np.full(values.shape, ""),
            )
        values = at_age.snapped(values)
        ranks = at_age.mid_ranks(values)
        percentile = np.minimum(np.maximum(ranks, at_age.first_percent), at_age.last_percent)
        normal = (values >= at_age.normal[0]) & (values <= at_age.normal[1])
        code = (values < at_age.limits[0]) + 2 * normal + 3 * (values > at_age.limits[1])
        return Placement(
            percentile=percentile,
            z=scores_of(percentile / 100),
            beyond=(ranks < at_age.first_percent) | (ranks > at_age.last_percent),
            lower=at_age.shown[0],
            upper=at_age.shown[1],
            flag=_NO_FLAG_AND_FLAGS[code],
            lower_ci=(at_age.shown[2], at_age.shown[3]),
            upper_ci=(at_age.shown[4], at_age.shown[5]),
        )

    def percent_outside(self, age_years: float, central_percent: float = 95) -> float:
        """The percentage of the reference's people who would be flagged, or NaN without limits.

        Ties at a limit are not flagged, so they lower the percentage.
        """
        tail = 50 - central_percent / 2
        lower, upper = self.at(age_years, [tail, 100 - tail])
        if math.isnan(lower + upper):
            return math.nan
        row = self.row_at(age_years)
        percents, centiles = self._knots(row)
        at_zero, at_ceiling = self.tied_percents(row)
        below = percents[centiles == lower].min(initial=tail) * (lower != 0 or not at_zero)
        above = 100 - percents[centiles == upper].max(initial=100 - tail)
        if upper == 0 and at_zero:
            above = 100 - at_zero
        if lower == self.ceiling:
            below = 100 - at_ceiling
        return float(below + above * (upper != self.ceiling))

    def tied_percents(self, row: int) -> tuple[float, float]:
        """The shares of people at zero and at the ceiling."""
        at_ceiling = 0 if self.ceiling_percent is None else self.ceiling_percent[row]
        return float(self.zero_percent[row]), float(at_ceiling)

    def _knots(self, row: int) -> tuple[Floats, Floats]:
        """The percents and values to interpolate between.

        These are the stored centiles, and the ranks where the ties at zero and the ceiling end.
        """
        stated = ~np.isnan(self.values[row])
        percents, centiles = self.percents[stated].astype(np.float64), self.values[row, stated]
        at_zero, at_ceiling = self.tied_percents(row)
        for percent, value, side in (
            (at_zero, 0.0, 0),
            (round(100 - at_ceiling, 9), self.ceiling, 1e-9),
        ):
            if len(percents) and percents[0] <= percent < percents[-1]:
                at = int(np.searchsorted(percents, percent + side, side="right"))
                percents = np.concatenate([percents[:at], [percent + side], percents[at:]])
                centiles = np.concatenate([centiles[:at], [value], centiles[at:]])
        return percents, centiles


# Cached, because thousands of metrics have centiles at the same percents.
@lru_cache(maxsize=1_000)
def _scores_of_percents(percents: bytes) -> Floats:
    return scores_of(np.frombuffer(percents) / 100)


def _interpolated(known: Floats, centiles: Floats, percents: ArrayLike) -> Floats:
    wanted = np.asarray(percents, dtype=np.float64).round(9)
    if not len(known):
        return np.full(wanted.shape, np.nan)
    # In one call, so that equal percents get scores that are equal to the last bit.
    scores = _scores_of_percents(known.tobytes() + wanted.tobytes())
    found = np.interp(scores[len(known) :], scores[: len(known)], centiles, np.nan, np.nan)
    return np.asarray(found).reshape(wanted.shape)


@dataclass(frozen=True, kw_only=True, eq=False, slots=True)
class CentilesAtAge:
    """What is needed to place a value at one age.

    `normal` is the range of values that are flagged as normal. `shown` holds the two limits and
    then the ends of their confidence intervals, with times of day as hours of the clock.
    """

    centiles: Floats
    z: Floats
    first_percent: float
    last_percent: float
    # Values that a known share of people have, and the middle of their ranks.
    ties: list[tuple[float, float]]
    limits: tuple[float, float]
    normal: tuple[float, float]
    shown: list[float]

    def snapped(self, values: Floats) -> Floats:
        """Move a value onto a centile that it nearly equals, so that 0.333333 ties with a third."""
        centiles = self.centiles
        nearest = centiles[((centiles[1:] + centiles[:-1]) / 2).searchsorted(values)]
        size = np.abs(nearest)
        tolerance = np.minimum(5e-6 * size, 1e-4 * (centiles[-1] - centiles[0])) + 1e-11 * size
        return np.where(np.abs(values - nearest) <= tolerance, nearest, values)

    def mid_ranks(self, values: Floats) -> Floats:
        """Each value's rank in percent, which is 0 or 100 outside the centiles."""
        # Among equal centiles np.interp takes the last; mirrored, it takes the first.
        last = np.interp(values, self.centiles, self.z, left=-np.inf, right=np.inf)
        first = np.interp(-values, -self.centiles[::-1], self.z[::-1], left=np.inf, right=-np.inf)
        ranks = (50 * (shares_below(first) + shares_below(last))).round(8)
        for value, rank in self.ties:
            ranks = np.where(values == value, rank, ranks)
        return np.asarray(ranks)

    def place_one(self, value: float) -> tuple[float, bool, str]:
        """One value's percentile, whether that is a bound, and its flag, as `place` gives them.

        A person has thousands of descriptors, and NumPy takes five times as long for each.
        """
        centiles, z = self.centiles.tolist(), self.z.tolist()
        above = min(bisect_left(centiles, value), len(centiles) - 1)
        below = max(above - 1, 0)
        nearest = centiles[below if value <= (centiles[below] + centiles[above]) / 2 else above]
        tolerance = min(5e-6 * abs(nearest), 1e-4 * (centiles[-1] - centiles[0]))
        if abs(value - nearest) <= tolerance + 1e-11 * abs(nearest):
            value = nearest
        first, stop = bisect_left(centiles, value), bisect_right(centiles, value)
        if first < stop:
            rank = 50 * (share_below(z[first]) + share_below(z[stop - 1]))
        elif 0 < first < len(centiles):
            part = (value - centiles[first - 1]) / (centiles[first] - centiles[first - 1])
            rank = 100 * share_below(z[first - 1] + part * (z[first] - z[first - 1]))
        else:
            rank = 100.0 * bool(first)
        rank = dict(self.ties).get(value, round(rank, 8))
        percentile = float(min(max(rank, self.first_percent), self.last_percent))
        flag = "normal" if self.normal[0] <= value <= self.normal[1] else ""
        flag = "low" if value < self.limits[0] else "high" if value > self.limits[1] else flag
        return percentile, percentile != rank, flag


# Cached, because a cohort asks for the same few thousand metrics and ages again and again.
@lru_cache(maxsize=16_384)
def centiles_at_age(by_age: Centiles, row: int, central_percent: float) -> CentilesAtAge | None:
    percents, centiles = by_age._knots(row)
    if not len(percents):
        return None
    at_zero, at_ceiling = by_age.tied_percents(row)
    ties = [(0.0, at_zero / 2)] if at_zero and centiles[0] == 0 else []
    ties += (
        [(by_age.ceiling, 100 - at_ceiling / 2)]
        if at_ceiling and centiles[-1] == by_age.ceiling
        else []
    )
    limits = (50 - central_percent / 2, 50 + central_percent / 2)
    lower, upper = _interpolated(percents, centiles, limits).tolist()
    shown = [lower, upper, *_UNKNOWN, *_UNKNOWN]
    if by_age.limit_intervals is not None and limits == LIMITS_PERCENT:
        shown[2:] = by_age.limit_intervals[row].tolist()
    if not math.isnan(by_age.clock_start_h):
        shown = (np.array(shown) % 24).round(9).tolist()
    return CentilesAtAge(
        centiles=centiles,
        z=_scores_of_percents(percents.tobytes()),
        first_percent=percents[0],
        last_percent=percents[-1],
        ties=ties,
        limits=(lower, upper),
        # An unsupported limit lies somewhere past the last centile, so up to there is normal.
        normal=(
            centiles[0] if math.isnan(lower) else lower,
            centiles[-1] if math.isnan(upper) else upper,
        ),
        shown=shown,
    )


def check_central(central_percent: float) -> None:
    if not isinstance(central_percent, Real) or not 50 <= central_percent < 100:
        raise OptionError(
            "central_percent",
            f"{central_percent} is out of range",
            "give a percentage from 50 to 99",
        )


def is_pooled(centiles: Centiles) -> bool:
    """Whether every age has the same centiles."""
    first = np.broadcast_to(centiles.values[0], centiles.values.shape)
    return np.array_equal(centiles.values, first, equal_nan=True)


def are_same(one: Centiles, other: Centiles) -> bool:
    return np.array_equal(one.age_edges_years, other.age_edges_years) and np.array_equal(
        one.values, other.values, equal_nan=True
    )
