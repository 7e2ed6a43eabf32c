"""A simulated trial of a walking programme, with two arms and three visits. Nobody took part.

python examples/two_arm_trial.py WORK_FOLDER

Everyone walks briskly for some minutes a day. The programme adds 12 minutes at month 3, and 8 at
month 6. Those are the effects on MVPA that the analysis should find.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import actinorm as an

PEOPLE = 40
# Each visit's days since the first, and the minutes of walking that the programme adds.
VISITS = {"baseline": (0, 0), "month 3": (91, 12), "month 6": (182, 8)}
DROPOUT_SHARE = 0.1


def hip_week(random: np.random.Generator, walk_min: float) -> np.ndarray:
    """Counts per minute for seven days, from a belt that is worn from about 07:00 to 22:00."""
    days = np.zeros((7, 1_440))
    for day in days:
        on, off = random.integers(400, 450), random.integers(1_290, 1_350)
        moving = np.cumsum(random.random(off - on) < 0.2) % 3 == 0
        light, still = random.uniform(100, 1_500, off - on), random.exponential(15, off - on)
        day[on:off] = np.where(moving, light, still.clip(0, 99))
        walk = random.integers(540, 1_140) + np.arange(max(0, round(random.normal(walk_min, 10))))
        day[walk] = random.uniform(2_500, 4_500, len(walk))
    return days.ravel().astype(int)


def write_trial(folder: Path, people: int = PEOPLE) -> Path:
    """A CSV of minutes for each person and visit; returns their manifest."""
    folder.mkdir(parents=True, exist_ok=True)
    random, rows = np.random.default_rng(2), []
    for number in range(1, people + 1):
        person = {
            "id": f"P{number:02}",
            "arm": "walking" if number % 2 else "control",
            "age": random.integers(40, 70),
            "sex": random.choice(["female", "male"]),
        }
        usual_min = random.uniform(10, 40)
        enrolled = pd.Timestamp("2025-01-06") + pd.Timedelta(days=random.integers(60))
        for visit, (days, added_min) in VISITS.items():
            if days and random.random() < DROPOUT_SHARE:
                break
            counts = hip_week(random, usual_min + added_min * (person["arm"] == "walking"))
            if random.random() < 0.05:  # The belt is put in a drawer on the third day.
                counts[3_600:] = 0
            start = enrolled + pd.Timedelta(days=days)
            file = f"{person['id']}_{visit.replace(' ', '')}.csv"
            times = pd.date_range(start, periods=len(counts), freq="min")
            pd.DataFrame({"time": times, "axis1": counts}).to_csv(folder / file, index=False)
            rows.append(person | {"visit": visit, "file": file})
    pd.DataFrame(rows).to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"


if __name__ == "__main__":
    work = Path(sys.argv[1])
    trial = an.run_cohort(write_trial(work / "files"), work / "results", site="hip", group="arm")
    effects = pd.read_csv(trial.folder / "change_differences.csv")
    shown = ["visit", "people", "baseline_people", "difference", "ci_low", "ci_high"]
    print("The programme's effect on MVPA, in minutes a day (simulated people):")
    print(effects.loc[effects["metric"] == "mvpa_min", shown].round(1).to_string(index=False))
