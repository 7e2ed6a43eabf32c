"""What a command says on standard error: warnings, one-line errors and a progress bar."""

import functools
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import typer

from actinorm.core import progress
from actinorm.core.errors import ActinormError, OptionError, one_line
from actinorm.core.flags import flag_for, with_flags
from actinorm.core.notices import ActinormWarning, Notice, with_sources
from actinorm.core.wording import options_worded_by

if TYPE_CHECKING:
    from rich.progress import Progress

    from actinorm.core.records import Epochs, Recording

EXIT_BAD_INPUT = 1
EXIT_BAD_USAGE = 2
EXIT_SOME_FAILED = 3
# Quick work finishes before a bar would be worth its flicker.
_QUIET_S = 0.5
_COMPILING = {
    True: "compiling for this machine takes some seconds, and is kept for later runs",
    False: "compiling takes some seconds; to keep it, set NUMBA_CACHE_DIR to a folder with room",
}


class _Bar:
    """Shows the task in hand, on a terminal only, and leaves nothing behind."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._display: Progress | None = None

    def update(self, task: str, fraction_done: float) -> None:
        if fraction_done >= 1:
            self.close()
        elif self._display:
            self._display.update(
                self._display.task_ids[0], description=one_line(task), completed=fraction_done
            )
        elif sys.stderr.isatty() and time.monotonic() - self._began > _QUIET_S:
            self._open(task, fraction_done)

    def _open(self, task: str, fraction_done: float) -> None:
        from rich import progress as bars
        from rich.console import Console

        self._display = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._display.add_task(one_line(task), total=1)
        self._display.update(self._display.task_ids[0], completed=fraction_done)
        self._display.start()

    def close(self) -> None:
        if self._display:
            self._display.stop()
            self._display = None


def say(kind: str, message: object) -> None:
    print(f"{kind}: {one_line(with_flags(str(message)))}", file=sys.stderr)


def say_notes(notes: Iterable[Notice], *recordings: "Recording | Epochs") -> None:
    """Print notes, except those from opening the recordings, which `info` lists."""
    of_opening = {(note.source, note.code) for one in recordings for note in one.metadata.notes}
    for note in notes:
        if (note.source, note.code) not in of_opening:
            say("note", note)


def say_facts(facts: Mapping[str, str]) -> None:
    for name, fact in facts.items():
        say("note", f"{name.lower()}: {fact}")


def _say_warnings(caught: Iterable[warnings.WarningMessage]) -> None:
    """Ours first, with what many files share said once; then any from a library."""
    issued = [(getattr(one.message, "notice", None), str(one.message)) for one in caught]
    ours = with_sources(notice for notice, _ in issued if notice)
    for message in (*ours, *dict.fromkeys(text for notice, text in issued if not notice)):
        say("warning", message)


def _say_error(error: ActinormError) -> None:
    line = with_flags(str(error))
    if isinstance(error, OptionError):
        line = flag_for(error.source) + line.removeprefix(error.source)
    print(f"error: {line}", file=sys.stderr)


def reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Run a command so that bad input ends in exactly one line and the right exit code.

    Warnings are held until the command has succeeded: they qualify a result.
    """

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        bar = _Bar()
        ending, compiled = None, list[str]()

        def announce(cached: bool) -> None:
            # Off a terminal it waits, so that a refusal is still exactly one line.
            if not compiled and sys.stderr.isatty():
                say("note", _COMPILING[cached])
            compiled.append(_COMPILING[cached])

        progress.on_compiling[:] = [announce]
        try:
            with (
                warnings.catch_warnings(record=True) as caught,
                progress.listening(bar.update),
                options_worded_by(with_flags),
            ):
                warnings.simplefilter("always", ActinormWarning)
                try:
                    command(**arguments)
                    sys.stdout.flush()
                except typer.Exit as partly_done:
                    ending = partly_done
                except BrokenPipeError:
                    # `| head` has seen enough. Python would complain again when it flushes at exit.
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                finally:
                    bar.close()
        except ActinormError as error:
            _say_error(error)
            code = EXIT_BAD_USAGE if isinstance(error, OptionError) else EXIT_BAD_INPUT
            raise typer.Exit(code) from error
        finally:
            progress.on_compiling.clear()
        # Saving a kernel can fail after the terminal was told that it would be kept.
        if compiled and (not sys.stderr.isatty() or compiled[-1] != compiled[0]):
            say("note", compiled[-1])
        _say_warnings(caught)
        if ending:
            raise ending

    return run
