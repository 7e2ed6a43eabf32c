"""The section on change: who was followed up, each group's change, and the groups compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from actinorm.cohort.statistics import adjusted_differences
from actinorm.cohort.statistics.group_tables import GroupStatistics
from actinorm.cohort.statistics.inclusion_and_groups import MOST_GROUPS, Grouping, text_column
from actinorm.cohort.statistics.visits import VisitStatistics
from actinorm.core.wording import listed
from actinorm.measures.dictionary import ACTIVITY_INDEX
from actinorm.report import html, words
from actinorm.report.cohort import differences, formatting
from actinorm.report.cohort.formatting import Cell
from actinorm.report.cohort.table_one import FEWEST_FOR_AN_INTERVAL, Line, Table
from actinorm.report.cohort.trajectories import trajectory_images

_MOST_NAMED = 3
_FLAGS = ("fell", "steady", "rose")


@dataclass(frozen=True, kw_only=True)
class LaterVisit:
    """`flags` counts the people whose activity index fell, was steady and rose, in each group."""

    name: str
    table: Table | None
    compared: differences.Compared | None
    flags: dict[str, list[int]]


@dataclass(frozen=True, kw_only=True)
class VisitsSection:
    sentences: list[str]
    follow_up: Table
    key: list[tuple[html.Image, str]]
    trajectories: list[html.Image]
    later: list[LaterVisit]


def visits_section(
    visits: list[VisitStatistics], failures: pd.DataFrame, changes: pd.DataFrame
) -> VisitsSection:
    first = visits[0]
    changed = [(one.name, one.change) for one in visits if one.change]
    arms = next(iter(changed[0][1].groupings), None)
    drawn = arms if arms and 0 < len(arms.names) <= MOST_GROUPS else None
    later = [
        LaterVisit(
            name=formatting.visit_title(name),
            table=_change_table(change, drawn) if change.measures else None,
            compared=differences.compared(change, arms) if arms and change.measures else None,
            flags=_flags(first, name, changes, drawn),
        )
        for name, change in changed
    ]
    return VisitsSection(
        sentences=_sentences(visits, arms),
        follow_up=_follow_up(visits, failures, drawn),
        key=[(html.marker_image(at), name) for at, name in enumerate(drawn.names if drawn else ())],
        trajectories=trajectory_images(visits, drawn),
        later=later,
    )


def _sentences(visits: list[VisitStatistics], arms: Grouping | None) -> list[str]:
    """The last visit is a trial's usual end point."""
    first, last = (formatting.visit_title(one.name) for one in (visits[0], visits[-1]))
    change = visits[-1].change
    both = len(_paired(change)) if change else 0
    followed = (
        f"Of the {len(visits[0].at_visit.sample.included):,} people who were included at {first}, "
        f"{both:,} {'was' if both == 1 else 'were'} also included at {last}."
    )
    if not (change and arms and both) or adjusted_differences.obstacle(arms):
        return [followed]
    verdicts, details = [], []
    for group, rows in change.differences.dropna(subset="p").groupby("group", sort=False):
        found = rows[rows["q"] < differences.DISCOVERY_RATE].sort_values("p", kind="stable")
        how_many = f"{len(found) or 'none'} of {words.count(len(rows), 'measure')}"
        versus = f"{group} and {rows['baseline'].iloc[0]}"
        verdicts.append(f"By {last}, {versus} clearly changed differently on {how_many}.")
        if named := [_effect(row) for row in found.head(_MOST_NAMED).to_dict("records")]:
            details.append(f"The clearest differences for {group} are in {listed(named)}.")
    return [" ".join(verdicts), *details, followed] if verdicts else [followed]


def _effect(row: dict[Any, Any]) -> str:
    decimals = formatting.decimals_for(row["ci_low"], row["ci_high"])
    amount = "+" * (row["difference"] > 0) + formatting.fixed(row["difference"], decimals)
    title = formatting.measure_title(row["metric"])
    return f"“{title}” ({amount} {row['unit']})"


def _paired(change: GroupStatistics) -> Any:
    return np.unique(np.concatenate([np.empty(0, np.intp), *(one.rows for one in change.measures)]))


def _follow_up(
    visits: list[VisitStatistics], failures: pd.DataFrame, arms: Grouping | None
) -> Table:
    failed, lines = text_column(failures, "visit"), []
    for visit in visits:
        sample = visit.at_visit.sample
        both = _paired(visit.change) if visit.change else sample.included
        counts = [
            len(sample.subjects) + int(np.sum(failed == visit.name)),
            len(sample.included),
            len(both),
            *(len(rows) for _, rows in (arms.split(both) if arms else ())),
        ]
        lines.append(Line(Cell(visit.name), tuple(Cell(f"{count:,}") for count in counts)))
    headings = [Cell("Listed"), Cell("Included"), Cell("Also included at the first visit")]
    return Table(
        [*headings, *(Cell(name, "of those") for name in (arms.names if arms else ()))], lines
    )


def _change_table(change: GroupStatistics, arms: Grouping | None) -> Table:
    means = change.means
    names = ["", *(arms.names if arms else ())]
    by_group = [means[means["group"] == name].to_dict("records") for name in names]
    lines, device = [], ("", "")
    for rows in zip(*by_group, strict=True):
        overall = rows[0]
        if device != (overall["site"], overall["count_unit"]):
            device = (overall["site"], overall["count_unit"])
            lines.append(Line(Cell(formatting.device_title(*device))))
        details = "; ".join(filter(None, (overall["unit"], overall["cutpoints"])))
        decimals = formatting.decimals_for(overall["mean"], overall["sd"])
        title = Cell(formatting.measure_title(overall["metric"]), details)
        lines.append(Line(title, tuple(_change_cell(row, decimals) for row in rows)))
    return Table([Cell(name or "Everyone") for name in names], lines)


def _change_cell(row: dict[Any, Any], decimals: int) -> Cell:
    if not row["people"]:
        return Cell(formatting.ABSENT)
    enough = row["people"] >= FEWEST_FOR_AN_INTERVAL
    details = (
        formatting.interval(row["ci_low"], row["ci_high"], decimals) * enough,
        f"n\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{row['people']:,}",
    )
    text = "+" * (row["mean"] > 0) + formatting.fixed(row["mean"], decimals)
    return Cell(text, "; ".join(filter(None, details)))


def _flags(
    first: VisitStatistics, visit: str, changes: pd.DataFrame, arms: Grouping | None
) -> dict[str, list[int]]:
    chosen = (text_column(changes, "visit") == visit) & (text_column(changes, "excluded") == "")
    chosen &= text_column(changes, "before_visit") == first.name
    index = changes[chosen & (changes["metric"] == ACTIVITY_INDEX) & changes["flag"].notna()]
    by_id = dict(zip(text_column(index, "id"), text_column(index, "flag"), strict=True))
    sample = first.at_visit.sample
    flags = np.array([by_id.get(name, "") for name in sample.text("id")], dtype=object)
    groups = arms.split(sample.included) if arms else [("Everyone", sample.included)]
    counts = {name: [int(np.sum(flags[rows] == flag)) for flag in _FLAGS] for name, rows in groups}
    return counts if by_id else {}
