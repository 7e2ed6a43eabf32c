"""The first page: the answer, a line for each domain, and whether the recording can be trusted."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from actinorm.core.wording import listed
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED
from actinorm.norms.comparing.results import DomainResult, PersonResults
from actinorm.norms.comparing.verdict import tail_percent
from actinorm.norms.reference import About
from actinorm.report import words
from actinorm.report.person import findings
from actinorm.report.person.findings import Line
from actinorm.report.person.peers import peers
from actinorm.report.person.trust import Trust, refusals_of, trust_in

_MOST_NAMED = 4
# From the middle, so at the 10th percentile or the 90th.
_NEAR_AN_END_PERCENT = 40
_EXPECTED = ("activity", "sleep", "rhythm")
_CONTRAST = ("the contrast between day and night", "weak", "strong")
_LIKENESS = ("the likeness of one day to the next", "weak", "strong")
# How a sentence names a leading measure, and its low and its high end.
_PLAIN = {
    ACTIVITY_INDEX: ("overall activity", "low", "high"),
    "active_to_sedentary_probability": ("the fragmentation of activity", "low", "high"),
    "hdcza_sleep_min": ("sleep", "short", "long"),
    "sleep_min": ("sleep", "short", "long"),
    "main_rest_min": ("the night's rest", "short", "long"),
    "enmo_relative_amplitude": _CONTRAST,
    "relative_amplitude": _CONTRAST,
    "mims_interdaily_stability": _LIKENESS,
    "mims_interdaily_stability_by_counts": _LIKENESS,
    "interdaily_stability": _LIKENESS,
}


@dataclass(frozen=True, kw_only=True)
class DomainLine:
    """`others` names the domain's other measures that are outside the usual range."""

    title: str
    measure: str
    line: Line
    reading: str
    stands_out: bool
    about: About
    others: str

    @property
    def sentence(self) -> str:
        """The whole line, for a terminal."""
        line, guide = self.line, " The reference is provisional." * self.about.provisional
        interval = f" (90% interval: {line.interval_text})" if line.interval else ""
        place = words.at_percentile(line.percentile, line.beyond)
        return f"{self.reading}. {self.measure}, {place}{interval}.{guide} {self.others}".strip()


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The first of `answer` is the verdict. `missing` says what was not compared, and why.

    `weaknesses` are those of the provisional references among `lines`.
    """

    verdict: str
    answer: list[str]
    lines: list[DomainLine]
    missing: list[str]
    weaknesses: str
    trust: Trust


def summary_of(results: PersonResults, central_percent: float) -> Summary:
    return Summary(
        verdict=results.verdict,
        answer=_with_doubt(results, _answer(results, central_percent)),
        lines=[_domain_line(results, one) for one in results.domains],
        missing=_missing(results),
        weaknesses=_weaknesses(results),
        trust=trust_in(results),
    )


def plain_name(metric: str) -> tuple[str, str, str]:
    """A measure as the subject of a sentence, and the words for its two ends."""
    title = words.metric_title(metric)
    ends = ("early", "late") if NAMED[metric].unit == words.CLOCK_UNIT else ("low", "high")
    return _PLAIN.get(metric, (title[0].lower() + title[1:], *ends))


def measure_title(metric: str) -> str:
    """What a domain's leading measure is, for someone who has not met it."""
    return {
        ACTIVITY_INDEX: "Daily amount and peak intensity together",
        "active_to_sedentary_probability": "Fragmentation: higher means shorter spells of activity",
        "enmo_relative_amplitude": "Contrast between day and night",
        "relative_amplitude": "Contrast between day and night",
        "mims_interdaily_stability": "How alike the days are",
        "mims_interdaily_stability_by_counts": "How alike the days are",
    }.get(metric, words.metric_title(metric))


def _end(domain: DomainResult) -> str:
    return plain_name(domain.row["metric"])[1 if domain.row["percentile"] < 50 else 2]


def _clause(domain: DomainResult) -> str:
    return f"{plain_name(domain.row['metric'])[0]} is very {_end(domain)}"


def _answer(results: PersonResults, central_percent: float) -> list[str]:
    deciding = [one for one in results.domains if one.decides]
    if not deciding:
        return [
            "This report cannot say whether the recording is usual.",
            _why_unknown(results, central_percent),
        ]
    whom = peers(deciding[0].placement, results.person)
    furthest = max(deciding, key=lambda one: abs(one.row["z"]))
    if unusual := [one for one in deciding if one.stands_out]:
        headline = f"This recording is unusual for {whom}: {listed(map(_clause, unusual))}."
        shown = unusual[0]
    else:
        near_an_end = abs(furthest.row["percentile"] - 50) >= _NEAR_AN_END_PERCENT
        shown = furthest if near_an_end else deciding[0]
        end = f", with {plain_name(shown.row['metric'])[0]} at the {_end(shown)} end" * near_an_end
        headline = f"This recording is within the usual range for {whom}{end}."
    last = next(_qualifications(results, shown, central_percent), None)
    return [headline, _where(shown), *filter(None, [last])]


