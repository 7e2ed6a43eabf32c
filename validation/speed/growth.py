"""Small files, the very first run, and every command on one day and on ten."""

import os
from pathlib import Path
from unittest.mock import patch

from validation.speed import inputs
from validation.speed.measure import actinorm, row

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PERSON = ("--age", "35", "--sex", "female", "--site", "hip")


def small_files(folder: Path) -> None:
    band, week = EXAMPLES / "simulated_band.csv", EXAMPLES / "simulated_hip_week.csv"
    for command in (("info", band), ("counts", band), ("steps", band), ("summarize", week)):
        row(f"`{command[0]}`, {command[1].name}", actinorm(*command))
    row(f"`compare`, {week.name}", actinorm("compare", week, *PERSON))
    day = inputs.gt3x(folder / "day.gt3x", 1)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "no kernels yet")):
        first = actinorm("compare", day, *PERSON, repeats=1)
    row(
        "the first `compare` ever, a day of .gt3x",
        first,
        "",
        f"then {actinorm('compare', day, *PERSON)}",
    )


def growth(folder: Path) -> None:
    files = [inputs.gt3x(folder / f"{days}.gt3x", days) for days in (1, 10)]
    for name, *options in (
        ("info",),
        ("counts",),
        ("label",),
        ("rest",),
        ("describe",),
        ("summarize",),
        ("compare", *PERSON),
        ("steps",),
        ("activities predict",),
    ):
        one = actinorm(*name.split(), files[0], *options, repeats=2)
        ten = actinorm(*name.split(), files[1], *options, repeats=1)
        row(
            f"`{name}`, a day and ten",
            f"{one}; {ten}",
            "",
            f"{ten.seconds / one.seconds:.1f} of the time",
        )
