"""The metrics of GGIR's protocol. Names, units and meanings are permanent.

A name that the protocol of counts also has measures the same thing, by GGIR's method.
"""

from dataclasses import replace

from actinorm.measures.ggir.activity import BOUT_MINUTES, MX_MINUTES, WINDOW_HOURS
from actinorm.measures.metrics import MIMS, STEPS, WEAR, Metric, Scope

# What a cohort's table of people has in place of a unit of counts.
ENMO_UNIT = "enmo-mg"
_ANY, _ENMO = "any recording", "ENMO; a valid day"
_NIGHT = "the angle in 5 s epochs; a valid night"
_MODERATE = ("moderate",)

_WEAR = {name: replace(metric, needs=_ANY) for name, metric in WEAR.items()} | {
    "missing_min": Metric("min/day", "Minutes in gaps, clipped, or from a failing sensor", _ANY),
    "calibration_error_before_mg": Metric(
        "mg", "Mean distance of the still periods from 1 g, as recorded", "raw samples", "recording"
    ),
    "calibration_error_mg": Metric(
        "mg", "That distance after calibration; under 10 is good", "raw samples", "recording"
    ),
}

_ACTIVITY = {
    "average_acceleration_mg": Metric("mg", "Mean ENMO over the 24 h, sleep included", _ENMO),
    "intensity_gradient": Metric(
        "slope", "Slope of log minutes against log ENMO, in bins of 25 mg", _ENMO
    ),
    "intensity_intercept": Metric("log min", "Intercept of that line", _ENMO),
    "intensity_r2": Metric("ratio", "Share of the variance that the line explains", _ENMO),
    **{
        f"mx_{x}_min_mg": Metric(
            "mg", f"MX: the ENMO above which the day's most active {x} minutes lie", _ENMO
        )
        for x in MX_MINUTES
    },
    "mvpa_min": Metric(
        "min/day", "Time in epochs at the moderate bound (100 mg) or above", _ENMO, levels=_MODERATE
    ),
    **{
        f"mvpa_{minutes}_min_epochs_min": Metric(
            "min/day", f"The same in epochs of {minutes} min", _ENMO, levels=_MODERATE
        )
        for minutes in (1, 5)
    },
    **{
        f"mvpa_{minutes}_min_bouts_min": Metric(
            "min/day",
            f"Time in bouts of {minutes} min or more that are 80% MVPA, breaks included",
            f"{_ENMO}; epochs of 30 s or less",
            levels=_MODERATE,
        )
        for minutes in BOUT_MINUTES
    },
    "recording_enmo_mg": Metric(
        "mg", "Mean ENMO of the average day, from all days", "ENMO; 24 h", "recording"
    ),
}

_SLEEP = {
    "nights": Metric(
        "nights",
        "Nights with sleep and 16 valid hours from noon to noon; the next are their means",
        "the angle in 5 s epochs",
        "recording",
    ),
    "sleep_period_min": Metric("min", "From sleep onset to waking", _NIGHT),
    "sleep_min": Metric("min", "Time in sustained inactivity within that period", _NIGHT),
    "wake_after_onset_min": Metric("min", "WASO: the rest of that period", _NIGHT),
    "sleep_efficiency_percent": Metric("%", "Sleep as a share of that period", _NIGHT),
    "awakenings": Metric("per night", "Breaks between the bouts of sleep", _NIGHT),
    "sleep_onset_h": Metric("clock hour", "When the first bout of sleep begins", _NIGHT),
    "waking_h": Metric("clock hour", "When the last bout of sleep ends", _NIGHT),
    "sleep_midpoint_h": Metric("clock hour", "Halfway between those two", _NIGHT),
    "sleep_regularity_index": Metric(
        "index",
        "SRI: 200 times the share of time as active or inactive as on the next day, less 100",
        "the angle in 5 s epochs; over 48 h; over 16 h valid on both days",
    ),
}

_RHYTHM = {
    f"{letter}{hours}_{suffix}": Metric(
        unit, meaning.format(f"the day's {which} active {hours} hours in a row"), _ENMO
    )
    for hours in WINDOW_HOURS
    for letter, which in (("l", "least"), ("m", "most"))
    for suffix, unit, meaning in (
        ("mg", "mg", "Mean ENMO of {}"),
        ("onset_h", "clock hour", "Start of {}"),
    )
} | {
    f"inactivity_{name}": Metric(
        "ratio",
        f"GGIR's {short}, of each hour's share of minutes at 40 mg or less",
        "ENMO; over 24 valid hours",
        "recording",
    )
    for name, short in (("stability", "IS"), ("variability", "IV"))
}

GGIR_GROUPS = {"Wear": _WEAR, "Activity": _ACTIVITY, "Sleep": _SLEEP, "The 24-hour rhythm": _RHYTHM}
_OWN = {name: metric for group in GGIR_GROUPS.values() for name, metric in group.items()}
GGIR_METRICS = _OWN | STEPS | MIMS
GGIR_HEADLINES = (
    "wear_min", "average_acceleration_mg", "intensity_gradient", "mvpa_min",
    "mvpa_10_min_bouts_min", "mx_30_min_mg", "m10_mg", "l5_mg", "sleep_period_min", "sleep_min",
    "sleep_efficiency_percent", "sleep_regularity_index", "steps_per_day", "peak_30_min_cadence",
)  # fmt: skip


def ggir_metrics_of(scope: Scope, *, steps: bool, mims: bool) -> list[str]:
    """The names in a table of days, or of whole recordings."""
    wanted = _OWN | (STEPS if steps else {}) | (MIMS if mims else {})
    return [name for name, metric in wanted.items() if metric.scope in (scope, "both")]
