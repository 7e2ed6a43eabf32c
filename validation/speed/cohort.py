"""Every NHANES week as a file of its own, summarised and scored. Needs ../shared/data."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil

from examples.nhanes_by_age_and_sex import write_files
from validation.speed import inputs
from validation.speed.measure import Cost, row

POPULATION = Path(__file__).resolve().parents[3] / "shared" / "data" / "population"


def run(manifest: Path, jobs: int) -> Cost:
    """A fresh run. Memory is the peak of the sum over the command and its workers."""
    output = manifest.parent / "out"
    shutil.rmtree(output, ignore_errors=True)
    command = [sys.executable, "-m", "actinorm", "cohort", manifest, "-o", output, f"--jobs={jobs}"]
    began, peak = time.perf_counter(), 0
    parent = psutil.Popen(command, stderr=subprocess.DEVNULL)
    while parent.poll() is None:
        try:
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
        except psutil.Error:  # one ended while it was being measured
            pass
        time.sleep(0.5)
    seconds = time.perf_counter() - began
    if parent.returncode or json.loads((output / "run.json").read_text())["failed"]:
        raise RuntimeError("the cohort failed")
    return Cost(seconds, peak / 1e6)


def cohort(folder: Path) -> None:
    manifest = write_files(POPULATION, folder / "nhanes")
    header, *lines = manifest.read_text().splitlines(keepends=True)
    tenth = manifest.with_name("tenth.csv")
    tenth.write_text("".join([header, *lines[::10]]))
    small, whole, alone = run(tenth, 2), run(manifest, 2), run(manifest, 1)
    row(f"`cohort`, {len(lines):,} NHANES weeks, 2 workers", whole)
    row("the same, 1 worker", alone, "", f"2 are {alone.seconds / whole.seconds:.2f} times as fast")
    time_ratio, memory_ratio = whole.seconds / small.seconds, whole.peak_mb / small.peak_mb
    ratio = f"{time_ratio:.1f} of its time, {memory_ratio:.2f} of its memory"
    row("a tenth of them, 2 workers", small, "", f"all take {ratio}")

    inputs.gt3x(folder / "week.gt3x", 7)
    raw = folder / "raw.csv"
    raw.write_text(
        "file,age,sex,site\n" + "".join(f"week.gt3x,{20 + i},F,wrist\n" for i in range(20))
    )
    row("`cohort`, 20 raw weeks at 100 Hz, 2 workers", run(raw, 2))
