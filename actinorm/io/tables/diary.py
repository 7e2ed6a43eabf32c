"""Sleep diaries and wear logs: a table with a row for each sleep, or for each removal."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from actinorm.core.errors import InputError
from actinorm.core.keywords import choose
from actinorm.core.notices import HasNotices, Notice, about
from actinorm.core.wording import duration_text
from actinorm.io.tables import DATE_ORDERS
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.table import Column, Table
from actinorm.io.tables.date_order import (
    ambiguous_date,
    fitting_orders,
    possible_orders,
    shows_order,
)
from actinorm.io.tables.diary_columns import DIARY, End, Listing, find_columns, is_removal, is_rest
from actinorm.io.tables.people import TableOrPath, open_list
from actinorm.io.tables.timestamps import parse_moment

_DAY = timedelta(days=1)
# Longer is far more often a slip (a wrong date, or 11:00 for 23:00) than a sleep.
_LONGEST_SLEEP = timedelta(hours=18)
# With no date on the end, 12:30 to 06:00 is as likely to be a 12-hour clock.
_LONGEST_UNDATED_SLEEP = timedelta(hours=15)
_MOST_ROWS = 50_000
_WRITE_IT = "write it like 2024-03-01 23:15"


@dataclass(frozen=True)
class _Row:
    """The text of one sleep. `number` is its row's, as the sheet shows it."""

    number: int
    start_date: str
    start_time: str
    end_date: str
    end_time: str


@dataclass(frozen=True)
class Diary(HasNotices):
    """The start and end of each sleep, in order. Times without an offset stay naive."""

    sleeps: list[tuple[datetime, datetime]]
    notices: tuple[Notice, ...]


def read_diary(
    file: TableOrPath, *, date_order: str | None = None, listing: Listing = DIARY
) -> Diary:
    """Read a table that has a row for each sleep, or for whatever else it is a `listing` of.

    An end with no date of its own is the first such time after the start. A column of dates gives
    the day of each start, unless its name says that it holds the evening or the morning.
    `date_order` ("dmy", "mdy" or "ymd") settles dates that could be read either way.
    """
    hint = date_order and choose(listing.order_option, date_order, DATE_ORDERS)
    table = open_list(file)
    notices = list(table.notices)
    columns = find_columns(table, listing)
    cells = _cells(table, notices)
    source = table.source
    for column in columns.people:
        if len(people := sorted(set(cells[column]) - {""})) > 1:
            raise InputError(
                source,
                f"{table.title(column)} names {len(people)} people, such as {people[0]!r} and "
                f"{people[1]!r}",
                "keep only the rows of the person who wore the device",
            )
    rows = []
    filled = [row for row in zip(*cells, strict=True) if any(row) or table.has_types]
    for number, row in zip(table.row_numbers(len(filled)), filled, strict=True):
        kind = "" if columns.kind is None else row[columns.kind]
        if is_rest(source, number, kind) if listing is DIARY else is_removal(kind):
            sleep = _Row(number, *_texts(row, columns.start), *_texts(row, columns.end))
            if sleep.start_time or sleep.end_time:
                rows.append(sleep)
    kinds = [] if columns.kind is None or listing is DIARY else cells[columns.kind]
    if skipped := sum(not is_removal(kind) for kind in kinds):
        notices.append(Notice("wear-log-rows-skipped", rows=skipped))
    if not rows and listing is DIARY:
        raise InputError(
            source,
            f"the {listing.title} lists no {listing.row}",
            f"give a row for each {listing.row}",
        )
    order = _date_order(source, rows, hint, listing.order_option)
    sleeps = [_sleep(source, row, order, columns.dated, listing) for row in rows]
    if columns.dated == "unstated" and listing is DIARY:
        notices += _doubt_about_dates(rows, sleeps)
    return Diary(_in_order(source, rows, sleeps), about(source, notices))


def _cells(table: Table, notices: list[Notice]) -> list[list[str]]:
    """Every column as text, with missing cells empty."""
    cells: list[list[str]] = [[] for _ in table.names]
    for parse in table.parts([], range(len(cells)), notices):
        batch = parse()
        if batch.unreadable:
            raise InputError(
                table.source,
                f"the line {batch.unreadable[0][:60]!r} has more cells than the header",
                "put quotes around text that holds the separator",
            )
        for texts, column in zip(cells, batch.others, strict=True):
            texts.extend(_as_text(column))
        if len(cells[0]) > _MOST_ROWS:
            raise InputError(
                table.source, "the table is too long for a diary", "give a row per sleep"
            )
    return cells


def _as_text(column: Column) -> list[str]:
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).to_pylist()
        return ["" if s is None else f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds]
    texts = ("" if cell is None else str(cell).strip() for cell in column.to_pylist())
    return ["" if spelling.is_missing(text) else text for text in texts]


def _texts(row: Sequence[str], end: End) -> tuple[str, str]:
    date = "" if end.date is None else spelling.without_serial(row[end.date])
    return date, _with_colon(spelling.without_serial(row[end.time]))


