"""Adjusted differences between groups, as tables with a bar for each effect."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from actinorm.cohort.statistics.adjusted_differences import obstacle
from actinorm.cohort.statistics.group_tables import GroupStatistics
from actinorm.cohort.statistics.inclusion_and_groups import Grouping
from actinorm.report import words
from actinorm.report.cohort import formatting
from actinorm.report.cohort.formatting import Cell

DISCOVERY_RATE = 0.05
_MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Line:
    """`bar` is the effect's interval and its estimate, in percent of the scale's width."""

    title: Cell
    people: str
    difference: Cell
    effect: Cell
    bar: tuple[float, float, float]
    p: str
    q: str
    discovery: bool


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One group against the baseline. The bars' scale runs to `reach` on either side of zero."""

    group: str
    baseline: str
    adjusted_for: str
    reach: int
    lines: list[Line]
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class Compared:
    """One way of grouping people. `obstacle` says why no groups can be compared."""

    title: str
    obstacle: str
    comparisons: list[Comparison]
    tests: int
    discoveries: int


def compared(statistics: GroupStatistics, grouping: Grouping) -> Compared:
    table = statistics.differences[statistics.differences["grouping"] == grouping.column]
    why_not = obstacle(grouping)
    return Compared(
        title=formatting.grouping_title(grouping.column),
        obstacle=why_not,
        comparisons=[] if why_not else comparisons(table),
        tests=int(table["p"].count()),
        discoveries=int((table["q"] < DISCOVERY_RATE).sum()),
    )


def comparisons(table: pd.DataFrame) -> list[Comparison]:
    """One for each group. `table` is one grouping's part of group_differences.csv."""
    widest = table[["effect_ci_low", "effect_ci_high"]].abs().max().max()
    reach = 1 if math.isnan(widest) else math.ceil(widest)
    mixed = len(table[["site", "count_unit"]].drop_duplicates()) > 1
    found = []
    for group, of_group in table.groupby("group", sort=False):
        rows = of_group.to_dict("records")
        fitted = [row for row in rows if not math.isnan(row["p"])]
        adjustments = {row["adjusted_for"] for row in fitted}
        found.append(
            Comparison(
                group=str(group),
                baseline=rows[0]["baseline"],
                adjusted_for=adjustments.copy().pop() if len(adjustments) == 1 else "",
                reach=reach,
                lines=[_line(row, reach, mixed, len(adjustments) > 1) for row in fitted],
                notes=_notes(rows, mixed),
            )
        )
    return found


def _qualifiers(row: dict[Any, Any], mixed: bool) -> list[str]:
    device = formatting.device_title(row["site"], row["count_unit"]) if mixed else ""
    return [one for one in (device, row["cutpoints"]) if one]


def _line(row: dict[Any, Any], reach: int, mixed: bool, name_adjustment: bool) -> Line:
    details = [row["unit"], *_qualifiers(row, mixed)]
    details += [f"adjusted for {row['adjusted_for']}"] * name_adjustment
    decimals = formatting.decimals_for(row["ci_low"], row["ci_high"])
    effect = [row[name] for name in ("effect_ci_low", "effect_ci_high", "effect_size")]
    low, high, centre = (round(50 + 50 * value / reach, 1) for value in effect)
    return Line(
        title=Cell(formatting.measure_title(row["metric"]), "; ".join(details)),
        people=f"{row['people']:,} / {row['baseline_people']:,}",
        difference=Cell(
            formatting.fixed(row["difference"], decimals),
            formatting.interval(row["ci_low"], row["ci_high"], decimals),
        ),
        effect=Cell(formatting.fixed(effect[2], 2), formatting.interval(effect[0], effect[1], 2)),
        bar=(low, high, centre),
        p=formatting.p_text(row["p"]),
        q=formatting.p_text(row["q"]),
        discovery=row["q"] < DISCOVERY_RATE,
    )


def _notes(rows: list[dict[Any, Any]], mixed: bool) -> list[str]:
    titles: dict[tuple[bool, str], list[str]] = {}
    for row in rows:
        if row["note"]:
            qualifiers = "; ".join(_qualifiers(row, mixed))
            title = formatting.measure_title(row["metric"])
            title += f" [{qualifiers}]" if qualifiers else ""
            titles.setdefault((math.isnan(row["p"]), row["note"]), []).append(title)
    notes = []
    for (unfitted, note), measures in titles.items():
        said = f"No model can be fitted: {note}." if unfitted else words.message(note)
        which = ", ".join(measures)
        if not unfitted and len(measures) > _MOST_NAMED:
            which = f"{len(measures)} of these measures, marked in group_differences.csv"
        notes.append(said if len(measures) == len(rows) else f"{said} This holds for {which}.")
    return notes
