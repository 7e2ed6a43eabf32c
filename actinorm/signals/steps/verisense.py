"""The Verisense step counter with its revised parameters, as it was run on NHANES 2011-2014.

The method is that of Gu et al. (2017) as Shimmer adapted it, with the parameters of Maylor et al.
(2022, doi:10.3390/s22249984). The counts equal those of the R package walking 0.4.0.

Peaks are found block by block. The filters then judge all the recording's peaks as one list, since
each filter drops the last peaks of the list that it is given.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.kernels import kernel, read_only
from actinorm.signals.enmo import magnitudes_g
from actinorm.signals.even_samples import even_samples, is_even_at, timed_samples
from actinorm.signals.windows import Window
from actinorm.signals.xyz_register import load, splat, to_three_decimals, unpack

RATE_HZ = 15
# A multiple of the four samples in which one peak is sought.
BLOCK_S = 2_400
_GROUP, _REACH = 4, 2
_TIE_G = 1e-13
_LEAST_HEIGHT_G = 1.25
_NEAREST, _FARTHEST = 5, 19
_MOST_DIFFERENCE_G = 1.0
_LEAST_VARIANCE_G2 = 0.01
_LEAST_SD_G = 0.025


@dataclass(frozen=True)
class Peaks:
    """A block's high peaks. `before` has, for each peak and then for the block's end, the number,
    the sum and the sum of squares of the block's earlier magnitudes, less 1 g."""

    positions: NDArray[np.intp]
    heights_g: Floats
    before: Floats


def magnitudes_at_15_hz(window: Window, three_decimals: bool) -> Floats:
    """Each axis by straight lines and with no filter. A gap gives NaN."""
    rate_hz = int(window.rate_hz)
    if window.chunks and is_even_at(window, rate_hz):
        xyz_g = even_samples(window, rate_hz, three_decimals=False)
        lengths_g = np.empty((window.to_s - window.from_s) * RATE_HZ)
        _interpolate_lengths(read_only(xyz_g), rate_hz, three_decimals, lengths_g)
        return lengths_g
    lengths_g = magnitudes_g(even_samples(window, RATE_HZ, three_decimals=three_decimals))
    last_s = timed_samples(window)[0].max(initial=-1)
    lengths_g[max(0, int((last_s - window.from_s) * RATE_HZ + 1e-6) + 1) :] = np.nan
    return lengths_g


@kernel
def _interpolate_lengths(
    xyz_g: Floats, rate_hz: int, three_decimals: bool, lengths_g: Floats
) -> None:
    for point in range(len(lengths_g)):
        row, remainder = divmod(point * rate_hz, RATE_HZ)
        before_g, after_g = (
            load(xyz_g, row),
            load(xyz_g, min(row + (remainder > 0), len(xyz_g) - 1)),
        )
        if three_decimals:
            before_g, after_g = to_three_decimals(before_g), to_three_decimals(after_g)
        x_g, y_g, z_g = unpack(before_g + (after_g - before_g) * splat(remainder / RATE_HZ))
        lengths_g[point] = np.sqrt(x_g * x_g + y_g * y_g + z_g * z_g)


def find_peaks(lengths_g: Floats, block: slice, first_position: int) -> Peaks:
    """The peaks in `block` of `lengths_g`, whose first row is `first_position` in the recording."""
    own_g = lengths_g[block]
    groups_g = own_g[: len(own_g) // _GROUP * _GROUP].reshape(-1, _GROUP)
    heights_g = np.maximum.reduce(groups_g.T.copy())
    high = np.flatnonzero(heights_g > _LEAST_HEIGHT_G)
    rows = high * _GROUP + _earliest_highest(groups_g[high])
    padded_g = np.pad(np.nan_to_num(lengths_g), _REACH)
    around_g = padded_g[(block.start + rows)[:, np.newaxis] + np.arange(2 * _REACH + 1)]
    kept = _earliest_highest(around_g) == _REACH
    excess_g = np.nan_to_num(own_g - 1)
    so_far = np.zeros((3, len(own_g) + 1))
    np.cumsum([~np.isnan(own_g), excess_g, excess_g**2], axis=1, out=so_far[:, 1:])
    before = so_far[:, np.append(rows[kept], len(own_g))].T
    return Peaks(first_position + rows[kept], heights_g[high[kept]], before)


def _earliest_highest(rows_g: Floats) -> NDArray[np.intp]:
    highest_g = rows_g.max(axis=1, keepdims=True, initial=0)
    return np.asarray((highest_g - rows_g < _TIE_G).argmax(axis=1))


def step_times_s(blocks: Sequence[Peaks]) -> Floats:
    """The peaks that pass the filters of distance, similarity and continuity, in that order."""
    totals = np.cumsum([np.zeros(3), *(block.before[-1] for block in blocks)], axis=0)
    if totals[-1, 0] < 2 or _variance(totals[-1]) < _LEAST_SD_G**2:
        return np.empty(0)
    positions = np.concatenate([block.positions for block in blocks])
    heights_g = np.concatenate([block.heights_g for block in blocks])
    before = np.vstack([one.before[:-1] + t for one, t in zip(blocks, totals, strict=False)])
    distances = np.diff(positions)
    kept = np.flatnonzero((distances >= _NEAREST) & (distances <= _FARTHEST))
    kept = kept[:-2][np.abs(heights_g[kept[2:]] - heights_g[kept[:-2]]) < _MOST_DIFFERENCE_G]
    if len(kept) < 6:
        return np.empty(0)
    # A stretch from one peak to the next includes both.
    excess_g = heights_g[kept[1:]] - 1
    closing = np.column_stack([np.ones(len(excess_g)), excess_g, excess_g**2])
    varies = _variance((np.diff(before[kept], axis=0) + closing).T) > _LEAST_VARIANCE_G2
    continuous = varies[:-3] & varies[1:-2] & varies[2:-1] & varies[3:]
    return np.asarray(positions[kept[3:-1][continuous]] / RATE_HZ)


def _variance(sums: Floats) -> Floats:
    samples, total, squares = sums
    return np.asarray((squares - total**2 / samples) / (samples - 1))
