"""Runs of consecutive true values."""

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags

# A first position, and the one after the last.
Span = tuple[int, int]
# With fewer spans than one in this many places, marking each is quicker than a running sum.
_FEW_SPANS_APART = 40


def runs(flags: Flags) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of True starts, and where it stops (exclusive)."""
    padded = np.zeros(len(flags) + 2, dtype=np.bool_)
    padded[1:-1] = flags
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def marked(starts: NDArray[np.intp], stops: NDArray[np.intp], length: int) -> Flags:
    """True inside any of the spans, which may overlap: the inverse of `runs`."""
    if len(starts) * _FEW_SPANS_APART < length:
        flags = np.zeros(length, dtype=np.bool_)
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            flags[start:stop] = True
        return flags
    depth = np.bincount(starts, minlength=length + 1) - np.bincount(stops, minlength=length + 1)
    return np.cumsum(depth[:length]) > 0


def long_runs(flags: Flags, shortest: int) -> Flags:
    """`flags` without its runs shorter than `shortest`."""
    starts, stops = runs(flags)
    kept = stops - starts >= shortest
    return marked(starts[kept], stops[kept], len(flags))
