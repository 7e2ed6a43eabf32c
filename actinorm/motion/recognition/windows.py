"""Cuts even samples, or a whole stream, into the windows that are classified."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actinorm.core.arrays import Flags, Floats, Singles
from actinorm.core.records import Acceleration, Decoding
from actinorm.core.threads import default_threads, map_in_threads
from actinorm.motion.recognition.training_examples import Indices
from actinorm.signals.resampling.even_grid import evenly, unbroken_runs
from actinorm.signals.windows import SAMPLES_PER_BLOCK, Cutter, Window

# A span is a row of a start and an end.
WHOLE_RECORDING = np.array([[0, np.inf]])
# Longer blocks would only make the features' scratch arrays larger.
_BLOCK_S = 1_200


@dataclass(frozen=True, eq=False)
class WindowFeatures:
    """For each window: its start, the span that it lies in, and its features."""

    start_s: Floats
    span: Indices
    features: Singles


def joined(parts: list[WindowFeatures]) -> WindowFeatures:
    if not parts:
        return WindowFeatures(np.empty(0), np.empty(0, np.intp), np.empty((0, 0), np.float32))
    columns = zip(*((one.start_s, one.span, one.features) for one in parts), strict=True)
    return WindowFeatures(*map(np.concatenate, columns))


def _place_windows(
    spans: Floats, first: int, stop: int, size: int, hop: int
) -> tuple[Indices, Indices]:
    """The windows that start from `first` to before `stop`, and their spans. All are in samples.

    Windows are counted from each span's start, so a span as long as one window holds one.
    """
    starts, which = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    for span in np.flatnonzero((spans[:, 0] < stop) & (spans[:, 1] > first)):
        begin, end = spans[span]
        origin = round(max(begin, 0))
        # Half a sample's slack, for ends that were rounded.
        last = min(stop - 1, end - size + 0.5)
        skipped = max(0, -((origin - first) // hop))
        starts.append(np.arange(origin + skipped * hop, math.floor(last + 1e-6) + 1, hop))
        which.append(np.full(len(starts[-1]), span))
    return np.concatenate(starts), np.concatenate(which)


def unbroken_windows(spans: Floats, missing: Flags, size: int, hop: int) -> tuple[Indices, Indices]:
    """The start and the span of each window that touches no `missing` sample, in samples."""
    starts, span = _place_windows(spans, 0, len(missing) - size + 1, size, hop)
    missing_before = np.append(0, np.cumsum(missing))
    unbroken = missing_before[starts + size] == missing_before[starts]
    return starts[unbroken], span[unbroken]


def stream_windows(
    raw: Acceleration,
    decoding: Decoding,
    spans_s: Floats,
    features_of: Callable[[Singles], Singles],
    *,
    rate_hz: float,
    window_s: float,
    hop_s: float,
    gyroscope: bool,
    quaternion: bool,
) -> Iterator[WindowFeatures]:
    """`features_of` takes (window, channel, sample) at `rate_hz`. No window spans a gap."""
    size, hop = round(window_s * rate_hz), round(hop_s * rate_hz)

    def of_block(block: Window) -> list[WindowFeatures]:
        begin, end = round(block.first_s * rate_hz), round(block.stop_s * rate_hz)
        found = []
        if not len(_place_windows(spans_s * rate_hz, begin, end, size, hop)[0]):
            return []
        for time_s, rows in unbroken_runs(block, gyroscope=gyroscope, quaternion=quaternion):
            first, even = evenly(time_s, rows, rate_hz)
            limits = max(begin, first), min(end, first + len(even) - size + 1)
            starts, span = _place_windows(spans_s * rate_hz, *limits, size, hop)
            if len(starts):
                # Each channel's samples lie together, or every sum over a window would be slow.
                channels = np.array(even.T, np.float32, order="C")
                windows = sliding_window_view(channels, size, axis=1).swapaxes(0, 1)[starts - first]
                windows = np.ascontiguousarray(windows)
                found.append(WindowFeatures(starts / rate_hz, span, features_of(windows)))
        return found

    block_s = max(120, min(_BLOCK_S, int(SAMPLES_PER_BLOCK / raw.rate_hz)))
    cutter = Cutter(raw.metadata.source, raw.rate_hz, block_s, int(window_s) + 2)
    for found in map_in_threads(of_block, cutter.windows(decoding), default_threads()):
        yield from found
