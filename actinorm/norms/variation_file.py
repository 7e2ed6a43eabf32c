"""How a reference's file holds the variation from day to day, which format version 2 added."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from actinorm.core.typed_json import record_from
from actinorm.io.stored.bundle import Bundle
from actinorm.norms.variation import DayToDay, Variation

GROUP = "day_to_day"
_BY_AGE = ("ages_years", "interval_sd_z", "change_sd_z", "fewer_days_z")


def packed(day_to_day: DayToDay) -> tuple[dict[str, object], dict[str, NDArray[Any]]]:
    """The header's entry, and the arrays. Each metric's rows follow those of the one before."""
    variations = list(day_to_day.by_metric.values())
    rows = {metric: len(one.ages_years) for metric, one in day_to_day.by_metric.items()}
    arrays = {name: np.concatenate([getattr(one, name) for one in variations]) for name in _BY_AGE}
    arrays["percents"] = variations[0].percents
    return {"source": day_to_day.source, "rows": rows}, {
        name: values.astype(np.float64) for name, values in arrays.items()
    }


def unpacked(bundle: Bundle) -> DayToDay:
    entry, arrays = bundle.header[GROUP], bundle.arrays(GROUP)
    by_metric, first = {}, 0
    for metric, rows in record_from(dict[str, int], entry["rows"]).items():
        if not 0 < rows <= len(arrays["ages_years"]) - first:
            raise ValueError("the variation from day to day lacks rows")
        own = {name: arrays[name][first : first + rows] for name in _BY_AGE}
        by_metric[metric], first = Variation(percents=arrays["percents"], **own), first + rows
    return DayToDay(source=record_from(str, entry["source"]), by_metric=by_metric)
