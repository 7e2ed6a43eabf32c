"""The process that does the page's work, so that work can be cancelled and the server survives it.

Each line of standard input is a job. Each line of standard output is progress, or a job's outcome.
"""

import json
import os
import queue
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any

from actinorm.core import progress
from actinorm.core.errors import ActinormError, OptionError, one_line
from actinorm.core.flags import keywords_in, with_flags, with_titles
from actinorm.core.notices import ActinormWarning, with_sources
from actinorm.core.wording import options_worded_by
from actinorm.web.app.fields import FIELDS, parse_options

_TITLES = {name: field.title for name, field in FIELDS.items()}
_COMPILING = "Compiling for this computer, which happens once"


def outcome_of(job: dict[str, Any], tell: Callable[[str, float], None]) -> dict[str, Any]:
    from actinorm.web.app.tasks import TASKS, Order

    os.chdir(job["folder"])
    progress.on_compiling[:] = [lambda _cached: tell(_COMPILING, 1)]
    with (
        warnings.catch_warnings(record=True) as caught,
        progress.listening(tell),
        options_worded_by(with_flags),
    ):
        warnings.simplefilter("always", ActinormWarning)
        try:
            order = Order(job["inputs"], parse_options(job["options"]), job["grid"])
            shown = TASKS[job["task"]](order)
        except ActinormError as error:
            return _refusal(error, job["folder"])
    notices = [notice for one in caught if (notice := getattr(one.message, "notice", None))]
    said = [one_line(with_titles(one, _TITLES)) for one in with_sources(notices)]
    return {"state": "done", "warnings": said, **shown}


def _refusal(error: ActinormError, folder: str) -> dict[str, Any]:
    """The error's line, and the fields that could mend it."""
    line, asked = str(error).replace(folder + os.sep, ""), keywords_in(str(error))
    if isinstance(error, OptionError) and error.source in FIELDS:
        line = _TITLES[error.source] + line.removeprefix(error.source)
        asked.append(error.source)
    missing = [name for name in asked if name in FIELDS]
    return {"state": "refused", "error": with_titles(line, _TITLES), "missing": missing}


def main() -> None:
    # Whatever a library prints goes to standard error, and cannot spoil a reply.
    replies = os.fdopen(os.dup(1), "w", encoding="ascii", buffering=1)
    os.dup2(2, 1)
    jobs = queue.SimpleQueue[dict[str, Any]]()

    def listen() -> None:
        with os.fdopen(os.dup(0), "rb", buffering=0) as lines:
            pending = b""
            while piece := lines.read(1 << 20):
                *whole, pending = (pending + piece).split(b"\n")
                for line in whole:
                    jobs.put(json.loads(line))
        # The server has gone, so nobody wants the result.
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)

    def reply(**content: Any) -> None:
        replies.write(json.dumps(content) + "\n")

    threading.Thread(target=listen, daemon=True).start()
    # These load while the user is still choosing a file.
    import actinorm.api.compare
    import actinorm.report.person.page  # noqa: F401

    while True:
        reply(**outcome_of(jobs.get(), lambda task, done: reply(task=task, done=done)))


if __name__ == "__main__":
    main()
