"""From compared people to what the charts draw."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from actinorm.measures.dictionary import NAMED
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.results import PersonResults, Placement
from actinorm.norms.reference import Reference
from actinorm.report.figures.panels import Point, PointsByMetric


@dataclass(frozen=True, kw_only=True)
class ChartedPerson:
    """`series` is the person's place among everyone, so that their marker never changes."""

    series: int
    results: PersonResults
    placement: Placement


@dataclass(frozen=True, kw_only=True)
class ReferenceGroup:
    """Everyone who was placed in the same centiles. `few_days` is 0 for whole recordings."""

    reference: Reference
    people: list[ChartedPerson]
    few_days: int = 0

    def has_flags(self) -> bool:
        return any(one.placement.table["flag"].isin(["low", "high"]).any() for one in self.people)

    @cached_property
    def points(self) -> PointsByMetric:
        found = defaultdict(list)
        for charted in self.people:
            person, rows = charted.results.person, charted.placement.table
            columns = (rows[name].tolist() for name in ("metric", "value", "flag", "z"))
            for metric, value, flag, z in zip(*columns, strict=True):
                outside = flag in ("low", "high")
                point = Point(charted.series, person.sex, person.age_years, value, outside, z)
                found[metric].append(point)
        return dict(found)


def by_reference(people: Sequence[PersonResults]) -> list[ReferenceGroup]:
    """Keyed by the object, since two of a user's references may share a name."""
    groups: dict[Reference, ReferenceGroup] = {}
    for series, results in enumerate(people):
        for placement in results.placements:
            reference, few_days = placement.reference, 0
            if any(row.get("for_fewer_days") for row in placement.records):
                reference, few_days = _as_compared(placement, results), placement.days
            group = ReferenceGroup(reference=reference, people=[], few_days=few_days)
            charted = ChartedPerson(series=series, results=results, placement=placement)
            groups.setdefault(reference, group).people.append(charted)
    return list(groups.values())


def _as_compared(placement: Placement, results: PersonResults) -> Reference:
    """The reference with the centiles of a short recording, so that the charts match the flags."""
    reference, person = placement.reference, results.person
    centiles = dict(reference.centiles)
    for row in placement.records:
        metric = row["metric"]
        if found := reference.centiles_for(
            metric, person.sex, person.age_years, row["days"], every_age=metric in NAMED
        ):
            centiles[metric, person.sex] = found
    return replace(reference, centiles=centiles)


def for_actogram(
    by_counts: Sequence[tuple[Reference, ByCounts]],
) -> tuple[Reference, ByCounts] | None:
    """The first protocol that looks for rest, or else the first."""
    return min(by_counts, key=lambda one: not one[1].scored.protocol.rest, default=None)


def for_intensity(
    by_counts: Sequence[tuple[Reference, ByCounts]],
) -> tuple[Reference, ByCounts] | None:
    return next((one for one in by_counts if "mvpa_min" in one[1].summary.days.values), None)
