"""`app` and `record`, which run until the user stops them."""

import importlib.util
import sys
import time
import warnings
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from actinorm.cli.options import option
from actinorm.cli.terminal import say
from actinorm.core import progress
from actinorm.core.errors import ActinormError
from actinorm.core.notices import ActinormWarning
from actinorm.core.wording import duration_text

if TYPE_CHECKING:
    from actinorm.web.recorder.server import Recorder

_EXTRA = ("starlette", "uvicorn", "cryptography", "segno", "ifaddr", "filelock")
_STATUS_EVERY_S = 5


def app(
    port: Annotated[int, option("--port", "N", "The port.  [default: any free one]")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open a page on this computer, to drop files on and get their report."""
    _require_extra("actinorm app")
    import webbrowser

    from actinorm.web.app.server import local_page

    with local_page(port) as url:
        print(url, flush=True)
        say("note", "Only this computer can open the page. Press Ctrl+C here to stop it.")
        if not no_browser:
            webbrowser.open(url)
        while True:
            time.sleep(1)


def record(
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where the recordings go.")
    ],
    host: Annotated[
        str | None, option("--host", "ADDRESS", "Listen on this address only.  [default: all]")
    ] = None,
    port: Annotated[
        int | None,
        option("--port", "N", "The port for Sensor Logger.  [default: as before, or 8765]"),
    ] = None,
) -> None:
    """Record live acceleration from a phone or a watch."""
    _require_extra("actinorm record")
    from actinorm.web.recorder.server import recording

    complaints = deque[str](maxlen=100)
    with recording(folder, host, port, complaints.append) as recorder:
        print(recorder.push_url, recorder.page_url, sep="\n", flush=True)
        _explain(recorder)
        # These would be about each last minute, and not about a recording.
        warnings.simplefilter("ignore", ActinormWarning)
        progress.on_compiling.clear()
        _watch(recorder, complaints)


def _require_extra(command: str) -> None:
    if not all(map(importlib.util.find_spec, _EXTRA)):
        remedy = 'install it with pip install "actinorm[web]"'
        raise ActinormError(command, "this command needs the extra web", remedy)


def _explain(recorder: "Recorder") -> None:
    import segno

    first, *others = recorder.addresses
    if first.startswith("127.") or first == "::1":
        say("note", "The recorder listens on this computer only, so no phone can reach it.")
    else:
        say(
            "note",
            "The recorder listens on the local network. Whoever has these addresses can send "
            "samples, and can read none. --host narrows where it listens.",
        )
    if others:
        say("note", f"If the phone cannot connect, give --host one of {', '.join(others)}.")
    say("note", "Type the first address into Sensor Logger, as the URL of its HTTP push.")
    say(
        "note",
        "The second address, and this code, open the recorder in a phone's browser. The browser "
        "will warn of the certificate, which this computer made. Press Ctrl+C here to stop.",
    )
    can_draw = (sys.stderr.encoding or "").lower().startswith("utf")
    segno.make_qr(recorder.page_url).terminal(out=sys.stderr, compact=can_draw)


def _silence(heard_at_s: float) -> str:
    silent_s = time.monotonic() - heard_at_s
    return f"; silent for {duration_text(silent_s)}" if silent_s > 2 * _STATUS_EVERY_S else ""


def _watch(recorder: "Recorder", complaints: deque[str]) -> None:
    """A terminal keeps one line for each recording. A log gets a new line when there is news."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    from actinorm.web.recorder.status import status_line

    heard: dict[str, int] = {}
    heard_at_s: dict[str, float] = {}
    lines: dict[str, str] = {}
    said: set[str] = set()
    with Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as display:
        while True:
            for live in recorder.recordings.live():
                if heard.get(name := live.path.name) != live.messages:
                    heard[name], lines[name] = live.messages, status_line(live)
                    heard_at_s[name] = time.monotonic()
                    if not sys.stderr.isatty():
                        say("note", lines[name])
            while complaints:
                if (complaint := complaints.popleft()) not in said:
                    said.add(complaint)
                    say("warning", complaint)
            if display.console.is_terminal:
                shown = (line + _silence(heard_at_s[name]) for name, line in lines.items())
                display.update(Text("\n".join(shown)), refresh=True)
            time.sleep(_STATUS_EVERY_S if lines else 1)
