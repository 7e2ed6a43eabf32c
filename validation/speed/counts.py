"""Counts from arrays and from files. A peer that is too slow for a week gets a day, times seven."""

from pathlib import Path

import numpy as np

import actinorm as an
from validation.speed import inputs
from validation.speed.measure import actinorm, best_seconds, python, row

_PYGT3X_AND_AGCOUNTS = """
import sys
from agcounts.extract import get_counts
from pygt3x.reader import FileReader
with FileReader(sys.argv[1]) as reader:
    get_counts(reader.to_pandas()[["X", "Y", "Z"]].to_numpy(), freq=100, epoch=60)
"""
_PYARROW = """
import sys
from pyarrow import csv
csv.read_csv(sys.argv[1], csv.ReadOptions(skip_rows=int(sys.argv[2])))
"""


def in_memory(_folder: Path) -> None:
    from agcounts.extract import get_counts
    from skdh.utility.activity_counts import get_activity_counts

    def ours(xyz_g: np.ndarray, rate_hz: int) -> float:
        raw = an.Acceleration.from_array(xyz_g, rate_hz=rate_hz)
        return best_seconds(lambda: an.to_counts(raw), repeats=5)

    def compare(task: str, ours_s: float, peer: str, peer_s: float) -> None:
        row(
            task,
            f"{ours_s:.3f} s",
            f"{peer}: {peer_s:.1f} s",
            f"{peer_s / ours_s:,.0f} times as fast",
        )

    week = inputs.array(7, 100)
    time_s = np.arange(len(week)) / 100
    ours_s = ours(week, 100)
    skdh_s = best_seconds(lambda: get_activity_counts(100.0, time_s, week, 60), repeats=2)
    compare("100 Hz week in memory", ours_s, "scikit-digital-health", skdh_s)
    day_s = best_seconds(lambda: get_counts(week[: len(week) // 7], 100, 60), repeats=1)
    compare("100 Hz week in memory", ours_s, "agcounts, 7 times a day", 7 * day_s)
    slow_week = inputs.array(7, 30)
    agcounts_s = best_seconds(lambda: get_counts(slow_week, 30, 60))
    compare("30 Hz week in memory", ours(slow_week, 30), "agcounts", agcounts_s)


def gt3x(folder: Path) -> None:
    path, output = folder / "long.gt3x", folder / "counts.csv"
    peer = python("-c", _PYGT3X_AND_AGCOUNTS, inputs.gt3x(path, 1), repeats=1)
    week = actinorm("counts", inputs.gt3x(path, 7), "-o", output)
    ratio = f"{7 * peer.seconds / week.seconds:.0f} times as fast"
    row("`counts`, 100 Hz week of .gt3x", week, f"pygt3x with agcounts, one day: {peer}", ratio)
    long = actinorm("counts", inputs.gt3x(path, 70), "-o", output, repeats=1)
    row("`counts`, ten such weeks", long, "", f"{long.peak_mb / week.peak_mb:.2f} of the memory")
    path.unlink()


def csv(folder: Path) -> None:
    path, output = folder / "long.csv", folder / "counts.csv"
    for stamped, kind in ((False, "ActiLife's raw CSV"), (True, "CSV with ISO times")):
        inputs.raw_csv(path, 7, stamped)
        ours = actinorm("counts", path, "-o", output)
        peer = python("-c", _PYARROW, path, "0" if stamped else "10")
        ratio = f"{ours.seconds / peer.seconds:.2f} of the time"
        row(f"`counts`, 100 Hz week of {kind}", ours, f"pyarrow, parsing only: {peer}", ratio)
    path.unlink()


def start_up(_folder: Path) -> None:
    row("`--help`", actinorm("--help", repeats=5))
