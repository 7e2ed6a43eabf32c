"""Survey weights, and the variance that a survey's design brings.

Neither SciPy nor statsmodels has a variance for clusters that were drawn within strata.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError


def effective_size(weights: Floats) -> float:
    """Kish's effective sample size: how many equally weighted people would be as informative."""
    return float(weights.sum() ** 2 / (weights @ weights))


def reweight(weights: Floats, responded: Flags, cells: NDArray[np.intp]) -> Floats:
    """Hand the weight of those without data to those with data in the same numbered cell."""
    everyone = np.bincount(cells, weights)[cells]
    responders = np.bincount(cells, weights * responded)[cells]
    if not responders.all():
        raise InputError(
            "weights", "in one cell nobody gave valid data", "merge that cell with another"
        )
    return np.asarray(weights * responded * everyone / responders)


def variance_by_psus(
    influence: Floats, psu: NDArray[np.intp], stratum_of_psu: NDArray[np.intp]
) -> Floats:
    """The variance of each row's sum over people, if whole PSUs were drawn again in their strata.

    A PSU is a primary sampling unit. One that is alone in its stratum is compared with the mean of
    all PSUs, which overstates the variance.
    """
    totals = np.array([np.bincount(psu, row, len(stratum_of_psu)) for row in influence])
    units = np.bincount(stratum_of_psu)
    means = np.array([np.bincount(stratum_of_psu, row) for row in totals]) / units
    centres = np.where(units > 1, means, totals.mean(axis=1, keepdims=True))
    apart = totals - centres[:, stratum_of_psu]
    return np.asarray(apart**2 @ (units / np.maximum(units - 1, 1))[stratum_of_psu])


def quantiles(values: Floats, weight: Floats, percents: ArrayLike) -> Floats:
    """The first value at which the weight reaches each percent; midway where it does so exactly."""
    wanted = np.asarray(percents, dtype=np.float64) / 100
    if not len(values):
        return np.full(wanted.shape, np.nan)
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weight[order]) / weight.sum()
    either_side = np.searchsorted(reached, [wanted - 1e-10, wanted + 1e-10])
    return np.asarray(values[order[either_side.clip(max=len(values) - 1)]].mean(axis=0))
