"""Check rest detection against diaries, and on recordings that should hold little or none.

    python -m validation.rest ../shared/data

Only the sealed couples had no part in the design. Nobody's edges come from weights fitted to them.
"""

import argparse
import warnings
from functools import partial
from itertools import pairwise
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd
from pyarrow import parquet

import actinorm
from actinorm.core.runs import runs
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.on_the_skin import by_temperature
from actinorm.scoring.rest import Threshold
from actinorm.scoring.rest_intervals import mark_main
from training import rest as training
from training.nights import MINUTE, couples, melidos, mmash_nights, vm_per_minute

HIP_SKIPPED, HIP_WEEKS = 150, 400
FOLDS = 6
SKIN_FROM_CELSIUS = 28


def ours(counts, site="wrist"):
    return Learned().find(counts, site)


def plain(counts):
    """log(1 + counts), a 61-minute mean, the iterated threshold and a 91-minute majority."""
    smooth = pd.Series(np.log1p(counts)).rolling(61, center=True, min_periods=1).mean()
    threshold, before = smooth.mean(), np.inf
    while abs(threshold - before) > 1e-9:
        before = threshold
        threshold = (smooth[smooth < before].mean() + smooth[smooth >= before].mean()) / 2
    majority = (smooth < threshold).rolling(91, center=True, min_periods=1).mean()
    return runs(majority.to_numpy() > 0.5)


def errors_min(found, nights):
    """Each night against the interval that overlaps it most. With none, the error is infinite."""
    starts, stops = found
    for first, last in nights:
        overlap = np.minimum(stops, last) - np.maximum(starts, first)
        if (overlap > 0).any():
            yield starts[overlap.argmax()] - first, stops[overlap.argmax()] - last
        else:
            yield np.inf, np.inf


def show_edges(title, people, methods):
    """`methods` has a function of the person for each person."""
    errors = [
        list(errors_min(find(one), one.nights)) for one, find in zip(people, methods, strict=True)
    ]
    signed = np.abs(np.vstack([np.reshape(each, (-1, 2)) for each in errors]))
    start_min, end_min = np.median(signed, axis=0)
    print(
        f"| {title} | {len(signed)} | {np.isinf(signed[:, 0]).sum()} | {start_min:.1f} | "
        f"{end_min:.1f} | {np.mean(signed > 60):.1%} |"
    )


def learned(person, weights=None, *, temperature=False):
    skin = by_temperature(person.counts, person.temperature_c) if temperature else None
    return Learned().find(person.counts, "wrist", skin, weights)


def agreement(data):
    everyone = training.everyone(data)
    design, sealed = ([one for one in everyone if one.is_sealed == side] for side in (False, True))
    names = sorted({one.person for one in design})
    fold = {name: at % FOLDS for at, name in enumerate(names)}
    without = [training.fit([one for one in design if fold[one.person] != k]) for k in range(FOLDS)]
    weights = dict.fromkeys((one.person for one in sealed), training.fit(design))
    weights |= {name: without[fold[name]] for name in names}
    print("| truth, rule | nights | not found | start, min | end, min | over 1 h |")
    for title, people in {
        "couples, sealed": sealed,
        "couples, tuned": [one for one in design if one.data_set == "couples"],
        "MeLiDos, tuned": [one for one in design if one.data_set == "MeLiDos"],
        "MMASH": list(mmash_nights(data)),
    }.items():
        for warmth in (False, True)[: 1 + (people[0].temperature_c is not None)]:
            methods = [
                partial(learned, weights=weights.get(one.person), temperature=warmth)
                for one in people
            ]
            show_edges(f"{title}, learned{' with temperature' * warmth}", people, methods)
        show_edges(
            "threshold", people, [lambda one: Threshold().find(one.counts, "wrist")] * len(people)
        )
        show_edges("plain", people, [lambda one: plain(one.counts)] * len(people))


def rests_by_day(data):
    """No naps are logged, but a device that ends a rest cold was probably off."""
    print("\nRests under 3 h outside reported nights")
    methods = {"threshold": lambda one: Threshold().find(one.counts, "wrist"), "learned": learned}
    for title, people, more in (
        ("MeLiDos", list(melidos(data)), {"with temperature": partial(learned, temperature=True)}),
        ("sealed couples", [one for one in couples(data) if one.is_sealed], {}),
    ):
        for name, find in (methods | more).items():
            ends_c = [
                np.nan
                if one.temperature_c is None
                else np.nanmean(one.temperature_c[stop - 8 : stop - 2])
                for one in people
                for start, stop in zip(*find(one), strict=True)
                if stop - start < 180 and not any(a < stop and start < b for a, b in one.nights)
            ]
            cold = np.sum(np.array(ends_c) < SKIN_FROM_CELSIUS)
            print(f"  {title}, {name}: {len(ends_c)}; {cold} end cold")


