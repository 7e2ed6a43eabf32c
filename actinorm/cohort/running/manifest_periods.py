"""What a manifest says of a recording's extent: its days of study, and its several files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from actinorm.cohort.running.people_list import ListedPerson
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.date_order import fitting_orders, possible_orders, shows_order
from actinorm.io.tables.manifest import Sheet
from actinorm.io.tables.timestamps import parse_moment

# Each fact of a person, and its column.
_FACTS = {
    "age_years": "age",
    "born": "date of birth",
    "begin": "from",
    "end": "until",
    **{name: name for name in ("sex", "site", "tz", "diary", "wear_log")},
}


def study_edges(sheet: Sheet, column: str, order: str | None) -> list[date | None]:
    """Dates or moments. A column of that name without any date, such as towns, is not this one."""
    if not any(spelling.has_date(_respelt(cell)) for cell in sheet.cells.get(column, ())):
        return [None] * sheet.rows
    cells = (_respelt(cell) for name in ("from", "until") for cell in sheet.cells.get(name, ()))
    typed = [cell for cell in cells if spelling.has_date(cell) and not shows_order(cell)]
    orders = [order.lower()] if order else possible_orders(typed[0]) if typed else ["ymd"]
    orders = list(fitting_orders(typed, orders))

    def parse(cell: str) -> date:
        cell = _respelt(cell)
        moment = parse_moment(cell, orders[0]) if spelling.has_date(cell) else None
        if moment is None:
            raise ValueError("write it like 2024-03-27, or 2024-03-27 09:30")
        if len(orders) > 1 and not shows_order(cell):
            raise ValueError(
                "the day and the month could be either way, so add `read(date_order=...)`"
            )
        return moment if spelling.has_time_of_day(cell) else moment.date()

    return sheet.parsed(column, parse)


def _respelt(cell: str) -> str:
    """Dates that are numbers: 20240327, and a spreadsheet's 45378."""
    compact = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)(\.0+)?$", r"\1-\2-\3", cell)
    return spelling.without_serial(compact)


def one_row_each(
    sheet: Sheet, by_row: list[ListedPerson], columns: dict[str, list[Any]]
) -> tuple[list[ListedPerson], dict[str, list[Any]]]:
    """Rows with the same id are one person, whose files are joined.

    Those rows must agree in every other cell that they fill. Otherwise they may be two visits or a
    mistyped id, and joining them would be a silent error.
    """
    rows_by_id: dict[str | int, list[int]] = {}
    for at, person in enumerate(by_row):
        rows_by_id.setdefault(person.id or at, []).append(at)
    if len(rows_by_id) == len(by_row):
        return by_row, columns
    people = []
    for rows in rows_by_id.values():
        same = [by_row[at] for at in rows]
        facts = {
            fact: _agreed(sheet, title, rows, [getattr(person, fact) for person in same])
            for fact, title in _FACTS.items()
        }
        more_data = tuple(person.data for person in same[1:])
        file = "; ".join(person.file for person in same)
        people.append(replace(same[0], file=file, more_data=more_data, **facts))
    return people, {
        title: [
            _agreed(sheet, title, rows, [cells[at] for at in rows]) for rows in rows_by_id.values()
        ]
        for title, cells in columns.items()
    }


def _agreed(sheet: Sheet, title: str, rows: list[int], values: Sequence[Any]) -> Any:
    filled = [
        (sheet.row_numbers[at], one)
        for at, one in zip(rows, values, strict=True)
        if one is not None
    ]
    for row, value in filled[1:]:
        if value != filled[0][1]:
            sheet.problems.append(
                (
                    row,
                    f"the id is also in row {filled[0][0]}, with another {title}; rename one id, "
                    "or make the rows agree if the files are one recording",
                )
            )
    return filled[0][1] if filled else None
