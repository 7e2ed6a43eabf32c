"""Check the wrist references of MIMS, steps, sleep and rhythm, and the doubt about the wear site.

python -m validation.wrist_references ../shared/data/population
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.measures.wear_site import site_doubt, site_features
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.norms.shipped import load_reference
from actinorm.signals.epoch_sums import resum
from reference_data import (
    mmash,
    nhanes_hip,
    nhanes_intensity_wrist,
    nhanes_nights,
    nhanes_raw_wrist,
    nhanes_stability_wrist,
    survey,
    wrist_days,
)
from validation import calibration
from validation.calibration import NOMINAL, show

SOURCES = (nhanes_raw_wrist, nhanes_intensity_wrist, nhanes_nights, nhanes_stability_wrist)


def against_belcher(population):
    """Ours less theirs, in per cent, for each sex and age."""
    table = pd.read_csv(population / "published" / "belcher_mims_bct.csv")
    centiles = load_reference("nhanes-raw-wrist").centiles
    ours = [
        centiles["mims_per_day", {"F": "female", "M": "male"}[sex]].at(
            float(age.rstrip("+")), NOMINAL
        )
        for sex, age in zip(table["Sex"], table["Age"].astype(str), strict=True)
    ]
    return 100 * (np.array(ours) / table[[f"X{percent}" for percent in NOMINAL]] - 1)


def with_every_night(population):
    """The centiles of the sleep period if, like Jaffe, we kept the nights that the NCI excludes."""
    sample = survey.weighted_sample(nhanes_nights.measure_people(population))
    nights = pd.read_parquet(population / "nhanes_wrist" / "ggir_nights.parquet")
    sample["hdcza_sleep_period_min"] = nights.groupby("seqn")["dur_spt_min"].mean()
    how = nhanes_nights.PROTOCOL, nhanes_nights.AGES_YEARS
    return survey.fit_sample(sample, ["hdcza_sleep_period_min"], *how)


def against_jaffe(population, centiles=None):
    """Ours less theirs, in minutes, for each age. Their sexes are pooled, so ours are averaged."""
    table = pd.read_csv(population / "published" / "jaffe_nhanes_youth_sleep_period.csv")
    table, percents = table.set_index("age"), (10, 25, 50, 75, 90)
    centiles = centiles or load_reference("nhanes-sleep-wrist").centiles
    by_sex = [centiles["hdcza_sleep_period_min", sex] for sex in ("female", "male")]
    ours = [np.mean([one.at(age, percents) for one in by_sex], axis=0) for age in table.index]
    return np.array(ours) - 60 * table[[f"p{percent}" for percent in percents]]


def estimates_from_counts(population, source):
    """For those whose minutes we have: our estimates, and the source's values from MIMS."""
    people = source.measure_people(population).dropna(subset=list(source.MEASURES))
    names = [BY_COUNTS[name] for name in source.MEASURES]
    ours = {
        seqn: nhanes_hip.measure(counts, source.PROTOCOL, 60, names)
        for seqn, counts in wrist_days.recordings(population)
        if seqn in people.index
    }
    ours = pd.DataFrame.from_dict(ours, orient="index")[names].set_axis(source.MEASURES, axis=1)
    return ours, people.loc[ours.index, list(source.MEASURES)]


def site_doubts(population):
    """For each set of recordings and declared site, whether each is doubted."""
    people = nhanes_hip.measure_people(population, nhanes_hip.WITHOUT_DESCRIPTORS)
    hip, wrist = dict(nhanes_hip.recordings(population)), dict(wrist_days.recordings(population))
    day_only = np.tile(np.repeat([0, 1, 0], [7 * 60, 16 * 60, 60]), 9)
    sets = {
        "hip, all": hip,
        "hip, with a valid day": {k: v for k, v in hip.items() if people["valid_days"][k] > 0},
        "hip, in the reference": {k: v for k, v in hip.items() if not people["excluded"][k]},
        "wrist patients": wrist,
        "the same, 23:00 to 07:00 set to zero": {
            seqn: replace(one, channels={"vm": one.channel("vm") * day_only[: len(one)]})
            for seqn, one in wrist.items()
        },
        "MMASH": {one.user: resum(one.counts, 60, 0.5) for one in mmash.people(population)},
    }
    rows = [
        {"set": name, "judged": bool(site_features(counts))}
        | {f"as {site}": site_doubt(counts, site) is not None for site in ("wrist", "hip")}
        for name, recordings in sets.items()
        for counts in recordings.values()
    ]
    return pd.DataFrame(rows)


def summary_of(differences):
    sizes = differences.abs()
    return pd.DataFrame(
        {"mean": differences.mean(), "absolute": sizes.mean(), "largest": sizes.max()}
    ).T


def main():
    parser = argparse.ArgumentParser(description="Check the wrist references.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_wrist/")
    population = parser.parse_args().population
    for source in SOURCES:
        sample = survey.weighted_sample(source.measure_people(population))
        ranks = calibration.held_out_ranks(source, sample, source.MEASURES)
        show(f"{len(sample):,} people, held out", calibration.shares(ranks, ["metric"]))
    show("MIMS a day against Belcher, %", summary_of(against_belcher(population)))
    show("Children's sleep period against Jaffe, min", summary_of(against_jaffe(population)))
    show("The same medians by age", against_jaffe(population)[["p50"]].T, 0)
    every_night = against_jaffe(population, with_every_night(population))
    show("The same with Jaffe's choice of nights", summary_of(every_night))
    for source in (nhanes_intensity_wrist, nhanes_stability_wrist):
        ours, theirs = estimates_from_counts(population, source)
        error = (ours - theirs).dropna()
        table = {
            "r": ours.corrwith(theirs),
            "mean": error.mean(),
            "median size": error.abs().median(),
        }
        show(f"Estimates from counts, {len(error)} of {len(ours)} people", pd.DataFrame(table), 3)
    doubts = site_doubts(population).groupby("set", sort=False)
    show("% doubted", (100 * doubts.mean()).assign(recordings=doubts.size()))


if __name__ == "__main__":
    main()
