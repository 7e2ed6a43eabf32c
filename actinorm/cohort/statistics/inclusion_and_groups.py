"""Which people enter a cohort's statistics, in which groups, and whose values may be pooled."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from actinorm.cohort.bmi_groups import BMI_GROUPS
from actinorm.cohort.statistics.survey import Design, Indices, design_of
from actinorm.core.arrays import Floats
from actinorm.core.records import ACTIGRAPH
from actinorm.measures.ggir.metrics import ENMO_UNIT, GGIR_HEADLINES, GGIR_METRICS
from actinorm.measures.metrics import HEADLINES, METRICS, Metric

Texts = NDArray[np.object_]
BMI_COLUMN = "bmi_group"
# More groups than this can be neither read nor told apart on a page.
MOST_GROUPS = 12
_OUTSIDE_DESIGN = "no positive survey weight, or no stratum or PSU"


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """Everyone who was read. `included` holds the rows of `subjects` that enter the statistics.

    Every other array has a value for each row. `excluded` is a reason, or empty.
    """

    subjects: pd.DataFrame
    design: Design
    excluded: Texts
    included: Indices
    age_years: Floats
    sex: Texts

    def text(self, column: str) -> Texts:
        return text_column(self.subjects, column)

    def numbers(self, column: str) -> Floats:
        return number_column(self.subjects, column)


@dataclass(frozen=True, kw_only=True, eq=False)
class Grouping:
    """`codes` index `names`, and are -1 for someone who is in no group or is not included."""

    column: str
    names: list[str]
    codes: Indices
    # The group that the user chose to compare the other groups with.
    baseline: str | None = None

    def split(self, rows: Indices) -> Iterator[tuple[str, Indices]]:
        codes = self.codes[rows]
        return ((name, rows[codes == code]) for code, name in enumerate(self.names))


@dataclass(frozen=True, kw_only=True, eq=False)
class Measure:
    """A metric among the people, `rows`, who can be pooled. `values` covers the whole sample.

    If `values` are changes since the first visit, `before` has the values at that visit.
    """

    metric: str
    unit: str
    site: str
    count_unit: str
    cutpoints: str
    rows: Indices
    values: Floats
    before: Floats | None = None


def text_column(table: pd.DataFrame, column: str) -> Texts:
    """A column as text, empty where missing. A code that was read as 1.0 becomes "1"."""
    if column not in table:
        return np.full(len(table), "", dtype=object)
    codes, found = pd.factorize(table[column])
    names = [str(int(x) if isinstance(x, float) and x.is_integer() else x) for x in found.tolist()]
    return np.array([*names, ""], dtype=object)[codes]


def number_column(table: pd.DataFrame, column: str) -> Floats:
    if column not in table:
        return np.full(len(table), np.nan)
    return pd.to_numeric(table[column]).to_numpy(dtype=np.float64, na_value=np.nan)


def sample_of(subjects: pd.DataFrame) -> Sample:
    design, excluded = design_of(subjects), text_column(subjects, "excluded")
    excluded[(excluded == "") & (design.weight == 0)] = _OUTSIDE_DESIGN
    return Sample(
        subjects=subjects,
        design=design,
        excluded=excluded,
        included=np.flatnonzero(excluded == ""),
        age_years=number_column(subjects, "age"),
        sex=text_column(subjects, "sex"),
    )


def groupings(sample: Sample, group: str | None, baseline: str | None = None) -> list[Grouping]:
    """The user's grouping, and then the grouping by BMI if anyone has a BMI group."""
    found = [replace(_grouping(sample, group), baseline=baseline)] if group else []
    if group != BMI_COLUMN and (by_bmi := _grouping(sample, BMI_COLUMN)).names:
        found.append(by_bmi)
    return found


def _grouping(sample: Sample, column: str) -> Grouping:
    labels = np.where(sample.excluded == "", sample.text(column), "")
    names = sorted(set(labels) - {""}, key=_natural_order)
    if set(names) <= set(BMI_GROUPS):
        names.sort(key=BMI_GROUPS.index)
    codes = pd.Index(names, dtype=object).get_indexer(pd.Index(labels, dtype=object))
    return Grouping(column=column, names=names, codes=codes)


def _natural_order(name: str) -> tuple[str, str]:
    """Ages 6-11 come before 12-17."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def included_by(sample: Sample, columns: list[str]) -> list[tuple[tuple[str, ...], Indices]]:
    """The included people, split by their values in `columns`."""
    keys = zip(*(sample.text(name)[sample.included] for name in columns), strict=True)
    parts: dict[tuple[str, ...], list[int]] = {}
    for key, row in zip(keys, sample.included.tolist(), strict=True):
        parts.setdefault(key, []).append(row)
    return [(key, np.array(parts[key], dtype=np.intp)) for key in sorted(parts)]


def headline_measures(sample: Sample, more: Mapping[str, Metric]) -> list[Measure]:
    """One for each headline metric, site, count unit and, where they matter, cut-points."""
    by_device = [((*key, ""), rows) for key, rows in included_by(sample, ["site", "count_unit"])]
    by_cut_points = included_by(sample, ["site", "count_unit", "cutpoints"])
    found = []
    ggir = ENMO_UNIT in sample.text("count_unit")
    headlines, definitions = (GGIR_HEADLINES, GGIR_METRICS) if ggir else (HEADLINES, METRICS)
    named = {metric: definitions[metric] for metric in ("valid_days", *headlines)}
    for metric, definition in {**named, **more}.items():
        values = sample.numbers(metric)
        for (site, unit, cutpoints), rows in by_cut_points if definition.levels else by_device:
            if len(known := rows[np.isfinite(values[rows])]):
                found.append(
                    Measure(
                        metric=metric,
                        unit=definition.unit_for(unit or ACTIGRAPH),
                        site=site,
                        count_unit=unit,
                        cutpoints=cutpoints,
                        rows=known,
                        values=values,
                    )
                )
    return sorted(found, key=lambda one: (not one.site, one.site, one.count_unit))
