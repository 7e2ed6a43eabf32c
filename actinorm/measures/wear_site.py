"""Whether a recording's counts look like those of the other wear site."""

import math

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.notices import Notice
from actinorm.core.records import ACTIGRAPH, Counts
from actinorm.scoring.days import DAY_MIN

_MOVING_CPM = 10
_FEWEST_MOVING_MIN = 300
# At the wrist, the vector magnitude is 1.75 to 2.1 times axis1 in the 22 men of MMASH.
_VM_PER_AXIS1 = 1.9
# A stillness of this length is a night with the device off. A longer one is a lost day.
_NIGHT_OFF_MIN, _LOST_DAY_MIN = 300, 1_000
# The log odds of a wrist: a logistic regression on the 4,717 people of nhanes-hip and on 183 NHANES
# wrists, with both classes weighing alike (scikit-learn, C = 10).
_INTERCEPT = -10.80
_WEIGHTS = {"log_p25": 5.17, "log_p75": 1.21, "persistence": -23.29, "nights_off": -5.13}
_HIP_BELOW, _WRIST_ABOVE = -0.3, 2.0


def site_doubt(minutes: Counts, site: str | None) -> Notice | None:
    """A warning if ActiGraph counts per minute were declared for the hip or the wrist, wrongly.

    A wrist moves more than a hip in an ordinary minute, and is more often worn at night.
    """
    if site not in ("hip", "wrist") or minutes.unit != ACTIGRAPH:
        return None
    if not (features := site_features(minutes)):
        return None
    if site == "hip":
        # Some studies have the belt worn in bed, so that is no sign of a wrist.
        features["nights_off"] = 1.0
    log_odds = _INTERCEPT + sum(_WEIGHTS[name] * value for name, value in features.items())
    if site == "wrist" and log_odds < _HIP_BELOW:
        return Notice("site-doubted", site=site, likely_site="hip", effect="low")
    if site == "hip" and log_odds > _WRIST_ABOVE:
        return Notice("site-doubted", site=site, likely_site="wrist", effect="high")
    return None


def site_features(minutes: Counts) -> dict[str, float]:
    """The features of `_WEIGHTS`, or none if the recording has too little movement to judge."""
    for channel, per_axis1 in (("axis1", 1), ("vm", _VM_PER_AXIS1)):
        if minutes.has_channel(channel):
            counts = minutes.channel(channel) / per_axis1
            if np.count_nonzero(counts >= _MOVING_CPM) >= _FEWEST_MOVING_MIN:
                return _features(counts)
    return {}


def _features(counts: Floats) -> dict[str, float]:
    moving = np.flatnonzero(counts >= _MOVING_CPM)
    # np.percentile gives the same, and takes as long as all the rest.
    ordered, places = np.sort(counts[moving]), np.arange(len(moving))
    p25, p75 = np.interp([places[-1] / 4, 3 * places[-1] / 4], places, ordered)
    apart_min = np.diff(moving)
    apart_min = apart_min[apart_min < _LOST_DAY_MIN]
    days = max(apart_min.sum() / DAY_MIN, 1)
    return {
        "log_p25": math.log(p25),
        "log_p75": math.log(p75),
        "persistence": np.count_nonzero(apart_min == 1) / len(moving),
        "nights_off": min(np.count_nonzero(apart_min >= _NIGHT_OFF_MIN) / days, 1),
    }
