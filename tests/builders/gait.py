"""Simulated walking with a known number of steps."""

import numpy as np
from scipy.spatial.transform import Rotation


def walk(seconds, rate_hz, cadence_hz=1.8, bounce_g=0.25, swing_g=0.3, seed=0):
    """Bounces along z at every step, and swings along x, and a little along z, at every stride."""
    stride = np.pi * cadence_hz * np.arange(round(seconds * rate_hz)) / rate_hz
    up = 1 + bounce_g * (np.sin(2 * stride) + 0.3 * np.sin(4 * stride + 1))
    xyz = [swing_g * np.sin(stride), 0.05 * np.cos(stride), up + swing_g / 3 * np.cos(stride)]
    return np.column_stack(xyz) + np.random.default_rng(seed).normal(0, 0.01, (len(stride), 3))


def rest(seconds, rate_hz, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.01, (round(seconds * rate_hz), 3))
    return np.array([0, 0, 1]) + noise


def turned(xyz_g, seed):
    return Rotation.random(random_state=seed).apply(xyz_g)
