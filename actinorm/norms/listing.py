"""The tables that `actinorm reference list` and `actinorm reference show` print."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from actinorm.core.errors import OptionError
from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles_parquet import INTERVAL_COLUMNS
from actinorm.norms.reference import NOT_STATED, Reference

_SHOWN_PERCENTS = (2.5, 5, 10, 25, 50, 75, 90, 95, 97.5)


def _overview(reference: Reference) -> dict[str, object]:
    about = reference.about
    edges = [edge for one in reference.centiles.values() for edge in one.age_edges_years[[0, -1]]]
    ages = about.ages_years or (edges and (min(edges), max(edges) - 1))
    return {
        "name": about.name,
        "site": reference.protocol.site or "unknown",
        "ages_years": f"{ages[0]:g} to {ages[1]:g}" if ages else NOT_STATED,
        "people": sum(about.people.values()),
        "metrics": len(reference.metrics),
        "gives": "percentiles" if reference.centiles else "distances",
        "provisional": "yes" if about.provisional else "no",
    }


def overview_table(references: Iterable[Reference]) -> pd.DataFrame:
    return pd.DataFrame([_overview(reference) for reference in references])


def about_table(reference: Reference) -> pd.DataFrame:
    """`field, value`: who was measured, how, and whom to credit."""
    about, protocol = reference.about, asdict(reference.protocol)
    described = ("population", "device", "credit", "licence", "method")
    cut_points = [
        f"{one.name}, from age {one.age_from_years}: {_plain(one.bounds)} "
        f"({one.channel}, per {one.epoch_s} s)"
        for one in (
            reference.protocol.cut_points if isinstance(reference.protocol, Protocol) else ()
        )
    ]
    rows = [
        *_overview(reference).items(),
        *((name, getattr(about, name)) for name in described),
        *((f"people: {sex}", count) for sex, count in about.people.items()),
        *(("left out", f"{count:,}: {reason}") for reason, count in about.excluded.items()),
        *(("caution", caution) for caution in about.cautions),
        *([] if isinstance(reference.protocol, Protocol) else [("protocol", "ggir")]),
        *((f"protocol: {key}", value) for key, value in protocol.items() if key != "cut_points"),
        *(("protocol: cut_points", text) for text in cut_points),
        *([("activity index", reference.index_parts)] if reference.index_parts else []),
        *([("day-to-day variation", reference.day_to_day.source)] if reference.day_to_day else []),
        ("metric names", reference.metrics),
    ]
    return pd.DataFrame([(key, _plain(value)) for key, value in rows], columns=["field", "value"])


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={_plain(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return " ".join(map(_plain, value))
    return "none" if value is None else str(value)


def centile_table(reference: Reference, metric: str) -> pd.DataFrame:
    """One metric's centiles for each sex and span of age, or its published centre and spread."""
    if metric in reference.spreads:
        return pd.DataFrame([{"metric": metric, **asdict(reference.spreads[metric])}])
    rows = []
    for (name, sex), centiles in reference.centiles.items():
        for row, age in enumerate(centiles.age_edges_years[:-1] if name == metric else ()):
            intervals = centiles.limit_intervals
            rows.append(
                [
                    *(sex, age, centiles.age_edges_years[row + 1], centiles.effective_people[row]),
                    *centiles.at(age, _SHOWN_PERCENTS),
                    *(np.full(4, np.nan) if intervals is None else intervals[row]),
                ]
            )
    if not rows:
        raise OptionError(
            "metric",
            f"the {reference.about.name} reference has no metric {metric!r}",
            "leave the option out to list the reference's metrics",
        )
    return pd.DataFrame(
        rows,
        columns=[
            *("sex", "age_from_years", "age_below_years", "effective_people"),
            *(f"p{percent:g}" for percent in _SHOWN_PERCENTS),
            *INTERVAL_COLUMNS,
        ],
    )
