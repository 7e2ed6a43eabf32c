"""What rules a reference out for a recording, and how the user is told."""

from collections.abc import Iterator, Mapping

from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import Counts, Recording
from actinorm.core.wording import listed
from actinorm.measures.dictionary import NAMED, NEED_RAW
from actinorm.measures.metrics import MIMS, STEPS
from actinorm.measures.protocol import Protocol
from actinorm.measures.wrist_norms.metrics import ENMO_RHYTHM, HDCZA_SLEEP, VERISENSE, WRIST_METRICS
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.person import Person
from actinorm.norms.reference import Reference
from actinorm.scoring.long_epochs import has_single_minutes

_WHAT_RAW_ADDS = {
    "MIMS": MIMS,
    "steps": VERISENSE | STEPS,
    "sleep": HDCZA_SLEEP,
    "the 24-hour rhythm": ENMO_RHYTHM,
}
_CHANNEL_NAMES = {"axis1": "vertical-axis", "vm": "three-axis (vector magnitude)"}


def require_suited(recording: Recording, reference: Reference, person: Person) -> None:
    """Refuse a reference that is ruled out before the samples are read."""
    source, name, site = recording.metadata.source, reference.about.name, reference.protocol.site
    if isinstance(recording, Counts):
        _require_counts_suffice(recording, reference)
    if site not in (None, person.site):
        raise MismatchError(
            source,
            f"the device was worn at the {person.site}, and {name} is for the {site}",
            "counts from different sites cannot be compared, so use a reference for the "
            f"{person.site}, or correct `site=...`",
        )
    if not (ages := _ages_covered(reference, person)):
        raise MismatchError(source, f"{name} has no {person.sex} centiles", "use another reference")
    if not ages[0] <= person.age_years <= ages[1]:
        raise MismatchError(
            source,
            f"age {person.age_years:g} is outside the {ages[0]:g} to {ages[1]:g} years of {name}",
            "check `age=...`, or use a reference that covers that age",
        )


def _require_counts_suffice(counts: Counts, reference: Reference) -> None:
    source, name, protocol = counts.metadata.source, reference.about.name, reference.protocol
    if not isinstance(protocol, Protocol) or _needs_raw(reference):
        raise MismatchError(
            source,
            f"the file holds counts, and {name} measures raw acceleration",
            "use the raw recording",
        )
    by_minute = protocol.cut_points or protocol.sleep or WRIST_METRICS.keys() & reference.metrics
    if by_minute and not has_single_minutes(counts):
        raise MismatchError(
            source,
            f"the file's {counts.epoch_s} s epochs do not add up to a minute, and {name} was "
            "measured in single minutes",
            "use `summarize()` instead, or fit a reference from such epochs",
        )


def _needs_raw(reference: Reference) -> bool:
    protocol = reference.protocol
    if not isinstance(protocol, Protocol) or protocol.needs_enmo:
        return True
    return NEED_RAW.issuperset(reference.metrics)


def _ages_covered(reference: Reference, person: Person) -> tuple[float, float] | None:
    """The first and the last age at which the reference has any metric for the person's sex."""
    spans = [
        (centiles.age_edges_years[0], centiles.age_edges_years[-1] - 1)
        for (_, sex), centiles in reference.centiles.items()
        if sex == person.sex
    ]
    if reference.spreads:
        spans.append(reference.about.ages_years or (0, person.age_years))
    return (min(span[0] for span in spans), max(span[1] for span in spans)) if spans else None


def require_valid_day(source: str, measured: ByCounts, reference: Reference) -> None:
    protocol, days = measured.scored.protocol, measured.summary.days
    if days.valid.any():
        return
    most_min = days.values["wear_min"].max()
    if most_min >= protocol.valid_day_wear_min or days.spurious_min.sum() > most_min:
        raise MismatchError(
            source,
            f"the recording has no valid day, as {days.spurious_min.sum():,.0f} minutes have "
            f"{protocol.spurious_from_cpm:,.0f} counts or more",
            "check the device, and the file's epoch and units",
        )
    raise MismatchError(
        source,
        f"the recording has no valid day, which needs {protocol.valid_day_wear_min} min of wear in "
        f"{reference.about.name}",
        f"the fullest day has {most_min:.0f} min, so record {protocol.fewest_valid_days} or more "
        "whole days",
    )


def gives_no_measure(source: str, reference: Reference) -> MismatchError:
    cause = f"the recording gives none of the measures of {reference.about.name}"
    if first := next((NAMED[name] for name in reference.metrics if name in WRIST_METRICS), None):
        needs = listed(first.needs.split("; ")[1:])
        return MismatchError(source, f"{cause}, which need {needs}", "record for longer")
    return MismatchError(source, cause, "record for longer, with all three axes in 1 s epochs")


def not_used_notes(
    recording: Recording, person: Person, refusals: Mapping[Reference, MismatchError]
) -> Iterator[Notice]:
    """Why each reference was passed over. Those that need raw samples share one note."""
    need_raw = []
    for reference, refusal in refusals.items():
        ages = _ages_covered(reference, person)
        if ages and not ages[0] <= person.age_years <= ages[1]:
            yield Notice(
                "reference-not-used-age",
                reference=reference.about.name,
                age_years=person.age_years,
                first_age_years=int(ages[0]),
                last_age_years=int(ages[1]),
            )
        elif isinstance(recording, Counts) and _needs_raw(reference):
            need_raw.append(reference)
        else:
            yield _not_used(recording, reference, refusal)
    if need_raw:
        metrics = {metric for one in need_raw for metric in one.metrics}
        adds = [name for name, group in _WHAT_RAW_ADDS.items() if not metrics.isdisjoint(group)]
        yield Notice(
            "reference-not-used-raw",
            references=[one.about.name for one in need_raw],
            measures=adds or ["ENMO"],
        )


def _not_used(recording: Recording, reference: Reference, refusal: MismatchError) -> Notice:
    name, protocol = reference.about.name, reference.protocol
    for channel in (
        (protocol.channel, protocol.wear.channel) if isinstance(protocol, Protocol) else ()
    ):
        if isinstance(recording, Counts) and not recording.has_channel(channel):
            return Notice(
                "reference-not-used-axis",
                reference=name,
                channel=channel,
                channel_name=_CHANNEL_NAMES.get(channel, channel),
            )
    return Notice("reference-not-used", reference=name, cause=refusal.cause)
