"""Check the answer for one person: false alarms, intervals, change and the activity index.

python -m validation.one_person ../shared/data/population

A third of the people, those whose number is a multiple of 3, are held out. Every reference is
fitted again without them. `--design` scores the others instead, in the fit that they are part of.
"""

import argparse
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from statsmodels.duration.hazard_regression import PHReg

import actinorm as an
from actinorm.core.records import Epochs
from actinorm.measures.apply_protocol import score
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED
from actinorm.norms.activity_index import RAW_PARTS, VM_PARTS
from actinorm.norms.shipped import load_reference
from reference_data import nhanes_hip, nhanes_raw_wrist, nhanes_wrist, survey, wrist_days
from validation.calibration import show


def is_held_out(seqn):
    return seqn % 3 == 0


def person_results(counts, valid_days, who, random):
    """One person's row of outcomes. Every recording goes through `compare` or `change`."""

    def take(days):
        return nhanes_hip.some_days(counts, days)

    def share(table, chosen, prefix):
        named = table["metric"].isin(NAMED)
        index = table["metric"] == ACTIVITY_INDEX
        parts = {"measures": named & ~index, "index": index, "descriptors": ~named}
        return {f"{prefix}, {name}": chosen[part].mean() for name, part in parts.items()}

    week = an.compare(counts, **who)
    usual = week.table.set_index("metric")["percentile"]
    row = {"unusual, week": week.verdict == "unusual", "index": usual[ACTIVITY_INDEX]}
    for days in (1, 2, 3, "all"):
        result = week
        if days != "all":
            first = random.integers(len(valid_days) - days + 1)
            result = an.compare(take(valid_days[first : first + days]), **who)
            row[f"unusual, {days} d"] = result.verdict == "unusual"
        table = result.table.dropna(subset="flag")
        row |= share(table, table["flag"] != "normal", f"flags, {days} d")
    half = len(valid_days) // 2
    before, after = take(valid_days[:half]), take(valid_days[half:])
    after = replace(after, start=after.start + timedelta(half))
    table = an.change(before, after, **who).table.dropna(subset="flag")
    row |= share(table, table["flag"] != "steady", "changed between halves")
    halved = replace(after, channels={name: one // 2 for name, one in after.channels.items()})
    with suppress(an.MismatchError):
        flags = an.change(before, halved, **who).table.set_index("metric")["flag"]
        row["halving noticed, index"] = flags[ACTIVITY_INDEX] == "fell"
        row["halving noticed, daily counts"] = flags.filter(like="counts_per_day").iloc[0] == "fell"
    # The week is the truth, and its days are drawn again. They vary less about their own mean than
    # about the usual level, by (n - 1) / n in variance, so an exact interval would cover 92 to 93%.
    for days in (1, 3, 7):
        drawn = an.compare(take(random.choice(valid_days, days)), **who).table
        drawn = drawn.dropna(subset="percentile_low")
        truth = drawn["metric"].map(usual)
        covered = (drawn["percentile_low"] <= truth) & (truth <= drawn["percentile_high"])
        row |= share(drawn, covered, f"covered, {days} d")
    return row


def check_recordings(recordings, people, reference, title):
    random, rows = np.random.default_rng(0), {}
    named_only = replace(
        reference,
        protocol=replace(reference.protocol, descriptors=None),
        centiles={key: one for key, one in reference.centiles.items() if key[0] in NAMED},
    )
    for seqn, counts in recordings:
        if seqn in people.index:
            age, sex = people.loc[seqn, ["age_years", "sex"]]
            labels = score(Epochs.of_stored(counts), reference.protocol, age).labels
            valid_days = np.flatnonzero(labels.valid_days).tolist()
            if len(valid_days) >= 4:
                age = min(age, reference.about.ages_years[1])
                who = {"age": age, "sex": sex, "site": reference.protocol.site}
                # Taken out of its week, a day may no longer be valid.
                with suppress(an.MismatchError):
                    # Descriptors take ten times as long, so only one person in eight has them.
                    who["reference"] = named_only if len(rows) % 8 else reference
                    rows[seqn] = person_results(counts, valid_days, who, random)
    table = pd.DataFrame.from_dict(rows, orient="index").astype(float)
    shares = table.drop(columns="index").dropna(axis=1, how="all")
    weights = people.get("weight", pd.Series(1.0, people.index))[table.index]
    weighted = shares.mul(weights, axis=0).sum() / shares.notna().mul(weights, axis=0).sum()
    show(
        f"{title}: % of {len(table)} people",
        100 * pd.DataFrame({"plain": shares.mean(), "weighted": weighted}),
    )
    return table["index"]


def check_hip(population, design, most_people):
    people = nhanes_hip.measure_people(population)
    sample = survey.weighted_sample(people)
    reference = load_reference("nhanes-hip")
    if not design:
        fitted = people[~is_held_out(people.index)]
        days = nhanes_hip.measure_days(population, survey.weighted_sample(fitted))
        reference = nhanes_hip.build_from(fitted, *days)
    tested = sample[is_held_out(sample.index) != design].iloc[:most_people]
    index = check_recordings(nhanes_hip.recordings(population), tested, reference, "Hip")
    older = tested[tested["age_years"] >= 50].dropna(subset="mobilityproblem")
    show_auc("hip", index.reindex(older.index), older["mobilityproblem"] != "No Difficulty")


def show_auc(name, percentiles, has_problem):
    known = percentiles.notna()
    auc = roc_auc_score(has_problem[known], -percentiles[known])
    print(
        f"\nAUC for a mobility problem from 50 years, {name}: {auc:.3f} in {known.sum():,} people"
    )


def check_wrist_index(population, design):
    sample = survey.weighted_sample(nhanes_raw_wrist.measure_people(population))
    outcomes = pd.read_parquet(population / "nhanes_wrist/outcomes.parquet").set_index("seqn")
    fitted, tested = (sample[is_held_out(sample.index) == held] for held in (False, not design))
    tested = tested.assign(age=tested["ridageyr"]).query("age >= 50")
    died = outcomes.loc[tested.index].query("eligstat == 1")
    for name, parts in (("nhanes-wrist", VM_PARTS), ("nhanes-raw-wrist", RAW_PARTS)):
        how = nhanes_wrist.PROTOCOL, nhanes_wrist.AGES_YEARS
        centiles = survey.with_index(fitted, survey.fit_sample(fitted, parts, *how), parts, *how)
        reference = replace(load_reference(name), centiles=centiles)
        scores = an.percentiles(tested[["age", "sex", *parts]], reference=reference)
        problem = tested["bin_mobilityproblem"].dropna()
        show_auc(name, scores["activity_index_percentile"][problem.index], problem == 1)
        people = tested.loc[died.index]
        terms = [scores["activity_index_z"][died.index], people["age"], people["sex"] == "male"]
        cox = PHReg(
            died["permth_exm"], np.column_stack(terms).astype(float), died["mortstat"]
        ).fit()
        ratio, low, high = np.exp([cox.params[0], *cox.conf_int()[0]])
        print(
            f"Hazard ratio of death for each SD of the index, given age and sex: {ratio:.2f} "
            f"({low:.2f} to {high:.2f}); {died['mortstat'].sum():.0f} deaths in {len(died):,}"
        )


def check_wrist_days(population, design):
    people = nhanes_wrist.measure_people(population)
    reference = load_reference("nhanes-wrist")
    if not design:
        days = wrist_days.days_of_counts(population, nhanes_wrist.PROTOCOL, classes=False)
        variation = nhanes_wrist.variation_from(
            people, days[~is_held_out(days["seqn"])], reference.centiles, VM_PARTS, VM_PARTS
        )
        reference = replace(
            reference, day_to_day=replace(reference.day_to_day, by_metric=variation)
        )
    tested = people[is_held_out(people.index) != design]
    check_recordings(
        wrist_days.recordings(population), tested, reference, "Wrist, inactive patients"
    )


def main():
    parser = argparse.ArgumentParser(description="Check the answer for one person.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_hip/")
    parser.add_argument(
        "--design", action="store_true", help="score the people who are not held out"
    )
    parser.add_argument("--most", type=int, help="score only so many people at the hip")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", an.ActinormWarning)
    check_hip(arguments.population, arguments.design, arguments.most)
    check_wrist_days(arguments.population, arguments.design)
    check_wrist_index(arguments.population, arguments.design)


if __name__ == "__main__":
    main()
