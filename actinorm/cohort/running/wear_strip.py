"""A recording's wear in a few hundred letters, for the page of quality control."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags
from actinorm.scoring.days import DAY_MIN

OUTSIDE, MISSING, NOT_WORN, WORN, REST = _LETTERS = " mnwr"
_CELL_MIN, _MOST_CELLS = 30, 14 * 48


def wear_strip(
    missing: Flags, worn: Flags, rest: Flags, before_min: int, valid_days: NDArray[Any]
) -> dict[str, str]:
    """From flags for each minute. `before_min` of the first day precede the recording.

    `cells` has the commonest state of each half hour, or of each longer span in a long recording.
    `days` has "1" for each valid day, and "0" for each other day.
    """
    length_min = len(valid_days) * DAY_MIN
    cell_min = _CELL_MIN * math.ceil(length_min / _CELL_MIN / _MOST_CELLS)
    cells = math.ceil(length_min / cell_min)
    states = np.zeros(cells * cell_min, np.uint8)
    inside = states[before_min : before_min + len(worn)]
    inside[:] = (np.uint8(2) + worn + (worn & rest) - missing)[: len(inside)]
    slots = states.reshape(cells, cell_min) + len(_LETTERS) * np.arange(cells)[:, np.newaxis]
    minutes = np.bincount(slots.ravel(), minlength=cells * len(_LETTERS)).reshape(cells, -1)
    letters = np.frombuffer(_LETTERS.encode(), np.uint8)[minutes.argmax(axis=1)]
    return {
        "cells": letters.tobytes().decode(),
        "days": "".join("1" if valid else "0" for valid in valid_days.tolist()),
    }
