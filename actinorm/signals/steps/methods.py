"""Each counter as a function from a window of the stream to the times of its steps."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.notices import Notice
from actinorm.learning.network import Network
from actinorm.signals.resampling.even_grid import evenly, unbroken_runs
from actinorm.signals.resampling.windows_at_30_hz import Tally, resample_by_time
from actinorm.signals.steps import verisense
from actinorm.signals.windows import Window

METHODS = ("gait", "verisense", "peaks", "accel-fft", "gyro-fft", "esprit")
# The thesis's counters take a whole walk at once. A longer recording is cut into walks this long.
WALK_S = 600
_STILL_G = 0.02
# The thesis leaves these unstated. They are the medians in banglejs_wrist and in oxford_phone.
_STEPS_PER_BLOCK_AT_WRIST, _STEPS_PER_BLOCK_ELSEWHERE = 1.0, 1.75


@dataclass(frozen=True)
class BlockOfSteps:
    """A window's own steps, in seconds from the recording's start, and which seconds it has."""

    times_s: Floats
    recorded: Flags
    moving: Flags
    warnings: list[Notice] = field(default_factory=list)
    # For a method that can tell which peaks are steps only once it has them all.
    peaks: verisense.Peaks | None = None


Method = Callable[[Window], BlockOfSteps]


def by_gait(network: Network, window: Window) -> BlockOfSteps:
    from actinorm.signals.steps import gait
    from actinorm.signals.steps.candidates import RATE_HZ, at_gait_rate

    if not window.chunks:
        nothing = np.zeros(window.stop_s - window.first_s, bool)
        return BlockOfSteps(np.empty(0), nothing, nothing)
    signals = at_gait_rate(resample_by_time(window, Tally()))
    seconds = signals[3].reshape(-1, RATE_HZ)[window.block_seconds]
    times_s = window.from_s + gait.step_times_s(signals, network)
    return BlockOfSteps(
        _in_block(window, times_s),
        ~np.isnan(seconds[:, RATE_HZ // 3]),
        seconds.std(axis=1) > _STILL_G,
    )


def by_verisense(three_decimals: bool, window: Window) -> BlockOfSteps:
    lengths_g = verisense.magnitudes_at_15_hz(window, three_decimals)
    block = window.block_rows(verisense.RATE_HZ)
    seconds_g = lengths_g[block].reshape(-1, verisense.RATE_HZ)
    return BlockOfSteps(
        np.empty(0),
        np.count_nonzero(seconds_g >= 0, axis=1) > 0,
        seconds_g.std(axis=1) > _STILL_G,
        peaks=verisense.find_peaks(lengths_g, block, window.first_s * verisense.RATE_HZ),
    )


def by_rega(method: str, site: str | None, window: Window) -> BlockOfSteps:
    found = [np.empty(0)]
    warnings: list[Notice] = []
    recorded, moving = np.zeros((2, window.to_s - window.from_s), bool)
    for time_s, rows in unbroken_runs(window, gyroscope=method == "gyro-fft"):
        second = (time_s - window.from_s).astype(np.intp).clip(0, len(recorded) - 1)
        length_g = np.linalg.norm(rows[:, :3], axis=1)
        samples, sums, squares = (np.bincount(second, length_g**n, len(recorded)) for n in range(3))
        recorded |= samples > 0
        moving |= squares * samples - sums**2 > (_STILL_G * samples) ** 2
        first, even = evenly(time_s, rows, window.rate_hz)
        if len(even) >= window.rate_hz:
            cycles_s, steps_per_cycle = _cycles(method, site, even, window.rate_hz, warnings)
            found.append(first / window.rate_hz + _as_steps(cycles_s, steps_per_cycle))
    return BlockOfSteps(
        _in_block(window, np.concatenate(found)),
        recorded[window.block_seconds],
        moving[window.block_seconds],
        warnings,
    )


def _cycles(
    method: str, site: str | None, rows: Floats, rate_hz: float, warnings: list[Notice]
) -> tuple[Floats, float]:
    """The times of cycles, and how many steps each is: a leg, or a swinging limb, shows strides."""
    from actinorm.signals.steps import rega

    per_cycle = 2 if site == "ankle" else 1
    if method == "peaks":
        return rega.peaks(rows, rate_hz), per_cycle
    if method == "accel-fft":
        per_block = _STEPS_PER_BLOCK_AT_WRIST if site == "wrist" else _STEPS_PER_BLOCK_ELSEWHERE
        return rega.accelerometer_fft(rows, rate_hz), per_block
    if method == "gyro-fft":
        return rega.gyroscope_fft(rows[:, 3:], rate_hz), 2
    wave_g = rows[:, 2] if site == "ankle" else np.linalg.norm(rows, axis=1)
    cycles_s = rega.esprit(wave_g, rate_hz)
    slowest_hz, fastest_hz = rega.GAIT_BAND_HZ
    if len(rows) < rega.SHORTEST_ESPRIT_S * rate_hz:
        warnings.append(Notice("steps-esprit-too-short", shortest_s=rega.SHORTEST_ESPRIT_S))
    elif len(cycles_s) and not slowest_hz <= len(cycles_s) * rate_hz / len(rows) <= fastest_hz:
        warnings.append(
            Notice("steps-esprit-outside-band", slowest_hz=slowest_hz, fastest_hz=fastest_hz)
        )
    return cycles_s, per_cycle


def _as_steps(cycles_s: Floats, steps_per_cycle: float) -> Floats:
    """A cycle's further steps follow it, and share the time until the next, up to 1.5 s."""
    at = np.arange(round(len(cycles_s) * steps_per_cycle)) / steps_per_cycle
    lasts_s = np.minimum(np.diff(cycles_s, append=cycles_s[-1:] + 1e-3), 1.5)
    cycle = at.astype(np.intp)
    return np.asarray(cycles_s[cycle] + (at - cycle) * lasts_s[cycle])


def _in_block(window: Window, times_s: Floats) -> Floats:
    return times_s[(times_s >= window.first_s) & (times_s < window.stop_s)]
