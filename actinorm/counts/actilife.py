"""ActiLife's count algorithm as one kernel, from samples to counts per second.

Source: Neishabouri et al. 2022, doi:10.1038/s41598-022-16003-x, checked against ActiLife's output.
The kernel takes a second at a time through every step, in buffers that stay in the processor's
cache. x, y and z stay interleaved: the recursive filters then have three independent chains to
overlap, and the other steps run over flat arrays that the compiler vectorises.
"""

import math

import numpy as np

from actinorm.compute import kernel, kernel_step, read_only
from actinorm.recording import Floats

RATES_HZ = (30, 40, 50, 60, 70, 80, 90, 100)

BAND_PASS_B = (
    -0.009341062898525, -0.025470289659360, -0.004235264826105, 0.044152415456420,
    0.036493718347760, -0.011893961934740, -0.022917390623150, -0.006788163862310,
)  # fmt: skip
BAND_PASS_A = (
    1.0, -3.63367395910957, 5.03689812757486, -3.09612247819666,
    0.50620507633883, 0.32421701566682, -0.15685485875559, 0.01949130205890,
)  # fmt: skip
GAIN = (3 / 4096) / (2.6 / 256) * 237.5
DEAD_BAND = 4.0
CEILING = 128.0

# ActiLife puts two zeros after each sample and runs v[n] = A (u[n] + u[n-1]) - B v[n-1].
# The three steps of one sample x, from the state s before it, then come to
#     v0 = A x - B s,    v1 = A (1 - B) x + B^2 s,    v2 = -B v1 (the next state).
_A = 3 * math.pi / (math.pi + 6)
_B = (math.pi - 6) / (math.pi + 6)
_FROM_SAMPLE = (_A, _A * (1 - _B), -_B * _A * (1 - _B))
_FROM_STATE = (-_B, _B**2, -(_B**3))

_SECOND = 3 * 30  # values in one second at 30 Hz
_PAST = 3 * 7  # values that the band-pass remembers, kept in front of each buffer
_STEADY_GAIN = sum(BAND_PASS_B) / sum(BAND_PASS_A)


