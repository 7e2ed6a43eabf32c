"""Whether a person's measures changed between two recordings by more than their days vary."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.measures.dictionary import BOOKKEEPING
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import PersonResults
from actinorm.norms.reference import Reference
from actinorm.norms.variation import CHANGE_Z
from actinorm.norms.z_scale import unbounded_z

COLUMNS = (
    *("reference", "metric", "before", "after", "percentile_before", "percentile_after"),
    *("change_z", "flag", "unit", "domain", "provisional"),
)
YEAR_DAYS = 365.25
# Beyond this, the season and the person's circumstances add to the variation of days in a week.
_SAME_PERIOD_DAYS = 30
_Row = dict[str, Any]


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
    later = {(one.reference, row["metric"]): row for one in after.placements for row in one.records}
    records = [
        _change(
            one.reference, (row, before.person), (later[one.reference, row["metric"]], after.person)
        )
        for one in before.placements
        for row in one.records
        if "percentile" in row and "percentile" in later.get((one.reference, row["metric"]), ())
    ]
    if not records:
        raise MismatchError(
            after.metadata.source,
            f"no measure has a percentile both here and in {before.id}",
            "use `compare()` on each recording, to see what it lacks",
        )
    return Changes(before=before, after=after, apart_days=apart_days, records=records)


def _change(reference: Reference, before: tuple[_Row, Person], after: tuple[_Row, Person]) -> _Row:
    """Each value is scored at its own age, so ordinary ageing is no change."""
    first, second = before[0], after[0]
    metric, change_z, flag = first["metric"], math.nan, None
    if (variation := reference.variation(metric)) and first["days"] and second["days"]:
        z_before, z_after = (
            unbounded_z(
                reference.centiles[metric, person.sex], np.array([row["value"]]), person.age_years
            )[0]
            for row, person in (before, after)
        )
        variance = sum(
            variation.variance_z(who.age_years, row["days"]) for row, who in (before, after)
        )
        change_z = round(float(z_after - z_before) / math.sqrt(variance), 3) + 0.0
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
