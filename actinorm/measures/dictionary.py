"""Every metric that a reference may hold, under either protocol: its definition and its domain."""

import re
from collections.abc import Iterable
from functools import lru_cache

from actinorm.measures.ggir.metrics import GGIR_GROUPS, GGIR_HEADLINES, GGIR_METRICS
from actinorm.measures.metrics import (
    FEATURES,
    HEADLINES,
    METRICS,
    MIMS,
    REST,
    RHYTHM,
    STEPS,
    WEAR,
    Metric,
    descriptor_parts,
    of_recording,
)
from actinorm.measures.wrist_norms import metrics as wrist

ACTIVITY_INDEX = "activity_index"
INDEX = {
    ACTIVITY_INDEX: of_recording(
        "z",
        "The mean z of daily volume and of the 1 and 30 minute peaks; higher is more active",
        "a reference that has the index",
    )
}
# A name that both protocols have keeps one unit, so either definition serves here.
NAMED = METRICS | wrist.WRIST_METRICS | INDEX
NAMED |= {name: one for name, one in GGIR_METRICS.items() if name not in NAMED}
OF_COUNTS_PROTOCOL = frozenset(
    {*METRICS, *wrist.VERISENSE, *wrist.MIMS_CLASSES, *wrist.MIMS_STABILITY}
)
OF_GGIR_PROTOCOL = frozenset({*GGIR_METRICS, *wrist.HDCZA_SLEEP, *wrist.ENMO_RHYTHM})
NEED_RAW = frozenset(
    {*MIMS, *STEPS, *wrist.VERISENSE, *wrist.BY_COUNTS, *wrist.HDCZA_SLEEP, *wrist.ENMO_RHYTHM}
)

# The metric that says how many days or nights lie behind another, where that is not `valid_days`.
_COUNTED_BY = {
    name: count
    for count, names in (
        ("nights", (*REST.keys() - {"rest_min"}, *GGIR_GROUPS["Sleep"])),
        ("mims_valid_days", (*MIMS, *wrist.VERISENSE)),
        ("mims_class_days", wrist.MIMS_CLASSES),
        ("mims_rhythm_days", wrist.MIMS_STABILITY),
        ("hdcza_nights", wrist.HDCZA_SLEEP),
        ("enmo_windows", wrist.ENMO_RHYTHM),
    )
    for name in names
    if name != "sleep_regularity_index"
}
# These describe the recording and not the person.
BOOKKEEPING = frozenset({*WEAR, *GGIR_GROUPS["Wear"], *_COUNTED_BY.values(), "mims_valid_day"})

DOMAINS = ("activity", "pattern", "sleep", "rhythm")
_PATTERN = (
    "sedentary_min", "sedentary_bouts", "sedentary_bout_min", "sedentary_breaks",
    "sedentary_to_active_probability", "active_to_sedentary_probability",
)  # fmt: skip
_DOMAIN = {
    name: domain
    for domain, names in (
        ("activity", NAMED),
        ("pattern", _PATTERN),
        ("sleep", (*REST, *GGIR_GROUPS["Sleep"], *wrist.HDCZA_SLEEP)),
        ("rhythm", (*RHYTHM, *GGIR_GROUPS["The 24-hour rhythm"])),
        ("rhythm", (*wrist.ENMO_RHYTHM, *wrist.MIMS_STABILITY)),
    )
    for name in names
    if name not in BOOKKEEPING
}
_WRIST_HEADLINES = (
    "mims_per_day", "verisense_steps_per_day",
    "mims_mid_min", "mims_mid_by_counts_min", "mims_high_min", "mims_high_by_counts_min",
    "hdcza_sleep_min", "hdcza_sleep_efficiency_percent", "hdcza_sleep_midpoint_h",
    "enmo_m10_mg", "enmo_l5_mg", "enmo_relative_amplitude",
    "mims_interdaily_stability", "mims_interdaily_stability_by_counts",
    "mims_intradaily_variability", "mims_intradaily_variability_by_counts",
)  # fmt: skip
# What a reader of a comparison looks at first, in order. A reference has some of them.
COMPARED_FIRST = tuple(
    dict.fromkeys([ACTIVITY_INDEX, *HEADLINES, *_WRIST_HEADLINES, *GGIR_HEADLINES])
)


@lru_cache(maxsize=20_000)
def metric_named(name: str) -> Metric | None:
    """The definition of a metric or of a descriptor; None for any other name."""
    if not (parts := descriptor_parts(name)):
        return NAMED.get(name)
    feature = re.sub(r"^ctm_[\d.]+$", "ctm_<radius>", parts[3])
    return FEATURES.get(re.sub(r"^p[012]{2}$", "p00 to p22", feature))


def domain_of(metric: str) -> str | None:
    """One of DOMAINS, or None for bookkeeping such as wear time. Descriptors show the pattern."""
    return "pattern" if descriptor_parts(metric) else _DOMAIN.get(metric)


def counted_by(metric: str) -> str:
    """The metric that holds the number of days or nights behind this one."""
    return _COUNTED_BY.get(metric, "valid_days")


def headlines_among(names: Iterable[str]) -> list[str]:
    """Failing any, the first dozen."""
    names = list(names)
    return [name for name in COMPARED_FIRST if name in names] or names[:12]
