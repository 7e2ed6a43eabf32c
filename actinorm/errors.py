"""What actinorm raises, and how it warns."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class ActinormError(Exception):
    """A problem that the user can mend, told in one line: the file, the cause, the remedy."""

    def __init__(self, source: str, cause: str, remedy: str) -> None:
        super().__init__(source, cause, remedy)
        self.source = source
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return one_line(f"{self.source}: {self.cause}; {self.remedy}")


class InputError(ActinormError):
    """A file or array cannot be read, or cannot be trusted."""


class ManifestError(InputError):
    """A manifest has mistakes. `problems` has a line for each, to mend all at once."""

    def __init__(self, source: str, problems: list[str]) -> None:
        remedy = "mend them and run again (row 1 is the first under the header)"
        super().__init__(source, f"it has {len(problems):,} problem(s)", remedy)
        self.args = (source, problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n  ".join([super().__str__(), *map(one_line, self.problems)])


class MismatchError(ActinormError):
    """A sound recording does not suit the method or reference asked for."""


class OptionError(ActinormError, ValueError):
    """An option has a value that no recording could make valid. `source` names the option."""


class ActinormWarning(UserWarning):
    """The result stands, but the user should know something before relying on it."""


def one_line(text: str) -> str:
    """Blank out line breaks and terminal escapes: messages quote the content of files."""
    return "".join(character if character.isprintable() else " " for character in text)


_silent = ContextVar("silent", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """For callers that collect warnings from the records. Python's filters are not thread-safe."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(source: str, messages: Iterable[str]) -> None:
    """Issue each message as an ActinormWarning about `source`."""
    for message in () if _silent.get() else messages:
        warnings.warn(one_line(f"{source}: {message}"), ActinormWarning, stacklevel=3)


def choose(option: str, value: str, choices: Iterable[str]) -> str:
    """Return `value` in lower case if it is one of `choices`; otherwise list them."""
    valid = list(choices)
    chosen = str(value).strip().lower()
    if chosen not in valid:
        raise OptionError(option, f"{value!r} is not known", f"choose from {', '.join(valid)}")
    return chosen
