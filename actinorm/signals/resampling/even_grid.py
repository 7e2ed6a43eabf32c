"""Raw samples on an even grid, whatever their own rate and spacing."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.kernels import kernel, read_only
from actinorm.core.records import LONGEST_BRIDGED_S, Acceleration, Epochs, Recording, complete_rows
from actinorm.signals.windows import Window

SLOWEST_HZ = 10


def require_raw(
    recording: Recording | Epochs, task: str, *, gyroscope: bool = False, quaternion: bool = False
) -> Acceleration:
    """Refuse what a `task`, such as "counting steps", cannot work on."""
    source = recording.metadata.source
    if not isinstance(recording, Acceleration):
        held = "measures per epoch" if isinstance(recording, Epochs) else "counts"
        raise MismatchError(
            source, f"the file holds {held}, and {task} needs raw samples", "use the raw recording"
        )
    if gyroscope and not recording.has_gyroscope:
        raise MismatchError(
            source,
            f"the recording has no gyroscope, which {task} needs",
            "name the columns gx, gy and gz with `read(columns=...)`, or use a method or model "
            "that needs no gyroscope",
        )
    if quaternion and not recording.has_quaternion:
        raise MismatchError(
            source,
            f"the recording has no quaternion, which {task} needs",
            "add columns qw, qx, qy and qz",
        )
    if not recording.has_gravity:
        raise MismatchError(
            source,
            f"gravity was removed from the samples, and {task} needs gravity",
            "export the total acceleration, not the linear or user acceleration",
        )
    if round(recording.rate_hz, 1) < SLOWEST_HZ:
        raise MismatchError(
            source,
            f"the rate is {recording.rate_hz:.3g} Hz, and {task} needs {SLOWEST_HZ} Hz or more",
            "use raw samples, not averages; or check `read(time_unit=...)`",
        )
    return recording


def unbroken_runs(
    window: Window, *, gyroscope: bool = False, quaternion: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """Times and rows of each run without a gap: x, y, z, then any gyroscope and quaternion."""
    if not window.chunks:
        return
    time_s = np.concatenate([chunk.times_s(window.rate_hz) for chunk in window.chunks])
    rows = np.concatenate([chunk.xyz_g for chunk in window.chunks], dtype=np.float64)
    for name, width in [("gyro_dps", 3)] * gyroscope + [("quaternion", 4)] * quaternion:
        # Idle sleep repeats the acceleration alone.
        parts = [(getattr(chunk, name), (len(chunk), width)) for chunk in window.chunks]
        filled = [np.full(shape, np.nan) if part is None else part for part, shape in parts]
        rows = np.hstack([rows, np.concatenate(filled)])
    if not np.isfinite(rows).all():
        present = complete_rows(rows)
        time_s, rows = time_s[present], rows[present]
    if quaternion:
        # q and -q are one rotation, but nothing between them is.
        flips = np.cumsum((rows[1:, -4:] * rows[:-1, -4:]).sum(axis=1) < 0)
        rows[1:, -4:] *= 1 - 2 * (flips[:, np.newaxis] % 2)
    breaks = np.flatnonzero(np.diff(time_s) > LONGEST_BRIDGED_S + 1e-9) + 1
    for start, stop in pairwise([0, *breaks, len(time_s)]):
        if stop - start > 3:
            yield time_s[start:stop], rows[start:stop]


def evenly(time_s: Floats, rows: Floats, rate_hz: float) -> tuple[int, Floats]:
    """A stretch at the multiples of 1 / `rate_hz`, and which multiple is the first.

    Nothing is filtered out: this is what a sensor at that rate would have read.
    """
    first = math.ceil(time_s[0] * rate_hz - 1e-3)
    out = np.empty((max(math.floor(time_s[-1] * rate_hz + 1e-3) + 1 - first, 0), rows.shape[1]))
    given = (read_only(np.ascontiguousarray(one, np.float64)) for one in (time_s, rows))
    _cubics(out, first, float(rate_hz), *given)
    return first, out


@kernel
def _cubics(out: Floats, first: int, rate_hz: float, time_s: Floats, rows: Floats) -> None:
    """Cubics, since straight lines would flatten a movement that is fast for the sensor."""
    last, at = len(time_s) - 1, 1
    for row in range(len(out)):
        wanted_s = (first + row) / rate_hz
        while at < last and time_s[at] < wanted_s:
            at += 1
        i0, i1, i2, i3 = max(at - 2, 0), at - 1, min(at, last), min(at + 1, last)
        span = time_s[i2] - time_s[i1]
        u = (wanted_s - time_s[i1]) / span
        to_leave, to_arrive = span / (time_s[i2] - time_s[i0]), span / (time_s[i3] - time_s[i1])
        for column in range(rows.shape[1]):
            x1, x2 = rows[i1, column], rows[i2, column]
            leave, arrive = (x2 - rows[i0, column]) * to_leave, (rows[i3, column] - x1) * to_arrive
            bend = u * (1 - u) * (leave - u * (leave + arrive))
            out[row, column] = x1 + u * u * (3 - 2 * u) * (x2 - x1) + bend


def slowed(rows: Floats, from_hz: float, to_hz: float) -> Floats:
    """Even samples at a lower rate from the same first moment, behind an anti-aliasing filter."""
    from scipy import signal

    if from_hz > 1.2 * to_hz:
        sections = signal.butter(6, 0.4 * to_hz, fs=from_hz, output="sos")
        rows = signal.sosfiltfilt(sections, rows, axis=0, padlen=min(len(rows) - 1, int(from_hz)))
    return evenly(np.arange(len(rows)) / from_hz, rows, to_hz)[1]
