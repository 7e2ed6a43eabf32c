"""Bounds between levels of intensity, and the level of each epoch."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.errors import OptionError
from actinorm.core.records import ACTIGRAPH

LEVELS = ("sedentary", "light", "moderate", "vigorous", "very_vigorous")
SEDENTARY, LIGHT, MODERATE, VIGOROUS, VERY_VIGOROUS = range(len(LEVELS))
NO_LEVEL = -1


@dataclass(frozen=True, kw_only=True)
class CutPoints:
    """The inclusive lower bound of each level, in counts per `epoch_s`, or in mg for ENMO.

    None is a bound that the set does not give. `per_minute` holds the bounds given, as published
    for 60 s, where that is not plain scaling. The set is for ages from `age_from_years` up to, and
    not including, `age_below_years`.
    """

    name: str
    citation: str
    site: str | None
    channel: Literal["axis1", "vm", "enmo"]
    epoch_s: int
    age_from_years: int
    age_below_years: int | None
    light: float | None
    moderate: float
    vigorous: float | None
    very_vigorous: float | None = None
    per_minute: tuple[float, ...] = ()
    unit: str = ACTIGRAPH

    def __post_init__(self) -> None:
        given = [bound for bound in self.bounds if bound is not None]
        rising = all(low < high < np.inf for low, high in pairwise((0, *given)))
        skips = self.very_vigorous is not None and self.vigorous is None
        if not rising or skips or len(self.per_minute) not in (0, len(given)) or self.epoch_s < 1:
            raise OptionError(
                "cutpoints", f"{given} do not rise", "give 0 < light < moderate < vigorous"
            )

    @property
    def bounds(self) -> tuple[float | None, ...]:
        return (self.light, self.moderate, self.vigorous, self.very_vigorous)

    def suits_age(self, age_years: float) -> bool:
        return self.age_from_years <= age_years < (self.age_below_years or np.inf)

    def defines(self, level: int) -> bool:
        """A level needs its own bound and the next, unless it is the highest of vigorous ones."""
        needed = (self.light, self.light, self.vigorous, self.vigorous, self.very_vigorous)
        return needed[level] is not None

    def level_names(self) -> list[str]:
        """Where a bound is absent, two levels cannot be told apart and share one name."""
        merged = ("below_moderate", "below_moderate", "mvpa", "", "")
        return [name if self.defines(i) else merged[i] for i, name in enumerate(LEVELS)]

    def levels(self, values: Floats, epoch_s: int = 60) -> NDArray[np.int8]:
        """Each epoch's index in LEVELS, or NO_LEVEL where it is missing.

        At another epoch than the set's, counts are scaled to a minute, unrounded, and compared with
        the bounds per minute, as ActiLife does. ENMO is a mean and needs no scaling.
        """
        given = np.array([bound for bound in self.bounds if bound is not None])
        if epoch_s != self.epoch_s and self.channel != "enmo":
            given = np.array(self.per_minute) if self.per_minute else given * 60 / self.epoch_s
            values = values * 60 / epoch_s
        levels = np.full(values.shape, self.light is None, dtype=np.int8)
        for bound in given:
            levels += values >= bound
        levels[np.isnan(values)] = NO_LEVEL
        return levels
