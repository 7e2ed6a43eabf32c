"""From any recording to labelled minutes, under a Protocol: for people and references alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice, about
from actinorm.core.records import TEMPERATURE, Acceleration, Counts, Epochs, Recording
from actinorm.core.runs import marked
from actinorm.measures.protocol import Protocol
from actinorm.scoring.days import day_edges, minutes_per_day
from actinorm.scoring.labels import Labels
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.long_epochs import has_single_minutes, spread_evenly, spread_in_bursts
from actinorm.scoring.on_the_skin import Skin, by_contact, by_temperature
from actinorm.scoring.rest import Threshold
from actinorm.scoring.rest_intervals import mark_main
from actinorm.scoring.sleep import score_sleep
from actinorm.scoring.tudor_locke import TudorLocke
from actinorm.scoring.wear import Troiano
from actinorm.signals.channels import SLOWEST_FOR_VERISENSE_HZ, Request
from actinorm.signals.epoch_sums import block_means, resum
from actinorm.signals.one_pass import epochs_of
from actinorm.signals.resampling.even_grid import require_raw

Sleeps = Sequence[tuple[datetime, datetime]]
# The first minute of each rest interval, and the minute after its last.
_Spans = tuple[Sequence[int] | NDArray[np.intp], Sequence[int] | NDArray[np.intp]]

# Less than this of a night lost to the wear rule is not worth a warning.
_NOTABLE_MIN = 60
_LONGEST_TRIED_EPOCH_S, _LONGEST_EPOCH_S = 300, 3_600


@dataclass(frozen=True, kw_only=True, eq=False)
class Scored:
    """A recording under one protocol. `notices` has all since the file was opened.

    `counts` is the view of `epochs` that the protocol measures: its filter, in whole minutes.
    """

    epochs: Epochs
    counts: Counts
    labels: Labels
    protocol: Protocol
    age_years: float | None
    notices: tuple[Notice, ...]
    # For each of `counts`, if the wear rule judges less than a minute at a time.
    worn_epochs: Flags | None = None

    def by_minute(self, channel: str) -> Floats:
        """One of the channels that the epochs hold per minute, with a value for each label."""
        return np.append(self.epochs.per_minute[channel], np.nan)[: len(self.labels.worn)]


def epochs_for(
    recording: Recording, protocols: Sequence[Protocol], *, steps: bool = False, mims: bool = False
) -> Epochs:
    """Every channel that any of the protocols needs, from one pass over the recording."""
    request, notices = request_for(recording, protocols, steps=steps, mims=mims)
    return epochs_of(replace(recording, metadata=recording.metadata.adding(notices)), request)


def request_for(
    recording: Recording | Epochs,
    protocols: Sequence[Protocol],
    *,
    steps: bool = False,
    mims: bool = False,
    verisense: bool = False,
) -> tuple[Request, list[Notice]]:
    """Steps that cannot be counted are left out with a notice, and MIMS without one."""
    channels, notices = ["counts"] if protocols else [], []
    if any(protocol.needs_enmo for protocol in protocols):
        channels.append("enmo")
    if isinstance(recording, Acceleration) and recording.has_gravity:
        channels += ["mims"] * mims
        if verisense and round(recording.rate_hz) >= SLOWEST_FOR_VERISENSE_HZ:
            channels.append("verisense")
        elif verisense:
            rates = {"rate_hz": recording.rate_hz, "least_hz": SLOWEST_FOR_VERISENSE_HZ}
            notices.append(Notice("reference-steps-too-slow", **rates))
    if steps:
        try:
            require_raw(recording, "counting steps")
            channels.append("steps")
        except MismatchError as refusal:
            notices.append(Notice("steps-not-counted", cause=refusal.cause))
    senses_warmth = isinstance(recording, Acceleration) and TEMPERATURE in recording.ambient
    uses_warmth = any(
        isinstance(one.rest, Learned) and one.site in ("wrist", None) for one in protocols
    )
    request = Request(
        ambient=(TEMPERATURE,) if senses_warmth and uses_warmth else (),
        channels=tuple(channels),
        filters=tuple(dict.fromkeys(protocol.lfe for protocol in protocols)),
        site=protocols[0].site if protocols else None,
        enmo_as_read=True,
        mims_by_minute=True,
    )
    return request, notices


def score(
    epochs: Epochs, protocol: Protocol, age_years: float | None, diary: Sleeps | None = None
) -> Scored:
    """Label each minute with wear, sleep and rest. Counts that do not suit are refused."""
    counts = epochs.counts(protocol.lfe)
    _check(counts, protocol)
    if has_single_minutes(counts):
        if epochs.from_raw or not protocol.keep_partial_minute:
            # The few counts of an incomplete minute would pass for a quiet whole one.
            counts = _whole_minutes(counts)
        minutes, bursts = resum(counts, protocol.epoch_s, protocol.least_coverage), None
        scaled = protocol.least_coverage < 1 and minutes is not counts
        of_minutes = _scaling_notices(counts, minutes) if scaled else []
    else:
        protocol = replace(protocol, sleep=None, cut_points=())
        minutes, bursts = spread_evenly(counts), spread_in_bursts(counts)
        tried = counts.epoch_s <= _LONGEST_TRIED_EPOCH_S
        code = "epochs-not-single-minutes" if tried else "epochs-very-long"
        of_minutes = [Notice(code, epoch_s=counts.epoch_s)]
    notices = [*minutes.metadata.notices, *of_minutes]
    worn_epochs = _worn_epochs(counts, protocol)
    worn = None if worn_epochs is None else _any_per_minute(worn_epochs, counts)
    labels, label_warnings = _label_minutes(epochs, minutes, bursts, protocol, worn, diary)
    return Scored(
        epochs=epochs,
        counts=counts,
        labels=labels,
        protocol=protocol,
        age_years=age_years,
        notices=about(counts.metadata.source, [*notices, *label_warnings]),
        worn_epochs=worn_epochs,
    )


def _check(counts: Counts, protocol: Protocol) -> None:
    source = counts.metadata.source
    if counts.unit != protocol.unit:
        raise MismatchError(
            source,
            f"the file has {counts.unit} counts, and no factor converts them to the "
            f"{protocol.unit} counts needed",
            f'use the raw recording, or add `read(units="{protocol.unit}")` if they are such counts'
            if counts.unit == "unknown"
            else "use `summarize()` instead, or fit a reference from such counts",
        )
    for channel in (protocol.channel, protocol.wear.channel):
        counts.channel(channel)
    if counts.epoch_s > _LONGEST_EPOCH_S:
        raise MismatchError(
            source,
            f"epochs of {counts.epoch_s} s are too long to show wear and rest",
            "use a recording with epochs of an hour or less",
        )
    if isinstance(protocol.rest, TudorLocke) and not has_single_minutes(counts):
        raise MismatchError(
            source,
            f"the Tudor-Locke rule needs single minutes, and the epochs are of {counts.epoch_s} s",
            "use the default method of rest, which suits any counts",
        )
    if len(counts) * counts.epoch_s < protocol.epoch_s:
        raise MismatchError(source, "the recording lasts less than a minute", "record for longer")


def _whole_minutes(counts: Counts) -> Counts:
    kept = len(counts) - len(counts) % (60 // counts.epoch_s)
    if kept == len(counts):
        return counts
    return replace(counts, channels={name: v[:kept] for name, v in counts.channels.items()})


def _worn_epochs(counts: Counts, protocol: Protocol) -> Flags | None:
    rule = protocol.wear
    if not isinstance(rule, Troiano) or rule.epoch_s == 60:
        return None
    short = resum(counts, rule.epoch_s, protocol.least_coverage).channel(rule.channel)
    worn = rule.worn(short * 60 / rule.epoch_s)
    return np.repeat(worn, rule.epoch_s // counts.epoch_s)[: len(counts)]


def _any_per_minute(flags: Flags, counts: Counts) -> Flags:
    return np.logical_or.reduceat(flags, np.arange(0, len(counts), 60 // counts.epoch_s))


def _scaling_notices(counts: Counts, minutes: Counts) -> list[Notice]:
    holed = _any_per_minute(counts.missing(), counts)
    scaled = int((holed & ~minutes.missing()).sum())
    if scaled > len(minutes) / 100:
        return [Notice("many-minutes-scaled-up", minutes=scaled)]
    return [Notice("minutes-scaled-up", minutes=scaled)] if scaled else []


def _label_minutes(
    epochs: Epochs,
    minutes: Counts,
    bursts: Counts | None,
    protocol: Protocol,
    worn: Flags | None,
    diary: Sleeps | None,
) -> tuple[Labels, list[Notice]]:
    """Wear is scored over the whole run of minutes, so that non-wear may span midnight.

    For long epochs, the rules of wear and rest judge `bursts` in place of `minutes`.
    """
    spurious = minutes.channel(protocol.channel) >= (protocol.spurious_from_cpm or np.inf)
    absent = spurious | minutes.missing()
    minutes = _without(minutes, absent)
    judged = minutes if bursts is None else _without(bursts, absent)
    if worn is None:
        worn = protocol.wear.worn(judged.channel(protocol.wear.channel))
    worn = worn & ~absent
    sleep = partial(_asleep, minutes, epochs, protocol)
    starts, stops = (
        _detected_rest(judged, sleep, epochs, protocol)
        if diary is None
        else _diary_rest(minutes, diary)
    )
    warnings = []
    if diary is not None and len(starts) < len(diary):
        warnings.append(Notice("diary-entries-outside", entries=len(diary) - len(starts)))
    intervals = tuple(mark_main(starts, stops, minutes.start, len(minutes), missing=absent))
    edges = np.array([(one.start, one.stop) for one in intervals], dtype=np.intp).reshape(-1, 2)
    rest = marked(edges[:, 0], edges[:, 1], len(minutes)) & ~absent
    if protocol.rest_is_worn:
        worn |= rest
    elif protocol.site == "wrist" and (lost := int((rest & ~worn).sum())) >= _NOTABLE_MIN:
        warnings.append(
            Notice("rest-taken-for-non-wear", rest_s=60 * lost, rule=protocol.wear.rule)
        )
    days = day_edges(minutes.start if protocol.days == "calendar" else None, len(minutes))
    valid = minutes_per_day(worn, days) >= protocol.valid_day_wear_min
    if protocol.most_spurious_min is not None:
        valid &= minutes_per_day(spurious, days) <= protocol.most_spurious_min
    labels = Labels(
        minutes=minutes,
        worn=worn,
        rest=rest & worn,
        score_sleep=sleep,
        intervals=intervals,
        day_edges=days,
        valid_days=valid,
        spurious=spurious,
        single_minutes=bursts is None,
    )
    return labels, warnings


def _without(minutes: Counts, absent: Flags) -> Counts:
    if not absent.any():
        return minutes
    channels = {name: np.where(absent, np.nan, v) for name, v in minutes.channels.items()}
    return replace(minutes, channels=channels)


def fullest_channel(counts: Counts) -> str:
    """The channel that shows most of the movement."""
    return "vm" if counts.has_channel("vm") else "axis1"


def _asleep(minutes: Counts, epochs: Epochs, protocol: Protocol) -> Floats | None:
    if protocol.sleep is None:
        return None
    return score_sleep(protocol.sleep, minutes, epochs.counts(protocol.lfe))


def _detected_rest(
    minutes: Counts, sleep: Callable[[], Floats | None], epochs: Epochs, protocol: Protocol
) -> _Spans:
    rule, counts = protocol.rest, minutes.channel(fullest_channel(minutes))
    if isinstance(rule, Learned):
        return rule.find(counts, protocol.site, _skin(counts, epochs))
    if isinstance(rule, Threshold):
        return rule.find(counts, protocol.site)
    if rule and (asleep := sleep()) is not None:
        return rule.find(asleep[:, 0], minutes.channel("axis1"))
    return [], []


def _skin(counts_per_min: Floats, epochs: Epochs) -> Skin | None:
    if any(notice.code == "epochs-marked-off-wrist" for notice in epochs.metadata.notices):
        return by_contact(counts_per_min)
    if TEMPERATURE not in epochs.channels:
        return None
    readings_c = epochs.channels[TEMPERATURE]
    if 60 % epochs.epoch_s == 0:
        return by_temperature(
            counts_per_min, block_means(readings_c, 60 // epochs.epoch_s)[: len(counts_per_min)]
        )
    of_minutes = (60 * np.arange(len(counts_per_min)) + 30) // epochs.epoch_s
    return by_temperature(counts_per_min, readings_c[of_minutes])


def _diary_rest(minutes: Counts, diary: Sleeps) -> _Spans:
    """The diary's entries that overlap the recording."""
    source, start = minutes.metadata.source, minutes.start
    if start is None:
        raise MismatchError(
            source, "the recording has no clock to set the diary against", "add `read(start=...)`"
        )

    def minute_of(time: datetime) -> int:
        return round(clock.seconds_into(start, time) / 60)

    spans = [(minute_of(first), minute_of(last)) for first, last in diary]
    inside = [(first, last) for first, last in spans if first < len(minutes) and last > 0]
    if not inside:
        raise MismatchError(
            source,
            f"no entry of the diary falls in the recording, which starts at {start:%Y-%m-%d %H:%M}",
            "check the diary's dates, and `diary_date_order=...`",
        )
    return [first for first, _ in inside], [last for _, last in inside]
