"""Works out which columns of a sleep diary or a wear log say what, from their names."""

import re
from dataclasses import dataclass

from actinorm.core.errors import InputError
from actinorm.io.tables.cells.spelling import words
from actinorm.io.tables.cells.table import Table

# Patterns over a name's words, run together and without fillers. The first that matches is used:
# detection is checked against trying to sleep and the final waking, so a diary means the same.
_STARTS = (
    r"(try|tried|trying)sleep|lights?(out|off)",
    r"(sleep|rest)?(start|begin)s?|from|inicio|debut|beginn",
    r"(in|into|went|go|going|got|gotinto)?bed",
    r"(sleep)?onset|(fell|fall)?asleep|(went)?sleep",
)
_ENDS = (
    r"final(wake|waking|awakening)(up)?|lights?on",
    r"(sleep|rest)?(end|stop|finish)s?|to|until|fin|ende",
    r"(wake|woke|waking)(up)?|awake|awakening|(sleep)?offset",
    r"(got|get)?outbed|(got|get|getting)?up|rise|rising|arise",
)
_FILLERS = {"time", "date", "datetime", "timestamp", "of", "to", "at", "the", "local", "hh", "mm"}
_FORMAT_HINT = r"[(\[].*[)\]]"
# What a lone column of dates holds, by its name.
_DATES = {
    "evening": r"(date (of )?)?(night|evening)( of| date)?",
    "morning": r"(date (of )?)?morning( of| date)?",
    "unstated": r"((diary|sleep) )?date|day|datum|fecha",
}
_PERSON = (
    r"(subject|subj|participant|person|patient|user|record|study)( ?(id|no|number|code|name))?"
    r"|id|pid|seqn|name"
)
_KIND = r"((sleep|interval|event|entry|period) )?(type|kind)|category|event|state|label|status"
_REST = r"(main|night|nighttime|day|daytime)?(sleep|rest|nap)s?|night|main|siesta|(in)?bed|"
_WORN = r"a?sleep(ing)?|resting|napping|wear(ing)?(time)?|worn|(device|watch)?on|active|a?wake"
_NOT_REST = r"no[nt]?(wear|worn)|(device|watch)?(off|removed)|offwrist|active|a?wake|excluded?"


@dataclass(frozen=True, kw_only=True)
class Listing:
    """A kind of table of intervals: its name, the name of a row, and its columns' names."""

    title: str
    row: str
    starts: tuple[str, ...]
    ends: tuple[str, ...]
    order_option: str


DIARY = Listing(
    title="diary", row="sleep", starts=_STARTS, ends=_ENDS, order_option="diary_date_order"
)
WEAR_LOG = Listing(
    title="wear log",
    row="removal",
    starts=(
        r"(device|watch|monitor)?(taken|took|take)?off|(device|watch|monitor)?remov(ed|al)",
        r"(nonwear|removal|off)?(start|begin)s?|from|inicio|debut|beginn",
    ),
    ends=(
        r"(device|watch|monitor)?(put)?(back)?on(again)?|(put)?back|replaced",
        r"(nonwear|removal|off)?(end|stop|finish)s?|to|until|fin|ende",
    ),
    order_option="date_order",
)


@dataclass(frozen=True)
class End:
    """The columns that give one end of a sleep."""

    time: int
    date: int | None


@dataclass(frozen=True)
class Columns:
    """`dated` tells which day `start.date` holds: "start", "evening", "morning" or "unstated"."""

    start: End
    end: End
    dated: str
    kind: int | None
    people: list[int]


def find_columns(table: Table, listing: Listing) -> Columns:
    names = [words(re.sub(_FORMAT_HINT, "", name)) for name in table.names]
    start = _end(table, names, listing.starts, "start", listing)
    end = _end(table, names, listing.ends, "end", listing)
    if listing is WEAR_LOG and end.time < start.time:
        raise InputError(
            table.source,
            f"{table.title(end.time)} comes before {table.title(start.time)}, so the rows seem to "
            "be times of wear",
            "give a row for each removal: when the device came off, and then when it went back on",
        )
    # Leaving them out in silence would count those naps as time awake.
    for column in _matching(names, r"naps? ?\d? (start|begin|from)( time)?"):
        if listing is DIARY and any(table.sample[column]):
            raise InputError(
                table.source,
                f"the diary has naps in a column of their own, {table.title(column)}",
                "give each nap a row, with its start and end",
            )
    dated = "start"
    if start.date is None:
        # A column named "night" or "day" often only numbers the rows.
        lone = [
            (meaning, column)
            for meaning, pattern in _DATES.items()
            for column in _matching(names, pattern)
            if any(len(cell) >= 5 and re.search(r"\d", cell) for cell in table.sample[column])
        ]
        if lone:
            dated, start = lone[0][0], End(start.time, lone[0][1])
        elif end.date is not None:
            dated, start, end = "morning", End(start.time, end.date), End(end.time, None)
    kind = next(iter(_matching(names, _KIND)), None)
    # Under a header like "taken off", a type such as sleep is the reason for the removal.
    if listing is WEAR_LOG and re.search("off|remov", names[start.time]):
        kind = None
    return Columns(start, end, dated, kind, _matching(names, _PERSON))


def is_rest(source: str, number: int, kind: str) -> bool:
    """Whether a row of this type is rest. A row with no type is."""
    word = words(kind).replace(" ", "") or kind
    if not re.fullmatch(f"{_REST}|{_NOT_REST}", word):
        raise InputError(
            source,
            f"row {number} has the unknown type {kind[:30]!r}",
            "use sleep, night, nap or non-wear",
        )
    return bool(re.fullmatch(_REST, word))


def is_removal(kind: str) -> bool:
    """A wear log's type is often a reason, such as a shower. Sleep and wear are no removal."""
    word = words(kind).replace(" ", "")
    return not (word and re.fullmatch(f"{_REST}|{_WORN}", word))


def _end(
    table: Table, names: list[str], patterns: tuple[str, ...], role: str, listing: Listing
) -> End:
    stems = ["".join(w for w in name.split() if w not in _FILLERS) or name for name in names]
    stems = [re.sub(r"(date)?time$|date$", "", stem) for stem in stems]
    is_date = [bool(re.search(r"date\b", name)) and "time" not in name for name in names]
    for pattern in patterns:
        found = _matching(stems, pattern)
        dates = [column for column in found if is_date[column]]
        times = [column for column in found if not is_date[column]] or dates
        if len(times) > 1:
            raise InputError(
                table.source,
                f"both {table.title(times[0])} and {table.title(times[1])} could be the {role}",
                f"keep one, and give each {listing.row} a row of its own",
            )
        if times:
            return End(times[0], next((c for c in dates if c != times[0]), None))
    raise InputError(
        table.source,
        f"no column is named as the {role} of a {listing.row}",
        f"give the {listing.title} a header with the columns start and end",
    )


def _matching(names: list[str], pattern: str) -> list[int]:
    return [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
