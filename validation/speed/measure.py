"""Timing of calls and of whole processes (Linux and macOS)."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# A child starts with its parent's peak memory, so a small process stands between it and us.
_WATCHER = """
import json, os, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(json.dumps([status, time.perf_counter() - began, usage.ru_maxrss]))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:,.0f} MB"


def best_seconds(call: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs: the others measure what else the machine was doing."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def python(*arguments: str | Path, repeats: int = 3, code: Path | None = None) -> Cost:
    """The cost of a whole Python process, from start-up to exit. `code` is another checkout."""
    costs = []
    for _ in range(repeats):
        command = [sys.executable, "-c", _WATCHER, sys.executable, *map(str, arguments)]
        # An installed package has its bytecode, and so should a checkout that stands for one.
        settings = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        result = subprocess.run(
            command, capture_output=True, text=True, check=True, env=settings, cwd=code
        )
        status, seconds, peak = json.loads(result.stdout)
        if status:
            raise RuntimeError(result.stderr)
        costs.append(Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    return min(costs, key=lambda cost: cost.seconds)


def actinorm(*arguments: str | Path, repeats: int = 3, code: Path | None = None) -> Cost:
    return python("-m", "actinorm", *arguments, repeats=repeats, code=code)


def row(task: str, ours: object, peer: str = "", ratio: str = "") -> None:
    print(f"| {task} | {ours} | {peer} | {ratio} |", flush=True)
