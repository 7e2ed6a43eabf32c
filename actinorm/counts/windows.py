"""Cuts a stream of chunks into fixed blocks of time that can be counted independently.

The filters forget their past within a minute (the slowest pole, 0.9632, leaves 1e-29 of it), so a
block needs only that much of what came before. Blocks sit at fixed times, whatever the chunks and
the threads, and so the result is the same to the last bit.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from actinorm import limits
from actinorm.recording import Chunk

WARM_UP_S = 60
# Resampling and bridging look ahead, by less than this.
LOOK_AHEAD_S = 2
SAMPLES_PER_BLOCK = 250_000


@dataclass(frozen=True)
class Window:
    """The samples from `from_s` to `to_s`, which give the counts of `first_s` up to `stop_s`."""

    pieces: list[Chunk]
    rate_hz: float
    from_s: int
    first_s: int
    stop_s: int

    @property
    def to_s(self) -> int:
        return self.stop_s + LOOK_AHEAD_S

    @property
    def own(self) -> slice:
        """The block's seconds among the window's."""
        return slice(self.first_s - self.from_s, self.stop_s - self.from_s)


def cut_windows(source: str, chunks: Iterable[Chunk], rate_hz: float) -> Iterator[Window]:
    block_s = max(2 * WARM_UP_S, int(SAMPLES_PER_BLOCK / rate_hz))
    held: deque[Chunk] = deque()
    first_s = 0
    end_s = 0.0

    def cut(stop_s: int) -> Window:
        from_s = max(0, first_s - WARM_UP_S)
        while held and held[0].end_s(rate_hz) < from_s:
            held.popleft()
        pieces = (_between(chunk, from_s, stop_s + LOOK_AHEAD_S, rate_hz) for chunk in held)
        return Window([piece for piece in pieces if len(piece)], rate_hz, from_s, first_s, stop_s)

    for chunk in chunks:
        held.append(chunk)
        end_s = chunk.end_s(rate_hz)
        limits.check_duration(source, end_s)
        while end_s > first_s + block_s + LOOK_AHEAD_S + 1:
            yield cut(first_s + block_s)
            first_s += block_s
    # Half a sample of slack, for stamps that were rounded.
    last_s = math.floor(end_s + 0.5 / rate_hz)
    while first_s < last_s:
        yield cut(min(first_s + block_s, last_s))
        first_s += block_s


def _between(chunk: Chunk, from_s: int, to_s: int, rate_hz: float) -> Chunk:
    if chunk.time_s is not None:
        start, stop = np.searchsorted(chunk.time_s, [from_s, to_s])
        return chunk.rows(int(start), int(stop))
    start, stop = (max(0, math.ceil(t * rate_hz) - chunk.first_sample) for t in (from_s, to_s))
    return chunk.rows(start, stop)
