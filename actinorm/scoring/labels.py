"""A recording's minutes with their labels: what every measure starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.records import Counts
from actinorm.scoring.rest_intervals import Interval


@dataclass(frozen=True, kw_only=True, eq=False)
class Labels:
    """Each minute is worn, not worn, or missing (NaN in `minutes`). Rest is always worn.

    `day_edges` has each day's first minute and the end of the last day; the outer two may lie
    outside the recording.
    """

    minutes: Counts
    worn: Flags
    rest: Flags
    score_sleep: Callable[[], Floats | None]
    intervals: tuple[Interval, ...]
    day_edges: NDArray[np.int64]
    valid_days: Flags
    # Minutes too high to be believed, which `minutes` holds as missing.
    spurious: Flags | None = None
    # False if the minutes are longer epochs spread evenly, which say nothing of any one minute.
    single_minutes: bool = True

    @cached_property
    def asleep_by_epoch(self) -> Floats | None:
        """1, 0 or NaN, in a row for each minute and a column for each epoch that the rule scores.

        None for counts that no sleep rule suits. Only nights need it, so it is scored on demand.
        """
        return self.score_sleep()

    @cached_property
    def asleep(self) -> Floats | None:
        """A minute is asleep if over half of it is."""
        if self.asleep_by_epoch is None:
            return None
        shares = self.asleep_by_epoch.mean(axis=1)
        return np.where(np.isnan(shares), np.nan, shares > 0.5)

    def day_of_minutes(self) -> NDArray[np.intp]:
        lengths = np.diff(self.day_edges.clip(0, len(self.minutes)))
        return np.repeat(np.arange(len(lengths)), lengths)
