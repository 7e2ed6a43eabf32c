"""Everything that must be the same for two people's measures to be comparable."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from actinorm.errors import MismatchError, OptionError
from actinorm.scoring.cut_points import CutPoints
from actinorm.scoring.wear import Troiano


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """How counts become measures. A reference stores its own, numbers and all.

    Stored files lack any field added after they were written, so a new field needs a default that
    leaves results as they were.

    spurious_from_cpm
        A minute with this many counts or more is a fault of the device, and is treated as missing.
    most_spurious_min
        A day with more such minutes is not valid: the rest of it cannot be trusted either.
    valid_day_wear_min, fewest_valid_days
        The wear that makes a day valid, and the valid days that make a recording valid.
    cut_points
        One set for each span of age.
    """

    site: str
    unit: str
    lfe: bool
    channel: Literal["axis1", "vm"]
    epoch_s: Literal[60] = 60
    wear: Troiano
    spurious_from_cpm: float | None = None
    most_spurious_min: int | None = None
    valid_day_wear_min: int
    fewest_valid_days: int
    cut_points: tuple[CutPoints, ...]

    def __post_init__(self) -> None:
        if self.valid_day_wear_min < 1 or self.fewest_valid_days < 1:
            raise OptionError(
                "protocol", "it asks for no wear at all", "require at least 1 minute and 1 day"
            )
        measured = (self.site, self.channel, self.epoch_s)
        for bounds in self.cut_points:
            if (bounds.site, bounds.channel, bounds.epoch_s) != measured:
                raise OptionError(
                    "protocol",
                    f"the {bounds.name} cut-points are for another site, channel or epoch",
                    f"use a set for {self.channel} per {self.epoch_s} s at the {self.site}",
                )

    def cut_points_at(self, age_years: float) -> CutPoints:
        for bounds in self.cut_points:
            if bounds.suits_age(age_years):
                return bounds
        raise MismatchError(
            "protocol", f"it has no cut-points for age {age_years:g}", "check the age"
        )

    def steps_years(self, levels: tuple[str, ...]) -> tuple[int, ...]:
        """The ages at which another published set takes over and moves one of `levels`.

        Bounds that rise year by year within one set follow growth, and are no step.
        """
        by_age = sorted(self.cut_points, key=lambda bounds: bounds.age_from_years)
        return tuple(
            older.age_from_years
            for younger, older in pairwise(by_age)
            if younger.name != older.name
            and any(getattr(younger, level) != getattr(older, level) for level in levels)
        )
