"""A smooth curve through a mean, a spread or a share that is observed at each age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, xlogy

from actinorm.recording import Floats

# AIC charges 2 for a degree of freedom. Clustered samples are noisier than their size suggests,
# and a curve that wiggles with age misleads more than one that is slightly stiff.
_COST_PER_DEGREE = 4.0
# From nearly a straight line to nearly no smoothing, per unit of information.
_PENALTIES = np.logspace(3, -5, 17)
_MOST_ITERATIONS = 50


@dataclass(frozen=True)
class Family:
    """A generalised linear model. `slope` is that of the mean against its link."""

    link: Callable[[Floats], Floats]
    mean: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    deviance: Callable[[Floats, Floats], Floats]


MEAN = Family(np.asarray, np.asarray, np.ones_like, np.ones_like, lambda y, m: (y - m) ** 2)
SPREAD = Family(np.log, np.exp, np.asarray, np.square, lambda y, m: 2 * (y / m - 1 - np.log(y / m)))
SHARE = Family(
    logit,
    lambda linked: expit(linked.clip(-30, 30)),
    lambda m: m * (1 - m),
    lambda m: m * (1 - m),
    lambda y, m: 2 * (xlogy(y, y / m) + xlogy(1 - y, (1 - y) / (1 - m))),
)


def smooth(positions: Floats, observed: Floats, precision: Floats, family: Family) -> Floats:
    """The fitted mean at each of the rising `positions`, including those whose `precision` is 0.

    This is Whittaker's smoother (a discrete smoothing spline) inside a generalised linear model,
    with its stiffness chosen by a generalised AIC. Only curvature is penalised, so a trend runs
    on to the ends of the range, where a moving average would flatten it.
    """
    overall = np.full(len(positions), np.average(observed, weights=precision))
    if np.count_nonzero(precision) < 3:
        return overall
    observed = np.where(precision > 0, observed, overall)
    roughness = _roughness(positions)
    information = np.sum(precision * family.slope(overall) ** 2 / family.variance(overall))
    best, lowest = overall, np.inf
    fitted = overall
    for penalty in _PENALTIES * information:
        fitted, degrees = _fit(observed, precision, family, penalty * roughness, fitted)
        cost = float(precision @ family.deviance(observed, fitted)) + _COST_PER_DEGREE * degrees
        if cost < lowest:
            best, lowest = fitted, cost
    return best


def _roughness(positions: Floats) -> Floats:
    """The matrix whose quadratic form is the integral of the squared second derivative."""
    steps = np.diff(positions)[:, np.newaxis]
    slopes = np.diff(np.eye(len(positions)), axis=0) / steps
    bends = np.diff(slopes, axis=0) / np.sqrt((steps[1:] + steps[:-1]) / 2)
    return np.asarray(bends.T @ bends)


def _fit(
    observed: Floats, precision: Floats, family: Family, penalty: Floats, fitted: Floats
) -> tuple[Floats, float]:
    """Penalised, iteratively reweighted least squares: the curve and its degrees of freedom."""
    linked = family.link(fitted)
    for _ in range(_MOST_ITERATIONS):
        slope = family.slope(fitted)
        weights = np.diag(precision * slope**2 / family.variance(fitted))
        working = linked + (observed - fitted) / slope
        previous, linked = linked, np.asarray(np.linalg.solve(weights + penalty, weights @ working))
        fitted = family.mean(linked)
        if family is MEAN or np.abs(linked - previous).max() < 1e-5:
            break
    return fitted, float(np.trace(np.linalg.solve(weights + penalty, weights)))
