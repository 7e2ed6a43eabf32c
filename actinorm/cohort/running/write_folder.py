"""Writes a cohort's folder. Files are made in a staging folder and then moved in together, so that
the folder never holds a mix of two runs.
"""

import hashlib
import json
import os
import platform
import re
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from actinorm.cohort import folder as layout
from actinorm.cohort.folder import Cohort
from actinorm.cohort.running.all_people import Results
from actinorm.cohort.running.data_dictionary import Column
from actinorm.cohort.running.people_list import PeopleList
from actinorm.cohort.running.visit_changes import change_rows
from actinorm.cohort.running.write_tables import write_changes, write_tables
from actinorm.cohort.statistics.visits import VisitStatistics, statistics_tables, visit_statistics
from actinorm.core.errors import InputError
from actinorm.core.threads import default_threads
from actinorm.io.stored.cohort_record import FORMAT, FORMAT_VERSION, RECORD
from actinorm.io.stored.write import atomic_file, write_csv, write_table
from actinorm.measures.metrics import Metric
from actinorm.norms.reference import Reference

_LIBRARIES = ("actinorm", "numpy", "numba", "pandas", "pyarrow", "scipy", "statsmodels")
LABELLED_FORMATS = ("xlsx", "dta")
# Lists the extra files while the record is away, so that a killed run still knows its own.
_MOVING = f"{layout.WORK}/moving.json"
_EXTRA_FILE = rf"{layout.PERSON_REPORTS}/[\w-]+(\.\d+)?\.html|\w+\.(csv|parquet|xlsx|dta)"


def extra_files(people_list: PeopleList, formats: Sequence[str]) -> list[str]:
    """The tables that only some runs write."""
    changes = [layout.CHANGES] * ("visit" in people_list.columns)
    return [
        *(f"{name}.{suffix}" for name in changes for suffix in ("csv", "parquet")),
        *["change_means.csv", "change_differences.csv"] * people_list.has_repeats,
        *(
            f"{name}.{suffix}"
            for name in ("subjects", "days", *changes)
            for suffix in sorted({*formats})
        ),
    ]


def _extra_files_in(folder: Path) -> set[str]:
    """The extra files that an earlier run wrote. Others of such names are the user's own."""
    names: list[Any] = []
    with suppress(InputError, TypeError):
        names += Cohort(folder).record.get("extra_files", ())
    with suppress(OSError, ValueError, TypeError):
        names += json.loads((folder / _MOVING).read_bytes())
    return {name for name in names if re.fullmatch(_EXTRA_FILE, str(name))}


def prepare(folder: Path, people_list: PeopleList, extra: Sequence[str]) -> None:
    """Make the folder. Refuse it if the run would replace anything but an earlier run's output."""
    earlier = _extra_files_in(folder)
    for name in (name for name in extra if name not in earlier and (folder / name).exists()):
        raise InputError(
            str(folder / name),
            "this file would be replaced, and no run of the cohort wrote it",
            "move the file, or use another folder",
        )
    replaced = {*layout.FILES, *earlier}
    existing = [folder / name for name in sorted(replaced) if (folder / name).exists()]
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
        if not isinstance(path, Path):
            continue
        if (path.resolve() if path.is_symlink() else path).name.lower() not in replaced:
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
    results: Results,
    columns: Mapping[str, list[Column]],
    reports: Sequence[str],
    copies: Mapping[str, Path],
    record: dict[str, Any],
) -> tuple[Cohort, list[dict[str, str]]]:
    """Write the people's tables and reports, and the run's record, in the staging folder.

    Also returns the strip of wear for each row of `subjects`.
    """
    stage = folder / layout.WORK / "stage"
    shutil.rmtree(stage, ignore_errors=True)
    for inner in (layout.USER_REFERENCES, layout.PERSON_REPORTS):
        (stage / inner).mkdir(parents=True)
    written = write_tables(stage, people_list, results, columns, reports, default_threads())
    for copy in copies.values():
        shutil.copy(copy, stage / layout.USER_REFERENCES)
    for name, key in zip(reports, results.keys, strict=False):
        if (report := results.cache.report_path(key)).is_file():
            shutil.copy(report, stage / name)
            record["extra_files"].append(name)
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    files = {name: copies[name].name if name in copies else None for name in written.references}
    _write_json(stage / RECORD, header | {"versions": versions, "references": files} | record)
    staged = Cohort(stage)
    if layout.CHANGES in columns:
        rows = change_rows(people_list, staged.visits, results.at, staged.references)
        write_changes(stage, rows, columns[layout.CHANGES])
    return staged, written.strips


def _write_json(path: Path, content: object) -> None:
    with atomic_file(path) as file:
        file.write(json.dumps(content, indent=2, default=str).encode() + b"\n")


def stage_statistics(staged: Cohort, more: Mapping[str, Metric]) -> list[VisitStatistics]:
    """`more` are the metrics to describe and compare, beside the headline measures."""
    subjects = staged.compact("subjects")
    statistics = visit_statistics(subjects, staged.visits, staged.group, staged.baseline, more)
    for name, table in statistics_tables(statistics).items():
        with atomic_file(staged.folder / name) as file:
            write_csv(table, file)
    return statistics


def stage_labelled(staged: Cohort, columns: Mapping[str, list[Column]]) -> None:
    """Write the tables that were asked for as Excel or Stata files."""
    for file in map(Path, staged.record["extra_files"]):
        if file.suffix[1:] in LABELLED_FORMATS:
            labels = {
                one.name: f"({one.unit}) {one.meaning}" if one.unit else one.meaning
                for one in columns[file.stem]
            }
            write_table(getattr(staged, file.stem), staged.folder / file, labels)


def move_in(staged: Cohort, folder: Path) -> None:
    """The record marks a folder as finished, so it is removed first and put back last."""
    stage, extra = staged.folder, sorted({*_extra_files_in(folder), *staged.record["extra_files"]})
    try:
        _write_json(folder / _MOVING, extra)
        (folder / RECORD).unlink(missing_ok=True)
        for name in sorted([*layout.FILES, *extra], key=lambda name: name == RECORD):
            if (stage / name).exists():
                (folder / name).parent.mkdir(exist_ok=True)
                (stage / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        (folder / _MOVING).unlink()
    except OSError as error:
        raise InputError(
            str(error.filename2 or error.filename),
            f"the file cannot be replaced ({error.strerror})",
            "close it in other programs and run the cohort again, which resumes",
        ) from error
    shutil.rmtree(stage, ignore_errors=True)
