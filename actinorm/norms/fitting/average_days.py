"""A population's average day, from its people's hourly means."""

from itertools import pairwise

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.norms.average_day import AverageDay, Channel
from actinorm.norms.fitting.survey_weights import quantiles

_FEWEST_PEOPLE = 20


def fit_average_days(
    channel: Channel, hourly: Floats, ages_years: Floats, weights: Floats, edges_years: list[int]
) -> tuple[AverageDay, ...]:
    """One for each band of age that has enough people. `hourly` has 24 columns, NaN if unworn."""
    days = []
    for first, below in pairwise(edges_years):
        inside = (ages_years >= first) & (ages_years < below)
        if inside.sum() >= _FEWEST_PEOPLE:
            by_hour = [_quartiles(hour, weights[inside]) for hour in hourly[inside].T]
            p25, p50, p75 = zip(*by_hour, strict=True)
            days.append(
                AverageDay(
                    channel=channel,
                    first_age_years=first,
                    last_age_years=below - 1,
                    people=int(inside.sum()),
                    p25=p25,
                    p50=p50,
                    p75=p75,
                )
            )
    return tuple(days)


def _quartiles(means: Floats, weights: Floats) -> list[float | None]:
    worn = ~np.isnan(means)
    if weights[worn].sum() < weights.sum() / 2:
        return [None] * 3
    # Three digits are enough for a picture, and are nobody's own value.
    return [float(f"{one:.3g}") for one in quantiles(means[worn], weights[worn], [25, 50, 75])]
