"""Percentiles for a table of measures that the user already has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError, MismatchError, OptionError
from actinorm.core.notices import Notice, about, with_notices
from actinorm.core.person import SEXES
from actinorm.io.tables.people import UNKNOWN_SEX, SexCodes, TableOrPath, tidy_name
from actinorm.measures.dictionary import ACTIVITY_INDEX, counted_by
from actinorm.measures.ggir.metrics import ENMO_UNIT
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.metrics import METRICS, MIMS, STEPS
from actinorm.norms.activity_index import index_values
from actinorm.norms.centiles import FLAGS
from actinorm.norms.measures_table import (
    MeasuresTable,
    metric_names,
    possible_values,
    read_measures_table,
)
from actinorm.norms.reference import Reference, caution_warnings
from actinorm.norms.variation import Variation

NO_FLAG = -1
# A sex, an age in completed years, and the positions in the table of everyone who has both.
_Group = tuple[int, float, NDArray[np.intp]]
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Scores:
    """One metric's result for each person in a table. `flag` indexes FLAGS, or is NO_FLAG.

    `expected_percent` is the share of the reference's people who lie outside that person's limits.
    `bounds` counts the values that lie beyond the outermost centiles.
    """

    metric: str
    percentile: Floats
    z: Floats
    flag: NDArray[np.int8]
    expected_percent: Floats
    bounds: int


def percentiles_table(
    table: TableOrPath,
    reference: Reference,
    metrics: str | Sequence[str] | None,
    sex_codes: SexCodes,
    central_percent: float,
) -> pd.DataFrame:
    """The table that `percentiles` returns, with its notices."""
    measures, by_metric, notices = score_table(
        table,
        reference,
        metrics,
        sex_codes,
        central_percent,
        summarize=_result_columns,
        with_index=metrics is None,
    )
    columns: dict[str, object] = {}
    if isinstance(table, pd.DataFrame):
        if ids := [name for name in table if tidy_name(str(name)) == "id"]:
            columns["id"] = table[ids[0]].array
    elif measures.people.ids is not None:
        columns["id"] = measures.people.ids.to_pandas().array
    for of_metric in by_metric:
        columns |= of_metric
    result = pd.DataFrame(columns, index=table.index if isinstance(table, pd.DataFrame) else None)
    return with_notices(result, about(measures.people.source, notices))


def _result_columns(scores: Scores) -> dict[str, object]:
    return {
        f"{scores.metric}_percentile": scores.percentile.round(2),
        f"{scores.metric}_z": scores.z.round(3) + 0.0,
        f"{scores.metric}_flag": pd.Categorical.from_codes(scores.flag, pd.Index(FLAGS)),
    }


def score_table(
    table: TableOrPath,
    reference: Reference,
    metrics: str | Sequence[str] | None,
    sex_codes: SexCodes,
    central_percent: float,
    *,
    summarize: Callable[[Scores], _Result],
    only_included: bool = False,
    with_index: bool = False,
) -> tuple[MeasuresTable, list[_Result], list[Notice]]:
    """The table as read, what `summarize` makes of each metric's scores, and the notices.

    The scores are made and summarized one metric at a time, to save memory on a long table.
    `only_included` leaves out the people whom a cohort's table marks as excluded, and takes one
    visit of each. `with_index` adds the activity index, if all of its parts are scored.
    """
    measures, used, names = _read(table, reference, metrics, sex_codes, only_included)
    people, name = measures.people, reference.about.name
    notices = [*people.notices, *_protocol_notices(measures, used, reference, names)]
    groups, results, parts = _groups(measures), [], {}
    uncovered, bounds, missing = np.zeros(people.rows, dtype=bool), 0, 0
    for metric in names:
        column = people.numbers[metric]
        values, doubts = possible_values(
            metric, column if used.all() else np.where(used, column, np.nan)
        )
        notices += doubts
        if metric in reference.index_parts:
            parts[metric] = values
        scores = _score(metric, values, _days(measures, metric), groups, reference, central_percent)
        uncovered |= np.isnan(scores.z) & ~np.isnan(values)
        missing += int(np.isnan(values).sum())
        bounds += scores.bounds
        results.append(summarize(scores))
    if with_index and parts and len(parts) == len(reference.index_parts):
        index, days = _index(parts, groups, reference), _days(measures, reference.index_parts[0])
        results.append(
            summarize(_score(ACTIVITY_INDEX, index, days, groups, reference, central_percent))
        )
    notices += _unscored_warnings(measures, uncovered, name)
    if missing:
        notices.append(Notice("scores-values-missing", values=missing))
    if bounds:
        notices.append(Notice("scores-are-bounds", reference=name, values=bounds))
    if not reference.spreads.keys().isdisjoint(names):
        notices.append(Notice("scores-are-distances", reference=name))
    return measures, results, notices


def _read(
    table: TableOrPath,
    reference: Reference,
    metrics: str | Sequence[str] | None,
    sex_codes: SexCodes,
    only_included: bool,
) -> tuple[MeasuresTable, Flags, list[str]]:
    """The table, and which people and metrics to score. A table that does not suit is refused."""
    name, site = reference.about.name, reference.protocol.site
    offered = dict.fromkeys(reference.metrics)
    wanted = metric_names(metrics)
    if lacking := [metric for metric in wanted or () if metric not in offered]:
        raise OptionError(
            "metrics",
            f"{name} has no metric {lacking[0]!r}",
            "choose among the metrics that `actinorm reference show` lists",
        )
    only = {*(wanted or offered), "valid_days", *map(counted_by, wanted or offered)}
    measures = read_measures_table(table, sex_codes=sex_codes, only=only)
    people = measures.people
    used = measures.included() if only_included else np.ones(people.rows, dtype=bool)
    used &= ~measures.later_visits(used) if only_included else True
    table_site = measures.site_of(used)
    if site and table_site not in (None, site):
        raise MismatchError(
            people.source,
            f"the table's people wore the device at the {table_site}, and {name} is for the {site}",
            f"use a reference for the {table_site}",
        )
    names = wanted or [column for column in people.numbers if column in offered]
    if absent := [metric for metric in names or offered if metric not in people.numbers]:
        raise InputError(
            people.source,
            f"the table has no column for a measure of {name}, such as {absent[0]!r}",
            "name the columns as `actinorm reference show` names the metrics",
        )
    _refuse_other_protocol(measures, reference, names)
    return measures, used, names


def _refuse_other_protocol(measures: MeasuresTable, reference: Reference, names: list[str]) -> None:
    """Names such as `sleep_min` are in both protocols. A cohort's table says which made them."""
    units = measures.people.texts.get("count_unit")
    shared = [name for name in names if name in METRICS and name not in MIMS | STEPS]
    if units is not None and shared:
        ggir = ENMO_UNIT in units.unique().to_pylist()
        if ggir != isinstance(reference.protocol, GgirProtocol):
            ours, theirs = ("by GGIR's protocol", "from counts")[:: 1 if ggir else -1]
            raise MismatchError(
                measures.people.source,
                f"the table's {shared[0]} was measured {ours}, and that of "
                f"{reference.about.name} {theirs}",
                "run the cohort with `reference=...`, which measures people as the reference did",
            )


