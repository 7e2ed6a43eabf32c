"""One long table of many people's epochs or samples, split into a file for each recording.

The columns that keep one value within each recording become its row of a manifest.
"""

import hashlib
import re
import shutil
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from actinorm.cohort.running.manifest import GIVE_A_COHORT, ROLES, read_manifest
from actinorm.cohort.running.manifest_visits import may_name_visits
from actinorm.cohort.running.people_list import PeopleList
from actinorm.core import progress
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice, about
from actinorm.io.recordings.options import Options
from actinorm.io.recordings.plain_table.column_roles import find_roles
from actinorm.io.tables import people
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.table import Table
from actinorm.io.tables.cells.typed_columns import open_frame

MOST_RECORDINGS = 200_000
# Rows are gathered up to this size before they are sorted out, as people's rows may alternate.
_HELD_BYTES = 32 * 1024**2
_OF_THE_PERSON = "|".join(["from", "until", "wear_log", *ROLES.values()])
_FIXED = "|".join(
    ["wear_log", r"(\w+_)?weights?", *map(ROLES.__getitem__, ("born", "site", "tz", "diary"))]
)


@dataclass
class _Recording:
    """`cells` has a value for each column that may describe the person; `spool` has the rows."""

    first_row: int
    spool: Path
    rows: int = 0
    cells: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Columns:
    """Positions. `keys` tell recordings apart, and `measured` hold the recordings themselves."""

    keys: list[int]
    measured: set[int]
    age: int | None
    # Columns that decide everyone's results, and so cannot be dropped for changing in one person.
    fixed: list[int]


def split(
    table: Table, columns: Columns, parts: Path, folder: Path, manifest: dict[str, Any]
) -> PeopleList:
    """Write each recording into the folder `parts`. Other files are relative to `folder`."""
    notices = list(table.notices)
    shutil.rmtree(parts, ignore_errors=True)
    parts.mkdir()
    recordings: dict[tuple[str, ...], _Recording] = {}
    constant = [c for c, name in enumerate(table.names) if name and c not in columns.measured]
    describing = list(constant)
    for rows in _gathered(table, notices):
        _sort_out(table, rows, columns, constant, recordings, parts)
    if not recordings:
        raise InputError(table.source, "the table holds no rows", "export the table again")
    if varying := [table.title(c) for c in describing if c not in constant]:
        notices.append(Notice("long-table-columns-vary", columns=varying))
    kept = [c for c in range(len(table.names)) if c == columns.keys[0] or c not in constant]
    files = []
    for done, recording in enumerate(recordings.values(), 1):
        files.append(_write_part(table, recording.spool, rows.schema, kept))
        progress.report("Splitting the table", done / len(recordings))
    cells = {
        table.names[c]: [one.cells.get(c, "") for one in recordings.values()] for c in constant
    }
    sheet = replace(
        open_frame(pd.DataFrame({"file": list(map(str, files)), **cells}, dtype=object)),
        source=table.source,
        format=table.format,
        row_numbers=lambda _: [one.first_row for one in recordings.values()],
    )
    listed = read_manifest(sheet, {}, folder, **manifest)
    name = Path(table.source).name
    return replace(
        listed,
        people=[replace(one, file=name, digest=Path(one.file).name) for one in listed.people],
        notices=about(table.source, [*notices, *listed.notices]),
    )


def find_columns(table: Table, options: Options, chosen: Collection[str | None]) -> Columns:
    """`chosen` names the columns of groups and of weights."""
    names = people.distinct_names(table)
    of_people = people.find_roles(table, names, "none")
    lacks = "the table is not a manifest, because it has no column `file`"
    if "id" not in of_people:
        raise InputError(table.source, lacks, GIVE_A_COHORT)
    try:
        roles = find_roles(table, options.columns, [], options.count_unit == "unknown")
    except InputError as error:
        raise InputError(
            table.source,
            f"{lacks}, and {error.cause}",
            f"add a column file, or else {error.remedy}",
        ) from error
    keys = [of_people["id"], *map(names.index, may_name_visits(names))]
    times = [c for c in roles.times if not re.fullmatch(_OF_THE_PERSON, names[c])]
    values = [*roles.counts.values(), *roles.measures.values(), *roles.ambient.values()]
    values += [*roles.xyz, *roles.gyroscope, *roles.quaternion]
    values += [] if roles.unit_column is None else [roles.unit_column]
    fixed = [c for c, name in enumerate(names) if name in chosen or re.fullmatch(_FIXED, name)]
    fixed += [of_people[role] for role in ("sex", "stratum", "psu") if role in of_people]
    return Columns(
        keys=keys, measured={*times, *values} - {*keys}, age=of_people.get("age"), fixed=fixed
    )


