"""A labelled recording as tables: its minutes, its rest intervals, its descriptors, its summary.

Each table keeps its notes and warnings in its `attrs`.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from actinorm.core import clock
from actinorm.core.notices import Notice, about, with_notices
from actinorm.core.records import ACTIGRAPH, Counts
from actinorm.measures import descriptors
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.day_parts import DayParts, part_metrics
from actinorm.measures.families.daily import Days
from actinorm.measures.families.intensity import minute_levels
from actinorm.measures.families.sleep import INTERVAL_COLUMNS, interval_measures
from actinorm.measures.metrics import METRICS, Scope, metrics_of
from actinorm.measures.summary import summarize_scored, summary_warnings
from actinorm.scoring.days import day_labels
from actinorm.scoring.published_cut_points import caveat
from actinorm.signals.epoch_sums import resum


def minutes_table(scored: Scored, rows_s: int = 60) -> pd.DataFrame:
    labels = scored.labels
    missing = labels.minutes.missing()
    table = labels.minutes.to_frame()
    asleep = np.full(len(missing), np.nan) if labels.asleep is None else labels.asleep
    for name, flags in (("wear", labels.worn), ("asleep", asleep), ("rest", labels.rest)):
        table[name] = np.where(missing, np.nan, flags)
    if "unit" in table:
        table["unit"] = table.pop("unit")
    bounds, epoch_s = (
        scored.protocol.cut_points_at(scored.age_years),
        scored.protocol.cut_point_epoch_s,
    )
    intensity: Any = np.full(len(missing), None)
    notices = []
    if bounds:
        intensity = np.array([*bounds.level_names(), None])[minute_levels(scored, bounds)]
        if epoch_s != 60:
            notices.append(
                Notice("cut-points-rescaled-for-labels", cut_points=bounds.name, epoch_s=epoch_s)
            )
    table.insert(8, "intensity", intensity)
    if rows_s != 60:
        return _with_notices(_in_shorter_rows(table, scored, rows_s), scored, notices)
    if labels.asleep_by_epoch is not None and (per_minute := labels.asleep_by_epoch.shape[1]) > 1:
        notices.append(Notice("sleep-in-shorter-epochs", epoch_s=60 // per_minute))
    return _with_notices(table, scored, notices)


def _in_shorter_rows(minutes: pd.DataFrame, scored: Scored, rows_s: int) -> pd.DataFrame:
    """Each row has its own counts and score of sleep, and its minute's other labels."""
    counts, asleep = (
        resum(scored.counts, rows_s, scored.protocol.least_coverage),
        scored.labels.asleep_by_epoch,
    )
    own, start_s = counts.to_frame(), rows_s * np.arange(len(counts))
    table = (
        minutes.iloc[start_s // 60].reset_index(drop=True).assign(**{str(c): own[c] for c in own})
    )
    if asleep is not None and 60 // asleep.shape[1] % rows_s == 0:
        table["asleep"] = asleep.ravel()[start_s * asleep.shape[1] // 60]
    return table


def rest_table(scored: Scored) -> pd.DataFrame:
    labels = scored.labels
    intervals = labels.intervals
    rows = [interval_measures(labels, interval) for interval in intervals]
    table = pd.DataFrame(rows, columns=list(INTERVAL_COLUMNS), dtype=np.float64)
    table.insert(0, "start", _times(labels.minutes, [interval.start for interval in intervals]))
    table.insert(1, "end", _times(labels.minutes, [interval.stop for interval in intervals]))
    table.insert(2, "main", np.array([interval.main for interval in intervals], dtype=np.int64))
    table["complete"] = np.array([interval.complete for interval in intervals], dtype=np.int64)
    notices = [] if intervals else [Notice("rest-not-found")]
    if off := int((table["non_wear_min"] > 0.8 * table["duration_min"]).sum()):
        notices.append(Notice("rest-mostly-non-wear", intervals=off))
    return _with_notices(table, scored, notices)


def _times(minutes: Counts, indices: Sequence[int]) -> Any:
    return clock.labels(minutes.start, 60 * np.array(indices, dtype=np.int64))


def descriptors_table(scored: Scored, radii_cps: Sequence[float] | None) -> pd.DataFrame:
    counts, labels, protocol = scored.counts, scored.labels, scored.protocol
    radii = descriptors.CTM_RADII if radii_cps is None else tuple(radii_cps)
    wanted = descriptors.Descriptors(ctm_radii=radii, least_coverage=protocol.least_coverage)
    grid = descriptors.describe_counts(counts, labels, wanted)
    notices = [*descriptors.notes(counts, labels, wanted), *descriptors.cautions(labels)]
    if protocol.unit != ACTIGRAPH:
        notices.append(Notice("descriptors-other-unit", unit=protocol.unit))
    return _with_notices(descriptors.to_frame(grid), scored, notices)


def summary_table(scored: Scored, parts: DayParts, *, by_day: bool, steps: bool) -> pd.DataFrame:
    summary = summarize_scored(scored, steps=steps, parts=parts)
    caveats = filter(None, map(caveat, scored.protocol.cut_points))
    scope: Scope = "day" if by_day else "recording"
    metrics = {name: METRICS[name] for name in metrics_of(scope, steps=steps)}
    fill = scored.protocol.fill != "none"
    metrics |= part_metrics(parts, scope, METRICS, steps=steps, fill=fill)
    units = {name: metric.unit_for(scored.protocol.unit) for name, metric in metrics.items()}
    if by_day:
        table = metrics_by_day(units, *day_values(scored, summary.days))
        return _with_notices(table, scored, caveats)
    table = metrics_table(units, summary.values)
    return _with_notices(table, scored, [*caveats, *summary_warnings(scored, summary)])


def day_values(scored: Scored, days: Days) -> tuple[list[str | int], dict[str, Any]]:
    """Each day's label, and its values."""
    labels = day_labels(scored.labels.minutes.start, len(days.valid))
    return labels, days.values | {"valid_day": days.valid, "day_length_min": days.length_min}


def metrics_table(units: dict[str, str], values: dict[str, float]) -> pd.DataFrame:
    """A row for each metric in `units`, whether or not it has a value."""
    known = [values.get(name, np.nan) for name in units]
    return pd.DataFrame({"metric": list(units), "value": known, "unit": list(units.values())})


def metrics_by_day(
    units: dict[str, str], days: list[str | int], values: dict[str, Any]
) -> pd.DataFrame:
    columns = np.array([values.get(name, np.full(len(days), np.nan)) for name in units])
    return pd.DataFrame(
        {
            "day": [day for day in days for _ in units],
            "metric": list(units) * len(days),
            "value": columns.T.ravel(),
            "unit": list(units.values()) * len(days),
        }
    )


def _with_notices(table: pd.DataFrame, scored: Scored, more: Iterable[Notice]) -> pd.DataFrame:
    return with_notices(table, about(scored.counts.metadata.source, [*scored.notices, *more]))
