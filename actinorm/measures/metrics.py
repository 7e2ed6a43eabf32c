"""The one definition of every metric. Names, units and meanings are permanent.

docs/metrics.md is written from here: `python docs/write_tables.py`.
"""

import re
from dataclasses import dataclass
from typing import Literal

from actinorm.core.records import ACTIGRAPH

Scope = Literal["day", "recording"]


@dataclass(frozen=True)
class Metric:
    """`needs` says what input it takes. `scope` is whether it exists for a day, for the recording,
    or for both, when the recording's is the mean of its valid days.

    `levels` lists the cut-points that the metric depends on: its norms step where they do.
    """

    unit: str
    meaning: str
    needs: str
    scope: Literal["day", "recording", "both"] = "both"
    levels: tuple[str, ...] = ()

    def unit_for(self, count_unit: str) -> str:
        """Another maker's counts are named, so that nobody takes them for ActiGraph's."""
        if count_unit == ACTIGRAPH:
            return self.unit
        return self.unit.replace("counts", f"{count_unit} counts")


def of_recording(unit: str, meaning: str, needs: str, *levels: str) -> Metric:
    return Metric(unit, meaning, needs, "recording", levels)


def _by_level(unit: str, meaning: str, *levels: str) -> Metric:
    return Metric(unit, meaning, f"cut-points for {' and '.join(levels)}", levels=levels)


_ANY = "any counts"
_NIGHT = "a whole main rest interval"
_SLEEP = "a whole main rest interval; ActiGraph axis1, or Actiwatch counts"
_METS = "ActiGraph counts at the hip; age 6 or more"

WEAR = {
    "valid_days": of_recording("days", "Days with at least the protocol's minutes of wear", _ANY),
    "valid_recording": of_recording("0 or 1", "Whether there are enough valid days", _ANY),
    "valid_day": Metric("0 or 1", "Whether the day has enough wear", _ANY, "day"),
    "day_length_min": Metric("min", "1440, or 1380 or 1500 when the clocks change", _ANY, "day"),
    "elapsed_min": Metric("min/day", "Minutes between the recording's start and end", _ANY),
    "wear_min": Metric("min/day", "Worn minutes", _ANY),
    "non_wear_min": Metric("min/day", "Minutes recorded but not worn", _ANY),
    "missing_min": Metric("min/day", "Minutes in gaps, or spurious", _ANY),
    "total_elapsed_min": of_recording(
        "min", "The recording's length: the sum of the next three", _ANY
    ),
    "total_wear_min": of_recording("min", "Worn minutes, on all days", _ANY),
    "total_non_wear_min": of_recording("min", "Minutes recorded but not worn, on all days", _ANY),
    "total_missing_min": of_recording("min", "Missing minutes, on all days", _ANY),
}

# The daily times that also have a total over the recording.
TIME_METRICS = ("elapsed_min", "wear_min", "non_wear_min", "missing_min")

VOLUME = {
    f"{prefix}{name}": Metric(unit, meaning.format(channel), channel)
    for prefix, channel in (("", "axis1"), ("vm_", "vm"))
    for name, unit, meaning in (
        ("counts_per_day", "counts/day", "Sum of {} over the worn minutes"),
        ("counts_per_minute", "counts/min", "The daily sum of {} divided by `wear_min`"),
        ("peak_1_min_cpm", "counts/min", "The day's highest worn minute of {}"),
        (
            "peak_30_min_cpm",
            "counts/min",
            "Mean of the day's 30 highest minutes of {}, in any order",
        ),
    )
}

