"""The labelled data sets, read in place."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from actinorm.core.arrays import Floats
from actinorm.core.records import Acceleration, Chunk, Metadata
from training.sealing import sealed

LABELLED = Path(__file__).resolve().parents[2] / "shared" / "data" / "labelled"
OXFORD, BANGLE, CLEMSON = "steps/oxford_phone", "steps/banglejs_wrist", "steps/clemson_excerpt"
PEBBLE, BILKENT = "steps/pebble_wrist", "activities/bilkent_sports"
WISDM, SPAR, PHYTMO = "activities/wisdm2019_watch", "rehab/spar_shoulder", "rehab/phytmo_5subjects"


@dataclass(frozen=True)
class Labelled:
    """One sensor's recording. `truth` is its row of recordings.csv."""

    raw: Acceleration
    truth: dict[str, Any]
    sensor: str


def record(
    name: str, time_s: Floats, xyz_g: Floats, gyro_dps: Floats | None = None
) -> Acceleration:
    chunk = Chunk(xyz_g, 0, time_s, gyro_dps)
    return Acceleration(
        stream=lambda: iter([chunk]),
        rate_hz=float((len(time_s) - 1) / (time_s[-1] - time_s[0])),
        has_gyroscope=gyro_dps is not None,
        metadata=Metadata(source=name),
    )


def recordings(folder: str) -> Iterator[Labelled]:
    truths = pd.read_csv(LABELLED / folder / "recordings.csv", dtype={"subject": str})
    by_name = {str(row["recording"]): row for row in truths.to_dict("records")}
    signals = pd.read_parquet(LABELLED / folder / "signals.parquet")
    keys = ["recording", "site"] if "site" in signals else ["recording"]
    for key, rows in signals.groupby(keys, observed=True, sort=True):
        turning = "gx" in rows and rows["gx"].notna().any()
        raw = record(
            str(key[0]),
            rows["time_s"].to_numpy(np.float64),
            rows[["x", "y", "z"]].to_numpy(np.float64),
            rows[["gx", "gy", "gz"]].to_numpy(np.float64) if turning else None,
        )
        truth = {str(name): value for name, value in by_name[str(key[0])].items()}
        yield Labelled(raw, truth, str(key[1]) if len(key) > 1 else "wrist")


def pebble() -> Iterator[Labelled]:
    """The wearers are not identified, so a day stands for a person."""
    days = pd.read_csv(LABELLED / PEBBLE / "recordings.csv")["day"]
    held = sealed("pebble_wrist", days)
    for one in recordings(PEBBLE):
        one.truth.update(subject=str(one.truth["day"]), is_sealed=str(one.truth["day"]) in held)
        yield one


def bilkent() -> Iterator[Labelled]:
    signals = pd.read_parquet(LABELLED / BILKENT / "signals.parquet")
    # Some of the source's pieces end in rows of zeros, which are no readings.
    signals = signals[signals[["x", "y", "z"]].any(axis="columns")]
    held = sealed("bilkent_sports", signals["subject"].unique())
    for (subject, label, site), rows in signals.groupby(
        ["subject", "label", "site"], observed=True
    ):
        time_s, xyz_g = (
            rows["time_s"].to_numpy(np.float64),
            rows[["x", "y", "z"]].to_numpy(np.float64),
        )
        truth = {"subject": str(subject), "label": label, "is_sealed": str(subject) in held}
        yield Labelled(record(f"{subject} {label}", time_s, xyz_g), truth, str(site))


def step_times_s(folder: str) -> dict[str, Floats]:
    steps = pd.read_parquet(LABELLED / folder / "step_times.parquet")
    by_name = steps.groupby("recording", observed=True)["time_s"]
    return {str(name): times.to_numpy(np.float64) for name, times in by_name}


def manifest(folder: str) -> pd.DataFrame:
    """A training manifest whose `file` holds the records themselves."""
    return pd.DataFrame(
        [{**one.truth, "file": one.raw, "sensor": one.sensor} for one in recordings(folder)]
    )
