"""A span of a raw recording's time, as a stream of its own."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from actinorm.core.records.acceleration import Acceleration, Chunk, Decoding, Stream
from actinorm.core.records.ambient import AmbientStreams, Readings


def span_of(raw: Acceleration, from_s: float, to_s: float = math.inf) -> Stream:
    """The samples from `from_s` up to `to_s`, with their times counted from `from_s`.

    The file is decoded to its end all the same, since only there does a reader report damage.
    """
    decoding, goes_on = Decoding(raw), False
    for chunk in decoding:
        goes_on = chunk.end_s(raw.rate_hz) > to_s
        if (part := chunk_within(chunk, raw.rate_hz, from_s, to_s)) is not None:
            yield moved(part, raw.rate_hz, -from_s)
    if goes_on:
        yield end_marker(to_s - from_s, raw.rate_hz)
    return decoding.end


def end_marker(end_s: float, rate_hz: float) -> Chunk:
    """The chunk without rows that closes a stream which ends in a gap."""
    return Chunk(np.empty((0, 3)), math.floor(end_s * rate_hz + 1e-6))


def chunk_within(chunk: Chunk, rate_hz: float, from_s: float, to_s: float) -> Chunk | None:
    """The rows in that span, if any. A chunk that only marks an end within the span is kept."""
    if not len(chunk):
        return chunk if from_s <= chunk.end_s(rate_hz) <= to_s else None
    if chunk.time_s is None:
        edges = np.ceil(np.array([from_s, to_s]) * rate_hz - 1e-6) - chunk.first_sample
        first, stop = edges.clip(0, len(chunk)).astype(int).tolist()
    else:
        first, stop = np.searchsorted(chunk.time_s, [from_s, to_s]).tolist()
    return chunk.rows(first, stop) if first < stop else None


def moved(chunk: Chunk, rate_hz: float, later_s: float) -> Chunk:
    """Even samples stay on their grid, so they may move by up to one sample less."""
    if chunk.time_s is not None:
        return replace(chunk, time_s=chunk.time_s + later_s)
    return replace(chunk, first_sample=chunk.first_sample + math.floor(later_s * rate_hz + 1e-6))


def moved_ambient(
    streams: AmbientStreams, later_s: float, to_s: float = math.inf
) -> AmbientStreams:
    """The readings before `to_s`, moved in time. Whoever reads them skips those before zero."""

    def stream(name: str) -> Iterable[Readings]:
        return _moved_readings(streams[name](), later_s, to_s)

    return {name: partial(stream, name) for name in streams}


def _moved_readings(stream: Iterable[Readings], later_s: float, to_s: float) -> Iterator[Readings]:
    for readings in stream:
        kept = readings.time_s < to_s
        yield Readings(readings.time_s[kept] + later_s, readings.values[kept], readings.period_s)
