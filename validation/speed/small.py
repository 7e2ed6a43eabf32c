"""Small files, and the very first run."""

import os
from pathlib import Path
from unittest.mock import patch

from validation.speed import inputs
from validation.speed.measure import actinorm, python, row

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PERSON = ("--age", "35", "--sex", "female", "--site", "hip")


def small_files(folder: Path) -> None:
    band, week = EXAMPLES / "simulated_band.csv", EXAMPLES / "simulated_hip_week.csv"
    row("a yardstick: `python -c 'import pandas'`", python("-c", "import pandas", repeats=5))
    for command in (("info", band), ("counts", band), ("steps", band), ("summarize", week)):
        row(f"`{command[0]}`, {command[1].name}", actinorm(*command, repeats=5))
    row(f"`compare`, {week.name}", actinorm("compare", week, *PERSON, repeats=5))
    row(
        f"`compare` at the wrist, {band.name}",
        actinorm("compare", band, *PERSON[:-1], "wrist", repeats=5),
    )
    day = inputs.gt3x(folder / "day.gt3x", 1)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "no kernels yet")):
        first = actinorm("compare", day, *PERSON, "--report", folder / "first.html", repeats=1)
    row("the first `compare --report` ever, a day of .gt3x", first)
