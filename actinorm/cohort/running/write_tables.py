"""Writes a cohort's tables as CSV and Parquet, a few hundred people at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from actinorm.cohort.bmi_groups import bmi_group
from actinorm.cohort.folder import CHANGES, TABLES
from actinorm.cohort.running.data_dictionary import (
    BETWEEN_CODES,
    BETWEEN_SENTENCES,
    Column,
)
from actinorm.cohort.running.one_person import Result
from actinorm.cohort.running.people_list import PeopleList
from actinorm.core.wording import for_this_interface
from actinorm.io.stored.write import atomic_file, write_csv

_PEOPLE_AT_A_TIME = 500
_TYPES = {"text": pa.string(), "number": pa.float64(), "whole": pa.int64(), "yes or no": pa.bool_()}


@dataclass(frozen=True)
class Written:
    """The references that were used, and the strip of wear for each row of `subjects`."""

    references: list[str]
    strips: list[dict[str, str]]


def write_tables(
    folder: Path,
    people_list: PeopleList,
    results: Iterable[Result],
    columns: Mapping[str, list[Column]],
    reports: Sequence[str],
) -> Written:
    """All but `changes`. `results`, and any names of `reports`, are in the list's order."""
    used: dict[str, None] = {}
    strips = []
    with ExitStack() as stack:
        writers = {
            name: _Writer(stack, folder, name, columns[name], people_list) for name in TABLES
        }
        for position, result in enumerate(results):
            if reports and result.get("scores"):
                result["subjects"]["report_file"] = reports[position]
            for name, rows in _cells_by_table(people_list, position, result):
                writers[name].add(position, rows)
            used |= dict.fromkeys(result.get("scores", {}).get("reference", ()))
            strips += [result["wear"]] if "wear" in result else []
    described = [(table, *column) for table, of in columns.items() for column in of]
    with atomic_file(folder / "dictionary.csv") as file:
        write_csv(
            pd.DataFrame(described, columns=["table", "column", "type", "unit", "meaning"]), file
        )
    return Written(list(used), strips)


def write_changes(
    folder: Path,
    people_list: PeopleList,
    rows: Iterable[tuple[int, Mapping[str, list[Any]]]],
    columns: list[Column],
) -> None:
    with ExitStack() as stack:
        writer = _Writer(stack, folder, CHANGES, columns, people_list)
        for position, of_visit in rows:
            writer.add(position, of_visit)


def _cells_by_table(
    people_list: PeopleList, position: int, result: Result
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Options in sentences are worded only here, so a cached result serves either interface."""
    file = people_list.people[position].file
    if "failure" in result:
        cause, remedy = map(for_this_interface, result["failure"])
        yield "failures", {"file": [file], "cause": [cause], "remedy": [remedy]}
        return
    row: dict[str, Any] = {name: values[position] for name, values in people_list.columns.items()}
    row |= result["subjects"] | {"file": file} | _notice_cells(result["notices"])
    row["not_scored"] = row["not_scored"] and for_this_interface(row["not_scored"])
    if row.get("bmi") and row["age"] is not None:
        row["bmi_group"] = bmi_group(row["bmi"], row["age"], row["sex"])
    yield "subjects", {name: [value] for name, value in row.items()}
    yield from ((name, result[name]) for name in ("scores", "days", "profiles") if result[name])


def _notice_cells(notices: list[dict[str, Any]]) -> dict[str, str | None]:
    warnings = {one["text"]: one["code"] for one in notices if one["level"] == "warning"}
    notes = dict.fromkeys(one["code"] for one in notices if one["level"] == "note")
    return {
        "warnings": BETWEEN_SENTENCES.join(map(for_this_interface, warnings)) or None,
        "warning_codes": BETWEEN_CODES.join(warnings.values()) or None,
        "note_codes": BETWEEN_CODES.join(notes) or None,
    }


class _Writer:
    """One table's two files. The files appear when the stack closes without an error."""

    def __init__(
        self,
        stack: ExitStack,
        folder: Path,
        name: str,
        columns: list[Column],
        people_list: PeopleList,
    ) -> None:
        self._people_list, self._people = people_list, 0
        self._schema = pa.schema([(column.name, _TYPES[column.type]) for column in columns])
        self._pending: dict[str, list[Any]] = {column.name: [] for column in columns}
        self._csv = stack.enter_context(atomic_file(folder / f"{name}.csv"))
        parquet = stack.enter_context(atomic_file(folder / f"{name}.parquet"))
        self._parquet = stack.enter_context(
            pq.ParquetWriter(parquet, self._schema, compression="zstd")
        )
        write_csv(self._schema.empty_table().to_pandas(), self._csv)
        stack.push(lambda error, *_: None if error else self._flush())

    def add(self, position: int, rows: Mapping[str, list[Any]]) -> None:
        """Some rows of the recording at this position of the list."""
        length, listed = len(next(iter(rows.values()))), self._people_list
        keys: dict[str, list[Any]] = {"id": [listed.people[position].id] * length}
        if "visit" in listed.columns:
            keys["visit"] = [listed.columns["visit"][position]] * length
        rows, empty = {**rows, **keys}, [None] * length
        for name, values in self._pending.items():
            values += rows.get(name, empty)
        self._people += 1
        if self._people % _PEOPLE_AT_A_TIME == 0:
            self._flush()

    def _flush(self) -> None:
        if self._pending["id"]:
            columns = [_column(self._pending[field.name], field.type) for field in self._schema]
            table = pa.table(columns, schema=self._schema)
            self._parquet.write_table(table)
            write_csv(table.to_pandas(), self._csv, header=False)
            self._pending = {name: [] for name in self._pending}


def _column(values: list[Any], kind: Any) -> Any:
    try:
        return pa.array(values, kind)
    except UnicodeEncodeError:  # a file's name need not be valid Unicode
        return pa.array([one and one.encode("utf-8", "replace").decode() for one in values], kind)
