"""One answer for one person, with a known rate of false alarms.

Each domain is judged on one leading measure, so that many overlapping measures cannot each raise an
alarm. The domains then share the rate of false alarms equally, by Šidák's rule.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from actinorm.measures.dictionary import ACTIVITY_INDEX, DOMAINS, NAMED
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import DomainResult, Placement
from actinorm.norms.z_scale import unbounded_z

# A domain is led by the first of these that the person has, or else by any of its named measures.
_LEADS = (
    *(ACTIVITY_INDEX, "mims_per_day", "counts_per_day", "vm_counts_per_day"),
    *("average_acceleration_mg", "active_to_sedentary_probability", "sedentary_min"),
    *("hdcza_sleep_min", "sleep_min", "main_rest_min", "enmo_relative_amplitude"),
    *("mims_interdaily_stability", "mims_interdaily_stability_by_counts"),
    *("interdaily_stability", "relative_amplitude", "inactivity_stability"),
)
_RANK = {metric: rank for rank, metric in enumerate(dict.fromkeys([*_LEADS, *NAMED]))}
# Domains overlap, so each further one counts as this part of an independent test. At the hip, where
# activity and pattern correlate by -0.58, this makes 5% of NHANES unusual.
_NEW_IN_A_DOMAIN = 0.7
_Lead = tuple[Placement, dict[str, Any]]


def judge_domains(
    placements: Sequence[Placement], person: Person, central_percent: float
) -> tuple[DomainResult, ...]:
    """A result for each domain in which the person has a percentile on a named measure."""
    leads = {domain: lead for domain in DOMAINS if (lead := _lead(placements, domain))}
    deciding = sum(_decides(*lead) for lead in leads.values())
    return tuple(
        DomainResult(
            domain=domain,
            placement=placement,
            row=row,
            decides=_decides(placement, row),
            stands_out=_decides(placement, row)
            and _stands_out(placement, row, person, central_percent, deciding),
        )
        for domain, (placement, row) in leads.items()
    )


def lead_rank(metric: str) -> int:
    """Among a domain's named measures, the one with the lowest rank leads."""
    return _RANK[metric]


def tail_percent(central_percent: float, deciding: int) -> float:
    """The share of people at each end of a domain who stand out, when so many domains decide."""
    independent = 1 + _NEW_IN_A_DOMAIN * (deciding - 1)
    return float(50 * (1 - (central_percent / 100) ** (1 / independent)))


def _lead(placements: Sequence[Placement], domain: str) -> _Lead | None:
    candidates = [
        (placement, row)
        for placement in placements
        for row in placement.records
        if row["domain"] == domain
        and row["metric"] in _RANK
        and not math.isnan(row.get("percentile", math.nan))
    ]
    return min(
        candidates, key=lambda one: (not _decides(*one), lead_rank(one[1]["metric"])), default=None
    )


def _decides(placement: Placement, row: dict[str, Any]) -> bool:
    """A measure decides only if its rate of false alarms is known."""
    enough_days = row["days"] >= placement.reference.protocol.fewest_valid_days
    has_limits = not math.isnan(row["lower"] + row["upper"])
    return has_limits and not row["provisional"] and (enough_days or row["for_fewer_days"])


def _stands_out(
    placement: Placement, row: dict[str, Any], person: Person, central_percent: float, deciding: int
) -> bool:
    if row["flag"] == "normal" or deciding == 1:
        return bool(row["flag"] != "normal")
    centiles = placement.reference.centiles_for(
        row["metric"], person.sex, person.age_years, row["days"]
    )
    [z] = unbounded_z(centiles, np.array([row["value"]]), person.age_years).tolist()
    return bool(abs(z) > -NormalDist().inv_cdf(tail_percent(central_percent, deciding) / 100))
