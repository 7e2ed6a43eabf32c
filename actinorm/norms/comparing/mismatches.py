"""Warnings that a recording differs from those of a reference, though not enough to be refused."""

import re
from collections.abc import Iterator, Sequence

from actinorm.core.notices import Notice
from actinorm.core.records import ACTIGRAPH, Acceleration, Counts, Recording
from actinorm.measures.dictionary import NAMED
from actinorm.measures.families.daily import unrecorded_warning
from actinorm.measures.metrics import METRICS
from actinorm.measures.protocol import Protocol
from actinorm.measures.sensor_faults import sensor_fault
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import Placement
from actinorm.norms.reference import NOT_STATED, Reference

# A device that is off for under 4 h a day was worn in bed.
_WORN_IN_BED_MIN = 20 * 60


def filter_warnings(counts: Counts, references: Sequence[Reference]) -> Iterator[Notice]:
    """Warnings that stored counts may not have been made with the references' filter."""
    for lfe in () if counts.unit != ACTIGRAPH else (False, True):
        names = [
            one.about.name
            for one in references
            if isinstance(one.protocol, Protocol) and one.protocol.lfe == lfe
        ]
        if names and counts.lfe is None:
            yield Notice("reference-filter-unknown", state="on" if lfe else "off", references=names)
        elif names and counts.lfe != lfe:
            yield Notice(
                "reference-filter-differs",
                references=names,
                recording_had="without" if lfe else "with",
                reference_had="with" if lfe else "without",
                effect="lowers counts and lengthens" if lfe else "raises counts and shortens",
            )


def device_warnings(recording: Recording, references: Sequence[Reference]) -> Iterator[Notice]:
    device = recording.metadata.device
    model = _model(device)
    stated = (one.about for one in references if one.about.device != NOT_STATED)
    if others := [about for about in stated if _model(about.device) != model]:
        yield Notice(
            "reference-device-unknown"
            if model in ("", "actigraph")
            else "reference-device-differs",
            device=device,
            references=[about.name for about in others],
            reference_devices=list(dict.fromkeys(about.device for about in others)),
        )
    if isinstance(recording, Acceleration) and not recording.model and "actigraph" not in model:
        yield Notice("reference-axis-assumed", axis=recording.axes[0])


def _model(device: str | None) -> str:
    """A device's name without the differences of spelling, as between GT3X+ and GT3XPlus."""
    return re.sub(r"[^a-z0-9+]", "", (device or "").lower().replace("plus", "+"))


def day_warnings(placement: Placement, person: Person) -> Iterator[Notice]:
    """Warnings that the person, or the days recorded, differ from those of the reference."""
    reference, measured = placement.reference, placement.measured
    name, needed_days = reference.about.name, reference.protocol.fewest_valid_days
    if reference.protocol.site is None:
        yield Notice("reference-site-unknown", reference=name)
    if not reference.about.people.get(person.sex, 1):
        yield Notice("reference-lacks-sex", reference=name, sex=person.sex)
    if isinstance(measured, ByCounts) and not measured.summary.days.valid.any():
        yield Notice("reference-needs-whole-days", worn_s=60 * measured.scored.labels.worn.sum())
        return
    if placement.days < needed_days:
        named = [row for row in placement.records if "percentile" in row and row["metric"] in NAMED]
        allowed_for = named and all(row["for_fewer_days"] for row in named)
        yield Notice(
            "reference-few-days" if allowed_for else "reference-needs-more-days",
            reference=name,
            valid_days=placement.days,
            needed_days=needed_days,
        )
    if isinstance(measured, ByCounts):
        yield from _of_counts(measured, reference, person)


def _of_counts(measured: ByCounts, reference: Reference, person: Person) -> Iterator[Notice]:
    name, protocol, labels = reference.about.name, measured.scored.protocol, measured.scored.labels
    summary, days = measured.summary, measured.summary.days
    yield from filter(None, [sensor_fault(measured.scored)])
    if spurious_min := days.spurious_min.sum():
        yield Notice(
            "reference-spurious-minutes",
            reference=name,
            minutes=int(spurious_min),
            counts_per_minute=protocol.spurious_from_cpm,
        )
    if protocol.days == "calendar":
        if labels.minutes.start is None:
            yield Notice("reference-needs-clock")
        has_daily_metrics = any(metric in METRICS for metric, _ in reference.centiles)
        if has_daily_metrics and (warning := unrecorded_warning(days)):
            yield warning
    if protocol != reference.protocol and summary.values.get("filled_min", 0) > 0:
        yield Notice("reference-fills-unrecorded", reference=name)
    wear = reference.centiles.get(("wear_min", person.sex))
    if wear and summary.values["wear_min"] >= _WORN_IN_BED_MIN > wear.median(person.age_years):
        yield Notice(
            "reference-worn-awake-only", reference=name, worn_h=summary.values["wear_min"] / 60
        )
