"""Checks the options of a cohort's run, and lists its people, before any work begins."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from actinorm.cohort.bmi_groups import BMI_GROUPS
from actinorm.cohort.folder import PARTS
from actinorm.cohort.running import long_table, write_folder
from actinorm.cohort.running.data_dictionary import carried_name
from actinorm.cohort.running.manifest import lists_files, open_listing, read_manifest
from actinorm.cohort.running.people_list import PeopleList, from_folder, from_records
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.cohort.statistics.inclusion_and_groups import BMI_COLUMN, text_column
from actinorm.core.errors import ActinormError, InputError, OptionError
from actinorm.core.keywords import as_list, choose
from actinorm.core.person import SEXES, SITES, sex_in, site_in
from actinorm.core.records import Acceleration
from actinorm.devices.reading import open_recording
from actinorm.io.recordings.options import parse_options
from actinorm.io.tables.people import tidy_name
from actinorm.measures.ggir.protocol import ggir_protocol
from actinorm.measures.metrics import descriptor_parts
from actinorm.measures.settings import protocol_for
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import load_reference, shipped_files

Source = str | PathLike[str] | pd.DataFrame | Mapping[Any, Any] | Iterable[Any]


def check_options(run: RunSettings) -> None:
    """A mistyped option should stop the run now, and not fail every person in turn."""
    reading, settings, ggir = run.reading, cast(Any, run.settings), run.ggir
    if run.parts.windows and str(settings.get("days")).lower() == "blocks":
        raise OptionError("windows", "a window belongs to a calendar day", 'drop `days="blocks"`')
    if "device" in reading and Path(str(reading["device"])).is_file():
        reading["device"] = str(Path(reading["device"]).absolute())
    if "wear_log" in reading:
        raise OptionError(
            "wear_log",
            "one wear log cannot serve everyone",
            "add a column wear_log to the manifest",
        )
    dummy = Acceleration.from_array(np.tile([0.0, 0, 1], (30, 1)), rate_hz=30)
    for attempt in (
        lambda: open_recording(pd.DataFrame(), **reading),
        lambda: ggir_protocol(settings, None) if ggir else protocol_for(dummy, settings, None),
    ):
        try:
            attempt()
        except ActinormError as error:
            # Any other error is about the dummy recording, and not about the options.
            if isinstance(error, OptionError) or error.source not in ("array", "DataFrame"):
                raise


def references_for(given: Any, descriptors: bool) -> dict[str, Reference | None]:
    """The references by name. A shipped one is None, since every worker already has it."""
    references: dict[str, Reference | None] = {}
    for one in as_list(given):
        loaded = load_reference(one)
        if loaded.about.name in references:
            raise OptionError(
                "reference", f"two references are named {loaded.about.name!r}", "rename one"
            )
        if not descriptors and all(map(descriptor_parts, loaded.metrics)):
            raise OptionError(
                "reference", f"{loaded.about.name} has only descriptors", "add `descriptors=True`"
            )
        shipped = isinstance(one, str) and one.lower() in shipped_files()
        references[loaded.about.name] = None if shipped else loaded
    return references


def list_people(source: Source, output: Path, run: RunSettings, **manifest: Any) -> PeopleList:
    """The recordings of a long table are written under `output`, for this run alone."""
    given = Path(source).expanduser() if isinstance(source, str | PathLike) else source
    if isinstance(given, pd.DataFrame) or (isinstance(given, Path) and not given.is_dir()):
        people_list = _listed_in(given, output, run.reading, manifest)
        columns = {carried_name(name, run): cells for name, cells in people_list.columns.items()}
        return replace(people_list, columns=columns)
    if manifest["group"] not in (None, "sex", "site"):
        raise OptionError("group", "only a manifest has columns to group by", "use sex or site")
    if not isinstance(given, Path):
        return from_records(given)
    if given.resolve() == output.resolve():
        raise InputError(
            str(given), "this folder is also the output folder", "write to another folder"
        )
    return from_folder(given, output)


def _listed_in(
    given: Path | pd.DataFrame, output: Path, reading: dict[str, Any], manifest: dict[str, Any]
) -> PeopleList:
    file = given if isinstance(given, Path) else None
    table, records = open_listing(given)
    folder = file.parent if file else Path()
    if lists_files(table):
        return replace(read_manifest(table, records, folder, **manifest), manifest=file)
    options = parse_options(**{name: reading.get(name) for name in ("columns", "units")})
    columns = long_table.find_columns(
        table, options, [manifest["group"], tidy_name(manifest["weights"] or "")]
    )
    write_folder.prepare(output, PeopleList(people=[], manifest=file), [])
    people_list = long_table.split(table, columns, output / PARTS, folder, manifest)
    return replace(people_list, manifest=file)


def baseline_in(people_list: PeopleList, group: str | None, baseline: object) -> str:
    """The group that the user named, as the tables spell it."""
    if group is None:
        raise OptionError("baseline", "there are no groups", "add `group=...`")
    built_in: dict[str, Sequence[object]] = {"sex": SEXES, "site": SITES, BMI_COLUMN: BMI_GROUPS}
    cells = pd.DataFrame({group: (built_in | people_list.columns)[group]})
    names = {name.lower(): name for name in sorted(set(text_column(cells, group)) - {""})}
    typed = str(baseline).strip().removesuffix(".0")
    spelt = {"sex": sex_in(typed), "site": site_in(typed)}.get(group) or typed
    return str(names.get(str(baseline).lower()) or names[choose("baseline", spelt, names)])
