"""The first page of a change: the answer, and a line for each domain."""

from dataclasses import dataclass
from typing import Any

from actinorm.core.notices import Notice
from actinorm.core.wording import listed
from actinorm.measures.dictionary import DOMAINS, NAMED
from actinorm.norms.comparing.change import Changes
from actinorm.norms.comparing.verdict import lead_rank
from actinorm.report import words
from actinorm.report.person.summary import measure_title, plain_name, site_doubts
from actinorm.report.person.trust import trust_in

_EVERYDAY = (
    "mvpa_min",
    "verisense_steps_per_day",
    "mims_high_min",
    "mims_high_by_counts_min",
    "counts_per_day",
    "vm_counts_per_day",
)
_Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class ChangeLine:
    """One measure, ready to show. `percentiles` are before and after, as are the two texts."""

    domain: str
    metric: str
    reference: str
    title: str
    values: tuple[str, str]
    percentiles: tuple[float, float]
    percentile_texts: tuple[str, str]
    reading: str
    changed: bool
    provisional: bool

    @property
    def sentence(self) -> str:
        before, after = self.percentile_texts
        guide = " The reference is provisional." * self.provisional
        return f"{self.reading}. {self.title}, percentile: {before}, then {after}.{guide}"


@dataclass(frozen=True, kw_only=True)
class ChangeSummary:
    """`domains` has each domain's leading measure, and `measures` every named one."""

    files: str
    who: str
    answer: list[str]
    domains: list[ChangeLine]
    measures: list[ChangeLine]
    trust: list[str]
    variation: str


def summary_of(changes: Changes) -> ChangeSummary:
    before, after = changes.before, changes.after
    named = [row for row in changes.records if row["metric"] in NAMED and row["domain"]]
    by_domain = [[row for row in named if row["domain"] == domain] for domain in DOMAINS]
    leads = [min(rows, key=_precedence) for rows in by_domain if rows]
    aged = before.person.age_years != after.person.age_years
    return ChangeSummary(
        files=f"{before.id} to {after.id}",
        who=words.person_title(before.person) + f"; {after.person.age_years} at the second" * aged,
        answer=[*site_doubts(before, after), *_answer(leads, named)],
        domains=[_line(row, measure_title(row["metric"])) for row in leads],
        measures=[
            _line(row, words.metric_title(row["metric"]))
            for rows in by_domain
            for row in sorted(rows, key=_precedence)
        ],
        trust=[
            f"Can the {name} recording be trusted? {' '.join(trust_in(results).sentences)}"
            for name, results in (("first", before), ("second", after))
        ],
        variation=Notice("change-within-week-variation"),
    )


def _precedence(row: _Row) -> tuple[bool, bool, int]:
    return row["flag"] is None, row["provisional"], lead_rank(row["metric"])


def _answer(leads: list[_Row], named: list[_Row]) -> list[str]:
    firm = [row for row in leads if row["flag"] and not row["provisional"]]
    guides = [row for row in leads if row["provisional"] and row["flag"] in ("fell", "rose")]
    if not firm:
        found = [
            "This report cannot say whether the person has changed.",
            "No firm reference says how much these measures vary from day to day."
            if named
            else "No measure of activity, sleep or rhythm has a percentile in both recordings.",
        ]
    elif moved := [row for row in firm if row["flag"] != "steady"]:
        first = (
            f"{words.capitalised(listed(map(_clause, moved)))} by more than days ordinarily vary."
        )
        found = [first, _from_to(moved[0])]
        if moved[0]["domain"] == "activity" and not guides:
            found += _in_everyday_terms(named)
    else:
        found = [
            "There is no clear change between the two recordings.",
            f"{_from_to(firm[0])[:-1]}, which is within what days ordinarily vary.",
        ]
    if guides:
        clauses = words.capitalised(listed(map(_clause, guides)))
        found.append(f"{clauses}, by a provisional reference.")
    return found


def _in_everyday_terms(named: list[_Row]) -> list[str]:
    """An index has no unit, so one measure that has a familiar unit stands beside it."""
    for row in (row for metric in _EVERYDAY for row in named if row["metric"] == metric):
        before, after = (words.amount(row[when], row["unit"]) for when in ("before", "after"))
        if before != after:
            return [f"{words.metric_title(row['metric'])} went from {before} to {after}."]
    return []


def _clause(row: _Row) -> str:
    return f"{plain_name(row['metric'])[0]} {_verb(row)}"


def _verb(row: _Row) -> str:
    verbs = (
        ("moved earlier", "moved later") if row["unit"] == words.CLOCK_UNIT else ("fell", "rose")
    )
    return verbs[row["flag"] == "rose"]


def _from_to(row: _Row) -> str:
    before, after = (
        words.at_percentile(row[f"percentile_{when}"], row[f"beyond_{when}"])
        for when in ("before", "after")
    )
    now = " both times" if before == after else f", and is now {after}"
    return f"{words.capitalised(plain_name(row['metric'])[0])} was {before}{now}."


def _line(row: _Row, title: str) -> ChangeLine:
    changed = row["flag"] in ("fell", "rose")
    steady = "No clear change" if row["flag"] else "Cannot be judged"
    return ChangeLine(
        domain=words.DOMAINS[row["domain"]],
        metric=row["metric"],
        reference=row["reference"],
        title=title,
        values=(words.amount(row["before"], row["unit"]), words.amount(row["after"], row["unit"])),
        percentiles=(row["percentile_before"], row["percentile_after"]),
        percentile_texts=(
            words.percentile_text(row["percentile_before"], row["beyond_before"]),
            words.percentile_text(row["percentile_after"], row["beyond_after"]),
        ),
        reading=_verb(row).capitalize() if changed else steady,
        changed=changed,
        provisional=row["provisional"],
    )
