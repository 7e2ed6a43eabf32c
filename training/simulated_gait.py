"""Simulated movement at 30 Hz, for what the real recordings lack: the hip, and vehicles."""

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from actinorm.core.arrays import Floats

RATE_HZ = 30
_SAMPLES = 16 * RATE_HZ


def _wander(random: np.random.Generator, band_hz: list[float], columns: int = 1) -> Floats:
    """Noise in a band, with a standard deviation of 1."""
    sections = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ, output="sos")
    noise = signal.sosfilt(sections, random.normal(size=(2 * _SAMPLES, columns)), axis=0)
    return np.asarray(noise[_SAMPLES:] / noise[_SAMPLES:].std(axis=0))


def _between(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _sensed(random: np.random.Generator, forward_side_up_g: Floats) -> Floats:
    noise_g = random.normal(0, _between(random, 0.002, 0.05), forward_side_up_g.shape)
    return np.asarray(forward_side_up_g + np.array([0, 0, 1]) + noise_g)


def walk(random: np.random.Generator) -> tuple[Floats, Floats]:
    """Samples, and the steps per second at each. The body bounces at every step; at every stride it
    sways, and the limb that carries the sensor may swing and be jolted."""
    usual_hz = random.choice([random.uniform(0.95, 3.5), random.uniform(1.3, 2.2)])
    cadence_hz = usual_hz * (1 + random.uniform(0, 0.04) * _wander(random, [0.03, 0.3])[:, 0])
    stride = np.pi * np.cumsum(cadence_hz) / RATE_HZ
    bounce_g = min(1.2, _between(random, 0.4, 2.5) * 0.22 * (usual_hz / 1.8) ** 1.5)

    def wave(harmonic: int, most: float, chance: float = 0.6) -> Floats:
        size = random.uniform(0, most) * (random.random() < chance)
        return np.asarray(size * np.sin(harmonic * stride + random.uniform(0, 2 * np.pi)))

    up = np.sin(2 * stride) + wave(4, 0.6) + wave(6, 0.25) + wave(1, 0.5) + wave(3, 0.4)
    # The stride may outweigh the step, unless that would look just like a slower walk.
    up += wave(1, 2.5, 0.25 * (usual_hz > 1.4 and (usual_hz < 2.3 or bounce_g > 0.4)))
    forward = wave(2, 0.9) + wave(4, 0.3) + wave(1, 2.5, 0.4)
    side = wave(1, 1.0) + wave(3, 0.3)
    moving_g = bounce_g * np.column_stack([forward, side, up])
    moving_g += bounce_g * random.uniform(0, 0.2) * _wander(random, [0.2, 5], 3)
    angle = wave(1, 0.5 * min(1, usual_hz / 1.8), 0.4)
    arm_m = random.uniform(0.1, 0.6)
    turning = np.gradient(angle) * RATE_HZ
    swung_g = Rotation.from_rotvec(np.outer(angle, [0, 1, 0])).apply(_sensed(random, moving_g))
    swung_g[:, 0] -= arm_m * np.gradient(turning) * RATE_HZ / 9.81
    swung_g[:, 2] += arm_m * turning**2 / 9.81
    return swung_g, cadence_hz


def jumps(random: np.random.Generator) -> Floats:
    """Jumping on the spot: free fall, then a push, at a rate that is slow for running."""
    rate_hz = random.uniform(1.2, 2.35) * (1 + 0.04 * _wander(random, [0.05, 0.5])[:, 0])
    phase, contact = np.cumsum(rate_hz) / RATE_HZ % 1, random.uniform(0.4, 0.75)
    push_g = np.where(phase < contact, np.sin(np.pi * phase / contact), 0) ** random.uniform(1, 2)
    falling = random.uniform(0.7, 1)
    up_g = falling * (push_g / push_g.mean() - 1) * (1 + 0.1 * _wander(random, [0.1, 1])[:, 0])
    moving_g = np.outer(up_g, [*random.normal(0, 0.15, 2), 1])
    return _sensed(random, moving_g + random.uniform(0.03, 0.25) * _wander(random, [0.5, 8], 3))


def ride(random: np.random.Generator) -> Floats:
    band_hz = [_between(random, 0.1, 1.2), _between(random, 3, 12)]
    sizes_g = _between(random, 0.02, 0.25) * random.uniform(0.2, 1, 3)
    return _sensed(random, sizes_g * _wander(random, band_hz, 3))


def no_walk(random: np.random.Generator) -> Floats:
    """A bumpy ride; or something periodic that is too slow, too fast or too faint for gait."""
    kind = random.integers(5)
    if kind < 2:
        return ride(random)
    band, size_g = (((0.1, 0.6), (0.03, 0.6)), ((4.3, 12), (0.03, 1)), ((0.8, 4), (0.005, 0.03)))[
        kind - 2
    ]
    phase = 2 * np.pi * random.uniform(*band) * np.arange(_SAMPLES) / RATE_HZ
    direction = Rotation.random(random_state=random).apply([0, 0, 1])
    return _sensed(random, _between(random, *size_g) * np.outer(np.sin(phase), direction))
