"""The samples of several raw files as one stream, in which an identical overlap stands once."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from actinorm.core import clock, limits
from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import (
    LONGEST_BRIDGED_S,
    Acceleration,
    Chunk,
    Decoding,
    Epochs,
    Metadata,
    Readings,
    Recording,
    Stream,
    StreamEnd,
    complete_rows,
)
from actinorm.core.records.spans import chunk_within, end_marker, moved, moved_ambient

# An overlap is compared by each second's mean, since holding its samples could take gigabytes.
# Two exports of the same samples may differ by their rounding to three decimals.
_SAME_MEAN_G = 6e-4
# A second's edge is put off the stamps' own grid, so that rounding moves no sample across it.
_EDGE_S = 4.37e-4
# A swap or a recharge takes hours. Files further apart are more likely two visits or two people.
_LONGEST_USUAL_GAP_S = 7 * limits.DAY_S


def conflict_at(part: Recording | Epochs, elapsed_s: float) -> MismatchError:
    when = f"{clock.after(part.start, elapsed_s):%Y-%m-%d %H:%M:%S}" if part.start else "its start"
    return MismatchError(
        part.metadata.source,
        f"the file overlaps another of the files, and their values differ at {when}",
        "leave one of them out, or check that they are of one person and that the clocks are right",
    )


def gap_warnings(gaps_s: Sequence[float]) -> Iterator[Notice]:
    """Each gap runs from the end of the earlier files to the next start. An overlap is negative."""
    if missing_s := sum(gap_s for gap_s in gaps_s if gap_s > LONGEST_BRIDGED_S):
        yield Notice("files-leave-gaps", missing_s=missing_s)
    if max(gaps_s) > _LONGEST_USUAL_GAP_S:
        yield Notice("files-far-apart", gap_s=max(gaps_s))


def joined_samples(
    parts: Sequence[Acceleration], offsets_s: Sequence[float], metadata: Metadata
) -> Acceleration:
    """The parts are in order."""
    first = parts[0]
    ambients = [
        moved_ambient(part.ambient, at_s) for part, at_s in zip(parts, offsets_s, strict=True)
    ]

    def readings(name: str) -> Callable[[], Iterable[Readings]]:
        return lambda: chain.from_iterable(one[name]() for one in ambients if name in one)

    sensor = replace(
        first.sensor,
        exact_steps=all(part.sensor.exact_steps for part in parts),
        stored_rounded=all(part.sensor.stored_rounded for part in parts),
    )
    return replace(
        first,
        stream=partial(_stream, parts, offsets_s),
        ambient={name: readings(name) for one in ambients for name in one},
        sensor=sensor,
        metadata=metadata,
    )


def _stream(parts: Sequence[Acceleration], offsets_s: Sequence[float]) -> Stream:
    rate_hz = parts[0].rate_hz
    same_rate = all(part.rate_hz == rate_hz for part in parts)
    covered_s, end_s, stamped, gaps_s = -math.inf, 0.0, 0, [0.0]
    notices: list[Notice] = []
    held: list[Floats] = []
    for part, offset_s, next_s in zip(parts, offsets_s, [*offsets_s[1:], math.inf], strict=True):
        decoding, repeated = Decoding(part), []
        # Stamps jitter, so a sample within half a period of the last one is that sample again.
        new_from_s = covered_s - 0.5 / rate_hz
        gaps_s.append(offset_s - end_s)
        for own in decoding:
            end_s = max(end_s, offset_s + own.end_s(part.rate_hz))
            if not len(own):
                continue
            if own.time_s is None and same_rate:
                chunk = moved(own, rate_hz, round(offset_s * rate_hz) / rate_hz)
            else:
                chunk = replace(own, time_s=own.times_s(part.rate_hz) + offset_s)
            if old := chunk_within(chunk, rate_hz, -math.inf, new_from_s):
                repeated.append(_sums_by_second(old, rate_hz))
            if new := chunk_within(chunk, rate_hz, new_from_s, math.inf):
                if ahead := chunk_within(new, rate_hz, next_s, math.inf):
                    held.append(_sums_by_second(ahead, rate_hz))
                covered_s = new.end_s(rate_hz)
                yield new
        if repeated and (second := _first_difference(held, np.concatenate(repeated))) is not None:
            raise conflict_at(part, second - offset_s)
        notices += decoding.notices
        stamped += decoding.end.stamped_samples
    if end_s > covered_s + 1 / rate_hz:
        yield end_marker(end_s, rate_hz)
    return StreamEnd((*notices, *gap_warnings(gaps_s)), stamped)


def _sums_by_second(chunk: Chunk, rate_hz: float) -> Floats:
    """Rows of a second, its number of samples, and their sums of x, y and z."""
    present = complete_rows(chunk.xyz_g)
    seconds = np.floor(chunk.times_s(rate_hz)[present] + _EDGE_S)
    distinct, firsts = np.unique(seconds, return_index=True)
    rows = np.column_stack([np.ones(len(seconds)), chunk.xyz_g[present]])
    return np.column_stack([distinct, np.add.reduceat(rows, firsts) if len(rows) else rows])


def _first_difference(held: list[Floats], repeated: Floats) -> int | None:
    """The first second in which the later file has other samples than the earlier ones gave.

    The overlap's first and last seconds are incomplete, and are not compared.
    """
    if not len(repeated) or (stop := int(repeated[-1, 0])) <= (first := int(repeated[0, 0]) + 1):
        return None
    earlier, later = np.zeros((2, stop - first, 4))
    for totals, sums in ((earlier, np.concatenate([repeated[:0], *held])), (later, repeated)):
        sums = sums[(sums[:, 0] >= first) & (sums[:, 0] < stop)]
        np.add.at(totals, sums[:, 0].astype(np.intp) - first, sums[:, 1:])
    apart_g = np.abs(earlier[:, 1:] - later[:, 1:]).max(axis=1)
    differs = (earlier[:, 0] != later[:, 0]) | (apart_g > _SAME_MEAN_G * later[:, 0])
    differs &= later[:, 0] > 0
    return first + int(differs.argmax()) if differs.any() else None
