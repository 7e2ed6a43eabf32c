"""Means, shares and their errors, for a simple sample or under a survey's design.

Errors come from Taylor linearisation, with primary sampling units (PSUs) taken as drawn with
replacement within strata. A subgroup is a domain: its `rows` of the whole sample, whose other
PSUs still count, with totals of zero.

Neither SciPy nor statsmodels estimates errors under strata and PSUs. statsmodels has the simpler
parts, but importing them takes most of a second, which a cohort without groups does not
otherwise pay. `DescrStatsW` also takes weights for frequencies, and its quantiles miss the exact
ties of large weights. NumPy's weighted quantiles do not average at a tie.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaincinv, stdtrit

from actinorm.core.arrays import Flags, Floats
from actinorm.norms.fitting.survey_weights import effective_size, variance_by_psus

Indices = NDArray[np.intp]
_UPPER_TAIL = 0.975


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """`columns` names those of weight, stratum and psu that were given.

    `weight` and `psu` have a value for each person. Someone whose place in the design is unknown
    has a weight of 0 and the PSU -1.
    """

    columns: tuple[str, ...]
    weight: Floats
    psu: Indices
    stratum_of_psu: Indices

    @property
    def psus_by_stratum(self) -> Indices:
        return np.bincount(self.stratum_of_psu)


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and 95% confidence interval, NaN where there is none."""

    value: float = math.nan
    se: float = math.nan
    low: float = math.nan
    high: float = math.nan


def design_of(people: pd.DataFrame) -> Design:
    """PSUs are numbered within strata. Without `psu`, each person is a PSU."""
    given = people[[name for name in ("weight", "stratum", "psu") if name in people]].astype(object)
    given = given.mask(given == "").dropna(axis="columns", how="all")
    placed = given.drop(columns="weight", errors="ignore").notna().all(axis="columns").to_numpy()
    weight = np.ones(len(people))
    if "weight" in given:
        weight = pd.to_numeric(given["weight"]).to_numpy(dtype=np.float64, na_value=np.nan)
    weight = np.where(placed & np.isfinite(weight) & (weight > 0), weight, 0.0)
    if "psu" not in given:
        placed = weight > 0
    strata, units = np.zeros(placed.sum(), dtype=np.intp), np.arange(placed.sum())
    if "stratum" in given:
        strata = pd.factorize(given["stratum"][placed])[0]
    if "psu" in given:
        units = pd.factorize(given["psu"][placed])[0]
    psu = np.full(len(people), -1, dtype=np.intp)
    _, first, psu[placed] = np.unique(
        strata.astype(np.int64) * len(people) + units, return_index=True, return_inverse=True
    )
    return Design(
        columns=tuple(given.columns), weight=weight, psu=psu, stratum_of_psu=strata[first]
    )


def variance(design: Design, rows: Indices, influence: Floats) -> float:
    """The variance of an estimate whose error is, to first order, the sum of `influence`."""
    return float(
        variance_by_psus(influence[np.newaxis], design.psu[rows], design.stratum_of_psu)[0]
    )


def psus_of(design: Design, rows: Indices) -> Indices:
    return np.flatnonzero(np.bincount(design.psu[rows]))


def degrees_of_freedom(design: Design, rows: Indices) -> int:
    """The number of PSUs that hold any of these people, minus the number of strata that do."""
    psus = psus_of(design, rows)
    return len(psus) - int(np.count_nonzero(np.bincount(design.stratum_of_psu[psus])))


def with_interval(value: float, se: float, freedom: float) -> Estimate:
    margin = se * float(stdtrit(freedom, _UPPER_TAIL))
    return Estimate(value, se, value - margin, value + margin)


def mean(design: Design, rows: Indices, values: Floats) -> Estimate:
    """The weighted mean of `values`, one for each of `rows`, with Student's interval."""
    if not len(rows):
        return Estimate()
    shares = design.weight[rows] / design.weight[rows].sum()
    centre = float(np.sum(shares * values)) if np.ptp(values) else float(values[0])
    if (freedom := degrees_of_freedom(design, rows)) < 1:
        return Estimate(centre)
    if not design.columns:
        return with_interval(centre, float(values.std(ddof=1)) / math.sqrt(len(rows)), freedom)
    se = math.sqrt(variance(design, rows, shares * (values - centre)))
    return with_interval(centre, se, freedom)


def percent(design: Design, rows: Indices, chosen: Flags) -> Estimate:
    """The weighted share of `rows` that is `chosen`, with Clopper and Pearson's interval.

    Under a design the interval is Korn and Graubard's, which uses the effective number of people,
    capped at the real number. Unlike Student's interval, both hold for shares near zero.
    """
    if not len(rows):
        return Estimate()
    found = mean(design, rows, chosen.astype(np.float64))
    share, people = found.value, float(len(rows))
    if design.columns:
        if math.isnan(found.se):
            return Estimate(100 * share)
        freedom = np.array([people - 1, degrees_of_freedom(design, rows)])
        simple, designed = stdtrit(freedom, _UPPER_TAIL)
        # A share of 0 or 1 has no variance to go by, so only the weights' spread is known.
        effective = effective_size(design.weight[rows])
        if found.se > 0:
            effective = share * (1 - share) / found.se**2
        people = min(people, float(effective * (simple / designed) ** 2))
    cases = share * people
    low = betaincinv(cases, people - cases + 1, 1 - _UPPER_TAIL) if share > 0 else 0
    high = betaincinv(cases + 1, people - cases, _UPPER_TAIL) if share < 1 else 1
    return Estimate(100 * share, 100 * found.se, 100 * float(low), 100 * float(high))


def standard_deviation(values: Floats, weight: Floats) -> float:
    """With equal weights, the usual one with divisor n - 1."""
    if (people := len(values)) < 2:
        return math.nan
    if not np.ptp(values):
        return 0.0
    squares = (values - np.average(values, weights=weight)) ** 2
    return math.sqrt(np.average(squares, weights=weight) * people / (people - 1))
