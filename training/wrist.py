"""Trains the shipped wrist model on every labelled wrist whose licence allows it.

    python -m training.wrist

Each recording also appears altered, as from a slower person or a slower, coarser sensor. Simulated
stillness is added, since nobody slept or took the watch off; and simulated gait, for an arm that
does not swing as theirs did.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial.transform import Rotation

import actinorm as an
from actinorm.core.arrays import Floats
from actinorm.core.records import Acceleration
from actinorm.motion.activities import methods
from actinorm.motion.activities.fit import read_training_set
from actinorm.motion.activities.settings import RATE_HZ, Settings
from actinorm.motion.recognition.manifest import read_manifest
from actinorm.motion.recognition.model import TrainingSet
from actinorm.signals.resampling.even_grid import evenly
from training import labelled, simulated_gait

# Finer classes fail in free living, where most driving and desk work would pass for eating.
CLASSES = {
    "inactive": (
        "sitting", "standing", "typing", "writing", "soup", "chips", "pasta", "sandwich",
        "drinking", "lying_back", "lying_side", "lift_still", "drive", "train", "work", "static",
        "driving", "reading",
    ),
    "walking": (
        "walking", "stairs", "stairs_up", "stairs_down", "walking_outdoors", "treadmill_flat",
        "treadmill_uphill", "walk",
    ),
    "running": ("jogging", "running", "run"),
    "other_activity": (
        "teeth", "folding", "clapping", "kicking", "catch", "dribbling", "rowing", "jumping",
        "basketball", "washing", "PEN", "ABD", "FEL", "IR", "ER", "TRAP", "ROW", "EAH", "EFE",
        "cycling_recumbent", "cycling_upright",
    ),
}  # fmt: skip
COARSE = {label: name for name, labels in CLASSES.items() for label in labels}
CREDIT = (
    "WISDM (Weiss, Yoneda and Hayajneh 2019), Daily and Sports Activities (Barshan and Altun) and "
    "PHYTMO (García-de-Villa et al. 2022), CC BY 4.0; Pebble's tests, Apache-2.0; Bangle.js "
    "recordings, MIT; SPAR (Burns et al. 2018), BSD"
)
SETTINGS = {
    "gyroscope": False,
    "upright": True,
    # Few and shallow trees keep the file small, and the model quick.
    "trees": 40,
    "leaf_windows": 10,
    # Low enough for a bout of 10 s to stand.
    "switch_nats": 3.0,
}
_LONGEST_S, _PIECE_S = 3_600, 30


@dataclass(frozen=True)
class Take:
    """One recording of one class, at 20 Hz."""

    data_set: str
    person: str
    label: str
    xyz_g: Floats
    is_sealed: bool = False


def _take(data_set: str, one: labelled.Labelled, label: str, span_s=(0, _LONGEST_S)) -> Take:
    samples = one.raw.to_frame().iloc[:, :4].dropna().to_numpy()
    samples = samples[(span_s[0] <= samples[:, 0]) & (samples[:, 0] <= span_s[1])]
    xyz_g = evenly(samples[:, 0], samples[:, 1:], RATE_HZ)[1]
    person = f"{data_set} {one.truth['subject']}"
    return Take(data_set, person, COARSE[label], xyz_g, one.truth.get("is_sealed", False))


def _counted_walk(data_set: str, one: labelled.Labelled, label: str) -> Iterator[Take]:
    """Only a total is known, so the walk's extent is model-labelled: our counter's longest bout."""
    bouts = an.count_steps(one.raw).bouts
    if len(bouts) and (longest := bouts.loc[bouts["duration_s"].idxmax()])["duration_s"] > 10:
        first_s = longest["start"]
        yield _take(data_set, one, label, (first_s, first_s + longest["duration_s"]))


def takes() -> Iterator[Take]:
    for one in labelled.recordings(labelled.WISDM):
        yield _take("WISDM", one, one.truth["label"])
    for one in labelled.bilkent():
        # An arm on a stationary bicycle is still, and stillness must stay inactive.
        if one.truth["label"] in COARSE and "cycling" not in one.truth["label"]:
            yield _take("Bilkent", one, one.truth["label"])
    for one in labelled.pebble():
        if (label := one.truth["recording"].split("_")[0]) in ("walk", "run"):
            yield from _counted_walk("Pebble", one, label)
        elif label in COARSE:
            yield _take("Pebble", one, label)
    for one in labelled.recordings(labelled.BANGLE):
        if one.truth["truth_kind"] == "protocol_count":
            yield from _counted_walk("Bangle.js", one, "walk")
        elif one.truth["truth_kind"] == "declared_zero":
            yield _take("Bangle.js", one, one.truth["label"])
    for one in labelled.recordings(labelled.SPAR):
        yield _take("SPAR", one, one.truth["label"], (5, 30))
    for one in labelled.recordings(labelled.PHYTMO):
        if one.sensor == "right_forearm" and one.truth["label"] in COARSE:
            yield _take("PHYTMO", one, one.truth["label"], (10, 40))


def through_a_poor_sensor(xyz_g: Floats, random: np.random.Generator) -> Floats:
    """Turned any way, out of calibration and noisy. Some sensors are also coarse, and clip."""
    xyz_g = Rotation.random(random_state=random).apply(xyz_g)
    error = random.choice([0.01, 0.04])
    xyz_g = xyz_g * random.normal(1, error, 3) + random.normal(0, error, 3)
    xyz_g += random.normal(0, random.uniform(0, 0.012), xyz_g.shape)
    if random.random() < 0.35:
        step_g, range_g = random.choice([1 / 64, 1 / 32, 1 / 21]), random.choice([1.5, 2, 4])
        xyz_g = (np.rint(xyz_g / step_g) * step_g).clip(-range_g, range_g)
    return xyz_g


def held_still(moving_g: Floats, posture_g: Floats, random: np.random.Generator) -> Floats:
    """Gait with the hand on a rail or a pram: little swing, and a damped bounce that rattles."""
    down = posture_g / np.linalg.norm(posture_g, axis=1, keepdims=True)
    bounce_g = (moving_g * down).sum(axis=1, keepdims=True) * down
    held_g = random.uniform(0.15, 0.7) * bounce_g + random.uniform(0.05, 0.4) * (
        moving_g - bounce_g
    )
    held_g = Rotation.from_rotvec(random.normal(0, 0.3, 3)).apply(held_g)
    # A rail passes on the jolt of each step, in a direction of its own.
    jolts_g = Rotation.random(random_state=random).apply(
        np.diff(moving_g, 2, axis=0, prepend=moving_g[:2])
    )
    held_g += random.uniform(0, 1.2) * held_g.std() * jolts_g / jolts_g.std()
    return held_g + random.normal(0, random.uniform(0, 0.5) * held_g.std(), held_g.shape)


def altered(xyz_g: Floats, label: str, random: np.random.Generator) -> Acceleration:
    """The same movement at another pace and size, from a sensor of another rate."""
    paces = {"walking": (0.55, 1.12), "running": (0.88, 1.1)}.get(label, (0.85, 1.15))
    pace, posture_g = random.uniform(*paces), ndimage.gaussian_filter1d(xyz_g, RATE_HZ, axis=0)
    size = pace ** random.uniform(1, 2.5) * random.uniform(0.7, 1.2)
    moving_g, rate_hz = size * (xyz_g - posture_g), random.choice([12.5, 15, 25, 32])
    if label in ("walking", "running") and random.random() < 0.4:
        moving_g = held_still(moving_g, posture_g, random)
    xyz_g = posture_g + moving_g
    xyz_g = evenly(np.arange(len(xyz_g)) / RATE_HZ / pace, xyz_g, rate_hz)[1]
    return Acceleration.from_array(through_a_poor_sensor(xyz_g, random), rate_hz=rate_hz)


def simulated(random: np.random.Generator) -> Iterator[tuple[Acceleration, str]]:
    still_g = through_a_poor_sensor(np.tile([0.0, 0, 1], (8 * RATE_HZ, 1)), random)
    if random.random() < 0.15:  # A sensor that sleeps repeats its last sample.
        still_g = np.tile(still_g[0], (len(still_g), 1))
    yield Acceleration.from_array(still_g, rate_hz=RATE_HZ), "inactive"
    xyz_g, cadence_hz = simulated_gait.walk(random)
    raw = Acceleration.from_array(
        through_a_poor_sensor(xyz_g, random), rate_hz=simulated_gait.RATE_HZ
    )
    yield raw, "walking" if cadence_hz.mean() < 2.35 else "running"
    if random.random() < 0.4:
        xyz_g = through_a_poor_sensor(simulated_gait.ride(random), random)
        yield Acceleration.from_array(xyz_g, rate_hz=simulated_gait.RATE_HZ), "inactive"
    if random.random() < 0.2:
        xyz_g = through_a_poor_sensor(simulated_gait.jumps(random), random)
        yield Acceleration.from_array(xyz_g, rate_hz=simulated_gait.RATE_HZ), "other_activity"


def training_set(real: Sequence[Take]) -> TrainingSet[Settings]:
    random, rows = np.random.default_rng(0), []
    for take in real:
        # There are hours of the other classes, and half of each recording is enough.
        is_gait = take.label in ("walking", "running")
        own_g, other_g = (take.xyz_g, take.xyz_g) if is_gait else np.array_split(take.xyz_g, 2)
        rows.append((Acceleration.from_array(own_g, rate_hz=RATE_HZ), take.person, take.label))
        for _ in range({"walking": 3, "running": 4}.get(take.label, 1)):
            pieces = np.array_split(other_g, max(len(other_g) // RATE_HZ // _PIECE_S, 1))
            rows += [(altered(one, take.label, random), take.person, take.label) for one in pieces]
    rows += [(raw, "simulated", label) for _ in range(3_000) for raw, label in simulated(random)]
    manifest = read_manifest(pd.DataFrame(rows, columns=["file", "subject", "label"]))
    found = read_training_set(manifest, SETTINGS, None)
    people = len({take.person for take in real})
    return replace(
        found, training=replace(found.training, people=people, site="wrist", credit=CREDIT)
    )


if __name__ == "__main__":
    # Simulated jumps are mostly free fall, which looks like a recording without gravity.
    warnings.simplefilter("ignore", an.ActinormWarning)
    training_set(list(takes())).fit(methods.KIND, methods.train).save(methods.SHIPPED_FILE)
