"""The top of the cohort's page: the answer in plain sentences, and a line for each domain."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import pandas as pd

from actinorm.cohort.statistics.domains import DomainMean, domain_means, unusual_share
from actinorm.cohort.statistics.inclusion_and_groups import Sample
from actinorm.core.wording import listed
from actinorm.norms.reference import About, Reference
from actinorm.report import words
from actinorm.report.person.summary import measure_title, plain_name

# With fewer people, a confidence interval says too little to be worded.
_FEWEST_PEOPLE = 5
# With more of the people beyond the centiles at one end, their mean z is itself only a bound.
_MOST_BOUNDED_SHARE = 0.1
# The site is doubted in up to 2% of recordings that were made where they say.
_MOST_DOUBTED_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class DomainRow:
    title: str
    measure: str
    about: About
    people: int
    percentile: str
    interval: str
    reading: str


@dataclass(frozen=True)
class Answer:
    sentences: list[str]
    rows: list[DomainRow]


def answer_of(
    sample: Sample, references: list[Reference], scores: pd.DataFrame, central_percent: float
) -> Answer:
    means = domain_means(sample, references, scores)
    unusual, judged, percent = unusual_share(sample)
    if not judged:
        return Answer(["No included person has a verdict."], list(map(_row, means)))
    weighted = ", weighted" * ("weight" in sample.design.columns)
    sentences = [
        f"{unusual:,} of {words.count(judged, 'recording')} "
        f"{'is' if unusual == 1 else 'are'} unusual for the person's age and sex "
        f"({percent.value:.0f}%{weighted}).",
        f"In the reference's own population, about {100 - central_percent:g}% are.",
    ]
    firm = [one for one in means if _side(one) and not one.reference.about.provisional]
    if clauses := list(
        dict.fromkeys(f"{plain_name(one.metric)[0]} is {_side(one)}" for one in firm)
    ):
        sentences.append(f"On average, {listed(clauses)} than in the reference.")
    return Answer([*_site_doubts(sample), *sentences], list(map(_row, means)))


def _site_doubts(sample: Sample) -> list[str]:
    """A wrong site would explain the whole answer, so a common doubt comes first."""
    codes = sample.text("warning_codes")[sample.included]
    doubted = sum("site-doubted" in one for one in codes)
    if doubted <= _MOST_DOUBTED_SHARE * len(codes):
        return []
    return [
        f"Check where the devices were worn: the wear site is doubted in {doubted:,} of "
        f"{words.count(len(codes), 'recording')}."
    ]


def _side(mean: DomainMean) -> str:
    """Like "lower" or "longer", if the whole confidence interval lies to one side."""
    if mean.people < _FEWEST_PEOPLE or not (mean.z.high < 0 or mean.z.low > 0):
        return ""
    end = plain_name(mean.metric)[1 if mean.z.high < 0 else 2]
    return {"early": "earlier", "late": "later"}.get(end, f"{end}er")


def _row(mean: DomainMean) -> DomainRow:
    value, low, high = (
        math.nan if math.isnan(z) else min(max(100 * NormalDist().cdf(z), 1), 99)
        for z in (mean.z.value, mean.z.low, mean.z.high)
    )
    few = mean.people < _FEWEST_PEOPLE or math.isnan(low)
    interval = "" if few else words.interval_text(low, high)
    if abs(mean.bounded_share) > _MOST_BOUNDED_SHARE:
        side = "lower" if mean.bounded_share < 0 else "higher"
        interval = f"or {side}: many people are beyond the centiles"
    return DomainRow(
        title=words.DOMAINS[mean.domain],
        measure=measure_title(mean.metric),
        about=mean.reference.about,
        people=mean.people,
        percentile=words.ordinal(round(value)),
        interval=interval,
        reading="Too few people" if few else _side(mean).capitalize() or "No clear difference",
    )
