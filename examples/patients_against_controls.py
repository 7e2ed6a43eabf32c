"""Scores psychiatric patients against a reference fitted on 32 controls (real Actiwatch data).

    python examples/patients_against_controls.py ../shared/data/population WORK_FOLDER

The data are OBF-Psychiatric (Garcia-Ceja et al. 2025, doi:10.1038/s41597-025-04384-3).
"""

import sys
from pathlib import Path

import pandas as pd

import actinorm as an

METRICS = ["counts_per_day", "interdaily_stability", "intradaily_variability", "relative_amplitude"]


def manifest_of(folder: Path) -> pd.DataFrame:
    """A row for each person, with their record itself in place of a file."""
    people = pd.read_csv(folder / "people.csv").set_index("number")
    records = {}
    for number, rows in pd.read_parquet(folder / "minute_activity.parquet").groupby(
        "number", observed=True
    ):
        # The devices ran on after they were handed back. Rows are a minute apart throughout.
        worn = rows[: int(people["days"][number]) * 1_440]
        records[number] = an.Counts.from_array(
            worn["activity"],
            epoch_s=60,
            start=worn["timestamp"].iloc[0].isoformat(),
            site="wrist",
            units="actiwatch",
        )
    # Ages come in bands, such as 35-39; each person stands at the middle of theirs.
    age = people["age"].str.extract(r"(\d+)-(\d+)").astype(float).mean(axis=1)
    sex = people["gender"].map({1: "female", 2: "male"})
    columns = {
        "file": pd.Series(records, dtype=object),
        "age": age,
        "sex": sex,
        "group": people["group"],
    }
    return pd.DataFrame(columns).rename_axis("id").reset_index()


if __name__ == "__main__":
    population, work = map(Path, sys.argv[1:])
    people = manifest_of(population / "obf_wrist")
    controls = an.run_cohort(people[people["group"] == "control"], work / "controls")
    reference = an.fit_reference(
        controls.folder,
        name="obf-controls",
        metrics=METRICS,
        device="Actiwatch AW4",
        population="Healthy adults in Bergen, Norway",
        credit="Garcia-Ceja et al. 2025",
    )
    # 32 people cannot support 95% limits, so the central 90% is used.
    cohort = an.run_cohort(
        people, work / "everyone", group="group", reference=reference, central_percent=90
    )
    included = cohort.subjects[cohort.subjects["excluded"].isna()]
    scores = cohort.scores.dropna(subset="percentile").merge(included[["id", "group"]])
    scores["outside"] = 100 * scores["flag"].isin(["low", "high"])
    by = scores.groupby(["metric", "group"])
    table = by.agg(
        people=("id", "size"),
        median_percentile=("percentile", "median"),
        outside_percent=("outside", "mean"),
    )
    print(table.round(0).to_string())
