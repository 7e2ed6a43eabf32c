"""A kernel that reads dates and times in their usual spellings.

Arrow parses ISO text only, and pandas needs microseconds for each row of any other spelling: ten
minutes for a week at 100 Hz.
"""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Floats
from actinorm.core.clock import FIRST_YEAR, LAST_YEAR
from actinorm.core.kernels import kernel, kernel_step, read_only
from actinorm.io.tables.cells.table import Column

NO_OFFSET = 9_999
ZULU = 8_888

# Where day, month and year stand among a date's three numbers. "none" expects no date.
_POSITIONS = {"dmy": (0, 1, 2), "mdy": (1, 0, 2), "ymd": (2, 1, 0), "none": (-1, -1, -1)}
_MONTHS = (
    "jan ene gen", "feb fev", "mar mrt mrz", "apr abr avr", "may mai mei mag", "jun giu",
    "jul lug", "aug ago aou", "sep set", "oct okt out ott", "nov", "dec dez dic",
)  # fmt: skip
_AM, _PM, _UTC, _IGNORED = 13, 14, 15, 16
_MEANINGS = (
    {word: month for month, spellings in enumerate(_MONTHS, 1) for word in spellings.split()}
    | {"am": _AM, "pm": _PM, "a": _AM, "p": _PM, "z": _UTC, "utc": _UTC, "gmt": _UTC}
    | dict.fromkeys(["t", "m", "mon", "tue", "wed", "thu", "fri", "sat", "sun", "day"], _IGNORED)
)
# The first three letters of each word as one number, and what the word means.
_WORDS = np.array([[int.from_bytes(word.encode()), meaning] for word, meaning in _MEANINGS.items()])
_JUI = int.from_bytes(b"jui")
# In UTF-8: the first byte of the letters from à to ÿ, and of an accent that is stored by itself.
_ACCENTED, _COMBINING = 0xC3, 0xCC
_ACCENT_BASES = tuple(b"aaaaaaaceeeeiiiidnoooooxouuuuyty")
_COLON, _PLUS, _MINUS, _POINT, _COMMA = b":+-.,"
_DAYS_IN_MONTH = (0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Stamps(NamedTuple):
    """Microseconds since 1970 (or midnight) on the clock as written, NaN where unreadable."""

    wall_us: Floats
    offset_min: NDArray[np.int16]


def parse_stamps(cells: Column, date_order: str) -> Stamps:
    """`date_order` applies to dates that do not show it by a leading year or a month's name."""
    cells = cells.cast(pa.string())
    cells = cells.fill_null("") if cells.null_count else cells
    _, offsets, characters = cells.buffers()
    stamps = Stamps(np.empty(len(cells)), np.empty(len(cells), np.int16))
    _parse(
        read_only(np.frombuffer(characters or b"", np.uint8)),
        read_only(np.frombuffer(offsets, np.int32)[cells.offset :]),
        _POSITIONS[date_order],
        _WORDS,
        *stamps,
    )
    return stamps


@kernel
def _parse(
    text: NDArray[np.uint8],
    bounds: NDArray[np.int32],
    order: tuple[int, int, int],
    known_words: NDArray[np.int64],
    wall_us: Floats,
    offset_min: NDArray[np.int16],
) -> None:
    date = np.zeros(3, np.int64)
    time = np.zeros(4, np.int64)  # hour, minute, second, microsecond
    # The last stamp that was read in full: where it and its seconds lie, and its minute.
    model = (0, 0, 0, 0)
    minute_us = np.nan
    # Where that stamp's minutes lie, and its time less those minutes.
    minutes_from, hour_us = 0, np.nan
    for row in range(len(wall_us)):
        at, end = np.int64(bounds[row]), np.int64(bounds[row + 1])
        second_us = _same_minute(text, int(at), int(end), model)
        if second_us >= 0:
            wall_us[row], offset_min[row] = minute_us + second_us, offset_min[row - 1]
            continue
        minute = _same_hour(text, int(at), int(end), model, minutes_from)
        if minute >= 0:
            wall_us[row], offset_min[row] = hour_us + minute * 60e6, offset_min[row - 1]
            continue
        seconds_from = seconds_to = minutes_from = 0
        dates = times = named_month = half_day = sign = offset_parts = 0
        time[0] = time[1] = time[2] = time[3] = 0
        offset, before = NO_OFFSET, 0
        valid, year_first = True, False
        while at < end:
            character = np.int64(text[np.uint64(at)])
            if 48 <= character <= 57:
                value, digits, at = _digits(text, at, end)
                after = np.int64(text[np.uint64(at)]) if at < end else 0
                if times >= 2 and (sign or before in (_PLUS, _MINUS)):
                    if not sign:
                        sign = 1 if before == _PLUS else -1
                        offset = sign * (
                            value * 60 if digits <= 2 else value // 100 * 60 + value % 100
                        )
                    elif offset_parts == 1:
                        offset += sign * value
                    offset_parts += 1
                elif times == 0 and dates == 0 and digits == 8:
                    date[0], date[1], date[2] = value // 10_000, value // 100 % 100, value % 100
                    dates, year_first = 3, True
                elif times == 0 and after != _COLON and dates + (named_month > 0) < 3:
                    year_first |= dates == 0 and digits == 4
                    date[dates] = value
                    dates += 1
                elif times == 0 and digits == 6:
                    time[0], time[1], time[2] = value // 10_000, value // 100 % 100, value % 100
                    times = 3
                elif times < 3 and not (times == 2 and dates == 0 and before != _COLON):
                    time[times] = value
                    times += 1
                    if times == 2 and digits == 2 and dates:
                        minutes_from = int(at) - 2
                    if times == 3 and digits == 2:
                        seconds_from, seconds_to = int(at) - 2, int(at)
                elif times < 4 and before == _COLON:  # milliseconds, as GENEActiv writes them
                    time[3], times, seconds_to = value * 1_000, 4, 0
                elif times < 4 and before in (_POINT, _COMMA):
                    if times == 2:  # mm:ss.f, which is how a spreadsheet shows a time
                        time[0], time[1], time[2] = 0, time[0], time[1]
                        minutes_from = 0
                    time[3], times = _microseconds(value, digits), 4
                    seconds_to = int(at) if at - digits == seconds_to + 1 and digits <= 9 else 0
                else:
                    valid = False
                before = 0
            elif _letter(text, at, end):
                meaning, at = _word(text, at, end, known_words)
                valid &= meaning > 0
                if meaning <= 12:
                    named_month = meaning
                elif meaning == _UTC:
                    offset = ZULU
                elif meaning != _IGNORED:
                    half_day = meaning
                before = 0
            else:
                before = int(character)
                at += 1
        if half_day:
            valid &= 1 <= time[0] <= 12
            time[0] = time[0] % 12 + (12 if half_day == _PM else 0)
        valid &= times != 1 and time[1] < 60 and time[2] <= 60 and time[3] < 1_000_000
        valid &= offset in (NO_OFFSET, ZULU) or abs(offset) <= 14 * 60
        days = 0.0
        if order[0] < 0:
            valid &= dates <= 1 and times > 0 and time[0] < 100_000
            days = float(dates * date[0])  # pandas writes a duration as `2 days 03:00:00`
        else:
            valid &= dates + (named_month > 0) == 3 and time[0] <= 24
            days = _days(date, order, named_month, year_first)
        seconds = days * 86_400 + (time[0] * 60 + time[1]) * 60 + time[2]
        wall_us[row] = seconds * 1e6 + time[3] if valid else np.nan
        offset_min[row] = offset if valid else NO_OFFSET
        model = (
            int(np.int64(bounds[row])),
            seconds_from,
            seconds_to if seconds_from else 0,
            int(end),
        )
        minute_us = wall_us[row] - time[2] * 1e6 - time[3]
        hour_us = wall_us[row] - time[1] * 60e6
        minutes_from *= valid


@kernel_step
def _same_hour(
    text: NDArray[np.uint8], at: int, end: int, model: tuple[int, int, int, int], minutes_from: int
) -> int:
    """The minute, if only its two digits differ from the model's, as in a table of minutes.

    Otherwise -1. Where rows are under a minute apart, the next stamp's seconds differ as well.
    """
    start, _, _, stop = model
    if not minutes_from or end - at != stop - start:
        return -1
    shift = at - start
    tens = int(np.int64(text[np.uint64(minutes_from + shift)])) - 48
    ones = int(np.int64(text[np.uint64(minutes_from + 1 + shift)])) - 48
    differs = not (0 <= tens <= 5 and 0 <= ones <= 9)
    for i in range(start, minutes_from):
        differs |= text[np.uint64(i)] != text[np.uint64(i + shift)]
    for i in range(minutes_from + 2, stop):
        differs |= text[np.uint64(i)] != text[np.uint64(i + shift)]
    return -1 if differs else 10 * tens + ones


@kernel_step
def _same_minute(
    text: NDArray[np.uint8], at: int, end: int, model: tuple[int, int, int, int]
) -> int:
    """Microseconds into the minute, if only the digits of the seconds differ from the model's.

    Otherwise -1. At 100 Hz this spares all but one stamp in 6,000 the full reading.
    """
    start, seconds_from, seconds_to, stop = model
    if not seconds_to or end - at != stop - start:
        return -1
    shift = at - start
    differs = False
    for i in range(start, seconds_from):
        differs |= text[np.uint64(i)] != text[np.uint64(i + shift)]
    for i in range(seconds_to, stop):
        differs |= text[np.uint64(i)] != text[np.uint64(i + shift)]
    value = 0
    for i in range(seconds_from, seconds_to):
        character = int(np.int64(text[np.uint64(i + shift)]))
        if i == seconds_from + 2:
            differs |= character != text[np.uint64(i)]
        else:
            differs |= not 48 <= character <= 57
            value = value * 10 + character - 48
    second_us = _microseconds(value, max(0, seconds_to - seconds_from - 3))
    return -1 if differs or second_us >= 61_000_000 else second_us


@kernel_step
def _digits(text: NDArray[np.uint8], at: np.int64, end: np.int64) -> tuple[int, int, np.int64]:
    """A run of digits: the value of up to twelve of them, how many that is, and where it ends."""
    value = digits = 0
    while at < end and 48 <= text[np.uint64(at)] <= 57:
        if digits < 12:
            value = value * 10 + int(np.int64(text[np.uint64(at)])) - 48
            digits += 1
        at += 1
    return value, digits, at


@kernel_step
def _microseconds(value: int, digits: int) -> int:
    for _ in range(digits, 6):
        value *= 10
    for _ in range(6, digits):
        value //= 10
    return value


@kernel_step
def _word(
    text: NDArray[np.uint8], at: np.int64, end: np.int64, known_words: NDArray[np.int64]
) -> tuple[int, np.int64]:
    code = letters = 0
    while at < end and _letter(text, at, end):
        # "juin" and "juillet" differ only in their fourth letter, which makes them jun and jul.
        if letters < 3 or (letters == 3 and code == _JUI):
            code = (code if letters < 3 else code >> 8) * 256 + _letter(text, at, end)
        letters += 1
        at += 1 + (text[at] == _ACCENTED)
        if at + 1 < end and text[at] == _COMBINING:
            at += 2
    meaning = _IGNORED if code == 116 else 0  # the T of ISO times, by far the commonest
    if not meaning:
        for known in range(len(known_words)):
            if known_words[known, 0] == code:
                meaning = known_words[known, 1]
    return meaning, at


@kernel_step
def _letter(text: NDArray[np.uint8], at: np.int64, end: np.int64) -> int:
    """The letter at `at` in lower case, without the accents of month names; or 0."""
    lower = int(np.int64(text[at])) | 32
    if text[at] != _ACCENTED or at + 1 == end:
        return lower if 97 <= lower <= 122 else 0
    second = int(np.int64(text[at + 1])) | 32
    return _ACCENT_BASES[second - 0xA0] if 0xA0 <= second < 0xC0 else 0


@kernel_step
def _days(
    date: NDArray[np.int64], order: tuple[int, int, int], named_month: int, year_first: bool
) -> float:
    """Days since 1970, or NaN if there is no such date."""
    if named_month:
        day, month, year = date[0], named_month, date[1]
        if year_first:
            day, year = year, day
    elif year_first:
        day, month, year = date[2], date[1], date[0]
    else:
        day, month, year = date[order[0]], date[order[1]], date[order[2]]
    if year < 100:
        year += 2000 if year < 69 else 1900
    days = np.nan
    if 1 <= month <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
        leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
        if 1 <= day <= _DAYS_IN_MONTH[month] + (leap and month == 2):
            # Years that start in March put the leap day last.
            years, months = year - (month <= 2), (month + 9) % 12
            leap_days = years // 4 - years // 100 + years // 400
            days = 365 * years + leap_days + (153 * months + 2) // 5 + day - 719_469
    return days


def parse_moment(text: str, order: str) -> datetime | None:
    """One typed date and time, with a zone only if it has an offset. None if it is not one."""
    (wall_us,), (offset_min,) = parse_stamps(pa.array([text]), order)
    if np.isnan(wall_us):
        return None
    moment = clock.from_wall_us(wall_us)
    if offset_min == NO_OFFSET:
        return moment
    zone = UTC if offset_min == ZULU else clock.fixed_zone(timedelta(minutes=int(offset_min)))
    return moment.replace(tzinfo=zone)
