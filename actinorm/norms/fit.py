"""Centiles by age from a weighted sample."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import boxcox, ndtr, ndtri

from actinorm.errors import InputError
from actinorm.norms.centiles import LIMITS_PERCENT, Centiles
from actinorm.norms.smooth import MEAN, SHARE, SPREAD, smooth
from actinorm.norms.weights import effective_size, weighted_centiles
from actinorm.recording import Floats

PERCENTS = np.array([1, 2, 2.5, 3, 5, 7.5, *range(10, 91, 5), 92.5, 95, 97, 97.5, 98, 99])
METHOD = (
    "Smooth curves in age for the share of zeros and for the centre and spread of the other "
    "values on a Box-Cox scale; weighted centiles of the residuals at neighbouring ages"
)

# The usual 120 people for a 95% reference interval leave 3 beyond each limit.
_FEWEST_BEYOND = 3
_FEWEST_PEOPLE = 100 * _FEWEST_BEYOND / LIMITS_PERCENT[0]
_FEWEST_FOR_A_CURVE = 30
_POWERS = (0, 0.25, 0.5, 0.75, 1)
# Widths of Gaussian kernels on the square root of age: 1 is 6 years at age 9, and 14 at age 49.
_SHAPE_WIDTH = 1.0
_WEIGHT_WIDTH = 0.25
# The variance of |x| for a normal x, relative to its squared mean.
_SPREAD_DISPERSION = np.pi / 2 - 1
_NEARBY_Z = np.linspace(-0.2, 0.2, 21)
_DIGITS = 5


@dataclass(frozen=True)
class _Sample:
    """People in one span of age. `row` indexes `positions`, the square root of each year's middle.

    On that scale childhood, when activity changes fastest, gets more of a curve's freedom.
    """

    positions: Floats
    row: NDArray[np.intp]
    values: Floats
    weights: Floats

    def only(self, kept: NDArray[np.bool_]) -> "_Sample":
        return _Sample(self.positions, self.row[kept], self.values[kept], self.weights[kept])

    def totals(self, values: Floats | float = 1.0) -> Floats:
        return np.bincount(self.row, self.weights * values, len(self.positions)).astype(np.float64)

    def means(self, values: Floats) -> Floats:
        return self.totals(values) / np.maximum(self.totals(), np.finfo(float).tiny)

    def nearness(self, row: int, width: float) -> Floats:
        return np.asarray(np.exp(-0.5 * ((self.positions - self.positions[row]) / width) ** 2))


@dataclass(frozen=True)
class _Curves:
    """Each year's centre and spread on the scale of a Box-Cox power, or untransformed for None."""

    power: float | None
    centre: Floats
    spread: Floats
    residuals: Floats
    log_likelihood: float

    def values_at(self, row: int, residuals: Floats) -> Floats:
        scaled = self.centre[row] + self.spread[row] * residuals
        if self.power is None:
            return np.asarray(scaled)
        if self.power == 0:
            return np.asarray(np.exp(scaled))
        return np.asarray(np.maximum(1 + self.power * scaled, 0) ** (1 / self.power))


def fit_centiles(
    values: Floats,
    ages_years: Floats,
    weights: Floats,
    *,
    first_age_years: int,
    last_age_years: int,
    steps_years: tuple[int, ...] = (),
) -> Centiles:
    """One metric's centiles in one sex, for each completed year of age from first to last.

    As in the LMS method (Cole and Green 1992, Stat Med 11:1305), a centre and a spread are smooth
    in age on a Box-Cox scale. Departures: the residuals' own weighted centiles replace the normal
    curve, and zeros are a separate share, also smooth in age. Each year's centiles come from one
    distribution, so they cannot cross. Nothing is smoothed across an age in `steps_years`.
    People outside the ages asked for still inform the curves.
    """
    if not (np.isfinite(values + ages_years + weights) & (weights > 0) & (ages_years >= 0)).all():
        raise InputError(
            "sample", "a value, age or weight is missing or impossible", "leave such people out"
        )
    years = np.floor(ages_years).astype(np.intp)
    if not len(years) or not years.min() <= first_age_years <= last_age_years <= years.max():
        raise InputError(
            "sample",
            f"it does not span the ages {first_age_years} to {last_age_years}",
            "ask for ages that it holds",
        )
    steps = sorted(step for step in steps_years if first_age_years < step <= last_age_years)
    youngest = max([years.min(), *(step for step in steps_years if step <= first_age_years)])
    end = min([years.max() + 1, *(step for step in steps_years if step > last_age_years)])
    spans = []
    for first, below in pairwise([youngest, *steps, end]):
        inside = (years >= first) & (years < below)
        if not inside.any() or effective_size(weights[inside]) < _FEWEST_PEOPLE:
            raise InputError(
                "sample",
                f"at ages {first} to {below - 1} it amounts to under {_FEWEST_PEOPLE:.0f} people, "
                "too few for 95% limits",
                "add people",
            )
        positions = np.sqrt(np.arange(first, below) + 0.5)
        spans.append(
            _fit_span(_Sample(positions, years[inside] - first, values[inside], weights[inside]))
        )
    asked = slice(first_age_years - youngest, last_age_years + 1 - youngest)
    centiles, zero_percent, people = (
        np.concatenate(part)[asked] for part in zip(*spans, strict=True)
    )
    return Centiles(
        age_edges_years=np.arange(first_age_years, last_age_years + 2.0),
        percents=PERCENTS,
        # Rounding hides the last bits, which differ between linear algebra libraries.
        values=np.char.mod(f"%.{_DIGITS}g", centiles).astype(np.float64),
        zero_percent=zero_percent.round(2),
        effective_people=np.floor(people),
    )


