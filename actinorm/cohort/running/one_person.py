"""Summarises and scores one person, in a worker. The result is plain values that JSON can hold."""

import math
from collections.abc import Generator, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, cast

from actinorm import __version__
from actinorm.cohort.running.data_dictionary import BETWEEN_CODES, BETWEEN_SENTENCES
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.person_measures import by_counts, like_ggir
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.core import clock, errors
from actinorm.core.errors import ActinormError, InputError, MismatchError
from actinorm.core.notices import Notice, about, at_level
from actinorm.core.person import age_in, conflict, is_placeholder_birth, parse_site
from actinorm.core.records import Acceleration, Counts, Epochs, Metadata, Recording
from actinorm.core.threads import limited_to_one_thread
from actinorm.devices.reading import open_recording, samples_or_counts
from actinorm.io.tables.manifest import Data
from actinorm.measures.decoding import Decoded, Needs
from actinorm.measures.metrics import descriptor_parts
from actinorm.measures.protocol import Protocol
from actinorm.measures.settings import Settings
from actinorm.norms.comparing.compare import compare_one, needs_for
from actinorm.norms.comparing.person import Person, identify
from actinorm.norms.comparing.results import COLUMNS, PersonResults
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import load_reference, shipped_for

# Either `failure`, which is a cause and a remedy; or the person's row of `subjects`, their columns
# of the other tables, their recording's local `start`, and their strip of `wear`.
# Sentences name options as `core/wording.py` does.
Result = dict[str, Any]
# Results as they finish, each with its person's position among those who were sent to the workers.
Finished = Generator[tuple[int, Result], None, None]
# A change between visits also needs the days behind each value.
_OF_SCORES = (*COLUMNS, "beyond", "days")


def failure(cause: str, remedy: str) -> Result:
    return {"failure": [errors.one_line(cause), errors.one_line(remedy)]}


WORKER_DIED = failure(
    "the worker died while processing this file",
    "check that the file is a recording, and that there is enough memory",
)


def sending_failed(error: BaseException) -> Result:
    return failure(
        f"the recording could not be sent to a worker ({error!r:.200})", "give it as a file"
    )


def process(person: ListedPerson, run: RunSettings) -> Result:
    if run.version != __version__:
        return failure(
            f"the worker has actinorm {__version__}, not {run.version}",
            "install the same version everywhere",
        )
    try:
        with limited_to_one_thread():
            return _process(person, run)
    except ActinormError as error:
        return failure(error.cause, error.remedy)
    except MemoryError:
        return failure("there is not enough memory for this file", "lower `jobs=...`")
    # A bug that one recording triggers must not stop the rest of the cohort.
    except Exception as error:
        return failure(f"actinorm failed on this file ({error!r:.200})", "please report this bug")


def _process(person: ListedPerson, run: RunSettings) -> Result:
    recording = _open(person, run)
    metadata, of_manifest = _with_manifest_facts(recording, person, run)
    recording = replace(recording, metadata=metadata)
    settings = cast(Settings, run.settings | {"diary": person.diary})
    candidates = _candidate_references(recording, run)
    needs = Needs()
    if not isinstance(candidates, str):
        needs = needs_for(samples_or_counts(recording), *candidates)
    measured = (like_ggir if run.ggir else by_counts)(recording, settings, needs, run)
    results = _compared(recording, measured.decoded, candidates, run)
    scored = None if isinstance(results, str) else results
    notices = [
        # By now the manifest's age is on the recording, and seems to have been taken from there.
        *(one for one in measured.notices if one.code != "taken-from-recording"),
        *of_manifest,
        *(scored.notices if scored else ()),
    ]
    if scored and person.report:
        shown = about(metadata.source, [*of_manifest, *scored.notices])
        person.report(replace(scored, id=person.title, notices=shown))
    status = {
        "age": metadata.age_years,
        "sex": metadata.sex,
        "site": metadata.site,
        "count_unit": measured.unit,
        "cutpoints": measured.cut_points,
        "excluded": measured.excluded,
        "not_scored": None if scored else results,
        "verdict": scored.verdict if scored else "unknown",
        "unusual_domains": scored
        and (BETWEEN_CODES.join(one.domain for one in scored.domains if one.stands_out) or None),
    }
    values = {name: value for name, value in measured.values.items() if value == value}
    by_day = {name: daily.astype(float) for name, daily in measured.by_day.items()}
    return {
        "subjects": status | _notice_cells(notices) | values,
        "scores": _score_columns(scored) if scored else {},
        "days": {"day": [*map(str, measured.days)], **_as_lists(by_day)},
        "profiles": _as_lists(measured.profile),
        "start": recording.start and recording.start.replace(tzinfo=None).isoformat(),
        "wear": measured.wear,
    }


