"""Whether people fall below a centile fitted without them as often as they should."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from actinorm.norms.fitting.survey_weights import effective_size, quantiles
from reference_data import survey

FOLDS = 10
NOMINAL = (5, 50, 95)
SHARES = [*(f"P{percent}" for percent in NOMINAL), "low", "high"]


def show(title, table, decimals=1):
    print(f"\n{title}\n{table.round(decimals).to_string()}")


def held_out_ranks(source, sample, metrics, folds=FOLDS):
    """Place each person in centiles fitted without their primary sampling unit (PSU)."""
    fold = sample.groupby(["sdmvstra", "sdmvpsu"]).ngroup() % folds
    parts = []
    for held in range(folds):
        fitted = survey.fit_sample(
            sample[fold != held], metrics, source.PROTOCOL, source.AGES_YEARS
        )
        tested = sample.loc[
            (fold == held) & ~sample["top_coded"], ["sex", "age_years", "weight", *metrics]
        ]
        for (sex, age), people in tested.groupby(["sex", "age_years"]):
            if age <= source.AGES_YEARS[1]:
                parts += [
                    _ranks(fitted[metric, sex], people, metric, sex, age) for metric in metrics
                ]
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def _ranks(centiles, people, metric, sex, age):
    values = people[metric].to_numpy()
    known = ~np.isnan(values)
    values = values[known]
    flags = centiles.place(values, age).flag
    columns = {"weight": people["weight"].to_numpy()[known]}
    columns |= {flag: 100.0 * (flags == flag) for flag in ("low", "high")}
    # Tied people share a span of ranks, so each counts by the part of it below the centile.
    nudge = 1e-9 * np.maximum(np.abs(values), 1e-3)
    first, last = (centiles.place(values + side * nudge, age).percentile for side in (-1, 1))
    first = np.where(values == 0, np.where(first <= centiles.percents[0], 0, first), first)
    for percent in NOMINAL:
        part = (percent - first) / np.maximum(last - first, 1e-9)
        columns[f"P{percent}"] = 100 * part.clip(0, 1)
    labels = {"metric": metric, "sex": sex, "age": age}
    return columns | {name: np.full(len(values), label) for name, label in labels.items()}


def shares(ranks, by):
    weighted = ranks[SHARES].mul(ranks["weight"], axis=0).groupby([ranks[key] for key in by]).sum()
    return weighted.div(ranks.groupby(by)["weight"].sum(), axis=0)


def report(source, sample, bands_years):
    """Prints the shares, and returns those of each metric, sex and band with their errors."""
    ranks = held_out_ranks(source, sample, source.MEASURES)
    overall = shares(ranks, ["metric"]).loc[list(source.MEASURES)]
    show(f"Weighted % below each centile and flagged, {FOLDS} folds of PSUs", overall)
    edges = np.array(bands_years)
    ranks["band"] = edges[np.digitize(ranks["age"], edges) - 1]
    show("The same by age band (first year), all metrics", shares(ranks, ["band"]))
    by = ["metric", "sex", "band"]
    people = ranks.groupby(by)["weight"].agg(lambda weights: effective_size(weights.to_numpy()))
    observed = shares(ranks, by)
    cells = pd.concat(
        {
            p: pd.DataFrame({"share": observed[f"P{p}"], "error": np.sqrt(p * (100 - p) / people)})
            for p in NOMINAL
        },
        names=["nominal"],
    )
    errors = (cells["share"] - cells.index.get_level_values("nominal")) / cells["error"]
    print(
        f"\nOf {len(errors)} shares by metric, sex, band and centile, "
        f"{(errors.abs() > 1.96).mean():.1%} are over 1.96 standard errors (Kish) from nominal "
        f"and {(errors.abs() > 3).sum()} over 3"
    )
    show("The furthest, in standard errors", errors[errors.abs().nlargest(5).index])
    return cells


def report_descriptors(source, sample):
    """The shortest and the longest decimation of `wake`: the least and the most tied."""
    metrics = [name for name in source.DESCRIPTORS if name.startswith(("wake_60s", "wake_900s"))]
    overall = shares(held_out_ranks(source, sample, metrics, folds=3), ["metric"])
    overall["outside"] = overall["low"] + overall["high"]
    show(f"{len(metrics)} descriptors, 3 folds", overall.describe().loc[["min", "50%", "max"]])


def plot_cells(cells, path):
    """One panel for each metric: distance from nominal in standard errors, by age band."""
    metrics = cells.index.unique("metric")
    columns = min(4, len(metrics))
    rows = -(-len(metrics) // columns)
    figure = Figure(figsize=(3.6 * columns, 2.1 * rows + 0.9), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    colours = dict(zip(NOMINAL, ("#0072B2", "#000000", "#D55E00"), strict=True))
    for panel, metric in zip(panels, metrics, strict=False):
        panel.axhspan(-1.96, 1.96, color="0.92")
        for (nominal, sex), band in cells.xs(metric, level="metric").groupby(["nominal", "sex"]):
            errors = (band["share"] - nominal) / band["error"]
            places = np.arange(len(band)) + (0.15 if sex == "male" else -0.15)
            style = {"marker": "s" if sex == "male" else "o", "color": colours[nominal]}
            panel.plot(
                places, errors, linestyle="", markersize=3, label=f"P{nominal}, {sex}", **style
            )
            panel.set_xticks(range(len(band)), band.index.get_level_values("band"), fontsize=8)
        panel.set_title(metric, fontsize=10)
    for panel in panels[len(metrics) :]:
        panel.set_axis_off()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    figure.supxlabel("age band, by its first year")
    figure.supylabel("share less nominal\n(standard errors)", fontsize=10)
    figure.savefig(path, dpi=70)


def plot_curves(reference, metrics, sample, path):
    """P2.5, P25, P50, P75 and P97.5, over the people and their two-year medians."""
    rows = -(-len(metrics) // 3)
    figure = Figure(figsize=(24, 3.3 * rows), layout="constrained")
    cells = [(metric, sex) for metric in metrics for sex in ("female", "male")]
    for number, (metric, sex) in enumerate(cells, 1):
        panel = figure.add_subplot(rows, 6, number)
        centiles, people = reference.centiles[metric, sex], sample[sample["sex"] == sex]
        people = people[["age_years", "weight", metric]].dropna()
        ages = np.arange(centiles.age_edges_years[0], centiles.age_edges_years[-1])
        curves = np.array([centiles.at(age, np.array([2.5, 25, 50, 75, 97.5])) for age in ages])
        panel.plot(people["age_years"], people[metric], ".", color="0.8", markersize=2)
        panel.plot(ages, curves, color="C0")
        for _, group in people.groupby(people["age_years"] // 2):
            values, weights = group[metric].to_numpy(), group["weight"].to_numpy()
            median = quantiles(values, weights, [50])
            panel.plot(group["age_years"].mean(), median, "k.")
        panel.set(title=f"{metric}, {sex}", ylim=(people[metric].min(), 1.15 * curves.max()))
    figure.savefig(path, dpi=65)
