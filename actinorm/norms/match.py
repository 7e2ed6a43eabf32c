"""How well a recording matches a reference: what rules it out, and what only qualifies it."""

from collections.abc import Iterator

from actinorm.errors import MismatchError
from actinorm.measures.daily import Days, unrecorded_warning
from actinorm.measures.metrics import METRICS
from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles import Centiles
from actinorm.norms.person import Person
from actinorm.norms.reference import Reference
from actinorm.recording import Acceleration, Counts, Recording

# Under 4 h off leaves no room for a night's sleep.
_WORN_IN_BED_MIN = 20 * 60


def centiles_for(source: str, reference: Reference, person: Person) -> dict[str, Centiles]:
    """The centiles of each metric that this release can measure; refuses a person they miss."""
    name, site = reference.about.name, reference.protocol.site
    if person.site != site:
        raise MismatchError(
            source,
            f"it was worn at the {person.site} and {name} at the {site}, and counts from different "
            "sites cannot be compared",
            f"use a reference for the {person.site}, or correct --site",
        )
    for_sex = {
        metric: centiles
        for (metric, sex), centiles in reference.centiles.items()
        if sex == person.sex and metric in METRICS
    }
    if not for_sex:
        raise MismatchError(
            source,
            f"{name} has no centiles for a {person.sex} that this release can use",
            "use another reference",
        )
    for_age = {m: centiles for m, centiles in for_sex.items() if centiles.covers(person.age_years)}
    if not for_age:
        first = min(centiles.age_edges_years[0] for centiles in for_sex.values())
        below = max(centiles.age_edges_years[-1] for centiles in for_sex.values())
        raise MismatchError(
            source,
            f"age {person.age_years:g} is outside the {first:g} to {below - 1:g} years of {name}",
            "check --age, or use a reference that covers it",
        )
    return for_age


def require_valid_day(source: str, days: Days, protocol: Protocol) -> None:
    if days.valid.any():
        return
    most_min = days.values["wear_min"].max()
    if most_min >= protocol.valid_day_wear_min or days.spurious_min.sum() > most_min:
        raise MismatchError(
            source,
            f"it has no valid day, since {days.spurious_min.sum():,.0f} of its minutes have "
            f"{protocol.spurious_from_cpm:,.0f} counts or more",
            "check the device, and the file's epoch and units",
        )
    raise MismatchError(
        source,
        f"it has no valid day: the most wear in a day is {most_min:.0f} min, and "
        f"{protocol.valid_day_wear_min} are needed",
        f"record {protocol.fewest_valid_days} or more whole days",
    )


def device_warnings(recording: Recording, minutes: Counts, reference: Reference) -> Iterator[str]:
    name, protocol = reference.about.name, reference.protocol
    if minutes.lfe is None:
        yield (
            f"it does not say whether the low-frequency extension was on; {name} is "
            f"{'with' if protocol.lfe else 'without'} it"
        )
    elif minutes.lfe and not protocol.lfe:
        yield (
            f"it was counted with the low-frequency extension and {name} without, which raises "
            "counts and shortens sedentary time; the raw recording can be counted to match"
        )
    elif protocol.lfe and not minutes.lfe:
        yield (
            f"it was counted without the low-frequency extension and {name} with it, which lowers "
            "counts and lengthens sedentary time; the raw recording can be counted to match"
        )
    device = recording.metadata.device
    if (device or "").lower() != reference.about.device.lower():
        yield (
            f"its device is {device or 'unknown'} and that of {name} is {reference.about.device}; "
            "models and generations differ, most in sedentary and light time"
        )
    if (
        isinstance(recording, Acceleration)
        and protocol.channel == "axis1"
        and "actigraph" not in (device or "").lower()
    ):
        yield (
            f"its {recording.axes[0]} axis is taken to be vertical; if another was, put that one "
            "first in --axes"
        )


def day_warnings(minutes: Counts, days: Days, reference: Reference) -> Iterator[str]:
    name, protocol = reference.about.name, reference.protocol
    if minutes.start is None:
        yield "it has no clock, so days are 24 h blocks from its start; add --start"
    if (valid_days := days.valid.sum()) < protocol.fewest_valid_days:
        yield (
            f"it has only {valid_days} of the {protocol.fewest_valid_days} valid days that {name} "
            "required; fewer days vary more, so extreme percentiles come too easily"
        )
    if spurious_min := days.spurious_min.sum():
        yield (
            f"{spurious_min:,.0f} min with {protocol.spurious_from_cpm:,.0f} counts or more "
            f"are left out as spurious, as in {name}"
        )
    if warning := unrecorded_warning(days):
        yield warning


def wear_warnings(wear_min: float, usual_wear_min: float, name: str) -> Iterator[str]:
    if wear_min >= _WORN_IN_BED_MIN > usual_wear_min:
        yield (
            f"it was worn {wear_min / 60:.0f} h a day, and in {name} mostly while awake; sleep "
            "then raises sedentary_min and lowers counts_per_minute"
        )
