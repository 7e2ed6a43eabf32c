"""The default rule of rest: the threshold's nights with learned edges, and naps by stillness."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.runs import Span
from actinorm.scoring.learned.night_edges import with_learned_edges
from actinorm.scoring.learned.weights import shipped_weights
from actinorm.scoring.naps import find_naps
from actinorm.scoring.on_the_skin import Skin
from actinorm.scoring.rest import Minutes, Threshold, as_edges
from actinorm.scoring.rest_or_non_wear import Movement, is_night

# The still part of a nap is shorter than the nap.
_SETTLING_NAP_MIN = 5


@dataclass(frozen=True, kw_only=True)
class Learned(Threshold):
    """`Threshold`, improved at the wrist in three ways. At other sites the two rules are the same.

    A night's edges move to where a model of people's button presses and diaries puts them. A nap
    is a still spell with a sign of life, and not merely a quiet one. A sensor of contact or of
    temperature tells a sleeper from a device on a table. The method is our own, and docs/rest.md
    describes it.
    """

    rule: Literal["learned"] = "learned"  # type: ignore[assignment]

    def find(
        self,
        counts_per_min: Floats,
        site: str | None,
        skin: Skin | None = None,
        weights: Sequence[Mapping[str, float]] | None = None,
    ) -> tuple[Minutes, Minutes]:
        """`weights` replace the shipped ones for starts and ends, as when they are validated."""
        if skin and site in ("wrist", None):
            counts_per_min = np.where(skin.off, np.nan, counts_per_min)
        if not (counts_per_min > 0).any():
            return as_edges([])
        touching = skin.on if skin and site == "wrist" else None
        movement = Movement.of(counts_per_min, self.longest_still_min, touching)
        rests, on_wrist = self.rests_in(movement, site)
        if not on_wrist:
            return as_edges(rests)
        weights = weights or [shipped_weights("rest_start"), shipped_weights("rest_end")]
        nights = with_learned_edges([*filter(is_night, rests)], movement, weights)
        quiet: list[Span] = [rest for rest in rests if not is_night(rest)]
        naps = find_naps(movement, quiet, nights, self.shortest_min - _SETTLING_NAP_MIN)
        return as_edges(sorted(nights + naps))
