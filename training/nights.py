"""Labelled nights, read in place from the shared data, for training and validation alike."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.core.records import AXES
from reference_data import mmash
from training.sealing import sealed

MINUTE = pd.Timedelta(minutes=1)


@dataclass(frozen=True, eq=False)
class Reported:
    """Counts per minute, and the reported nights in minutes. `person` is a couple's, if shared."""

    data_set: str
    person: str
    counts: np.ndarray
    nights: np.ndarray
    temperature_c: np.ndarray | None = None
    is_sealed: bool = False


@dataclass(frozen=True, eq=False)
class Staged:
    """Counts per minute. `awake` has a column for each half minute: 1, 0, or NaN if not staged."""

    counts: np.ndarray
    awake: np.ndarray
    is_sealed: bool


def _on_minutes(rows: pd.DataFrame, columns: list[str]) -> np.ndarray:
    index = ((rows["time"] - rows["time"].iloc[0]) / MINUTE).round().to_numpy(int)
    values = np.full((len(columns), index.max() + 1), np.nan)
    values[:, index] = rows[columns].to_numpy(float).T
    return values


def couples(data: Path) -> Iterator[Reported]:
    folder = data / "labelled/sleep/insomnia_couples"
    marked = pd.read_csv(folder / "marked_nights.csv", parse_dates=["start", "end"])
    minutes = pd.read_parquet(folder / "minutes.parquet", columns=["recording", "time", "activity"])
    couple_of = {name: re.findall(r"\d+", name)[0] for name in minutes["recording"].unique()}
    held = sealed("insomnia_couples", couple_of.values())
    for name, rows in minutes.groupby("recording", observed=True):
        nights = marked.loc[marked["recording"] == name, ["start", "end"]] - rows["time"].iloc[0]
        [counts], couple = _on_minutes(rows, ["activity"]), couple_of[name]
        yield Reported(
            "couples", couple, counts, (nights / MINUTE).to_numpy(float), None, couple in held
        )


def melidos(data: Path) -> Iterator[Reported]:
    folder = data / "labelled/sleep/melidos_diary"
    diary = pd.read_csv(folder / "diary.csv", parse_dates=["try_sleep", "final_wake"])
    for person, rows in pd.read_parquet(folder / "minutes.parquet").groupby("id"):
        counts, temperature_c = _on_minutes(rows, ["pim", "temperature"])
        nights = diary.loc[(diary["id"] == person) & diary["usable"], ["try_sleep", "final_wake"]]
        in_minutes = ((nights - rows["time"].iloc[0]) / MINUTE).to_numpy()
        yield Reported("MeLiDos", str(person), counts, in_minutes, temperature_c)


def vm_per_minute(counts) -> np.ndarray:
    """Minutes with half their seconds or more, scaled up to the whole minute."""
    seconds = np.array([counts.channels[axis] for axis in AXES])
    seconds = seconds[:, : len(counts) // 60 * 60].reshape(3, -1, 60)
    present = np.isfinite(seconds[0]).sum(axis=1)
    vm = np.linalg.norm(np.nansum(seconds, axis=2), axis=0)
    return np.where(present >= 30, vm * 60 / np.maximum(present, 1), np.nan)


def mmash_nights(data: Path) -> Iterator[Reported]:
    for number, person in enumerate(mmash.people(data / "population")):
        if person.in_bed:
            night = [(t - person.counts.start) / MINUTE for t in (person.in_bed, person.out_of_bed)]
            yield Reported("MMASH", f"m{number}", vm_per_minute(person.counts), np.array([night]))


def polysomnography(data: Path) -> Iterator[Staged]:
    epochs = pd.read_parquet(data / "labelled/sleep/walch_psg/epochs.parquet")
    held = sealed("walch_psg", epochs["subject"])
    for subject, rows in epochs.groupby("subject", observed=True):
        index = ((rows["time_s"] - rows["time_s"].iloc[0]) // 30).to_numpy(int)
        counts, awake = np.full((2, (index.max() + 2) // 2 * 2), np.nan)
        counts[index] = rows["counts"]
        awake[index] = np.where(rows["stage"].isna(), np.nan, rows["stage"] == "wake")
        # Half a minute stands for the whole, as in the product.
        per_minute = 2 * pd.DataFrame(counts.reshape(-1, 2)).mean(axis=1).to_numpy()
        yield Staged(per_minute, awake.reshape(-1, 2), str(subject) in held)
