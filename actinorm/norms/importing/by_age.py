"""A published table's rows for one measure and sex, as centiles for each completed year of age."""

import math

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting import scales


def centiles_by_age(
    source: str, whose: str, metric: str, ages_years: Floats, percents: Floats, rows: Floats
) -> Centiles:
    """`whose` names the measure and the sex in a refusal. Nothing is extrapolated."""
    firsts, places, row_of = np.unique(ages_years[:, 0], return_index=True, return_inverse=True)
    values = _merged(source, whose, firsts, row_of, rows)
    clock_start_h = math.nan
    if scales.is_clock_hour(metric):
        hours = values[~np.isnan(values)]
        clock_start_h = scales.clock_start_h(hours, np.ones(len(hours)))
        values = clock_start_h + (values - clock_start_h) % 24
    falls = values < np.fmax.accumulate(values, axis=1)
    if falls.any():
        row, column = np.argwhere(falls)[0]
        raise InputError(
            source,
            f"P{percents[column]:g} of {whose} at age {firsts[row]:g} is below a lower centile",
            "correct that row",
        )
    belows = ages_years[places, 1]
    # A band like 20-30 may end on the age at which the next one starts.
    if (overlaps := np.flatnonzero(belows[:-1] > firsts[1:] + 1)).size:
        raise InputError(
            source,
            f"the ages of {whose} that start at {firsts[overlaps[0]]:g} overlap those that start "
            f"at {firsts[overlaps[0] + 1]:g}",
            "remove the rows that sum up several bands",
        )
    edges, values = _bands(*_with_years_as_bands(firsts, belows, values))
    return Centiles(
        age_edges_years=edges,
        percents=percents,
        values=np.where(np.isnan(values), np.nan, np.fmax.accumulate(values, axis=1)),
        zero_percent=np.zeros(len(values)),
        effective_people=np.full(len(values), np.nan),
        clock_start_h=clock_start_h,
    )


def _merged(
    source: str, whose: str, ages_years: Floats, row_of: NDArray[np.intp], rows: Floats
) -> Floats:
    """One row for each age. A table in long form has many, each with one centile."""
    row, column = np.nonzero(~np.isnan(rows))
    cells = row_of[row] * rows.shape[1] + column
    if (repeated := np.flatnonzero(np.bincount(cells) > 1)).size:
        raise InputError(
            source,
            f"the table gives {whose} at age {ages_years[repeated[0] // rows.shape[1]]:g} twice",
            'keep one population, or choose its rows like `where="study=a"`',
        )
    merged = np.full((len(ages_years), rows.shape[1]), np.nan)
    merged.flat[cells] = rows[row, column]
    return merged


def _years(ages_years: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A whole age stands for that completed year. Exact ages are read at the middle of the year."""
    years = np.arange(math.floor(ages_years[0]), math.floor(ages_years[-1]) + 1.0)
    read_at = years + 0.5 * (ages_years % 1 != 0).any()
    columns = [np.interp(read_at, ages_years, column) for column in values.T]
    return years, np.column_stack(columns)


def _with_years_as_bands(
    firsts: Floats, belows: Floats, values: Floats
) -> tuple[Floats, Floats, Floats]:
    """Rows for single ages become a band for each year that none of the table's bands covers."""
    if not (single := np.isnan(belows)).any():
        return firsts, belows, values
    years, by_year = _years(firsts[single], values[single])
    firsts, belows, values = firsts[~single], belows[~single], values[~single]
    column = years[:, np.newaxis]
    free = ~((column >= np.floor(firsts)) & (column < belows)).any(axis=1)
    firsts, belows = np.append(firsts, years[free]), np.append(belows, years[free] + 1)
    order = firsts.argsort()
    return firsts[order], belows[order], np.vstack([values, by_year[free]])[order]


def _bands(firsts: Floats, belows: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Bands like 20-30 and 30-40 give 30 to the later one. Ages between bands get no centiles."""
    firsts = np.floor(firsts)
    belows = np.fmin(belows, np.append(firsts[1:], np.nan))
    edges = np.union1d(firsts, belows)
    spans = np.full((len(edges) - 1, values.shape[1]), np.nan)
    spans[edges.searchsorted(firsts)] = values
    return edges, spans
