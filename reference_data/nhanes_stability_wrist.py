"""nhanes-stability-wrist: IS and IV of hourly MIMS, from 60 years."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from actinorm.measures.wrist_norms.stability import FEWEST_DAYS, LEAST_WEAR_MIN
from actinorm.norms.reference import Reference
from reference_data import nhanes_wrist, survey

PROTOCOL = replace(
    nhanes_wrist.PROTOCOL,
    valid_day_wear_min=LEAST_WEAR_MIN,
    fewest_valid_days=FEWEST_DAYS,
    cut_points=(),
)
COLUMN_BY_METRIC = {"mims_interdaily_stability": "is", "mims_intradaily_variability": "iv"}
MEASURES = tuple(COLUMN_BY_METRIC)
AGES_YEARS = (60, 80)


def measure_people(population: Path) -> pd.DataFrame:
    rows = pd.read_csv(population / "nhanes_wrist" / "is_iv_age_60_plus.csv")
    people = nhanes_wrist.joined(population, rows, COLUMN_BY_METRIC, "not among the 590 rows")
    return people[people["age_years"] >= AGES_YEARS[0]]


def build(population: Path) -> Reference:
    people = measure_people(population)
    sample = survey.weighted_sample(people)
    about = replace(
        nhanes_wrist.about_of(people, sample),
        name="nhanes-stability-wrist",
        population="Civilian, non-institutionalised residents of the United States in 2011-2012, "
        "aged 60 and over, who took a cognitive test; worn on the non-dominant wrist around the "
        "clock",
        method="IS and IV from the repository Varsh1009/brain, whose first 590 rows were "
        "transcribed by a model. The estimates from counts share the centiles of MIMS. Their "
        f"offsets were set on 15 participants. {survey.SURVEY_METHOD}",
        credit=f"{survey.CREDIT} 2011-2012; the authors of Varsh1009/brain",
        licence=survey.LICENCE,
        ages_years=AGES_YEARS,
        provisional=True,
        cautions=(
            "The norms of stability are provisional: their 590 rows were transcribed by a model, "
            "and only 15 could be checked. The frailest people are missing from them.",
        ),
    )
    centiles = survey.fit_sample(sample, MEASURES, PROTOCOL, AGES_YEARS)
    return Reference(about=about, protocol=PROTOCOL, centiles=nhanes_wrist.with_estimates(centiles))
