"""A user's table of ages, sexes and measures, checked before it is fitted or scored."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.person import site_in
from actinorm.io.stored.cohort_record import read_record
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.people import People, SexCodes, TableOrPath, read_people, tidy_name
from actinorm.io.tables.visits import in_order
from actinorm.measures.dictionary import NAMED, metric_named

_SIGNED = (
    "skewness",
    "sleep_regularity_index",
    "cosinor_mesor",
    "dfa_alpha",
    "intensity_gradient",
    "intensity_intercept",
    "activity_index",
)
_HIGHEST_BY_UNIT = {"share": 1, "probability": 1, "0 or 1": 1, "min/day": 1_500, "clock hour": 24}
_CODES_FOR_MISSING = (-9_999, -999, -99, 999, 9_999, 99_999)


@dataclass(frozen=True)
class MeasuresTable:
    """A table of people that is known to have a column of ages and a column of sexes."""

    people: People
    age_years: Floats
    sex: NDArray[np.int8]
    # The order of the visits, if a cohort's record gives it.
    visit_order: Sequence[str] = ()

    def site_of(self, chosen: Flags) -> str | None:
        """The wear site of the chosen people, if the table has a column that names it."""
        cells = self.people.texts.get("site")
        words = [] if cells is None else pc.unique(cells.filter(chosen)).to_pylist()
        sites = sorted({site for word in words if (site := site_in(word))})
        if len(sites) > 1:
            raise InputError(
                self.people.source,
                f"the table mixes the {sites[0]} and the {sites[1]}",
                "keep only the people of one wear site",
            )
        return sites[0] if sites else None

    def included(self) -> Flags:
        """Everyone, except the people whom a cohort's table marks as excluded."""
        marks = self.people.texts.get("excluded")
        if marks is None or "not_scored" not in self.people.texts:
            return np.ones(self.people.rows, dtype=bool)
        return np.asarray(pc.binary_length(marks).to_numpy() == 0)

    def later_visits(self, usable: Flags) -> Flags:
        """The usable rows of people who also have an earlier usable visit.

        An id that is repeated within a visit is refused, since it would count as several people.
        """
        ids, later = self.people.ids, np.zeros(self.people.rows, dtype=bool)
        if ids is None or len(pc.unique(ids)) == len(ids):
            return later
        cells = self.people.texts.get("visit")
        names = [""] * len(ids) if cells is None else cells.to_pylist()
        rank = {
            name: at for at, name in enumerate(dict.fromkeys([*self.visit_order, *in_order(names)]))
        }
        rows = pd.DataFrame({"id": ids.to_pylist(), "rank": [rank[name] for name in names]})
        rows = rows[~rows["id"].map(spelling.is_missing)]
        if len(repeated := rows[rows.duplicated(keep=False)]):
            name, count = repeated["id"].iloc[0], (repeated == repeated.iloc[0]).all(axis=1).sum()
            raise InputError(
                self.people.source,
                f"the id {name[:30]!r} has {count} rows",
                "keep one row for each person, or tell the rows apart in a column visit",
            )
        by_visit = rows[usable[rows.index]].sort_values("rank", kind="stable")
        later[by_visit.index[by_visit.duplicated("id")]] = True
        return later


def read_measures_table(
    table: TableOrPath,
    *,
    sex_codes: SexCodes,
    weights: str | None = "none",
    only: Collection[str] | None = None,
) -> MeasuresTable:
    """If `only` names the columns of numbers, the other columns may hold anything."""
    people = read_people(
        table,
        sex_codes=sex_codes,
        weights=weights,
        numeric=NAMED if only is None else only,
        others_as_text=only is not None,
    )
    if {"metric", "value"} <= {*people.texts, *people.numbers}:
        raise InputError(
            people.source,
            "the table has a row for each metric",
            "give a row for each person, and a column for each metric",
        )
    if people.age_years is None or people.sex is None:
        raise InputError(
            people.source,
            f"the table has no column named {'age' if people.age_years is None else 'sex'}",
            "give one header row, with no units under it, that names age, sex and the measures",
        )
    order = []
    if people.texts.keys() >= {"visit", "not_scored"}:
        with suppress(InputError):
            order = read_record(Path(people.source).parent).get("visits", [])
    return MeasuresTable(people, people.age_years, people.sex, order)


def metric_names(given: str | Sequence[str] | None) -> list[str] | None:
    if given is None:
        return None
    return list(
        dict.fromkeys(map(tidy_name, given.split(",") if isinstance(given, str) else given))
    )


def possible_values(metric: str, values: Floats) -> tuple[Floats, list[Notice]]:
    """The values, with NaN for those that the metric cannot take, and the warnings about them.

    An impossible value is most often a code for a missing one, such as -999.
    """
    warnings = []
    if definition := metric_named(metric):
        highest = _HIGHEST_BY_UNIT.get(definition.unit, np.inf)
        impossible = ((values < 0) & (not metric.endswith(_SIGNED))) | (values > highest + 1e-9)
        if count := impossible.sum():
            example = values[impossible][0]
            warnings.append(
                Notice("measure-values-impossible", metric=metric, values=count, example=example)
            )
            values = np.where(impossible, np.nan, values)
    extremes = np.fmin.reduce(values), np.fmax.reduce(values)
    for code in (extreme for extreme in extremes if extreme in _CODES_FOR_MISSING):
        if (np.abs(values[values != code]) > abs(code) / 2).sum() == 0:
            warnings.append(Notice("measure-value-may-mean-missing", metric=metric, value=code))
    return values, warnings
