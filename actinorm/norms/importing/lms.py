"""Centiles from LMS parameters (Cole and Green 1992), or from those of the Box-Cox t law."""

import numpy as np
from scipy.special import ndtri, stdtrit

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.norms.fitting.centiles_by_age import PERCENTS
from actinorm.norms.importing.published_table import PublishedTable

# Published parameters are rounded, so they miss their own table's centiles by a per cent or two.
_MOST_MISFIT = 0.05


def all_centiles(table: PublishedTable) -> tuple[dict[float, Floats], list[Notice]]:
    """The printed centiles as they are, and any others that the table's parameters give."""
    printed, parameters = dict(sorted(table.centiles.items())), table.parameters
    if not parameters:
        return printed, []
    if (parameters["m"] <= 0).any() or (parameters["s"] <= 0).any():
        raise InputError(table.source, "an M or an S is not above zero", "correct the table")
    percents = np.union1d(PERCENTS, list(printed))
    readings = {
        name: _from_parameters(parameters, degrees, percents)
        for name, degrees in _degrees_of_freedom(parameters).items()
    }
    if not printed:
        notices = [Notice("import-tau-assumed")] if "tau" in parameters else []
        return dict(zip(percents.tolist(), next(iter(readings.values())).T, strict=True)), notices
    given, places = np.column_stack(list(printed.values())), percents.searchsorted(list(printed))
    ratios = {name: given / one[:, places] for name, one in readings.items()}
    misfits = {name: np.fmax.reduce(np.abs(one - 1), None) for name, one in ratios.items()}
    best = min(misfits, key=lambda name: misfits[name])
    if not misfits[best] <= _MOST_MISFIT:
        return printed, [Notice("import-parameters-disagree", misfit_percent=100 * misfits[best])]
    # Each computed centile is scaled as its printed neighbours need, so that none cross.
    scores = ndtri(percents / 100)
    scales = [np.interp(scores, scores[places], np.nan_to_num(row, nan=1)) for row in ratios[best]]
    values = readings[best] * scales
    values[:, places] = np.where(np.isnan(given), values[:, places], given)
    note = Notice("import-parameters-used", law=best, misfit_percent=100 * misfits[best])
    return dict(zip(percents.tolist(), values.T, strict=True)), [note]


def _degrees_of_freedom(parameters: dict[str, Floats]) -> dict[str, Floats | None]:
    """Each way to read the table, by its name. Some tables print the logarithm of tau as tau."""
    if "log_tau" in parameters:
        return {"Box-Cox t": np.exp(parameters["log_tau"].clip(max=20))}
    if "tau" not in parameters:
        return {"LMS": None}
    tau = parameters["tau"]
    return {"Box-Cox t": tau, "Box-Cox t (with tau as a logarithm)": np.exp(tau.clip(max=20))}


def _from_parameters(
    parameters: dict[str, Floats], degrees: Floats | None, percents: Floats
) -> Floats:
    """A row of centiles for each row of parameters. One that the law cannot reach is NaN."""
    power, median, spread = (parameters[name][:, np.newaxis] for name in "lms")
    shares = percents / 100
    scores = ndtri(shares) if degrees is None else stdtrit(degrees[:, np.newaxis], shares)
    with np.errstate(all="ignore"):
        logs = np.where(power == 0, spread * scores, np.log1p(power * spread * scores) / power)
        values = median * np.exp(logs)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)
