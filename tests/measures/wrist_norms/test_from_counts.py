"""The classes of intensity and the stability of the rhythm, from minutes of counts."""

import numpy as np
import pytest

import actinorm as an
from reference_data import nhanes_hip, nhanes_intensity_wrist, nhanes_stability_wrist
from validation.wrist_references import estimates_from_counts

CLASSES = ("mims_mid_by_counts_min", "mims_high_by_counts_min")
STABILITY = ("mims_interdaily_stability_by_counts", "mims_intradaily_variability_by_counts")


def measured(vm, source, metrics, start="2024-01-01"):
    counts = an.Counts.from_array(vm, epoch_s=60, start=start)
    counts = an.Counts(channels={"vm": counts.channel("axis1")}, epoch_s=60, start=counts.start)
    return nhanes_hip.measure(counts, source.PROTOCOL, 65, metrics)


def day(*waking):
    """Seven hours of sleep, the given pairs of counts and minutes, and then quiet waking."""
    night = np.tile([30, 0, 0, 0, 0, 0], 70)
    awake = np.repeat(*zip(*waking, strict=True))
    return np.r_[night, awake, np.full(1_020 - len(awake), 1_500)]


def test_a_minute_at_a_threshold_is_in_the_class_below():
    days = np.tile(day((2_627, 50), (2_628, 100), (7_795, 20), (7_796, 7)), 3)
    values = measured(days, nhanes_intensity_wrist, CLASSES)
    assert [values[name] for name in ("mims_class_days", *CLASSES)] == [3, 120, 7]


def test_a_day_that_the_recording_does_not_span_is_not_a_day_of_the_classes():
    days = np.r_[day((9_000, 100)), day((9_000, 10)), day((9_000, 30))][1:]
    values = measured(days, nhanes_intensity_wrist, CLASSES, "2024-01-01T00:01")
    assert (values["valid_days"], values["mims_class_days"], values[CLASSES[1]]) == (3, 2, 20)


def square_days(days):
    return np.tile(np.repeat([100.0, 3_000], 720), days)


def test_identical_days_are_wholly_stable():
    values = measured(square_days(4), nhanes_stability_wrist, STABILITY)
    # Seven of the 95 steps between hours are twice the SD, and the others are zero.
    assert [values[name] for name in STABILITY] == pytest.approx([1 + 0.030, 4 * 7 / 95 - 0.071])
    assert STABILITY[0] not in measured(square_days(3), nhanes_stability_wrist, STABILITY)


def test_a_fortnight_is_the_mean_of_its_two_weeks():
    # Over both weeks together, every hour would have the same mean, and IS would be zero.
    fortnight = np.r_[square_days(7), square_days(7)[::-1]]
    values = measured(fortnight, nhanes_stability_wrist, STABILITY)
    assert (values["mims_rhythm_days"], values[STABILITY[0]]) == pytest.approx((14, 1.030))


def test_the_estimates_agree_with_nhanes_mims(data):
    ours, theirs = estimates_from_counts(data / "population", nhanes_intensity_wrist)
    assert (ours - theirs)["mims_high_min"].abs().median() < 2
    assert ours.corrwith(theirs).min() > 0.98
    ours, theirs = estimates_from_counts(data / "population", nhanes_stability_wrist)
    assert (ours - theirs).abs().median().max() < 0.03
