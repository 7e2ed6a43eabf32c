"""How much a person's days differ, and what follows for few days, for intervals and for change."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.norms.centiles import Centiles
from actinorm.norms.standard_normal import scores_of, shares_below
from actinorm.norms.z_scale import z_scale

# The normal scores that hold 90% and 95% of a distribution between minus and plus.
INTERVAL_Z, CHANGE_Z = 1.645, 1.96


@dataclass(frozen=True, kw_only=True, eq=False)
class Variation:
    """One metric's variation from day to day, on the z scale of the reference's centiles.

    Each array has a row for each of `ages_years`, and is interpolated between those ages.

    interval_sd_z, change_sd_z
        The SD of one day about the person's usual level. People differ in how much they vary, so
        the tails are heavier than normal. The first SD is set to cover 90%, and the second 95%.
    fewer_days_z
        For 1 day, 2 days and so on, the z-score of each of `percents` among such short recordings.
    """

    ages_years: Floats
    interval_sd_z: Floats
    change_sd_z: Floats
    percents: Floats
    fewer_days_z: Floats

    def __post_init__(self) -> None:
        ages, spreads = self.ages_years, np.array([self.interval_sd_z, self.change_sd_z])
        if (
            spreads.shape != (2, len(ages))
            or self.fewer_days_z.shape[::2] != (len(ages), len(self.percents))
            or not (np.diff(ages, prepend=-1) > 0).all()
            or not ((spreads > 0) & (spreads < 100)).all()
            or not (np.diff(self.percents, prepend=0, append=100) > 0).all()
            or not (np.diff(self.fewer_days_z, prepend=-100, append=100) >= 0).all()
        ):
            raise ValueError("the variation from day to day is impossible")

    def usual_level_z(self, z: float, age_years: float, days: int) -> tuple[float, float]:
        """The 90% interval of the level that these days are a sample of."""
        margin = INTERVAL_Z * _interval_sd_z(self, age_years) / math.sqrt(days)
        return z - margin, z + margin

    def variance_z(self, age_years: float, days: int) -> float:
        """What a recording of so many days adds to the variance of a change."""
        return float(np.interp(age_years, self.ages_years, self.change_sd_z)) ** 2 / days

    def allows_for(self, days: float) -> bool:
        """Whether so few days have centiles of their own."""
        return 1 <= days <= self.fewer_days_z.shape[1]

    def centiles_z(self, age_years: float, days: int) -> Floats:
        by_age = self.fewer_days_z[:, days - 1]
        place = float(np.interp(age_years, self.ages_years, np.arange(len(by_age))))
        younger, older = by_age[math.floor(place)], by_age[math.ceil(place)]
        return np.asarray(younger + place % 1 * (older - younger))


@lru_cache(maxsize=8192)
def _interval_sd_z(variation: Variation, age_years: float) -> float:
    return float(np.interp(age_years, variation.ages_years, variation.interval_sd_z))


@dataclass(frozen=True, kw_only=True, eq=False)
class DayToDay:
    """A reference's variation, for each metric that has evidence. `source` says whose days."""

    source: str
    by_metric: Mapping[str, Variation]


def for_fewer_days(
    centiles: Centiles, variation: Variation, days: int, age_years: float | None = None
) -> Centiles:
    """The centiles of recordings of so few days: at one age, or else at every age."""
    rows = range(len(centiles.values))
    if age_years is not None:
        rows = range(centiles.row_at(age_years), centiles.row_at(age_years) + 1)
    return _for_fewer_days(centiles, variation, days, rows)


@lru_cache(maxsize=8192)
def _for_fewer_days(centiles: Centiles, variation: Variation, days: int, rows: range) -> Centiles:
    percents, edges = variation.percents, centiles.age_edges_years[rows.start : rows.stop + 1]
    values = np.full((len(rows), len(percents)), np.nan)
    zero_percent, ceiling_percent = np.zeros((2, len(rows)))
    for place, row in enumerate(rows):
        if (scale := z_scale(centiles, edges[place])) is None:
            continue
        z = variation.centiles_z((edges[place] + edges[place + 1] - 1) / 2, days)
        # A sample too small for a centile of whole recordings is too small for that of short ones.
        first, last = scale.at_age.first_percent, scale.at_age.last_percent
        values[place] = np.where((first <= percents) & (percents <= last), scale.values(z), np.nan)
        at_zero, at_ceiling = centiles.tied_percents(row)
        zero_percent[place] = _tied_share(values[place] == 0, percents, z, at_zero)
        on_ceiling = values[place, ::-1] == centiles.ceiling
        ceiling_percent[place] = _tied_share(on_ceiling, 100 - percents[::-1], -z[::-1], at_ceiling)
    return Centiles(
        age_edges_years=edges,
        percents=percents,
        values=values,
        zero_percent=zero_percent,
        effective_people=centiles.effective_people[rows.start : rows.stop],
        ceiling_percent=ceiling_percent,
        ceiling=centiles.ceiling,
        clock_start_h=centiles.clock_start_h,
    )


def _tied_share(tied: Flags, percents: Floats, z: Floats, of_whole_percent: float) -> float:
    """The percentage of short recordings at a bound, which the first few centiles may sit on."""
    if not tied.any():
        return 0
    least = float(percents[tied].max())
    if not 0 < of_whole_percent < 100:
        return least
    bound_z = scores_of(np.array([of_whole_percent / 100]))
    share = 100 * float(shares_below(np.interp(bound_z, z, scores_of(percents / 100)))[0])
    return max(round(share, 2), least)
