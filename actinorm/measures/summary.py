"""Everything that is said about a whole recording, as one value for each metric."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.notices import Notice
from actinorm.core.person import ADULT_YEARS
from actinorm.measures.apply_protocol import Scored, fullest_channel
from actinorm.measures.day_parts import DayParts
from actinorm.measures.families.daily import Days, measure_days, summarize_days, unrecorded_warning
from actinorm.measures.families.mims import mims_by_day, usual_mims
from actinorm.measures.families.parts import measure_parts, require_calendar
from actinorm.measures.families.rhythm import rhythm
from actinorm.measures.families.sleep import usual_night
from actinorm.measures.metrics import TIME_METRICS
from actinorm.measures.sensor_faults import sensor_fault
from actinorm.measures.wear_site import site_doubt
from actinorm.scoring.days import valid_day_warnings


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary:
    """`values` lacks what the recording does not allow. `withheld` gives reasons, by metric.

    `of_parts` are the notices about the parts of the week and the windows of the day.
    """

    days: Days
    values: dict[str, float]
    withheld: dict[str, Notice]
    of_parts: list[Notice]


def summarize_scored(
    scored: Scored, *, steps: bool = False, parts: DayParts | None = None
) -> Summary:
    """`steps` adds the metrics of steps, if the recording's steps could be counted."""
    labels, windows = scored.labels, parts.windows if parts else ()
    start, calendar_days = labels.minutes.start, scored.protocol.days == "calendar"
    if windows:
        require_calendar(labels.minutes.metadata.source, start, calendar_days)
    days = measure_days(scored, windows, steps=steps)
    values, of_parts = summarize_days(days), list[Notice]()
    if parts and start and calendar_days:
        means, by_day, of_parts = measure_parts(
            parts, start, days.valid, days.values, days.in_windows
        )
        values |= means
        days.values.update(by_day)
    if "mims" in scored.epochs.per_minute:
        days.values.update(_mims_by_day(scored))
        values |= usual_mims(days.values)
    values["valid_recording"] = float(values["valid_days"] >= scored.protocol.fewest_valid_days)
    values |= {f"total_{name}": float(days.values[name].sum()) for name in TIME_METRICS}
    values |= _guidelines(values, scored.age_years)
    withheld: dict[str, Notice] = {}
    if "rest_min" in values:
        values |= usual_night(labels)
        found = rhythm(labels, fullest_channel(labels.minutes))
        values, withheld = values | found.values, found.withheld
    return Summary(days=days, values=values, withheld=withheld, of_parts=of_parts)


def _mims_by_day(scored: Scored) -> dict[str, Floats]:
    """NHANES had a classifier of wear and waking. The protocol's wear and rest stand in for it."""
    labels, mims = scored.labels, scored.by_minute("mims")
    return mims_by_day(mims, labels.day_edges, labels.worn, labels.worn & ~labels.rest)


def summary_warnings(scored: Scored, summary: Summary) -> Iterator[Notice]:
    protocol, days = scored.protocol, summary.days
    yield from valid_day_warnings(
        days.valid, protocol.valid_day_wear_min, protocol.fewest_valid_days
    )
    if days.valid.any() and protocol.site != "hip" and summary.values.get("mims_valid_days") == 0:
        yield Notice("mims-no-valid-day")
    yield from filter(None, (sensor_fault(scored), unrecorded_warning(days)))
    if scored.labels.single_minutes and (doubt := site_doubt(scored.labels.minutes, protocol.site)):
        yield doubt
    if protocol.levels_in_rest and protocol.cut_points and summary.values.get("rest_min", 0) >= 120:
        yield Notice("sedentary-includes-rest")
    yield from dict.fromkeys(summary.withheld.values())
    yield from summary.of_parts
    if (filled_min := summary.values.get("filled_min", 0)) > 0:
        yield Notice("unworn-time-filled", filled_min=filled_min)


def _guidelines(values: dict[str, float], age_years: float | None) -> dict[str, float]:
    """The World Health Organization's, for adults and for children, without any rule on bouts."""
    mvpa_min = values.get("mvpa_min", np.nan)
    if np.isnan(mvpa_min):
        return {}
    weekly = {"weekly_mvpa_min": 7 * mvpa_min}
    if age_years is not None and age_years < ADULT_YEARS:
        return weekly | {"meets_daily_60_min": float(mvpa_min >= 60)}
    # A vigorous minute counts twice. Rounding keeps 150 / 7 a day from falling short.
    vigorous_min = values.get("vigorous_min", 0) + values.get("very_vigorous_min", 0)
    return weekly | {"meets_weekly_150_min": float(round(7 * (mvpa_min + vigorous_min), 6) >= 150)}
