"""Everything that must be the same for two people's measures to be comparable."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from actinorm.core.errors import OptionError
from actinorm.measures.descriptors import Descriptors
from actinorm.scoring.cut_points import CutPoints
from actinorm.scoring.days import check_day_rule
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.rest import Threshold
from actinorm.scoring.sleep import SleepRule
from actinorm.scoring.tudor_locke import TudorLocke
from actinorm.scoring.wear import WearRule

Fill = Literal["none", "unrecorded", "unworn"]


@dataclass(frozen=True, kw_only=True)
class Bouts:
    """A bout of MVPA lasts `mvpa_min` or more, with at most `mvpa_tolerance_min` easier minutes in
    any `mvpa_min`. A sedentary bout is `sedentary_min` or more without a break."""

    mvpa_min: int = 10
    mvpa_tolerance_min: int = 2
    sedentary_min: int = 30

    def __post_init__(self) -> None:
        if not 0 <= self.mvpa_tolerance_min < self.mvpa_min <= 1_440 or self.sedentary_min < 1:
            raise OptionError(
                "bouts", "a length is out of range", "give 1 to 1440, and a smaller tolerance"
            )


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
    cut_points, cut_point_epoch_s
        One set for each span of age, and the epoch at which minutes per level are counted.
    channel
        What spurious minutes are judged on.
    least_coverage
        The share of a minute that must be present. Its counts are scaled up from that share.
    keep_partial_minute
        Whether stored epochs at the end that do not fill a minute make one, as in ActiLife.
    days
        From local midnight to midnight, or blocks of 24 h from the start.
    rest_is_worn
        Whether rest overrules the wear rule, which can take a still night for non-wear.
    descriptors, describes_short_recordings
        Which descriptors are measured, and whether a recording with no valid day gets them.
    levels_in_rest
        Whether minutes of rest count towards sedentary time and the other levels.
    fill
        Which time of a valid day is filled from the same clock time on the other valid days:
        "unrecorded" time alone, or that and "unworn" time.
    """

    site: str | None
    unit: str
    lfe: bool
    channel: Literal["axis1", "vm"]
    epoch_s: Literal[60] = 60
    wear: WearRule
    spurious_from_cpm: float | None = None
    most_spurious_min: int | None = None
    valid_day_wear_min: int
    fewest_valid_days: int
    cut_points: tuple[CutPoints, ...]
    cut_point_epoch_s: int = 60
    least_coverage: float = 1
    keep_partial_minute: bool = False
    days: Literal["calendar", "blocks"] = "calendar"
    sleep: SleepRule | None = None
    rest: Threshold | Learned | TudorLocke | None = None
    rest_is_worn: bool = False
    levels_in_rest: bool = True
    bouts: Bouts = Bouts()
    descriptors: Descriptors | None = None
    describes_short_recordings: bool = False
    fill: Fill = "none"

    def __post_init__(self) -> None:
        check_day_rule(self.valid_day_wear_min, self.fewest_valid_days)
        if not 0 < self.least_coverage <= 1:
            raise OptionError(
                "coverage", "the share is out of range", "give a share above 0, up to 1"
            )
        if self.cut_point_epoch_s < 1 or 60 % self.cut_point_epoch_s:
            raise OptionError(
                "cutpoint_epoch_s", "the epoch does not divide a minute", "use 1, 5, 15, ..."
            )
        if isinstance(self.rest, TudorLocke) and not self.sleep:
            raise OptionError(
                "rest", "Tudor-Locke needs minutes scored for sleep", "add `sleep=...`"
            )

    @property
    def needs_enmo(self) -> bool:
        return any(bounds.channel == "enmo" for bounds in self.cut_points)

    def cut_points_at(self, age_years: float | None) -> CutPoints | None:
        """None if the protocol has none for that age."""
        return next((one for one in self.cut_points if one.suits_age(age_years or 0)), None)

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
