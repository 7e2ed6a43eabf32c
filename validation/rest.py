"""Check rest detection against diaries, and on recordings that should hold little or none.

    python validation/rest.py ../shared/data [--development]

The rule was developed on MeLiDos ids that 4 does not divide, odd MMASH users and the first 150
NHANES hip weeks. `--development` shows those diaries alone, to keep the others unseen.
"""

import argparse
import sys
import warnings
from itertools import pairwise
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd
from pyarrow import parquet

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import actinorm
from actinorm.recording import AXES
from actinorm.runs import runs
from actinorm.scoring.intervals import mark_main
from actinorm.scoring.rest import Threshold
from validation import mmash

MINUTE = pd.Timedelta(minutes=1)
HIP_DEVELOPMENT, HIP_HELD_OUT = 150, 400


def ours(counts, site="wrist"):
    return Threshold().find(counts, site)


def plain(counts):
    """log(1 + counts), a 61-minute mean, the iterated threshold and a 91-minute majority."""
    smooth = pd.Series(np.log1p(counts)).rolling(61, center=True, min_periods=1).mean()
    threshold, before = smooth.mean(), np.inf
    while abs(threshold - before) > 1e-9:
        before = threshold
        threshold = (smooth[smooth < before].mean() + smooth[smooth >= before].mean()) / 2
    majority = (smooth < threshold).rolling(91, center=True, min_periods=1).mean()
    return runs(majority.to_numpy() > 0.5)


def vm_per_minute(counts):
    """Minutes with half their seconds or more, scaled up to the whole minute."""
    seconds = np.array([counts.channels[axis] for axis in AXES])
    seconds = seconds[:, : len(counts) // 60 * 60].reshape(3, -1, 60)
    present = np.isfinite(seconds[0]).sum(axis=1)
    vm = np.linalg.norm(np.nansum(seconds, axis=2), axis=0)
    return np.where(present >= 30, vm * 60 / np.maximum(present, 1), np.nan)


def melidos(data):
    """For each person: whether held out, counts per minute, and the diary's nights in minutes."""
    folder = data / "labelled/sleep/melidos_diary"
    diary = pd.read_csv(folder / "diary.csv", parse_dates=["try_sleep", "final_wake"])
    for person, rows in pd.read_parquet(folder / "minutes.parquet").groupby("id"):
        start = rows["time"].iloc[0]
        index = ((rows["time"] - start) / MINUTE).round().to_numpy(int)
        counts = np.full(index.max() + 1, np.nan)
        counts[index] = rows["pim"]
        nights = diary.loc[(diary["id"] == person) & diary["usable"], ["try_sleep", "final_wake"]]
        yield person % 4 == 0, counts, ((nights - start) / MINUTE).to_numpy()


def mmash_nights(data):
    for person in mmash.people(data / "population"):
        if person.in_bed:
            night = [(t - person.counts.start) / MINUTE for t in (person.in_bed, person.out_of_bed)]
            yield person.user % 2 == 0, vm_per_minute(person.counts), [night]


def errors_min(found, nights):
    """Each night against the interval that overlaps it most. With none, the error is infinite."""
    starts, stops = found
    for first, last in nights:
        overlap = np.minimum(stops, last) - np.maximum(starts, first)
        if (overlap > 0).any():
            yield starts[overlap.argmax()] - first, stops[overlap.argmax()] - last
        else:
            yield np.inf, np.inf


def agreement(people, parts):
    rows = {}
    for method in (ours, plain):
        scored = [(held, e) for held, c, nights in people for e in errors_min(method(c), nights)]
        for part, wanted in parts.items():
            signed = np.array([error for held, error in scored if held in wanted])
            rows[part, method.__name__] = {
                "nights": len(signed),
                "not found": np.isinf(signed[:, 0]).sum(),
                "start, min": np.median(abs(signed[:, 0])),
                "end, min": np.median(abs(signed[:, 1])),
                "over 1 h, %": 100 * np.mean(abs(signed) > 60),
                "start bias": np.median(signed[:, 0]),
                "end bias": np.median(signed[:, 1]),
            }
    return pd.DataFrame.from_dict(rows, orient="index").sort_index().round(1).to_string()


def waking_days(data):
    """Real recordings with no night: from 2 h after each waking to 2 h before the next night."""
    days = [
        counts[int(wake) + 120 : int(sleep) - 120]
        for _, counts, nights in melidos(data)
        for (_, wake), (sleep, _) in pairwise(nights)
        if sleep - wake < 1440
    ]
    with_rest = [sum(len(method(day)[0]) > 0 for day in days) for method in (ours, plain)]
    print(f"\nMeLiDos waking days alone: rest in {with_rest[0]} of {len(days)}")
    print(f"  plain: in {with_rest[1]}")


def hip_weeks(data):
    """There is no truth, but a rest centred on the daytime is very likely someone sitting."""
    file = parquet.ParquetFile(data / "population/nhanes_hip/minute_counts_2005_2006.parquet")
    batch = next(file.iter_batches(HIP_DEVELOPMENT + HIP_HELD_OUT))
    weeks = [np.array(week, float) for week in batch["counts"][HIP_DEVELOPMENT:].to_pylist()]
    print(f"\nNHANES hip: {len(weeks)} held-out weeks, {sum(map(len, weeks)) // 1440} days")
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
        rows.append(
            {
                "group": people.loc[number, "group"],
                "main per day": sum(rest.main for rest in rests) / days,
                "others per day": sum(not rest.main for rest in rests) / days,
                "main, h": np.median(hours) if hours else np.nan,
            }
        )
    medians = pd.DataFrame(rows).groupby("group").median()
    print(f"\nOBF wrist: medians over people\n{medians.round(2).to_string()}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--development", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", actinorm.errors.ActinormWarning)
    parts = {"development": {False}}
    if not arguments.development:
        parts |= {"held out": {True}, "whole": {False, True}}
    print("Median absolute errors. Targets: start 12 min, end 7 min, 7% over an hour off.")
    for name, people in (("MeLiDos", melidos), ("MMASH", mmash_nights)):
        print(f"\n{name}\n{agreement(list(people(arguments.data)), parts)}")
    if not arguments.development:
        for check in (waking_days, hip_weeks, pyactigraphy, dead_days, obf):
            check(arguments.data)


if __name__ == "__main__":
    main()