def _qualifications(
    results: PersonResults, shown: DomainResult, central_percent: float
) -> Iterator[str]:
    """What a third sentence could say, the most important first."""
    days = shown.row["days"]
    if days < shown.placement.reference.protocol.fewest_valid_days:
        yield f"This rests on only {words.count(days, 'day')}, so a whole week would be firmer."
    if shown.stands_out:
        yield (
            f"Among ordinary people, about {100 - central_percent:g} in 100 are called unusual by "
            "this report."
        )
    if shown.row["flag"] != "normal":
        tail = tail_percent(central_percent, sum(one.decides for one in results.domains))
        yield f"That is borderline: only the outer {tail:.1f}% at each end are called unusual."
    if guides := [one for one in results.domains if one.row["flag"] in ("low", "high")]:
        clauses = words.capitalised(listed(map(_clause, guides)))
        yield f"{clauses}, but that comparison is only a rough guide."


def _with_doubt(results: PersonResults, answer: list[str]) -> list[str]:
    """A wrong site would explain the whole answer, so the doubt comes first."""
    if doubts := site_doubts(results):
        condition = f"If it was at the {results.person.site}"
        return [*doubts, f"{condition}, {answer[0][0].lower()}{answer[0][1:]}", answer[1]]
    return answer


def site_doubts(*recordings: PersonResults) -> list[str]:
    """The sentence that opens an answer, if the wear site of any of the recordings is doubted."""
    which = "the recording" if len(recordings) == 1 else "a recording"
    return [
        f"Check where the device was worn: {which} looks like one from the "
        f"{one.facts['likely_site']}."
        for results in recordings
        for one in results.warnings
        if one.code == "site-doubted"
    ][:1]


def _where(domain: DomainResult) -> str:
    line, name = findings.line_of(domain.row), plain_name(domain.row["metric"])[0]
    place = f"{words.capitalised(name)} is {words.at_percentile(line.percentile, line.beyond)}"
    if not line.interval or line.interval == (0, 100):
        return f"{place}."
    return f"{place}, and the person's typical level is probably the {line.interval_text}."


def _why_unknown(results: PersonResults, central_percent: float) -> str:
    if not any(one.days for one in results.placements):
        return "It has no valid day, and the references describe whole days."
    if not results.domains and (refusals := refusals_of(results)):
        return refusals[0]
    firm = [one for one in results.domains if not one.row["provisional"]]
    if results.domains and not firm:
        return "It could be compared only with provisional references, which are a rough guide."
    if any(not math.isnan(one.row["lower"] + one.row["upper"]) for one in firm):
        return "It has fewer days than the reference required, and so few days vary too much."
    if firm:
        return f"The reference gives no limits for the central {central_percent:g}% of people."
    return "No reference gives a usual range for any of its named measures."


def _domain_line(results: PersonResults, domain: DomainResult) -> DomainLine:
    row, end = domain.row, _end(domain)
    reading = "Usual" if row["flag"] == "normal" else end.capitalize()
    if math.isnan(row["lower"] + row["upper"]):
        reading = "Too few people to judge"
    elif domain.decides and row["flag"] != "normal":
        reading = f"Unusually {end}" if domain.stands_out else f"Borderline {end}"
    measure = measure_title(row["metric"])
    if row["metric"] not in _PLAIN or row["unit"] == "min":
        measure += f": {words.amount(row['value'], row['unit'])}"
    return DomainLine(
        title=words.DOMAINS[domain.domain],
        measure=measure,
        line=findings.line_of(row),
        reading=reading,
        stands_out=domain.stands_out,
        about=domain.placement.reference.about,
        others=_others(results, domain),
    )


def _others(results: PersonResults, domain: DomainResult) -> str:
    rows = [
        row
        for placement in results.placements
        for row in placement.records
        if row["domain"] == domain.domain and row["metric"] in NAMED and row is not domain.row
    ]
    outside = [findings.line_of(row) for row in rows if row.get("flag") in ("low", "high")]
    if not outside:
        return ""
    named = [f"{line.title} is {line.verdict}" for line in outside[:_MOST_NAMED]]
    more = [f"{len(outside) - _MOST_NAMED} more"] * (len(outside) > _MOST_NAMED)
    judged = words.count(sum(bool(row.get("flag")) for row in rows), "related measure")
    are = "is" if len(outside) == 1 else "are"
    return f"{len(outside)} of {judged} {are} outside the usual range. {'; '.join(named + more)}."


def _weaknesses(results: PersonResults) -> str:
    """What is weak in the provisional references of the domains. They may share sentences."""
    abouts = [one.placement.reference.about for one in results.domains if one.row["provisional"]]
    if not abouts:
        return ""
    cautions = " ".join(words.message(text) for about in abouts for text in about.cautions)
    sentences = dict.fromkeys(re.split(r"(?<=\.) ", cautions))
    return " ".join(
        ["A provisional reference is a guide only, and does not affect the headline.", *sentences]
    )


def _missing(results: PersonResults) -> list[str]:
    if of_raw := [one for one in results.notes if one.code == "reference-not-used-raw"]:
        return list(map(words.message, of_raw))
    present = {one.domain for one in results.domains}
    absent = [words.DOMAINS[name].lower() for name in _EXPECTED if name not in present]
    if not absent or not present:
        return []
    lacking = f"There is no result for {' or '.join(absent)}"
    if refusals := refusals_of(results):
        return [f"{lacking}. {refusals[0]}"]
    return [f"{lacking}, because the references for this recording do not cover that."]
