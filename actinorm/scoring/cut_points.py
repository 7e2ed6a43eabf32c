"""Published bounds between levels of intensity, as cited data."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from actinorm.errors import OptionError
from actinorm.recording import Floats

LEVELS = ("sedentary", "light", "moderate", "vigorous")


@dataclass(frozen=True, kw_only=True)
class CutPoints:
    """The inclusive lower bound of each level, in counts per `epoch_s`; below light is sedentary.

    The set is for ages from `age_from_years` up to, and not including, `age_below_years`.
    """

    name: str
    citation: str
    site: str
    channel: Literal["axis1", "vm"]
    epoch_s: int
    age_from_years: int
    age_below_years: int | None
    light: float
    moderate: float
    vigorous: float

    def __post_init__(self) -> None:
        if not all(low < high for low, high in pairwise((0, *self.bounds))):
            raise OptionError(
                "cut-points", f"{self.bounds} do not rise", "give light < moderate < vigorous"
            )

    @property
    def bounds(self) -> tuple[float, ...]:
        return (self.light, self.moderate, self.vigorous)

    def suits_age(self, age_years: float) -> bool:
        return self.age_from_years <= age_years < (self.age_below_years or np.inf)

    def levels(self, counts: Floats) -> NDArray[np.intp]:
        """Each epoch's index in LEVELS, or -1 where it is missing."""
        return np.where(np.isnan(counts), -1, np.searchsorted(self.bounds, counts, side="right"))


def _troiano(name: str, first: int, below: int | None, moderate: int, vigorous: int) -> CutPoints:
    return CutPoints(
        name=name,
        citation="Troiano et al. 2008, Med Sci Sports Exerc 40:181",
        site="hip",
        channel="axis1",
        epoch_s=60,
        age_from_years=first,
        age_below_years=below,
        light=100,
        moderate=moderate,
        vigorous=vigorous,
    )


# Youth bounds are 4 and 7 METs; the adults' are 3 and 6, hence the step at 18.
_TROIANO_YOUTH_BY_AGE = {
    6: (1400, 3758), 7: (1515, 3947), 8: (1638, 4147), 9: (1770, 4360),
    10: (1910, 4588), 11: (2059, 4832), 12: (2220, 5094), 13: (2393, 5375),
    14: (2580, 5679), 15: (2781, 6007), 16: (3000, 6363), 17: (3239, 6751),
}  # fmt: skip

TROIANO_YOUTH = tuple(
    _troiano("troiano-youth", age, age + 1, *bounds)
    for age, bounds in _TROIANO_YOUTH_BY_AGE.items()
)
TROIANO_ADULT = _troiano("troiano-adult", 18, None, 2020, 5999)
