"""nhanes-sleep-wrist and nhanes-rhythm-wrist: from the NCI's GGIR output for a fifth of NHANES."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.norms.fitting.day_to_day import fit_variation
from actinorm.norms.reference import Reference
from actinorm.norms.variation import DayToDay
from reference_data import nhanes_wrist, survey

PROTOCOL = GgirProtocol(site="wrist", fewest_valid_days=3)
SLEEP = {
    "hdcza_sleep_period_min": "spt_min",
    "hdcza_sleep_min": "sleep_min",
    "hdcza_sleep_efficiency_percent": "efficiency",
    "hdcza_wake_after_sleep_onset_min": "waso_min",
    "hdcza_sleep_onset_h": "onset_h",
    "hdcza_sleep_end_h": "wake_h",
    "hdcza_sleep_midpoint_h": "midpoint_h",
    "hdcza_sleep_sd_min": "sleep_sd_min",
    "hdcza_sleep_midpoint_sd_h": "midpoint_sd_h",
}
RHYTHM = {
    "enmo_m10_mg": "m10_mg",
    "enmo_m10_onset_h": "m10_start_h",
    "enmo_l5_mg": "l5_mg",
    "enmo_l5_onset_h": "l5_start_h",
    "enmo_relative_amplitude": "ra",
}
MEASURES = (*SLEEP, *RHYTHM)
AGES_YEARS = nhanes_wrist.AGES_YEARS
_PROVISIONAL = (
    "The norms of sleep and rhythm are provisional: the link between their nights and the "
    "participants' age and sex is inferred, and their settings of GGIR are assumed."
)


def measure_people(population: Path) -> pd.DataFrame:
    rows = pd.read_parquet(population / "nhanes_wrist" / "ggir_people.parquet").query("usable")
    rows["efficiency"] *= 100
    rows[["onset_h", "wake_h", "midpoint_h", "l5_start_h", "m10_start_h"]] %= 24
    absent = "not in the random fifth, under 3 nights, or an uncertain link"
    return nhanes_wrist.joined(population, rows, SLEEP | RHYTHM, absent)


def measure_nights(population: Path) -> pd.DataFrame:
    """A row for each night that the Institute kept."""
    rows = pd.read_parquet(population / "nhanes_wrist" / "ggir_nights.parquet")
    rows = rows.query("excluded == 0").sort_values(["seqn", "order"])
    period_min, sleep_min = rows["dur_spt_min"], rows["dur_spt_sleep_min"]
    m10_mg, l5_mg = rows["M10VALUE"], rows["L5VALUE"]
    return pd.DataFrame(
        {
            "seqn": rows["seqn"],
            "hdcza_sleep_period_min": period_min,
            "hdcza_sleep_min": sleep_min,
            "hdcza_sleep_efficiency_percent": 100 * sleep_min / period_min,
            "hdcza_wake_after_sleep_onset_min": period_min - sleep_min,
            "hdcza_sleep_onset_h": rows["sleeponset"] % 24,
            "hdcza_sleep_end_h": rows["wakeup"] % 24,
            "hdcza_sleep_midpoint_h": (rows["sleeponset"] + rows["wakeup"]) / 2 % 24,
            "enmo_m10_mg": m10_mg,
            "enmo_m10_onset_h": rows["M10TIME_num"] % 24,
            "enmo_l5_mg": l5_mg,
            "enmo_l5_onset_h": rows["L5TIME_num"] % 24,
            "enmo_relative_amplitude": (m10_mg - l5_mg) / (m10_mg + l5_mg),
        }
    )


def build_sleep(population: Path) -> Reference:
    broken = "The method can cut a broken night short, so a very short sleep may be an artefact."
    return _build(population, "nhanes-sleep-wrist", SLEEP, broken)


def build_rhythm(population: Path) -> Reference:
    noise = (
        "L5 and the relative amplitude depend on the sensor's noise, so another model of device "
        "shifts them."
    )
    return _build(population, "nhanes-rhythm-wrist", RHYTHM, noise)


def _build(population: Path, name: str, measures: dict[str, str], caution: str) -> Reference:
    people = measure_people(population)
    sample = survey.weighted_sample(people)
    about = replace(
        nhanes_wrist.about_of(people, sample),
        name=name,
        method="Means over 3 to 6 nights of the National Cancer Institute's preliminary GGIR "
        f"output, for a random fifth of the participants. {survey.SURVEY_METHOD}",
        credit=f"{survey.CREDIT} 2011-2014; National Cancer Institute, NHANES 2011-2014 Sleep Data",
        licence=f"{survey.LICENCE}. The Institute's own terms were not available",
        provisional=True,
        cautions=(f"{_PROVISIONAL} {caution}",),
    )
    centiles = survey.fit_sample(sample, measures, PROTOCOL, AGES_YEARS)
    nights = measure_nights(population)
    days = survey.days_of(sample, nights, [name for name in measures if name in nights])
    day_to_day = DayToDay(
        source=f"The nights of the reference's own {len(sample):,} people.",
        by_metric=fit_variation(days, centiles, (), PROTOCOL.fewest_valid_days),
    )
    return Reference(about=about, protocol=PROTOCOL, centiles=centiles, day_to_day=day_to_day)
