"""What is known of single days at the wrist: 183 people's minutes of counts, and 50 people's MIMS.

Neither sample stands for the population. Both only say how much one person's days differ.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.core.records import Counts, Epochs
from actinorm.measures.apply_protocol import score
from actinorm.measures.families.daily import measure_days
from actinorm.measures.protocol import Protocol
from actinorm.measures.wrist_norms.activity import classes_by_day

SOURCE_OF_COUNTS = (
    "The minutes of 183 NHANES participants who took an antiparkinson drug, and who are less "
    "active than most."
)
_FIVE_MINUTES_A_DAY = 288


def recordings(population: Path) -> Iterator[tuple[int, Counts]]:
    """Each participant's number and minutes, from midnight. The date is not released."""
    file = population / "nhanes_wrist" / "minute_counts_antiparkinson_drug_users.parquet"
    for seqn, minutes in pd.read_parquet(file).sort_values(["day", "minute"]).groupby("seqn"):
        vm = minutes["counts"].to_numpy(float, na_value=np.nan, copy=True)
        yield int(str(seqn)), Counts(channels={"vm": vm}, epoch_s=60, start=datetime(2012, 1, 1))


def days_of_counts(population: Path, protocol: Protocol, *, classes: bool) -> pd.DataFrame:
    """A row for each valid day, with its daily measures or else its minutes by class."""
    tables = []
    for seqn, counts in recordings(population):
        scored = score(Epochs.of_stored(counts), protocol, None)
        days = measure_days(scored)
        by_day, valid = classes_by_day(scored) if classes else (days.values, days.valid)
        tables.append(pd.DataFrame(by_day)[valid].assign(seqn=seqn))
    return pd.concat(tables, ignore_index=True)


def days_of_mims(population: Path, least_wear_min: int) -> pd.DataFrame:
    """A row for each whole day with that much wear. Five-minute means give no peaks."""
    rows = pd.read_parquet(population / "nhanes_wrist" / "five_minute_mims_50.parquet")
    days = rows.groupby(["seqn", "day"])["mims"].agg(["size", "count", "sum"]).reset_index()
    valid = (days["size"] == _FIVE_MINUTES_A_DAY) & (5 * days["count"] >= least_wear_min)
    return days[valid].assign(mims_per_day=lambda one: 5 * one["sum"])


def average_day_mims(population: Path) -> Mapping[int, np.ndarray]:
    """250 people's mean MIMS per minute in each clock hour."""
    rows = pd.read_parquet(population / "nhanes_wrist" / "average_day_mims_250.parquet")
    return {
        seqn: np.reshape(minutes, (24, 60)).mean(axis=1)
        for seqn, minutes in zip(rows["seqn"], rows["mims"], strict=True)
    }
