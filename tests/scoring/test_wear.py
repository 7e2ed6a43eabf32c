import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.runs import runs
from actinorm.scoring.wear import Troiano


def minutes(*stretches):
    """Counts from pairs of a value and how many minutes it lasts."""
    return np.concatenate([np.full(length, float(value)) for value, length in stretches])


def not_worn(counts, **parameters):
    return list(zip(*runs(~Troiano(**parameters).worn(counts)), strict=True))


@pytest.mark.parametrize(
    ("stretches", "parameters", "expected"),
    [
        ([(500, 5), (0, 59), (500, 5)], {}, []),
        ([(500, 5), (0, 60), (500, 5)], {}, [(5, 65)]),
        ([(0, 60)], {}, [(0, 60)]),
        ([(0, 29), (100, 2), (0, 29)], {}, [(0, 60)]),
        ([(0, 30), (101, 1), (0, 30)], {}, []),
        ([(0, 30), (1, 3), (0, 30)], {}, []),
        ([(5, 2), (0, 59), (5, 2)], {}, []),
        ([(5, 2), (0, 60), (5, 2)], {}, [(2, 62)]),
        ([(0, 20), (5, 2), (0, 20), (5, 2), (0, 20)], {}, [(0, 64)]),
        ([(0, 20), (5, 2), (0, 20), (5, 2), (0, 20)], {"consecutive_spikes": False}, []),
        ([(0, 5), (5, 2), (0, 30), (5, 2), (0, 30)], {"consecutive_spikes": False}, [(7, 69)]),
        ([(10, 60)], {"activity_threshold_cpm": 10}, [(0, 60)]),
        ([(0, 30), (30_000, 30)], {"zero_from_cpm": 30_000}, [(0, 60)]),
    ],
)
def test_hand_worked_periods(stretches, parameters, expected):
    assert not_worn(minutes(*stretches), **parameters) == expected


def test_missing_minutes_are_not_worn_and_do_not_lengthen_a_run_of_zeros():
    assert not_worn(minutes((0, 30), (np.nan, 100), (0, 29))) == [(30, 130)]


def test_a_dropout_does_not_turn_a_night_off_into_wear():
    assert not_worn(minutes((0, 40), (np.nan, 1), (0, 40))) == [(0, 81)]


@pytest.mark.parametrize("bad", [{"shortest_min": 0}, {"stop_level_cpm": np.nan}])
def test_impossible_parameters_are_refused(bad):
    with pytest.raises(an.OptionError):
        Troiano(**bad)


def test_every_period_equals_actilife(data):
    folder = data / "devices" / "truth_sleep_wear"
    counts = an.to_counts(folder / "GT3XPlus-RawData-Day01.agd").channel("axis1")
    truth = pd.read_csv(folder / "GT3XPlus-RawData-Day01-Troiano-periods.csv")
    columns = {
        "shortest_min": "min_period_len",
        "activity_threshold_cpm": "activity_threshold",
        "spike_tolerance_min": "spike_tolerance",
        "stop_level_cpm": "spike_stoplevel",
        "consecutive_spikes": "endat_nnz_seq",
    }
    settings = truth.groupby(list(columns.values()))
    assert len(settings) == 6
    for values, periods in settings:
        worn = Troiano(**dict(zip(columns, values, strict=True))).worn(counts)
        np.testing.assert_array_equal(worn, np.repeat(periods["wear"], periods["length"]))
