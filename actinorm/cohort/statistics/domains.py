"""A cohort's answer: the share of unusual people, and where it stands in each domain."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from actinorm.cohort.statistics import survey
from actinorm.cohort.statistics.inclusion_and_groups import Sample, number_column
from actinorm.cohort.statistics.survey import Estimate
from actinorm.measures.dictionary import DOMAINS, domain_of
from actinorm.norms.comparing.verdict import lead_rank
from actinorm.norms.reference import Reference


@dataclass(frozen=True, kw_only=True)
class DomainMean:
    """The mean z of the people for whom this measure of this reference leads the domain.

    A z beyond the outermost centile is a bound. `bounded_share` is the share of people with such a
    z at the high end, less the share at the low end.
    """

    domain: str
    reference: Reference
    metric: str
    people: int
    z: Estimate
    bounded_share: float


def unusual_share(sample: Sample) -> tuple[int, int, Estimate]:
    """How many included people are unusual, of how many with a verdict; and the weighted share."""
    verdicts = sample.text("verdict")[sample.included]
    judged = np.isin(verdicts, ("usual", "unusual"))
    unusual = verdicts[judged] == "unusual"
    percent = survey.percent(sample.design, sample.included[judged], unusual)
    return int(unusual.sum()), int(judged.sum()), percent


def domain_means(
    sample: Sample, references: list[Reference], scores: pd.DataFrame
) -> list[DomainMean]:
    """`scores` are the included people's named measures. Firm references lead provisional ones."""
    scores, found = scores[scores["z"].notna()], []
    by_name = {one.about.name: one for one in references if one.centiles}
    groups: dict[Any, Any] = scores.groupby(["reference", "metric"], observed=True).indices
    keys = [(name, metric) for name, metric in groups if name in by_name]
    keys.sort(key=lambda key: (by_name[key[0]].about.provisional, lead_rank(key[1])))
    rows, z = scores["row"].to_numpy(np.intp), number_column(scores, "z")
    beyond = scores["beyond"].to_numpy(bool)
    for domain in DOMAINS:
        led = np.zeros(len(sample.subjects), bool)
        for name, metric in (key for key in keys if domain_of(key[1]) == domain):
            places = np.asarray(groups[name, metric])
            if len(places := places[~led[rows[places]]]):
                led[rows[places]] = True
                found.append(
                    DomainMean(
                        domain=domain,
                        reference=by_name[name],
                        metric=metric,
                        people=len(places),
                        z=survey.mean(sample.design, rows[places], z[places]),
                        bounded_share=float(np.mean(np.sign(z[places]) * beyond[places])),
                    )
                )
    return found