def waking_days(data):
    """Real recordings with no night: from 2 h after each waking to 2 h before the next night."""
    days = [
        one.counts[int(wake) + 120 : int(sleep) - 120]
        for one in melidos(data)
        for (_, wake), (sleep, _) in pairwise(one.nights)
        if sleep - wake < 1440
    ]
    with_rest = [sum(len(method(day)[0]) > 0 for day in days) for method in (ours, plain)]
    print(f"\nMeLiDos waking days alone: rest in {with_rest[0]} of {len(days)}")
    print(f"  plain: in {with_rest[1]}")


def hip_weeks(data):
    """There is no truth, but a rest centred on the daytime is very likely someone sitting."""
    file = parquet.ParquetFile(data / "population/nhanes_hip/minute_counts_2005_2006.parquet")
    batch = next(file.iter_batches(HIP_SKIPPED + HIP_WEEKS))
    weeks = [np.array(week, float) for week in batch["counts"][HIP_SKIPPED:].to_pylist()]
    print(f"\nNHANES hip: {len(weeks)} weeks, {sum(map(len, weeks)) // 1440} days")
    for name, method in (
        ("site hip", lambda counts: ours(counts, "hip")),
        ("site unknown", lambda counts: ours(counts, None)),
        ("plain", plain),
    ):
        found = [(week, *span) for week in weeks for span in zip(*method(week), strict=True)]
        by_day = sum(9 * 60 <= (start + stop) // 2 % 1440 < 23 * 60 for _, start, stop in found)
        dead = sum(np.mean(week[start:stop] > 0) < 0.01 for week, start, stop in found)
        print(
            f"  {name}: {len(found)} rests; {by_day} centred on 09:00-23:00; "
            f"{dead} with counts in under 1% of minutes"
        )


def pyactigraphy(data):
    folder = data / "labelled/sleep/pyactigraphy_diary"
    counts = actinorm.read(folder / "example_01.AWD")
    diary = pd.read_csv(folder / "example_01_diary.csv", parse_dates=["start", "end"])
    found = ours(counts.channel("axis1"), None)
    print(f"\npyActigraphy: {len(found[0])} rests")
    for kind, rows in diary.groupby("type"):
        spans = ((rows[["start", "end"]] - counts.start) / MINUTE).to_numpy()
        errors = abs(np.array(list(errors_min(found, spans))))
        met = np.isfinite(errors[:, 0])
        medians = f"; median errors {np.median(errors[met], axis=0)} min" if met.any() else ""
        print(f"  {kind}: {met.sum()} of {len(rows)} overlap a rest{medians}")


def dead_days(data):
    seconds = actinorm.read(data / "devices/actilife_csv/721431sec.csv.gz")
    counts = vm_per_minute(seconds)
    first, last = max(zip(*runs(counts == 0), strict=True), key=lambda run: run[1] - run[0])
    starts, stops = ours(counts)
    inside = (np.minimum(stops, last) - np.maximum(starts, first)).clip(0).sum()
    print(f"\n721431sec: {inside} min of rest in its {(last - first) / 60:.0f} h without a count")
    for start, stop in zip(starts, stops, strict=True):
        print(f"  {seconds.start + start * MINUTE:%a %H:%M}, {(stop - start) / 60:.1f} h")
    best_s = min(repeat(lambda: ours(counts[:10_080]), number=1, repeat=200))
    print(f"  a week takes {1e3 * best_s:.1f} ms")


def obf(data):
    """Over each recording's stated days: many run on with the device in a drawer."""
    folder = data / "population/obf_wrist"
    people = pd.read_csv(folder / "people.csv", index_col="number")
    rows = []
    for number, minutes in pd.read_parquet(folder / "minute_activity.parquet").groupby("number"):
        counts = minutes["activity"].to_numpy(float)[: int(people.loc[number, "days"] * 1440)]
        start = minutes["timestamp"].iloc[0].to_pydatetime()
        rests = mark_main(*ours(counts), start, len(counts))
        hours = [(r.stop - r.start) / 60 for r in rests if r.main and r.complete]
        days = len(counts) / 1440
        lengths_h = [
            np.diff(find(counts, "wrist"), axis=0)[0] / 60 for find in (Threshold().find, ours)
        ]
        rows.append(
            {
                **{
                    name: one[one >= 3].mean()
                    for name, one in zip(("threshold, h", "learned, h"), lengths_h, strict=True)
                },
                "group": people.loc[number, "group"],
                "main per day": sum(rest.main for rest in rests) / days,
                "others per day": sum(not rest.main for rest in rests) / days,
                "main, h": np.median(hours) if hours else np.nan,
            }
        )
    medians = pd.DataFrame(rows).groupby("group").median()
    both = pd.DataFrame(rows)[["threshold, h", "learned, h"]].dropna().to_numpy().T
    print(
        f"\nOBF: slope of people's mean night, learned on threshold: {np.polyfit(*both, 1)[0]:.2f}"
    )
    print(f"OBF wrist: medians over people\n{medians.round(2).to_string()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", actinorm.ActinormWarning)
    checks = agreement, waking_days, rests_by_day, hip_weeks, pyactigraphy, dead_days, obf
    for check in checks:
        check(arguments.data)


if __name__ == "__main__":
    main()
