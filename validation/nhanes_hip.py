"""Check nhanes-hip: its calibration, Wolff-Hughes' table, and others' summaries of its adults.

    python validation/nhanes_hip.py ../shared/data/population [--plot curves.png]

The plot needs matplotlib.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from actinorm.measures.metrics import METRICS
from actinorm.measures.pipeline import score
from actinorm.measures.summary import summarize_scored
from actinorm.norms.shipped import load_reference
from actinorm.norms.weights import effective_size, weighted_centiles
from actinorm.recording import Findings
from actinorm.scoring.wear import Troiano
from reference_data import build

FOLDS = 10
NOMINAL = (5, 50, 95)
# Narrow at both ends and on each side of the step, where a smoother would show its bias.
BAND_EDGES_YEARS = (6, 8, 12, 16, 18, 20, 30, 45, 60, 70, 80, 86)


def show(title, table, decimals=1):
    print(f"\n{title}\n{table.round(decimals).to_string()}")


def held_out_ranks(sample):
    """Place each person in centiles fitted without their primary sampling unit (PSU)."""
    psu = sample.groupby(["sdmvstra", "sdmvpsu"]).ngroup()
    parts = []
    for fold in range(FOLDS):
        held = psu % FOLDS == fold
        centiles = build.fit_sample(sample[~held])
        tested = sample[held & (sample["age_years"] <= build.LAST_AGE_YEARS)]
        for (sex, age), people in tested.groupby(["sex", "age_years"]):
            for metric in build.SCORED:
                fitted = centiles[metric, sex]
                values = people[metric].to_numpy()
                placed = fitted.place(values, age)
                columns = {
                    "metric": metric,
                    "sex": sex,
                    "age": age,
                    "psu": psu[people.index].to_numpy(),
                    "weight": people["weight"].to_numpy(),
                    "low": 100.0 * (placed.flag == "low"),
                    "high": 100.0 * (placed.flag == "high"),
                }
                zeros = fitted.zero_percent[fitted.row_at(age)]
                for percent in NOMINAL:
                    below = placed.percentile < percent
                    # Zeros share the ranks from 0 up to their share, so each counts in part.
                    part = min(percent / zeros, 1) if zeros else 1
                    columns[f"P{percent}"] = 100.0 * np.where(values == 0, part, below)
                parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def shares(ranks, by):
    names = [*(f"P{percent}" for percent in NOMINAL), "low", "high"]
    weighted = ranks[names].mul(ranks["weight"], axis=0).groupby([ranks[key] for key in by]).sum()
    return weighted.div(ranks.groupby(by)["weight"].sum(), axis=0)


def calibration(sample):
    ranks = held_out_ranks(sample)
    overall = shares(ranks, ["metric"]).loc[list(build.SCORED)]
    show(f"Weighted % below each centile and flagged, {FOLDS} folds of PSUs", overall)

    edges = np.array(BAND_EDGES_YEARS)
    ranks["band"] = edges[np.digitize(ranks["age"], edges) - 1]
    show("The same by age band (first year), all metrics", shares(ranks, ["band"]))
    by = ["metric", "sex", "band"]
    people = ranks.groupby(by)["weight"].agg(lambda weights: effective_size(weights.to_numpy()))
    cells = shares(ranks, by)
    errors = pd.concat(
        {p: (cells[f"P{p}"] - p) / np.sqrt(p * (100 - p) / people) for p in NOMINAL}, names=["P"]
    )
    print(
        f"\nOf {len(errors)} shares by metric, sex, band and centile, "
        f"{(errors.abs() > 1.96).mean():.1%} are over 1.96 standard errors (Kish) from nominal "
        f"and {(errors.abs() > 3).sum()} over 3"
    )
    show("The furthest, in standard errors", errors[errors.abs().nlargest(5).index])


def against_wolff_hughes(reference, table):
    table = table.assign(sex=table["Sex"].map({"F": "female", "M": "male"}))
    for percent in NOMINAL:
        ours = [
            centile(reference.centiles["counts_per_day", sex], percent)[age - build.FIRST_AGE_YEARS]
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


def top_code_sensitivity(reference, sample):
    """How much the medians at 85 owe to the age assumed for those recorded as 85 and over."""
    rows = {}
    for age in (build.TOP_CODED_MEAN_YEARS - 2, build.TOP_CODED_MEAN_YEARS + 2):
        moved = sample.assign(age_years=sample["age_years"].mask(sample["top_coded"], age))
        rows[age] = {
            sex: 100 * (centiles.median(85) / reference.centiles[metric, sex].median(85) - 1)
            for (metric, sex), centiles in build.fit_sample(moved).items()
            if metric == "counts_per_day"
        }
    show("Median counts_per_day at 85, % change by the age assumed for 85+", pd.DataFrame(rows))


def centile(centiles, percent):
    return centiles.values[:, centiles.percents == percent][:, 0]


class MovingWindow:
    """Non-wear is every minute of any 90 with at most 2 above zero, and none of 100 or more."""

    channel = "axis1"

    def worn(self, counts):
        window = np.ones(90)
        spikes = np.convolve(counts > 0, window, "valid")
        loud = np.convolve(counts >= 100, window, "valid")
        return np.convolve((spikes <= 2) & (loud == 0), window) == 0


def against_adult_summaries(folder):
    """Undo our choices one at a time, until the other analysis is reproduced."""
    theirs = pd.read_parquet(folder / "adult_summaries_2005_2006.parquet").set_index("seqn")
    theirs = theirs.dropna(subset="tac")[["tac", "mvpa", "wt"]]
    unscreened = replace(build.PROTOCOL, spurious_from_cpm=None, most_spurious_min=None)
    steps = {
        "our protocol": build.PROTOCOL,
        "spurious minutes kept": unscreened,
        "and non-wear from 90 min": replace(unscreened, wear=Troiano(shortest_min=90)),
        "and found by a moving window": replace(unscreened, wear=MovingWindow()),
    }
    adults = {seqn: counts for seqn, counts in build.recordings(folder) if seqn in theirs.index}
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
    summary = summarize_scored(score(minutes, protocol, 30, Findings())).values
    return summary["counts_per_day"], summary["mvpa_min"], summary["wear_min"]


def plot(reference, sample, published, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(20, 15), layout="constrained")
    percents = np.array([2.5, 25, 50, 75, 97.5])
    for axes, ((metric, sex), centiles) in zip(
        figure.subplots(4, 4).flat, reference.centiles.items(), strict=True
    ):
        people = sample[sample["sex"] == sex]
        axes.plot(people["age_years"], people[metric], ".", color="0.8", markersize=2)
        for percent in percents:
            axes.plot(centiles.age_edges_years[:-1], centile(centiles, percent), color="C0")
        for _, group in people.groupby(people["age_years"] // 2):
            values, weights = group[metric].to_numpy(), group["weight"].to_numpy()
            median = weighted_centiles(values, weights, np.array([50.0]))
            axes.plot(group["age_years"].mean(), median, "k.")
        if metric == "counts_per_day":
            theirs = published[published["Sex"] == sex[0].upper()]
            axes.plot(theirs["Age"], theirs["X50"], "--", color="C1")
        axes.set(title=f"{metric}, {sex}", xlabel="age (years)", ylabel=METRICS[metric].unit)
        axes.set_ylim(top=1.15 * centile(centiles, 97.5).max(), bottom=people[metric].min())
    figure.suptitle(
        "P2.5, P25, P50, P75 and P97.5 (lines), two-year medians (black), Wolff-Hughes (dashed)"
    )
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description="Check the nhanes-hip reference.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_hip/")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the curves")
    arguments = parser.parse_args()
    folder = arguments.population / "nhanes_hip"
    published = pd.read_csv(arguments.population / "published" / "wolff_hughes_tac_lms.csv")
    reference = load_reference("nhanes-hip")
    sample = build.weighted_sample(build.measure_people(folder))
    if arguments.plot:
        plot(reference, sample, published, arguments.plot)
    calibration(sample)
    against_wolff_hughes(reference, published)
    top_code_sensitivity(reference, sample)
    against_adult_summaries(folder)


if __name__ == "__main__":
    main()
