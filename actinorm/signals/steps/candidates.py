"""For each second, a few frequencies that might be the rate of steps, and the evidence for each.

Only lengths and angles between accelerations are used, so turning the device changes nothing.
The shipped network was trained on these features: change one, and train it again.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from actinorm.core.arrays import Floats, Singles
from actinorm.learning.network import affine
from actinorm.signals.steps.frames import (
    FRAME,
    filtered,
    moving_seconds,
    power_spectra,
    read_between,
    tallest_peaks,
    tapered_frames,
)

RATE_HZ = 15
SLOWEST_HZ, FASTEST_HZ = 0.85, 3.9
PER_FRAME = 4

_BIN_HZ = RATE_HZ / (2 * FRAME)
_TAPER = np.sin(np.pi * (np.arange(FRAME) + 0.5) / FRAME).astype(np.float32)
# Scaled so that a sinusoid's peak is its squared amplitude.
_TAPER *= 2 / _TAPER.sum()
_STILL_G = 0.015
# Added to powers, so that no ratio depends on the noise or the resolution of a quiet sensor.
_FLOOR_G2 = 0.004**2
# Multiples of the candidate at which power is read: a stride's harmonics, and those that would
# show the candidate to be the third or fourth of them.
_MULTIPLES = np.array([1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3], np.float32)
_LAGS_IN_STEPS = np.array([1 / 2, 1, 3 / 2, 2], np.float32)
# The columns of a spectrum's summaries: so many lags, and then the power in three bands.
_LAGS = 5 * RATE_HZ + 2
_WHOLE, _SLOW, _FAST = range(_LAGS, _LAGS + 3)


@dataclass(frozen=True)
class Candidates:
    """A row for each: the second that its frame is centred on, its frequency, its features."""

    second: NDArray[np.intp]
    frequency_hz: Singles
    features: Singles


def at_gait_rate(xyz_g: Floats) -> Singles:
    """Rows of x, y, z and their length at 15 Hz, from columns at 30 Hz. Gaps stay NaN.

    Nothing over 5 Hz is kept, so a sensor at 12.5 Hz looks like a fast one.
    """
    offsets = np.arange(-8, 9)
    taps = np.sinc(offsets * 2 * 5.2 / 30) * np.kaiser(len(offsets), 4)
    axes = np.array(xyz_g.T, np.float32, order="C")
    signals = np.vstack([axes, np.sqrt((axes * axes).sum(axis=0))])
    missing = np.isnan(signals[3])
    if missing.any() and not missing.all():
        # The filter must not widen a gap, nor eat the recording's last steps.
        known = np.flatnonzero(~missing)
        signals = signals[:, known[np.searchsorted(known[:-1], np.arange(len(missing)))]]
    padded = np.pad(signals, ((0, 0), (8, 8)), "edge")
    taps = (taps / taps.sum()).astype(np.float32)
    slow = np.array([filtered(np.ascontiguousarray(one), taps)[::2] for one in padded])
    slow[:, missing[::2]] = np.nan
    return slow


def find_candidates(signals: Singles) -> Candidates:
    """From `at_gait_rate`. Still frames have none, nor have those that are mostly missing."""
    seconds = moving_seconds(signals[3], RATE_HZ, _STILL_G)
    padded = np.pad(signals, ((0, 0), (FRAME // 2, FRAME // 2)), constant_values=np.nan)
    frames, means, shapes = tapered_frames(padded, RATE_HZ * seconds, _TAPER)
    length, total, vertical, level = power_spectra(fft.rfft(frames), means)

    # At a swinging wrist the length may show only the stride, and twice that is then the step.
    stride_hz = _peaks_hz(total, SLOWEST_HZ / 2, FASTEST_HZ / 2, 1)
    own_hz = _peaks_hz(length, SLOWEST_HZ, FASTEST_HZ, PER_FRAME - 1)
    stride_hz[(np.abs(own_hz / (2 * stride_hz) - 1) < 0.07).any(axis=1)] = np.nan
    every_hz = np.hstack([own_hz, 2 * stride_hz])
    frame, which = np.array(np.nonzero(~np.isnan(every_hz)), order="C")
    frequency_hz = every_hz[frame, which]

    bins = frequency_hz[:, np.newaxis] * _MULTIPLES / _BIN_HZ
    lags = _LAGS_IN_STEPS * (2 * RATE_HZ) / frequency_hz[:, np.newaxis]
    own_bin = frequency_hz[:, np.newaxis] / _BIN_HZ
    of_length, of_total = (affine(one, *_summaries()) for one in (length, total))
    length_sum = of_length[:, _WHOLE, np.newaxis] / 2.5 + _FLOOR_G2
    level_sum = level.sum(axis=1, keepdims=True) / 2.5 + _FLOOR_G2
    own_power = read_between(length, frame, own_bin) + _FLOOR_G2
    features = [
        np.log(frequency_hz)[:, np.newaxis],
        np.log(own_power),
        np.log((read_between(vertical, frame, own_bin) + _FLOOR_G2) / own_power),
        np.sqrt(read_between(length, frame, bins) / length_sum[frame]),
        np.sqrt(read_between(level, frame, bins) / (level_sum + 0.05 * length_sum)[frame]),
        _autocorrelation(of_length, frame, lags),
        _autocorrelation(of_total, frame, lags),
        _of_frames(shapes, of_length, of_total, length_sum, level_sum)[frame],
    ]
    return Candidates(seconds[frame], frequency_hz, np.hstack(features, dtype=np.float32))


def _peaks_hz(power: Singles, lowest_hz: float, highest_hz: float, count: int) -> Singles:
    first, last = round(lowest_hz / _BIN_HZ), round(highest_hz / _BIN_HZ)
    return np.asarray(tallest_peaks(power, first, last, count) * _BIN_HZ, np.float32)


@cache
def _summaries() -> tuple[Floats, Floats]:
    """What turns a power spectrum into its autocovariance, and then into three sums of power.

    The lags are half a sample apart, and the taper's own is divided out (Boersma 1993).
    """
    of_bins = fft.irfft(np.eye(FRAME + 1), 4 * FRAME)[:, :_LAGS]
    of_taper = np.abs(fft.rfft(_TAPER, 2 * FRAME)) ** 2 @ of_bins
    bins = np.arange(FRAME + 1)
    bands = [bins >= 0, bins < round(0.3 / _BIN_HZ), bins >= round(4.2 / _BIN_HZ)]
    weights = np.column_stack([of_bins * (of_taper[0] / of_taper), *bands])
    return weights, np.zeros(weights.shape[1])


def _autocorrelation(summaries: Singles, frame: NDArray[np.intp], lags: Singles) -> Singles:
    return read_between(summaries, frame, lags.clip(max=_LAGS - 1.001)) / (
        summaries[frame, :1] + 1e-12
    )


def _of_frames(
    shapes: Singles, of_length: Singles, of_total: Singles, length_sum: Singles, level_sum: Singles
) -> Singles:
    """What a frame says whatever the frequency: its size, its change of posture, its evenness."""
    return np.column_stack(
        [
            np.log(length_sum),
            np.log(level_sum / length_sum + 0.05),
            np.log(of_total[:, _SLOW] + 0.03**2),
            np.sqrt(of_total[:, [_SLOW, _FAST]] / of_total[:, [_WHOLE]]),
            np.sqrt(of_length[:, _FAST] / of_length[:, _WHOLE]),
            np.tanh(shapes[:, 0]),
            np.log(shapes[:, 1]),
            np.sqrt(shapes[:, 2:]),
        ]
    )
