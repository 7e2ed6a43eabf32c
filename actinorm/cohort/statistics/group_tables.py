"""The tables behind a cohort's report: means by group, and adjusted differences."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import pandas as pd

from actinorm.cohort.statistics import survey
from actinorm.cohort.statistics.adjusted_differences import (
    baseline_of,
    contrasts,
    false_discovery_q,
    obstacle,
)
from actinorm.cohort.statistics.inclusion_and_groups import (
    Grouping,
    Measure,
    Sample,
    groupings,
    headline_measures,
    sample_of,
)
from actinorm.measures.metrics import Metric
from actinorm.norms.fitting.survey_weights import quantiles

MEASURE_COLUMNS = ("metric", "unit", "site", "count_unit", "cutpoints")
MEAN_COLUMNS = (
    "grouping", "group", *MEASURE_COLUMNS, "people", "mean", "se", "ci_low", "ci_high", "sd",
    "q1", "median", "q3",
)  # fmt: skip
DIFFERENCE_COLUMNS = (
    "grouping", "group", "baseline", *MEASURE_COLUMNS, "people", "baseline_people", "adjusted_for",
    "difference", "se", "ci_low", "ci_high", "effect_size", "effect_ci_low", "effect_ci_high",
    "df", "p", "q", "note",
)  # fmt: skip
_MOST_GROUPS_WITH_MEANS = 100
_TRAITS = {"age": "years", "bmi": "kg/m²"}


@dataclass(frozen=True, kw_only=True, eq=False)
class GroupStatistics:
    """What group_means.csv, group_differences.csv and the report all draw on."""

    sample: Sample
    groupings: list[Grouping]
    measures: list[Measure]
    means: pd.DataFrame
    differences: pd.DataFrame


def group_statistics(
    subjects: pd.DataFrame,
    group: str | None,
    baseline: str | None = None,
    more: Mapping[str, Metric] | None = None,
) -> GroupStatistics:
    sample = sample_of(subjects)
    by, measures = groupings(sample, group, baseline), headline_measures(sample, more or {})
    return GroupStatistics(
        sample=sample,
        groupings=by,
        measures=measures,
        means=means_of(sample, by, [*_traits(sample), *measures]),
        differences=differences_of(sample, by, measures),
    )


def means_of(sample: Sample, by: list[Grouping], described: list[Measure]) -> pd.DataFrame:
    """Each measure among the included people, under the survey's design.

    Rows with an empty `grouping` are for everyone. Sites, count units and cut-points are never
    pooled. `people` is unweighted, and intervals are 95%.
    """
    lines = [("", "", *_described(sample, one, one.rows)) for one in described]
    lines += [
        (grouping.column, name, *_described(sample, one, rows))
        for grouping in by
        if len(grouping.names) <= _MOST_GROUPS_WITH_MEANS
        for one in described
        for name, rows in grouping.split(one.rows)
    ]
    return pd.DataFrame(lines, columns=list(MEAN_COLUMNS))


def differences_of(sample: Sample, by: list[Grouping], measures: list[Measure]) -> pd.DataFrame:
    """Each group minus the baseline group on each headline measure, adjusted for age and sex.

    `q` is Benjamini and Hochberg's, over all the rows of a grouping. Where no model can be fitted,
    the numbers are missing and `note` says why.
    """
    compared = [one for one in measures if one.metric != "valid_days"]
    lines: list[dict[str, object]] = []
    for grouping in by:
        if note := obstacle(grouping):
            lines.append({"grouping": grouping.column, "note": note})
            continue
        found = [
            (measure, contrast)
            for measure in compared
            for contrast in contrasts(
                sample, grouping, measure.rows, measure.values, measure.before
            )
        ]
        all_q = false_discovery_q(np.array([one.p for _, one in found]))
        baseline = baseline_of(grouping)
        for (measure, one), q in zip(found, all_q, strict=True):
            cells = (
                grouping.column, one.group, baseline, *_named(measure), one.people,
                one.baseline_people, one.adjusted_for, *astuple(one.difference), one.effect.value,
                one.effect.low, one.effect.high, one.freedom, one.p, q, one.note,
            )  # fmt: skip
            lines.append(dict(zip(DIFFERENCE_COLUMNS, cells, strict=True)))
    table = pd.DataFrame(lines, columns=list(DIFFERENCE_COLUMNS))
    return table.astype(dict.fromkeys(("people", "baseline_people", "df"), "Int64"))


def _traits(sample: Sample) -> list[Measure]:
    found = []
    for name, unit in _TRAITS.items():
        values = sample.numbers(name)
        if len(rows := sample.included[np.isfinite(values[sample.included])]):
            any_device: dict[str, Any] = {"site": "", "count_unit": "", "cutpoints": ""}
            found.append(Measure(metric=name, unit=unit, rows=rows, values=values, **any_device))
    return found


def _named(measure: Measure) -> list[str]:
    return [getattr(measure, column) for column in MEASURE_COLUMNS]


def _described(sample: Sample, measure: Measure, rows: survey.Indices) -> tuple[object, ...]:
    values, weight = measure.values[rows], sample.design.weight[rows]
    return (
        *_named(measure),
        len(rows),
        *astuple(survey.mean(sample.design, rows, values)),
        survey.standard_deviation(values, weight),
        *quantiles(values, weight, [25, 50, 75]),
    )
