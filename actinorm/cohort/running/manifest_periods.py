"""A manifest's columns `from` and `until`, which give each recording's days of study."""

import re
from datetime import date

from actinorm.io.tables.cells import spelling
from actinorm.io.tables.date_order import fitting_orders, possible_orders, shows_order
from actinorm.io.tables.manifest import Sheet
from actinorm.io.tables.timestamps import parse_moment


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
