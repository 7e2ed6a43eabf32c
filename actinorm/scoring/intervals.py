"""Rest intervals, however they were found, and which of them is each day's main one."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from actinorm import clock
from actinorm.scoring.days import DAY_MIN

# A shorter rest is a nap, even on a day that has no other.
SHORTEST_MAIN_MIN = 180


@dataclass(frozen=True)
class Interval:
    """Minutes `start` to `stop` (exclusive). One that is not `complete` may have lasted longer."""

    start: int
    stop: int
    main: bool
    complete: bool = True


def mark_main(
    starts: Iterable[int], stops: Iterable[int], start: datetime | None, minutes: int
) -> list[Interval]:
    """Put intervals in order, cut them to the recording, and mark each day's main one."""
    spans = sorted(
        (max(int(first), 0), min(int(stop), minutes))
        for first, stop in zip(starts, stops, strict=True)
        if max(first, 0) < min(stop, minutes)
    )
    mains: dict[int, tuple[int, int]] = {}
    for span in sorted(spans, key=lambda span: span[0] - span[1]):
        if span[1] - span[0] >= SHORTEST_MAIN_MIN:
            mains.setdefault(_day(start, sum(span) // 2), span)
    return [
        Interval(*span, main=span in mains.values(), complete=span[0] > 0 and span[1] < minutes)
        for span in spans
    ]


def _day(start: datetime | None, minute: int) -> int:
    if start is None:
        return minute // DAY_MIN
    time = clock.after(start, 60 * minute)
    return time.toordinal() + (time.hour >= 18)
