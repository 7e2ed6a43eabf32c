"""Rebuild the shipped references.

python reference_data/build.py ../shared/data/population
"""

import argparse
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from actinorm.measures.metrics import METRICS
from actinorm.measures.pipeline import score
from actinorm.measures.protocol import Protocol
from actinorm.measures.summary import summarize_scored
from actinorm.norms.centiles import Centiles
from actinorm.norms.fit import METHOD, fit_centiles
from actinorm.norms.reference import About, Reference
from actinorm.norms.store import SUFFIX, write_reference
from actinorm.norms.weights import reweight
from actinorm.recording import ACTIGRAPH, Counts, Findings
from actinorm.scoring.published import TROIANO_ADULT, TROIANO_YOUTH
from actinorm.scoring.wear import Troiano

PROTOCOL = Protocol(
    site="hip",
    unit=ACTIGRAPH,
    lfe=False,
    channel="axis1",
    wear=Troiano(),
    spurious_from_cpm=20_000,
    most_spurious_min=60,
    valid_day_wear_min=600,
    fewest_valid_days=4,
    cut_points=(*TROIANO_YOUTH, TROIANO_ADULT),
)
SCORED = (
    "wear_min",
    "counts_per_day",
    "counts_per_minute",
    "sedentary_min",
    "light_min",
    "moderate_min",
    "vigorous_min",
    "mvpa_min",
)
FIRST_AGE_YEARS, LAST_AGE_YEARS = 6, 85
# NHANES records everyone from 85 up as 85. Left there, they would pull down the curves of people
# in their early eighties, so they stand at an assumed mean age.
TOP_CODED_MEAN_YEARS = 88

# Recordings start at midnight and have no clock changes; the date is not released.
_MIDNIGHT = datetime(2005, 1, 1)
_RESPONSE_BANDS_YEARS = (12, 16, 20, 30, 40, 50, 60, 70, 80)
# Hispanic; non-Hispanic white or other; non-Hispanic black.
_RESPONSE_GROUP_BY_ETHNICITY = {1: 0, 2: 0, 3: 1, 5: 1, 4: 2}


def recordings(folder: Path) -> Iterator[tuple[int, Counts]]:
    """Each participant's number and minutes."""
    file = pq.ParquetFile(folder / "minute_counts_2005_2006.parquet")
    for batch in file.iter_batches(batch_size=256):
        for seqn, counts in zip(batch["seqn"].to_pylist(), batch["counts"], strict=True):
            yield seqn, Counts.from_array(counts.values.to_numpy(), epoch_s=60, start=_MIDNIGHT)


def measure_people(folder: Path) -> pd.DataFrame:
    """Everyone given a monitor, with their measures and the reason for any exclusion."""
    people = pd.read_parquet(folder / "people_2005_2006.parquet").set_index("seqn")
    # The monitor was handed out at the examination, some weeks after the interview.
    people["age_years"] = (people["ridageex"] // 12).fillna(people["ridageyr"])
    people["top_coded"] = people["ridageyr"] == LAST_AGE_YEARS
    people.loc[people["top_coded"], "age_years"] = TOP_CODED_MEAN_YEARS
    people["sex"] = people["riagendr"].map({1: "male", 2: "female"})
    ages = people["age_years"].to_dict()
    measures = {
        seqn: summarize_scored(score(counts, PROTOCOL, ages[seqn], Findings())).values
        for seqn, counts in recordings(folder)
    }
    people = people.join(pd.DataFrame.from_dict(measures, orient="index"))
    reasons = {
        "pregnant": people["ridexprg"] == 1,
        "data flagged as unreliable": people["paxstat"] != 1,
        "monitor out of calibration": people["paxcal"] != 1,
        "too few valid days": ~(people["valid_days"] >= PROTOCOL.fewest_valid_days),
    }
    people["excluded"] = np.select(list(reasons.values()), list(reasons), "")
    return people


def weighted_sample(people: pd.DataFrame) -> pd.DataFrame:
    """Those with valid data, weighted to stand for everyone who was not pregnant."""
    eligible = people[people["excluded"] != "pregnant"]
    traits = [
        eligible["riagendr"],
        np.digitize(eligible["age_years"], _RESPONSE_BANDS_YEARS),
        eligible["ridreth1"].map(_RESPONSE_GROUP_BY_ETHNICITY),
    ]
    cells = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()
    valid = (eligible["excluded"] == "").to_numpy()
    return eligible.assign(weight=reweight(eligible["wtmec2yr"].to_numpy(), valid, cells))[valid]


def fit_sample(sample: pd.DataFrame) -> dict[tuple[str, str], Centiles]:
    return {
        (metric, str(sex)): fit_centiles(
            people[metric].to_numpy(),
            people["age_years"].to_numpy(),
            people["weight"].to_numpy(),
            first_age_years=FIRST_AGE_YEARS,
            last_age_years=LAST_AGE_YEARS,
            steps_years=PROTOCOL.steps_years(METRICS[metric].levels),
        )
        for metric in SCORED
        for sex, people in sample.groupby("sex")
    }


def build_nhanes_hip(folder: Path) -> Reference:
    people = measure_people(folder)
    sample = weighted_sample(people)
    about = About(
        name="nhanes-hip",
        population="Civilian, non-institutionalised residents of the United States in 2005-2006, "
        "aged 6 and over and not pregnant, in any state of health; worn at the hip while awake",
        device="ActiGraph AM-7164",
        method="Examination weights, adjusted for valid data within sex, age band and ethnicity. "
        + METHOD,
        credit="CDC, National Center for Health Statistics, National Health and Nutrition "
        "Examination Survey 2005-2006",
        licence="Derived from a work of the US government, in the public domain",
        people=_tally(sample["sex"]),
        excluded=_tally(people.loc[people["excluded"] != "", "excluded"]),
    )
    return Reference(about=about, protocol=PROTOCOL, centiles=fit_sample(sample))


def _tally(labels: "pd.Series[str]") -> dict[str, int]:
    return {str(label): int(count) for label, count in sorted(labels.value_counts().items())}


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped references.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_hip/")
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parent, metavar="DIR")
    arguments = parser.parse_args()
    reference = build_nhanes_hip(arguments.population / "nhanes_hip")
    path = arguments.output / f"{reference.about.name}{SUFFIX}"
    write_reference(reference, path)
    print(f"{path}: {reference.about.people}; excluded {reference.about.excluded}")


if __name__ == "__main__":
    main()
