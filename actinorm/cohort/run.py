"""`run_cohort`: check everything, do each person once, and write the tables."""

import hashlib
import json
import os
import platform
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from actinorm import errors, progress
from actinorm.cohort import folder as layout
from actinorm.cohort import members, workers
from actinorm.cohort.cache import Cache, job_digest
from actinorm.cohort.dictionary import RESERVED_NAMES
from actinorm.cohort.folder import Cohort
from actinorm.cohort.manifest import read_manifest
from actinorm.cohort.members import Roster
from actinorm.cohort.tables import write_tables
from actinorm.cohort.task import Job, Result, failure
from actinorm.compute import usable_cores
from actinorm.errors import ActinormError, InputError, OptionError, choose, warn
from actinorm.io import read
from actinorm.io.cohort_record import FORMAT, FORMAT_VERSION, RECORD
from actinorm.io.options import DATE_ORDERS
from actinorm.io.people import SexCodes, tidy_name
from actinorm.io.write import atomic_file, write_csv
from actinorm.measures.metrics import descriptor_parts
from actinorm.measures.settings import Settings, protocol_for
from actinorm.norms.centiles import check_central
from actinorm.norms.compare import ReferenceOrName
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import load_reference, shipped_files
from actinorm.recording import Acceleration, Findings

Source = str | PathLike[str] | pd.DataFrame | Mapping[Any, Any] | Iterable[Any]

_PER_PERSON = {"age", "diary"}
_LIBRARIES = ("actinorm", "numpy", "numba", "pandas", "pyarrow", "scipy", "statsmodels")


def run_cohort(
    source: Source,
    output: str | PathLike[str],
    *,
    group: str | None = None,
    reference: ReferenceOrName | Sequence[ReferenceOrName] | None = None,
    central_percent: float = 95,
    descriptors: bool = False,
    steps: bool = False,
    sex_codes: SexCodes = None,
    weights: str | None = None,
    birth_order: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reading: Mapping[str, Any] | None = None,
    **settings: Unpack[Settings],
) -> Cohort:
    """Summarise and score many people, into tables and a report in the folder `output`.

    `source` is a folder of recordings; a manifest, as a file or a DataFrame; or a list or a dict by
    id of paths, records or DataFrames. Each person gets what `summarize` and `compare` give. A file
    that cannot be used becomes a row of `failures`. The same call resumes an interrupted run.

    group
        A column of the manifest, or "sex" or "site", to compare people by.
    reference, central_percent, descriptors
        As in `compare`. Descriptors are scored only if asked for: they are hundreds a person.
    steps
        Count the steps of raw recordings too.
    sex_codes, weights, birth_order
        Like "1=male,2=female"; the column of sampling weights, or "none"; "dmy" or "mdy".
    jobs, scheduler
        How many local processes (all cores by default), or the address of a Dask scheduler.
    reading
        Keywords of `read` for every file, like {"tz": "Europe/Madrid"}. The rest are `summarize`'s.
    """
    if unknown := settings.keys() - (Settings.__annotations__.keys() - _PER_PERSON):
        raise TypeError(f"unexpected keyword {min(unknown)!r}")
    if jobs is not None and (jobs < 1 or scheduler):
        raise OptionError("--jobs", "it is below 1, or comes with --scheduler", "give one of them")
    folder = Path(output).expanduser().absolute()
    check_central(central_percent)
    given = {name: value for name, value in settings.items() if value is not None}
    options = {name: value for name, value in (reading or {}).items() if value is not None}
    if site := given.pop("site", None):
        options["site"] = site
    _check_options(options, given)
    references = _references(reference, descriptors)
    findings = Findings()
    group = group and tidy_name(group)
    order = birth_order and choose("--birth-order", birth_order, DATE_ORDERS)
    roster = _roster(
        source,
        folder,
        findings,
        group=group,
        sex_codes=sex_codes,
        weights=weights,
        date_order=order,
    )
    group = _carried_name(group) if group and group not in ("sex", "site", "bmi_group") else group
    warn(roster.source, findings.warnings)
    _prepare(folder, roster)

    own = _keep_own(folder, references)
    job = Job(
        reading=options,
        settings=given,
        references=tuple(str(own.get(name, name)) for name in references),
        central_percent=float(central_percent),
        descriptors=descriptors,
        steps=steps,
    )
    cache = Cache(folder / layout.WORK, job_digest(job))
    keys = [cache.key(member) for member in roster.members]
    failed = _work(roster, keys, cache, job, jobs or usable_cores(), scheduler)
    record: dict[str, Any] = {
        "group": group,
        "central_percent": job.central_percent,
        "descriptors": descriptors,
        "steps": steps,
    }
    record |= {"reading": options, "settings": given, "people": len(keys), "failed": len(failed)}
    _publish(folder, roster, _in_order(keys, cache, failed), own, record)
    cache.keep_only(set(keys))
    return Cohort(folder)


