"""The one definition of every metric. Names, units and meanings are permanent."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Metric:
    """`levels` lists the cut-points that the metric depends on: its norms step where they do."""

    unit: str
    meaning: str
    levels: tuple[str, ...] = ()


METRICS = {
    "valid_days": Metric("days", "Days with at least the protocol's minutes of wear"),
    "wear_min": Metric("min/day", "Worn minutes"),
    "counts_per_day": Metric("counts/day", "Sum of the counts of worn minutes"),
    "counts_per_minute": Metric("counts/min", "`counts_per_day` divided by `wear_min`"),
    "sedentary_min": Metric("min/day", "Worn minutes below the light cut-point", ("light",)),
    "light_min": Metric(
        "min/day", "Worn minutes from the light cut-point to below moderate", ("light", "moderate")
    ),
    "moderate_min": Metric(
        "min/day",
        "Worn minutes from the moderate cut-point to below vigorous",
        ("moderate", "vigorous"),
    ),
    "vigorous_min": Metric("min/day", "Worn minutes from the vigorous cut-point up", ("vigorous",)),
    "mvpa_min": Metric(
        "min/day", "Moderate and vigorous minutes, in bouts of any length", ("moderate",)
    ),
}
