"""Finding rest in minutes of counts, whoever made the device."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import OptionError
from actinorm.core.runs import Span, runs
from actinorm.scoring.days import DAY_MIN
from actinorm.scoring.rest_or_non_wear import (
    Movement,
    has_room_for_a_night,
    looks_like_wrist,
    rests_elsewhere,
    rests_on_wrist,
)

Minutes = NDArray[np.intp]

# The share of a rest's minutes that may hold movement. Desk work moves a wrist, but hardly a hip.
_MOST_MOVING_ON_WRIST = 0.35
_MOST_MOVING_ELSEWHERE = 0.2
_LONGEST_REST_MIN = 18 * 60
# At a boundary, a minute of sustained movement at the threshold outweighs this many still ones.
_MOVEMENT_WEIGHT = 3
# Stillness beyond this adds no evidence, or a device left in the bathroom would prolong the night.
_TELLING_STILL_MIN = 30


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """Rest by smoothing and an iterated threshold, after Martín-Martínez et al. (2014).

    Log counts are averaged over `smoothing_min`, and split at a threshold that is moved to the
    midpoint of the two classes until it settles. We follow the outline in Martín González's thesis
    (2017), not the paper (Med Eng Phys 36:1585). It gives no parameters, so all of these are ours.

    Departures. Counts are taken relative to the person's typical active minute, so their unit does
    not matter. Boundaries are refined on the unsmoothed counts, and each start is moved back by
    `settling_min`, since people lie down before they lie still. Rests with no more than
    `longest_awakening_min` of movement between them are one. The device was off wherever it shows
    no turn for `longest_still_min`, and only so long a gap splits a rest. A nap, of `shortest_min`
    or more, counts only within a day of a night.
    """

    rule: Literal["threshold"] = "threshold"
    smoothing_min: int = 31
    shortest_min: int = 30
    settling_min: int = 7
    longest_awakening_min: int = 60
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
        lying, so only still nights of 5 h or more are found, and no naps. An unknown site is taken
        for the wrist if it is worn on most nights and moves in most waking minutes.
        """
        if not (counts_per_min > 0).any():
            return as_edges([])
        return as_edges(self.rests_in(Movement.of(counts_per_min, self.longest_still_min), site)[0])

    def rests_in(self, movement: Movement, site: str | None) -> tuple[list[Span], bool]:
        """The rests, and whether they were found by the rules for the wrist."""
        if site not in ("wrist", None) and not has_room_for_a_night(movement):
            return [], False
        spans = [
            span
            for span in map(movement.without_removals, self._quiet_spans(movement))
            if span[1] - span[0] >= self.shortest_min and movement.has_turns(span)
        ]

        def still(most_moving: float) -> list[Span]:
            kept = [span for span in spans if movement.moving_share(span) <= most_moving]
            return [s for s in self._joined(kept, movement) if s[1] - s[0] <= _LONGEST_REST_MIN]

        rests = rests_on_wrist(still(_MOST_MOVING_ON_WRIST), movement)
        on_wrist = site == "wrist" or (site is None and looks_like_wrist(rests, movement))
        if not on_wrist:
            rests = rests_elsewhere(still(_MOST_MOVING_ELSEWHERE), movement)
        return self._settled(rests, movement.off | ~movement.present), on_wrist

    def _quiet_spans(self, movement: Movement) -> list[Span]:
        seen = movement.present & ~movement.off
        smooth = _window_sums(movement.level * seen, self.smoothing_min)
        smooth /= np.maximum(_window_sums(seen, self.smoothing_min), 1)
        threshold = _iterated_threshold(smooth[seen])
        quiet = (smooth < threshold) & ~movement.off
        # With no waking life to compare with, the "typical active minute" is only noise.
        if threshold <= 0 or movement.moving[seen & ~quiet].mean() < 0.5:
            return []
        evidence = _evidence_of_rest(movement, threshold)
        return _refined(quiet, evidence, int(self.smoothing_min), self.shortest_min)

    def _joined(self, spans: list[Span], movement: Movement) -> list[Span]:
        """Join rests across an awakening, but not a doze on the sofa to the night after it.

        Only movement shows that someone is awake: a gap does not, nor a lull in a restless hour.
        """
        joined = spans[:1]
        for start, stop in spans[1:]:
            first, last = joined[-1]
            between = slice(last, start)
            awake_min = np.count_nonzero(movement.moving[between])
            seen_min = np.count_nonzero(movement.present[between])
            if (
                awake_min <= self.longest_awakening_min
                and min(stop - start, last - first) >= max(2 * awake_min, seen_min)
                and not movement.off[between].any()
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


def as_edges(spans: list[Span]) -> tuple[Minutes, Minutes]:
    starts, stops = np.array(spans, np.intp).reshape(-1, 2).T
    return starts, stops


def _window_sums(values: Floats | Flags, width_min: int) -> Floats:
    width = int(width_min)
    padded = np.concatenate([np.zeros(width // 2 + 1), values, np.zeros((width - 1) // 2)])
    totals = np.cumsum(padded)
    return totals[width:] - totals[:-width]


def _iterated_threshold(values: Floats) -> float:
    """Move from the mean to the midpoint of the two class means. Zero if no values differ."""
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


def _evidence_of_rest(movement: Movement, threshold: float) -> Floats:
    """Per minute: for rest if still, against if amid movement, and neither if a lone movement."""
    moving = movement.moving
    minute = np.arange(len(moving))
    still_for_min = minute - np.maximum.accumulate(minute * moving)
    padded = np.concatenate([[0], moving, [0]])
    moving_beside = (padded[:-2] + padded[2:]) / 2
    against = _MOVEMENT_WEIGHT * np.minimum(movement.level / threshold, 2) * moving_beside
    # Whole hundredths, so that ties fall the same way in any unit of counts.
    in_favour = (1 + 99 * ((still_for_min <= _TELLING_STILL_MIN) | movement.on_skin)) * (
        movement.present & ~moving
    )
    evidence: Floats = in_favour - np.rint(100 * against)
    evidence[movement.off] = -100 * len(moving)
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