def _gathered(table: Table, notices: list[Notice]) -> Iterator[Any]:
    """Arrow tables whose columns are named by position."""
    positions, held = range(len(table.names)), []
    for parse in table.parts([], positions, notices):
        batch = parse()
        if batch.unreadable or batch.wiped:
            damage = f"{batch.unreadable[0][:60]!r}" if batch.unreadable else "a wiped part"
            raise InputError(table.source, f"{damage} is not a whole row", "correct or remove it")
        held.append(pa.table(batch.others, names=list(map(str, positions))))
        if sum(one.nbytes for one in held) > _HELD_BYTES:
            yield pa.concat_tables(held).combine_chunks()
            held = []
    yield from [pa.concat_tables(held).combine_chunks()] if held else []


def _texts(rows: Any, column: int) -> Any:
    """A column as trimmed text, which is null where a cell is empty or says that it is missing."""
    cells = rows[column].cast(pa.string()).combine_chunks().dictionary_encode()
    words = [None if spelling.is_missing(w) else w.strip() for w in cells.dictionary.to_pylist()]
    return pa.array(words, pa.string()).take(cells.indices)


def _sort_out(
    table: Table,
    rows: Any,
    columns: Columns,
    constant: list[int],
    recordings: dict[tuple[str, ...], _Recording],
    parts: Path,
) -> None:
    """Append the rows to their recordings' spools. Columns that vary leave `constant`."""
    rows_before = sum(one.rows for one in recordings.values())
    texts = {str(c): _texts(rows, c) for c in constant}
    keys = [str(c) for c in columns.keys]
    others = [name for name in texts if name not in keys]
    found = (
        pa.table({**texts, "at": np.arange(len(rows))})
        .group_by(keys, use_threads=False)
        .aggregate([("at", "list"), *((name, how) for name in others for how in ("min", "max"))])
    )
    if not recordings and len(found) == len(rows):
        raise InputError(
            table.source,
            "the table has no column `file`, and only one row for each id",
            GIVE_A_COHORT,
        )
    for cells, at in zip(found.drop_columns("at_list").to_pylist(), found["at_list"], strict=True):
        key, its_rows = tuple(cells[name] for name in keys), rows.take(at.values)
        first_row = rows_before + at[0].as_py() + 1 + (not table.has_types)
        if key[0] is None:
            if any(_texts(its_rows, c).null_count < len(its_rows) for c in columns.measured):
                raise InputError(table.source, f"row {first_row:,} has no id", "fill it in")
            continue
        recording = recordings.setdefault(key, _Recording(first_row, parts / str(len(recordings))))
        recording.cells |= {c: cell or "" for c, cell in zip(columns.keys, key, strict=True)}
        recording.rows += len(its_rows)
        for column in (c for c in map(int, others) if c in constant):
            values = {cells[f"{column}_min"], cells[f"{column}_max"], recording.cells.get(column)}
            distinct = sorted(filter(None, values), key=lambda cell: (len(cell), cell))
            more = len(distinct) > 1
            if more and column in columns.fixed:
                raise InputError(
                    table.source,
                    f"the id {key[0][:40]!r} has several values of {table.title(column)}",
                    "correct the cells, give each person an id of their own, or add a column visit",
                )
            if more and column != columns.age:
                constant.remove(column)
            elif distinct:
                # A birthday may fall within a recording.
                recording.cells[column] = distinct[0]
        with recording.spool.open("ab") as spool:
            spool.writelines(batch.serialize() for batch in its_rows.to_batches())
    if len(recordings) > MOST_RECORDINGS:
        raise InputError(
            table.source,
            f"the table has over {MOST_RECORDINGS:,} ids",
            "check that the column id names people, or split the table",
        )


def _write_part(table: Table, spool: Path, schema: Any, kept: list[int]) -> Path:
    """A recording as a table of the same kind, named by a hash of its content."""
    names, draft = [table.names[c] for c in kept], spool.with_suffix(".draft")
    with pa.OSFile(str(spool)) as stored:
        messages = pa.ipc.MessageReader.open_stream(stored)
        batches = (pa.ipc.read_record_batch(one, schema).select(kept) for one in messages)
        if table.has_types:
            named = pa.schema([(name, schema[c].type) for name, c in zip(names, kept, strict=True)])
            with pq.ParquetWriter(draft, named) as writer:
                for batch in batches:
                    writer.write_batch(pa.record_batch(batch.columns, schema=named))
        else:
            with draft.open("wb") as file:
                file.write(_lines([pa.array([name]) for name in names]))
                file.writelines(_lines(batch.columns) for batch in batches)
    spool.unlink()
    with draft.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:40]
    return draft.replace(draft.with_name(digest + (".parquet" if table.has_types else ".tsv")))


def _lines(columns: list[Any]) -> bytes:
    """Tabs part the cells, which leaves commas free to be decimal marks."""
    cells = [column.fill_null("") for column in columns]
    text = "\n".join(pc.binary_join_element_wise(*cells, "\t").to_pylist())
    if '"' in text or text.count("\t") != len(cells[0]) * (len(cells) - 1):
        return _lines([pc.replace_substring_regex(one, '[\t"]', " ") for one in cells])
    return f"{text}\n".encode()
