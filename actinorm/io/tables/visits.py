"""The order of a study's visits, as far as their names show it."""

import re
from collections.abc import Iterable

from actinorm.io.tables.cells import spelling

_FIRST = re.compile(
    r"base ?(line)?|bl|basal|inicial|initial|screening|start|before|antes|pre( ?(test|op|\w+ion))?"
)
_NUMBER = r"\d+(?:\.\d+)?"


def in_order(visits: Iterable[str]) -> list[str]:
    """Names like "baseline" come first. Names that differ only in a number follow that number.

    Other visits keep the order in which they first appear.
    """
    names = list(dict.fromkeys(visits))
    later = [name for name in names if not is_baseline(name)]
    if are_numbered(later):
        later.sort(key=_number)
    return [*filter(is_baseline, names), *later]


def is_baseline(name: str) -> bool:
    return bool(_FIRST.fullmatch(spelling.words(name)))


def are_numbered(names: list[str]) -> bool:
    """True for 1, 2, 3 and for "month 3", "month 12"; false for "6 weeks", "3 months"."""
    if all(map(spelling.is_number, names)):
        return True
    forms = {tuple(re.split(_NUMBER, name.casefold().removesuffix("s"))) for name in names}
    return len(forms) == 1 and len(forms.pop()) == 2


def _number(name: str) -> float:
    value = spelling.number(name)
    return float(re.findall(_NUMBER, name)[0]) if value is None else value
