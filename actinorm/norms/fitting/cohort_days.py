"""What a reference gains from a cohort's days and hours: its variation, and its average day."""

from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.core.person import ADULT_YEARS, OLDEST_YEARS
from actinorm.measures.dictionary import counted_by
from actinorm.norms.average_day import AverageDay, Channel
from actinorm.norms.fitting.average_days import fit_average_days
from actinorm.norms.fitting.day_to_day import Days, fit_variation, packed_days
from actinorm.norms.reference import Reference
from actinorm.norms.variation import DayToDay

# The column of a cohort's days that marks the days behind each count. Nights need no mark.
_MARKS = {"valid_days": "valid_day", "mims_valid_days": "mims_valid_day"}


def with_days(
    reference: Reference,
    folder: Path,
    ids: list[str],
    visits: list[str] | None,
    sexes: NDArray[np.str_],
    ages_years: Floats,
    weights: Floats,
) -> Reference:
    """The lists and arrays are of the people in the fit. `visits` has the one visit of each."""
    days, hours = (_table(folder, name, ids, visits) for name in ("days", "profiles"))
    by_metric = {}
    for metric in (name for name in reference.metrics if name in days):
        mark = _MARKS.get(counted_by(metric))
        valid = days[(days[mark] > 0) & days[metric].notna() if mark else days[metric].notna()]
        by_metric[metric] = packed_days(valid["id"], valid[metric].to_numpy(), ids)
    variation = fit_variation(
        Days(by_metric=by_metric, sexes=sexes, ages_years=ages_years, weights=weights),
        reference.centiles,
        reference.index_parts,
        reference.protocol.fewest_valid_days,
    )
    source = f"The days of the reference's own {len(ids):,} people."
    return replace(
        reference,
        day_to_day=DayToDay(source=source, by_metric=variation) if variation else None,
        average_days=_average_days(hours, ids, ages_years, weights),
    )


def _table(folder: Path, name: str, ids: list[str], visits: list[str] | None) -> pd.DataFrame:
    try:
        table = pd.read_parquet(folder / f"{name}.parquet")
        if visits is None:
            return table[table["id"].isin(ids)]
        fitted = table["id"].map(dict(zip(ids, visits, strict=True)))
        return table[fitted == table["visit"].astype(str).str.removesuffix(".0")]
    except (OSError, KeyError, pa.ArrowException) as error:
        raise InputError(
            str(folder),
            f"the cohort's {name}.parquet is missing or damaged",
            "run the cohort again",
        ) from error


def _average_days(
    hours: pd.DataFrame, ids: list[str], ages_years: Floats, weights: Floats
) -> tuple[AverageDay, ...]:
    if hours["channel"].nunique() != 1:
        return ()
    channel = cast(Channel, hours["channel"].iloc[0])
    column = "enmo_mg" if channel == "enmo" else "counts_per_minute"
    hourly = hours.set_index(["id", "hour"])[column].unstack().reindex(ids, columns=range(24))
    edges = [0, ADULT_YEARS, 60, OLDEST_YEARS + 1]
    edges = sorted({int(np.clip(edge, ages_years.min(), ages_years.max() + 1)) for edge in edges})
    return fit_average_days(channel, hourly.to_numpy(), ages_years, weights, edges)
