"""How people and spreadsheets spell names, numbers, dates and missing values."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import timedelta
from operator import itemgetter

from actinorm.core import clock

_MISSING = {
    "", "-", "--", ".", "?", "na", "n/a", "nan", "-nan", "nat", "null", "none", "<na>", "inf",
    "-inf", "+inf", "infinity", "-infinity", "#n/a", "#value!", "#div/0!", "#ref!", "#num!",
}  # fmt: skip
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED_BY_SPACES = re.compile(r"[+-]?[0-9]{1,3}([ '\u2019][0-9]{3})+([.,][0-9]+)?")
_GROUPED_BY_MARKS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,][0-9]{3})+")
_MONTH = r"[a-zà-ÿ][a-zà-ÿ\u0300-\u033f]{2,9}"
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{8}T"
    rf"|\d{{1,2}}[-/. ]+(?!day){_MONTH}[-/., ]+\d{{2,4}}|{_MONTH}\.? \d{{1,2}},? \d{{4}}",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?,? ", re.IGNORECASE)
MIDNIGHT = r"[ T]0?0:00(:00(\.0+)?)?$"
_TIME_OF_DAY = re.compile(r"(\d+ days?,? )?\d{1,3}:\d\d")
# Multiples of the golden ratio cover a range evenly, with no period.
_SPREAD = tuple(step * (5**0.5 - 1) / 2 % 1 for step in range(24))


def words(name: str) -> str:
    """`AccelerationX (m/s²)` as `acceleration x m s2`."""
    plain = unicodedata.normalize("NFKD", name.replace("°", " deg ").replace("µ", "u"))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain.encode("ascii", "ignore").decode())
    return " ".join(re.findall(r"[a-z0-9]+", spaced.lower().replace("^", "")))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def present(cells: list[str]) -> list[str]:
    # Most cells end in a digit, which no spelling of a missing value does.
    if "" not in cells and "".join(map(itemgetter(-1), cells)).isdecimal():
        return cells
    return [cell for cell in cells if cell.strip().lower() not in _MISSING]


def number(cell: str) -> float | None:
    """The number in a cell, with either decimal mark; NaN if it is missing; None for other text."""
    text = cell.strip()
    if not _NUMBER.fullmatch(text):
        if ":" in text:
            return None
        if is_missing(text):
            return math.nan
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removesuffix(";")
        if _GROUPED_BY_SPACES.fullmatch(text):
            text = re.sub("[ '\u2019]", "", text)
        if not _NUMBER.fullmatch(text):
            return None
    return float(text.replace(",", "."))


def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and not math.isnan(value)


def has_date(cell: str) -> bool:
    return bool(_DATE.search(cell[:24]))


def has_time_of_day(cell: str) -> bool:
    return bool(_TIME_OF_DAY.search(cell[:40]))


def dated(date: str, time: str) -> str:
    """Both as one stamp. A spreadsheet's date comes with a midnight attached."""
    return re.sub(MIDNIGHT, "", date) + " " + time


def is_value(cell: str) -> bool:
    """A number, date or time, as opposed to a name or a remark."""
    if _NUMBER.fullmatch(cell) or _DATE.match(cell):  # the usual cases, quickly
        return True
    text = _WEEKDAY.sub("", cell.strip())
    return is_number(text) or bool(
        _DATE.match(text) or _TIME_OF_DAY.match(text) or _GROUPED_BY_MARKS.fullmatch(text)
    )


def most(holds: Callable[[str], bool], cells: list[str]) -> bool:
    """Whether `holds` is true of over half of the cells.

    If a few dozen cells from all along the list agree, they decide. The steps between those cells
    vary, so that rows which alternate cannot all look alike.
    """
    if len(cells) >= 4 * len(_SPREAD):
        verdicts = {holds(cells[int(share * len(cells))]) for share in _SPREAD}
        if len(verdicts) == 1:
            return verdicts.pop()
    needed = len(cells) // 2 + 1
    votes = sum(map(holds, cells[:needed]))
    if 0 < votes < needed:
        votes += sum(map(holds, cells[needed:]))
    return votes >= needed


def grouped_example(cells: Iterable[str]) -> str | None:
    """A cell like 1,234 in a column of whole numbers, where it could be 1234 or 1.234."""
    distinct = {cell.strip() for cell in cells}
    marked = sorted(cell for cell in distinct if ("," in cell or "." in cell) and is_value(cell))
    if not marked or not all(_GROUPED_BY_MARKS.fullmatch(cell) for cell in marked):
        return None
    # A column in g has 1.004 beside a plain 1, but never beside a plain 20.
    return marked[0] if any(re.fullmatch(r"-?[1-9]\d+", cell) for cell in distinct) else None


def has_thousands(cells: Iterable[str]) -> bool:
    """Whether the commas in a column of counts can only separate thousands.

    That is so when every cell with a mark is like 1,234, and every other is whole and under 1,000.
    """
    distinct = {cell.strip() for cell in cells if is_value(cell.strip())}
    plain = (number(cell) or 0 for cell in distinct if "," not in cell)
    pointless = not any("." in cell for cell in distinct)
    return bool(grouped_example(distinct)) and pointless and max(plain) < 1_000


def without_thousands(cell: str) -> str:
    return cell.replace(",", "") if _GROUPED_BY_MARKS.fullmatch(cell.strip()) else cell


def without_serial(text: str) -> str:
    """Respell a spreadsheet's count of days, from 1982 to 2064. A whole number is only a date."""
    if not re.fullmatch(r"[3-5]\d{4}([.,]\d+)?", text):
        return text
    moment = clock.SPREADSHEET_ZERO + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
    return moment.date().isoformat() if text.isdecimal() else moment.isoformat(" ")
