"""One directed score of how active a person is: the mean z of daily volume and of two peaks.

The weights are equal. They were fixed before any outcome was looked at, and are never fitted.
"""

from collections.abc import Collection, Mapping

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.norms.centiles import Centiles
from actinorm.norms.z_scale import FURTHEST_Z, unbounded_z

HIP_PARTS = ("counts_per_day", "peak_1_min_cpm", "peak_30_min_cpm")
VM_PARTS = ("vm_counts_per_day", "vm_peak_1_min_cpm", "vm_peak_30_min_cpm")
RAW_PARTS = (
    *("mims_per_day", "mims_peak_1_min", "mims_peak_30_min"),
    *("verisense_steps_per_day", "verisense_steps_peak_1_min", "verisense_steps_peak_30_min"),
)
ENMO_PARTS = ("average_acceleration_mg", "mx_2_min_mg", "mx_30_min_mg")


def parts_among(metrics: Collection[str], site: str | None) -> tuple[str, ...]:
    """The measures that make the index of a reference with these metrics, if it can have one."""
    of_counts = (HIP_PARTS, VM_PARTS) if site == "hip" else (VM_PARTS, HIP_PARTS)
    choices = (ENMO_PARTS, *of_counts)
    return next((parts for parts in choices if set(parts) <= set(metrics)), ())


def index_values(
    centiles: Mapping[tuple[str, str], Centiles],
    values_by_part: Mapping[str, Floats],
    sex: str,
    age_years: float,
    furthest_z: float = FURTHEST_Z,
) -> Floats:
    """The index of people of one sex and age. It is missing if any of its parts is."""
    scores = [
        unbounded_z(centiles.get((part, sex)), values, age_years, furthest_z)
        for part, values in values_by_part.items()
    ]
    return np.asarray(np.mean(scores, axis=0))
