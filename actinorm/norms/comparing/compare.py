"""One person's recording, measured under each reference's protocol and placed in that reference."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import Counts, Recording
from actinorm.measures import descriptors
from actinorm.measures.decoding import Decoded, Needs
from actinorm.measures.dictionary import ACTIVITY_INDEX
from actinorm.measures.wear_site import site_doubt
from actinorm.norms.comparing import suitability
from actinorm.norms.comparing.measuring import ByCounts, Measured, Measurer, needs_of
from actinorm.norms.comparing.mismatches import day_warnings, device_warnings, filter_warnings
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.recording_percentiles import place_values
from actinorm.norms.comparing.results import PersonResults, Placement
from actinorm.norms.comparing.verdict import judge_domains
from actinorm.norms.reference import NOT_STATED, Reference, caution_warnings
from actinorm.scoring.long_epochs import has_single_minutes
from actinorm.signals.epoch_sums import resum

# The warnings of GGIR's summary that qualify its values. Too few days have a warning of their own.
_OF_GGIRS_VALUES = ("ggir-zeros-imputed", "ggir-non-wear-kept")


def needs_for(recording: Recording, person: Person, references: Iterable[Reference]) -> Needs:
    """What to decode for the references that are not ruled out before the samples are read."""
    suited = []
    for reference in references:
        with suppress(MismatchError):
            suitability.require_suited(recording, reference, person)
            suited.append(reference)
    return needs_of(recording, suited)


def compare_one(
    recording: Recording,
    decoded: Decoded,
    person: Person,
    references: Sequence[Reference],
    central_percent: float,
    *,
    all_needed: bool,
    fill: bool = False,
) -> PersonResults:
    """Compare one person with each reference. The result has all notices since the file was opened.

    A reference that does not suit raises a MismatchError if `all_needed`, or if no reference suits.
    Otherwise the result has a note that the reference was not used.
    """
    measurer = Measurer(decoded, person.age_years, fill=fill)
    results, notices = [], list(_site_doubts(decoded, person))
    refusals: dict[Reference, MismatchError] = {}
    for reference in references:
        try:
            suitability.require_suited(recording, reference, person)
            measured = measurer.measure(reference.protocol, reference.metrics)
            result, of_result = _place(measured, reference, person, central_percent)
        except MismatchError as refusal:
            refusals[reference] = refusal
            if all_needed:
                break
        else:
            results.append(result)
            notices += of_result
    if refusals and (all_needed or not results):
        raise _with_doubt(next(iter(refusals.values())), notices)
    notices += suitability.not_used_notes(recording, person, refusals)
    used = [result.reference for result in results]
    if isinstance(recording, Counts):
        notices += filter_warnings(recording, used)
    notices += device_warnings(recording, used)
    placements = _with_one_index(results)
    return PersonResults(
        id=Path(recording.metadata.source).name,
        person=person,
        metadata=recording.metadata,
        placements=placements,
        domains=judge_domains(placements, person, central_percent),
        notices=decoded.epochs.metadata.adding(notices).notices,
    )


def _with_one_index(placements: list[Placement]) -> tuple[Placement, ...]:
    """References of the same people give one activity index: that with the most parts."""
    indexed = [one for one in placements if one.records[-1]["metric"] == ACTIVITY_INDEX]
    lesser = [
        one
        for one in indexed
        for other in indexed
        if other.reference.about.population == one.reference.about.population != NOT_STATED
        and len(other.reference.index_parts) > len(one.reference.index_parts)
    ]
    return tuple(
        replace(one, records=one.records[:-1]) if one in lesser else one for one in placements
    )


def _site_doubts(decoded: Decoded, person: Person) -> Iterator[Notice]:
    """The counts are judged apart from any protocol, since the wrong site may rule all out."""
    epochs = decoded.epochs
    lfe = "axis1" not in epochs.channels and "axis1_lfe" in epochs.channels
    if epochs.from_raw and not lfe and "axis1" not in epochs.channels:
        return
    counts = epochs.counts(lfe)
    if has_single_minutes(counts) and len(counts) * counts.epoch_s >= 60:
        yield from filter(None, [site_doubt(resum(counts, 60, 0.5), person.site)])


def _with_doubt(refusal: MismatchError, notices: list[Notice]) -> MismatchError:
    for doubt in (one for one in notices if one.code == "site-doubted"):
        return MismatchError(
            refusal.source,
            f"the counts look like those of the {doubt.facts['likely_site']} and not of the "
            f"{doubt.facts['site']}, and {refusal.cause}",
            f"correct `site=...`; if the site is right, {refusal.remedy}",
        )
    return refusal


def _place(
    measured: Measured, reference: Reference, person: Person, central_percent: float
) -> tuple[Placement, list[Notice]]:
    source = measured.scored.epochs.metadata.source
    if isinstance(measured, ByCounts) and not measured.scored.protocol.describes_short_recordings:
        suitability.require_valid_day(source, measured, reference)
    records, of_records = place_values(measured.values, reference, person, central_percent)
    if all(math.isnan(record.get("z", math.nan)) for record in records):
        raise suitability.gives_no_measure(source, reference)
    placement = Placement(reference=reference, measured=measured, records=records)
    return placement, [
        *measured.scored.notices,
        *_of_measuring(measured),
        *of_records,
        # The report and the terminal put "provisional" beside the reference's name.
        *caution_warnings(reference.about, say_provisional=False),
        *day_warnings(placement, person),
    ]


def _of_measuring(measured: Measured) -> Iterator[Notice]:
    if isinstance(measured, ByCounts):
        scored = measured.scored
        if scored.protocol.descriptors:
            yield from descriptors.notes(scored.counts, scored.labels, scored.protocol.descriptors)
            yield from descriptors.cautions(scored.labels) if scored.protocol.rest else ()
    elif measured.summary:
        yield from (one for one in measured.summary.warnings if one.code in _OF_GGIRS_VALUES)