INTENSITY = {
    "sedentary_min": _by_level("min/day", "Worn time below the light cut-point", "light"),
    "light_min": _by_level(
        "min/day", "From the light cut-point to below moderate", "light", "moderate"
    ),
    "moderate_min": _by_level(
        "min/day", "From the moderate cut-point to below vigorous", "moderate", "vigorous"
    ),
    "vigorous_min": _by_level(
        "min/day",
        "From the vigorous cut-point, to below very vigorous if the set has it",
        "vigorous",
    ),
    "very_vigorous_min": _by_level(
        "min/day", "From the very vigorous cut-point up", "very_vigorous"
    ),
    "mvpa_min": _by_level("min/day", "Moderate or harder, in bouts of any length", "moderate"),
    "mvpa_bouts": _by_level(
        "bouts/day",
        "Bouts of MVPA of 10 min or more, with at most 2 easier minutes in 10",
        "moderate",
    ),
    "mvpa_bout_min": _by_level("min/day", "Minutes of MVPA within those bouts", "moderate"),
    "sedentary_bouts": _by_level("bouts/day", "Unbroken sedentary runs of 30 min or more", "light"),
    "sedentary_bout_min": _by_level("min/day", "Minutes within those runs", "light"),
    "sedentary_breaks": _by_level(
        "breaks/day", "Sedentary minutes followed by an active one", "light"
    ),
    "sedentary_to_active_probability": _by_level(
        "probability", "The share of sedentary minutes followed by an active one", "light"
    ),
    "active_to_sedentary_probability": _by_level(
        "probability", "The share of active minutes followed by a sedentary one", "light"
    ),
    "mean_mets": Metric("METs", "Mean energy expenditure over the minutes with a level", _METS),
    "mvpa_met_min": Metric(
        "MET min/day", "METs summed over the minutes of MVPA", _METS, levels=("moderate",)
    ),
    "weekly_mvpa_min": of_recording(
        "min/week", "Seven times `mvpa_min`", "cut-points for moderate", "moderate"
    ),
    "meets_weekly_150_min": of_recording(
        "0 or 1",
        "Whether weekly MVPA, with vigorous minutes counted twice, reaches 150 min",
        "cut-points for moderate; an adult",
    ),
    "meets_daily_60_min": of_recording(
        "0 or 1", "Whether `mvpa_min` reaches 60", "cut-points for moderate; age under 18"
    ),
}

REST = {
    "rest_min": Metric("min/day", "Worn minutes in rest intervals, naps included", _ANY),
    "nights": of_recording(
        "nights", "Whole main rest intervals, 90% or more worn; the next are their means", _ANY
    ),
    "main_rest_min": of_recording("min", "Length of the main rest interval", _NIGHT),
    "rest_onset_h": of_recording(
        "clock hour", "When it begins; a mean around the clock", f"{_NIGHT}; a clock"
    ),
    "rest_offset_h": of_recording(
        "clock hour", "When it ends; a mean around the clock", f"{_NIGHT}; a clock"
    ),
    "sleep_min": of_recording("min", "Minutes scored asleep in it", _SLEEP),
    "sleep_efficiency_percent": of_recording("%", "The share of it scored asleep", _SLEEP),
    "wake_after_onset_min": of_recording(
        "min", "Minutes awake in it, after the first asleep", _SLEEP
    ),
    "awakenings": of_recording("per night", "Runs of those minutes", _SLEEP),
    "sleep_fragmentation_index": of_recording(
        "%", "Share of minutes with movement, plus share of sleep runs of one minute", _SLEEP
    ),
}

_DAY = "a day worn around the clock"
_CLOCKED = f"{_DAY}; a clock"
_DAYS = "three days worn around the clock"

RHYTHM = {
    "interdaily_stability": of_recording(
        "ratio",
        "IS: the share of the variance of hourly means that the hour of the day explains",
        _DAYS,
    ),
    "intradaily_variability": of_recording(
        "ratio",
        "IV: the mean square difference between successive hourly means, over their variance",
        _DAY,
    ),
    "relative_amplitude": of_recording("ratio", "RA: (M10 - L5) / (M10 + L5)", _DAY),
    "m10_counts": of_recording(
        "counts/min", "M10: the mean of the most active 10 hours of the average day", _DAY
    ),
    "m10_onset_h": of_recording("clock hour", "Local time at which M10 starts", _CLOCKED),
    "l5_counts": of_recording(
        "counts/min", "L5: the mean of the least active 5 hours of the average day", _DAY
    ),
    "l5_onset_h": of_recording("clock hour", "Local time at which L5 starts", _CLOCKED),
    "cosinor_mesor": of_recording(
        "counts/min", "Midline of the 24-hour cosine fitted to worn minutes", _DAY
    ),
    "cosinor_amplitude": of_recording(
        "counts/min", "Height of that cosine's peak above its midline", _DAY
    ),
    "cosinor_acrophase_h": of_recording("clock hour", "Local time of that cosine's peak", _CLOCKED),
    "cosinor_r2": of_recording(
        "ratio", "Share of the variance of worn minutes that the cosine explains", _DAY
    ),
    "sleep_regularity_index": of_recording(
        "index",
        "SRI: 200 times the share of minutes in the same state as a day before, minus 100",
        _DAYS,
    ),
    "sample_entropy": of_recording(
        "nats", "Sample entropy of 5-minute means, with m = 2 and r = 0.2 SD", _DAY
    ),
    "dfa_alpha": of_recording(
        "exponent", "Detrended fluctuation exponent of minutes, from 10 to 120 minutes", _DAY
    ),
}

_RAW = "raw acceleration, and the option for steps"

