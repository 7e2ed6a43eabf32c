"""What a manifest's rows with one id mean: the files of one recording, or a person's visits."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from actinorm.cohort.running.people_list import ListedPerson
from actinorm.core.notices import Notice
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.manifest import Sheet

VISIT = "visit"
MOST_VISITS = 100
_OTHER_NAMES = r"visit_?(number|no|name|id)|visita|visite|time_?point|wave|follow_?up"
# Each fact of a recording, and its column.
_FACTS = {
    "age_years": "age",
    "born": "date of birth",
    "begin": "from",
    "end": "until",
    **{name: name for name in ("sex", "site", "tz", "diary", "wear_log")},
}
_LIFELONG, _LASTING = ("sex", "born"), ("age_years", "site", "tz")
_OF_FILES = "if the rows are two visits, name them in a column visit; or else rename one id"
_OF_VISITS = "correct it, or rename one id"
_Columns = dict[str, list[Any]]


def may_name_visits(names: Iterable[str]) -> list[str]:
    names = list(names)
    return [VISIT] if VISIT in names else [one for one in names if re.fullmatch(_OTHER_NAMES, one)]


def visit_column(columns: _Columns, ids: list[str]) -> str | None:
    """A column of another name must be full, and must tell some person's rows apart."""
    for name in may_name_visits(columns):
        splits = len(set(zip(ids, columns[name], strict=True))) > len(set(ids))
        if name == VISIT or (splits and None not in columns[name]):
            return name
    return None


def visit_names(sheet: Sheet, cells: list[Any], ids: list[str]) -> list[str | None]:
    """Each row's visit as text. Once anyone has two visits, every row needs one."""
    names = [
        None if cell is None or spelling.is_missing(str(cell)) else str(cell).removesuffix(".0")
        for cell in cells
    ]
    if len(set(zip(ids, names, strict=True))) == len(set(ids)):
        return names
    for row, name in zip(sheet.row_numbers, names, strict=True):
        if name is None:
            sheet.problems.append((row, "the visit is missing; fill it in"))
    if (visits := len(set(names))) > MOST_VISITS:
        remedy = f"use at most {MOST_VISITS} names that people share, like baseline and month 3"
        sheet.problems.append((0, f"there are {visits:,} different visits; {remedy}"))
    return names


def one_row_each(
    sheet: Sheet, by_row: list[ListedPerson], columns: _Columns, group: str | None
) -> tuple[list[ListedPerson], _Columns]:
    """Rows with the same id and visit are one recording, whose files are joined.

    Those rows must agree in every other cell that they fill. Otherwise they may be two visits or a
    mistyped id, and joining them would be a silent error.
    """
    rows_by_key: dict[object, list[int]] = {}
    for at, person in enumerate(by_row):
        rows_by_key.setdefault((person.id or at, person.visit), []).append(at)
    of_recordings = list(rows_by_key.values())
    if len(of_recordings) < len(by_row):
        by_row = [_joined(sheet, rows, [by_row[at] for at in rows]) for rows in of_recordings]
        columns = {
            title: [
                _agreed(sheet, title, rows, [cells[at] for at in rows], _OF_FILES)
                for rows in of_recordings
            ]
            for title, cells in columns.items()
        }
    _share_between_visits(
        sheet, [rows[0] for rows in of_recordings], by_row, columns.get(group or "")
    )
    return by_row, columns


def _joined(sheet: Sheet, rows: list[int], same: list[ListedPerson]) -> ListedPerson:
    facts = {
        fact: _agreed(sheet, title, rows, [getattr(person, fact) for person in same], _OF_FILES)
        for fact, title in _FACTS.items()
    }
    more_data = tuple(person.data for person in same[1:])
    file = "; ".join(person.file for person in same)
    return replace(same[0], file=file, more_data=more_data, **facts)


def _share_between_visits(
    sheet: Sheet, rows: list[int], people: list[ListedPerson], groups: list[Any] | None
) -> None:
    """Fill empty cells of `people` and `groups`, since many manifests describe a person once."""
    places_by_id: dict[str, list[int]] = {}
    for at, person in enumerate(people):
        places_by_id.setdefault(person.id, []).append(at)
    for places in (one for name, one in places_by_id.items() if name and len(one) > 1):
        values = {fact: [getattr(people[at], fact) for at in places] for fact in _FACTS}
        its_rows = [rows[at] for at in places]
        shared = {f: _agreed(sheet, _FACTS[f], its_rows, values[f], _OF_VISITS) for f in _LIFELONG}
        shared |= {fact: _first(values[fact]) for fact in _LASTING}
        if shared["born"]:
            del shared["age_years"]
        group = groups and _first([groups[at] for at in places])
        for at in places:
            empty = {fact: one for fact, one in shared.items() if getattr(people[at], fact) is None}
            people[at] = replace(people[at], **empty)
            if groups and groups[at] is None:
                groups[at] = group


def _first(values: Sequence[Any]) -> Any:
    return next((one for one in values if one is not None), None)


def _agreed(sheet: Sheet, title: str, rows: list[int], values: Sequence[Any], remedy: str) -> Any:
    filled = [
        (sheet.row_numbers[at], one)
        for at, one in zip(rows, values, strict=True)
        if one is not None
    ]
    for row, value in filled[1:]:
        if value != filled[0][1]:
            cause = f"the id is also in row {filled[0][0]}, with another {title}"
            sheet.problems.append((row, f"{cause}; {remedy}"))
    return _first(values)


def visit_warnings(
    people: list[ListedPerson], group: str | None, groups: list[Any]
) -> list[Notice]:
    """`groups` has each recording's cell in the column `group`, or is empty."""
    ids = {person.id for person in people}
    if len(ids) == len(people):
        visits = len({person.visit for person in people} - {None})
        return [Notice("visits-not-linked", visits=visits)] if visits > 1 else []
    pairs = {(person.id, cell) for person, cell in zip(people, groups, strict=False)}
    if groups and len(pairs) > len(ids):
        changed = [name for name, times in Counter(name for name, _ in pairs).items() if times > 1]
        return [Notice("group-changes", column=group, people=len(changed), example=min(changed))]
    return []
