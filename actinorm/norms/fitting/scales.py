"""Transformations that bring a measure nearer to a normal distribution, and its natural bounds."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, ndtr, ndtri

from actinorm.core.arrays import Floats
from actinorm.measures.dictionary import metric_named

# A value that this many people share identifies nobody, so a reference may store it.
FEWEST_SHARING = 3
_POWERS = (0, 0.25, 0.5, 0.75, 1)


@dataclass(frozen=True)
class Scale:
    """The transformed values, the inverse transformation, and the log slope at each value."""

    scaled: Floats
    back: Callable[[Floats], Floats]
    log_slope: Floats | float = 0.0


def is_clock_hour(metric: str) -> bool:
    definition = metric_named(metric)
    return definition is not None and definition.unit == "clock hour"


def natural_ceiling(metric: str, values: Floats) -> float:
    """A measure's highest possible value, or infinity. Unknown measures go by name and range."""
    definition = metric_named(metric)
    unit = definition.unit if definition else ""
    if (
        unit == "%" and metric != "sleep_fragmentation_index"
    ) or metric == "sleep_regularity_index":
        ceiling = 100.0
    elif unit == "min/day":
        ceiling = 1_440.0
    elif unit == "nats" and metric != "sample_entropy":
        ceiling = round(math.log(9), 11)
    elif not definition and re.search(r"percent|pct|%|efficiency", metric) and values.max() > 1:
        ceiling = 100.0
    elif definition and unit not in ("share", "probability", "0 or 1"):
        ceiling = 1.0 if metric.endswith(("_stability", "relative_amplitude", "_r2")) else math.inf
    else:
        ceiling = 1.0 if values.min() >= 0 else math.inf
    return ceiling if values.max() <= ceiling else math.inf


def clock_start_h(hours: Floats, weights: Floats) -> float:
    """The whole hour opposite the mean time of day, from which the 24 hours are laid out."""
    mean_h = np.angle(weights @ np.exp(2j * np.pi * hours / 24)) * 24 / (2 * np.pi)
    return float(round(float(mean_h) - 12) % 24)


def shared_values(values: Floats) -> Floats:
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[counts >= FEWEST_SHARING]


def piles_up(counts: NDArray[np.intp]) -> bool:
    """Whether the first of these counts of distinct values marks a bound, and not a thin tail."""
    return bool(counts[0] >= FEWEST_SHARING and counts[0] > counts[1:2].sum()) or counts[0] >= 10


def scales_for(
    values: Floats, weights: Floats, row: NDArray[np.intp], signed: bool, ceiling: float
) -> list[Scale]:
    """The candidate scales, for values that lie strictly between any zeros and the ceiling."""
    counts = np.unique(values, return_counts=True)[1]
    shares = counts / len(values)
    in_ties = shares[(counts >= FEWEST_SHARING) & (shares >= 0.01)].sum()
    if in_ties >= 0.25 or ((counts >= 5) & (shares >= 0.025)).any():
        return [_ranks(values, weights, row)]
    if signed:
        return [Scale(_winsorized(values), np.asarray)]
    # In units of the median, so that no power overflows or loses digits.
    unit = float(np.median(values))
    logs = _winsorized(np.log(values / unit))
    scales = [
        Scale(
            np.expm1(power * logs) / power if power else logs,
            partial(_from_box_cox, power, unit),
            (power - 1) * logs - np.log(unit),
        )
        for power in _POWERS
    ]
    if math.isfinite(ceiling):
        odds = _winsorized(logit(values / ceiling))
        slope = -np.log(ceiling * expit(odds) * expit(-odds))
        scales.append(Scale(odds, lambda scaled: ceiling * expit(scaled), slope))
    return scales


def _from_box_cox(power: float, unit: float, scaled: Floats) -> Floats:
    if not power:
        return np.asarray(unit * np.exp(scaled))
    return np.asarray(unit * np.maximum(1 + power * scaled, 0) ** (1 / power))


def _winsorized(values: Floats) -> Floats:
    """Clip far outliers, which keep their ranks and can then no longer distort the curves."""
    ordered = np.sort(values)
    low, middle, high = np.percentile(ordered, [10, 50, 90])
    rare = len(values) // 200
    lowest = min(middle - 5 * max(middle - low, (high - low) / 2), ordered[rare])
    highest = max(middle + 5 * max(high - middle, (high - low) / 2), ordered[-1 - rare])
    return np.asarray(values.clip(lowest, highest))


def _ranks(values: Floats, weights: Floats, row: NDArray[np.intp]) -> Scale:
    """Normal scores, with each tie spread evenly over its ranks and over the ages.

    On the way back all of a shared value's ranks give that value, so ties stay ties.
    """
    tiebreak = np.empty(len(values))
    tiebreak[np.lexsort((weights, row, values))] = scattered(np.arange(len(values)))
    order = np.lexsort((tiebreak, values))
    shares = weights[order] / weights.sum()
    scores = np.empty(len(values))
    scores[order] = ndtri((np.cumsum(shares) - shares / 2).clip(1e-9, 1 - 1e-9))

    distinct, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    edges = np.r_[0, np.cumsum(np.bincount(which, weights))] / weights.sum()
    halfway = (distinct[1:] + distinct[:-1]) / 2 if len(distinct) > 1 else distinct
    between = np.r_[halfway[0], halfway, halfway[-1]]
    starts = np.where(counts >= FEWEST_SHARING, distinct, between[: len(distinct)])
    ends = np.where(counts >= FEWEST_SHARING, distinct, between[1 : len(distinct) + 1])

    # New people can fall past the extremes, unless these are bounds: the scale runs on there.
    slope = float(_winsorized(values).std())
    lowest = _end_of_ranks(counts, edges[1])
    highest = -_end_of_ranks(counts[::-1], 1 - edges[-2])

    def back(scaled: Floats) -> Floats:
        rank = ndtr(scaled)
        cell = (np.searchsorted(edges, rank) - 1).clip(0, len(distinct) - 1)
        along = ((rank - edges[cell]) / np.diff(edges).clip(1e-15)[cell]).clip(0, 1)
        inside = starts[cell] + along * (ends - starts)[cell]
        below = distinct[0] + slope * (scaled - lowest).clip(None, 0)
        above = distinct[-1] + slope * (scaled - highest).clip(0)
        return np.asarray(np.select([scaled < lowest, scaled > highest], [below, above], inside))

    return Scale(scores, back)


def _end_of_ranks(counts: NDArray[np.intp], share: float) -> float:
    """The normal score past which a tail leaves the first value, which `share` of people have."""
    if piles_up(counts):
        return -math.inf
    return float(ndtri(share / counts[0] if counts[0] >= FEWEST_SHARING else share))


def scattered(numbers: NDArray[np.intp]) -> Floats:
    """Places from 0 to 1, evenly spread and the same every time: multiples of the golden ratio."""
    return np.asarray(numbers * ((math.sqrt(5) - 1) / 2) % 1)
