"""nhanes-hip: from NHANES 2005-2006 minutes, with the code that processes a person."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from actinorm.core.arrays import Floats
from actinorm.core.records import ACTIGRAPH, Counts, Epochs
from actinorm.measures.apply_protocol import score
from actinorm.measures.decoding import Decoded
from actinorm.measures.descriptors import Descriptors
from actinorm.measures.hourly import hourly_means
from actinorm.measures.metrics import descriptor_name
from actinorm.measures.protocol import Protocol
from actinorm.norms.activity_index import HIP_PARTS
from actinorm.norms.comparing.measuring import Measurer
from actinorm.norms.fitting.average_days import fit_average_days
from actinorm.norms.fitting.day_to_day import fit_variation
from actinorm.norms.reference import About, Reference
from actinorm.norms.variation import DayToDay
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.published_cut_points import TROIANO_ADULT, TROIANO_YOUTH
from actinorm.scoring.wear import Troiano
from reference_data import survey

WAKING = Descriptors(
    segments=("wake", "wake_am", "wake_pm"), epochs_s=(60, 300, 600, 900), channels=("axis1",)
)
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
    descriptors=WAKING,
)
WITHOUT_DESCRIPTORS = replace(PROTOCOL, descriptors=None)
MEASURES = (
    "wear_min", "counts_per_day", "counts_per_minute", "peak_1_min_cpm", "peak_30_min_cpm",
    "sedentary_min", "light_min", "moderate_min", "vigorous_min", "mvpa_min", "mvpa_bouts",
    "mvpa_bout_min", "sedentary_bouts", "sedentary_bout_min", "sedentary_breaks",
    "sedentary_to_active_probability", "active_to_sedentary_probability",
)  # fmt: skip
DESCRIPTORS = tuple(
    descriptor_name(*parts)
    for parts in product(WAKING.segments, WAKING.epochs_s, WAKING.channels, WAKING.features)
)
AGES_YEARS = (6, 85)
# NHANES records everyone from 85 up as 85. Left there, they would pull down the curves of people
# in their early eighties, so they stand at an assumed mean age.
TOP_CODED_MEAN_YEARS = 88

# Recordings start at midnight and have no clock changes; the date is not released.
_MIDNIGHT = datetime(2005, 1, 1)


def recordings(population: Path) -> Iterator[tuple[int, Counts]]:
    """Each participant's number and minutes."""
    file = pq.ParquetFile(population / "nhanes_hip" / "minute_counts_2005_2006.parquet")
    for batch in file.iter_batches(batch_size=256):
        for seqn, counts in zip(batch["seqn"].to_pylist(), batch["counts"], strict=True):
            yield seqn, Counts.from_array(counts.values.to_numpy(), epoch_s=60, start=_MIDNIGHT)


def measure(
    counts: Counts, protocol: Protocol, age_years: float | None, metrics: Collection[str] = ()
) -> dict[str, float]:
    measurer = Measurer(Decoded(epochs=Epochs.of_stored(counts)), age_years)
    return measurer.measure(protocol, metrics).values


def measure_people(population: Path, protocol: Protocol = PROTOCOL) -> pd.DataFrame:
    """Everyone given a monitor, with their measures and the reason for any exclusion."""
    people = pd.read_parquet(population / "nhanes_hip" / "people_2005_2006.parquet")
    people = people.set_index("seqn")
    # The monitor was handed out at the examination, some weeks after the interview.
    people["age_years"] = (people["ridageex"] // 12).fillna(people["ridageyr"])
    people["top_coded"] = people["ridageyr"] == AGES_YEARS[1]
    people.loc[people["top_coded"], "age_years"] = TOP_CODED_MEAN_YEARS
    people["sex"] = people["riagendr"].map(survey.SEX_BY_CODE)
    ages = people["age_years"].to_dict()
    measures = pd.DataFrame.from_dict(
        {seqn: measure(counts, protocol, ages[seqn]) for seqn, counts in recordings(population)},
        orient="index",
    ).reindex(people.index)
    reasons = {
        "pregnant": people["ridexprg"] == 1,
        "data flagged as unreliable": people["paxstat"] != 1,
        "monitor out of calibration": people["paxcal"] != 1,
        "too few valid days": ~(measures["valid_days"] >= protocol.fewest_valid_days),
    }
    people["excluded"] = np.select(list(reasons.values()), list(reasons), "")
    return pd.concat([people, measures], axis=1)


def measure_days(population: Path, sample: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """A row for each valid day of the sample, as if it were a recording; and the hourly means."""
    rows, hourly = [], {}
    for seqn, counts in recordings(population):
        if seqn not in sample.index:
            continue
        age_years = sample["age_years"][seqn]
        scored = score(Epochs.of_stored(counts), PROTOCOL, age_years)
        if hours := hourly_means(scored, "axis1"):
            hourly[seqn] = hours.means
        for day in np.flatnonzero(scored.labels.valid_days).tolist():
            alone = some_days(counts, [day])
            rows.append(measure(alone, PROTOCOL, age_years) | {"seqn": seqn})
    return pd.DataFrame(rows), np.array([hourly[seqn] for seqn in sample.index])


def some_days(counts: Counts, days: Iterable[int]) -> Counts:
    """A recording of only those days, one after another."""
    [(channel, values)] = counts.channels.items()
    chosen = [values[day * DAY_MIN : (day + 1) * DAY_MIN] for day in days]
    return replace(counts, channels={channel: np.concatenate(chosen)})


def build(population: Path) -> Reference:
    people = measure_people(population)
    return build_from(people, *measure_days(population, survey.weighted_sample(people)))


def build_from(people: pd.DataFrame, days: pd.DataFrame, hourly: Floats) -> Reference:
    sample = survey.weighted_sample(people)
    about = About(
        name="nhanes-hip",
        population="Civilian, non-institutionalised residents of the United States in 2005-2006, "
        "aged 6 and over and not pregnant, in any state of health; worn at the hip while awake",
        device="ActiGraph AM-7164",
        method=survey.SURVEY_METHOD,
        credit=f"{survey.CREDIT} 2005-2006",
        licence=survey.LICENCE,
        people=survey.tally(sample["sex"]),
        excluded=survey.tally(people["excluded"]),
        ages_years=AGES_YEARS,
    )
    centiles = survey.fit_sample(sample, (*MEASURES, *DESCRIPTORS), PROTOCOL, AGES_YEARS)
    centiles = survey.with_index(sample, centiles, HIP_PARTS, PROTOCOL, AGES_YEARS)
    variation = fit_variation(
        survey.days_of(sample, days, (*MEASURES, *DESCRIPTORS)),
        centiles,
        HIP_PARTS,
        PROTOCOL.fewest_valid_days,
    )
    ages_years, weights = sample["age_years"].to_numpy(), sample["weight"].to_numpy()
    return Reference(
        about=about,
        protocol=PROTOCOL,
        centiles=centiles,
        index_parts=HIP_PARTS,
        day_to_day=DayToDay(
            source=f"The days of the reference's own {len(sample):,} people.", by_metric=variation
        ),
        average_days=fit_average_days(
            "axis1", hourly, ages_years.clip(max=AGES_YEARS[1]), weights, [6, 12, 18, 40, 60, 86]
        ),
    )
