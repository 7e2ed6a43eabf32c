"""People's activity index, and the variation from day to day, from their own days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.measures.dictionary import ACTIVITY_INDEX
from actinorm.measures.metrics import descriptor_parts
from actinorm.norms.activity_index import index_values
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting import scales
from actinorm.norms.fitting.centiles_by_age import PERCENTS
from actinorm.norms.fitting.survey_weights import quantiles
from actinorm.norms.standard_normal import scores_of
from actinorm.norms.variation import CHANGE_Z, INTERVAL_Z, Variation
from actinorm.norms.z_scale import FURTHEST_Z, unbounded_z

_AGE_EDGES_YEARS = (0, 12, 18, 40, 60, 200)
_FEWEST_PEOPLE = 20
# A band of age needs this many people, and so do centiles that are read from the short recordings.
_MANY_PEOPLE = 300
_MOST_DAYS = 7
_ByKey = Mapping[tuple[str, str], Centiles]
_Person = tuple[str, float, NDArray[np.intp]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Days:
    """Each metric has a row for each person, with their first 7 valid days and then NaN."""

    by_metric: Mapping[str, Floats]
    sexes: NDArray[np.str_]
    ages_years: Floats
    weights: Floats


def packed_days(day_ids: "pd.Series[Any]", values: Floats, ids: Sequence[Any]) -> Floats:
    """A row of `Days` for each of `ids`, from a value and an id for each valid day, in order."""
    row = pd.Index(list(ids)).get_indexer(pd.Index(day_ids))
    place = day_ids.groupby(row).cumcount().to_numpy()
    used = (row >= 0) & (place < _MOST_DAYS)
    packed = np.full((len(ids), _MOST_DAYS), np.nan)
    packed[row[used], place[used]] = values[used]
    return packed


def by_sex_and_age(sexes: NDArray[np.str_], ages_years: Floats) -> list[_Person]:
    """Each sex and completed year, with the positions of its people."""
    years = np.floor(ages_years)
    return [
        (str(sex), float(year), np.flatnonzero((sexes == sex) & (years == year)))
        for sex in np.unique(sexes)
        for year in np.unique(years[sexes == sex])
    ]


def index_of_people(
    centiles: _ByKey, by_part: Mapping[str, Floats], sexes: NDArray[np.str_], ages_years: Floats
) -> Floats:
    """Someone older than the centiles, as a top-coded age is, takes those of the last year."""
    index = np.full(next(iter(by_part.values())).shape, np.nan)
    for sex, year, rows in by_sex_and_age(sexes, ages_years):
        if (first := centiles.get((next(iter(by_part)), sex))) is not None:
            values = {part: one[rows] for part, one in by_part.items()}
            index[rows] = index_values(centiles, values, sex, _within(first, year))
    return index


def fit_variation(
    days: Days,
    centiles: _ByKey,
    index_parts: Sequence[str],
    needed_days: int,
    *,
    usual_days: float | None = None,
) -> dict[str, Variation]:
    """The variation of each metric that has enough people with two days or more.

    The SDs come from the difference between two halves of each person's first week. The centiles of
    short recordings come from every run of consecutive valid days. If the people are few, or are
    not the reference's own, those centiles follow from the SD instead, by a normal law. For people
    who are not its own, give `usual_days`, the mean number of days behind the reference's centiles.
    """
    groups, found = by_sex_and_age(days.sexes, days.ages_years), dict[str, Variation]()
    has_index = bool(index_parts) and set(index_parts) <= days.by_metric.keys()
    for metric in [*days.by_metric, *[ACTIVITY_INDEX] * has_index]:
        parts = index_parts if metric == ACTIVITY_INDEX else [metric]
        known = np.all([~np.isnan(days.by_metric[part]) for part in parts], axis=0)
        subsets, lengths = _subsets(known, needed_days)
        means = {part: _means(part, days.by_metric[part], subsets) for part in parts}
        if metric == ACTIVITY_INDEX:
            means = {metric: index_of_people(centiles, means, days.sexes, days.ages_years)}
        z = _scores(centiles, metric, means[metric], groups, spread_ties=False)
        spread_z = _scores(centiles, metric, means[metric], groups, spread_ties=True)
        fitted = _variation(days, subsets.sum(axis=2), lengths, z, spread_z, usual_days)
        found |= {metric: fitted} if fitted else {}
    return found


def _within(centiles: Centiles, year: float) -> float:
    return float(min(year, centiles.age_edges_years[-1] - 1))


def _subsets(known: Flags, needed_days: int) -> tuple[Flags, NDArray[np.intp]]:
    """For each person, which days each subset takes; and the length of each run, or else 0.

    The first four subsets are the earlier and the later half, and the odd and the even days.
    """
    order, total = np.cumsum(known, axis=1) - 1, known.sum(axis=1, keepdims=True)
    earlier, even = order < total // 2, order % 2 == 0
    subsets, lengths = [earlier, ~earlier, even, ~even], [0] * 4
    for length in range(1, min(needed_days, _MOST_DAYS + 1)):
        for first in range(_MOST_DAYS - length + 1):
            subsets.append((order >= first) & (order < first + length) & (first + length <= total))
            lengths.append(length)
    return np.stack(subsets, axis=1) & known[:, np.newaxis], np.array(lengths)


def _means(metric: str, by_day: Floats, subsets: Flags) -> Floats:
    """What a recording of each subset would give: a descriptor's median, or else the mean."""
    values = np.where(subsets, by_day[:, np.newaxis], np.nan)
    taken = np.where(subsets.any(axis=2), subsets.sum(axis=2), np.nan)
    if scales.is_clock_hour(metric):
        turns = np.nansum(np.exp(2j * np.pi * values / 24), axis=2)
        return np.where(np.isnan(taken), np.nan, np.angle(turns) * 12 / np.pi % 24)
    if not descriptor_parts(metric):
        return np.asarray(np.nansum(values, axis=2) / taken)
    count = subsets.sum(axis=2, keepdims=True)
    middle = np.concatenate([(count - 1) // 2, count // 2], axis=2)
    return np.asarray(np.take_along_axis(np.sort(values), middle, axis=2).mean(axis=2))


def _scores(
    centiles: _ByKey, metric: str, values: Floats, groups: list[_Person], *, spread_ties: bool
) -> Floats:
    """`spread_ties` spreads equal values evenly over the ranks that they share."""
    z = np.full(values.shape, np.nan)
    for sex, year, rows in groups:
        if (of_sex := centiles.get((metric, sex))) is None:
            continue
        age_years = _within(of_sex, year)
        z[rows] = unbounded_z(of_sex, values[rows], age_years)
        if spread_ties and of_sex.covers(age_years):
            places = scales.scattered(rows[:, np.newaxis] * 101 + np.arange(1, values.shape[1] + 1))
            tied_percents = of_sex.tied_percents(of_sex.row_at(age_years))
            for bound, percent, sign in zip(
                (0, of_sex.ceiling), tied_percents, (1, -1), strict=True
            ):
                if percent and (tied := values[rows] == bound).any():
                    spread = sign * scores_of(places * percent / 100).clip(-FURTHEST_Z)
                    z[rows] = np.where(tied, spread, z[rows])
    return z


def _variation(
    days: Days,
    taken: NDArray[np.intp],
    lengths: NDArray[np.intp],
    z: Floats,
    spread_z: Floats,
    usual_days: float | None,
) -> Variation | None:
    apart = _apart(z, taken)
    # An interval is read in percentiles, which stop at the outermost centiles.
    apart_as_read = _apart(z.clip(*scores_of(PERCENTS[[0, -1]] / 100)), taken)
    usable = ~np.isnan(apart.sum(axis=1))
    if usable.sum() < _FEWEST_PEOPLE:
        return None
    ages, interval_sd, change_sd, fewer_days = [], [], [], []
    for band in _bands(days.ages_years, usable):
        weights = days.weights[band]
        [p90] = quantiles(apart_as_read[band].ravel(), weights.repeat(2), [90])
        [p95] = quantiles(apart[band].ravel(), weights.repeat(2), [95])
        ages.append(np.average(days.ages_years[band], weights=weights))
        interval_sd.append(p90 / INTERVAL_Z)
        change_sd.append(p95 / CHANGE_Z)
        observed = usual_days is None and band.sum() >= _MANY_PEOPLE
        typical_days = usual_days or np.average(taken[band, :2].sum(axis=1), weights=weights)
        day_variance = np.average((apart[band] ** 2).mean(axis=1), weights=weights)
        fewer_days.append(
            [
                _observed_z(spread_z[band][:, lengths == length], weights)
                if observed
                else _normal_z(day_variance * max(1 / length - 1 / typical_days, 0))
                for length in range(1, lengths.max() + 1)
            ]
        )
    if min(interval_sd) < 0.001:  # Nearly everyone's halves tie, as at zero.
        return None
    return Variation(
        ages_years=np.round(ages, 1),
        interval_sd_z=np.round(interval_sd, 3),
        change_sd_z=np.round(change_sd, 3),
        percents=PERCENTS,
        fewer_days_z=np.round(fewer_days, 2).reshape(len(ages), lengths.max(), len(PERCENTS)),
    )


def _apart(z: Floats, taken: NDArray[np.intp]) -> Floats:
    """How far each pair of halves differs, scaled to be like one day's distance from the usual."""
    halves = taken[:, :4].clip(1)
    spread = np.sqrt(1 / halves[:, ::2] + 1 / halves[:, 1::2])
    return np.asarray(np.abs(z[:, [0, 2]] - z[:, [1, 3]]) / spread)


def _bands(ages_years: Floats, usable: Flags) -> Iterator[Flags]:
    """Bands of age, of which one with too few people joins the next."""
    edges = [0]
    for edge in _AGE_EDGES_YEARS[1:-1]:
        younger = usable & (ages_years >= edges[-1]) & (ages_years < edge)
        if min(younger.sum(), (usable & (ages_years >= edge)).sum()) >= _MANY_PEOPLE:
            edges.append(edge)
    for first, below in pairwise([*edges, _AGE_EDGES_YEARS[-1]]):
        yield usable & (ages_years >= first) & (ages_years < below)


def _observed_z(z: Floats, weights: Floats) -> Floats:
    """Each person's weight is shared among their runs of days."""
    known = ~np.isnan(z)
    shared = known * (weights / known.sum(axis=1).clip(1))[:, np.newaxis]
    return quantiles(z[known], shared[known], PERCENTS)


def _normal_z(added_variance: float) -> Floats:
    return np.asarray(scores_of(PERCENTS / 100) * np.sqrt(1 + added_variance))
