"""Trains the network that says whether a frequency is the rate of steps.

    python -m training.gait

It learns from oxford_phone, banglejs_wrist, WISDM, the unsealed days of pebble_wrist and
simulation, and not from clemson_excerpt. Only oxford_phone times its steps. The cadence of the
other walks is model-labelled: it is the tallest peak of the whole recording's spectrum within a
band. The band lies around the walker's own count, or else is the usual band of the activity.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from actinorm.core.arrays import Flags, Floats, Singles
from actinorm.core.records import Acceleration
from actinorm.io.stored.bundle import write_bundle
from actinorm.learning.network import Network
from actinorm.learning.train_classifier import train_classifier
from actinorm.signals.resampling.windows_at_30_hz import resample_block
from actinorm.signals.steps.candidates import at_gait_rate, find_candidates
from actinorm.signals.steps.gait import NETWORK_FILE, NETWORK_KIND
from actinorm.signals.windows import Cutter
from training import labelled, simulated_gait

RATE_HZ = 30
GAIT_BANDS_HZ = {"walking": (1.4, 2.3), "stairs": (1.3, 2.3), "jogging": (2.15, 3.3)}
# The last three are done standing, and include a few steps. Kicking includes too many.
WITHOUT_STEPS = (
    "typing", "writing", "soup", "chips", "pasta", "sandwich", "drinking", "teeth", "clapping",
    "sitting", "standing", "catch", "dribbling", "folding",
)  # fmt: skip

MOST_LIKE_STEPS = ("clapping", "drive")


@dataclass(frozen=True)
class Take:
    """Samples at 30 Hz. The cadence at each is 0 for no steps, and NaN where it is not known."""

    person: str
    xyz_g: Floats
    cadence_hz: Floats
    copies: int = 1


@dataclass(frozen=True)
class Examples:
    subject: str
    features: Singles
    is_cadence: Floats


def takes() -> list[Take]:
    found = []
    steps_s = labelled.step_times_s(labelled.OXFORD)
    for one in labelled.recordings(labelled.OXFORD):
        xyz_g = _at_30_hz(one.raw)
        cadence_hz = _timed_cadence(steps_s[one.truth["recording"]], len(xyz_g))
        found.append(Take(one.truth["subject"], xyz_g, cadence_hz, 4))
    for folder in (labelled.BANGLE, labelled.WISDM):
        for one in labelled.recordings(folder):
            label, kind = one.truth["label"], one.truth.get("truth_kind")
            xyz_g = _at_30_hz(one.raw)
            if kind == "declared_zero" or label in WITHOUT_STEPS:
                copies = 4 if label in MOST_LIKE_STEPS else 1
                found.append(Take(one.truth["subject"], xyz_g, np.zeros(len(xyz_g)), copies))
            elif kind == "protocol_count":
                found.append(_counted_walk(one))
            elif label in GAIT_BANDS_HZ:
                cadence_hz = _spectral_cadence(xyz_g, GAIT_BANDS_HZ[label])
                found.append(Take(one.truth["subject"], xyz_g, cadence_hz, 2))
    for one in labelled.pebble():
        if one.truth["is_sealed"] or not one.truth["scored"]:
            continue
        if one.truth["steps"]:
            found.append(_counted_walk(one))
        elif len(xyz_g := _at_30_hz(one.raw)) > 30 * RATE_HZ:
            found.append(Take(one.truth["subject"], xyz_g, np.zeros(len(xyz_g)), 3))
    return found


def _counted_walk(one: labelled.Labelled) -> Take:
    xyz_g = _at_30_hz(one.raw)
    counted_hz = one.truth["steps"] * RATE_HZ / _is_moving(xyz_g).sum()
    # A peak under 1.2 Hz may be the stride of a quicker walk with pauses.
    cadence_hz = _spectral_cadence(xyz_g, (max(0.85 * counted_hz, 1.2), 1.2 * counted_hz))
    return Take(one.truth["subject"], xyz_g, cadence_hz, 4)


def _at_30_hz(raw: Acceleration) -> Floats:
    windows = Cutter("", raw.rate_hz).windows(raw.stream())
    seconds = [resample_block(one)[0].reshape(-1, RATE_HZ, 3)[one.block_seconds] for one in windows]
    xyz_g = np.concatenate(seconds).reshape(-1, 3)
    return np.asarray(xyz_g[~np.isnan(xyz_g[:, 0])])


def _timed_cadence(steps_s: Floats, samples: int) -> Floats:
    # Over a stride, since the two foot switches close at different points of a step.
    cadence_hz = ndimage.median_filter(2 / (steps_s[2:] - steps_s[:-2]), 11, mode="nearest")
    return np.interp(np.arange(samples) / RATE_HZ, steps_s[1:-1], cadence_hz, np.nan, np.nan)


def _is_moving(xyz_g: Floats) -> Flags:
    length_g = np.linalg.norm(xyz_g, axis=1)
    swing_g = ndimage.uniform_filter1d(np.abs(length_g - length_g.mean()), 2 * RATE_HZ)
    return np.asarray(swing_g > max(0.04, 0.5 * np.median(swing_g)))


def _spectral_cadence(xyz_g: Floats, band_hz: tuple[float, float]) -> Floats:
    length_g = np.linalg.norm(xyz_g, axis=1)
    hertz, power = signal.welch(length_g, RATE_HZ, nperseg=256, nfft=1024)
    peaks = signal.find_peaks(power)[0]
    peaks = peaks[(hertz[peaks] >= band_hz[0]) & (hertz[peaks] <= band_hz[1])]
    if not len(peaks):
        return np.full(len(xyz_g), np.nan)
    return np.where(_is_moving(xyz_g), hertz[peaks[np.argmax(power[peaks])]], np.nan)


def varied(take: Take, random: np.random.Generator) -> Take:
    """The same movement, slower and gentler or quicker and harder; at times from a slow sensor."""
    pace = random.uniform(0.6, 1.15) if 0 < np.nanmax(take.cadence_hz, initial=0) < 2.3 else 1.0
    pace *= random.uniform(0.92, 1.1)
    posture_g = ndimage.gaussian_filter1d(take.xyz_g, RATE_HZ, axis=0)
    size = pace ** random.uniform(1, 2.5) * random.uniform(0.7, 1.2)
    if take.cadence_hz.any() and pace > 0.8 and random.random() < 0.3:
        size *= random.uniform(0.35, 0.7)  # An arm that barely swings.
    xyz_g = posture_g + size * (take.xyz_g - posture_g)
    given = np.arange(len(xyz_g), dtype=np.float64)
    wanted = np.arange(0, len(xyz_g) - 3, pace)
    sampled = given if random.random() < 0.7 else np.arange(0, len(xyz_g), pace * RATE_HZ / 12.5)
    xyz_g = CubicSpline(sampled, CubicSpline(given, xyz_g)(sampled))(wanted)
    return Take(take.person, xyz_g, pace * take.cadence_hz[wanted.astype(int)])


def interrupted(walk: Take, rests: Sequence[Take], random: np.random.Generator) -> Take:
    """A walk cut into short bouts, between parts of somebody's movement without steps."""
    fade = RATE_HZ // 3
    ramp = np.linspace(0, 1, fade)[:, np.newaxis]
    xyz_g, cadence_hz = walk.xyz_g.copy(), walk.cadence_hz.copy()
    first = int(random.uniform(3, 12) * RATE_HZ)
    while (stop := first + int(random.uniform(2, 8) * RATE_HZ)) < len(xyz_g):
        rest = rests[random.integers(len(rests))].xyz_g
        pause_g = rest[random.integers(len(rest) - stop + first) :][: stop - first]
        posture_g = xyz_g[first:stop].mean(axis=0)
        tilt = Rotation.from_rotvec(random.normal(0, random.uniform(0, 0.5), 3))
        turn = Rotation.align_vectors([tilt.apply(posture_g)], [pause_g.mean(axis=0)])[0]
        share = np.vstack([ramp, np.ones((stop - first - 2 * fade, 1)), ramp[::-1]])
        length_g = np.linalg.norm([xyz_g[first:stop], pause_g], axis=2, keepdims=True)
        mixed_g = xyz_g[first:stop] * (1 - share) + turn.apply(pause_g) * share
        mixed_g /= np.linalg.norm(mixed_g, axis=1, keepdims=True)
        xyz_g[first:stop] = mixed_g * (length_g[0] * (1 - share) + length_g[1] * share)
        cadence_hz[first + fade // 2 : stop - fade // 2] = 0
        first = stop + int(random.uniform(2.5, 10) * RATE_HZ)
    return Take(walk.person, xyz_g, cadence_hz)


def examples_of(take: Take) -> Examples:
    found = find_candidates(at_gait_rate(take.xyz_g))
    truth_hz = take.cadence_hz[np.minimum(found.second * RATE_HZ, len(take.xyz_g) - 1)]
    off = np.abs(truth_hz / found.frequency_hz - 1)
    # In between, the walker may have changed pace.
    clear = (off < 0.13) | (off > 0.22)
    return Examples(take.person, found.features[clear], (off < 0.13)[clear].astype(np.float64))


def all_examples(real: Sequence[Take], seed: int = 0) -> Iterator[Examples]:
    """Each is made of one person's movement alone, so that people can be held out."""
    random = np.random.default_rng(seed)
    rests = [take for take in real if not take.cadence_hz.any()]
    for take in real:
        yield examples_of(take)
        same_person = [rest for rest in rests if rest.person == take.person]
        for _ in range(take.copies - 1):
            yield examples_of(varied(take, random))
        if take.cadence_hz.any():
            still = Take("", np.tile([0.0, 0, 1], (600, 1)), np.zeros(600))
            walk = varied(take, random) if random.random() < 0.5 else take
            yield examples_of(interrupted(walk, [*same_person, still], random))
    for _ in range(1_500):
        yield examples_of(Take("", *simulated_gait.walk(random)))
        xyz_g = simulated_gait.no_walk(random)
        yield examples_of(Take("", xyz_g, np.zeros(len(xyz_g))))


def train(examples: Sequence[Examples], seed: int = 0) -> Network:
    return train_classifier(
        np.concatenate([one.features for one in examples]),
        np.concatenate([one.is_cadence for one in examples]).astype(np.intp),
        hidden=(32, 12),
        activation="tanh",
        penalty=0.1,
        steps=20_000,
        seed=seed,
        batch_rows=1_024,
        learning_rate=0.003,
    )


if __name__ == "__main__":
    # Of three seeds, this one counted the fewest false steps.
    network = train(list(all_examples(takes())), seed=3)
    credit = {"credit": "See README.md beside this file."}
    write_bundle(NETWORK_FILE, NETWORK_KIND, credit, arrays={"network": network.to_arrays()})
