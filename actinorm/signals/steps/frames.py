"""Kernels for the step counter: its filter, and the frames of a few seconds that it judges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Singles
from actinorm.core.kernels import kernel

FRAME = 64
# The columns that `tapered_frames` gives for the shape of each frame's length.
SHAPE_COLUMNS = 4


@kernel
def filtered(values: NDArray[Any], taps: NDArray[Any]) -> NDArray[Any]:
    """The weighted sum at each place where all the taps lie on `values`."""
    out = np.zeros(len(values) - len(taps) + 1, values.dtype)
    for first in range(0, len(out), 1_024):
        part = out[first : first + 1_024]
        for shift in range(len(taps)):
            shifted, tap = values[first + shift :], taps[shift]
            for at in range(len(part)):
                part[at] += tap * shifted[at]
    return out


@kernel
def moving_seconds(length_g: Singles, per_s: int, still_g: float) -> NDArray[np.intp]:
    """The seconds whose frame is at least half recorded, and varies by more than `still_g`."""
    so_far = np.zeros((len(length_g) + 1, 3))
    for at in range(len(length_g)):
        known = not np.isnan(length_g[at])
        from_g = length_g[at] - 1.0 if known else 0.0
        so_far[at + 1, 0] = so_far[at, 0] + known
        so_far[at + 1, 1] = so_far[at, 1] + from_g
        so_far[at + 1, 2] = so_far[at, 2] + from_g * from_g
    moving = np.zeros(len(length_g) // per_s + 1, np.bool_)
    for second in range(len(moving)):
        first = max(second * per_s - FRAME // 2, 0)
        stop = min(second * per_s + FRAME // 2, len(length_g))
        count, total = so_far[stop, 0] - so_far[first, 0], so_far[stop, 1] - so_far[first, 1]
        variance = (so_far[stop, 2] - so_far[first, 2]) * count - total * total
        moving[second] = count >= FRAME // 2 and variance > (still_g * count) ** 2
    return np.flatnonzero(moving)


@kernel
def tapered_frames(
    padded: Singles, firsts: NDArray[np.intp], taper: Singles
) -> tuple[Singles, Singles, Singles]:
    """Frames of x, y, z and their length, from `firsts` on. Missing samples become the mean.

    Gives the frames less their means, tapered and padded to twice their length; those means; and
    the length's skewness, its kurtosis, and the evenness of its middle and of its whole.
    """
    frames = np.zeros((len(firsts), 4, 2 * FRAME), np.float32)
    means = np.empty((len(firsts), 4), np.float32)
    shapes, quarters = np.empty((len(firsts), SHAPE_COLUMNS), np.float32), np.empty(4)
    for frame in range(len(firsts)):
        first = firsts[frame]
        count = x = y = z = length = 0.0
        for at in range(first, first + FRAME):
            if not np.isnan(padded[3, at]):
                x, y, z = x + padded[0, at], y + padded[1, at], z + padded[2, at]
                length, count = length + padded[3, at], count + 1
        means[frame, 0], means[frame, 1] = x / count, y / count
        means[frame, 2], means[frame, 3] = z / count, length / count
        for signal in range(4):
            samples, out, mean = padded[signal, first:], frames[frame, signal], means[frame, signal]
            for at in range(FRAME):
                value = (samples[at] - mean) * taper[at]
                out[at] = value if value == value else np.float32(0)
        cubes = fourths = 0.0
        for quarter in range(4):
            squares = 0.0
            for at in range(first + quarter * FRAME // 4, first + (quarter + 1) * FRAME // 4):
                value = padded[3, at] - means[frame, 3]
                if value == value:
                    square = value * value
                    squares, cubes, fourths = (
                        squares + square,
                        cubes + square * value,
                        fourths + square * square,
                    )
            quarters[quarter] = squares / (FRAME // 4)
        variance = quarters.sum() / 4
        middle = min(quarters[1], quarters[2])
        shapes[frame, 0] = cubes / FRAME / (variance * np.sqrt(variance))
        shapes[frame, 1] = fourths / FRAME / variance**2
        shapes[frame, 2] = middle / variance
        shapes[frame, 3] = min(middle, quarters[0], quarters[3]) / variance
    return frames, means, shapes


@kernel
def power_spectra(spectra: NDArray[np.complex64], means: Singles) -> Singles:
    """By kind, frame and frequency. The kinds are the length, all three axes, the vertical, and
    what is level."""
    powers = np.empty((4, len(spectra), spectra.shape[2]), np.float32)
    for frame in range(len(spectra)):
        size = max(
            np.sqrt(means[frame, 0] ** 2 + means[frame, 1] ** 2 + means[frame, 2] ** 2),
            np.float32(1e-6),
        )
        to_x, to_y, to_z = means[frame, 0] / size, means[frame, 1] / size, means[frame, 2] / size
        for at in range(spectra.shape[2]):
            x, y, z = spectra[frame, 0, at], spectra[frame, 1, at], spectra[frame, 2, at]
            length = spectra[frame, 3, at]
            total = x.real**2 + x.imag**2 + y.real**2 + y.imag**2 + z.real**2 + z.imag**2
            vertical = (x.real * to_x + y.real * to_y + z.real * to_z) ** 2
            vertical += (x.imag * to_x + y.imag * to_y + z.imag * to_z) ** 2
            powers[0, frame, at] = length.real**2 + length.imag**2
            powers[1, frame, at], powers[2, frame, at] = total, vertical
            powers[3, frame, at] = max(total - vertical, np.float32(0))
    return powers


@kernel
def tallest_peaks(power: Singles, first: int, last: int, count: int) -> Singles:
    """Each row's tallest peaks from column `first` to `last`; NaN if there are too few.

    A peak is placed between columns by a parabola through the logarithms around it.
    """
    places = np.full((len(power), count), np.nan, np.float32)
    tallest = np.empty(count + 1, np.intp)
    for row in range(len(power)):
        values, found = power[row], 0
        for at in range(first, last + 1):
            if values[at] > values[at - 1] and values[at] >= values[at + 1]:
                rank = found
                while rank and values[tallest[rank - 1]] < values[at]:
                    tallest[rank], rank = tallest[rank - 1], rank - 1
                tallest[rank], found = at, min(found + 1, count)
        for rank in range(found):
            at = tallest[rank]
            fall = np.log((values[at] + 1e-12) / (values[at - 1] + 1e-12))
            rise = np.log((values[at] + 1e-12) / (values[at + 1] + 1e-12))
            places[row, rank] = at + 0.5 * (fall - rise) / (fall + rise)
    return places


@kernel
def read_between(table: Singles, rows: NDArray[np.intp], columns: Singles) -> Singles:
    """Values between columns, by straight lines; the last column stands for all beyond it."""
    out, furthest = np.empty(columns.shape, np.float32), np.float32(table.shape[1] - 1.001)
    for at in range(len(rows)):
        values = table[rows[at]]
        for which in range(columns.shape[1]):
            column = min(columns[at, which], furthest)
            whole = np.uint32(column)
            left = values[whole]
            out[at, which] = left + (column - np.float32(whole)) * (
                values[whole + np.uint32(1)] - left
            )
    return out
