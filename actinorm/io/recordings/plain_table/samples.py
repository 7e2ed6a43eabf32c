"""A table's rows as arrays of stamps and values, with an account of those that were unusable."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.threads import default_threads, map_in_threads
from actinorm.io.recordings.options import Options
from actinorm.io.recordings.plain_table.clock_changes import unwinder
from actinorm.io.recordings.plain_table.time_column import TimeColumn
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.table import Batch, Parse, Table


@dataclass(frozen=True)
class Samples:
    """`values` has a row for each stamp. `stamps_us` is empty when the table has no time."""

    stamps_us: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: slice | Flags | NDArray[np.intp]) -> "Samples":
        stamps_us = self.stamps_us[which] if len(self.stamps_us) else self.stamps_us
        return Samples(stamps_us, self.values[which])


def joined(parts: list[Samples]) -> Samples:
    if len(parts) == 1:
        return parts[0]
    return Samples(
        np.concatenate([part.stamps_us for part in parts]),
        np.concatenate([part.values for part in parts]),
    )


@dataclass(frozen=True)
class _Parsed:
    rows: Samples
    blank: Flags | None  # rows whose every value cell is empty
    unreadable: list[str]
    offset_changes: bool
    labels: list[set[str]]


def table_rows(
    table: Table,
    time: TimeColumn | None,
    columns: list[int],
    constant: list[int],
    options: Options,
    notices: list[Notice],
) -> Iterator[Samples]:
    """Batches of rows in file order, none empty. Rows without a readable time are left out."""
    numbers = [*(time.numbers if time else []), *columns]
    others = [*(time.others if time else []), *constant]

    def parse(part: Parse) -> _Parsed:
        batch = part()
        if batch.wiped and time is None:
            raise InputError(
                table.source,
                "part of the table is wiped, and without times the rows after that cannot be "
                "placed",
                "copy the table again, or cut it before the damage",
            )
        return _parsed(batch, time, len(columns), len(constant))

    batches = map_in_threads(parse, table.parts(numbers, others, notices), default_threads())
    checked = _checked(table, batches, constant, options, notices)
    if time is None:
        yield from _without_blank_lines(checked, len(columns))
        return
    unwind = unwinder(table.source, time.origin, options.clock_tz or options.tz, notices)
    undated = 0
    for batch in checked:
        rows = batch.rows
        dated = np.abs(rows.stamps_us) < np.inf
        if not dated.all():
            undated += int((~dated if batch.blank is None else ~dated & ~batch.blank).sum())
            rows = rows[dated]
        if len(rows):
            yield Samples(unwind(rows.stamps_us), rows.values)
    if undated:
        notices.append(Notice("rows-without-time", rows=undated))


def refuse_grouped_digits(table: Table, column: int, cells: list[str]) -> None:
    if example := spelling.grouped_example(cells):
        raise InputError(
            table.source,
            f"{example!r} in {table.title(column)} could be thousands or a fraction",
            "save the numbers without thousands separators",
        )


def _parsed(batch: Batch, time: TimeColumn | None, values: int, labels: int) -> _Parsed:
    stamps_us, offset_changes = time.to_us(batch) if time else (np.empty(0), False)
    columns = batch.numbers[-values:]
    stacked = np.empty((len(columns[0]), values))
    for position, column in enumerate(columns):
        stacked[:, position] = column.to_numpy(zero_copy_only=False)
    blank = None
    if all(column.null_count for column in columns):
        blank = np.all([c.is_null().to_numpy(zero_copy_only=False) for c in columns], axis=0)
    distinct = [
        {str(label).strip() for label in pc.unique(column).to_pylist() if label} - {""}
        for column in batch.others[len(batch.others) - labels :]
    ]
    return _Parsed(Samples(stamps_us, stacked), blank, batch.unreadable, offset_changes, distinct)


def _checked(
    table: Table,
    batches: Iterator[_Parsed],
    constant: list[int],
    options: Options,
    notices: list[Notice],
) -> Iterator[_Parsed]:
    rows = unreadable = 0
    example = ""
    labels: list[set[str]] = [set() for _ in constant]
    offset_changes = False
    for batch in batches:
        rows += len(batch.rows)
        unreadable += len(batch.unreadable)
        example = example or next(iter(batch.unreadable), "")[:40]
        # Stray damage is left out and reported. Much of it is a spelling that must not be ignored.
        if unreadable > max(3, 0.05 * rows):
            raise InputError(
                table.source,
                f"{unreadable:,} of the cells or lines, like {example!r}, cannot be read",
                "save the table with plain numbers and the same columns on every line",
            )
        for column, seen, new in zip(constant, labels, batch.labels, strict=True):
            seen |= new
            if len(seen) > 1:
                raise InputError(
                    table.source,
                    f"{table.title(column)} has several values ({', '.join(sorted(seen))[:40]})",
                    "keep one person and one sensor to a file; give a table of many people to "
                    "`run_cohort()` in place of a manifest",
                )
        offset_changes |= batch.offset_changes
        yield batch
    if unreadable:
        notices.append(Notice("cells-unreadable", cells=unreadable, example=example))
    if offset_changes and not options.tz:
        notices.append(Notice("clock-offset-changes"))


def _without_blank_lines(batches: Iterator[_Parsed], width: int) -> Iterator[Samples]:
    """Without stamps, a row's place is its time. A lone blank row, or any at the end, is layout;
    several together are samples that a program wrote as empty cells."""
    waiting = 0
    for batch in batches:
        rows, blank = batch.rows, batch.blank
        if blank is None and not waiting:
            yield from filter(len, [rows])
            continue
        blank = np.zeros(len(rows), bool) if blank is None else blank
        filled = np.flatnonzero(~blank)
        if not len(filled):
            waiting += len(rows)
            continue
        blanks_before = np.diff(filled, prepend=-1 - waiting) - 1
        if width > 1:
            blanks_before[blanks_before == 1] = 0
        places = np.cumsum(blanks_before + 1) - 1
        values = np.full((places[-1] + 1, width), np.nan)
        values[places] = rows.values[filled]
        waiting = len(rows) - 1 - int(filled[-1])
        yield Samples(rows.stamps_us, values)
