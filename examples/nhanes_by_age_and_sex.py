"""Activity in the United States by age and sex, from NHANES 2005-2006 (real data; credit NCHS).

python examples/nhanes_by_age_and_sex.py ../shared/data/population WORK_FOLDER
"""

import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

import actinorm as an

AGE_BANDS = {"06-11": 6, "12-19": 12, "20-39": 20, "40-59": 40, "60+": 60}


def write_files(population: Path, folder: Path) -> Path:
    """A CSV of minutes for each participant, as a study would have them; returns their manifest."""
    folder.mkdir(parents=True, exist_ok=True)
    # The dates are not released. Every recording starts at midnight.
    times = (
        pd.date_range("2005-01-01", periods=10_080, freq="min").strftime("%Y-%m-%dT%H:%M,").tolist()
    )
    minutes = pq.ParquetFile(population / "nhanes_hip" / "minute_counts_2005_2006.parquet")
    for batch in minutes.iter_batches(batch_size=100):
        for person in batch.to_pylist():
            lines = (
                f"{time}{count}\n" for time, count in zip(times, person["counts"], strict=False)
            )
            (folder / f"{person['seqn']}.csv").write_text("time,axis1\n" + "".join(lines))
    people = pd.read_parquet(population / "nhanes_hip" / "people_2005_2006.parquet")
    sex = people["riagendr"].map({1: "male", 2: "female"})
    band = pd.cut(
        people["ridageyr"], [*AGE_BANDS.values(), 99], right=False, labels=list(AGE_BANDS)
    )
    manifest = {
        "file": people["seqn"].astype(str) + ".csv",
        "age": people["ridageyr"],
        "sex": sex,
        "site": "hip",
        "weight": people["wtmec2yr"],
        "stratum": people["sdmvstra"],
        "psu": people["sdmvpsu"],
        "sex_and_age": sex + " " + band.astype(str),
        "sound": (people["paxstat"] == 1) & (people["paxcal"] == 1),
    }
    pd.DataFrame(manifest).to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"


if __name__ == "__main__":
    population, work = map(Path, sys.argv[1:])
    everyone = pd.read_csv(write_files(population, work / "files"))
    # Monitors that NHANES flagged as unreliable or out of calibration are left out.
    everyone[everyone.pop("sound")].to_csv(work / "files" / "sound.csv", index=False)
    cohort = an.run_cohort(work / "files" / "sound.csv", work / "results", group="sex_and_age")
    means = pd.read_csv(cohort.folder / "group_means.csv")
    print(means[means["metric"].isin(["counts_per_minute", "mvpa_min"])].round(1).to_string())
