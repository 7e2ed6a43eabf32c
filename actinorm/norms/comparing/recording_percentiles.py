"""Where each of a person's values falls in a reference."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from actinorm.core.notices import Notice
from actinorm.measures.dictionary import (
    ACTIVITY_INDEX,
    COMPARED_FIRST,
    NAMED,
    counted_by,
    domain_of,
    metric_named,
)
from actinorm.measures.metrics import METRICS
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.norms.activity_index import index_values
from actinorm.norms.centiles import Centiles, centiles_at_age
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import DETAILS
from actinorm.norms.reference import Reference
from actinorm.norms.standard_normal import score_of, share_below
from actinorm.norms.variation import Variation
from actinorm.norms.z_scale import unbounded_z

_Row = dict[str, Any]


def place_values(
    values: Mapping[str, float], reference: Reference, person: Person, central_percent: float
) -> tuple[list[_Row], list[Notice]]:
    """A table row for each of the reference's metrics that the person has.

    Named measures come first, then descriptors, and then the activity index.
    """
    offered = {
        metric
        for (metric, sex), found in reference.centiles.items()
        if sex == person.sex and found.covers(person.age_years)
    } | reference.spreads.keys()
    # A reference of counts has always given `valid_days`, and not `nights`, beside its measures.
    counts = {counted_by(metric) for metric in offered & NAMED.keys() - {ACTIVITY_INDEX}}
    counts = {"valid_days" if count == "nights" else count for count in counts}
    order = dict.fromkeys([*sorted(counts - METRICS.keys()), *NAMED, *values])
    rows = [
        _row(
            metric,
            values[metric],
            values.get(counted_by(metric), 0),
            reference,
            person,
            central_percent,
        )
        for metric in order
        if metric in values and (metric in offered or metric in counts) and metric_named(metric)
    ]
    if ACTIVITY_INDEX in offered and (parts := reference.index_parts):
        by_part = {part: np.array([values.get(part, np.nan)]) for part in parts}
        [index] = index_values(reference.centiles, by_part, person.sex, person.age_years).tolist()
        if not math.isnan(index):
            days = values[counted_by(parts[0])]
            rows.append(_row(ACTIVITY_INDEX, index, days, reference, person, central_percent))
    return rows, list(_notices(rows, offered - {ACTIVITY_INDEX}, reference.about.name))


def _row(
    metric: str,
    value: float,
    days: float,
    reference: Reference,
    person: Person,
    central_percent: float,
) -> _Row:
    """The table's columns; and `days`, and whether the centiles allow for their being few."""
    definition = metric_named(metric) or NAMED[metric]
    row: _Row = {
        "reference": reference.about.name,
        "metric": metric,
        "value": value,
        "unit": definition.unit_for(reference.protocol.unit),
        "beyond": False,
        "domain": domain_of(metric),
        "provisional": reference.about.provisional,
        "days": int(days),
    }
    if centiles := reference.centiles_for(metric, person.sex, person.age_years, days):
        whole = reference.centiles[metric, person.sex]
        row |= _placed(value, centiles, person, central_percent)
        row["for_fewer_days"] = centiles is not whole
        if (variation := reference.variation(metric)) and days and not math.isnan(row["z"]):
            row |= _interval(row, whole, variation, person.age_years)
    elif metric in reference.spreads and (spread := reference.spreads[metric]).spread:
        row["z"] = round((value - spread.centre) / spread.spread, 3) + 0.0
    return row


def _placed(value: float, centiles: Centiles, person: Person, central_percent: float) -> _Row:
    at_age = centiles_at_age(centiles, centiles.row_at(person.age_years), central_percent)
    if at_age is None:
        return dict.fromkeys(("percentile", "z", "lower", "upper"), math.nan) | {"flag": None}
    percentile, beyond, flag = at_age.place_one(float(centiles.on_axis(np.asarray(value))))
    return {
        "percentile": round(percentile, 2),
        "z": round(score_of(percentile / 100), 3) + 0.0,
        "flag": flag or None,
        "beyond": beyond,
        **dict(zip(("lower", "upper", *DETAILS), at_age.shown, strict=False)),
    }


def _interval(row: _Row, centiles: Centiles, variation: Variation, age_years: int) -> _Row:
    """The usual level's percentile among whole recordings. An end past the centiles is 0 or 100."""
    z = row["z"]
    if row["beyond"] or row["for_fewer_days"]:
        [z] = unbounded_z(centiles, np.array([row["value"]]), age_years).tolist()
    low, high = (
        100 * share_below(end) for end in variation.usual_level_z(z, age_years, row["days"])
    )
    stated = _stated_percents(centiles, centiles.row_at(age_years))
    return {
        "percentile_low": round(min(low, row["percentile"]), 2) if low >= stated[0] else 0.0,
        "percentile_high": round(max(high, row["percentile"]), 2) if high <= stated[-1] else 100.0,
    }


@lru_cache(maxsize=8192)
def _stated_percents(centiles: Centiles, row: int) -> list[float]:
    return list(centiles.percents[~np.isnan(centiles.values[row])].tolist())


def _notices(rows: list[_Row], offered: set[str], name: str) -> Iterator[Notice]:
    if unknown := [metric for metric in offered if metric_named(metric) is None]:
        yield Notice(
            "reference-measures-unknown",
            reference=name,
            measures=len(unknown),
            example=min(unknown),
        )
    # A measure of MIMS and its estimate from counts are one measure, and a recording has either.
    twins = {by_counts: name for name, by_counts in BY_COUNTS.items() if name in offered}
    offered = offered - twins.keys()
    if absent := offered - {twins.get(row["metric"], row["metric"]) for row in rows} - set(unknown):
        yield Notice(
            "reference-measures-absent", reference=name, measures=len(offered), absent=len(absent)
        )
    for row in rows:
        # The index is extreme only if its parts are, and they have the warning.
        if row["beyond"] and row["metric"] in COMPARED_FIRST and row["metric"] != ACTIVITY_INDEX:
            yield Notice(
                "percentile-is-bound",
                reference=name,
                metric=row["metric"],
                side="above" if row["percentile"] > 50 else "below",
                percentile=row["percentile"],
            )
