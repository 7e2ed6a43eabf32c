"""When a device was surely on the skin, and when surely not, by its other sensors."""

from dataclasses import dataclass

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.runs import long_runs, runs
from actinorm.scoring.rest_or_non_wear import Movement

# Makers' thermometers differ, so both limits are set from the device's own temperature in use.
_COLD_BY_C, _WARM_WITHIN_C = 6.0, 1.5
# A room can be as warm as a device that hardly touches the skin.
_WARMER_THAN_A_ROOM_C = 29.5
_SHORTEST_COLD_MIN, _COOLING_MIN = 10, 30
_MOST_MOVING_ON_A_TABLE = 0.2
_FEWEST_MINUTES_IN_USE = 60


@dataclass(frozen=True, eq=False)
class Skin:
    """A flag for each minute. A minute that is neither `on` nor `off` is judged by its counts."""

    on: Flags
    off: Flags


def by_contact(counts_per_min: Floats) -> Skin:
    """For a device that senses contact, whose time off the wrist was read as missing."""
    missing = np.isnan(counts_per_min)
    return Skin(on=~missing, off=missing)


def by_temperature(counts_per_min: Floats, temperature_c: Floats) -> Skin | None:
    """None if the device was in use too briefly to show how warm it gets."""
    if not (counts_per_min > 0).any():
        return None
    movement = Movement.of(counts_per_min, len(counts_per_min))
    in_use_c = temperature_c[movement.turning & ~np.isnan(temperature_c)]
    if len(in_use_c) < _FEWEST_MINUTES_IN_USE:
        return None
    worn_c = np.percentile(in_use_c, 75)
    off = long_runs((temperature_c < worn_c - _COLD_BY_C) & movement.present, _SHORTEST_COLD_MIN)
    # A cold device that moves is worn outdoors.
    near = np.ones(_SHORTEST_COLD_MIN + 1) / (_SHORTEST_COLD_MIN + 1)
    off &= np.convolve(movement.turning, near, "same") <= _MOST_MOVING_ON_A_TABLE
    for start in runs(off)[0].tolist():
        # The device was put down at its last turn, and took a while to cool.
        first = max(start - _COOLING_MIN, 0)
        turns = np.flatnonzero(movement.turning[first:start])
        off[first + (turns[-1] + 1 if len(turns) else 0) : start] = True
    warm = temperature_c >= max(worn_c - _WARM_WITHIN_C, _WARMER_THAN_A_ROOM_C)
    return Skin(on=warm & ~off & movement.present, off=off)