def _check_options(reading: dict[str, Any], settings: Any) -> None:
    """A mistyped option should stop the run now, and not fail every person in turn."""
    if "device" in reading and Path(str(reading["device"])).is_file():
        reading["device"] = str(Path(reading["device"]).absolute())
    trial = Acceleration.from_array(np.tile([0.0, 0, 1], (30, 1)), rate_hz=30)
    for attempt in (
        lambda: read(pd.DataFrame(), **reading),
        lambda: protocol_for(trial, settings, None, Findings()),
    ):
        try:
            with errors.silenced():
                attempt()
        except ActinormError as error:
            # Anything else is about the trial itself.
            if isinstance(error, OptionError) or error.source not in ("array", "DataFrame"):
                raise


def _references(given: Any, descriptors: bool) -> dict[str, Reference | None]:
    """By name; None for a shipped one."""
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    references: dict[str, Reference | None] = {}
    for one in listed:
        loaded = one if isinstance(one, Reference) else load_reference(one)
        if loaded.about.name in references:
            raise OptionError("--reference", f"two are named {loaded.about.name!r}", "rename one")
        metrics = [*(metric for metric, _ in loaded.centiles), *loaded.spreads]
        if not descriptors and all(map(descriptor_parts, metrics)):
            raise OptionError(
                "--reference", f"{loaded.about.name} has only descriptors", "add --descriptors"
            )
        shipped = isinstance(one, str) and one.lower() in shipped_files()
        references[loaded.about.name] = None if shipped else loaded
    return references


def _keep_own(folder: Path, references: Mapping[str, Reference | None]) -> dict[str, Path]:
    """Copies in the folder, where workers and later readers find them. Each is named by content."""
    copies = {}
    for name, reference in references.items():
        if reference is not None:
            draft = folder / layout.WORK / "reference.norms"
            draft.unlink(missing_ok=True)
            reference.save(draft)
            digest = hashlib.sha256(draft.read_bytes()).hexdigest()[:16]
            (folder / layout.OWN_REFERENCES).mkdir(exist_ok=True)
            copies[name] = draft.replace(folder / layout.OWN_REFERENCES / f"{digest}.norms")
    return copies


def _carried_name(name: str) -> str:
    return f"manifest_{name}" if name in RESERVED_NAMES else name


def _roster(source: Source, output: Path, findings: Findings, **manifest: Any) -> Roster:
    given = Path(source).expanduser() if isinstance(source, str | PathLike) else source
    if isinstance(given, pd.DataFrame) or (isinstance(given, Path) and not given.is_dir()):
        roster = read_manifest(given, findings, **manifest)
        return replace(roster, columns={_carried_name(k): v for k, v in roster.columns.items()})
    if manifest["group"] not in (None, "sex", "site"):
        raise OptionError("--group", "only a manifest has columns to group by", "use sex or site")
    if not isinstance(given, Path):
        return members.from_records(given)
    if given.resolve() == output.resolve():
        raise InputError(str(given), "it is the output folder too", "write to another folder")
    return members.from_folder(given, output, findings)


