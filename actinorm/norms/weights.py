"""Survey weights."""

import numpy as np
from numpy.typing import NDArray

from actinorm.errors import InputError
from actinorm.recording import Floats


def effective_size(weights: Floats) -> float:
    """Kish's: how many equally weighted people would be as informative."""
    return float(weights.sum() ** 2 / (weights @ weights))


def weighted_centiles(values: Floats, weights: Floats, percents: Floats) -> Floats:
    """Each value stands at the middle of its share of the weight; between them, interpolate."""
    order = np.argsort(values, kind="stable")
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return np.asarray(np.interp(percents / 100 * weights.sum(), middles, values[order]))


def reweight(weights: Floats, responded: NDArray[np.bool_], cells: NDArray[np.intp]) -> Floats:
    """Hand the weight of those without data to those with data in the same numbered cell."""
    everyone = np.bincount(cells, weights)[cells]
    responders = np.bincount(cells, weights * responded)[cells]
    if not responders.all():
        raise InputError("weights", "in one cell nobody gave valid data", "merge it with another")
    return np.asarray(weights * responded * everyone / responders)
