"""nhanes-intensity-wrist: waking minutes in NHANES's upper two classes of MIMS."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from actinorm.measures.wrist_norms.activity import LEAST_WEAR_MIN
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.norms.reference import Reference
from actinorm.norms.variation import DayToDay
from reference_data import nhanes_wrist, survey, wrist_days

PROTOCOL = replace(nhanes_wrist.PROTOCOL, valid_day_wear_min=LEAST_WEAR_MIN, cut_points=())
COLUMN_BY_METRIC = {"mims_mid_min": "mid_min", "mims_high_min": "high_min"}
MEASURES = tuple(COLUMN_BY_METRIC)
AGES_YEARS = nhanes_wrist.AGES_YEARS


def measure_people(population: Path) -> pd.DataFrame:
    minutes = pd.read_parquet(population / "nhanes_wrist" / "intensity_minutes.parquet")
    return nhanes_wrist.joined(population, minutes, COLUMN_BY_METRIC, "too few valid days")


def build(population: Path) -> Reference:
    people = measure_people(population)
    sample = survey.weighted_sample(people)
    about = replace(
        nhanes_wrist.about_of(people, sample),
        name="nhanes-intensity-wrist",
        method="Minutes by class from the repository CoDA-NHANES, with NHANES's own states of "
        "wear and waking. The estimates from counts share the centiles of MIMS. Their thresholds "
        f"were set on 137 fairly inactive participants. {survey.SURVEY_METHOD}",
        credit=f"{survey.CREDIT} 2011-2014; the authors of sfansler/CoDA-NHANES",
        licence=survey.LICENCE,
        cautions=(
            "The two classes start at the 70th and the 95th percentile of all NHANES minutes. "
            "They are not the moderate and vigorous activity of guidelines.",
        ),
    )
    centiles = nhanes_wrist.with_estimates(
        survey.fit_sample(sample, MEASURES, PROTOCOL, AGES_YEARS)
    )
    days = wrist_days.days_of_counts(population, PROTOCOL, classes=True)
    variation = nhanes_wrist.variation_from(
        people, days, centiles, map(BY_COUNTS.__getitem__, MEASURES)
    )
    variation |= {name: variation[BY_COUNTS[name]] for name in MEASURES}
    return Reference(
        about=about,
        protocol=PROTOCOL,
        centiles=centiles,
        day_to_day=DayToDay(source=wrist_days.SOURCE_OF_COUNTS, by_metric=variation),
    )
