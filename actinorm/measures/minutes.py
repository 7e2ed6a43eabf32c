"""Bringing any recording to the whole minutes of counts that a Protocol works on."""

from dataclasses import replace

from actinorm.counts import to_counts
from actinorm.errors import MismatchError
from actinorm.measures.protocol import Protocol
from actinorm.recording import Acceleration, Counts, Recording


def whole_minutes(recording: Recording, protocol: Protocol) -> Counts:
    """Count raw data with the protocol's filter, or sum stored epochs; refuse what cannot match."""
    if isinstance(recording, Acceleration):
        minutes = to_counts(recording, epoch_s=protocol.epoch_s, lfe=protocol.lfe)
        _check(minutes, protocol)
        return minutes
    _check(recording, protocol)
    # ActiLife keeps an incomplete last minute, whose few counts would pass for a quiet whole one.
    kept = len(recording) - len(recording) % (protocol.epoch_s // recording.epoch_s)
    if not kept:
        raise MismatchError(
            recording.metadata.source, "it lasts less than a minute", "use a longer recording"
        )
    channels = {name: values[:kept] for name, values in recording.channels.items()}
    return to_counts(replace(recording, channels=channels), epoch_s=protocol.epoch_s)


def _check(counts: Counts, protocol: Protocol) -> None:
    source = counts.metadata.source
    if counts.unit != protocol.unit:
        raise MismatchError(
            source,
            f"its counts are {counts.unit} counts, and no factor converts them to the "
            f"{protocol.unit} counts needed",
            f"use the raw recording, or add --units {protocol.unit} if that is what they are"
            if counts.unit == "unknown"
            else "use the raw recording, or a reference made with the same kind of counts",
        )
    for channel in (protocol.channel, protocol.wear.channel):
        counts.channel(channel)
    if protocol.epoch_s % counts.epoch_s:
        raise MismatchError(
            source,
            f"its {counts.epoch_s} s epochs do not add up to a minute",
            "export it in epochs that divide 60 s, or use the raw recording",
        )
