"""How often the interval of an arm's effect holds the truth, in trials made of real NHANES days.

python -m validation.trials

A person's days are dealt out at random: three make the first visit, and three others the second.
The programme's effect differs between people, and its mean is known. Less active and older people
drop out more often, and more so in the programme's arm.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

import actinorm as an
from actinorm.cohort.statistics.visits import visit_statistics

HIP = Path(__file__).resolve().parents[2] / "shared/data/population/nhanes_hip"
EFFECTS = {"mvpa_min": 8.0, "sedentary_min": -20.0, "counts_per_day": 30_000.0}
TRIALS, PEOPLE_READ, DAYS_A_VISIT = 1_500, 2_500, 3


def real_days() -> tuple[pd.DataFrame, np.ndarray]:
    """Adults with six valid days, and those days by person, day and measure."""
    people = pd.read_parquet(HIP / "people_2005_2006.parquet").set_index("seqn")
    sound = people[(people["paxstat"] == 1) & (people["paxcal"] == 1) & (people["ridageyr"] >= 18)]
    minutes = pq.read_table(HIP / "minute_counts_2005_2006.parquet").slice(0, PEOPLE_READ)
    rows = [
        {
            "id": str(seqn),
            "file": an.Counts.from_array(counts.values.to_numpy(), epoch_s=60, start="2005-01-01"),
            "age": sound.loc[seqn, "ridageyr"],
            "sex": "male" if sound.loc[seqn, "riagendr"] == 1 else "female",
        }
        for seqn, counts in zip(minutes["seqn"].to_pylist(), minutes["counts"], strict=True)
        if seqn in sound.index
    ]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        cohort = an.run_cohort(pd.DataFrame(rows), folder, site="hip")
        subjects, days = cohort.subjects, cohort.days
    kept = subjects[(subjects["valid_days"] >= 2 * DAYS_A_VISIT) & subjects["excluded"].isna()]
    days = days[(days["valid_day"] == 1) & days["id"].isin(kept["id"])]
    values = days.groupby("id", sort=False).head(2 * DAYS_A_VISIT)[list(EFFECTS)].to_numpy()
    return kept[["age", "sex"]], values.reshape(len(kept), 2 * DAYS_A_VISIT, len(EFFECTS))


def one_trial(
    random: np.random.Generator, people: pd.DataFrame, days: np.ndarray, size: int
) -> tuple[pd.DataFrame, float]:
    """The effects that the cohort's statistics find, and the share of people who dropped out."""
    chosen, treated = random.choice(len(people), size, replace=False), np.arange(size) % 2 == 1
    order = random.random(days[chosen].shape[:2]).argsort(axis=1)[..., np.newaxis]
    dealt = np.take_along_axis(days[chosen], order, axis=1)
    before, after = dealt[:, :DAYS_A_VISIT].mean(axis=1), dealt[:, DAYS_A_VISIT:].mean(axis=1)
    after += np.outer(treated * random.exponential(1, size), list(EFFECTS.values()))
    first = people.iloc[chosen].assign(
        id=np.arange(size).astype(str), arm=np.where(treated, "programme", "control")
    )
    inactive = before[:, 0] < np.median(before[:, 0])
    stays = random.random(size) > 0.08 + 0.12 * inactive + 0.08 * treated + 0.08 * (
        first["age"] > 60
    )
    visits = [
        first.assign(visit=name, **dict(zip(EFFECTS, values.T, strict=True)))
        for name, values in (("1", before), ("2", after))
    ]
    subjects = pd.concat([visits[0], visits[1][stays]], ignore_index=True)
    change = visit_statistics(subjects, ["1", "2"], "arm", None)[1].change
    return change.differences.set_index("metric"), 1 - stays.mean()


if __name__ == "__main__":
    people, days = real_days()
    random, truth = np.random.default_rng(1), pd.Series(EFFECTS)
    print(f"{len(people):,} people; {TRIALS:,} trials of each size")
    for size in (40, 100, 400):
        trials = [one_trial(random, people, days, size) for _ in range(TRIALS)]
        found = pd.concat([effects for effects, _ in trials])
        true = truth[found.index]
        covered = ((found["ci_low"] <= true) & (true <= found["ci_high"])).groupby("metric").mean()
        dropped = np.mean([share for _, share in trials])
        print(size, f"people, {dropped:.0%} dropped out:", (100 * covered).round(1).to_dict())
