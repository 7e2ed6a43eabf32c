"""Whether a person's measures changed between two recordings by more than their days vary."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.measures.dictionary import ACTIVITY_INDEX, BOOKKEEPING
from actinorm.norms.activity_index import index_values
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import PersonResults, Placement
from actinorm.norms.reference import Reference
from actinorm.norms.variation import CHANGE_Z
from actinorm.norms.z_scale import z_scale

COLUMNS = (
    *("reference", "metric", "before", "after", "percentile_before", "percentile_after"),
    *("change_z", "flag", "unit", "domain", "provisional"),
)
YEAR_DAYS = 365.25
# Beyond this, the season and the person's circumstances add to the variation of days in a week.
_SAME_PERIOD_DAYS = 30
# A longer time between two recordings more likely comes from a device's clock that was reset.
_LONGEST_APART_YEARS = 10
# If scores stopped at the usual furthest z, a very inactive person could never decline.
_FURTHEST_Z = 100.0
_Row = dict[str, Any]


@dataclass(frozen=True)
class Visit:
    """One recording in one reference. `placed` has the row of each metric that has centiles."""

    person: Person
    placed: dict[str, _Row]


@dataclass(frozen=True, kw_only=True, eq=False)
class Changes:
    """`records` has a dict with COLUMNS for each measure that both recordings have."""

    before: PersonResults
    after: PersonResults
    # From one start to the other, if both recordings have a clock.
    apart_days: float | None
    records: list[_Row]


def days_between(before: datetime | None, after: datetime | None) -> float | None:
    if before is None or after is None:
        return None
    # One recording may have a zone and the other none. Hours do not matter here.
    return (after.replace(tzinfo=None) - before.replace(tzinfo=None)).total_seconds() / 86_400


def later_age_years(age_years: float, apart_days: float | None) -> int:
    """An age in whole years is on average half a year short of the exact one."""
    exact_years = age_years + 0.5 * (age_years % 1 == 0)
    return max(math.floor(exact_years + (apart_days or 0) / YEAR_DAYS), 0)


def changes_between(
    before: PersonResults, after: PersonResults, apart_days: float | None
) -> Changes:
    later = {one.reference: _by_metric(one, after.person) for one in after.placements}
    records = [
        row
        for one in before.placements
        if one.reference in later
        for row in changes_in(one.reference, _by_metric(one, before.person), later[one.reference])
    ]
    if not records:
        raise MismatchError(
            after.metadata.source,
            f"no measure has a percentile both here and in {before.id}",
            "use `compare()` on each recording, to see what it lacks",
        )
    return Changes(before=before, after=after, apart_days=apart_days, records=records)


def changes_in(reference: Reference, before: Visit, after: Visit) -> list[_Row]:
    shared = [metric for metric in before.placed if metric in after.placed]
    return [_change(reference, metric, before, after) for metric in shared]


def _by_metric(placement: Placement, person: Person) -> Visit:
    return Visit(person, {row["metric"]: row for row in placement.records if "percentile" in row})


def _difference_z(reference: Reference, metric: str, before: Visit, after: Visit) -> float:
    """Each value is scored at its own age, so ordinary ageing is no change."""
    centiles = reference.centiles[metric, before.person.sex]
    values = centiles.on_axis(np.array([one.placed[metric]["value"] for one in (before, after)]))
    if not math.isnan(centiles.clock_start_h):
        # The shorter way round the clock, which may cross the end of the centiles' 24 hours.
        values[1] = values[0] + (values[1] - values[0] + 12) % 24 - 12
    if metric == ACTIVITY_INDEX:
        values = np.concatenate([_whole_index(reference, one) for one in (before, after)])
    scales = [z_scale(centiles, one.person.age_years) for one in (before, after)]
    z_before, z_after = (
        float(scale.scores(np.array([value]), _FURTHEST_Z)[0]) if scale else math.nan
        for scale, value in zip(scales, values, strict=True)
    )
    return z_after - z_before


def _whole_index(reference: Reference, visit: Visit) -> Floats:
    """The index with its parts not held at the usual furthest z."""
    parts = {part: np.array([visit.placed[part]["value"]]) for part in reference.index_parts}
    person = visit.person
    return index_values(reference.centiles, parts, person.sex, person.age_years, _FURTHEST_Z)


def _change(reference: Reference, metric: str, before: Visit, after: Visit) -> _Row:
    first, second = before.placed[metric], after.placed[metric]
    change_z, flag = math.nan, None
    if (variation := reference.variation(metric)) and first["days"] and second["days"]:
        variance = sum(
            variation.variance_z(one.person.age_years, one.placed[metric]["days"])
            for one in (before, after)
        )
        difference_z = _difference_z(reference, metric, before, after)
        change_z = round(difference_z / math.sqrt(variance), 3) + 0.0
    if not math.isnan(change_z):
        flag = "steady" if abs(change_z) <= CHANGE_Z else "rose" if change_z > 0 else "fell"
    return {
        name: first[name] for name in ("reference", "metric", "unit", "domain", "provisional")
    } | {
        "before": first["value"],
        "after": second["value"],
        "percentile_before": first["percentile"],
        "percentile_after": second["percentile"],
        "beyond_before": first["beyond"],
        "beyond_after": second["beyond"],
        "change_z": change_z,
        "flag": flag,
    }


def change_notices(changes: Changes) -> Iterator[Notice]:
    before, after, apart_days = changes.before, changes.after, changes.apart_days
    if apart_days is None:
        yield Notice("change-dates-unknown", age_years=after.person.age_years)
    elif apart_days < 0:
        yield Notice("change-order-reversed", apart_s=-86_400 * apart_days)
    elif apart_days > _LONGEST_APART_YEARS * YEAR_DAYS:
        yield Notice("change-many-years-apart", apart_years=apart_days / YEAR_DAYS)
    if after.person.age_years != before.person.age_years:
        ages = {"before_years": before.person.age_years, "after_years": after.person.age_years}
        yield Notice("change-allows-for-ageing", **ages)
    if abs(apart_days or 0) > _SAME_PERIOD_DAYS:
        yield Notice("change-over-months", apart_days=abs(apart_days or 0))
    else:
        yield Notice("change-within-week-variation")
    devices = [one.metadata.device for one in (before, after)]
    if all(devices) and devices[0] != devices[1]:
        yield Notice("change-devices-differ", before=devices[0], after=devices[1])
    unjudged = [
        row for row in changes.records if row["flag"] is None and row["metric"] not in BOOKKEEPING
    ]
    if unjudged:
        references = list(dict.fromkeys(row["reference"] for row in unjudged))
        yield Notice("change-variation-unknown", measures=len(unjudged), references=references)
