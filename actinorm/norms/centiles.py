"""A metric's distribution at each age, and where a value falls in it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from actinorm.recording import Floats

# The central 95%, which every row of centiles must reach.
LIMITS_PERCENT = (2.5, 97.5)


@dataclass(frozen=True, kw_only=True, eq=False)
class Placement:
    """Where values fall. One `beyond` the outermost centile gets that centile, as a bound."""

    percentile: Floats
    z: Floats
    beyond: NDArray[np.bool_]
    lower: float
    upper: float
    flag: NDArray[np.str_]


@dataclass(frozen=True, kw_only=True, eq=False)
class Centiles:
    """One metric in one sex. Row i is for ages from edge i up to, and not including, edge i + 1.

    `values` has a column for each of `percents`, NaN where the sample supports no such centile.
    `zero_percent` is the share at exactly zero, for a metric that cannot be negative.
    `effective_people` is the size of a simple random sample that would say as much about the tails.
    """

    age_edges_years: Floats
    percents: Floats
    values: Floats
    zero_percent: Floats
    effective_people: Floats

    def covers(self, age_years: float) -> bool:
        return bool(self.age_edges_years[0] <= age_years < self.age_edges_years[-1])

    def row_at(self, age_years: float) -> int:
        if not self.covers(age_years):
            raise ValueError(f"no centiles for age {age_years}")
        return int(np.searchsorted(self.age_edges_years, age_years, side="right")) - 1

    def median(self, age_years: float) -> float:
        values = self.values[self.row_at(age_years)]
        stated = ~np.isnan(values)
        return float(np.interp(50, self.percents[stated], values[stated]))

    def place(self, values: Floats, age_years: float) -> Placement:
        """Percentiles of people of one age, interpolated on the normal scale between centiles.

        Tied values get the middle of the ranks they share. The flag comes from the limits and not
        from the percentile, so a value that many people share at a limit is normal.
        """
        row = self.row_at(age_years)
        stated = ~np.isnan(self.values[row])
        percents, centiles = self.percents[stated], self.values[row, stated]
        lower, upper = (float(centiles[percents == limit][0]) for limit in LIMITS_PERCENT)
        ranks = _mid_ranks(values, percents, centiles, float(self.zero_percent[row]))
        percentile = ranks.clip(percents[0], percents[-1])
        flag = np.select(
            [values < lower, values > upper, np.isnan(values)], ["low", "high", ""], "normal"
        )
        return Placement(
            percentile=percentile,
            z=ndtri(percentile / 100),
            beyond=(ranks < percents[0]) | (ranks > percents[-1]),
            lower=lower,
            upper=upper,
            flag=flag,
        )


def _mid_ranks(values: Floats, percents: Floats, centiles: Floats, zero_percent: float) -> Floats:
    """In percent; 0 or 100 outside the centiles."""
    common_zero = zero_percent >= percents[0]
    if common_zero:
        # Positive values start where the zeros end, which is seldom at a stored centile.
        above = percents > zero_percent
        centiles = np.r_[0.0, centiles[above]]
        percents = np.r_[min(zero_percent, percents[-1]), percents[above]]
    z = ndtri(percents / 100)
    # Among equal centiles np.interp takes the last; mirrored, it takes the first.
    last = np.interp(values, centiles, z, left=-np.inf, right=np.inf)
    first = np.interp(-values, -centiles[::-1], z[::-1], left=np.inf, right=-np.inf)
    ranks = np.round(50 * (ndtr(first) + ndtr(last)), 10)
    return np.where(common_zero & (values == 0), zero_percent / 2, ranks)