def _notice_cells(notices: list[Notice]) -> dict[str, str | None]:
    warnings = {str(one): one.code for one in at_level("warning", notices)}
    notes = dict.fromkeys(one.code for one in at_level("note", notices))
    return {
        "warnings": BETWEEN_SENTENCES.join(warnings) or None,
        "warning_codes": BETWEEN_CODES.join(warnings.values()) or None,
        "note_codes": BETWEEN_CODES.join(notes) or None,
    }


def _open(person: ListedPerson, run: RunSettings) -> Recording | Epochs:
    listed = {name: getattr(person, name) for name in ("tz", "site", "begin", "end", "wear_log")}
    options: dict[str, Any] = run.reading | {name: value for name, value in listed.items() if value}
    parts = [_in_zone(one, person.tz) for one in (person.data, *person.more_data)]
    return open_recording(parts, **options)


def _in_zone(data: Data, zone: str | None) -> Data:
    """A file is read in its zone, and a record in memory is put there."""
    if isinstance(data, Acceleration | Counts | Epochs) and zone and data.start:
        return replace(data, start=clock.in_zone(data.start, clock.parse_zone(zone)))
    return data


def _with_manifest_facts(
    recording: Recording | Epochs, person: ListedPerson, run: RunSettings
) -> tuple[Metadata, list[Notice]]:
    """The manifest's age, sex and site overrule the recording's."""
    metadata, age_years = recording.metadata, person.age_years
    notices = []
    if age_years is None and person.born and is_placeholder_birth(person.born, recording.start):
        notices.append(Notice("birth-date-is-placeholder", date=person.born))
    elif age_years is None and person.born:
        age_years = age_in(None, person.born, recording.start)
        if age_years is None:
            raise InputError(
                person.file,
                "the recording's start and the date of birth give no age",
                "check both, or give the age in the manifest",
            )
    # A file was opened with the site that was given, but a record in memory was not.
    site = person.site or (parse_site(run.reading["site"]) if "site" in run.reading else None)
    for fact, given, stored in (
        ("age", age_years, metadata.age_years),
        ("sex", person.sex, metadata.sex),
        ("site", site, metadata.site),
    ):
        notices += conflict(fact, given, stored)
        if given is None and stored is not None:
            value = stored if isinstance(stored, str) else math.floor(stored)
            notices.append(Notice("taken-from-recording", fact=fact, value=value))
    metadata = replace(
        metadata,
        age_years=metadata.age_years if age_years is None else age_years,
        sex=person.sex or metadata.sex,
        site=site or metadata.site,
    )
    return metadata, notices


@lru_cache(maxsize=16)
def _reference(name: str, descriptors: bool) -> Reference:
    reference = load_reference(name)
    if descriptors or not isinstance(reference.protocol, Protocol):
        return reference
    return replace(
        reference,
        protocol=replace(reference.protocol, descriptors=None),
        centiles={k: v for k, v in reference.centiles.items() if not descriptor_parts(k[0])},
        spreads={k: v for k, v in reference.spreads.items() if not descriptor_parts(k)},
    )


def _candidate_references(
    recording: Recording | Epochs, run: RunSettings
) -> tuple[Person, list[Reference]] | str:
    """The person and the references to try, or the reason why the person cannot be scored."""
    if isinstance(recording, Epochs):
        return "the references need counts or raw samples"
    metadata = recording.metadata
    facts = {"age": metadata.age_years, "sex": metadata.sex, "site": metadata.site}
    if unknown := [name for name, value in facts.items() if value is None]:
        return "no " + " or ".join(unknown)
    person, _ = identify(metadata, None, None, None)
    try:
        names = run.references or [one.about.name for one in shipped_for("", person.site)]
    except MismatchError as refusal:
        return refusal.cause
    references = (_reference(name, run.descriptors) for name in names)
    return person, [one for one in references if one.centiles or one.spreads]


def _compared(
    recording: Recording | Epochs,
    decoded: Decoded | None,
    candidates: tuple[Person, list[Reference]] | str,
    run: RunSettings,
) -> PersonResults | str:
    """The person's results, or the reason why there are none."""
    if isinstance(candidates, str) or decoded is None:
        return str(candidates)
    try:
        return compare_one(
            samples_or_counts(recording),
            decoded,
            *candidates,
            run.central_percent,
            all_needed=False,
            fill=run.fill,
        )
    except ActinormError as refusal:
        return refusal.cause


def _score_columns(results: PersonResults) -> dict[str, list[Any]]:
    rows = [row for placement in results.placements for row in placement.records]
    return {name: nan_as_none(row.get(name) for row in rows) for name in _OF_SCORES}


def nan_as_none(values: Iterable[Any]) -> list[Any]:
    return [value if value == value else None for value in values]


def _as_lists(columns: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: nan_as_none(values.tolist()) for name, values in columns.items()}
