"""A typed list of files, such as a manifest. Its problems are gathered, to be listed together."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import TypeVar

import pandas as pd
import pyarrow as pa

from actinorm.core.errors import ActinormError, InputError, ManifestError
from actinorm.core.person import SEXES
from actinorm.core.records import Acceleration, Counts
from actinorm.io.source import is_folder_of_files, unisens_header
from actinorm.io.tables import people
from actinorm.io.tables.cells import spelling

_Value = TypeVar("_Value")

Data = Path | Acceleration | Counts | pd.DataFrame
FILE_NAMES = r"files?|file_?name|(file_?)?path|recording|archivo|fichero|fichier|datei"


@dataclass
class Sheet:
    """The manifest's cells as text, by role or by name, and what is wrong with them so far."""

    source: str
    cells: dict[str, list[str]]
    titles: dict[str, str]
    # As an editor or a spreadsheet shows them.
    row_numbers: Sequence[int]
    problems: list[tuple[int, str]] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return len(self.row_numbers)

    def numbered(self, role: str) -> Iterator[tuple[int, str]]:
        """Each row's number and cell, which is empty if there is no such column."""
        return zip(self.row_numbers, self.cells.get(role, [""] * self.rows), strict=True)

    def parsed(self, role: str, parse: Callable[[str], _Value]) -> list[_Value | None]:
        """Each cell through `parse`, whose refusals are noted; None where empty or refused."""

        @cache
        def outcome(cell: str) -> _Value | Exception | None:
            try:
                return None if spelling.is_missing(cell) else parse(cell)
            except (ValueError, ActinormError) as error:
                return error

        values: list[_Value | None] = []
        for row, cell in self.numbered(role):
            value = outcome(cell)
            if isinstance(value, Exception):
                why = value.remedy if isinstance(value, ActinormError) else value
                self.problems.append((row, f"{role} {cell[:60]!r} is not understood; {why}"))
            values.append(None if isinstance(value, Exception) else value)
        return values

    def refuse(self, error: ActinormError) -> None:
        self.problems.append((0, f"{error.cause}; {error.remedy}"))


def without_records(manifest: Path | pd.DataFrame) -> tuple[Path | pd.DataFrame, dict[int, Data]]:
    if isinstance(manifest, Path) or "file" not in manifest:
        return manifest, {}
    cells = manifest["file"].tolist()
    known = {
        row: one for row, one in enumerate(cells) if one is not None and not isinstance(one, float)
    }
    data = {row: as_data(one, Path()) for row, one in known.items()}
    names = [shown_name(known[row]) if row in known else "" for row in range(len(cells))]
    records: dict[int, Data] = {row: one for row, one in data.items() if not isinstance(one, Path)}
    return manifest.assign(file=names), records


def as_data(item: object, folder: Path) -> Data:
    if isinstance(item, Acceleration | Counts | pd.DataFrame):
        return item
    if isinstance(item, str | os.PathLike):
        return (folder / Path(item).expanduser()).absolute()
    raise InputError(
        "manifest",
        f"a {type(item).__name__} is not a recording",
        "give paths, records or DataFrames",
    )


def shown_name(item: object) -> str:
    if isinstance(item, Acceleration | Counts):
        return item.metadata.source
    return os.fspath(item) if isinstance(item, str | os.PathLike) else "DataFrame"


def existing_file(sheet: Sheet, row: int, role: str, cell: str, folder: Path) -> Path:
    # A manifest typed on Windows keeps working elsewhere.
    paths = [as_data(text, folder) for text in dict.fromkeys([cell, cell.replace("\\", "/")])]
    for path in paths if cell and "\0" not in cell else ():
        if isinstance(path, Path) and len(str(path)) < 4_000 and path.is_file():
            return path
        if isinstance(path, Path) and role == "file" and _is_another_folder(path, folder):
            return path
        if isinstance(path, Path) and (header := unisens_header(path)):
            return header
    problem = f"{role} {cell[:80]!r} is not there" if cell else "the table names no file"
    near = _near_name(paths[-1]) if cell else None
    remedy = f"did you mean {near!r}?" if near else "paths are relative to the manifest"
    sheet.problems.append((row, f"{problem}; {remedy}"))
    return folder


def _is_another_folder(path: Path, of_manifest: Path) -> bool:
    return is_folder_of_files(path) and not of_manifest.resolve().is_relative_to(path.resolve())


def _near_name(path: Data) -> str | None:
    """A file beside it that differs only in capitals, accents, spaces or a missing ending."""
    with suppress(OSError, ValueError):
        if isinstance(path, Path):
            return _tidied_names(path.parent, path.parent.stat().st_mtime_ns).get(_bare(path.name))
    return None


@lru_cache(maxsize=8)
def _tidied_names(folder: Path, _changed_ns: int) -> dict[str, str]:
    files = sorted(path for path in folder.iterdir() if path.is_file())
    return {_bare(name): path.name for path in files for name in (path.stem, path.name)}


def _bare(name: str) -> str:
    return people.tidy_name(name).replace("_", "")


def listed_data(sheet: Sheet, records: Mapping[int, Data], folder: Path) -> list[Data]:
    """What the column `file` stands for. `records` are those of `without_records`."""
    return [
        records[at] if at in records else existing_file(sheet, row, "file", cell, folder)
        for at, (row, cell) in enumerate(sheet.numbered("file"))
    ]


def within(low: float, high: float, unit: str) -> Callable[[str], float]:
    def parse(cell: str) -> float:
        value = spelling.number(cell)
        if value is None or not low <= value <= high:
            raise ValueError(f"give a number from {low:g} to {high:g} {unit}".rstrip())
        return value

    return parse


def sexes_of(sheet: Sheet, codes: people.SexCodes) -> list[str | None]:
    words = sorted(set(sheet.cells.get("sex", ())))
    try:
        found = people.read_sexes(
            sheet.source, sheet.titles.get("sex", ""), pa.array(words, pa.string()), codes
        )
    except InputError as error:
        sheet.refuse(error)
        return [None] * sheet.rows
    meanings = dict(zip(words, found.tolist(), strict=True))

    def parse(cell: str) -> str:
        if meanings[cell] == people.UNKNOWN_SEX:
            raise ValueError("give female or male, leave it empty, or use `sex_codes=...`")
        return SEXES[meanings[cell]]

    return sheet.parsed("sex", parse)


def raise_problems(sheet: Sheet) -> None:
    if sheet.problems:
        ordered = sorted(sheet.problems, key=lambda problem: problem[0])
        lines = [f"row {row}: {text}" if row else text for row, text in ordered]
        raise ManifestError(sheet.source, lines)
