"""A reference as a file: a ZIP archive of `reference.json` and `centiles.parquet`.

Every later release must open what this one writes. Members, columns and fields of `about` that a
reader does not know are ignored, so these may be added freely. A protocol setting that it does not
know is refused, since it could not process a person alike. FORMAT_VERSION rises only when an older
reader would otherwise give wrong numbers.
"""

import io
import json
import re
import zipfile
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from actinorm.errors import InputError, OptionError
from actinorm.io.write import atomic_file
from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles import LIMITS_PERCENT, Centiles
from actinorm.norms.reference import About, Reference
from actinorm.recording import Floats
from actinorm.typed_json import UnknownSettingError, record_from

FORMAT = "actinorm-reference"
FORMAT_VERSION = 1
SUFFIX = ".norms"

_HEADER = "reference.json"
_CENTILES = "centiles.parquet"
_CENTILE_COLUMN = re.compile(r"p\d{1,2}(\.\d+)?")
_LARGEST_MEMBER_BYTES = 200_000_000
_MOST_CELLS = 50_000_000
_UPGRADE = "upgrade with `pip install -U actinorm`"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, pa.ArrowException, EOFError, OSError,
    KeyError, TypeError, ValueError, OverflowError, RuntimeError,
)  # fmt: skip


def write_reference(reference: Reference, path: Path) -> None:
    """The same reference gives the same bytes: nothing records when or where it was written."""
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "about": asdict(reference.about),
        "protocol": asdict(reference.protocol),
        "tables": [_CENTILES],
    }
    tables = [_table(*key, centiles) for key, centiles in reference.centiles.items()]
    parquet = io.BytesIO()
    pq.write_table(
        pa.concat_tables(tables, promote_options="default"),
        parquet,
        compression="zstd",
        use_dictionary=["metric", "sex"],
    )
    members = {_HEADER: json.dumps(header, indent=2).encode(), _CENTILES: parquet.getvalue()}
    with atomic_file(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.create_system = 3
            archive.writestr(member, content)


def read_reference(path: Path) -> Reference:
    source = str(path)
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(
            source, f"it cannot be opened ({error.strerror})", "give a reference's name or file"
        ) from error
    try:
        with file, zipfile.ZipFile(file) as archive:
            header = json.loads(_member(archive, _HEADER))
            _check_version(source, header)
            known = {field.name for field in fields(About)}
            about = {key: value for key, value in dict(header["about"]).items() if key in known}
            return Reference(
                about=record_from(About, about),
                protocol=record_from(Protocol, header["protocol"]),
                # A reference may hold other kinds of table, and no centiles.
                centiles=_read_centiles(_member(archive, _CENTILES))
                if _CENTILES in header["tables"]
                else {},
            )
    except UnknownSettingError as error:
        raise InputError(
            source, f"its protocol has a setting that this release lacks ({error})", _UPGRADE
        ) from error
    except _DAMAGE as error:
        detail = error.cause if isinstance(error, OptionError) else f"{error!s:.100}"
        raise InputError(
            source, f"it is damaged, or is not a reference ({detail})", "copy or build it again"
        ) from error


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_MEMBER_BYTES:
        raise ValueError(f"{name} is too large")
    return archive.read(name)


def _check_version(source: str, header: Any) -> None:
    version = header["format_version"]
    if header["format"] != FORMAT or type(version) is not int or version < 1:
        raise ValueError("its header names no known format")
    if version > FORMAT_VERSION:
        raise InputError(
            source,
            f"its format is version {version}, newer than the {FORMAT_VERSION} that this release "
            "reads",
            _UPGRADE,
        )


def _table(metric: str, sex: str, centiles: Centiles) -> Any:
    rows = len(centiles.values)
    return pa.table(
        {
            "metric": [metric] * rows,
            "sex": [sex] * rows,
            "age_from_years": centiles.age_edges_years[:-1],
            "age_below_years": centiles.age_edges_years[1:],
            "effective_people": centiles.effective_people,
            "zero_percent": centiles.zero_percent,
        }
        | {
            f"p{percent:g}": pa.array(column, from_pandas=True)
            for percent, column in zip(centiles.percents, centiles.values.T, strict=True)
        }
    )


def _read_centiles(content: bytes) -> dict[tuple[str, str], Centiles]:
    parquet = pq.ParquetFile(pa.BufferReader(content))
    if not 0 < parquet.metadata.num_rows * parquet.metadata.num_columns <= _MOST_CELLS:
        raise ValueError("its table of centiles is empty or too large")
    table = parquet.read(use_threads=False)

    def numbers(name: str) -> Floats:
        return np.asarray(table[name].cast(pa.float64()).to_numpy())

    names = sorted(
        filter(_CENTILE_COLUMN.fullmatch, table.column_names), key=lambda n: float(n[1:])
    )
    percents = np.array([float(name[1:]) for name in names])
    values = np.column_stack([numbers(name) for name in names])
    age_from, age_below = numbers("age_from_years"), numbers("age_below_years")
    zero_percent, effective_people = numbers("zero_percent"), numbers("effective_people")
    _check_centiles(percents, values, zero_percent)

    groups: dict[tuple[str, str], list[int]] = {}
    keys = zip(table["metric"].to_pylist(), table["sex"].to_pylist(), strict=True)
    for row, (metric, sex) in enumerate(keys):
        groups.setdefault((str(metric), str(sex)), []).append(row)
    centiles = {}
    for key, rows in groups.items():
        edges = np.r_[age_from[rows], age_below[rows[-1]]]
        if not (np.diff(edges) > 0).all() or (edges[1:] != age_below[rows]).any():
            raise ValueError("its ages are out of order or have a hole")
        centiles[key] = Centiles(
            age_edges_years=edges,
            percents=percents,
            values=values[rows],
            zero_percent=zero_percent[rows],
            effective_people=effective_people[rows],
        )
    return centiles


def _check_centiles(percents: Floats, values: Floats, zero_percent: Floats) -> None:
    limits = np.isin(percents, LIMITS_PERCENT)
    if limits.sum() != 2 or np.isnan(values[:, limits]).any() or np.isinf(values).any():
        raise ValueError("its 95% limits are incomplete")
    if not (np.diff(percents, prepend=0) > 0).all():
        raise ValueError("a centile is repeated or is P0")
    if (values < np.fmax.accumulate(values, axis=1)).any():
        raise ValueError("its centiles cross")
    within_zeros = percents < zero_percent[:, np.newaxis]
    if not (np.abs(zero_percent - 50) <= 50).all() or (np.abs(values[within_zeros]) > 0).any():
        raise ValueError("its share of zeros contradicts its centiles")
