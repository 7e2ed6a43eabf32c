"""Naps at the wrist: spells that are stiller than sitting, and less dead than a table."""

import numpy as np

from actinorm.core.runs import Span, runs
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.rest_intervals import SHORTEST_MAIN_MIN
from actinorm.scoring.rest_or_non_wear import BESIDE_MIN, Movement

# A share of the typical active minute. Smaller counts are a sensor's noise, which a table has too.
_TWITCH_FROM = 0.005
_MOST_TWITCHING, _MOST_MOVING = 0.13, 0.2
_HANDLING_MIN = 3
# A sleeper may lie dead still for the first, and for the second if that is under half of the nap.
_DEAD_MIN, _LONGEST_DEAD_MIN = 30, 50
# A turn of up to the first length does not end a spell, between stillnesses of the second.
_TURN_MIN, _BETWEEN_TURNS_MIN = 2, 5


def find_naps(
    movement: Movement, quiet: list[Span], nights: list[Span], shortest_min: int
) -> list[Span]:
    """`quiet` are the shorter rests that the threshold found, all of which have turns."""
    turning = [span for span in quiet if movement.moving_share(span) <= _MOST_MOVING]
    still = [
        span
        for span in _still_spells(movement)
        if shortest_min <= span[1] - span[0] < SHORTEST_MAIN_MIN and _has_a_sleeper(movement, span)
    ]
    naps: list[Span] = []
    for start, stop in turning + still:
        free = not any(first <= stop and start <= last for first, last in nights + naps)
        if free and any(
            start - DAY_MIN < last and first < stop + DAY_MIN for first, last in nights
        ):
            naps.append((start, stop))
    return naps


def _still_spells(movement: Movement) -> list[Span]:
    starts, stops = runs(~movement.turning & movement.present)
    long = stops - starts >= _BETWEEN_TURNS_MIN
    starts, stops = starts[long], stops[long]
    apart = np.flatnonzero(starts[1:] - stops[:-1] > _TURN_MIN)
    firsts, lasts = np.append(0, apart + 1), np.append(apart, -1)
    return (
        list(zip(starts[firsts].tolist(), stops[lasts].tolist(), strict=True))
        if len(starts)
        else []
    )


def _has_a_sleeper(movement: Movement, span: Span) -> bool:
    size = np.nan_to_num(movement.size[slice(*span)])
    twitching = size >= _TWITCH_FROM
    if twitching.mean() > _MOST_TWITCHING or movement.sides_off(span, BESIDE_MIN):
        return False
    if movement.is_on_skin(span):
        return True
    starts, stops = runs(~twitching)
    dead_min = (stops - starts).max()
    alive = dead_min <= _DEAD_MIN or dead_min <= min(_LONGEST_DEAD_MIN, len(size) / 2)
    noisy = ((size > 0) & ~twitching).any()
    return bool(alive and not noisy and twitching[_HANDLING_MIN:-_HANDLING_MIN].any())