def _prepare(folder: Path, roster: Roster) -> None:
    """Only our own earlier output is ever replaced."""
    existing = [folder / name for name in layout.FILES if (folder / name).exists()]
    ours = (folder / layout.WORK).is_dir()
    if existing and not ours:
        try:
            ours = bool(Cohort(folder).record)
        except InputError as error:
            raise InputError(
                str(existing[0]),
                "it would be replaced, and is not a cohort's",
                "use another folder",
            ) from error
    paths = [member.data for member in roster.members] + [m.diary for m in roster.members]
    for path in (*roster.inputs, *paths) if existing else ():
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
            str(folder), f"it cannot be written to ({error.strerror})", "use another folder"
        ) from error


def _work(
    roster: Roster, keys: list[str], cache: Cache, job: Job, jobs: int, scheduler: str | None
) -> dict[int, Result]:
    """Do those who are not yet done. Failures are not stored, so the next run tries again."""
    todo = [position for position, key in enumerate(keys) if cache.load(key) is None]
    failed: dict[int, Result] = {}
    if not todo:
        return failed
    people = [roster.members[position] for position in todo]
    keep = [partial(cache.store, keys[position]) for position in todo]
    finished = (
        workers.run_on_dask(people, job, scheduler)
        if scheduler
        else workers.run_locally(people, job, jobs, keep)
    )
    done = len(keys) - len(todo)
    with closing(finished):
        for index, result in finished:
            if "failure" in result:
                failed[todo[index]] = result
            elif result:
                keep[index](result)
            done += 1
            progress.report(f"{done:,} of {len(keys):,} people", done / len(keys))
    return failed


def _in_order(keys: list[str], cache: Cache, failed: Mapping[int, Result]) -> Iterator[Result]:
    lost = failure("its result vanished during the run", "run one cohort at a time in a folder")
    for position, key in enumerate(keys):
        yield failed.get(position) or cache.load(key) or lost
        progress.report("Writing the tables", (position + 1) / len(keys))


def _publish(
    folder: Path,
    roster: Roster,
    results: Iterator[Result],
    own: Mapping[str, Path],
    record: dict[str, Any],
) -> None:
    """Everything is made aside and then moved in, so that no mix of two runs is left to be read."""
    from actinorm.cohort.statistics import group_differences, group_means
    from actinorm.report.cohort import write_cohort_report

    stage = folder / layout.WORK / "stage"
    shutil.rmtree(stage, ignore_errors=True)
    (stage / layout.OWN_REFERENCES).mkdir(parents=True)
    used = write_tables(stage, roster, results, steps=record["steps"])
    for copy in own.values():
        shutil.copy(copy, stage / layout.OWN_REFERENCES)
    header = {"format": FORMAT, "format_version": FORMAT_VERSION}
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    files = {name: own[name].name if name in own else None for name in used}
    with atomic_file(stage / RECORD) as file:
        whole = header | {"versions": versions, "references": files} | record
        file.write(json.dumps(whole, indent=2, default=str).encode() + b"\n")
    try:
        cohort = Cohort(stage)
        for name, table in (("group_means", group_means), ("group_differences", group_differences)):
            with atomic_file(stage / f"{name}.csv") as file:
                write_csv(table(cohort), file)
        write_cohort_report(cohort, stage / layout.REPORT)
    finally:
        # The tables are whole even if their report fails. The record goes first and returns last.
        _move_in(stage, folder)


def _move_in(stage: Path, folder: Path) -> None:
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
            f"it cannot be replaced ({error.strerror})",
            "close it in other programs and run the same command, which resumes",
        ) from error
    shutil.rmtree(stage, ignore_errors=True)
