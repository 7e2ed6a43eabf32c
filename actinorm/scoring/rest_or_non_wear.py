"""Telling a sleeper from a device on a table, and from someone sitting still."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.runs import Span, long_runs, runs
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.rest_intervals import FULL_NIGHT_MIN, SHORTEST_MAIN_MIN

# Shares of the person's typical active minute. Below the first a minute is still; from the second
# it holds a turn in bed at least, which a sensor's noise does not.
_STILL_BELOW = 0.03
_TURN_FROM = 0.07
_TURNS_APART_MIN = 15
_FEWEST_TURNS = 2
_FEWEST_TURNS_PER_H = 1
# Putting a device down or picking it up is not a turn in bed.
_HANDLING_MIN = 5
_STRAPPING_ON_MIN = 3
# How long a rest may open or close without a turn. Deep sleep is as still, but ends in one turn.
_DEAD_SPELL_MIN = 120
_DEAD_SPELL_BEFORE_STRAPPING_MIN = 50
BESIDE_MIN = 60
_MOSTLY = 0.7
# Any minute of a waking day is within this of the night before or the night after.
_HALF_WAKING_DAY_MIN = 8 * 60
# The share of waking minutes in which a wrist moves, at least. A hip is still whenever one sits.
_LEAST_MOVING_ON_WAKING_WRIST = 2 / 3


@dataclass(frozen=True, eq=False)
class Movement:
    """A recording's minutes, free of their unit. `size` is 1 for a typical active minute.

    `off` marks long spells without a turn. Missing minutes count towards them, so that dropouts
    cannot turn a night on a table into rest. `on_skin` marks the minutes that another sensor
    shows to be worn, which need no turns.
    """

    size: Floats
    moving: Flags
    turning: Flags
    present: Flags
    off: Flags
    on_skin: Flags

    @classmethod
    def of(
        cls, counts_per_min: Floats, longest_still_min: int, on_skin: Flags | None = None
    ) -> Self:
        """Needs at least one count above zero."""
        size = np.fmax(counts_per_min, 0) / typical_active(counts_per_min)
        turning = size >= _TURN_FROM
        on_skin = np.zeros(len(size), np.bool_) if on_skin is None else on_skin
        return cls(
            size=size,
            moving=size >= _STILL_BELOW,
            turning=turning,
            present=~np.isnan(counts_per_min),
            off=long_runs(~turning & ~on_skin, longest_still_min),
            on_skin=on_skin,
        )

    @cached_property
    def level(self) -> Floats:
        """The log size, and 0 when still."""
        return np.log(np.maximum(self.size / _STILL_BELOW, 1))

    def moving_share(self, span: Span) -> float:
        minutes = slice(*span)
        return np.count_nonzero(self.moving[minutes]) / np.count_nonzero(self.present[minutes])

    def is_on_skin(self, span: Span) -> bool:
        return bool(self.on_skin[slice(*span)].mean() >= _MOSTLY)

    def without_removals(self, span: Span) -> Span:
        """Cut a dead spell from either end: the device taken off before bed, or on getting up."""
        start, stop = span
        inside = self.turning[start:stop] | self.on_skin[start:stop]
        return start + _dead_spell_min(inside), stop - _dead_spell_min(inside[::-1])

    def has_turns(self, span: Span) -> bool:
        """Whether someone turns through the span. Beside time off the body, it takes twice as many.

        Turns are counted by the quarter of an hour, so that a burst of bumps is only one.
        """
        if self.is_on_skin(span):
            return True
        start, stop = span
        minutes = np.flatnonzero(self.turning[start:stop][_HANDLING_MIN:-_HANDLING_MIN])
        turns = len(set((minutes // _TURNS_APART_MIN).tolist()))
        present_min = int(np.count_nonzero(self.present[start:stop]))
        per_h = _FEWEST_TURNS_PER_H * (2 if self.sides_off(span, BESIDE_MIN) else 1)
        mostly_present = 2 * present_min >= stop - start
        return mostly_present and turns >= max(_FEWEST_TURNS, per_h * present_min / 60)

    def sides_off(self, span: Span, within_min: int) -> int:
        """On how many of a span's two sides the device is off within this long."""
        start, stop = span
        sides = slice(max(start - within_min, 0), start), slice(stop, stop + within_min)
        return sum(bool(self.off[side].any()) for side in sides)


def looks_like_wrist(rests: list[Span], movement: Movement) -> bool:
    """Whether the device stays on for most nights, and moves through most of the waking day."""
    if sum(map(is_night, rests)) <= len(runs(movement.off)[0]):
        return False
    awake = movement.present & ~movement.off
    for start, stop in rests:
        awake[start:stop] = False
    return bool(movement.moving[awake].sum() >= _LEAST_MOVING_ON_WAKING_WRIST * awake.sum())


def rests_on_wrist(spans: list[Span], movement: Movement) -> list[Span]:
    """Nights, and naps near them. What lies amid time off the body is a device being moved."""
    nights = [s for s in spans if is_night(s) and movement.sides_off(s, BESIDE_MIN) < 2]
    naps = [
        span
        for span in spans
        if not is_night(span)
        and not movement.sides_off(span, BESIDE_MIN)
        and any(span[0] - DAY_MIN < stop and start < span[1] + DAY_MIN for start, stop in nights)
    ]
    return sorted(nights + naps)


def rests_elsewhere(spans: list[Span], movement: Movement) -> list[Span]:
    """Full nights only. If the belt was off within hours, the person slept then, and sat now."""
    return [
        span
        for span in spans
        if span[1] - span[0] >= FULL_NIGHT_MIN
        and not movement.sides_off(span, _HALF_WAKING_DAY_MIN)
    ]


def has_room_for_a_night(movement: Movement) -> bool:
    """Whether `rests_elsewhere` could accept any span. A belt that is off every night has none."""
    starts, stops = runs(~movement.off)
    sides_off = (starts > 0).astype(int) + (stops < len(movement.off))
    return bool((stops - starts >= FULL_NIGHT_MIN + _HALF_WAKING_DAY_MIN * sides_off).any())


def is_night(span: Span) -> bool:
    return span[1] - span[0] >= SHORTEST_MAIN_MIN


def typical_active(counts_per_min: Floats) -> float:
    """The median count, leaving out the tiny ones that days on a table could supply."""
    ordered = np.sort(counts_per_min[counts_per_min > 0])
    active = ordered[np.searchsorted(ordered, ordered[len(ordered) * 99 // 100] / 50) :]
    return float(active[len(active) // 2])


def _dead_spell_min(turning: Flags) -> int:
    """How many minutes to drop from the front, with the handling that ends them."""
    if len(turning) <= _HANDLING_MIN:
        return 0
    first = _HANDLING_MIN + int(turning[_HANDLING_MIN:].argmax())
    strapped_on = turning[first : first + _STRAPPING_ON_MIN].all()
    if first < (_DEAD_SPELL_BEFORE_STRAPPING_MIN if strapped_on else _DEAD_SPELL_MIN):
        return 0
    return first + int(turning[first:].argmin())
