"""Puts a study's visits in order, by their names or else by the clocks of the recordings."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cmp_to_key
from itertools import permutations

from actinorm.cohort.running.one_person import Result
from actinorm.cohort.running.people_list import PeopleList
from actinorm.core.errors import OptionError
from actinorm.core.keywords import as_list
from actinorm.core.notices import Notice
from actinorm.io.tables import visits
from actinorm.norms.comparing.change import YEAR_DAYS

# A visit's name, when its recording began, and the person's age then.
_Dated = tuple[str, datetime, float | None]


def given_order(people_list: PeopleList, given: str | Sequence[str] | None) -> list[str] | None:
    """The order that the user gave, as the tables spell the visits."""
    if given is None:
        return None
    if not people_list.has_repeats:
        raise OptionError("visits", "no id has two visits", "add a column visit to the manifest")
    known = {str(person.visit).casefold(): str(person.visit) for person in people_list.people}
    typed = given.split(",") if isinstance(given, str) else as_list(given)
    names = [str(name).strip().removesuffix(".0").casefold() for name in typed]
    if sorted(names) != sorted(known):
        raise OptionError(
            "visits",
            "the list does not name each of the manifest's visits once",
            f"put these in order: {', '.join(known.values())[:300]}",
        )
    return [known[name] for name in names]


def order_of_visits(
    people_list: PeopleList, result_at: Callable[[int], Result], given: list[str] | None
) -> tuple[list[str], list[Notice]]:
    """The order, and warnings of the people whose recordings disagree with the manifest."""
    by_id: dict[str, list[_Dated]] = {}
    included: Counter[str] = Counter()
    for position, person in enumerate(people_list.people):
        result = result_at(position)
        included[str(person.visit)] += "subjects" in result and not result["subjects"]["excluded"]
        if start := result.get("start"):
            dated = (str(person.visit), datetime.fromisoformat(start), result["subjects"]["age"])
            by_id.setdefault(person.id, []).append(dated)
    named = visits.in_order(str(person.visit) for person in people_list.people)
    order = given or _by_clocks(named, by_id.values())
    notices, (fullest, most) = list(_disagreements(order, by_id)), included.most_common(1)[0]
    if 2 * (people := included[order[0]]) < most:
        sizes = {"people": people, "other": fullest, "other_people": most}
        notices.append(Notice("first-visit-small", first=order[0], **sizes))
    return order, notices


def _by_clocks(named: list[str], people: Iterable[list[_Dated]]) -> list[str]:
    """Most people's clocks decide what the names leave open. A tie keeps the manifest's order."""
    earlier = Counter(
        (one[0], other[0])
        for dated in people
        for one, other in permutations(dated, 2)
        if one[1] < other[1]
    )

    def compare(one: str, other: str) -> int:
        return earlier[other, one] - earlier[one, other]

    first = [name for name in named if visits.is_baseline(name)]
    later = named[len(first) :]
    by_time = cmp_to_key(compare)
    return sorted(first, key=by_time) + (
        later if visits.are_numbered(later) else sorted(later, key=by_time)
    )


def _disagreements(order: list[str], by_id: dict[str, list[_Dated]]) -> Iterator[Notice]:
    reversed_ids, not_aged = [], []
    for name, dated in by_id.items():
        _, starts, ages = zip(*sorted(dated, key=lambda one: order.index(one[0])), strict=True)
        if list(starts) != sorted(starts):
            reversed_ids.append(name)
        elif (starts[-1] - starts[0]).days > YEAR_DAYS and ages[0] == ages[-1] is not None:
            not_aged.append(name)
    for code, ids in (("visits-out-of-order", reversed_ids), ("visits-same-age", not_aged)):
        if ids:
            yield Notice(code, people=len(ids), example=ids[0], order=", ".join(order))
