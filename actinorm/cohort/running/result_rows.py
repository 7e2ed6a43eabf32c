"""Turns some people's results into rows of the cohort's tables.

Arrow parses the results and lays them out. Python's own JSON reader takes several times as long,
and no worker can share that work.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import json

from actinorm.cohort.bmi_groups import bmi_group
from actinorm.cohort.running.data_dictionary import Column
from actinorm.cohort.running.people_list import PeopleList

# pyarrow ships no types.
Rows = Any
_TYPES = {"text": pa.string(), "number": pa.float64(), "whole": pa.int64(), "yes or no": pa.bool_()}
_LONG_TABLES = ("scores", "days", "profiles")
_WEAR = pa.struct([("cells", pa.string()), ("days", pa.string())])


def schema_of(columns: list[Column]) -> Any:
    return pa.schema([(column.name, _TYPES[column.type]) for column in columns])


def rows_of(
    lines: list[bytes],
    first: int,
    people_list: PeopleList,
    schemas: Mapping[str, Any],
    reports: Sequence[str],
) -> tuple[dict[str, Rows], list[dict[str, str]]]:
    """Each table's rows and the strips of wear, of the results from position `first` on."""
    results, listed = _parsed(lines, schemas), _listed(people_list, first, len(lines), schemas)
    failed = results.column("failure").is_valid()
    tables = {
        name: _long_rows(results.column(name), listed, schemas[name]) for name in _LONG_TABLES
    }
    cause, remedy = (pc.list_element(results.column("failure"), at) for at in (0, 1))
    failures = listed | {"cause": cause, "remedy": remedy}
    tables["failures"] = _table(failures, schemas["failures"]).filter(failed)
    subjects = dict(
        zip(schemas["subjects"].names, results.column("subjects").flatten(), strict=True)
    )
    subjects |= listed
    if "bmi" in listed:
        traits = (subjects[name].to_pylist() for name in ("bmi", "age", "sex"))
        subjects["bmi_group"] = pa.array(map(bmi_group, *traits), pa.string())
    if reports:
        files = pa.array(reports[first : first + len(lines)])
        subjects["report_file"] = pc.if_else(subjects["not_scored"].is_null(), files, None)
    tables["subjects"] = _table(subjects, schemas["subjects"]).filter(pc.invert(failed))
    return tables, results.column("wear").drop_null().to_pylist()


def _parsed(lines: list[bytes], schemas: Mapping[str, Any]) -> Any:
    lists = {
        name: pa.struct([(field.name, pa.list_(field.type)) for field in schemas[name]])
        for name in _LONG_TABLES
    }
    others = {"subjects": pa.struct(schemas["subjects"]), "failure": pa.list_(pa.string())}
    content = b"\n".join(lines)
    parsed = json.read_json(
        pa.BufferReader(content),
        json.ReadOptions(use_threads=False, block_size=len(content) + 1),
        json.ParseOptions(
            explicit_schema=pa.schema(lists | others | {"wear": _WEAR}),
            unexpected_field_behavior="ignore",
        ),
    )
    return parsed.combine_chunks().to_batches()[0]


def _listed(
    people_list: PeopleList, first: int, count: int, schemas: Mapping[str, Any]
) -> dict[str, Any]:
    """What the list of people says of each."""
    people = people_list.people[first : first + count]
    cells: dict[str, list[Any]] = {
        name: values[first : first + count] for name, values in people_list.columns.items()
    }
    cells |= {"id": [one.id for one in people], "file": [one.file for one in people]}
    return {
        name: column_of(one, schemas["subjects"].field(name).type) for name, one in cells.items()
    }


def _long_rows(lists: Any, listed: dict[str, Any], schema: Any) -> Rows:
    """`lists` has a list of cells for each person and column, or null if they lack the column."""
    columns = dict(zip(schema.names, lists.flatten(), strict=True))
    person = pc.list_parent_indices(columns[schema.names[1]])
    for name, cells in columns.items():
        columns[name] = cells.flatten()
        if name in ("id", "visit"):
            columns[name] = listed[name].take(person)
        elif len(columns[name]) < len(person):
            has = cells.is_valid().take(person).to_numpy(zero_copy_only=False)
            columns[name] = columns[name].take(pa.array(np.cumsum(has) - 1, mask=~has))
    return _table(columns, schema)


def _table(columns: Mapping[str, Any], schema: Any) -> Rows:
    return pa.table([columns[name] for name in schema.names], schema=schema)


def column_of(values: list[Any], kind: Any) -> Any:
    try:
        return pa.array(values, kind)
    except UnicodeEncodeError:  # a file's name need not be valid Unicode
        return pa.array([one and one.encode("utf-8", "replace").decode() for one in values], kind)
