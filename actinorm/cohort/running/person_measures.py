"""One person's measures under either protocol, in the one form that a cohort's tables take."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from actinorm.cohort.running.run_settings import RunSettings
from actinorm.cohort.running.wear_strip import wear_strip
from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import Epochs, Recording
from actinorm.measures.apply_protocol import Scored, fullest_channel
from actinorm.measures.decoding import Decoded, Needs, decode
from actinorm.measures.ggir.apply_protocol import GGIR_TASK, GgirScored, score_like_ggir
from actinorm.measures.ggir.metrics import ENMO_UNIT
from actinorm.measures.ggir.protocol import GgirProtocol, ggir_protocol
from actinorm.measures.ggir.summary import summarize_like_ggir
from actinorm.measures.hourly import Hours, hourly_enmo, hourly_means
from actinorm.measures.protocol import Protocol
from actinorm.measures.sensor_faults import FAULTY_SENSOR, sensor_fault
from actinorm.measures.settings import Settings, settle
from actinorm.measures.summary import summarize_scored, summary_warnings
from actinorm.measures.tables import day_values
from actinorm.scoring.published_cut_points import caveat
from actinorm.signals.ggir.two_passes import require_suitable


@dataclass(frozen=True, kw_only=True, eq=False)
class PersonMeasures:
    """`decoded` has what the references need, unless the recording is a table of ENMO or MIMS."""

    decoded: Decoded | None
    unit: str
    cut_points: str | None
    excluded: str | None
    values: dict[str, float]
    days: list[str | int]
    by_day: dict[str, Any]
    profile: dict[str, Any]
    wear: dict[str, str]
    notices: list[Notice]


def by_counts(
    recording: Recording | Epochs, settings: Settings, needs: Needs, run: RunSettings
) -> PersonMeasures:
    """`needs` are those of the references, whose channels come from the same decoding."""
    if isinstance(recording, Epochs):
        raise MismatchError(
            recording.metadata.source,
            "the file holds ENMO or MIMS per epoch, and not counts",
            'run such files as a cohort of their own, with `protocol="ggir"`',
        )
    settled = settle(recording, settings, intensity=True)
    decoded = decode(recording, replace(_with(settled.protocol, needs, run.steps), mims=True))
    scored = settled.score(decoded.epochs)
    summary = summarize_scored(scored, steps=run.steps, parts=run.parts)
    bounds, (days, by_day) = scored.protocol.cut_points, day_values(scored, summary.days)
    labels = scored.labels
    too_few = _too_few_days(summary.values, scored.protocol.fewest_valid_days)
    return PersonMeasures(
        decoded=decoded,
        unit=scored.protocol.unit,
        cut_points=bounds[0].name if bounds else None,
        excluded=FAULTY_SENSOR if sensor_fault(scored) else too_few,
        values=summary.values,
        days=days,
        by_day=by_day,
        profile=_hourly_counts(scored),
        wear=wear_strip(
            labels.minutes.missing(),
            labels.worn,
            labels.rest,
            -labels.day_edges[0],
            labels.valid_days,
        ),
        notices=[
            *scored.notices,
            *filter(None, map(caveat, bounds)),
            *summary_warnings(scored, summary),
        ],
    )


def like_ggir(
    recording: Recording | Epochs, settings: Settings, needs: Needs, run: RunSettings
) -> PersonMeasures:
    protocol = ggir_protocol(settings, recording.metadata.site)
    if isinstance(recording, Epochs):
        decoded, scored = None, score_like_ggir(recording, protocol, steps=run.steps)
    else:
        require_suitable(recording, GGIR_TASK)
        decoded = decode(recording, _with(protocol, needs, run.steps))
        scored = decoded.like_ggir(protocol)
    summary = summarize_like_ggir(scored, run.parts)
    return PersonMeasures(
        decoded=decoded,
        unit=ENMO_UNIT,
        cut_points=protocol.bounds_text,
        excluded=_too_few_days(summary.values, protocol.fewest_valid_days),
        values=summary.values,
        days=summary.days,
        by_day=summary.by_day,
        profile=_profile("enmo", "enmo_mg", hourly_enmo(scored, summary)),
        wear=_strip_of_epochs(scored, summary.by_day["valid_day"]),
        notices=[*scored.notices, *summary.warnings],
    )


def _strip_of_epochs(scored: GgirScored, valid_days: Floats) -> dict[str, str]:
    """Each minute has the state of its first epoch."""
    step, start = scored.per_minute, scored.start
    flags = (scored.missing, ~scored.invalid, scored.in_sleep_periods)
    missing, worn, rest = (one[::step] for one in flags)
    return wear_strip(missing, worn, rest, 60 * start.hour + start.minute, valid_days)


def _with(protocol: Protocol | GgirProtocol, needs: Needs, steps: bool) -> Needs:
    return replace(needs, protocols=(protocol, *needs.protocols), steps=steps or needs.steps)


def _too_few_days(values: dict[str, float], fewest: int) -> str | None:
    return f"under {fewest} valid days" if values["valid_days"] < fewest else None


def _hourly_counts(scored: Scored) -> dict[str, Any]:
    minutes = scored.labels.minutes
    at_hip = scored.protocol.site == "hip" and minutes.has_channel("axis1")
    channel = "axis1" if at_hip else fullest_channel(minutes)
    return _profile(channel, "counts_per_minute", hourly_means(scored, channel))


def _profile(channel: str, column: str, hours: Hours | None) -> dict[str, Any]:
    if hours is None:
        return {}
    return {
        "hour": np.arange(24),
        "channel": np.full(24, channel),
        column: hours.means,
        "worn_min": hours.worn_min,
    }
