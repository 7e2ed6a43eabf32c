"""The rows of `changes`: each later visit of a person against the first, as `change` has them."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from actinorm.cohort.running.one_person import Result, nan_as_none
from actinorm.cohort.running.people_list import PeopleList
from actinorm.norms.comparing.change import COLUMNS, Visit, changes_in
from actinorm.norms.comparing.person import Person
from actinorm.norms.reference import Reference


def change_rows(
    people_list: PeopleList,
    order: list[str],
    result_at: Callable[[int], Result],
    references: Mapping[str, Reference],
) -> Iterator[dict[str, list[Any]]]:
    """The rows of each later visit, by column.

    A person's changes are from the earliest of their visits that has percentiles.
    """
    people = people_list.people
    positions_by_id: dict[str, list[int]] = {}
    for position, person in enumerate(people):
        positions_by_id.setdefault(person.id, []).append(position)
    for positions in (one for one in positions_by_id.values() if len(one) > 1):
        positions.sort(key=lambda position: order.index(str(people[position].visit)))
        scored = [(at, result) for at in positions if (result := result_at(at)).get("scores")]
        for position, later in scored[1:]:
            first_position, first = scored[0]
            before, after = (_by_reference(one, references) for one in (first, later))
            rows = [
                row
                for name in before
                if name in after
                for row in changes_in(references[name], before[name], after[name])
            ]
            shared = {
                "id": people[position].id,
                "visit": people_list.columns["visit"][position],
                "before_visit": people_list.columns["visit"][first_position],
                "excluded": first["subjects"]["excluded"] or later["subjects"]["excluded"],
            }
            columns = {name: nan_as_none(row[name] for row in rows) for name in COLUMNS}
            yield columns | {name: [cell] * len(rows) for name, cell in shared.items()}


def _by_reference(result: Result, references: Mapping[str, Reference]) -> dict[str, Visit]:
    facts, scores = result["subjects"], result["scores"]
    person = Person(age_years=math.floor(facts["age"]), sex=facts["sex"], site=facts["site"])
    visits: dict[str, Visit] = {}
    for cells in zip(*scores.values(), strict=True):
        row = dict(zip(scores, cells, strict=True))
        if (row["metric"], person.sex) in references[row["reference"]].centiles:
            visits.setdefault(row["reference"], Visit(person, {})).placed[row["metric"]] = row
    return visits
