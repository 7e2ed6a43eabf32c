"""A population's activity through the 24 hours. It is for a picture, and gives no percentile."""

from dataclasses import dataclass
from typing import Literal

Channel = Literal["axis1", "vm", "mims", "enmo"]


@dataclass(frozen=True, kw_only=True)
class AverageDay:
    """The quartiles of people's mean activity in each clock hour, for both sexes together.

    Counts and MIMS are per minute, and ENMO is in mg. An hour in which most people did not wear the
    device is None.
    """

    channel: Channel
    first_age_years: int
    last_age_years: int
    people: int
    p25: tuple[float | None, ...]
    p50: tuple[float | None, ...]
    p75: tuple[float | None, ...]

    def __post_init__(self) -> None:
        if {len(self.p25), len(self.p50), len(self.p75)} != {24}:
            raise ValueError("an average day does not have 24 hours")
