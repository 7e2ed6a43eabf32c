"""Finding rest in minutes of counts, whoever made the device."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.recording import Floats
from actinorm.runs import runs
from actinorm.scoring.intervals import SHORTEST_MAIN_MIN

Minutes = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """Rest by smoothing and an iterated threshold."""

    rule: Literal["threshold"] = "threshold"
    smoothing_min: int = 61
    shortest_min: int = 30
    longest_still_min: int = 150

    def find(self, counts_per_min: Floats, site: str | None) -> tuple[Minutes, Minutes]:
        """Where each rest starts and stops (exclusive), in order."""
        present = ~np.isnan(counts_per_min)
        rest = np.zeros(len(present), np.bool_)
        positive = counts_per_min[counts_per_min > 0]
        if not len(positive):
            return runs(rest)
        size = np.nan_to_num(counts_per_min) / (0.02 * np.median(positive))
        usable = present.copy()
        for first, stop in zip(*runs(size < 1), strict=True):
            usable[first:stop] &= stop - first < self.longest_still_min
        if not usable.any():
            return runs(rest)
        window = np.ones(self.smoothing_min)
        centre = slice(self.smoothing_min // 2, self.smoothing_min // 2 + len(size))
        smooth = np.convolve(np.log1p(size) * usable, window)[centre]
        smooth /= np.maximum(np.convolve(usable, window)[centre], 1)
        values, threshold = smooth[usable], smooth[usable].mean()
        for _ in range(20):
            if (low := values < threshold).any():
                threshold = (values[low].mean() + values[~low].mean()) / 2
        starts, stops = runs((smooth < threshold) & usable)
        kept = (stops - starts >= self.shortest_min) & (stops - starts >= SHORTEST_MAIN_MIN).any()
        return starts[kept], stops[kept]
