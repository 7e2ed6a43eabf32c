"""People's measures against references."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from actinorm.counts import to_counts
from actinorm.errors import MismatchError, OptionError, warn
from actinorm.io import as_recording
from actinorm.measures import descriptors
from actinorm.measures.pipeline import Scored, score
from actinorm.measures.protocol import Protocol
from actinorm.measures.summary import Summary, summarize_scored
from actinorm.norms import match
from actinorm.norms.centiles import check_central
from actinorm.norms.comparison import Against, Compared, Comparison
from actinorm.norms.person import Person, identify
from actinorm.norms.reference import Reference
from actinorm.norms.rows import comparable_values, scored_rows
from actinorm.norms.shipped import load_reference, shipped_for
from actinorm.recording import Acceleration, Counts, Findings, Recording, RecordingOrPath

ReferenceOrName = Reference | str | PathLike[str]
_Measured = tuple[Scored, Summary, dict[str, float]]


def compare(
    recording: RecordingOrPath | Sequence[RecordingOrPath],
    *,
    age: float | Sequence[float | None] | None = None,
    sex: str | Sequence[str | None] | None = None,
    site: str | None = None,
    reference: ReferenceOrName | Sequence[ReferenceOrName] | None = None,
    central_percent: float = 95,
) -> Comparison:
    """Percentiles of a person's activity among people of the same age and sex.

    The recording, raw or counts, is processed under each reference's own protocol by the code that
    built the reference. `age` (in years), `sex` and `site` default to what the recording says.
    `reference` is a shipped one's name, a file or a fitted one; by default, every shipped one that
    suits. Several recordings take one age and sex each, or one for all.

    The idea of normality intervals for descriptors of counts is Martín González's (2017). We use
    centiles by age and sex where the thesis used one boxplot's whiskers. A percentile is never more
    extreme than the reference's sample supports: past that it is a bound.

    Raises MismatchError for another site, another maker's counts, an age out of range, a missing
    axis or no valid day. Lesser mismatches are issued as ActinormWarning.
    """
    check_central(central_percent)
    recordings = _listed(recording)
    if not recordings:
        raise OptionError("compare", "no recording is given", "give at least one")
    named = [] if reference is None else _listed(reference)
    chosen = [one if isinstance(one, Reference) else load_reference(one) for one in named]
    ages, sexes = _each("--age", age, len(recordings)), _each("--sex", sex, len(recordings))
    people = [
        compare_one(as_recording(one), (years, their_sex, site), chosen, float(central_percent))
        for one, years, their_sex in zip(recordings, ages, sexes, strict=True)
    ]
    return Comparison(central_percent=float(central_percent), _people=_distinct(people))


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]


def _each(flag: str, given: Any, people: int) -> list[Any]:
    values = _listed(given.tolist() if hasattr(given, "tolist") else given)
    if len(values) not in (1, people):
        raise OptionError(
            flag, f"{len(values)} are given for {people} recording(s)", "give one, or one for each"
        )
    return values * (people // len(values))


def _distinct(people: list[Compared]) -> tuple[Compared, ...]:
    repeats = Counter(person.id for person in people)
    return tuple(
        replace(person, id=f"{person.id} ({number})") if repeats[person.id] > 1 else person
        for number, person in enumerate(people, 1)
    )


def compare_one(
    recording: Recording,
    given: tuple[Any, Any, Any],
    named: list[Reference],
    central: float,
    *,
    all_needed: bool = True,
) -> Compared:
    """`given` is age, sex and site. Unless `all_needed`, named references may be passed over."""
    source = recording.metadata.source
    findings = Findings()
    person = identify(recording.metadata, *given, findings)
    counted: dict[bool, Counts] = {}
    measured: dict[Protocol, _Measured] = {}
    results, refusals = [], []
    for reference in named or shipped_for(source, person.site):
        own = Findings()
        try:
            match.require_suited(source, reference, person)
            # References that share a protocol share the work.
            if reference.protocol not in measured:
                scored = _scored(recording, reference, person, counted, own)
                summary = summarize_scored(scored)
                measured[reference.protocol] = (
                    scored,
                    summary,
                    comparable_values(scored, summary, own),
                )
            results.append(_against(measured[reference.protocol], reference, person, central, own))
        except MismatchError as refusal:
            # Of those that suit the site, use the ones that can be; a named one has to be.
            if named and all_needed:
                raise
            refusals.append(refusal)
            own = Findings(warnings=[f"{reference.about.name} is not used: {refusal.cause}"])
        findings.notes += own.notes
        findings.warnings += own.warnings
    if not results:
        raise refusals[0]
    references = [result.reference for result in results]
    minutes = results[0].scored.labels.minutes
    findings.warnings += match.device_warnings(recording, minutes, references)
    warn(source, dict.fromkeys(findings.warnings))
    # Reading and counting have issued their own warnings, which belong in the result all the same.
    metadata = minutes.metadata.adding(findings)
    return Compared(
        id=Path(source).name,
        person=person,
        against=tuple(results),
        notes=tuple(dict.fromkeys(metadata.notes)),
        warnings=tuple(dict.fromkeys(metadata.warnings)),
    )


def _scored(
    recording: Recording,
    reference: Reference,
    person: Person,
    counted: dict[bool, Counts],
    findings: Findings,
) -> Scored:
    """Raw data are decoded once, however many references there are."""
    protocol = reference.protocol
    needs_raw = any(bounds.channel == "enmo" for bounds in protocol.cut_points)
    if needs_raw and not isinstance(recording, Acceleration):
        raise MismatchError(
            recording.metadata.source,
            f"{reference.about.name} measures intensity on raw acceleration",
            "use the raw recording",
        )
    if isinstance(recording, Acceleration) and not needs_raw:
        if protocol.lfe not in counted:
            counted[protocol.lfe] = to_counts(recording, epoch_s=1, lfe=protocol.lfe)
        recording = counted[protocol.lfe]
        protocol = replace(protocol, keep_partial_minute=False)
    return score(recording, protocol, person.age_years, findings)


def _against(
    measured: _Measured, reference: Reference, person: Person, central: float, findings: Findings
) -> Against:
    scored, summary, values = measured
    source, about = scored.counts.metadata.source, reference.about
    if not reference.protocol.describes_short_recordings:
        match.require_valid_day(source, summary.days, reference.protocol)
    rows = scored_rows(values, reference, person, central, findings)
    if all(math.isnan(row.get("z", math.nan)) for row in rows):
        raise MismatchError(
            source,
            f"it gives none of the measures of {about.name}",
            "record for longer, with all three axes in 1 s epochs",
        )
    findings.warnings += [f"{about.name}: {caution}" for caution in about.cautions]
    findings.warnings += match.day_warnings(scored.labels, summary, reference, person)
    if reference.protocol.descriptors and reference.protocol.rest:
        findings.warnings += [
            text.partition(";")[0] for text in descriptors.cautions(scored.labels)
        ]
    return Against(reference=reference, scored=scored, summary=summary, records=rows)
