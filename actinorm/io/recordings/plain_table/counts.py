"""A table of counts per epoch, such as our own output."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from actinorm.core import limits
from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.records import ACTIGRAPH, AXES, Counts, Metadata
from actinorm.io.recordings.epoch_grid import counts_and_ambient, on_epoch_grid
from actinorm.io.recordings.options import Options
from actinorm.io.recordings.plain_table.column_roles import Roles
from actinorm.io.recordings.plain_table.makers import Maker, count_unit
from actinorm.io.recordings.plain_table.samples import (
    Samples,
    joined,
    refuse_grouped_digits,
    table_rows,
)
from actinorm.io.recordings.plain_table.time_column import TimeColumn
from actinorm.io.recordings.plain_table.time_numbers import sorted_steps
from actinorm.io.recordings.plain_table.title_facts import with_title_facts
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.delimited import numbers_from_text
from actinorm.io.tables.cells.table import Parse, Table

_OFF_WRIST = "off wrist( status)?"


def counts_from_table(
    table: Table,
    roles: Roles,
    time: TimeColumn | None,
    options: Options,
    notices: list[Notice],
    maker: Maker | None = None,
) -> Counts:
    source = table.source
    unworn = [
        column
        for column, name in enumerate(table.names)
        if re.fullmatch((maker and maker.unworn) or _OFF_WRIST, spelling.words(name))
        if all(map(spelling.is_number, spelling.present(table.sample[column])))
    ]
    named = roles.counts | roles.ambient
    rows = all_rows(table, roles, time, [*named.values(), *unworn], options, notices)
    values = np.where(np.isinf(rows.values), np.nan, rows.values)
    channels = _channels(table, dict(zip(named, values.T, strict=False)))
    epoch_s = epoch_from_times(source, rows.stamps_us, options, notices)
    if unworn:
        # As zeros these epochs would pass for rest. One that has counts was worn in part.
        marked = (values[:, len(named) :] > 0).any(axis=1) & ~(values[:, 0] > 0)
        channels = {name: np.where(marked, np.nan, v) for name, v in channels.items()}
        if marked.any():
            notices.append(Notice("epochs-marked-off-wrist", missing_s=marked.sum() * epoch_s))
    start = None
    if time:
        first_us = rows.stamps_us.min()
        start = time.start(source, first_us)
        elapsed_s = (rows.stamps_us - first_us) / 1e6
        channels = on_epoch_grid(source, elapsed_s, channels, epoch_s, notices)
    channels, ambient = counts_and_ambient(channels)
    unit = count_unit(table, roles, maker, options.count_unit, notices)
    _check_ceiling(source, channels, epoch_s, unit)
    metadata = Metadata(source=source, format=table.format, notices=(*table.notices, *notices))
    if maker:
        metadata = with_title_facts(replace(metadata, device=maker.device), table.titles, start)
    return Counts(
        channels=channels,
        ambient=ambient,
        epoch_s=epoch_s,
        start=start,
        unit=unit,
        metadata=metadata,
    )


def _check_ceiling(source: str, channels: dict[str, Floats], epoch_s: int, unit: str) -> None:
    """ActiGraph's algorithm cannot pass 1,280 a second. Faults do rarely; a wrong epoch, often."""
    counts = channels.get("axis1", np.zeros(1))
    if unit == ACTIGRAPH and epoch_s < 10 and (counts > 1_280 * epoch_s).mean() > 0.02:
        raise InputError(
            source,
            f"the counts are too high for ActiGraph's in epochs of {epoch_s} s",
            "give the true epoch with `read(epoch_s=...)`, or the maker with `read(units=...)`",
        )


def all_rows(
    table: Table,
    roles: Roles,
    time: TimeColumn | None,
    columns: list[int],
    options: Options,
    notices: list[Notice],
) -> Samples:
    def read(table: Table, notices: list[Notice]) -> Samples:
        parts, total = [], 0
        for rows in table_rows(table, time, columns, roles.constant, options, notices):
            parts.append(rows)
            total += len(rows)
            limits.check_epochs(table.source, total)
        if not parts:
            raise InputError(
                table.source, "the table holds no rows of counts", "export the table again"
            )
        return joined(parts)

    damage: list[Notice] = []
    rows = read(table, damage)
    grouped = [
        column
        for column, counts in zip(roles.counts.values(), rows.values.T, strict=False)
        if _has_thousands(table, column, counts, notices)
    ]
    if grouped:
        return read(_without_thousands(table, grouped), notices)
    notices += damage
    return rows


def _has_thousands(table: Table, column: int, counts: Floats, notices: list[Notice]) -> bool:
    """1,234 has been read as a fraction and 1,000 as 1, so only the text can tell."""
    if table.has_types or ((counts >= 1_000).any() and not (counts > np.floor(counts)).any()):
        return False
    texts = (parse().others[0] for parse in table.parts([], [column], []))
    cells = [cell for text in texts for cell in pc.unique(text).to_pylist()]
    if spelling.has_thousands(cells):
        notices.append(Notice("counts-have-thousands", example=spelling.grouped_example(cells)))
        return True
    refuse_grouped_digits(table, column, cells)
    return False


def _without_thousands(table: Table, grouped: list[int]) -> Table:
    def parts(
        numbers: Sequence[int], others: Sequence[int], notices: list[Notice]
    ) -> Iterator[Parse]:
        for parse in table.parts([], [*numbers, *others], notices):
            batch = parse()
            columns = []
            for column, texts in zip(numbers, batch.others, strict=False):
                cells = texts.to_pylist()
                cells = [*map(spelling.without_thousands, cells)] if column in grouped else cells
                columns.append(numbers_from_text(cells, batch.unreadable))
            yield partial(replace, batch, numbers=columns, others=batch.others[len(numbers) :])

    return replace(table, parts=parts)


def _channels(table: Table, columns: dict[str, Floats]) -> dict[str, Floats]:
    channels = {name: v.copy() for name, v in columns.items() if not np.isnan(v).all()}
    if "axis1" not in channels and "vm" not in channels:
        raise InputError(table.source, "the column of counts is empty", "export the table again")
    # With the axes at hand, vm is computed rather than read back rounded.
    if set(AXES) <= set(channels):
        channels.pop("vm", None)
    return channels


def epoch_from_times(
    source: str, stamps_us: Floats, options: Options, notices: list[Notice]
) -> int:
    steps_s = sorted_steps(stamps_us) / 1e6
    steps_s = steps_s[steps_s > 0]
    if not len(steps_s):
        if options.epoch_s:
            return options.epoch_s
        raise InputError(
            source,
            "no epoch length can be found in the table",
            "give the seconds per row with `read(epoch_s=...)`",
        )
    usual_s = float(steps_s[0])
    if (steps_s != usual_s).any():
        # The lower quartile, since gaps only ever lengthen a step.
        usual_s = float(np.quantile(steps_s, 0.25, method="lower"))
        usual_s = float(np.mean(steps_s[np.abs(steps_s / usual_s - 1) < 0.4]))
    if options.epoch_s and abs(usual_s / options.epoch_s - 1) < 0.05:
        return options.epoch_s
    if usual_s < 0.95 or abs(usual_s - round(usual_s)) > 0.05 * min(usual_s, 10):
        raise InputError(
            source,
            f"the rows are {usual_s:.4g} s apart, which is not a whole number of seconds",
            "check `read(time_unit=...)`; if the columns are acceleration, name them with "
            "`read(columns=...)`",
        )
    notices.append(Notice("epoch-from-times", epoch_s=round(usual_s)))
    return round(usual_s)
