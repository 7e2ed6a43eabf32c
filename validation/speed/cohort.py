"""Every NHANES week as a file of its own, summarised and scored. Needs ../shared/data."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil

from examples.nhanes_by_age_and_sex import write_files
from validation.speed import inputs
from validation.speed.measure import Cost, row

ROOT = Path(__file__).resolve().parents[2]
POPULATION = ROOT.parent / "shared" / "data" / "population"


def run(manifest: Path, jobs: int, code: Path = ROOT) -> tuple[Cost, float]:
    """A fresh run of the package in `code`; and the peak memory of its parent process, in MB.

    The cost's memory is the peak of the sum over the command and its workers.
    """
    output = manifest.parent / "out"
    shutil.rmtree(output, ignore_errors=True)
    command = [sys.executable, "-m", "actinorm", "cohort", manifest, "-o", output, f"--jobs={jobs}"]
    began, peak, parent_peak = time.perf_counter(), 0, 0
    settings = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    parent = psutil.Popen(command, stderr=subprocess.DEVNULL, cwd=code, env=settings)
    while parent.poll() is None:
        try:
            sizes = [one.memory_info().rss for one in (parent, *parent.children(recursive=True))]
            peak, parent_peak = max(peak, sum(sizes)), max(parent_peak, sizes[0])
        except psutil.Error:  # one ended while it was being measured
            pass
        time.sleep(0.2)
    seconds = time.perf_counter() - began
    if parent.returncode or json.loads((output / "run.json").read_text())["failed"]:
        raise RuntimeError("the cohort failed")
    return Cost(seconds, peak / 1e6), parent_peak / 1e6


def cohort(folder: Path) -> None:
    manifest = write_files(POPULATION, folder / "nhanes")
    header, *lines = manifest.read_text().splitlines(keepends=True)
    tenth = manifest.with_name("tenth.csv")
    tenth.write_text("".join([header, *lines[::10]]))
    released = inputs.first_release(folder)
    run(tenth, 2, released)  # This compiles its kernels.
    (small, small_mb), (whole, whole_mb) = run(tenth, 2), run(manifest, 2)
    (before, _), (alone, _) = run(manifest, 2, released), run(manifest, 1)
    share = f"{whole.seconds / before.seconds:.2f} of its time"
    row(f"`cohort`, {len(lines):,} NHANES weeks, 2 workers", whole, f"0.1.0: {before}", share)
    row("the same, 1 worker", alone, "", f"2 are {alone.seconds / whole.seconds:.2f} times as fast")
    ratio = f"the parent takes {small_mb:.0f} MB, and {whole_mb:.0f} MB for all"
    row("a tenth of them, 2 workers", small, "", ratio)

    inputs.gt3x(folder / "week.gt3x", 7)
    raw = folder / "raw.csv"
    raw.write_text(
        "file,age,sex,site\n" + "".join(f"week.gt3x,{20 + i},F,wrist\n" for i in range(20))
    )
    row("`cohort`, 20 raw weeks at 100 Hz, 2 workers", run(raw, 2)[0])
