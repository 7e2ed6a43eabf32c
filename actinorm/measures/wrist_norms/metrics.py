"""The metrics of the NHANES wrist references. Names, units and meanings are permanent.

Each name shows its method, because another method would give other numbers. Only `compare` and a
cohort's scores have these metrics.
"""

from actinorm.measures.metrics import of_recording

_STEPS = "raw acceleration at 25 Hz or more; a valid day for MIMS"
_CLASS_DAY = "a whole calendar day with 12 h awake and under 144 min of non-wear"
_FOUR_DAYS = "4 whole calendar days"
_NIGHT = "raw acceleration; a night with no non-wear"
_NIGHTS = "raw acceleration; 3 nights with no non-wear"
_WINDOW = "raw acceleration; two mornings in a row, and no non-wear in the night between"

# A recording's value is the mean over the days that `mims_valid_day` marks.
VERISENSE = {
    "verisense_steps_per_day": of_recording("steps/day", "Steps by the Verisense counter", _STEPS),
    "verisense_steps_peak_1_min": of_recording(
        "steps/min", "The most such steps in one minute of the day", _STEPS
    ),
    "verisense_steps_peak_30_min": of_recording(
        "steps/min", "Mean steps of the day's 30 highest minutes, in any order", _STEPS
    ),
}

MIMS_CLASSES = {
    "mims_class_days": of_recording(
        "days", "Whole days with 12 h awake and under 144 min of non-wear", "vm"
    ),
    "mims_mid_min": of_recording(
        "min/day", "Minutes above 14.659 MIMS, up to 35.996", f"raw acceleration; {_CLASS_DAY}"
    ),
    "mims_high_min": of_recording(
        "min/day",
        "Minutes above 35.996 MIMS. This is not the MVPA of activity guidelines.",
        f"raw acceleration; {_CLASS_DAY}",
    ),
    "mims_mid_by_counts_min": of_recording(
        "min/day",
        "`mims_mid_min` estimated as the minutes above 2,627 counts, up to 7,795",
        f"vm; {_CLASS_DAY}",
    ),
    "mims_high_by_counts_min": of_recording(
        "min/day",
        "`mims_high_min` estimated as the minutes above 7,795 counts",
        f"vm; {_CLASS_DAY}",
    ),
}

HDCZA_SLEEP = {
    "hdcza_nights": of_recording(
        "nights",
        "Nights with no non-wear in the sleep period, which ends 16 to 32 h after the last waking",
        "raw acceleration",
    ),
    "hdcza_sleep_period_min": of_recording("min", "From sleep onset to waking", _NIGHT),
    "hdcza_sleep_min": of_recording("min", "Sustained inactivity within that period", _NIGHT),
    "hdcza_sleep_efficiency_percent": of_recording("%", "Sleep as a share of that period", _NIGHT),
    "hdcza_wake_after_sleep_onset_min": of_recording("min", "WASO: the rest of the period", _NIGHT),
    "hdcza_sleep_onset_h": of_recording("clock hour", "When the sleep period begins", _NIGHT),
    "hdcza_sleep_end_h": of_recording("clock hour", "Waking: when the sleep period ends", _NIGHT),
    "hdcza_sleep_midpoint_h": of_recording("clock hour", "Halfway between those two", _NIGHT),
    "hdcza_sleep_sd_min": of_recording("min", "SD of the nights' minutes of sleep", _NIGHTS),
    "hdcza_sleep_midpoint_sd_h": of_recording("h", "SD of the nights' midpoints", _NIGHTS),
}

ENMO_RHYTHM = {
    "enmo_windows": of_recording(
        "days", "Spans from one waking to the next, each ending in such a night", "raw acceleration"
    ),
    "enmo_m10_mg": of_recording("mg", "M10: mean ENMO of a span's most active 10 hours", _WINDOW),
    "enmo_m10_onset_h": of_recording("clock hour", "When M10 starts", _WINDOW),
    "enmo_l5_mg": of_recording("mg", "L5: mean ENMO of a span's least active 5 hours", _WINDOW),
    "enmo_l5_onset_h": of_recording("clock hour", "When L5 starts", _WINDOW),
    "enmo_relative_amplitude": of_recording(
        "ratio", "The mean of each span's (M10 - L5) / (M10 + L5)", _WINDOW
    ),
}

MIMS_STABILITY = {
    "mims_rhythm_days": of_recording("days", "Whole days with at most 4 h of non-wear", "vm"),
    "mims_interdaily_stability": of_recording(
        "ratio", "IS of hourly MIMS, over a week at most", f"raw acceleration; {_FOUR_DAYS}"
    ),
    "mims_intradaily_variability": of_recording(
        "ratio", "IV of hourly MIMS, over a week at most", f"raw acceleration; {_FOUR_DAYS}"
    ),
    "mims_interdaily_stability_by_counts": of_recording(
        "ratio", "That IS, estimated as the IS of hourly counts plus 0.030", f"vm; {_FOUR_DAYS}"
    ),
    "mims_intradaily_variability_by_counts": of_recording(
        "ratio", "That IV, estimated as the IV of hourly counts less 0.071", f"vm; {_FOUR_DAYS}"
    ),
}

# A measure of MIMS, and the estimate that stands in for it when a file has only counts.
BY_COUNTS = {
    "mims_mid_min": "mims_mid_by_counts_min",
    "mims_high_min": "mims_high_by_counts_min",
    "mims_interdaily_stability": "mims_interdaily_stability_by_counts",
    "mims_intradaily_variability": "mims_intradaily_variability_by_counts",
}

WRIST_GROUPS = {
    "steps": VERISENSE,
    "intensity": MIMS_CLASSES,
    "sleep": HDCZA_SLEEP,
    "the 24-hour rhythm": ENMO_RHYTHM,
    "stability of the rhythm": MIMS_STABILITY,
}
WRIST_METRICS = {name: one for group in WRIST_GROUPS.values() for name, one in group.items()}
