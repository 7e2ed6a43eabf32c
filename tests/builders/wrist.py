"""A simulated wrist with known sleep, walks and calibration error, as raw samples."""

import numpy as np

START = "2024-03-04T12:00:00"
# What a sensor reads is `true / SCALE - OFFSET_G`, so these undo its error.
SCALE, OFFSET_G = np.array([1.02, 0.985, 1.01]), np.array([0.02, -0.03, 0.015])
WALK_G = 0.6
# Hours from noon: 23:00 to 07:00, 00:00 to 07:00, 22:00 to 07:00, and so on.
NIGHTS_H = ((11, 19), (12, 19), (10, 19), (12, 20), (10, 18))


def wrist_day(rate_hz, seed=0, asleep_h=(11, 19), walk_h=(3, 3.5), off_h=None):
    """24 h in true g. Hours count from the start, so from noon the sleep is 23:00 to 07:00.

    Awake, the arm takes a new direction every 20 s. Asleep, it turns every 20 min, with a twitch.
    A walk swings the magnitude by WALK_G twice a second, and so has an ENMO of WALK_G / pi.
    """
    random = np.random.default_rng(seed)
    hour = np.arange(4_320) / 180

    def during(hours):
        return (hour >= hours[0]) & (hour < hours[1]) if hours else hour < 0

    # z swaps between high and low, so that every turn changes the angle by more than 5 degrees.
    turns = np.cumsum(np.where(during(asleep_h), np.arange(4_320) % 60 == 0, ~during(off_h)))
    heading = random.uniform(0, 2 * np.pi, turns.max() + 1)[turns]
    height = np.where(turns % 2, 1, -1) * random.uniform(0.2, 0.9, turns.max() + 1)[turns]
    level = np.sqrt(1 - height**2)
    directions = np.column_stack([level * np.cos(heading), level * np.sin(heading), height])
    sway_g = np.select([during(walk_h), during(asleep_h) | during(off_h)], [WALK_G, 0], 0.06)
    # Awake, the arm also tilts from one 5 s epoch to the next.
    tilt = np.repeat(np.outer(sway_g == 0.06, [0, 0.04, 0, -0.04]), 5 * rate_hz, axis=1)
    cycle = np.sin(2 * np.pi * 2 * (np.arange(20 * rate_hz) + 0.5) / rate_hz)
    xyz_g = np.repeat(directions[:, np.newaxis], 20 * rate_hz, axis=1)
    xyz_g[..., 2] += tilt
    xyz_g *= ((1 + np.outer(sway_g, cycle)) / np.linalg.norm(xyz_g, axis=2))[..., np.newaxis]
    noise_g = random.normal(0, 0.002, (20 * rate_hz * 7, 3))
    return xyz_g.reshape(-1, 3) + np.resize(noise_g, (86_400 * rate_hz, 3))


def as_read(true_g):
    return true_g / SCALE - OFFSET_G
