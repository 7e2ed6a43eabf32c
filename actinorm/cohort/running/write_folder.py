"""Writes a cohort's folder. Files are made in a staging folder and then moved in together, so that
the folder never holds a mix of two runs.
"""

import hashlib
import json
import os
import platform
import shutil
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from actinorm.cohort import folder as layout
from actinorm.cohort.folder import Cohort
from actinorm.cohort.running.one_person import Result
from actinorm.cohort.running.people_list import PeopleList
from actinorm.cohort.running.write_tables import write_tables
from actinorm.cohort.statistics.group_tables import GroupStatistics, group_statistics
from actinorm.core.errors import InputError
from actinorm.io.stored.cohort_record import FORMAT, FORMAT_VERSION, RECORD
from actinorm.io.stored.write import atomic_file, write_csv
from actinorm.norms.reference import Reference

_LIBRARIES = ("actinorm", "numpy", "numba", "pandas", "pyarrow", "scipy", "statsmodels")


def prepare(folder: Path, people_list: PeopleList) -> None:
    """Make the folder. Refuse it if the run would replace anything but an earlier run's output."""
    existing = [folder / name for name in layout.FILES if (folder / name).exists()]
    ours = (folder / layout.WORK).is_dir()
    if existing and not ours:
        try:
            ours = bool(Cohort(folder).record)
        except InputError as error:
            raise InputError(
                str(existing[0]),
                "this file would be replaced, and is not a cohort's output",
                "use another folder",
            ) from error
    inputs = [
        one
        for person in people_list.people
        for one in (person.data, *person.more_data, person.diary, person.wear_log)
    ]
    for path in (people_list.manifest, *inputs) if existing else ():
        if not isinstance(path, Path) or path.resolve().name.lower() not in layout.FILES:
            continue
        if path.exists() and any(map(path.samefile, existing)):
            raise InputError(str(path), "the output would replace this input", "use another folder")
    try:
        (folder / layout.WORK).mkdir(parents=True, exist_ok=True)
        if not os.access(folder / layout.WORK, os.W_OK):
            raise PermissionError(13, "Permission denied")
    except OSError as error:
        raise InputError(
            str(folder), f"the folder cannot be written to ({error.strerror})", "use another folder"
        ) from error


def copy_references(folder: Path, references: Mapping[str, Reference | None]) -> dict[str, Path]:
    """Save the user's references for workers and later readers, each named by its hash."""
    copies = {}
    for name, reference in references.items():
        if reference is not None:
            draft = folder / layout.WORK / "reference.norms"
            draft.unlink(missing_ok=True)
            reference.save(draft)
            digest = hashlib.sha256(draft.read_bytes()).hexdigest()[:16]
            (folder / layout.USER_REFERENCES).mkdir(exist_ok=True)
            copies[name] = draft.replace(folder / layout.USER_REFERENCES / f"{digest}.norms")
    return copies


def stage_tables(
    folder: Path,
    people_list: PeopleList,
    results: Iterator[Result],
    copies: Mapping[str, Path],
    record: dict[str, Any],
) -> Cohort:
    """Write the people's tables and the run's record in the staging folder."""
    stage = folder / layout.WORK / "stage"
    shutil.rmtree(stage, ignore_errors=True)
    (stage / layout.USER_REFERENCES).mkdir(parents=True)
    used = write_tables(
        stage, people_list, results, steps=record["steps"], ggir=record["protocol"] == "ggir"
    )
    for copy in copies.values():
        shutil.copy(copy, stage / layout.USER_REFERENCES)
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    files = {name: copies[name].name if name in copies else None for name in used}
    with atomic_file(stage / RECORD) as file:
        whole = header | {"versions": versions, "references": files} | record
        file.write(json.dumps(whole, indent=2, default=str).encode() + b"\n")
    return Cohort(stage)


def stage_statistics(staged: Cohort) -> GroupStatistics:
    statistics = group_statistics(staged.compact("subjects"), staged.group, staged.baseline)
    for name, table in (("means", statistics.means), ("differences", statistics.differences)):
        with atomic_file(staged.folder / f"group_{name}.csv") as file:
            write_csv(table, file)
    return statistics


def move_in(stage: Path, folder: Path) -> None:
    """The record marks a folder as finished, so it is removed first and put back last."""
    try:
        (folder / RECORD).unlink(missing_ok=True)
        for name in sorted(layout.FILES, key=lambda name: name == RECORD):
            if (stage / name).exists():
                (stage / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            str(error.filename2 or error.filename),
            f"the file cannot be replaced ({error.strerror})",
            "close it in other programs and run the cohort again, which resumes",
        ) from error
    shutil.rmtree(stage, ignore_errors=True)
