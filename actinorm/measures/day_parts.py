"""Parts of the week and windows of the day: what they are, and their metrics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from actinorm.core.arrays import Flags
from actinorm.measures.metrics import STEPS, Metric, Scope
from actinorm.scoring.days import DAY_MIN

WEEKDAY, WEEKEND, WEIGHTED = WEEK_PARTS = ("weekday", "weekend", "week_weighted")
# The daily measures that are also given for each part of the week and each window.
PARTED = (
    "wear_min", "counts_per_day", "counts_per_minute", "vm_counts_per_day", "vm_counts_per_minute",
    "average_acceleration_mg", "sedentary_min", "light_min", "moderate_min", "vigorous_min",
    "very_vigorous_min", "mvpa_min", "mvpa_bout_min", "steps_per_day",
)  # fmt: skip
# Those that a cohort describes and compares in each window.
WINDOW_HEADLINES = (
    "wear_min", "vm_counts_per_minute", "counts_per_minute", "average_acceleration_mg",
    "sedentary_min", "mvpa_min", "steps_per_day",
)  # fmt: skip
FILLED = Metric("min/day", "Wear time that was filled in from other days", "the option to fill")

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Window:
    """A span of the local clock. It belongs to the day on which it starts."""

    name: str
    start_min: int
    length_min: int

    @property
    def times(self) -> str:
        ends = (self.start_min, (self.start_min + self.length_min) % DAY_MIN)
        return " to ".join(f"{minute // 60:02}:{minute % 60:02}" for minute in ends)


@dataclass(frozen=True)
class DayParts:
    """`weekend` holds days of the week, from 0 for Monday."""

    windows: tuple[Window, ...] = ()
    weekend: tuple[int, ...] = (5, 6)

    def on_weekend(self, first_day: date, days: int) -> Flags:
        return np.array([(first_day.weekday() + day) % 7 in self.weekend for day in range(days)])


def window_headlines(parts: DayParts, definitions: Mapping[str, Metric]) -> dict[str, Metric]:
    known = part_metrics(parts, "day", definitions, steps=True, fill=False)
    names = (f"{window.name}_{name}" for window in parts.windows for name in WINDOW_HEADLINES)
    return {name: known[name] for name in names if name in known}


def part_metrics(
    parts: DayParts, scope: Scope, definitions: Mapping[str, Metric], *, steps: bool, fill: bool
) -> dict[str, Metric]:
    """The metrics that follow all the others in a table of days, or of whole recordings.

    `definitions` are the metrics of the protocol.
    """
    names = [name for name in PARTED if name in definitions and (steps or name not in STEPS)]
    counted = ["valid_days"] * (scope == "recording")
    whole = {name: definitions[name] for name in (*counted, *names)}
    in_windows = {
        f"{window.name}_{name}": replace(metric, meaning=f"`{name}` from {window.times}")
        for window in parts.windows
        for name, metric in whole.items()
    }
    found = {"filled_min": FILLED} if fill else {}
    if scope == "day":
        return found | in_windows
    weekend = " and ".join(DAYS[day].capitalize() + "s" for day in parts.weekend)
    weights = f"{7 - len(parts.weekend)}:{len(parts.weekend)}"
    meanings = {
        WEEKDAY: f"on the days other than {weekend}",
        WEEKEND: f"on {weekend}",
        WEIGHTED: f"with weekdays and the weekend weighted {weights}",
    }
    for metrics in (whole, in_windows):
        found |= {} if metrics is whole else metrics
        found |= {
            f"{part}_{name}": replace(metric, meaning=f"`{name}` {meaning}")
            for part, meaning in meanings.items()
            for name, metric in metrics.items()
            if not (part == WEIGHTED and name.endswith("valid_days"))
        }
    return found
