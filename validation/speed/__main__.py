"""Prints the table of docs/validation.md. Name benchmarks to run only those. Needs 4 GB of disk."""

import sys
import tempfile
from pathlib import Path

from validation.speed import (
    cohort,
    counts,
    devices,
    growth,
    measures,
    motion,
    norms,
    raw_measures,
    readers,
    report,
    small,
    web,
)

BENCHMARKS = (
    counts.in_memory,
    counts.gt3x,
    counts.csv,
    raw_measures.raw_in_memory,
    raw_measures.raw_commands,
    readers.cwa,
    readers.geneactiv_bin,
    measures.measures,
    norms.norms,
    report.report,
    devices.device_models,
    cohort.cohort,
    motion.steps,
    web.recording,
    web.local_page,
    small.small_files,
    growth.growth,
    growth.growth_of_fitting,
    counts.start_up,
)

if __name__ == "__main__":
    known = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(known)}")
    print("| task | actinorm | peer | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or known:
            known[name](Path(folder))
