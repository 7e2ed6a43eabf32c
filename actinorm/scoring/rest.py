"""Finding rest in minutes of counts, whoever made the device."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.errors import OptionError
from actinorm.recording import Floats
from actinorm.runs import runs
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.intervals import SHORTEST_MAIN_MIN

Minutes = NDArray[np.intp]
Flags = NDArray[np.bool_]
Span = tuple[int, int]

# Sizes, as shares of the wearer's typical active minute. Below the first a minute is still; from
# the second it is a turn in bed at least, which a sensor's noise is not.
_STILL_BELOW = 0.03
_TURN_FROM = 0.1
# A sleeper lies still, and turns now and then. A desk worker fails the first; a table, the second.
_MOST_MOVING_ON_WRIST = 0.35
_MOST_MOVING_ELSEWHERE = 0.2
_FEWEST_TURNS_PER_H = 1.0
_FEWEST_TURNS = 2
_LONGEST_REST_MIN = 18 * 60
# At a boundary, a minute of sustained movement outweighs this many still ones.
_MOVEMENT_WEIGHT = 3.0
# Stillness beyond this adds no evidence, or a device left in the bathroom would prolong the night.
_TELLING_STILL_MIN = 20
# Putting a device down or picking it up is not a turn in bed.
_HANDLING_MIN = 5
_BURST = 3
_BLOCK = 15
_DEAD_WITH_HANDLING_MIN = 50
_DEAD_MIN = 120
_LONGEST_BRIDGED_MIN = 60


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """Rest by smoothing and an iterated threshold, after Martín-Martínez et al. (2014).

    Log counts are averaged over `smoothing_min`, and split at a threshold that is moved to the
    midpoint of the two classes until it settles. The source (Med Eng Phys 36:1585) is known to us
    through Martín González's thesis (2017), which gives no parameters: all of these are ours.

    Departures. Counts are taken relative to the wearer's typical active minute, so their unit does
    not matter. Boundaries are refined on the unsmoothed counts, and each start is moved back by
    `settling_min`, since people lie down before they lie still. Rests that are no more than
    `longest_awakening_min` apart are one. The device was off wherever it shows no turn for
    `longest_still_min`. A nap, of `shortest_min` or more, counts only within a day of a night.
    """

    rule: Literal["threshold"] = "threshold"
    smoothing_min: int = 31
    shortest_min: int = 30
    settling_min: int = 7
    longest_awakening_min: int = 45
    longest_still_min: int = 180

    def __post_init__(self) -> None:
        lengths = (self.smoothing_min, self.shortest_min, self.longest_still_min)
        if not (
            all(1 <= length <= DAY_MIN and length % 1 == 0 for length in lengths)
            and all(
                0 <= length <= DAY_MIN and length % 1 == 0
                for length in (self.settling_min, self.longest_awakening_min)
            )
        ):
            raise OptionError(
                "rest rule",
                "one of its lengths is out of range",
                "give whole minutes up to 1440; only settling and awakening may be 0",
            )

    def find(self, counts_per_min: Floats, site: str | None) -> tuple[Minutes, Minutes]:
        """Where each rest starts and stops (exclusive), in order. NaN is a missing minute.

        Give one channel, with non-wear left in. Away from the wrist, sitting looks much like
        lying, so only very still nights are found, and no naps. An unknown site is judged by
        whether the device is worn through most nights.
        """
        spans = self._spans(counts_per_min, site) if (counts_per_min > 0).any() else []
        starts, stops = np.array(spans, np.intp).reshape(-1, 2).T
        return starts, stops

    def _spans(self, counts_per_min: Floats, site: str | None) -> list[Span]:
        present = ~np.isnan(counts_per_min)
        size = np.where(present, counts_per_min, 0) / _typical_active(counts_per_min)
        moving, turning = size >= _STILL_BELOW, size >= _TURN_FROM
        off = _long_runs(~turning, self.longest_still_min)
        barred = off | _long_runs(~present, _LONGEST_BRIDGED_MIN + 1)
        seen = present & ~off
        level = np.log(np.maximum(size / _STILL_BELOW, 1))
        smooth = _window_sums(level * seen, self.smoothing_min)
        smooth /= np.maximum(_window_sums(seen, self.smoothing_min), 1)
        threshold = _iterated_threshold(smooth[seen])
        quiet = (smooth < threshold) & ~barred
        # With no waking life to compare with, the "typical active minute" is only noise.
        if not quiet.any() or moving[seen & ~quiet].mean() < 0.5:
            return []
        evidence = _evidence_of_rest(level / threshold, moving, present, barred)
        spans = [
            _without_removals(span, turning)
            for span in _refined(quiet, evidence, int(self.smoothing_min), self.shortest_min)
        ]
        spans = [
            span
            for span in spans
            if span[1] - span[0] >= self.shortest_min and _has_turns(span, turning, present)
        ]

        def rests(most_moving: float) -> list[Span]:
            still = [span for span in spans if _share(span, moving, present) <= most_moving]
            joined = self._joined(still, barred)
            return [span for span in joined if span[1] - span[0] <= _LONGEST_REST_MIN]

        found = _on_wrist(rests(_MOST_MOVING_ON_WRIST), off)
        worn_at_night = sum(map(_is_night, found)) > len(runs(off)[0])
        if not (site == "wrist" or (site is None and worn_at_night)):
            found = _elsewhere(rests(_MOST_MOVING_ELSEWHERE), off)
        return self._settled(found, barred | ~present)

    def _joined(self, spans: list[Span], barred: Flags) -> list[Span]:
        """Join rests across an awakening, but not a doze on the sofa to the night after it."""
        joined: list[Span] = []
        for start, stop in spans:
            first, last = joined[-1] if joined else (start, start)
            awake_min = start - last
            if (
                joined
                and awake_min <= self.longest_awakening_min
                and min(stop - start, last - first) >= 2 * awake_min
                and not barred[last:start].any()
            ):
                joined[-1] = first, stop
            else:
                joined.append((start, stop))
        return joined

    def _settled(self, spans: list[Span], unseen: Flags) -> list[Span]:
        settled: list[Span] = []
        for start, stop in spans:
            earliest = max(start - self.settling_min, settled[-1][1] + 1 if settled else 0)
            while start > earliest and not unseen[start - 1]:
                start -= 1
            settled.append((start, stop))
        return settled


def _typical_active(counts_per_min: Floats) -> float:
    """The median count, leaving out the tiny ones that days on a table could supply."""
    ordered = np.sort(counts_per_min[counts_per_min > 0])
    active = ordered[np.searchsorted(ordered, ordered[len(ordered) * 99 // 100] / 50) :]
    return float(active[len(active) // 2])


def _long_runs(marked: Flags, shortest_min: int) -> Flags:
    starts, stops = runs(marked)
    kept = np.zeros(len(marked), np.bool_)
    for run in np.flatnonzero(stops - starts >= shortest_min):
        kept[starts[run] : stops[run]] = True
    return kept


def _window_sums(values: Floats | Flags, width_min: int) -> Floats:
    width = int(width_min)
    padded = np.concatenate([np.zeros(width // 2 + 1), values, np.zeros((width - 1) // 2)])
    totals = np.cumsum(padded)
    return totals[width:] - totals[:-width]


def _iterated_threshold(values: Floats) -> float:
    """Ridler and Calvard's iteration, from the mean. Zero when the values do not differ."""
    ordered = np.sort(values)
    totals = np.cumsum(ordered)
    threshold = float(totals[-1] / len(ordered)) if len(ordered) else 0.0
    splits = set()
    while (below := int(np.searchsorted(ordered, threshold))) not in splits:
        if not 0 < below < len(ordered):
            return 0.0
        splits.add(below)
        low, high = totals[below - 1], totals[-1] - totals[below - 1]
        threshold = float(low / below + high / (len(ordered) - below)) / 2
    return threshold


