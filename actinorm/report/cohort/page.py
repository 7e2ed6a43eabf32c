"""The cohort's page: what goes on it, and in what order."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from actinorm.cohort.folder import Cohort
from actinorm.cohort.statistics import reference_comparison
from actinorm.cohort.statistics.group_tables import GroupStatistics
from actinorm.cohort.statistics.inclusion_and_groups import (
    BMI_COLUMN,
    MOST_GROUPS,
    Grouping,
    Sample,
    text_column,
)
from actinorm.cohort.statistics.visits import VisitStatistics
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED
from actinorm.norms.reference import best_founded_first
from actinorm.report import words
from actinorm.report.cohort import (
    differences,
    formatting,
    hourly_profiles,
    participant_flow,
    reference_charts,
    reference_section,
    table_one,
    trajectories,
)
from actinorm.report.cohort.answer import answer_of
from actinorm.report.cohort.quality import quality_of
from actinorm.report.cohort.visits_section import visits_section
from actinorm.report.html import write_page


@dataclass(frozen=True, kw_only=True)
class Grouped:
    """The tables for one way of grouping people."""

    title: str
    ungrouped: int
    too_many: bool
    tables: list[table_one.Table]
    compared: differences.Compared


def write_cohort_report(
    cohort: Cohort, visits: list[VisitStatistics], strips: list[dict[str, str]], path: Path
) -> None:
    """Write one self-contained HTML file. The same tables always give the same bytes.

    `strips` has the wear of each row of `subjects`. Most sections describe the first visit.
    """
    first_visit, statistics, failures = visits[0].name, visits[0].at_visit, cohort.failures
    sample, means = statistics.sample, statistics.means
    anyone = bool(len(sample.included))
    by = statistics.groupings if anyone else []
    grouped = {one.column: _grouped(statistics, one) for one in by}
    main = grouped.get(cohort.group or "")
    drawn = by[0] if main and 1 < len(by[0].names) <= MOST_GROUPS else None
    # One BMI group would only repeat Table 1.
    by_bmi = [one for one in by if one.column == BMI_COLUMN != cohort.group and len(one.names) > 1]
    of_profiles = hourly_profiles.columns(cohort.record.get("protocol") == "ggir")
    references = best_founded_first(cohort.references.values())
    scores = _included_part(cohort, sample, "scores", reference_comparison.SCORE_COLUMNS)
    warned, warnings = participant_flow.commonest_warnings(sample)
    write_page(
        "cohort.html",
        path,
        steps=participant_flow.steps(sample, _at_first_visit(cohort, failures)),
        first_visit=formatting.visit_title(first_visit),
        visits=first_visit and visits_section(visits, failures, _index_changes(cohort)),
        most_lines=trajectories.MOST_LINES,
        quality=quality_of(cohort.compact("subjects"), failures, strips, bool(first_visit)),
        of_manifest=[words.message(one) for one in cohort.record.get("warnings", ())],
        answer=answer_of(sample, references, scores, cohort.central_percent) if anyone else None,
        warned=warned,
        warnings=warnings,
        extreme_counts=participant_flow.extreme_counts(statistics),
        design=participant_flow.design_sentences(sample),
        surveyed=bool(sample.design.columns),
        weighted="weight" in sample.design.columns,
        main=main,
        by_bmi=grouped[BMI_COLUMN] if by_bmi else None,
        table_one=main.tables if main else table_one.tables(sample, None, means) if anyone else [],
        sections=[
            reference_section.section(sample, drawn, one, its_scores, cohort.central_percent)
            for one in references
            if len(its_scores := scores[scores["reference"] == one.about.name])
        ],
        profiles=hourly_profiles.profile_images(
            sample, drawn, _included_part(cohort, sample, "profiles", of_profiles)
        ),
        central_percent=cohort.central_percent,
        fewest_for_a_box=reference_charts.FEWEST_FOR_A_BOX,
        fewest_for_an_interval=table_one.FEWEST_FOR_AN_INTERVAL,
        least_wearing_percent=hourly_profiles.LEAST_WEARING_PERCENT,
        discovery_rate=differences.DISCOVERY_RATE,
        run=_run_facts(cohort),
    )


def _grouped(statistics: GroupStatistics, grouping: Grouping) -> Grouped:
    sample = statistics.sample
    return Grouped(
        title=formatting.grouping_title(grouping.column),
        ungrouped=int(np.sum(grouping.codes[sample.included] < 0)),
        too_many=len(grouping.names) > MOST_GROUPS,
        tables=table_one.tables(sample, grouping, statistics.means),
        compared=differences.compared(statistics, grouping),
    )


def _at_first_visit(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    return table[text_column(table, "visit") == cohort.visits[0]] if cohort.visits else table


def _index_changes(cohort: Cohort) -> pd.DataFrame:
    return cohort.compact("changes", metrics=[ACTIVITY_INDEX])


def _included_part(cohort: Cohort, sample: Sample, name: str, columns: list[str]) -> pd.DataFrame:
    """The included people's part of a long table."""
    columns = [*columns, *["visit"] * bool(cohort.visits)]
    table = _at_first_visit(cohort, cohort.compact(name, columns=columns, metrics=list(NAMED)))
    lines = reference_comparison.of_included(sample, table)
    # Arrow would keep the memory that it needed for reading, which is several times the table.
    pa.default_memory_pool().release_unused()
    return lines


def _run_facts(cohort: Cohort) -> dict[str, str]:
    found = {}
    for name in ("settings", "reading", "versions"):
        if isinstance(given := cohort.record.get(name), dict):
            pairs = [f"{key} {value}" for key, value in given.items() if value is not None]
            found[name.capitalize()] = words.sentence(", ".join(pairs) or "The defaults")
    return found
