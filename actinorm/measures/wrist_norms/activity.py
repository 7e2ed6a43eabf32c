"""Verisense steps and the minutes in NHANES's upper two classes of MIMS, from labelled minutes."""

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.scoring.days import daily_peaks, minutes_per_day
from actinorm.scoring.labels import Labels

# The 70th and the 95th percentile of all NHANES minutes. They are not thresholds of energy.
CLASS_BOUNDS_MIMS = (14.659, 35.996)
# The vector magnitudes that give the same minutes, in 137 NHANES participants who have both.
CLASS_BOUNDS_COUNTS = (2_627, 7_795)
LEAST_WEAR_MIN, _LEAST_AWAKE_MIN = 1_297, 720


def steps_by_day(scored: Scored) -> dict[str, Floats]:
    """Every minute counts, worn or not, as in Koffman and Muschelli's summaries."""
    steps, edges = scored.by_minute("verisense_steps"), scored.labels.day_edges
    totals = np.add.reduceat(np.nan_to_num(steps), edges[:-1].clip(0))
    return {"verisense_steps_per_day": totals} | {
        f"verisense_steps_peak_{n}_min": peak for n, peak in daily_peaks(steps, edges).items()
    }


def classes_by_day(scored: Scored) -> tuple[dict[str, Floats], Flags]:
    """Each day's minutes in the two classes, from MIMS or else from counts; and the valid days.

    The source counts only the minutes that NHANES's classifier calls awake, on days with 12 h awake
    and 4 h asleep. That classifier is not available, so worn time outside rest stands for waking.
    We ask for no sleep, which our rule of rest can miss in a broken night. Every minute counts,
    since a minute this active is seldom called sleep.
    """
    labels, names = scored.labels, ["mims_mid_min", "mims_high_min"]
    if "mims" in scored.epochs.per_minute:
        minutes, bounds = scored.by_minute("mims"), CLASS_BOUNDS_MIMS
    else:
        minutes, bounds = labels.minutes.channel("vm"), CLASS_BOUNDS_COUNTS
        names = [BY_COUNTS[name] for name in names]
    edges = labels.day_edges
    active, high = (minutes_per_day(minutes > bound, edges).astype(np.float64) for bound in bounds)
    awake = minutes_per_day(labels.worn & ~labels.rest, edges) >= _LEAST_AWAKE_MIN
    valid = whole_days(labels, LEAST_WEAR_MIN) & awake
    return dict(zip(names, (active - high, high), strict=True)), valid


def whole_days(labels: Labels, least_wear_min: int) -> Flags:
    """The days with that much wear, if the recording spans them from midnight to midnight."""
    edges = labels.day_edges
    worn = minutes_per_day(labels.worn, edges) >= least_wear_min
    return np.asarray(worn & (edges[:-1] >= 0) & (edges[1:] <= len(labels.worn)))
