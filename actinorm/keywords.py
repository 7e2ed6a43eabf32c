"""Checking what a caller passed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from actinorm.errors import OptionError


def choose(option: str, value: str, choices: Iterable[str]) -> str:
    """Return `value` in lower case if it is one of `choices`; otherwise list them."""
    valid = list(choices)
    chosen = str(value).strip().lower()
    if chosen not in valid:
        raise OptionError(option, f"{value!r} is not known", f"choose from {', '.join(valid)}")
    return chosen


def given_keywords(keywords: Mapping[str, object], declared: type) -> dict[str, Any]:
    """Those that are not None. `declared` is the TypedDict that names them all."""
    if unknown := keywords.keys() - declared.__annotations__.keys():
        raise TypeError(f"unexpected keyword {min(unknown)!r}; options for reading go to `read`")
    return {name: value for name, value in keywords.items() if value is not None}


def as_list(given: Any) -> list[Any]:
    """One value or several, as a list. None is none, and text is one."""
    if hasattr(given, "tolist"):
        given = given.tolist()
    if given is None:
        return []
    return list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
