"""ENMO: how far the acceleration's magnitude rises above 1 g."""

import numpy as np

from actinorm.errors import warn
from actinorm.recording import Acceleration, Findings, Floats

_ROWS_AT_A_TIME = 500_000


def enmo_mg(raw: Acceleration, seconds: int) -> Floats:
    """Each second's mean of max(magnitude - 1 g, 0), in mg; NaN for a second without samples."""
    if raw.model:
        warn(raw.metadata.source, [f"model {raw.model.name} corrects its counts, but not its ENMO"])
    totals, samples = np.zeros(seconds), np.zeros(seconds)
    for chunk in raw.stream(Findings()):
        for first in range(0, len(chunk), _ROWS_AT_A_TIME):
            part = chunk.rows(first, first + _ROWS_AT_A_TIME)
            excess_g = np.maximum(np.sqrt(np.einsum("ij,ij->i", part.xyz_g, part.xyz_g)) - 1, 0)
            second = (part.times_s(raw.rate_hz) + 1e-9).astype(np.intp)
            kept = np.isfinite(excess_g) & (second < seconds)
            if kept.any():
                second = second[kept]
                span = slice(second[0], second[-1] + 1)
                totals[span] += np.bincount(second - second[0], excess_g[kept])
                samples[span] += np.bincount(second - second[0])
    return 1_000 * totals / np.where(samples > 0, samples, np.nan)
