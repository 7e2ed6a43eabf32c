"""Tables out, in the format that a name ends in: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from actinorm.core.errors import ActinormError, OptionError
from actinorm.io.source import is_folder_of_files
from actinorm.io.stored.labelled_tables import write_dta, write_xlsx

REPORT_SUFFIXES = (".html", ".htm")
TABLE_SUFFIXES = (".csv", ".parquet", ".json", ".xlsx", ".dta")
_ROWS_AT_A_TIME = 65_536


def check_output(path: Path, inputs: Iterable[Path], suffixes: Iterable[str]) -> None:
    """Refuse a bad destination before any long work starts."""
    for given in inputs:
        if path.exists() and given.exists() and path.samefile(given):
            raise ActinormError(
                str(path), "the output would replace an input", "choose another name"
            )
        if is_folder_of_files(given) and path.resolve().is_relative_to(given.resolve()):
            raise ActinormError(
                str(path),
                "the output would lie in the recording's folder, and be read as part of it",
                "write to another folder",
            )
    if path.suffix.lower() not in suffixes:
        raise OptionError(
            str(path), "the output's format is not known", f"end the name in {', '.join(suffixes)}"
        )
    if path.is_dir():
        raise ActinormError(str(path), "the path is a folder", "give a file name")
    if not path.parent.is_dir():
        raise ActinormError(
            str(path), "the file's folder does not exist", "create the folder first"
        )


@contextmanager
def atomic_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a file that appears at `path` only if the block finishes.

    `tempfile` is not used, because only their owner may read the files that it makes.
    """
    partial = path.with_name(f".actinorm-{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def cannot_write(path: Path, error: OSError) -> ActinormError:
    return ActinormError(
        str(path),
        f"the file cannot be written ({error.strerror})",
        "close the file in other programs, or choose a folder with room that you may write to",
    )


def write_table(table: pd.DataFrame, path: Path, labels: Mapping[str, str] | None = None) -> None:
    """Write in the format that the path's suffix names. Excel and Stata also get the `labels`."""
    with atomic_file(path) as file:
        match path.suffix.lower():
            case ".parquet":
                table.to_parquet(file, index=False)
            case ".json":
                text = with_iso_times(table).to_json(orient="records", double_precision=15)
                file.write(text.encode() + b"\n")
            case ".xlsx":
                write_xlsx(_with_zoned_times_as_text(table), file, str(path), labels or {})
            case ".dta":
                write_dta(_with_zoned_times_as_text(table), file, labels or {})
            case _:
                write_csv(table, file)


def write_csv(table: pd.DataFrame, file: IO[bytes], *, header: bool = True) -> None:
    """UTF-8 with ISO times; whole numbers have no `.0`, and missing values are empty."""
    if header:
        file.write(csv_header([str(name) for name in table.columns]))
    for first in range(0, len(table), _ROWS_AT_A_TIME):
        rows = with_iso_times(table.iloc[first : first + _ROWS_AT_A_TIME])
        numeric = pd.api.types.is_numeric_dtype
        columns = (
            rows[name] if numeric(rows[name]) else rows[name].astype("string") for name in rows
        )
        cells = [pa.array(column, from_pandas=True) for column in columns]
        file.write(csv_lines(pa.table(cells, names=list(map(str, rows)))))


def csv_header(names: list[str]) -> bytes:
    return ",".join(_csv_cells(pa.array(names, pa.string())).to_pylist()).encode() + b"\n"


def csv_lines(rows: Any) -> bytes:
    """An Arrow table's rows, built from Arrow's string functions.

    pandas takes ten times as long over a week of seconds, and Arrow's own writer quotes every time
    and name.
    """
    cells = (_csv_cells(column.combine_chunks()) for column in rows.columns)
    lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
    whole = pa.ListArray.from_arrays([0, len(lines)], lines)
    return bytes(pc.binary_join(whole, "\n")[0].as_buffer()) + b"\n" if len(lines) else b""


def with_iso_times(table: pd.DataFrame) -> pd.DataFrame:
    """Turn columns of times into ISO 8601 local time, with an offset where the zone is known."""
    times = [name for name in table if pd.api.types.is_datetime64_any_dtype(table[name])]
    return table.assign(**{str(name): _iso_text(pd.DatetimeIndex(table[name])) for name in times})


def _with_zoned_times_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A time in Excel or Stata has no zone, so the hour that repeats in autumn would be lost."""
    zoned = [name for name in table if isinstance(table[name].dtype, pd.DatetimeTZDtype)]
    return table.assign(**{str(name): _iso_text(pd.DatetimeIndex(table[name])) for name in zoned})


def _iso_text(times: pd.DatetimeIndex) -> Any:
    local = times.tz_localize(None).as_unit("us")
    known = ~np.isnat(local.to_numpy())
    fraction_us = local.to_numpy().astype(np.int64)[known] % 1_000_000
    unit = "us" if (fraction_us % 1_000).any() else "ms" if fraction_us.any() else "s"
    text = pa.array(local.to_numpy()).cast(pa.timestamp(unit)).cast(pa.string())
    text = pc.replace_substring(text, " ", "T")
    if times.tz is not None:
        offset_min = (local - times.tz_convert(None)).total_seconds().fillna(0).to_numpy() // 60
        offsets, which = np.unique(offset_min.astype(int), return_inverse=True)
        labels = [f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in offsets]
        text = pc.binary_join_element_wise(text, pa.array(labels, pa.string()).take(which), "")
    return pd.array(text, dtype=pd.ArrowDtype(pa.string()))


def _csv_cells(column: Any) -> Any:
    cells = column.cast(pa.string())
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return cells
    # Most text repeats, so each distinct text is escaped once.
    encoded = cells.dictionary_encode()
    # A spreadsheet would run text that starts like a formula.
    texts = pc.replace_substring_regex(encoded.dictionary, r"^([=+\-@\t\r])", r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, r'[",\r\n]'), quoted, texts).take(
        encoded.indices
    )
