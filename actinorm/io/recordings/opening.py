"""Opens a recording: recognises its format, reads its header and applies the options."""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actinorm.core import limits
from actinorm.core.errors import InputError, OptionError
from actinorm.core.notices import Notice
from actinorm.core.records import Acceleration, Counts, Epochs, Recording
from actinorm.io.recordings.apply_options import apply_options
from actinorm.io.recordings.formats import FORMATS
from actinorm.io.recordings.joining import joined
from actinorm.io.recordings.options import Options
from actinorm.io.recordings.study_period import within_study
from actinorm.io.source import (
    PARQUET_MAGIC,
    Source,
    files_within,
    is_folder_of_files,
    open_source,
    unisens_header,
)
from actinorm.io.text import decoded_head
from actinorm.io.unwrap import unwrapped
from actinorm.io.zip_members import ZIP_MAGIC

if TYPE_CHECKING:
    import pandas as pd

    _One = str | PathLike[str] | pd.DataFrame
    Readable = _One | Sequence[_One | Recording | Epochs]


def read_recording(file: "Readable", options: Options) -> Recording | Epochs:
    if isinstance(file, list | tuple) and all(map(_is_recording, file)):
        recording = _read_several(file, options)
    elif isinstance(file, str | PathLike) and is_folder_of_files(Path(file)):
        recording = _read_folder(fspath(file), options)
    else:
        recording = _read_one(file, options)
    return within_study(recording, options)


def _read_several(
    files: "Sequence[_One | Recording | Epochs]", options: Options
) -> Recording | Epochs:
    """A record in the list is joined as it is."""
    _check_several("the list", len(files), options)
    parts = [
        one
        if isinstance(one, Acceleration | Counts | Epochs)
        else read_recording(one, _for_a_part(options))
        for one in files
    ]
    first = min(part.metadata.source for part in parts)
    return joined(parts, f"{first} and {len(parts) - 1:,} more")


def _read_folder(folder: str, options: Options) -> Recording | Epochs:
    """Notes and lists often lie beside the recordings, so a file that is none is left out."""
    files = files_within(Path(folder))
    _check_several(folder, len(files), options)
    parts, refusals = [], []
    for file in files:
        try:
            parts.append(_read_one(Path(folder, file), options))
        except InputError as refusal:
            refusals.append(refusal)
    if not parts:
        raise refusals[0]
    whole = joined(parts, folder)
    skipped = (
        Notice("folder-file-skipped", file=Path(one.source).name, cause=one.cause)
        for one in refusals
    )
    return replace(whole, metadata=whole.metadata.adding(skipped))


def _is_recording(item: object) -> bool:
    """False for the rows or the numbers of an array that was given as a list."""
    return isinstance(item, str | PathLike | Acceleration | Counts | Epochs) or hasattr(
        item, "columns"
    )


def _for_a_part(options: Options) -> Options:
    return replace(options, begin=None, end=None, wear_log=None)


def _check_several(source: str, files: int, options: Options) -> None:
    if not 0 < files <= limits.MAX_JOINED_FILES:
        raise InputError(
            source,
            f"there are {files:,} files to join",
            f"give from 1 to {limits.MAX_JOINED_FILES:,} files of one person",
        )
    if options.start and files > 1:
        raise OptionError(
            "start", "one start cannot serve several files", "use the files' own clocks"
        )


def _read_one(file: Any, options: Options) -> Recording | Epochs:
    notices: list[Notice] = []
    recording: Recording | Epochs
    if isinstance(file, str | PathLike):
        source, module = _recognised(file, notices)
        reader = f"formats.{module}" if module else "plain_table"
        recording = import_module(f"actinorm.io.recordings.{reader}").read(source, options)
        # A reader may choose other members of an archive than the one that it was given.
        stated = {notice.code for notice in recording.metadata.notices}
        notices = [notice for notice in notices if notice.code not in stated]
    elif hasattr(file, "columns"):
        from actinorm.io.recordings.plain_table import read_frame

        recording = read_frame(file, options)
    else:
        remedy = "give one file; for an array, use Acceleration.from_array or Counts.from_array"
        if isinstance(file, Acceleration | Counts | Epochs):
            remedy = "the recording has been read already, so use it as it is"
        raise InputError(type(file).__name__, "the input is neither a path nor a DataFrame", remedy)
    recording = apply_options(recording, options, notices)
    return replace(recording, metadata=recording.metadata.adding(notices))


def _recognised(file: str | PathLike[str], notices: list[Notice]) -> tuple[Source, str | None]:
    """The file's content without its wrappings, and the module in `formats` that reads it."""
    zip_members = {name for known in FORMATS for name in known.zip_members}
    described_by = unisens_header(Path(file))
    source = replace(open_source(described_by), name=fspath(file)) if described_by else None
    source = unwrapped(source or open_source(file), notices, keep_with=zip_members)
    if source.head.startswith(ZIP_MAGIC):
        names = {member.name for member in source.members()}
        if module := next((one.module for one in FORMATS if names & {*one.zip_members}), None):
            return source, module
        from actinorm.io.tables.cells.xlsx import sheet_as_text

        source = sheet_as_text(source, notices)
    return source, _format_module(source)


def _format_module(source: Source) -> str | None:
    """None stands for a plain table."""
    if source.head.startswith(PARQUET_MAGIC):
        return None
    for known in FORMATS:
        if known.magic and re.match(known.magic, source.head, re.DOTALL):
            return known.module
    text = decoded_head(source)[:4096].lstrip()
    for known in FORMATS:
        if known.text and re.match(known.text, text, re.IGNORECASE | re.DOTALL):
            return known.module
    if re.match(r"<(\?xml|!DOCTYPE|html)", text, re.IGNORECASE):
        raise InputError(
            source.name,
            "the file is XML or HTML, and in no known format",
            "export the data as CSV from the program that made the file",
        )
    return None
