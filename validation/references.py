"""Check the NHANES references: calibration, and agreement with others' work on the same people.

python -m validation.references ../shared/data/population [--plots FOLDER]
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.norms.shipped import load_reference
from actinorm.scoring.wear import Troiano
from reference_data import nhanes_hip, nhanes_wrist, survey, wrist_days
from validation import calibration
from validation.calibration import NOMINAL, show

# Narrow at both ends and on each side of the step, where a smoother would show its bias.
HIP_BANDS_YEARS = (6, 8, 12, 16, 18, 20, 30, 45, 60, 70, 80, 86)
WRIST_BANDS_YEARS = (3, 5, 8, 12, 16, 20, 30, 45, 60, 70, 80)


def compare_with_wolff_hughes(reference, table):
    table = table.assign(sex=table["Sex"].map({"F": "female", "M": "male"}))
    for percent in NOMINAL:
        ours = [
            reference.centiles["counts_per_day", sex].at(age, np.array([percent]))[0]
            for sex, age in zip(table["sex"], table["Age"], strict=True)
        ]
        table[f"P{percent}"] = 100 * (ours / table[f"X{percent}"] - 1)
    differences = table.set_index(["sex", "Age"])[[f"P{percent}" for percent in NOMINAL]]
    summary = {
        "mean": differences.mean(),
        "mean absolute": differences.abs().mean(),
        "largest absolute": differences.abs().max(),
    }
    show("counts_per_day against Wolff-Hughes, % difference", pd.DataFrame(summary).T)
    show("The furthest medians", differences.loc[differences["P50"].abs().nlargest(4).index])


def top_code_sensitivity(source, sample, metric):
    """How much the oldest medians owe to the age assumed for those whose age is top-coded."""
    oldest, rows = source.AGES_YEARS[1], {}
    for shift in (0, -2, 2):
        ages = sample["age_years"] + shift * sample["top_coded"]
        moved = sample[[metric, "sex", "weight", "sdmvstra", "sdmvpsu"]].assign(age_years=ages)
        fitted = survey.fit_sample(moved, [metric], source.PROTOCOL, source.AGES_YEARS)
        rows[shift] = {sex: centiles.median(oldest) for (_, sex), centiles in fitted.items()}
    medians = pd.DataFrame(rows)
    change = 100 * (medians.div(medians[0], axis=0) - 1)
    show(f"Median {metric} at {oldest}, % change as that age moves by", change[[-2, 2]])


class MovingWindow:
    """Non-wear is every minute of any 90 with at most 2 above zero, and none of 100 or more."""

    channel = "axis1"

    def worn(self, counts):
        window = np.ones(90)
        spikes = np.convolve(counts > 0, window, "valid")
        loud = np.convolve(counts >= 100, window, "valid")
        return np.convolve((spikes <= 2) & (loud == 0), window) == 0


def compare_with_adult_summaries(population):
    """Undo our choices one at a time, until the other analysis is reproduced."""
    theirs = pd.read_parquet(population / "nhanes_hip/adult_summaries_2005_2006.parquet").set_index(
        "seqn"
    )
    theirs = theirs.dropna(subset="tac")[["tac", "mvpa", "wt"]]
    unscreened = replace(
        nhanes_hip.WITHOUT_DESCRIPTORS, spurious_from_cpm=None, most_spurious_min=None
    )
    steps = {
        "our protocol": nhanes_hip.WITHOUT_DESCRIPTORS,
        "spurious minutes kept": unscreened,
        "and non-wear from 90 min": replace(unscreened, wear=Troiano(shortest_min=90)),
        "and found by a moving window": replace(unscreened, wear=MovingWindow()),
    }
    adults = {
        seqn: counts for seqn, counts in nhanes_hip.recordings(population) if seqn in theirs.index
    }
    rows = {}
    for step, protocol in steps.items():
        ours = pd.DataFrame(
            [adult_summary(adults[seqn], protocol) for seqn in theirs.index],
            index=theirs.index,
            columns=theirs.columns,
        )
        differences = (ours - theirs).dropna()
        rows[step] = {"people": len(differences)}
        for name, column in differences.items():
            rows[step] |= {
                f"{name} equal": (column.abs() < 1e-6).sum(),
                f"{name} mean": column.mean(),
                f"{name} largest": column.abs().max(),
            }
    title = f"Ours less the summaries of {len(theirs)} adults, whose means are"
    show(f"{title} {theirs.mean().round(1).to_dict()}", pd.DataFrame(rows).T, 2)


def adult_summary(minutes, protocol):
    values = nhanes_hip.measure(minutes, protocol, 30)
    return [values.get(name, np.nan) for name in ("counts_per_day", "mvpa_min", "wear_min")]


def wrist_differences(population):
    """Our valid days and ours / theirs - 1, for the 183 people whose minutes we have."""
    theirs = nhanes_wrist.measure_people(population)
    rows = {}
    for seqn, counts in wrist_days.recordings(population):
        ours = nhanes_hip.measure(counts, nhanes_wrist.PROTOCOL, 40)
        rows[seqn] = {
            "days": ours.get("valid_days", 0),
            "their_days": theirs["num_valid_days"][seqn],
        }
        for metric in nhanes_wrist.MEASURES:
            rows[seqn][metric] = ours.get(metric, np.nan) / theirs[metric][seqn] - 1
    return pd.DataFrame.from_dict(rows, orient="index")


def show_wrist_definitions(population):
    table = wrist_differences(population)
    both = table.dropna()
    same = both[both["days"] == both["their_days"]]
    differences = 100 * both[list(nhanes_wrist.MEASURES)]
    summary = {
        "within 0.1%": (differences.abs() < 0.1).sum(),
        "of those with as many days": (differences.loc[same.index].abs() < 0.1).sum(),
        "mean, %": differences.mean(),
        "P90 of absolute, %": differences.abs().quantile(0.9),
    }
    title = f"{len(both)} people with a valid day in both; {len(same)} with as many in each"
    show(title, pd.DataFrame(summary).T, 2)


def main():
    parser = argparse.ArgumentParser(description="Check the NHANES references.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_hip/")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="draw calibration and curves")
    arguments = parser.parse_args()
    population = arguments.population
    for source, name, bands, volume in (
        (nhanes_hip, "nhanes-hip", HIP_BANDS_YEARS, "counts_per_day"),
        (nhanes_wrist, "nhanes-wrist", WRIST_BANDS_YEARS, "vm_counts_per_day"),
    ):
        print(f"\n== {name}")
        sample = survey.weighted_sample(source.measure_people(population))
        cells = calibration.report(source, sample, bands)
        if arguments.plots:
            calibration.plot_cells(cells, arguments.plots / f"calibration-{name}.png")
            curves = arguments.plots / f"curves-{name}.png"
            calibration.plot_curves(load_reference(name), source.MEASURES, sample, curves)
        top_code_sensitivity(source, sample, volume)
        if source is nhanes_hip:
            calibration.report_descriptors(source, sample)
    published = pd.read_csv(population / "published" / "wolff_hughes_tac_lms.csv")
    compare_with_wolff_hughes(load_reference("nhanes-hip"), published)
    compare_with_adult_summaries(population)
    show_wrist_definitions(population)


if __name__ == "__main__":
    main()
