"""Whether a recording can be trusted, in a word and a few sentences."""

from dataclasses import dataclass

from actinorm.core.wording import listed
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.results import PersonResults
from actinorm.report import words

_MOST_CONCERNS = 3
# These move every percentile, so they come first.
_GRAVEST = ("site-doubted", "sensor-faulty", "recording-overruled", "reference-filter-differs")
_OTHER_DEVICE = ("reference-device-differs", "reference-device-unknown")
# These are about the reference or are told elsewhere on the page, and are no fault of a recording.
_NO_CONCERN = (
    *(*_OTHER_DEVICE, "reference-caution", "reference-provisional", "reference-lacks-sex"),
    *("reference-site-unknown", "reference-measures-unknown", "reference-filter-unknown"),
    *("reference-axis-assumed", "reference-spurious-minutes", "percentile-is-bound"),
    *("reference-few-days", "reference-needs-more-days", "reference-needs-whole-days"),
    *("descriptors-wake-includes-sleep", "count-unit-presumed", "mims-range-unknown"),
)


@dataclass(frozen=True, kw_only=True)
class Trust:
    """`word` is the short answer, like "Yes". `concerns` are the reasons for care."""

    word: str
    facts: str
    concerns: list[str]
    device: str

    @property
    def sentences(self) -> list[str]:
        return [f"{self.word}. {self.facts}", *self.concerns]


def trust_in(results: PersonResults) -> Trust:
    warnings = [one for one in results.warnings if one.code not in _NO_CONCERN]
    warnings.sort(key=lambda one: one.code not in _GRAVEST)
    concerns = [*map(words.message, warnings[:_MOST_CONCERNS])]
    if (more := len(warnings) - _MOST_CONCERNS) > 0:
        concerns.append(f"The section on data quality has {words.count(more, 'more warning')}.")
    concerns += _few_days(results)
    if not results.domains and refusals_of(results):
        concerns.append("The recording does not meet the rules of the population's references.")
    first = results.placements[0]
    other_device = any(one.code in _OTHER_DEVICE for one in results.warnings)
    return Trust(
        word=_word(first.days, [one.code for one in warnings], bool(concerns)),
        facts=_facts(results),
        concerns=concerns,
        device="The comparison group may have worn another model of device, which can shift the "
        "percentiles." * other_device,
    )


def refusals_of(results: PersonResults) -> list[str]:
    """Why references that suit the person and the site could not measure this recording."""
    return [words.message(one) for one in results.notes if one.code == "reference-not-used"]


def _word(days: int, codes: list[str], has_concerns: bool) -> str:
    if not days:
        return "No"
    if "site-doubted" in codes:
        return "Not until the wear site is checked"
    return "With care" if has_concerns else "Yes"


def _facts(results: PersonResults) -> str:
    first = results.placements[0]
    measured, needed = first.measured, first.reference.protocol.fewest_valid_days
    if not isinstance(measured, ByCounts):
        return f"It has {words.days_of(first)}, and the reference asks for {needed}."
    if not first.days:
        worn = words.duration(measured.scored.labels.worn.sum())
        return (
            f"It has {worn} of wear and no valid day, so a difference from the reference may only "
            "reflect what the person was doing at the time."
        )
    worn, days = words.duration(measured.values["wear_min"]), len(measured.summary.days.valid)
    nights = [one for one in results.placements if one.counted_by == "hdcza_nights"]
    slept = f" Sleep was measured on {words.count(nights[0].days, 'night')}." if nights else ""
    return (
        f"The device was worn for long enough on {first.days} of {words.count(days, 'day')}, for "
        f"{worn} a day. The reference asks for {words.count(needed, 'such day')}.{slept}"
    )


def _few_days(results: PersonResults) -> list[str]:
    """A sentence for the domains whose centiles allow for few days, and one for the others."""
    short = [
        one
        for one in results.domains
        if 0 < one.row["days"] < one.placement.reference.protocol.fewest_valid_days
    ]
    unallowed = [
        words.DOMAINS[one.domain].lower() for one in short if not one.row["for_fewer_days"]
    ]
    found = []
    if len(unallowed) < len(short):
        but = f", except for {listed(unallowed)}" if unallowed else ""
        found.append(
            "A short recording can miss a real difference. The percentiles allow for its "
            f"length{but}."
        )
    if unallowed:
        found.append(
            "A short recording varies more, so extreme percentiles come too easily for "
            f"{listed(unallowed)}."
        )
    return found
