"""The protocol under which `summarize` would have made a table's measures."""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

import numpy as np

from actinorm.core.errors import InputError, MismatchError
from actinorm.core.notices import Notice, at_level
from actinorm.core.records import ACTIGRAPH, Counts
from actinorm.measures.descriptors import Descriptors
from actinorm.measures.descriptors.segments import SEGMENTS
from actinorm.measures.dictionary import OF_COUNTS_PROTOCOL, OF_GGIR_PROTOCOL, metric_named
from actinorm.measures.ggir.protocol import GgirProtocol, ggir_protocol
from actinorm.measures.metrics import INTENSITY, descriptor_parts
from actinorm.measures.protocol import Protocol
from actinorm.measures.settings import Rules, protocol_for

# The fit replaces these warnings with one that names the ages.
_NO_DEFAULT_CUT_POINTS = ("cut-points-no-default", "cut-points-no-default-for-unit")


def protocol_of_table(
    source: str, metrics: Collection[str], ages_years: range, unit: str, settings: Rules, ggir: bool
) -> tuple[Protocol | GgirProtocol, list[Notice]]:
    """One protocol for all the ages, with each age's cut-points, and the warnings about it."""
    if ggir:
        return ggir_protocol(settings, None), []
    intensity = not INTENSITY.keys().isdisjoint(metrics)
    by_age, warnings = _protocols_by_age(source, ages_years, unit, settings, intensity)
    cut_points = []
    for found, group in groupby(by_age, key=lambda age: by_age[age].cut_points):
        ages = list(group)
        cut_points += [
            replace(bounds, age_from_years=ages[0], age_below_years=ages[-1] + 1)
            for bounds in found
        ]
        if intensity and not found:
            warnings.append(
                Notice("fit-cut-points-unknown", first_age_years=ages[0], last_age_years=ages[-1])
            )
    epochs_s = {one.cut_point_epoch_s for one in by_age.values() if one.cut_points} or {60}
    if len(epochs_s) > 1:
        raise InputError(
            source,
            "the cut-points of these ages are for different epochs, and a reference has one epoch",
            "give the `cutpoint_epoch_s=...` that was used, or fit children and adults separately",
        )
    [epoch_s] = epochs_s
    if epoch_s != 60 and not settings.get("cutpoint_epoch_s"):
        warnings.append(Notice("fit-cut-point-epoch-assumed", epoch_s=epoch_s))
    youngest = by_age[ages_years[0]]
    protocol = replace(
        youngest,
        cut_points=tuple(cut_points),
        cut_point_epoch_s=epoch_s,
        descriptors=descriptors_among(metrics, youngest.least_coverage),
    )
    return protocol, warnings


def _protocols_by_age(
    source: str, ages_years: range, unit: str, settings: Rules, intensity: bool
) -> tuple[dict[int, Protocol], list[Notice]]:
    """The protocol that `summarize` would choose at each age, and its warnings without repeats.

    The table has no recordings, so a blank one stands in. That recording has the fullest counts
    that the maker gives: 1 s epochs, on three axes for an ActiGraph.
    """
    counts = Counts.from_array(
        np.zeros((60, 3) if unit == ACTIGRAPH else 60), epoch_s=1, units=unit
    )
    blank = replace(
        counts, lfe=bool(settings.get("lfe")), metadata=replace(counts.metadata, source=source)
    )
    by_age, warnings = {}, {}
    for age in ages_years:
        try:
            by_age[age], notices = protocol_for(blank, settings, age, intensity=intensity)
        except MismatchError as error:
            raise MismatchError(source, f"at age {age}, {error.cause}", error.remedy) from error
        for warning in at_level("warning", notices):
            if warning.code == "cut-points-other-age":  # Its sentence is about one person.
                name, ages = warning.facts["cut_points"], warning.facts["ages"]
                warning = Notice("fit-cut-points-other-ages", cut_points=name, ages=ages)
            if warning.code not in _NO_DEFAULT_CUT_POINTS:
                warnings[warning.code, warning.facts.get("cut_points")] = warning
    return by_age, list(warnings.values())


def foreign_among(metrics: Collection[str], protocol: Protocol | GgirProtocol) -> list[str]:
    """The names that the protocol cannot compute from a recording."""
    if isinstance(protocol, GgirProtocol):
        return [name for name in metrics if name not in OF_GGIR_PROTOCOL]
    described = {name for name in metrics if descriptor_parts(name) and metric_named(name)}
    return [name for name in metrics if name not in OF_COUNTS_PROTOCOL | described]


def descriptors_among(metrics: Collection[str], least_coverage: float) -> Descriptors | None:
    named = (descriptor_parts(metric) for metric in metrics if metric_named(metric))
    if not (cells := [parts for parts in named if parts and parts[0] in SEGMENTS]):
        return None
    segments, epochs_s, channels, features = zip(*cells, strict=True)
    return Descriptors(
        segments=segments,
        epochs_s=epochs_s,
        channels=channels,
        ctm_radii=tuple(float(name[4:]) for name in features if name.startswith("ctm_")),
        least_coverage=least_coverage,
    )
