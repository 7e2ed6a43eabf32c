"""The whole `compare --report` command: its time, its memory and the size of its file."""

import tempfile
from pathlib import Path

import numpy as np

from tests.builders.signals import integers
from validation.speed import inputs
from validation.speed.measure import actinorm, row

ROOT = Path(__file__).resolve().parents[2]
WRIST_WEEK = ROOT.parent / "shared/data/devices/actilife_csv/721431sec.csv.gz"


def report(folder: Path) -> None:
    band = folder / "band.txt"
    # Twenty minutes at the band's 31.25 Hz.
    np.savetxt(band, (integers(1_250, 30) / 256).reshape(1, -1), fmt="%.5f")
    week = inputs.gt3x(folder / "week.gt3x", 7)
    hip_week = ROOT / "examples/simulated_hip_week.csv"
    for name, *arguments in (
        ("a hip week of minutes", hip_week, "--site", "hip"),
        ("a wrist week of 1 s counts", WRIST_WEEK, "--site", "wrist"),
        ("a week of .gt3x at 100 Hz, at the hip", week, "--site", "hip"),
        ("20 minutes of a raw band", band, "--site", "wrist", "--device", "msband2"),
    ):
        task, page = f"`compare --report`, {name}", folder / "report.html"
        if not Path(arguments[0]).is_file():
            row(task, "skipped: the real data are not at ../shared/data")
            continue
        cost = actinorm(
            "compare", *arguments, "--age", "30", "--sex", "male", "--report", page, repeats=2
        )
        row(task, f"{cost}; a file of {page.stat().st_size / 1e6:.2f} MB")
    raw_wrist(folder)


def raw_wrist(folder: Path) -> None:
    """At 30, the two references of descriptors apply too. At 60, the one of stability does."""
    week = inputs.gt3x(folder / "wrist.gt3x", 7, inputs.wrist_day())
    for age in ("30", "60"):
        counts = actinorm("counts", week, "-o", folder / "counts.csv", repeats=3)
        person = ("--age", age, "--sex", "male", "--site", "wrist")
        cost = actinorm("compare", week, *person, "--report", folder / "report.html", repeats=3)
        row(f"`compare --report`, a raw wrist week at age {age}", f"{cost}; `counts`: {counts}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        report(Path(temporary))
