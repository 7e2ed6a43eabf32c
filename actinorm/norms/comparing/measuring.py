"""A recording's values under a reference's protocol, and the channels that those values need."""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import MismatchError
from actinorm.core.records import Acceleration, Recording
from actinorm.measures import descriptors
from actinorm.measures.apply_protocol import Scored, score
from actinorm.measures.decoding import Decoded, Needs
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.ggir.metrics import GGIR_METRICS
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.ggir.summary import GgirSummary, summarize_like_ggir
from actinorm.measures.metrics import MIMS, REST, STEPS, descriptor_name, descriptor_parts
from actinorm.measures.protocol import Protocol
from actinorm.measures.summary import Summary, summarize_scored
from actinorm.measures.wrist_norms import activity
from actinorm.measures.wrist_norms.metrics import BY_COUNTS, MIMS_CLASSES, MIMS_STABILITY, VERISENSE
from actinorm.measures.wrist_norms.nights import sleep_and_rhythm
from actinorm.measures.wrist_norms.stability import stability
from actinorm.norms.reference import Reference
from actinorm.scoring.ggir.imputation import known_means


@dataclass(frozen=True, eq=False)
class ByCounts:
    """A recording under a protocol of counts. `values` has no NaN."""

    scored: Scored
    summary: Summary
    values: dict[str, float]


@dataclass(frozen=True, eq=False)
class ByGgir:
    """A recording under GGIR's protocol. There is a `summary` only if its metrics were wanted."""

    scored: GgirScored
    summary: GgirSummary | None
    values: dict[str, float]


Measured = ByCounts | ByGgir


def needs_of(recording: Recording, references: Iterable[Reference]) -> Needs:
    references = list(references)
    metrics = {metric for one in references for metric in one.metrics}
    return Needs(
        protocols=tuple(one.protocol for one in references),
        steps=isinstance(recording, Acceleration) and not metrics.isdisjoint(STEPS),
        # The valid days of Verisense steps are those of MIMS.
        mims=not metrics.isdisjoint({*MIMS, *VERISENSE, *BY_COUNTS}),
        verisense=not metrics.isdisjoint(VERISENSE),
    )


class Measurer:
    """Measures one recording for many references. Those that share a protocol share the work.

    With `fill`, unrecorded time is filled in, which makes a part of a day like the reference's
    whole days. Unworn time is filled only if the reference's people had theirs filled.
    """

    def __init__(self, decoded: Decoded, age_years: float | None, *, fill: bool = False) -> None:
        self._decoded, self._age_years, self._fill = decoded, age_years, fill
        self._by_protocol: dict[Protocol, ByCounts] = {}

    def measure(self, protocol: Protocol | GgirProtocol, metrics: Collection[str]) -> Measured:
        """Costly families of metrics are computed only if `metrics` has one of them."""
        if isinstance(protocol, GgirProtocol):
            return _by_ggir(self._decoded.like_ggir(protocol), metrics)
        if self._fill and protocol.fill == "none":
            protocol = replace(protocol, fill="unrecorded")
        if protocol not in self._by_protocol:
            scored = score(self._decoded.epochs, protocol, self._age_years)
            summary = summarize_scored(scored, steps=True)
            self._by_protocol[protocol] = ByCounts(scored, summary, _values(scored, summary))
        shared = self._by_protocol[protocol]
        return replace(shared, values=shared.values | _known(_wrist_values(shared, metrics)))


def _values(scored: Scored, summary: Summary) -> dict[str, float]:
    """Without a valid day, nothing that stands for a whole day is given."""
    values = dict(summary.values)
    if wanted := scored.protocol.descriptors:
        with suppress(MismatchError):  # The recording has none of the epochs or channels wanted.
            grid = descriptors.describe_counts(scored.counts, scored.labels, wanted)
            for cell, features in grid.items():
                values |= {descriptor_name(*cell, name): value for name, value in features.items()}
    if not summary.days.valid.any():
        values = {name: value for name, value in values.items() if _needs_no_whole_day(name)}
    return _known(values)


def _needs_no_whole_day(metric: str) -> bool:
    parts = descriptor_parts(metric)
    return parts[0] not in ("day", "wake_am", "wake_pm") if parts else metric in REST


def _wrist_values(measured: ByCounts, metrics: Collection[str]) -> dict[str, float]:
    scored, values = measured.scored, dict[str, float]()
    if "verisense_steps" in scored.epochs.per_minute and "mims" in scored.epochs.per_minute:
        valid = measured.summary.days.values["mims_valid_day"] > 0
        values |= _means(activity.steps_by_day(scored), valid)
    if not (scored.labels.single_minutes and scored.labels.minutes.has_channel("vm")):
        return values
    if not MIMS_CLASSES.keys().isdisjoint(metrics):
        by_day, valid = activity.classes_by_day(scored)
        values |= _means(by_day, valid) | {"mims_class_days": float(valid.sum())}
    if not MIMS_STABILITY.keys().isdisjoint(metrics):
        values |= stability(scored)
    return values


def _means(by_day: dict[str, Floats], valid: Flags) -> dict[str, float]:
    return {name: float(known_means(np.asarray(days[valid]))) for name, days in by_day.items()}


def _by_ggir(scored: GgirScored, metrics: Collection[str]) -> ByGgir:
    summary = None if GGIR_METRICS.keys().isdisjoint(metrics) else summarize_like_ggir(scored)
    values = (summary.values if summary else {}) | sleep_and_rhythm(scored)
    return ByGgir(scored, summary, _known(values))


def _known(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if not math.isnan(value)}
