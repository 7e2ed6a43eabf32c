"""Notices: what actinorm inferred (a note) or doubts (a warning), as data.

A notice travels on the record or the result that it qualifies. `api` turns the warnings among them
into Python warnings, and `cli` prints them. Logic reads a notice's code and facts, never its
sentence.
"""

import inspect
import string
import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, Self

from actinorm.core.errors import one_line
from actinorm.core.notice_codes import CODES
from actinorm.core.wording import duration_text, listed

if TYPE_CHECKING:
    import pandas as pd

# When more files than this have the same warning, the warning is given once.
_MOST_FILES_NAMED = 3


class Notice(str):
    """Something that actinorm inferred about a recording, or that qualifies a result.

    The `notes` and `warnings` of every record and result hold notices. A notice is also its
    sentence, as a `str`. The sentence may be reworded in any release, so a program should test
    `code`. docs/notices.md lists every code.

    Attributes
    ----------
    code : str
        A permanent name for this kind of notice, such as "days-too-few".
    level : str
        "note" for what was inferred, or "warning" for what to know before relying on the result.
    source : str
        The file, or other input, that the notice is about.
    facts : dict
        The numbers and names in the sentence, as plain values that JSON can hold.

    Examples
    --------
    >>> import actinorm as an
    >>> table = an.summarize("examples/simulated_hip_week.csv", site="hip", age=35, valid_days=9)
    >>> [notice] = [one for one in table.attrs["warnings"] if one.code == "days-too-few"]
    >>> notice.facts["needed_days"]
    9
    """

    code: str
    source: str
    facts: Mapping[str, Any]

    def __new__(cls, code: str, /, **facts: object) -> Self:
        plain = {name: _plain(value) for name, value in facts.items()}
        return cls._worded(_sentence(CODES[code].sentence, plain), code, "", plain)

    @classmethod
    def _worded(cls, text: str, code: str, source: str, facts: Mapping[str, Any]) -> Self:
        notice = str.__new__(cls, text)
        notice.code, notice.source, notice.facts = code, source, facts
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return self._worded, (str(self), self.code, self.source, self.facts)

    def __deepcopy__(self, _memo: object) -> Self:
        # pandas copies a table's `attrs` at every operation.
        return self

    @property
    def level(self) -> Literal["note", "warning"]:
        return CODES[self.code].level

    def prefixed(self, name: str) -> Self:
        """The same notice with a name before its sentence, for a result that has many sources."""
        return self._worded(f"{name}: {self}", self.code, self.source, self.facts)

    def to_dict(self) -> dict[str, Any]:
        """The notice as plain values that JSON can hold.

        Returns
        -------
        dict
            `code`, `level`, `source`, `facts`, and the sentence as `text`.

        Examples
        --------
        >>> import actinorm as an
        >>> table = an.summarize("examples/simulated_hip_week.csv", site="hip")
        >>> table.attrs["warnings"][0].to_dict()["level"]
        'warning'
        """
        fields = {"code": self.code, "level": self.level, "source": self.source}
        return fields | {"facts": dict(self.facts), "text": str(self)}


class ActinormWarning(UserWarning):
    """The result stands, but the user should know something before relying on it.

    Attributes
    ----------
    notice : Notice
        The warning as data, with its permanent code and its facts.

    Examples
    --------
    >>> import warnings
    >>> import actinorm as an
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     table = an.summarize("examples/simulated_hip_week.csv", site="hip")
    >>> "cut-points-age-unknown" in [one.message.notice.code for one in caught]
    True
    """

    notice: Notice | None = None


class HasNotices:
    """Gives a record or a result, which has `notices`, its `notes` and its `warnings`."""

    notices: tuple[Notice, ...]

    @property
    def notes(self) -> tuple[Notice, ...]:
        """What was inferred."""
        return at_level("note", self.notices)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What to know before relying on the result."""
        return at_level("warning", self.notices)


def with_notices(table: "pd.DataFrame", notices: Iterable[Notice]) -> "pd.DataFrame":
    """A result that is one table keeps its `notes` and its `warnings` in its `attrs`."""
    notices = tuple(notices)
    table.attrs = {"notes": at_level("note", notices), "warnings": at_level("warning", notices)}
    return table


def at_level(level: Literal["note", "warning"], notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(notice for notice in notices if notice.level == level)


def about(source: str, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The notices without repeats. Those that have no source yet are given `source`."""
    sourced = (
        one if one.source else Notice._worded(one, one.code, source, one.facts) for one in notices
    )
    return tuple({_identity(notice): notice for notice in sourced}.values())


def without(notices: Iterable[Notice], known: Iterable[Notice]) -> tuple[Notice, ...]:
    """The notices that are not among the `known` ones."""
    seen = set(map(_identity, known))
    return tuple(notice for notice in notices if _identity(notice) not in seen)


def with_sources(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each notice after the name of its source. One that many files share is given once."""
    alike: dict[Notice, list[Notice]] = {}
    for notice in about("", notices):
        alike.setdefault(notice, []).append(notice)
    named = []
    for first, *others in alike.values():
        if len(others) >= _MOST_FILES_NAMED:
            named.append(first.prefixed(f"{first.source} and {len(others):,} other files"))
        else:
            named += [notice.prefixed(notice.source) for notice in (first, *others)]
    return tuple(named)


def issue_warnings(notices: Iterable[Notice], *, known: Iterable[Notice] = ()) -> None:
    """Issue each warning as an ActinormWarning. Only what users call directly may do this.

    `known` notices came with the user's input, and were issued when that input was made.
    """
    depth, frame = 1, inspect.currentframe()
    # Python should point at the user's line, and not at one of ours.
    while frame and frame.f_globals.get("__name__", "").startswith("actinorm."):
        depth, frame = depth + 1, frame.f_back
    for notice in at_level("warning", without(notices, known)):
        warning = ActinormWarning(one_line(f"{notice.source}: {notice}"))
        warning.notice = notice
        warnings.warn(warning, stacklevel=depth)


def _identity(notice: Notice) -> tuple[str, str, str]:
    return notice.source, notice.code, str(notice)


def _plain(value: Any) -> Any:
    """A fact as JSON would hold it, whether it came as a NumPy number, a tuple or a date."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, int | float) else str(value)


def _sentence(template: str, facts: Mapping[str, Any]) -> str:
    return "".join(
        text + ("" if fact is None else _formatted(facts[fact], form or "", conversion))
        for text, fact, form, conversion in _parsed(template)
    )


@cache
def _parsed(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(string.Formatter().parse(template))


def _formatted(value: Any, form: str, conversion: str | None) -> str:
    """`notice_codes` describes the formats that are not Python's own."""
    if conversion:
        return repr(value)
    if form == "duration":
        return duration_text(value)
    if "/" in form:
        one, _, many = form.partition("/")
        return one if (len(value) if isinstance(value, list) else value) == 1 else many
    if isinstance(value, list):
        return listed(format(item, form) for item in value)
    return format(value, form)
