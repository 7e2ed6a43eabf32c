"""Delimited text. Each block goes to the fastest parser that takes it: ours, Arrow, or by line."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import pyarrow as pa
from pyarrow import csv

from actinorm.core import limits
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.io import text
from actinorm.io.source import HEAD_BYTES, Source
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.layout import (
    SAMPLE_LINES,
    Layout,
    filled_lines,
    filled_width,
    find_layout,
    split,
)
from actinorm.io.tables.cells.plain_text import parse_plain
from actinorm.io.tables.cells.table import Batch, Column, Parse, Table

_LONG_BLOCK_BYTES = 1024**2
_LINE_END = re.compile(rb"\r\r\n|\r\n|\r|\n")
_bytes_parsed = 0


def open_delimited(source: Source, skip_lines: int = 0) -> Table:
    head = text.decoded_head(source, throughout=not skip_lines)
    layout = find_layout(source.name, _sample_lines(source, head, skip_lines))
    mark = layout.decimal_mark

    def parts(
        numbers: Sequence[int], others: Sequence[int], notices: list[Notice]
    ) -> Iterator[Parse]:
        to_skip = layout.first_data_line
        for block in text.line_blocks(source, notices):
            while to_skip and block:
                line_end = _LINE_END.search(block)
                block = block[line_end.end() :] if line_end else b""
                to_skip -= 1
            if block:
                yield partial(_parse, source.name, block, layout, mark, numbers, others)

    encoding = text.encoding_of(source.head)
    inferred = (
        *([Notice("text-encoding", encoding=encoding)] if encoding != "utf-8" else []),
        # The separator of a sheet is ours, and not the workbook's.
        *(n for n in layout.notices if not (source.from_workbook and n.code == "cells-separator")),
        *([Notice("cells-decimal-commas")] if mark == "," else []),
    )
    sample = [list(cells) for cells in zip(*layout.rows, strict=True)]
    row_numbers = partial(_row_numbers, source, layout)
    return Table(
        source.name,
        "xlsx" if source.from_workbook else "csv",
        layout.names,
        sample,
        parts,
        inferred,
        row_numbers,
        titles="\n".join(head.split("\n", layout.first_data_line)[: layout.first_data_line]),
    )


def _sample_lines(source: Source, head: str, skip_lines: int) -> list[tuple[int, str]]:
    """Splitting all of `head` into lines would take as long as parsing a week of minutes."""
    at = 0
    while len(head) - at > limits.MAX_LINE_BYTES:
        if not (at := head.rfind("\n", at, at + limits.MAX_LINE_BYTES + 1) + 1):
            raise text.line_too_long(source.name)
    opening = head.split("\n", skip_lines + SAMPLE_LINES + 50)[:-1]
    if len(sample := filled_lines(opening, skip_lines)) == SAMPLE_LINES:
        return sample
    lines = head.split("\n")
    return filled_lines(lines[:-1] if len(source.head) == HEAD_BYTES else lines, skip_lines)


def _row_numbers(source: Source, layout: Layout, rows: int) -> Sequence[int]:
    first = layout.first_data_line + 1
    lines = enumerate(text.read_lines(source, [])[first - 1 :], first)
    cells = {number: split(line, layout.separator) for number, line in lines}
    filled = [number for number, row in cells.items() if any(row)]
    # Whether remarks and repeated headers became rows depends on the parser that took them.
    data = [n for n in filled if cells[n] != layout.names and not cells[n][0].startswith("#")]
    return next((one for one in (filled, data) if len(one) == rows), range(first, first + rows))


def _parse(
    source: str,
    block: bytes,
    layout: Layout,
    mark: str,
    numbers: Sequence[int],
    others: Sequence[int],
) -> Batch:
    if _kernel_pays(len(block)) and (
        batch := parse_plain(block, len(layout.names), layout.separator + mark, numbers, others)
    ):
        return batch
    # The other mark is tried too, for a file that opens with a long run of whole numbers.
    for decimal_mark in (mark, "," if mark == "." else "."):
        try:
            return _parse_clean(block, layout, decimal_mark, numbers, others)
        except pa.ArrowInvalid:
            continue
    return _parse_lines(source, block, layout, numbers, others)


def _kernel_pays(block_bytes: int) -> bool:
    """A short file is not worth loading a kernel for, but a cohort of short files is."""
    global _bytes_parsed
    _bytes_parsed += block_bytes
    return block_bytes > _LONG_BLOCK_BYTES or _bytes_parsed > 10 * _LONG_BLOCK_BYTES


def _parse_clean(
    block: bytes, layout: Layout, mark: str, numbers: Sequence[int], others: Sequence[int]
) -> Batch:
    types = {str(c): pa.string() for c in others} | {str(c): pa.float64() for c in numbers}
    table = csv.read_csv(
        pa.BufferReader(block),
        csv.ReadOptions(
            column_names=[str(c) for c in range(len(layout.names))],
            use_threads=False,
            block_size=len(block) + 1,
        ),
        csv.ParseOptions(delimiter=layout.separator),
        csv.ConvertOptions(
            column_types=types, include_columns=list(types), null_values=[""], decimal_point=mark
        ),
    )
    # A stray quote would swallow the lines after it without an error.
    if b'"' in block and table.num_rows < block.count(b"\n"):
        raise pa.ArrowInvalid("lines were joined")
    columns = {int(name): _one_piece(table[name]) for name in types}
    return Batch([columns[c] for c in numbers], [columns[c] for c in others])


def _one_piece(column: Column) -> Column:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _parse_lines(
    source: str, block: bytes, layout: Layout, numbers: Sequence[int], others: Sequence[int]
) -> Batch:
    width = len(layout.names)
    needed = max([*numbers, *others]) + 1
    unreadable: list[str] = []
    rows = []
    for line in text.line_feeds(block).decode("utf-8", "replace").split("\n"):
        line = line.strip("\0\x1a\ufeff")
        row = split(line, layout.separator)
        comment = line.startswith(("#", "```")) and not spelling.is_missing(row[0])  # as #N/A is
        if not line.strip() or comment or row == layout.names:
            continue
        if any(layout.names) and sorted(row) == sorted(layout.names):
            raise InputError(
                source, "the columns change order part-way", "split the table at that header"
            )
        if any(row) and (
            filled_width(row) > width or (len(row) < needed and numbers) or "\0" in line
        ):
            # The cells cannot be matched to columns, but the row still takes up a sample's time.
            unreadable.append(line)
            row = ["NaN" if c in numbers else "" for c in range(width)]
        rows.append(row + [""] * (needed - len(row)))
    return Batch(
        [numbers_from_text([row[c] for row in rows], unreadable) for c in numbers],
        [pa.array([row[c] for row in rows], pa.string()) for c in others],
        unreadable,
        wiped=b"\0\0\0\0" in block.rstrip(b"\0"),
    )


def numbers_from_text(cells: Sequence[str | None], unreadable: list[str]) -> Column:
    """Null for an empty cell and NaN for one with no number; nonsense also joins `unreadable`."""
    known = {cell: spelling.number(cell) for cell in set(cells) if cell}
    values = []
    for cell in cells:
        value = known[cell] if cell else None
        if cell and value is None:
            unreadable.append(cell)
            value = float("nan")
        values.append(value)
    return pa.array(values, pa.float64())