# Given only on request, since they take several times as long as all the rest.
STEPS = {
    "steps_per_day": Metric("steps/day", "Steps in walking or running bouts", _RAW),
    "walking_min": Metric("min/day", "Time within those bouts", _RAW),
    "walking_bouts": Metric("bouts/day", "Runs of 4 steps or more, with no pause over 2 s", _RAW),
    "walking_cadence": Metric("steps/min", "Steps for each minute of that time", _RAW),
    "peak_1_min_cadence": Metric("steps/min", "The most steps in one minute of the day", _RAW),
    "peak_30_min_cadence": Metric(
        "steps/min", "Mean steps of the day's 30 highest minutes, in any order", _RAW
    ),
}

_MIMS = "raw acceleration or a table of MIMS"

# A recording's value is the mean over the days that `mims_valid_day` marks.
MIMS = {
    "mims_per_day": Metric("MIMS/day", "Sum of the minutes' MIMS, worn or not", _MIMS),
    "mims_peak_1_min": Metric("MIMS/min", "The day's highest minute of MIMS", _MIMS),
    "mims_peak_30_min": Metric(
        "MIMS/min", "Mean MIMS of the day's 30 highest minutes, in any order", _MIMS
    ),
    "mims_valid_day": Metric(
        "0 or 1",
        "NHANES's valid day: 1,368 minutes worn, 420 awake, and 420 with some MIMS",
        _MIMS,
        "day",
    ),
    "mims_valid_days": of_recording("days", "Such days, over which MIMS is averaged", _MIMS),
}

_SERIES = "5 blocks in the segment"

# A descriptor is one of these, for a segment, a decimation and a channel.
FEATURES = {
    "mean": Metric("counts/s", "Mean of the blocks", _SERIES),
    "median": Metric("counts/s", "Median of the blocks", _SERIES),
    "sd": Metric("counts/s", "Standard deviation, with divisor n - 1", _SERIES),
    "cv": Metric("ratio", "`sd` over `mean`", f"{_SERIES}; some movement"),
    "iqr": Metric("counts/s", "Third quartile less first, by Hazen's rule", _SERIES),
    "skewness": Metric("ratio", "Third standardised moment, uncorrected", f"{_SERIES} that vary"),
    "kurtosis": Metric(
        "ratio", "Fourth standardised moment: 3 for a normal law", f"{_SERIES} that vary"
    ),
    "ctm_<radius>": Metric(
        "share",
        "Central tendency: pairs of successive differences within the radius, in counts/s",
        "5 runs of three blocks",
    ),
    "p00 to p22": Metric(
        "share",
        "Pairs of successive blocks by the third that each is in: 0 low, 1 middle, 2 high",
        "5 pairs of blocks",
    ),
    "entropy": Metric("nats", "Shannon entropy of those nine shares", "5 pairs of blocks"),
}

GROUPS = {
    "Wear": WEAR,
    "Volume": VOLUME,
    "Intensity": INTENSITY,
    "Rest and sleep": REST,
    "The 24-hour rhythm": RHYTHM,
    "Steps": STEPS,
    "MIMS": MIMS,
}
METRICS = {name: metric for group in GROUPS.values() for name, metric in group.items()}

# What a reader looks at first, in order. A reference has some of them.
HEADLINES = (
    "wear_min", "counts_per_day", "vm_counts_per_day", "counts_per_minute", "sedentary_min",
    "light_min", "moderate_min", "vigorous_min", "mvpa_min", "mvpa_bout_min", "sedentary_bout_min",
    "sedentary_breaks", "active_to_sedentary_probability", "vm_peak_1_min_cpm",
    "vm_peak_30_min_cpm", "main_rest_min", "sleep_efficiency_percent", "intradaily_variability",
    "relative_amplitude", "steps_per_day", "peak_30_min_cadence",
)  # fmt: skip


def metrics_of(scope: Scope, *, steps: bool) -> list[str]:
    """The names in a table of days, or of whole recordings."""
    return [
        name
        for name, metric in METRICS.items()
        if metric.scope in (scope, "both") and (steps or name not in STEPS)
    ]


_DESCRIPTOR = re.compile(r"([a-z_]+)_(\d+)s_(axis[123]|vm)_(.+)")


def descriptor_name(segment: str, epoch_s: int, channel: str, feature: str) -> str:
    """A descriptor as a metric, like `wake_60s_vm_cv`."""
    return f"{segment}_{epoch_s}s_{channel}_{feature}"


def descriptor_parts(name: str) -> tuple[str, int, str, str] | None:
    match = _DESCRIPTOR.fullmatch(name)
    return (match[1], int(match[2]), match[3], match[4]) if match else None