def _evidence_of_rest(level: Floats, moving: Flags, present: Flags, barred: Flags) -> Floats:
    """Per minute: for rest if still, against if amid movement, and neither if a lone movement.

    `level` is 1 at the threshold.
    """
    minute = np.arange(len(moving))
    still_for_min = minute - np.maximum.accumulate(np.where(moving, minute, -1))
    moving_neighbours = _window_sums(moving, 3) - 1
    against = _MOVEMENT_WEIGHT * np.minimum(level, 2) * moving_neighbours / 2
    # Whole hundredths, so that ties fall the same way in any unit of counts.
    in_favour = np.where(still_for_min <= _TELLING_STILL_MIN, 100, 1)
    evidence = np.where(moving, -np.rint(100 * against), in_favour * present)
    evidence[barred] = -100.0 * len(moving)
    return evidence


def _refined(quiet: Flags, evidence: Floats, reach_min: int, shortest_min: int) -> list[Span]:
    """In and around each quiet stretch, the minutes whose evidence adds up to the most."""
    totals = np.concatenate([[0], np.cumsum(evidence)])
    spans: list[Span] = []
    starts, stops = runs(quiet)
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        taken = spans[-1][1] if spans else 0
        if stop - max(start, taken) < min(shortest_min, reach_min) / 3:
            continue
        first = max(start - reach_min, taken)
        sums = totals[first : stop + reach_min + 1]
        end = int((sums - np.minimum.accumulate(sums)).argmax())
        begin = end - int(sums[end::-1].argmin())
        if end - begin >= shortest_min:
            spans.append((first + begin, first + end))
    return spans


