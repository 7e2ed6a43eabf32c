"""Which minutes a device was worn."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.compute import kernel
from actinorm.errors import OptionError
from actinorm.recording import Floats


@dataclass(frozen=True, kw_only=True)
class Troiano:
    """Troiano's non-wear rule (Med Sci Sports Exerc 2008;40:181), with ActiLife's parameters.

    A minute of at most `activity_threshold_cpm` is a zero, as is one of `zero_from_cpm` or more if
    that is set. Any other is a spike. Non-wear runs from a zero to a zero for at least
    `shortest_min`, with no spike above `stop_level_cpm` and no more than `spike_tolerance_min`
    spikes: in a row when `consecutive_spikes`, otherwise in all.

    Departure, since ActiLife has no missing minutes: the rule steps over them. They add nothing to
    a period's length and do not end it, so that dropouts cannot turn a night on a table into wear.
    """

    rule: Literal["troiano"] = "troiano"
    channel: Literal["axis1", "vm"] = "axis1"
    shortest_min: int = 60
    activity_threshold_cpm: float = 0
    spike_tolerance_min: int = 2
    stop_level_cpm: float = 100
    consecutive_spikes: bool = True
    zero_from_cpm: float | None = None

    def __post_init__(self) -> None:
        amounts = (
            self.activity_threshold_cpm,
            self.spike_tolerance_min,
            self.stop_level_cpm,
            self.zero_from_cpm or 0,
        )
        if not (self.shortest_min >= 1 and all(amount >= 0 for amount in amounts)):
            raise OptionError(
                "wear rule",
                "one of Troiano's parameters is out of range",
                "give a length of 1 minute or more, and nothing negative",
            )

    def worn(self, counts_per_min: Floats) -> NDArray[np.bool_]:
        """True for each worn minute. A missing minute is not worn."""
        worn = ~np.isnan(counts_per_min)
        present = counts_per_min[worn]
        zero = present <= self.activity_threshold_cpm
        if self.zero_from_cpm is not None:
            zero |= present >= self.zero_from_cpm
        worn[worn] = ~_troiano_non_wear(
            zero,
            present > self.stop_level_cpm,
            self.shortest_min,
            self.spike_tolerance_min,
            self.consecutive_spikes,
        )
        return worn


@kernel
def _troiano_non_wear(
    zero: NDArray[np.bool_],
    loud: NDArray[np.bool_],
    shortest: int,
    tolerance: int,
    consecutive: bool,
) -> NDArray[np.bool_]:
    non_wear = np.zeros(len(zero), np.bool_)
    first = 0
    while first < len(zero):
        stop = first
        spikes = 0
        for minute in range(first, len(zero) if zero[first] else first):
            if zero[minute]:
                stop = minute + 1
                if consecutive:
                    spikes = 0
            else:
                spikes += 1
                if loud[minute] or spikes > tolerance:
                    break
        if stop - first >= shortest:
            non_wear[first:stop] = True
            first = stop
        else:
            # Not past the failed candidate: a later start inside it has its tolerance afresh.
            first += 1
    return non_wear
