"""A simulated week at the wrist, to try actinorm on. Nobody wore anything to make it."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from actinorm.core import progress
from actinorm.core.arrays import Floats, Singles
from actinorm.core.limits import DAY_S
from actinorm.io.stored.write import atomic_file

FILE_NAME = "simulated_wrist_week.parquet"
PERSON = {"age": 45, "sex": "female", "site": "wrist"}
RATE_HZ, DAYS = 30, 7
_START = np.datetime64("2024-05-06T00:00", "us")
_STEP_HZ = 1.8
# The arm moves to a new posture at most this often.
_POSTURE_S = 5


def write_week(path: Path) -> None:
    """Raw samples in g, as Parquet. The person sleeps, sits, does chores and takes walks."""
    random = np.random.default_rng(1)
    schema = pa.schema({"time": pa.timestamp("us"), **dict.fromkeys("xyz", pa.float32())})
    within_day_us = np.arange(DAY_S * RATE_HZ) * 1_000_000 // RATE_HZ
    with (
        atomic_file(path) as file,
        pq.ParquetWriter(
            file, schema, use_dictionary=False, column_encoding={"time": "DELTA_BINARY_PACKED"}
        ) as writer,
    ):
        for day in range(DAYS):
            progress.report("Simulating a week", day / DAYS)
            times = _START + within_day_us + day * DAY_S * 1_000_000
            writer.write_table(pa.table([times, *_samples(random).T], schema=schema))
    progress.report("Simulating a week", 1)


def _day_plan(random: np.random.Generator) -> tuple[Floats, Floats]:
    """For each second, the size of the arm's own movement and of the bounce of walking, in g."""
    gesture_g, bounce_g = np.zeros((2, DAY_S))
    second, bedtime_s = (int(3_600 * min(random.normal(hour, 0.7), 23.9)) for hour in (7, 23))
    for turn_s in random.integers(0, DAY_S, 70):
        gesture_g[turn_s : turn_s + random.integers(2, 8)] = 0.1
    for waking_s in random.integers(3_600, 6 * 3_600, 5):
        gesture_g[waking_s : waking_s + random.integers(100, 900) : 40] = 0.12
    while second < bedtime_s:
        # Sitting, chores, and a few steps: the mean length, the share with gestures, their size.
        for mean_s, share, size_g in ((650, 0.27, 0.08), (330, 0.7, 0.19), (50, 1, 0.05)):
            bout = slice(second, min(second + int(random.exponential(mean_s)) + 10, bedtime_s))
            seconds = len(gesture_g[bout])
            moves = np.repeat(random.random(seconds // 3 + 1) < share, 3)[:seconds]
            gesture_g[bout] = moves * size_g * random.lognormal(0, 0.45)
            bounce_g[bout] = 0.28 * (share == 1)
            second = bout.stop
    for hour in (8.5, 18):
        first_s = int(3_600 * random.normal(hour, 0.3))
        walk = slice(first_s, first_s + random.integers(400, 1_300))
        gesture_g[walk], bounce_g[walk] = 0.1, random.uniform(0.3, 0.45)
    return gesture_g, bounce_g


def _samples(random: np.random.Generator) -> Singles:
    gesture_g, bounce_g = _day_plan(random)
    moves = gesture_g.reshape(-1, _POSTURE_S).max(axis=1) > 0
    # Postures drift, and a walking arm hangs down.
    steps = random.normal(0, 0.3, (len(moves) + 1, 2)) * np.append(0, moves)[:, np.newaxis]
    tilt, heading = np.sin(steps.cumsum(axis=0).T) * [[1], [2]]
    postures = np.column_stack(
        [np.cos(tilt) * np.sin(heading), -np.cos(tilt) * np.cos(heading), np.sin(tilt)]
    )
    postures[:-1][bounce_g[::_POSTURE_S] > 0] = 0, -1, 0
    postures = postures.astype(np.float32)[:, np.newaxis]
    along = np.linspace(0, 1, _POSTURE_S * RATE_HZ, endpoint=False, dtype=np.float32)[:, np.newaxis]
    xyz_g = (postures[:-1] + along * np.diff(postures, axis=0)).reshape(DAY_S, RATE_HZ, 3)
    xyz_g /= np.sqrt(np.einsum("srk,srk->sr", xyz_g, xyz_g))[..., np.newaxis]
    # Ten minutes of each pattern are repeated through the day.
    time_s = np.arange(600 * RATE_HZ) / RATE_HZ
    in_band = np.exp(-((np.fft.rfftfreq(len(time_s), 1 / RATE_HZ) - 1.2) ** 2) / 3)[:, np.newaxis]
    noise = random.normal(size=(len(time_s), 3))
    gestures = np.fft.irfft(np.fft.rfft(noise, axis=0) * in_band, axis=0)
    step, stride = (np.sin(2 * np.pi * hertz * time_s) for hertz in (_STEP_HZ, _STEP_HZ / 2))
    gait = np.column_stack([0.5 * stride, step, 0.2 * step])
    for size_g, pattern in (
        (gesture_g, gestures / gestures.std()),
        (bounce_g, gait),
        (np.full(DAY_S, 0.01), noise),
    ):
        repeated = np.resize(pattern.astype(np.float32), xyz_g.shape)
        xyz_g += size_g.astype(np.float32)[:, np.newaxis, np.newaxis] * repeated
    return np.asarray(np.rint(256 * xyz_g.reshape(-1, 3)) / 256, np.float32)
