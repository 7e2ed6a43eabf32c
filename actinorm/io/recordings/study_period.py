"""Keeps the part of a recording that belongs to the study, without the times in a wear log."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from actinorm.core import clock
from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError, MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import Acceleration, Counts, Decoding, Epochs, Recording, Stream
from actinorm.core.records.spans import chunk_within, end_marker, moved_ambient, span_of
from actinorm.io.recordings.options import Options

if TYPE_CHECKING:
    from actinorm.io.tables.people import TableOrPath

_Span = tuple[float, float]


def within_study(recording: Recording | Epochs, options: Options) -> Recording | Epochs:
    if not (options.begin or options.end or options.wear_log is not None):
        return recording
    if (start := recording.start) is None:
        raise MismatchError(
            recording.metadata.source,
            "the recording has no clock, so dates cannot be found in it",
            "give its start with `read(start=...)`",
        )
    if options.wear_log is not None:
        recording = _without_removals(recording, start, options.wear_log, options.date_order)
    if options.begin or options.end:
        from_s = max(_elapsed_s(recording, start, options.begin), 0) if options.begin else 0
        to_s = _elapsed_s(recording, start, options.end) if options.end else math.inf
        if to_s <= from_s:
            raise _nothing_left(recording)
        note = Notice(
            "study-period",
            begin=f"{options.begin:%Y-%m-%d %H:%M}" if options.begin else "the recording's start",
            end=f"{options.end:%Y-%m-%d %H:%M}" if options.end else "the recording's end",
        )
        recording = replace(recording, metadata=recording.metadata.adding([note]))
        recording = _cut(recording, start, from_s, to_s)
    return recording


def _elapsed_s(recording: Recording | Epochs, start: datetime, moment: datetime) -> float:
    if moment.tzinfo and not start.tzinfo:
        raise MismatchError(
            recording.metadata.source,
            f"the time {moment.isoformat()} has an offset, and the recording's zone is not known",
            "give the zone with `read(tz=...)`, or write the time as the device's clock showed it",
        )
    return clock.seconds_into(start, moment)


def _nothing_left(recording: Recording | Epochs) -> InputError:
    return InputError(
        recording.metadata.source,
        f"the recording, which starts on {recording.start:%Y-%m-%d at %H:%M}, has nothing in the "
        "study's period",
        "check `read(begin=...)` and `read(end=...)`, and the device's clock",
    )


def _cut(
    recording: Recording | Epochs, start: datetime, from_s: float, to_s: float
) -> Recording | Epochs:
    if isinstance(recording, Acceleration):
        return replace(
            recording,
            stream=partial(_samples_within, recording, from_s, to_s),
            start=clock.after(start, from_s),
            ambient=moved_ambient(recording.ambient, -from_s, to_s),
        )
    # An epoch that lies partly outside would bring in what happened there.
    epochs = len(next(iter(recording.channels.values())))
    first = math.ceil(from_s / recording.epoch_s - 1e-9)
    stop = math.floor(min(to_s / recording.epoch_s + 1e-9, epochs))
    if stop <= first:
        raise _nothing_left(recording)
    kept = _each_channel(recording, lambda values: values[first:stop])
    return replace(kept, start=clock.after(start, first * recording.epoch_s))


def _samples_within(raw: Acceleration, from_s: float, to_s: float) -> Stream:
    decoding = Decoding(replace(raw, stream=partial(span_of, raw, from_s, to_s)))
    samples = 0
    for chunk in decoding:
        samples += len(chunk)
        yield chunk
    if not samples:
        raise _nothing_left(raw)
    return replace(decoding.end, stamped_samples=samples if decoding.end.stamped_samples else 0)


def _each_channel(stored: Counts | Epochs, change: Callable[[Floats], Floats]) -> Counts | Epochs:
    def changed(channels: Mapping[str, Floats]) -> dict[str, Floats]:
        return {name: change(values) for name, values in channels.items()}

    if isinstance(stored, Counts):
        return replace(stored, channels=changed(stored.channels), ambient=changed(stored.ambient))
    return replace(stored, channels=changed(stored.channels))


def _without_removals(
    recording: Recording | Epochs, start: datetime, wear_log: "TableOrPath", date_order: str | None
) -> Recording | Epochs:
    """The logged times become missing, which every measure and every protocol leaves out."""
    from actinorm.io.tables.cells.layout import NoRowsError
    from actinorm.io.tables.diary import read_diary
    from actinorm.io.tables.diary_columns import WEAR_LOG

    try:
        log = read_diary(wear_log, date_order=date_order, listing=WEAR_LOG)
    except NoRowsError:
        # The log of someone who never took the device off.
        return recording
    spans = [
        (_elapsed_s(recording, start, off), _elapsed_s(recording, start, on))
        for off, on in log.sleeps
    ]
    metadata = recording.metadata.adding(log.notices)
    if isinstance(recording, Acceleration):
        stream = partial(_samples_outside, recording, spans)
        return replace(recording, stream=stream, metadata=metadata)
    removed = np.zeros(len(next(iter(recording.channels.values()))), bool)
    for edges_s in spans:
        off, on = np.array(edges_s).clip(0) / recording.epoch_s
        removed[math.floor(off + 1e-9) : math.ceil(on - 1e-9)] = True
    metadata = metadata.adding(_log_notices(spans, len(removed) * recording.epoch_s))
    kept = _each_channel(recording, lambda values: np.where(removed, np.nan, values))
    return replace(kept, metadata=metadata)


def _samples_outside(raw: Acceleration, spans: Sequence[_Span]) -> Stream:
    edges_s = [-math.inf, *(edge for span in spans for edge in span), math.inf]
    kept = list(zip(edges_s[::2], edges_s[1::2], strict=True))
    decoding, end_s, covered_s = Decoding(raw), 0.0, 0.0
    for chunk in decoding:
        end_s = chunk.end_s(raw.rate_hz)
        for from_s, to_s in kept:
            if part := chunk_within(chunk, raw.rate_hz, from_s, to_s):
                covered_s = part.end_s(raw.rate_hz)
                yield part
    if covered_s < end_s:
        yield end_marker(end_s, raw.rate_hz)
    return replace(decoding.end, notices=(*decoding.end.notices, *_log_notices(spans, end_s)))


def _log_notices(spans: Sequence[_Span], duration_s: float) -> Iterator[Notice]:
    inside_s = np.diff(np.reshape(spans, (-1, 2)).clip(0, duration_s)).ravel()
    if inside_s.any():
        yield Notice("wear-log-applied", removals=int((inside_s > 0).sum()), off_s=inside_s.sum())
    if outside := int((inside_s == 0).sum()):
        yield Notice("wear-log-outside", removals=outside)
