"""Plain-language names for metrics and references, and numbers as a reader wants them."""

import math
import re
from datetime import date, datetime

from actinorm.core.wording import for_this_interface
from actinorm.measures.metrics import METRICS, descriptor_parts
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import Placement
from actinorm.norms.reference import NOT_STATED, About

CLOCK_UNIT = METRICS["rest_onset_h"].unit

_TITLES = {
    "wear_min": "Wear time",
    "counts_per_day": "Daily activity (axis 1)",
    "counts_per_minute": "Activity per minute (axis 1)",
    "peak_1_min_cpm": "Most active minute (axis 1)",
    "peak_30_min_cpm": "Top 30 minutes (axis 1)",
    "vm_counts_per_day": "Daily activity (3 axes)",
    "vm_counts_per_minute": "Activity per minute (3 axes)",
    "vm_peak_1_min_cpm": "Most active minute (3 axes)",
    "vm_peak_30_min_cpm": "Top 30 minutes (3 axes)",
    "sedentary_min": "Sedentary time",
    "light_min": "Light activity",
    "moderate_min": "Moderate activity",
    "vigorous_min": "Vigorous activity",
    "very_vigorous_min": "Very vigorous activity",
    "mvpa_min": "Moderate or vigorous (MVPA)",
    "mvpa_bouts": "Bouts of MVPA",
    "mvpa_bout_min": "Moderate or vigorous in bouts",
    "mvpa_met_min": "Energy spent in MVPA",
    "weekly_mvpa_min": "Weekly MVPA",
    "mean_mets": "Mean energy expenditure",
    "sedentary_bouts": "Long sedentary bouts",
    "sedentary_bout_min": "Time in long sedentary bouts",
    "sedentary_breaks": "Breaks in sedentary time",
    "sedentary_to_active_probability": "Sedentary-to-active transitions",
    "active_to_sedentary_probability": "Fragmentation of activity",
    "rest_min": "Rest, naps included",
    "main_rest_min": "Length of the main rest",
    "rest_onset_h": "Start of the main rest",
    "rest_offset_h": "End of the main rest",
    "sleep_min": "Estimated sleep",
    "sleep_efficiency_percent": "Sleep efficiency",
    "wake_after_onset_min": "Wake after sleep onset",
    "interdaily_stability": "Interdaily stability (IS)",
    "intradaily_variability": "Intradaily variability (IV)",
    "relative_amplitude": "Relative amplitude (RA)",
    "m10_counts": "Most active 10 hours (M10)",
    "m10_onset_h": "Start of M10",
    "l5_counts": "Least active 5 hours (L5)",
    "l5_onset_h": "Start of L5",
    "cosinor_acrophase_h": "Cosinor peak time",
    "cosinor_r2": "Cosinor fit (R²)",
    "dfa_alpha": "Fluctuation exponent (DFA)",
    "average_acceleration_mg": "Average acceleration",
    "mvpa_10_min_bouts_min": "MVPA in bouts of 10 minutes",
    "mx_30_min_mg": "Most active 30 minutes (M30)",
    "m10_mg": "Most active 10 hours (M10)",
    "l5_mg": "Least active 5 hours (L5)",
    "sleep_period_min": "Sleep period",
    "mims_per_day": "Daily activity (MIMS)",
    "mims_peak_1_min": "Most active minute (MIMS)",
    "mims_peak_30_min": "Top 30 minutes (MIMS)",
    "activity_index": "Activity index",
    "intensity_gradient": "Intensity gradient",
    "verisense_steps_per_day": "Daily steps (Verisense)",
    "verisense_steps_peak_1_min": "Steps in the fastest minute",
    "verisense_steps_peak_30_min": "Steps a minute, top 30 minutes",
    "mims_mid_min": "Middle intensity (MIMS)",
    "mims_high_min": "High intensity (MIMS)",
    "mims_mid_by_counts_min": "Middle intensity (from counts)",
    "mims_high_by_counts_min": "High intensity (from counts)",
    "hdcza_sleep_period_min": "Sleep period",
    "hdcza_sleep_min": "Time asleep",
    "hdcza_sleep_efficiency_percent": "Sleep efficiency",
    "hdcza_wake_after_sleep_onset_min": "Time awake in the night",
    "hdcza_sleep_onset_h": "Time of falling asleep",
    "hdcza_sleep_end_h": "Time of waking",
    "hdcza_sleep_midpoint_h": "Midpoint of sleep",
    "hdcza_sleep_sd_min": "Variability of time asleep",
    "hdcza_sleep_midpoint_sd_h": "Variability of the midpoint",
    "enmo_m10_mg": "Most active 10 hours (M10)",
    "enmo_m10_onset_h": "Start of the most active 10 h",
    "enmo_l5_mg": "Least active 5 hours (L5)",
    "enmo_l5_onset_h": "Start of the least active 5 h",
    "enmo_relative_amplitude": "Day-night contrast (RA)",
    "mims_interdaily_stability": "Day-to-day stability (IS)",
    "mims_intradaily_variability": "Hour-to-hour variability (IV)",
    "mims_interdaily_stability_by_counts": "Stability (IS, from counts)",
    "mims_intradaily_variability_by_counts": "Variability (IV, from counts)",
    "steps_per_day": "Daily steps",
    "walking_min": "Walking time",
    "peak_1_min_cadence": "Peak 1-minute cadence",
    "peak_30_min_cadence": "Peak 30-minute cadence",
}
_FEATURES = {
    "sd": "Standard deviation",
    "cv": "Coefficient of variation",
    "iqr": "Interquartile range",
    "entropy": "Symbolic entropy",
    "ctm": "Central tendency",
    "pairs": "Symbol pairs",
}
DOMAINS = {"activity": "Activity", "pattern": "Pattern", "sleep": "Sleep", "rhythm": "Daily rhythm"}
SEGMENTS = {
    "day": "Whole day",
    "wake": "Awake",
    "wake_am": "Awake before noon",
    "wake_pm": "Awake after noon",
    "rest": "Main rest",
    "rest_first": "First third of rest",
    "rest_middle": "Middle third of rest",
    "rest_last": "Last third of rest",
}
CHANNELS = {
    "axis1": "axis 1",
    "axis2": "axis 2",
    "axis3": "axis 3",
    "vm": "vector magnitude",
    "enmo": "ENMO",
}
# Not strftime's, which follow the machine's locale.
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def metric_title(metric: str) -> str:
    if not (parts := descriptor_parts(metric)):
        return _TITLES.get(metric, metric.replace("_", " ").capitalize())
    segment, epoch_s, channel, feature = parts
    where = SEGMENTS.get(segment, segment).lower()
    return f"{feature_title(feature)}: {where}, {CHANNELS[channel]}, {epoch_s} s"