def _protocol_notices(
    measures: MeasuresTable, used: Flags, reference: Reference, names: list[str]
) -> Iterator[Notice]:
    name, needed_days = reference.about.name, reference.protocol.fewest_valid_days
    if not used.all():
        yield Notice("scores-people-excluded", people=np.sum(~used))
    yield Notice("scores-protocol-assumed", reference=name)
    yield from caution_warnings(reference.about)
    fewest_days = np.fmin.reduce([_days(measures, metric) for metric in names])
    if short := np.sum(used & (fewest_days < needed_days)):
        code = "scores-few-days" if all(map(reference.variation, names)) else "scores-days-too-few"
        yield Notice(code, reference=name, rows=short, needed_days=needed_days)


def _days(measures: MeasuresTable, metric: str) -> Floats:
    """The days behind each person's value, or NaN if the table does not say."""
    numbers = measures.people.numbers
    days = numbers.get(counted_by(metric), numbers.get("valid_days"))
    return np.broadcast_to(np.nan, measures.people.rows) if days is None else days


def _index(parts: dict[str, Floats], groups: list[_Group], reference: Reference) -> Floats:
    index = np.full(len(next(iter(parts.values()))), np.nan)
    for sex, age, group in (one for one in groups if one[0] != UNKNOWN_SEX):
        values = {part: one[group] for part, one in parts.items()}
        index[group] = index_values(reference.centiles, values, SEXES[sex], age)
    return index


def _groups(measures: MeasuresTable) -> list[_Group]:
    years = np.nan_to_num(np.floor(measures.age_years), nan=-1).astype(np.int16)
    keys = 4 * years + measures.sex + 1
    order = np.argsort(keys, kind="stable")
    return [
        (int(measures.sex[group[0]]), float(np.floor(measures.age_years[group[0]])), group)
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    ]


def _score(
    metric: str,
    values: Floats,
    days: Floats,
    groups: list[_Group],
    reference: Reference,
    central_percent: float,
) -> Scores:
    percentile, z, expected = (np.full(len(values), np.nan) for _ in range(3))
    flag, bounds = np.full(len(values), NO_FLAG, dtype=np.int8), 0
    spread = reference.spreads.get(metric)
    first, last = reference.about.ages_years or (0, np.inf)
    for sex, age, group, of_days in _by_days(groups, days, reference.variation(metric)):
        if centiles := reference.centiles_for(metric, SEXES[sex], age, of_days):
            placed = centiles.place(values[group], age, central_percent)
            percentile[group], z[group] = placed.percentile, placed.z
            flag[group] = np.select([placed.flag == one for one in FLAGS], [0, 1, 2], NO_FLAG)
            expected[group] = centiles.percent_outside(age, central_percent)
            bounds += int(placed.beyond.sum())
        elif spread and spread.spread and first <= age <= last:
            z[group] = (values[group] - spread.centre) / spread.spread
    return Scores(metric, percentile, z, flag, expected, bounds)


def _by_days(
    groups: list[_Group], days: Floats, variation: Variation | None
) -> Iterator[tuple[int, float, NDArray[np.intp], int]]:
    """The groups of known sex, split by their number of days if those are few; 0 means enough."""
    most_days = variation.fewer_days_z.shape[1] if variation else 0
    few_days = np.where((days >= 1) & (days <= most_days), days, 0).astype(np.int8)
    for sex, age, group in (one for one in groups if one[0] != UNKNOWN_SEX):
        if not few_days[group].any():
            yield sex, age, group, 0
            continue
        for of_days in np.unique(few_days[group]).tolist():
            yield sex, age, group[few_days[group] == of_days], of_days


def _unscored_warnings(measures: MeasuresTable, uncovered: Flags, name: str) -> Iterator[Notice]:
    """Each person who lacks a result is counted once, under the first cause."""
    no_sex = measures.sex == UNKNOWN_SEX
    no_age = np.isnan(measures.age_years) & ~no_sex
    if count := no_sex.sum():
        yield Notice("scores-sex-unknown", rows=count)
    if count := no_age.sum():
        yield Notice("scores-age-unknown", rows=count)
    if count := (uncovered & ~no_sex & ~no_age).sum():
        yield Notice("scores-not-covered", reference=name, rows=count)
