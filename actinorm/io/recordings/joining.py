"""Several files of one person as one recording. The time between the files is missing."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from actinorm.core import clock, limits
from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import Acceleration, Counts, Epochs, Metadata, Recording
from actinorm.io.recordings.joined_samples import conflict_at, gap_warnings, joined_samples

_Part = Recording | Epochs
_KINDS = {Acceleration: "raw samples", Counts: "counts", Epochs: "ENMO or MIMS"}
# Rates that are estimated from the stamps of one device differ by less than this.
_SAME_RATE = 0.02


def joined(parts: Sequence[_Part], source: str) -> _Part:
    """The order comes from the clocks. `source` names the whole."""
    if len(parts) == 1:
        return parts[0]
    _require_clocks(parts)
    parts = sorted(parts, key=lambda part: clock.seconds_between(_start(parts[0]), _start(part)))
    _refuse_mixture(parts)
    offsets_s = [clock.seconds_between(_start(parts[0]), _start(part)) for part in parts]
    for (before_s, after_s), later in zip(pairwise(offsets_s), parts[1:], strict=True):
        limits.check_gap(later.metadata.source, after_s - before_s)
    limits.check_duration(source, offsets_s[-1])
    metadata = _joined_metadata(parts, source)
    if raw := [part for part in parts if isinstance(part, Acceleration)]:
        return joined_samples(raw, offsets_s, metadata)
    stored = [part for part in parts if not isinstance(part, Acceleration)]
    return _joined_epochs(stored, offsets_s, metadata)


def _start(part: _Part) -> datetime:
    if part.start is None:
        raise MismatchError(
            part.metadata.source,
            "the file has no clock, so its place among the other files is unknown",
            "export the files with their dates and times",
        )
    return part.start


def _require_clocks(parts: Sequence[_Part]) -> None:
    zoned = [_start(part).tzinfo is not None for part in parts]
    if any(zoned) and not all(zoned):
        raise MismatchError(
            parts[zoned.index(False)].metadata.source,
            f"the file has no time zone, and {parts[zoned.index(True)].metadata.source} has one",
            "give the zone with `read(tz=...)`",
        )


def _facts(part: _Part) -> dict[str, Any]:
    """What must be the same in every file that states it."""
    facts: dict[str, Any] = {"content": _KINDS[type(part)]}
    facts |= {"wear site": part.metadata.site, "sex": part.metadata.sex}
    if isinstance(part, Acceleration):
        return facts | {
            "order of the axes": part.axes,
            "gravity": "included" if part.has_gravity else "removed",
            "gyroscope": "present" if part.has_gyroscope else "absent",
            "orientation": "present" if part.has_quaternion else "absent",
            "sensor's range in g": part.sensor.range_g,
            "calibration": "on" if part.calibrated else "off",
            "model of counts": part.model.name if part.model else "none",
        }
    facts |= {
        "epoch in seconds": part.epoch_s,
        "list of channels": ", ".join(sorted(part.channels)),
    }
    if isinstance(part, Counts):
        facts |= {"unit": part.unit, "low-frequency extension": "on" if part.lfe else "off"}
    return facts


def _refuse_mixture(parts: Sequence[_Part]) -> None:
    first_said: dict[str, tuple[Any, str]] = {}
    for part in parts:
        rate = {"rate in Hz": round(part.rate_hz, 2)} if isinstance(part, Acceleration) else {}
        age = {"age": part.metadata.age_years}
        for fact, value in (_facts(part) | rate | age).items():
            if value is None:
                continue
            expected, source = first_said.setdefault(fact, (value, part.metadata.source))
            same = value == expected
            same = same or (fact in rate and math.isclose(value, expected, rel_tol=_SAME_RATE))
            if not (same or (fact in age and abs(value - expected) <= 1)):
                raise MismatchError(
                    part.metadata.source,
                    f"the {fact} is {value} here, and {expected} in {source}",
                    "join only the files of one person, recorded in the same way",
                )


def _joined_metadata(parts: Sequence[_Part], source: str) -> Metadata:
    def stated(fact: str) -> list[Any]:
        values = (getattr(part.metadata, fact) for part in parts)
        return list(dict.fromkeys(value for value in values if value is not None))

    # Hundreds of half-hour files would each repeat the same notes.
    by_wording = {str(one): one for part in parts[::-1] for one in part.metadata.notices[::-1]}
    notices = [Notice("files-joined", files=len(parts)), *list(by_wording.values())[::-1]]
    for names in (stated("device"), stated("serial")):
        if len(names) > 1:
            notices.append(Notice("files-devices-differ", devices=names[:4]))
            break
    zone = _start(parts[0]).tzinfo
    for later in (_start(part) for part in parts[1:] if zone):
        if later.utcoffset() != later.astimezone(zone).utcoffset():
            notices.append(Notice("files-offsets-differ"))
    facts = ("device", "serial", "site", "sex", "age_years")
    known = {fact: next(iter(stated(fact)), None) for fact in facts}
    return Metadata(source=source, format=parts[0].metadata.format, notices=tuple(notices), **known)


def _joined_epochs(
    parts: Sequence[Counts | Epochs], offsets_s: Sequence[float], metadata: Metadata
) -> Counts | Epochs:
    first, epoch_s = parts[0], parts[0].epoch_s
    places = [round(offset_s / epoch_s) for offset_s in offsets_s]
    stops = [
        at + len(next(iter(one.channels.values()))) for at, one in zip(places, parts, strict=True)
    ]
    limits.check_epochs(metadata.source, max(stops))

    def laid_out(channels_of: Callable[[Any], Mapping[str, Floats]]) -> dict[str, Floats]:
        wholes: dict[str, Floats] = {}
        for at, part in zip(places, parts, strict=True):
            for name, values in channels_of(part).items():
                if name not in wholes:
                    wholes[name] = np.full(max(stops), np.nan)
                held = wholes[name][at : at + len(values)]
                if (differs := np.abs(held - values) > 0).any():
                    raise conflict_at(part, epoch_s * int(differs.argmax()))
                np.fmax(held, values, out=held)
        return wholes

    metadata = metadata.adding(_grid_notices(parts, offsets_s, places, stops))
    channels = laid_out(lambda part: part.channels)
    if isinstance(first, Epochs):
        return replace(first, channels=channels, metadata=metadata)
    lfe = {part.lfe for part in parts if isinstance(part, Counts)}
    return replace(
        first,
        channels=channels,
        ambient=laid_out(lambda part: part.ambient),
        lfe=first.lfe if len(lfe) == 1 else None,
        metadata=metadata,
    )


def _grid_notices(
    parts: Sequence[Counts | Epochs],
    offsets_s: Sequence[float],
    places: list[int],
    stops: list[int],
) -> Iterator[Notice]:
    epoch_s = parts[0].epoch_s
    for part, offset_s, at in zip(parts, offsets_s, places, strict=True):
        if (moved_s := abs(at * epoch_s - offset_s)) >= 0.5:
            yield Notice("files-epochs-moved", file=part.metadata.source, moved_s=moved_s)
    gaps_s = epoch_s * (np.array(places[1:]) - np.maximum.accumulate(stops)[:-1])
    yield from gap_warnings(gaps_s.tolist())