def _fit_span(surveyed: _Sample) -> tuple[Floats, Floats, Floats]:
    sample = _in_effective_people(surveyed)
    signed = bool((sample.values < 0).any())
    zero = (sample.values == 0) & (not signed)
    zero_percent = (100 * _share(sample, zero)).round(2)
    rest = sample.only(~zero)
    curves = None
    if len(rest.values):
        candidates = (_curves(rest, power) for power in ((None,) if signed else _POWERS))
        curves = max(candidates, key=lambda candidate: candidate.log_likelihood)

    centiles = np.zeros((len(sample.positions), len(PERCENTS)))
    people = np.zeros(len(sample.positions))
    for row, zeros in enumerate(zero_percent):
        weights = _neighbours(sample, row)
        people[row] = effective_size(weights)
        above = zeros < PERCENTS
        if curves and above.any():
            among_rest = 100 * (PERCENTS[above] - zeros) / (100 - zeros)
            residuals = _steady_centiles(curves.residuals, weights[~zero], among_rest)
            centiles[row, above] = curves.values_at(row, residuals)
    beyond = np.outer(people, np.minimum(PERCENTS, 100 - PERCENTS) / 100)
    unsupported = (beyond < _FEWEST_BEYOND) & (np.abs(PERCENTS - 50) > 50 - LIMITS_PERCENT[0])
    return np.where(unsupported, np.nan, centiles), zero_percent, people


def _steady_centiles(values: Floats, weights: Floats, percents: Floats) -> Floats:
    """Average over nearby ranks. A tail centile would otherwise jump from person to person."""
    nearby = 100 * ndtr(ndtri(percents / 100)[:, np.newaxis] + _NEARBY_Z)
    return np.asarray(weighted_centiles(values, weights, nearby).mean(axis=1))


def _in_effective_people(sample: _Sample) -> _Sample:
    """Rescale the weights to sum, around each age, to the effective number of people there.

    A survey that oversamples children gives them small weights, though it knows them best.
    """
    near = np.array([sample.nearness(row, _WEIGHT_WIDTH) for row in range(len(sample.positions))])
    scale = (near @ sample.totals())[sample.row] / (near @ sample.totals(sample.weights))[
        sample.row
    ]
    return _Sample(sample.positions, sample.row, sample.values, sample.weights * scale)


def _neighbours(sample: _Sample, row: int) -> Floats:
    """Weights that favour ages near a row's, reaching further while too few support P1 and P99."""
    wanted = 100 * _FEWEST_BEYOND / PERCENTS[0]
    for width in _SHAPE_WIDTH * 1.1 ** np.arange(50):
        weights = sample.weights * sample.nearness(row, width)[sample.row]
        if effective_size(weights) >= wanted:
            break
    return np.asarray(weights)


def _share(sample: _Sample, marked: NDArray[np.bool_]) -> Floats:
    if marked.all() or not marked.any():
        return np.full(len(sample.positions), float(marked.all()))
    # A twentieth of a person either way keeps the logit finite when all zeros are at one end.
    prior = 0.05 / sample.weights.sum()
    observed = (sample.means(marked.astype(np.float64)) + prior) / (1 + 2 * prior)
    return smooth(sample.positions, observed, sample.totals(), SHARE)


def _curves(sample: _Sample, power: float | None) -> _Curves:
    scaled: Floats = sample.values if power is None else np.asarray(boxcox(sample.values, power))
    people = sample.totals()
    centre: Floats = np.full(len(people), np.average(scaled, weights=sample.weights))
    deviation = np.average(np.abs(scaled - centre[0]), weights=sample.weights)
    spread: Floats = np.full(len(people), deviation or 1.0)
    if len(np.unique(scaled)) > 1 and len(scaled) >= _FEWEST_FOR_A_CURVE:
        # Twice, since how far to trust each age's mean depends on the spread around the curve.
        for _ in range(2):
            precision = people / (np.pi / 2 * spread**2)
            centre = smooth(sample.positions, sample.means(scaled), precision, MEAN)
            distances = sample.means(np.abs(scaled - centre[sample.row])).clip(1e-3 * deviation)
            spread = smooth(sample.positions, distances, people / _SPREAD_DISPERSION, SPREAD)
    residuals = (scaled - centre[sample.row]) / spread[sample.row]
    log_density = -np.log(spread[sample.row]) - residuals**2 / np.pi
    if power is not None:
        log_density += (power - 1) * np.log(sample.values)
    return _Curves(power, centre, spread, residuals, float(sample.weights @ log_density))
