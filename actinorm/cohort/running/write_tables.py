"""Writes a cohort's tables as CSV and Parquet, a few hundred people at a time."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from actinorm.cohort.folder import CHANGES, TABLES
from actinorm.cohort.running.all_people import Results
from actinorm.cohort.running.data_dictionary import Column
from actinorm.cohort.running.people_list import PeopleList
from actinorm.cohort.running.result_rows import Rows, column_of, rows_of, schema_of
from actinorm.core import progress
from actinorm.core.threads import map_in_threads
from actinorm.core.wording import for_this_interface
from actinorm.io.stored.write import atomic_file, csv_header, csv_lines, write_csv

_PEOPLE_AT_A_TIME = 500
_SENTENCES = {"subjects": ("not_scored", "warnings"), "failures": ("cause", "remedy")}


@dataclass(frozen=True)
class Written:
    """The references that were used, and the strip of wear for each row of `subjects`."""

    references: list[str]
    strips: list[dict[str, str]]


def write_tables(
    folder: Path,
    people_list: PeopleList,
    results: Results,
    columns: Mapping[str, list[Column]],
    reports: Sequence[str],
    threads: int,
) -> Written:
    """All but `changes`. Any names of `reports` are in the list's order."""
    schemas, people = {name: schema_of(columns[name]) for name in TABLES}, len(people_list.people)
    # The context holds how options are worded.
    context = copy_context()

    def prepared(first: int) -> tuple[dict[str, tuple[Rows, bytes]], list[dict[str, str]]]:
        lines = [results.json_at(at) for at in range(first, min(first + _PEOPLE_AT_A_TIME, people))]
        tables, strips = rows_of(lines, first, people_list, schemas, reports)
        for name, sentences in _SENTENCES.items():
            tables[name] = context.copy().run(_reworded, tables[name], sentences)
        return {name: (rows, csv_lines(rows)) for name, rows in tables.items()}, strips

    used: dict[str, None] = {}
    strips: list[dict[str, str]] = []
    with ExitStack() as stack:
        writers = {name: _Writer(stack, folder, name, schemas[name]) for name in TABLES}
        firsts = range(0, people, _PEOPLE_AT_A_TIME)
        for done, (tables, more) in enumerate(map_in_threads(prepared, firsts, threads), 1):
            for name, (rows, lines) in tables.items():
                writers[name].write(rows, lines)
            used |= dict.fromkeys(pc.unique(tables["scores"][0]["reference"]).to_pylist())
            strips += more
            progress.report("Writing the tables", done / len(firsts))
    described = [(table, *column) for table, of in columns.items() for column in of]
    with atomic_file(folder / "dictionary.csv") as file:
        write_csv(
            pd.DataFrame(described, columns=["table", "column", "type", "unit", "meaning"]), file
        )
    return Written(list(used), strips)


def _reworded(rows: Rows, names: Sequence[str]) -> Rows:
    """Options in sentences are worded only here, so a cached result serves either interface."""
    for name in names:
        cells = rows[name].combine_chunks().dictionary_encode()
        worded = pa.array(map(for_this_interface, cells.dictionary.to_pylist()), pa.string())
        rows = rows.set_column(rows.schema.get_field_index(name), name, worded.take(cells.indices))
    return rows


def write_changes(
    folder: Path, of_visits: Iterable[Mapping[str, list[Any]]], columns: list[Column]
) -> None:
    """`of_visits` has the rows of each later visit, by column."""
    schema, waiting = schema_of(columns), iter(of_visits)
    with ExitStack() as stack:
        writer = _Writer(stack, folder, CHANGES, schema)
        while batch := list(islice(waiting, _PEOPLE_AT_A_TIME)):
            cells = [
                column_of([cell for one in batch for cell in one[field.name]], field.type)
                for field in schema
            ]
            rows = pa.table(cells, schema=schema)
            writer.write(rows, csv_lines(rows))


class _Writer:
    """One table's two files. The files appear when the stack closes without an error."""

    def __init__(self, stack: ExitStack, folder: Path, name: str, schema: Any) -> None:
        self._csv = stack.enter_context(atomic_file(folder / f"{name}.csv"))
        parquet = stack.enter_context(atomic_file(folder / f"{name}.parquet"))
        # Few measures repeat a value, so a dictionary of them would only cost time.
        texts = [field.name for field in schema if field.type == pa.string()]
        self._parquet = stack.enter_context(
            pq.ParquetWriter(parquet, schema, compression="zstd", use_dictionary=texts)
        )
        self._csv.write(csv_header(schema.names))

    def write(self, rows: Rows, lines: bytes) -> None:
        if len(rows):
            self._parquet.write_table(rows)
            self._csv.write(lines)