def _without_removals(span: Span, turning: Flags) -> Span:
    """Cut off a dead spell at either end: the device taken off before bed, or on getting up."""
    start, stop = span
    inside = turning[start:stop]
    return start + _dead_spell_min(inside), stop - _dead_spell_min(inside[::-1])


def _dead_spell_min(turning: Flags) -> int:
    """Minutes to drop from the front. Deep sleep is as still, but shorter, and ends in one turn."""
    if len(turning) <= _HANDLING_MIN:
        return 0
    first = _HANDLING_MIN + int(turning[_HANDLING_MIN:].argmax())
    handled = turning[first : first + _BURST].all()
    if first < (_DEAD_WITH_HANDLING_MIN if handled else _DEAD_MIN):
        return 0
    return first + int(turning[first:].argmin())


def _has_turns(span: Span, turning: Flags, present: Flags) -> bool:
    """Turns are counted by the quarter of an hour, so that a burst of bumps is only one."""
    start, stop = span
    minutes = np.flatnonzero(turning[start:stop][_HANDLING_MIN:-_HANDLING_MIN])
    turns = len(set((minutes // _BLOCK).tolist()))
    present_min = np.count_nonzero(present[start:stop])
    enough = max(_FEWEST_TURNS, _FEWEST_TURNS_PER_H * present_min / 60)
    return bool(turns >= enough and 2 * present_min >= stop - start)


def _share(span: Span, marked: Flags, present: Flags) -> float:
    return float(np.count_nonzero(marked[slice(*span)]) / np.count_nonzero(present[slice(*span)]))


def _on_wrist(spans: list[Span], off: Flags) -> list[Span]:
    """Nights, and naps near them. What lies amid time off the body is a device being moved."""
    nights = [span for span in spans if _is_night(span) and _sides_near(span, off, 30) < 2]
    return [
        span
        for span in spans
        if span in nights
        or (
            not _sides_near(span, off, 30)
            and any(span[0] - DAY_MIN < stop and start < span[1] + DAY_MIN for start, stop in nights)
        )
    ]


def _elsewhere(spans: list[Span], off: Flags) -> list[Span]:
    """Nights only. Within hours of the belt being off, the wearer was sitting, and slept then."""
    return [span for span in spans if _is_night(span) and not _sides_near(span, off, 8 * 60)]


def _is_night(span: Span) -> bool:
    return span[1] - span[0] >= SHORTEST_MAIN_MIN


def _sides_near(span: Span, off: Flags, within_min: int) -> int:
    """On how many of a span's two sides the device is off within this long."""
    start, stop = span
    before, after = off[max(start - within_min, 0) : start], off[stop : stop + within_min]
    return int(before.any()) + int(after.any())
