"""Jobs, run one at a time by a worker process that is replaced when it is cancelled or dies."""

import json
import os
import secrets
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_DIED = (
    "The work stopped unexpectedly, perhaps for lack of memory. The terminal that started "
    "actinorm may say more."
)


@dataclass(eq=False)
class Job:
    """`shown["state"]` is waiting, running, done, refused or cancelled."""

    key: str
    folder: Path
    shown: dict[str, Any] = field(default_factory=lambda: {"state": "waiting"})


class Jobs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.by_key: dict[str, Job] = {}
        self._turn, self._changing = threading.Lock(), threading.Lock()
        self._is_closed = False
        self._worker = self._new_worker()

    def new(self) -> Job:
        key = secrets.token_hex(8)
        (self._folder / key).mkdir()
        return self.by_key.setdefault(key, Job(key, self._folder / key))

    def start(self, job: Job, order: dict[str, Any]) -> None:
        threading.Thread(target=self._run, args=(job, order), daemon=True).start()

    def cancel(self, job: Job) -> None:
        with self._changing:
            if job.shown["state"] == "running":
                _kill(self._worker)
            if job.shown["state"] in ("waiting", "running"):
                job.shown = {"state": "cancelled"}

    def close(self) -> None:
        with self._changing:
            self._is_closed = True
            _kill(self._worker)

    def _run(self, job: Job, order: dict[str, Any]) -> None:
        with self._turn:
            with self._changing:
                if job.shown["state"] == "cancelled" or self._is_closed:
                    return
                self._replace_if_dead()
                job.shown = {"state": "running"}
            outcome = self._outcome(job, order)
            with self._changing:
                if job.shown["state"] == "running":
                    job.shown = outcome
                # A cohort leaves processes and memory behind.
                if order["task"] == "cohort" or outcome.get("error") == _DIED:
                    _kill(self._worker)
                self._replace_if_dead()

    def _outcome(self, job: Job, order: dict[str, Any]) -> dict[str, Any]:
        orders, replies = self._worker.stdin, self._worker.stdout
        assert orders is not None
        assert replies is not None
        with suppress(OSError, ValueError):
            orders.write(json.dumps(order | {"folder": str(job.folder)}).encode() + b"\n")
            orders.flush()
            for line in replies:
                if "state" in (reply := dict(json.loads(line))):
                    return reply
                with self._changing:
                    job.shown = job.shown | reply
        return {"state": "refused", "error": _DIED, "missing": []}

    def _replace_if_dead(self) -> None:
        if self._worker.poll() is not None and not self._is_closed:
            self._worker = self._new_worker()

    def _new_worker(self) -> "subprocess.Popen[bytes]":
        # -P keeps the current folder off the path. An upload named numpy.py must not be imported.
        command = [sys.executable, "-P", "-m", "actinorm.web.app.worker"]
        paths = [str(Path(one).absolute()) for one in sys.path]
        # The worker's own temporary files lie in the private folder too.
        settings = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._folder))
        settings |= {"PYTHONPATH": os.pathsep.join(paths), "PYTHONSAFEPATH": "1"}
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            start_new_session=True,
        )


def _kill(worker: "subprocess.Popen[bytes]") -> None:
    """The worker, and the processes that it started for a cohort."""
    if worker.returncode is not None:
        return
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(worker.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()
