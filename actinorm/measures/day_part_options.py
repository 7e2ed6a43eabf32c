"""Reads the windows of the day and the days of the weekend, as a user types them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from actinorm.core.errors import OptionError
from actinorm.core.keywords import as_list
from actinorm.measures.day_parts import DAYS, PARTED, WEEK_PARTS, DayParts, Window
from actinorm.measures.dictionary import NAMED
from actinorm.scoring.days import DAY_MIN

Windows: TypeAlias = str | Sequence[str] | Mapping[str, str] | None
Weekend: TypeAlias = str | Sequence[str] | None

MOST_WINDOWS = 24
_TIME = r"(\d{1,2})(?:[:.h](\d\d))?"
_WRITE_IT = "write it like school=08:30-15:00"


def day_parts(windows: Windows, weekend: Weekend) -> DayParts:
    """From the keywords of `summarize` and `run_cohort`."""
    if isinstance(windows, Mapping):
        windows = [f"{name}={times}" for name, times in windows.items()]
    texts = [text for given in as_list(windows) for text in str(given).split(",")]
    if len(texts) > MOST_WINDOWS:
        raise OptionError("windows", f"there are {len(texts):,}", f"give at most {MOST_WINDOWS}")
    parts = DayParts(tuple(map(_window, texts)))
    _refuse_clashes(parts.windows)
    return parts if weekend is None else replace(parts, weekend=_weekend(weekend))


def _window(text: str) -> Window:
    name, _, times = (part.strip().lower() for part in text.partition("="))
    name = re.sub("[- ]", "_", name)
    if not (match := re.fullmatch(rf"{_TIME} *(?:-|\N{{EN DASH}}|to) *{_TIME}", times)):
        raise OptionError("windows", f"{text[:60]!r} is not a name and two times", _WRITE_IT)
    if not re.fullmatch(r"[^\W\d_]\w{0,29}", name):
        raise OptionError(
            "windows",
            f"{name[:60]!r} cannot begin a column's name",
            "use up to 30 letters, digits or underscores, and start with a letter",
        )
    hour, minute, end_hour, end_minute = (int(part or 0) for part in match.groups())
    start_min, end_min = 60 * hour + minute, 60 * end_hour + end_minute
    if max(minute, end_minute) > 59 or max(start_min, end_min) > DAY_MIN:
        raise OptionError("windows", f"{times!r} has a time that no clock shows", _WRITE_IT)
    # A window that ends when it starts lasts 24 hours, such as from noon to noon.
    return Window(name, start_min % DAY_MIN, (end_min - start_min) % DAY_MIN or DAY_MIN)


def _refuse_clashes(windows: tuple[Window, ...]) -> None:
    plain = {"valid_days", *PARTED}
    taken = {*NAMED, *(f"{part}_{name}" for part in WEEK_PARTS for name in plain)}
    for window in windows:
        names = {
            f"{part}{window.name}_{name}"
            for part in ("", *(f"{one}_" for one in WEEK_PARTS))
            for name in plain
        }
        if clashes := names & taken:
            raise OptionError(
                "windows",
                f"the name {window.name!r} would give a second measure named {min(clashes)}",
                "choose another name",
            )
        taken |= names


def _weekend(given: str | Sequence[str]) -> tuple[int, ...]:
    typed = [word.strip().lower() for text in as_list(given) for word in str(text).split(",")]
    days = {at for word in typed for at, day in enumerate(DAYS) if word in (day, day[:3])}
    if len(days) != len(typed) or not 0 < len(days) < 7:
        raise OptionError(
            "weekend", f"{given!r} does not name some days of the week", "write it like fri,sat"
        )
    return tuple(sorted(days))
