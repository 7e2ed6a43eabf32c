"""A metric's distribution at each age, and where a value falls in it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from actinorm.recording import Floats

# The central 95%, whose limits have confidence intervals.
LIMITS_PERCENT = (2.5, 97.5)
FLAGS = ("low", "normal", "high")
_UNKNOWN = (math.nan, math.nan)


@dataclass(frozen=True, kw_only=True, eq=False)
class Placement:
    """Where values fall. One `beyond` the outermost centile gets that centile, as a bound.

    A limit that the sample cannot support is NaN, and a value that might lie past it has an empty
    flag. `lower_ci` and `upper_ci` are 90% confidence intervals, known for the central 95% only.
    """

    percentile: Floats
    z: Floats
    beyond: NDArray[np.bool_]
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

    def covers(self, age_years: float) -> bool:
        return bool(self.age_edges_years[0] <= age_years < self.age_edges_years[-1])

    def row_at(self, age_years: float) -> int:
        if not self.covers(age_years):
            raise ValueError(f"no centiles for age {age_years}")
        return int(np.searchsorted(self.age_edges_years, age_years, side="right")) - 1

    def median(self, age_years: float) -> float:
        return float(self.at(age_years, [50])[0])

    def on_axis(self, values: Floats) -> Floats:
        """Values as `at` gives them, which changes only times of day."""
        if math.isnan(self.clock_start_h):
            return values
        return self.clock_start_h + (values - self.clock_start_h) % 24

    def at(self, age_years: float, percents: ArrayLike) -> Floats:
        """Centiles at one age, interpolated on the normal scale; NaN where unsupported."""
        wanted = np.round(np.asarray(percents, dtype=np.float64), 9)
        known, centiles = self._knots(self.row_at(age_years))
        if not len(known):
            return np.full(wanted.shape, np.nan)
        scores = ndtri(wanted / 100)
        return np.asarray(np.interp(scores, ndtri(known / 100), centiles, np.nan, np.nan))

    def place(self, values: Floats, age_years: float, central_percent: float = 95) -> Placement:
        """Percentiles of people of one age, interpolated on the normal scale between centiles.

        Tied values get the middle of the ranks they share. The flag comes from the limits and not
        from the percentile, so a value that many people share at a limit is normal. The limits of
        a time of day are hours of the clock, so `lower` may be the larger; `low` is early.
        """
        row = self.row_at(age_years)
        percents, centiles = self._knots(row)
        values = self.on_axis(np.asarray(values, dtype=np.float64))
        if not len(percents):
            nothing = np.full(values.shape, np.nan)
            return Placement(
                percentile=nothing,
                z=nothing,
                beyond=np.zeros(values.shape, dtype=bool),
                lower=math.nan,
                upper=math.nan,
                flag=np.full(values.shape, ""),
            )
        values = _snapped(values, centiles)
        ranks = _mid_ranks(values, percents, centiles)
        zeros, tops = self._shares(row)
        if zeros and centiles[0] == 0:
            ranks = np.where(values == 0, zeros / 2, ranks)
        if tops and centiles[-1] == self.ceiling:
            ranks = np.where(values == self.ceiling, 100 - tops / 2, ranks)
        percentile = ranks.clip(percents[0], percents[-1])

        limits = (50 - central_percent / 2, 50 + central_percent / 2)
        lower, upper = self.at(age_years, limits)
        # An unsupported limit lies somewhere past the last centile, so up to there is normal.
        normal = (values >= np.fmax(lower, centiles[0])) & (values <= np.fmin(upper, centiles[-1]))
        code = np.select([values < lower, values > upper, normal], [0, 2, 1], 3)
        shown = np.r_[lower, upper, np.full(4, np.nan)]
        if self.limit_intervals is not None and limits == LIMITS_PERCENT:
            shown[2:] = self.limit_intervals[row]
        if not math.isnan(self.clock_start_h):
            shown = (shown % 24).round(9)
        return Placement(
            percentile=percentile,
            z=ndtri(percentile / 100),
            beyond=(ranks < percents[0]) | (ranks > percents[-1]),
            lower=float(shown[0]),
            upper=float(shown[1]),
            flag=np.array([*FLAGS, ""])[code],
            lower_ci=(float(shown[2]), float(shown[3])),
            upper_ci=(float(shown[4]), float(shown[5])),
        )

    def percent_outside(self, age_years: float, central_percent: float = 95) -> float:
        """The share that is flagged, which a tie at a limit lowers; NaN without limits."""
        tail = 50 - central_percent / 2
        lower, upper = self.at(age_years, [tail, 100 - tail])
        if math.isnan(lower + upper):
            return math.nan
        row = self.row_at(age_years)
        percents, centiles = self._knots(row)
        zeros, tops = self._shares(row)
        below = percents[centiles == lower].min(initial=tail) * (lower != 0 or not zeros)
        above = 100 - percents[centiles == upper].max(initial=100 - tail)
        if upper == 0 and zeros:
            above = 100 - zeros
        if lower == self.ceiling:
            below = 100 - tops
        return float(below + above * (upper != self.ceiling))

    def _shares(self, row: int) -> tuple[float, float]:
        tops = 0 if self.ceiling_percent is None else self.ceiling_percent[row]
        return float(self.zero_percent[row]), float(tops)

    def _knots(self, row: int) -> tuple[Floats, Floats]:
        """The stated centiles, and where the ties at the bounds end, which is seldom at one."""
        stated = ~np.isnan(self.values[row])
        percents, centiles = self.percents[stated], self.values[row, stated]
        zeros, tops = self._shares(row)
        for percent, value, side in ((zeros, 0.0, 0), (round(100 - tops, 9), self.ceiling, 1e-9)):
            if len(percents) and percents[0] <= percent < percents[-1]:
                at = int(np.searchsorted(percents, percent + side, side="right"))
                percents = np.insert(percents, at, percent + side)
                centiles = np.insert(centiles, at, value)
        return percents, centiles


def _snapped(values: Floats, centiles: Floats) -> Floats:
    """A third written as 0.333333 still ties with the thirds in the reference."""
    nearest = centiles[np.searchsorted((centiles[1:] + centiles[:-1]) / 2, values)]
    size = np.abs(nearest)
    tolerance = np.minimum(5e-6 * size, 1e-4 * (centiles[-1] - centiles[0])) + 1e-11 * size
    return np.where(np.abs(values - nearest) <= tolerance, nearest, values)


def _mid_ranks(values: Floats, percents: Floats, centiles: Floats) -> Floats:
    """In percent; 0 or 100 outside the centiles."""
    z = ndtri(percents / 100)
    # Among equal centiles np.interp takes the last; mirrored, it takes the first.
    last = np.interp(values, centiles, z, left=-np.inf, right=np.inf)
    first = np.interp(-values, -centiles[::-1], z[::-1], left=np.inf, right=-np.inf)
    return np.asarray(np.round(50 * (ndtr(first) + ndtr(last)), 8))
