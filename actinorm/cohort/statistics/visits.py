"""A study's visits: statistics for each, and the change from the first to each later one.

Every statistic has one row for each person, so no error needs a model of how visits correlate.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from actinorm.cohort.statistics.adjusted_differences import baseline_of, obstacle
from actinorm.cohort.statistics.group_tables import (
    MEAN_COLUMNS,
    MEASURE_COLUMNS,
    GroupStatistics,
    differences_of,
    group_statistics,
    means_of,
)
from actinorm.cohort.statistics.inclusion_and_groups import Grouping, Measure, Sample, text_column
from actinorm.core.arrays import Floats
from actinorm.measures.metrics import Metric

CHANGE_COLUMNS = (*MEAN_COLUMNS, "mean_before", "mean_after")


@dataclass(frozen=True, kw_only=True, eq=False)
class VisitStatistics:
    """`name` is empty if nobody has two visits. `change` is None for the first visit.

    The sample and the groups of `change` are those of the first visit.
    """

    name: str
    at_visit: GroupStatistics
    change: GroupStatistics | None = None


def visit_statistics(
    subjects: pd.DataFrame,
    order: list[str],
    group: str | None,
    baseline: str | None,
    more: Mapping[str, Metric] | None = None,
) -> list[VisitStatistics]:
    """`order` is empty if nobody has two visits, and then everyone is taken together."""
    if not order:
        return [
            VisitStatistics(name="", at_visit=group_statistics(subjects, group, baseline, more))
        ]
    visits = text_column(subjects, "visit")
    tables = [subjects[visits == name].reset_index(drop=True) for name in order]
    first = group_statistics(tables[0], group, baseline, more)
    arms = first.groupings[:1] if group else []
    if arms and not obstacle(arms[0]):
        # The largest group may be another one at a later visit.
        baseline = baseline_of(arms[0])
    found = [VisitStatistics(name=order[0], at_visit=first)]
    for name, table in zip(order[1:], tables[1:], strict=True):
        later = group_statistics(table, group, baseline, more)
        found.append(VisitStatistics(name=name, at_visit=later, change=_change(first, later, arms)))
    return found


def _change(
    first: GroupStatistics, later: GroupStatistics, arms: list[Grouping]
) -> GroupStatistics:
    """Among the people who have a measure at both visits, from the same site and kind of counts."""
    sample = first.sample
    measures, ends = [], []
    for before in (one for one in first.measures if one.metric != "valid_days"):
        after = values_at(later, sample, before)
        if len(rows := before.rows[~np.isnan(after[before.rows])]):
            paired = replace(before, rows=rows)
            measures.append(replace(paired, values=after - before.values, before=before.values))
            ends.append((paired, replace(paired, values=after)))
    means = means_of(sample, arms, measures)
    for at, column in enumerate(CHANGE_COLUMNS[-2:]):
        means[column] = means_of(sample, arms, [pair[at] for pair in ends])["mean"]
    return GroupStatistics(
        sample=sample,
        groupings=arms,
        measures=measures,
        means=means,
        differences=differences_of(sample, arms, measures),
    )


def values_at(visit: GroupStatistics, first: Sample, measure: Measure) -> Floats:
    """A measure at any visit, for each person of the first visit; NaN if not included then."""
    values = np.full(len(first.subjects), np.nan)
    for same in (one for one in visit.measures if _key(one) == _key(measure)):
        ids = visit.sample.text("id")[same.rows]
        places = pd.Index(first.text("id")).get_indexer(pd.Index(ids))
        values[places[places >= 0]] = same.values[same.rows[places >= 0]]
    return values


def _key(measure: Measure) -> tuple[str, ...]:
    return tuple(getattr(measure, column) for column in MEASURE_COLUMNS)


def statistics_tables(visits: list[VisitStatistics]) -> dict[str, pd.DataFrame]:
    """The files of statistics by name. In a study with visits, their last column is `visit`."""
    of_groups = [(one.name, one.at_visit) for one in visits]
    of_change = [(one.name, one.change) for one in visits if one.change]
    return {
        f"{prefix}_{table}.csv": pd.concat(
            [
                getattr(statistics, table).assign(**({"visit": name} if name else {}))
                for name, statistics in [one for one in parts if len(getattr(one[1], table))]
                or parts[:1]
            ]
        )
        for prefix, parts in (("group", of_groups), ("change", of_change))
        for table in ("means", "differences")
        if parts
    }
