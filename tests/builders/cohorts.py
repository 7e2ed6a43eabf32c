"""Small simulated cohorts whose totals are known."""

from datetime import datetime

import numpy as np

from tests.builders.actigraph import write_agd


def hip_days(mvpa_min, days=4):
    """Each day: 500 sedentary and 300 light minutes, `mvpa_min` moderate ones, and the rest off."""
    return np.tile(
        np.repeat([0, 50, 1_000, 3_000, 0], [420, 500, 300, mvpa_min, 220 - mvpa_min]), days
    )


def write_person(path, mvpa_min, days=4, **settings):
    counts = hip_days(mvpa_min, days)[:, np.newaxis]
    return write_agd(path, counts, 60, datetime(2024, 1, 1), **{"limb": "Waist"} | settings)


def write_cohort(folder, people):
    """Person i has i + 1 moderate minutes a day. Returns the manifest."""
    folder.mkdir(exist_ok=True)
    lines = ["id,file,age,sex,arm"]
    for i in range(people):
        write_person(folder / f"p{i:02}.agd", i + 1)
        lines.append(f"P{i:02},p{i:02}.agd,{20 + i},{'FM'[i % 2]},{'AABB'[i % 4]}")
    (folder / "manifest.csv").write_text("\n".join(lines) + "\n")
    return folder / "manifest.csv"


def tables(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*.csv"))}
