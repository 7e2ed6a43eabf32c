"""Writes the simulated example files beside this script. Nobody wore anything to make them."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent


def band(random: np.random.Generator) -> pd.DataFrame:
    """Three minutes at 31.25 Hz, in g: sitting, walking, jogging."""
    time_s = np.arange(5_625) / 31.25
    minute = (time_s // 60).astype(int)
    size_g, step_hz = np.array([0, 0.25, 0.8])[minute], np.array([1, 1.8, 2.7])[minute]
    step, stride = np.sin(2 * np.pi * step_hz * time_s), np.sin(np.pi * step_hz * time_s)
    xyz_g = np.column_stack([0.5 * size_g * stride, size_g * step - 1, 0.2 * size_g * step])
    xyz_g += random.normal(0, 0.01, xyz_g.shape)
    return pd.DataFrame(xyz_g.round(3), columns=list("xyz")).assign(time=time_s)[["time", *"xyz"]]


def hip_week(random: np.random.Generator) -> pd.DataFrame:
    """Counts per minute from a belt worn from about 07:00 to 22:00, with a daily walk."""
    days = np.zeros((7, 1_440))
    for day in days:
        minute, off = random.integers(400, 450), random.integers(1_290, 1_350)
        while minute < off:
            sitting, moving = random.geometric(1 / 7), random.geometric(1 / 4)
            day[minute : minute + sitting] = random.exponential(30, sitting).clip(0, 99) // 20 * 20
            minute += sitting
            day[minute : minute + moving] = 100 + random.exponential(450, moving)
            minute += moving
        walk, length = random.integers(1_020, 1_140), random.integers(10, 35)
        day[walk : walk + length] = random.normal(3_400, 500, length)
    times = pd.date_range("2024-05-06", periods=days.size, freq="min").strftime("%Y-%m-%dT%H:%M")
    return pd.DataFrame({"time": times, "axis1": days.ravel().astype(int)})


if __name__ == "__main__":
    for name, simulate in (("band", band), ("hip_week", hip_week)):
        table = simulate(np.random.default_rng(1)).to_csv(index=False, lineterminator="\n")
        path = HERE / f"simulated_{name}.csv"
        path.write_text(f"# Simulated by simulate.py: not a real person\n{table}", newline="\n")