def feature_title(feature: str) -> str:
    if feature.startswith("ctm_"):
        return f"Central tendency, r = {feature[4:]}"
    if feature_family(feature) == "pairs" != feature:
        return f"Symbol pair {feature[1:]}"
    return _FEATURES.get(feature, feature.capitalize())


def feature_family(feature: str) -> str:
    """All the radii of central tendency are one family, as are the nine symbol pairs."""
    return "ctm" if feature.startswith("ctm_") else "pairs" if feature[1:].isdigit() else feature


def person_title(person: Person) -> str:
    return f"{person.sex}, {person.age_years} years, worn at the {person.site}"


def reference_title(about: About) -> str:
    return f"{about.name} (provisional)" if about.provisional else about.name


def reference_notice(about: About) -> str:
    """What has to go wherever a reference's numbers go."""
    parts = (f"Reference: {reference_title(about)}", about.credit, about.licence)
    return " ".join(sentence(part) for part in parts if part.strip() not in ("", NOT_STATED))


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant figures, but never rounding away whole units."""
    if math.isnan(value):
        return ""
    if value == int(value):
        return f"{int(value):,}".replace("-", "\N{MINUS SIGN}")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def digits_apart(value: float, *limits: float) -> int:
    """Enough figures that a value just past a limit does not read as equal to it."""
    for digits in range(3, 10):
        shown = [_rounded(one, digits) for one in limits if one != value and not math.isnan(one)]
        if _rounded(value, digits) not in shown:
            break
    return digits


def _rounded(value: float, digits: int) -> float:
    return float(number(value, digits).replace(",", "").replace("\N{MINUS SIGN}", "-"))


def ordinal(percentile: float) -> str:
    """Whole from the 3rd to the 97th. Further out, a decimal tells a value from the limit."""
    text = f"{percentile:.0f}" if 3 <= percentile <= 97 else f"{round(percentile, 1):g}"
    teen = text[-2:-1] == "1"
    return text + ("th" if teen else {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th"))


def percentile_text(percentile: float, beyond: bool) -> str:
    side = f"{'above' if percentile > 50 else 'below'} the " if beyond else ""
    return side + ordinal(percentile)


def at_percentile(percentile: float, beyond: bool) -> str:
    """For a sentence: "at the 34th percentile", or "below the 1st percentile"."""
    return f"{'' if beyond else 'at the '}{percentile_text(percentile, beyond)} percentile"


def interval_text(low: float, high: float) -> str:
    """An interval of percentiles, in whole ones. An end of 0 or 100 is open."""
    if math.isnan(low):
        return ""
    first, last = (ordinal(min(max(round(end), 1), 99)) for end in (low, high))
    if low == 0:
        return "any" if high == 100 else f"{last} or lower"
    return f"{first} or higher" if high == 100 else f"{first} to {last}"


def amount(value: float, unit: str) -> str:
    """A value with its unit, as a sentence gives it."""
    if unit == CLOCK_UNIT:
        return clock_text(value)
    return duration(value) if unit == "min" else with_unit(number(value), unit)


def with_unit(value: str, unit: str) -> str:
    """In a sentence, a plain number needs no name."""
    plain = ("ratio", "probability", "share", "exponent", "index", "z", "slope")
    return value if unit in plain else f"{value}{'' if unit == '%' else ' '}{unit}"


def clock_text(hours: float) -> str:
    return "" if math.isnan(hours) else "{:02}:{:02}".format(*divmod(round(60 * hours) % 1440, 60))


def duration(minutes: float) -> str:
    hours, rest_min = divmod(round(minutes), 60)
    if not hours:
        return f"{rest_min} min"
    return f"{hours:,} h {rest_min} min" if rest_min else f"{hours:,} h"


def day_text(time: date) -> str:
    return f"{_WEEKDAYS[time.weekday()]} {time.day} {_MONTHS[time.month - 1]}"


def time_text(time: datetime) -> str:
    return f"{day_text(time)} {time.year}, {time:%H:%M}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def days_of(placement: Placement) -> str:
    """How many days or nights lie behind a person's results, like "6 valid days"."""
    return count(placement.days, "valid night" if "nights" in placement.counted_by else "valid day")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    text = text.strip()
    return text if not text or text.endswith((".", "!", "?")) else f"{text}."


def message(text: str) -> str:
    """A warning or a note as a sentence, with measures under the titles that the page uses."""
    text = for_this_interface(text)
    text = re.sub(r"\b\w+_\w+\b", lambda m: f"“{_TITLES[m[0]]}”" if m[0] in _TITLES else m[0], text)
    # A reference's name keeps its case.
    return sentence(capitalised(text) if text.partition(" ")[0].isalpha() else text)


def shortened(text: str, most: int) -> str:
    """Cut in the middle, since file names often differ only at the end."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"