def _with_colon(text: str) -> str:
    """Respell 11pm, 23h15, 23.15, 2315 and noon. A lone 7 or 7.5 is left, to be refused."""
    text = {"midnight": "24:00", "noon": "12:00"}.get(text.lower(), text)
    text = re.sub(r"(?i)(^|\s)(\d\d?)[.h](\d\d)(?=\s*([ap]\.?m\.?)?$)", r"\1\2:\3", text)
    text = re.sub(r"(?i)(^|\s)(\d\d?)(?:h$|(?=\s*[ap]\.?m\.?$))", r"\1\2:00", text)
    return re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", text)


def _date_order(source: str, rows: list[_Row], hint: str | None, option: str) -> str:
    """The one order in which the dates exist and lie close together, as a diary's do."""
    texts = (t for r in rows for t in (r.start_date, r.start_time, r.end_date, r.end_time))
    dates = [text for text in texts if spelling.has_date(text) and not shows_order(text)]
    if hint or not dates:
        return hint or "ymd"
    readings = fitting_orders(dates, possible_orders(dates[0]))
    orders = list(readings)
    if len(orders) == 1:
        return orders[0]
    # Two sleeps a month apart could be real; a diary in which no two days adjoin could not.
    daily = [o for o in orders if (np.diff(np.unique(readings[o] // 86_400e6)) == 1).any()]
    if len(daily) != 1:
        raise ambiguous_date(source, dates[0], orders, option)
    return daily[0]


def _sleep(
    source: str, row: _Row, order: str, dated: str, listing: Listing
) -> tuple[datetime, datetime]:
    start = _moment(source, row.number, "start", row.start_date, row.start_time, order)
    end_date = row.end_date or start.date().isoformat()
    end = _moment(source, row.number, "end", end_date, row.end_time, order)
    if (start.tzinfo is None) != (end.tzinfo is None):
        raise _mixed_offsets(source)
    undated = not row.end_date and not spelling.has_date(row.end_time)
    if undated:
        end += _DAY * (end < start)
        if not spelling.has_date(row.start_time):
            midnight = _moment(source, row.number, "date", row.start_date, "0:00", order)
            shift = timedelta()
            if dated == "morning":
                shift = midnight.date() - end.date()
            elif dated == "evening" and start.date() == midnight.date() and start.hour < 12:
                shift = _DAY
            start, end = start + shift, end + shift
    if end <= start:
        raise InputError(
            source,
            f"row {row.number} ends at {end:%Y-%m-%d %H:%M}, which is not after its start at "
            f"{start:%Y-%m-%d %H:%M}",
            "correct its dates or times",
        )
    # A device may be off for days, if the log gives both dates.
    longest = _LONGEST_SLEEP if listing is DIARY else timedelta.max
    if end - start > (_LONGEST_UNDATED_SLEEP if undated else longest):
        raise InputError(
            source,
            f"row {row.number} is a {listing.row} of "
            f"{duration_text((end - start).total_seconds())}",
            "check its dates, and use a 24-hour clock or am and pm",
        )
    return start, end


def _moment(source: str, number: int, role: str, date: str, time: str, order: str) -> datetime:
    if not time:
        raise InputError(source, f"row {number} has no {role}", "fill it in, or delete the row")
    text = time
    if not spelling.has_date(time):
        if not date:
            raise InputError(source, f"row {number} has no date for {time[:30]!r}", _WRITE_IT)
        text = spelling.dated(date, time)
    moment = parse_moment(text, order)
    # The parser would take 23:00-07:00 for a time with an offset.
    is_range = text != time and re.search(r"\d\s*-\s*\d", time)
    if moment is None or is_range or not spelling.has_time_of_day(text):
        raise InputError(
            source, f"the {role} of row {number}, {text[:40]!r}, is not a date and time", _WRITE_IT
        )
    return moment


def _in_order(
    source: str, rows: list[_Row], sleeps: list[tuple[datetime, datetime]]
) -> list[tuple[datetime, datetime]]:
    if len({start.tzinfo is None for start, _ in sleeps}) > 1:
        raise _mixed_offsets(source)
    numbered = sorted(zip(sleeps, (row.number for row in rows), strict=True))
    for ((_, end), first), ((start, _), second) in pairwise(numbered):
        if start < end:
            raise InputError(
                source,
                f"rows {min(first, second)} and {max(first, second)} overlap at "
                f"{start:%Y-%m-%d %H:%M}",
                "give each row once, dated by the day it starts, or name the dates 'night of'",
            )
    return [sleep for sleep, _ in numbered]


def _doubt_about_dates(rows: list[_Row], sleeps: list[tuple[datetime, datetime]]) -> list[Notice]:
    """People file 00:30 under the evening before as often as under its own date."""
    return [
        Notice("diary-date-doubtful", row=row.number, start=f"{start:%Y-%m-%d %H:%M}")
        for row, (start, _) in zip(rows, sleeps, strict=True)
        if start.hour < 6 and not spelling.has_date(row.start_time) and row.start_time[:3] != "24:"
    ][:1]


def _mixed_offsets(source: str) -> InputError:
    return InputError(
        source, "only some of the times have a UTC offset", "give one for all of them, or for none"
    )
