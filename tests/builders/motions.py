"""Simulated people doing things that a few features tell apart, and their manifests."""

import numpy as np
import pandas as pd

import actinorm as an
from training.labelled import record

# Each one's frequency, the axis that it moves along, and its size in g.
ACTIVITIES = {"sitting": (0.3, 0, 0.01), "walking": (1.7, 1, 0.3), "jogging": (2.6, 1, 0.9)}
# Each one's seconds per repetition, and the axis that it turns about.
EXERCISES = {"lift": (2.0, 1), "twist": (1.6, 2)}


def doing(activity, seconds, seed=0, rate_hz=20):
    """Rows of acceleration and rate of turn."""
    random = np.random.default_rng(seed)
    hertz, axis, size_g = ACTIVITIES[activity]
    phase = 2 * np.pi * hertz * np.arange(round(seconds * rate_hz)) / rate_hz
    rows = random.normal(0, [0.01] * 3 + [1] * 3, (len(phase), 6)) + np.array(
        [0, -0.9, 0.4, 0, 0, 0]
    )
    rows[:, axis] += size_g * random.uniform(0.9, 1.1) * np.sin(phase)
    rows[:, 3] += 150 * size_g * np.cos(phase / 2)
    return rows


def raw(rows, rate_hz=20, gyroscope=True):
    time_s = np.arange(len(rows)) / rate_hz
    return record("simulated", time_s, rows[:, :3], rows[:, 3:] if gyroscope else None)


def activity_manifest(people=3, seconds=30, **options):
    rows = [
        (raw(doing(name, seconds, 10 * person + number), **options), f"p{person}", name)
        for person in range(people)
        for number, name in enumerate(ACTIVITIES)
    ]
    return pd.DataFrame(rows, columns=["file", "subject", "label"])


def counts(*levels, epochs=90, **options):
    """2 s counts that hold each level in turn: a number for axis1, or a pair with axis2."""
    rows = [[*np.atleast_1d(level), 0, 0][:3] for level in levels]
    return an.Counts.from_array(np.repeat(rows, epochs, axis=0), epoch_s=2, **options)


def exercising(exercise, repetitions, correct=True, seed=0, rest_s=2):
    """A limb at 50 Hz that turns away and back: through 60 degrees, or 30 if done wrongly."""
    random = np.random.default_rng(seed)
    period_s, axis = EXERCISES[exercise]
    reach = np.radians(60 if correct else 30) * random.uniform(0.95, 1.05)
    cycles = np.arange(round(repetitions * period_s * 50)) / (period_s * 50)
    angle = np.pad(reach * (1 - np.cos(2 * np.pi * cycles)) / 2, round(rest_s * 50))
    rows = random.normal(0, [0.01] * 3 + [1] * 3, (len(angle), 6))
    rows[:, 0] += np.cos(angle)
    rows[:, 3 - axis] += np.sin(angle) * (1 if axis == 1 else -1)
    rows[:, 3 + axis] += np.degrees(np.gradient(angle)) * 50
    return rows


def exercise_manifest(people=3, sensors=("left thigh",)):
    rows = []
    for person in range(people):
        for name in EXERCISES:
            for quality in ("correct", "incorrect"):
                for sensor in sensors:
                    samples = exercising(name, 10, quality == "correct", len(rows))
                    rows.append((raw(samples, 50), f"p{person}", name, quality, sensor))
    return pd.DataFrame(rows, columns=["file", "subject", "label", "quality", "sensor"])


def save(recording, path):
    names = {name: f"{name} (deg/s)" for name in ("gx", "gy", "gz")}
    recording.to_frame().round(4).rename(columns=names).to_csv(path, index=False)
    return path


def save_manifest(manifest, folder):
    files = [save(one, folder / f"r{n}.csv").name for n, one in enumerate(manifest["file"])]
    manifest.assign(file=files).to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"


def overall(evaluation, trial):
    table = evaluation.table
    rows = table[(table["trial"] == trial) & table["class"].isna() & table["person"].isna()]
    return dict(zip(rows["metric"], rows["value"], strict=True))