def count_seconds(samples_g: Floats, rate_hz: int, lfe: bool) -> Floats:
    """Counts for each whole second of contiguous rows of x, y, z.

    A second with a missing sample gives NaN, and the next one starts like a new recording.
    """
    counts = np.empty((len(samples_g) // rate_hz, 3))
    _count(read_only(samples_g.reshape(-1)), rate_hz, bool(lfe), counts)
    return counts


@kernel
def _count(samples_g: Floats, rate_hz: int, lfe: bool, counts: Floats) -> None:
    states = np.zeros(3 * rate_hz + 3)
    inputs = np.zeros(_PAST + _SECOND)
    outputs = np.zeros(_PAST + _SECOND)
    levels = np.zeros(_SECOND)
    starting = True
    for second in range(len(counts)):
        samples = samples_g[3 * rate_hz * second : 3 * rate_hz * (second + 1)]
        if _incomplete(samples):
            for axis in range(3):
                counts[second, axis] = np.nan
                states[3 * rate_hz + axis] = 0.0
            starting = True
            continue
        if rate_hz % 30:
            _low_pass_to_30_hz(samples, rate_hz, states, inputs)
        else:
            _pick_30_hz(samples, rate_hz, inputs)
        _round_to_milli_g(inputs)
        if starting:
            _settle(inputs, outputs)
            starting = False
        _band_pass(inputs, outputs)
        _threshold(outputs, lfe, levels)
        _sum_at_10_hz(levels, counts, second)


@kernel_step
def _incomplete(samples: Floats) -> bool:
    found = False
    for i in range(len(samples)):
        found |= not abs(samples[i]) < np.inf
    return found


@kernel_step
def _pick_30_hz(samples: Floats, rate_hz: int, inputs: Floats) -> None:
    # At 60 and 90 Hz ActiLife has no anti-aliasing filter.
    stride = np.uint64(3 * (rate_hz // 30))
    for i in range(30):
        for axis in range(3):
            inputs[_PAST + 3 * i + axis] = samples[stride * np.uint64(i) + np.uint64(axis)]


@kernel_step
def _low_pass_to_30_hz(samples: Floats, rate_hz: int, states: Floats, inputs: Floats) -> None:
    x, y, z = states[3 * rate_hz], states[3 * rate_hz + 1], states[3 * rate_hz + 2]
    for i in range(rate_hz):
        states[3 * i], states[3 * i + 1], states[3 * i + 2] = x, y, z
        x = _FROM_SAMPLE[2] * samples[3 * i] + _FROM_STATE[2] * x
        y = _FROM_SAMPLE[2] * samples[3 * i + 1] + _FROM_STATE[2] * y
        z = _FROM_SAMPLE[2] * samples[3 * i + 2] + _FROM_STATE[2] * z
    states[3 * rate_hz], states[3 * rate_hz + 1], states[3 * rate_hz + 2] = x, y, z
    # Every tenth of a second has the same three steps to keep. Unsigned indices spare the checks.
    down = rate_hz // 10
    for kept in range(3):
        sample, step = divmod(kept * down, 3)
        from_sample, from_state = _FROM_SAMPLE[step], _FROM_STATE[step]
        for tenth in range(10):
            for axis in range(3):
                at = np.uint64(3 * (tenth * down + sample) + axis)
                value = from_sample * samples[at] + from_state * states[at]
                inputs[_PAST + 9 * tenth + 3 * kept + axis] = value


@kernel_step
def _round_to_milli_g(inputs: Floats) -> None:
    # Ties go away from zero. They are common: one value in 32 on a 1/256 g grid.
    for i in range(_PAST, _PAST + _SECOND):
        inputs[i] = math.copysign(np.floor(abs(inputs[i]) * 1000.0 + 0.5) / 1000.0, inputs[i])


@kernel_step
def _settle(inputs: Floats, outputs: Floats) -> None:
    # As if the first sample had always been the input.
    for i in range(_PAST):
        inputs[i] = inputs[_PAST + i % 3]
        outputs[i] = inputs[i] * _STEADY_GAIN


@kernel_step
def _band_pass(u: Floats, v: Floats) -> None:
    b = BAND_PASS_B
    for i in range(_PAST, _PAST + _SECOND):
        v[i] = (
            b[0] * u[i] + b[1] * u[i - 3] + b[2] * u[i - 6] + b[3] * u[i - 9]
            + b[4] * u[i - 12] + b[5] * u[i - 15] + b[6] * u[i - 18] + b[7] * u[i - 21]
        )  # fmt: skip
    x = (v[18], v[15], v[12], v[9], v[6], v[3], v[0])
    y = (v[19], v[16], v[13], v[10], v[7], v[4], v[1])
    z = (v[20], v[17], v[14], v[11], v[8], v[5], v[2])
    for i in range(_PAST, _PAST + _SECOND, 3):
        x, y, z = _feed_back(v[i], x), _feed_back(v[i + 1], y), _feed_back(v[i + 2], z)
        v[i], v[i + 1], v[i + 2] = x[0], y[0], z[0]
    for i in range(_PAST):
        u[i], v[i] = u[_SECOND + i], v[_SECOND + i]


_Past = tuple[float, float, float, float, float, float, float]


@kernel_step
def _feed_back(forward: float, past: _Past) -> _Past:
    # Oldest first: only the last term has to wait for the previous sample.
    a = BAND_PASS_A
    newest = (
        forward - a[7] * past[6] - a[6] * past[5] - a[5] * past[4]
        - a[4] * past[3] - a[3] * past[2] - a[2] * past[1] - a[1] * past[0]
    )  # fmt: skip
    return (newest, past[0], past[1], past[2], past[3], past[4], past[5])


@kernel_step
def _threshold(outputs: Floats, lfe: bool, levels: Floats) -> None:
    # The low-frequency extension keeps what the dead band would drop, less one.
    kept = 1.0 if lfe else 0.0
    for i in range(_SECOND):
        level = min(np.floor(abs(outputs[_PAST + i] * GAIN)), CEILING)
        levels[i] = level if level >= DEAD_BAND else kept * max(level - 1.0, 0.0)


@kernel_step
def _sum_at_10_hz(levels: Floats, counts: Floats, second: int) -> None:
    for axis in range(3):
        total = 0
        for i in range(axis, _SECOND, 9):
            total += int(levels[i] + levels[i + 3] + levels[i + 6]) // 3
        counts[second, axis] = total
