"""Our own counter: follow the cadence through each walking bout, and count its cycles."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats, Singles
from actinorm.core.kernels import kernel
from actinorm.core.runs import runs
from actinorm.io.stored.bundle import Kind, open_bundle
from actinorm.learning.network import Network
from actinorm.signals.steps.candidates import (
    FASTEST_HZ,
    RATE_HZ,
    SLOWEST_HZ,
    Candidates,
    find_candidates,
)
from actinorm.signals.steps.frames import filtered

NETWORK_FILE = Path(__file__).resolve().with_name("gait.network")
NETWORK_KIND = Kind(format="actinorm-gait", version=1, header="gait.json", noun="gait network")
FEWEST_STEPS = 4

# The cadences that a path may take lie 3% apart.
_SPACING = 0.03
_GRID_HZ = np.exp(np.arange(np.log(SLOWEST_HZ), np.log(FASTEST_HZ) + _SPACING, _SPACING))
_NOT_WALKING = len(_GRID_HZ)
# All in log odds. No one second decides much, and starting or stopping has a price.
_SUREST = 3.0
_TO_SWITCH = 3.0
# For each squared place on the grid: of a change of pace, and of lying off a candidate.
_TO_SHIFT, _TO_MISS = 0.08, 0.15
_FURTHEST_SHIFT = 6
# The benefit of the doubt, in full once this many seconds of plain walking lie nearby.
_BENEFIT, _PLAIN_S = 3.0, 5
_NEARBY = np.bartlett(61)
_POINTS_PER_STEP = 8
_REACH_S = 0.75
# A cycle at a bout's end must reach this share of its neighbours' size.
_FAINTEST = 0.5


@cache
def shipped_network() -> Network:
    with open_bundle(NETWORK_FILE, NETWORK_KIND) as bundle:
        return Network.from_arrays(bundle.arrays("network"), "tanh")


def step_times_s(signals: Singles, network: Network) -> Floats:
    """When each step falls, in signals from `at_gait_rate`."""
    candidates = find_candidates(signals)
    odds = network.predict(candidates.features)[:, 0]
    cadence_hz = follow(candidates, odds, signals.shape[1] // RATE_HZ + 1)
    return count_cycles(signals[3], cadence_hz)


def follow(candidates: Candidates, odds: Floats, seconds: int) -> Floats:
    """Each second's steps per second; NaN when not walking.

    Somebody who has just plainly walked is on their feet, so weaker evidence counts near a bout.
    """
    plain = ~np.isnan(cadence_hz := _along_path(candidates, odds, seconds))
    if not plain.any():
        return cadence_hz
    nearness = np.convolve(plain, _NEARBY)[len(_NEARBY) // 2 :][candidates.second]
    benefit = _BENEFIT * np.minimum(nearness / _PLAIN_S, 1)
    return _along_path(candidates, odds + benefit, seconds)


def _along_path(candidates: Candidates, odds: Floats, seconds: int) -> Floats:
    """The cadence along the likeliest path (Viterbi 1967)."""
    places = np.log(candidates.frequency_hz.astype(np.float64) / SLOWEST_HZ) / _SPACING
    odds = np.minimum(odds, _SUREST)
    path = _likeliest_path(np.ascontiguousarray(candidates.second), places, odds, seconds)
    cadence_hz = np.append(_GRID_HZ, np.nan)[path]
    on_path = (np.abs(places - path[candidates.second]) < 2) & (odds > -_SUREST)
    on_path &= path[candidates.second] != _NOT_WALKING
    cadence_hz[candidates.second[on_path]] = candidates.frequency_hz[on_path]
    return cadence_hz


@kernel
def _likeliest_path(
    second: NDArray[np.intp], places: Floats, odds: Floats, seconds: int
) -> NDArray[np.int8]:
    """Each second's totals are kept, and the way back is found again from them.

    That leaves only maxima to the way forward, which the processor takes several at a time.
    """
    reach, walking = _FURTHEST_SHIFT, _NOT_WALKING
    # Row `now` has the totals before that second. Its margins spare the loops any check.
    totals = np.full((seconds + 1, walking + 2 * reach), -np.inf)
    resting = np.zeros(seconds + 1)
    totals[0, reach:-reach] = -_TO_SWITCH
    support, first = np.empty(walking), 0
    for now in range(seconds):
        before, after = totals[now], totals[now + 1, reach:]
        top = -np.inf
        for state in range(walking):
            top = max(top, before[state + reach])
        resting[now + 1] = max(resting[now], top - _TO_SWITCH)
        # A frame without candidates is still or missing, and ends any bout.
        if first == len(second) or second[first] != now:
            continue
        support[:] = -_SUREST
        while first < len(second) and second[first] == now:
            for state in range(walking):
                near = odds[first] - _TO_MISS * (places[first] - state) ** 2
                support[state] = near if near > support[state] else support[state]
            first += 1
        for state in range(walking):
            best = resting[now] - _TO_SWITCH
            for shift in range(2 * _FURTHEST_SHIFT + 1):
                total = before[state + shift] - _TO_SHIFT * (shift - _FURTHEST_SHIFT) ** 2
                best = total if total > best else best
            after[state] = best + support[state]
    path, state = np.empty(seconds, np.int8), walking
    for now in range(seconds, -1, -1):
        # `state` is that of the second `now`; this finds the state of the second before.
        before, best = totals[now, reach:], resting[now] - _TO_SWITCH * (state != walking)
        lowest = 0 if state == walking else max(0, state - reach)
        origin = walking
        for other in range(
            lowest, walking if state == walking else min(walking, state + reach + 1)
        ):
            cost = _TO_SWITCH if state == walking else _TO_SHIFT * (other - state) ** 2
            if before[other] - cost > best:
                best, origin = before[other] - cost, other
        if now:
            path[now - 1] = state = origin
    return path


def count_cycles(length_g: Singles, cadence_hz: Floats) -> Floats:
    starts, stops = runs(~np.isnan(cadence_hz))
    # A frame is judged by its middle, so a bout may reach further, though not into its neighbour.
    between_s = (stops[:-1] - 1 + starts[1:]) / 2
    from_s = np.maximum(starts - _REACH_S, np.append(0, between_s))
    to_s = np.minimum(stops - 1 + _REACH_S, np.append(between_s, len(length_g) / RATE_HZ))
    found = [np.empty(0)]
    for start, stop, first_s, last_s in zip(starts, stops, from_s, to_s, strict=False):
        time_s, size_g = _cycles(length_g, cadence_hz[start:stop], start)
        inside = (time_s >= first_s) & (time_s < last_s)
        kept = _firm(size_g[inside])
        if kept.sum() >= FEWEST_STEPS:
            found.append(time_s[inside][kept])
    return np.concatenate(found)


def _cycles(length_g: Singles, cadence_hz: Floats, start_s: int) -> tuple[Floats, Floats]:
    """The times and sizes of the crests of the length's component at the cadence.

    Time is first stretched so that all steps take equally long. A Hann window of two strides then
    has its nulls at the stride's frequency and at all its other harmonics.
    """
    first = max(0, (start_s - 4) * RATE_HZ)
    part_g = length_g[first : (start_s + len(cadence_hz) + 4) * RATE_HZ]
    time_s = (first + np.arange(len(part_g))) / RATE_HZ
    turns = np.cumsum(np.interp(time_s, start_s + np.arange(len(cadence_hz)), cadence_hz)) / RATE_HZ
    even = np.arange(turns[0], turns[-1], 1 / _POINTS_PER_STEP)
    stretched_g = np.interp(even, turns, part_g)
    missing = np.isnan(stretched_g)
    centred_g = np.where(missing, 0, stretched_g - np.nanmean(part_g))
    # The points are eighths of a cycle apart, so the wave to compare with repeats.
    angles = -2 * np.pi * even[:_POINTS_PER_STEP]
    in_phase, across = (
        _smoothed(centred_g * np.tile(wave, len(even) // len(wave) + 1)[: len(even)], 4)
        for wave in (np.cos(angles), np.sin(angles))
    )
    lead = np.arctan2(across, in_phase) / (2 * np.pi)
    lead[1:] -= np.cumsum(np.rint(np.diff(lead)))
    phase = np.maximum.accumulate(even + lead)
    crests = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, even)
    # One stride's power tells more sharply than two strides' phase whether a step is there.
    swing_g = np.where(missing, 0, np.abs(np.gradient(stretched_g)))
    size_g = np.interp(crests, even, _smoothed(np.nan_to_num(swing_g), 1.5))
    return np.asarray(np.interp(crests, turns, time_s)), np.asarray(size_g, np.float64)


def _smoothed(values: Floats, steps: float) -> Floats:
    window = np.hanning(round(steps * _POINTS_PER_STEP) + 1)
    margin = np.zeros(len(window) // 2)
    return filtered(np.concatenate([margin, values, margin]), window / window.sum())


def _firm(size_g: Floats) -> Flags:
    """Without the faint cycles at a bout's ends, and the fainter ones of a pause within it."""
    if not len(size_g):
        return np.zeros(0, bool)
    firm = size_g > 0.15 * np.median(size_g)
    for end in (slice(None), slice(None, None, -1)):
        nearby = size_g[end][:12]
        firm[end][: np.argmax(nearby >= _FAINTEST * np.median(nearby))] = False
    return firm
