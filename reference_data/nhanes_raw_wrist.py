"""nhanes-raw-wrist: MIMS and Verisense steps, from the summaries behind nhanes-wrist."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.measures.dictionary import ACTIVITY_INDEX
from actinorm.norms.activity_index import RAW_PARTS
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting.average_days import fit_average_days
from actinorm.norms.reference import Reference
from actinorm.norms.variation import DayToDay
from reference_data import nhanes_wrist, survey, wrist_days

PROTOCOL = nhanes_wrist.PROTOCOL
COLUMN_BY_METRIC = {
    "mims_per_day": "total_PAXMTSM",
    "mims_peak_1_min": "peak1_PAXMTSM",
    "mims_peak_30_min": "peak30_PAXMTSM",
    "verisense_steps_per_day": "total_vsrevsteps",
    "verisense_steps_peak_1_min": "peak1_vsrevsteps",
    "verisense_steps_peak_30_min": "peak30_vsrevsteps",
}
MEASURES = tuple(COLUMN_BY_METRIC)
AGES_YEARS = nhanes_wrist.AGES_YEARS
# Between people, the peaks of MIMS and of counts have rank correlations of 0.95 and 0.99.
_VARIES_LIKE = {
    "mims_peak_1_min": "vm_peak_1_min_cpm",
    "mims_peak_30_min": "vm_peak_30_min_cpm",
    ACTIVITY_INDEX: ACTIVITY_INDEX,
}


def measure_people(population: Path) -> pd.DataFrame:
    people = nhanes_wrist.measure_people(population)
    return people.rename(columns={column: name for name, column in COLUMN_BY_METRIC.items()})


def build(population: Path) -> Reference:
    people = measure_people(population)
    sample = survey.weighted_sample(people)
    about = replace(
        nhanes_wrist.about_of(people, sample),
        name="nhanes-raw-wrist",
        cautions=(
            "Verisense steps are for ranking against this reference. They are not a true number "
            "of steps.",
        ),
    )
    centiles = survey.fit_sample(sample, MEASURES, PROTOCOL, AGES_YEARS)
    centiles = survey.with_index(sample, centiles, RAW_PARTS, PROTOCOL, AGES_YEARS)
    by_seqn = wrist_days.average_day_mims(population)
    adults = people.loc[list(by_seqn)]
    return Reference(
        about=about,
        protocol=PROTOCOL,
        centiles=centiles,
        index_parts=RAW_PARTS,
        day_to_day=_day_to_day(population, people, centiles),
        average_days=fit_average_days(
            "mims",
            np.array(list(by_seqn.values())),
            adults["ridageyr"].to_numpy(),
            adults["wtmec2yr"].to_numpy(),
            [16, 81],
        ),
    )


def _day_to_day(
    population: Path, people: pd.DataFrame, centiles: dict[tuple[str, str], Centiles]
) -> DayToDay:
    days = wrist_days.days_of_mims(population, PROTOCOL.valid_day_wear_min)
    of_counts = nhanes_wrist.build(population).variation
    borrowed = {name: one for name, like in _VARIES_LIKE.items() if (one := of_counts(like))}
    return DayToDay(
        source="For MIMS a day, the days of 50 NHANES participants chosen at random. The peaks of "
        "MIMS and the activity index are assumed to vary like those of counts, in 183 less active "
        "participants. Nothing is known for steps.",
        by_metric=nhanes_wrist.variation_from(people, days, centiles, ["mims_per_day"]) | borrowed,
    )
