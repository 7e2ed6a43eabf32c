"""The main job from Python, on the simulated examples."""

from pathlib import Path

import actinorm as an

HERE = Path(__file__).parent

counts = an.to_counts(HERE / "simulated_band.csv", epoch_s=30)
print(counts.to_frame())

week = an.read(HERE / "simulated_hip_week.csv", tz="Europe/Madrid")
print(an.compare(week, age=35, sex="female", site="hip").table)
