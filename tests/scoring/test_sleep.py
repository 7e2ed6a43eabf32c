"""Sleep rules and Tudor-Locke's periods, on cases worked by hand."""

import numpy as np
import pytest

from actinorm.scoring.sleep import cole_kripke, sadeh
from actinorm.scoring.tudor_locke import TudorLocke


@pytest.mark.parametrize(("count", "asleep"), [(49, 1), (50, 0), (100, 1), (122, 1), (127, 0)])
def test_sadeh_on_steady_counts(count, asleep):
    # 7.601 - 0.065 c - 0.703 ln(c + 1) passes -4 between 126 and 127; from 50 to 99, all eleven
    # minutes also cost 1.08.
    assert sadeh(np.full(21, float(count)))[10] == asleep


def test_sadeh_caps_counts_at_300():
    spike = np.zeros(21)
    spike[10] = 30_000
    # On the spike: 7.601 - 1.773 - 6.859 - 4.012 = -5.04. After it the last term goes.
    assert np.flatnonzero(sadeh(spike) == 0).tolist() == [10]


def test_cole_kripke_weighs_four_minutes_before_and_two_after():
    spike = np.zeros(15)
    spike[7] = 1_400  # awake where the weight is 72 or more: 74, 230, 76 and 106
    assert np.flatnonzero(cole_kripke(spike) == 0).tolist() == [6, 7, 8, 11]


@pytest.mark.parametrize("rule", [sadeh, cole_kripke])
def test_a_missing_minute_has_no_score(rule):
    np.testing.assert_array_equal(rule(np.array([0, np.nan, 0])), [1, np.nan, 1])


@pytest.mark.parametrize(
    ("stretches", "parameters", "expected"),
    [
        ([(0, 3), (1, 160), (0, 10)], {}, [(3, 163)]),
        ([(0, 3), (1, 159), (0, 10)], {}, []),
        ([(1, 4), (0, 1), (1, 5), (0, 9), (1, 150), (0, 10)], {}, [(5, 169)]),
        ([(1, 200), (0, 10), (1, 200), (0, 9)], {}, [(0, 200)]),
        ([(1, 200), (np.nan, 10), (1, 5)], {}, [(0, 200)]),
        ([(1, 200), (0, 10)], {"longest_min": 199}, []),
        ([(1, 200), (0, 10)], {"fewest_moving_min": 1}, []),
        ([(0, 30)], {}, []),
    ],
)
def test_periods(stretches, parameters, expected):
    asleep = np.repeat(*zip(*stretches, strict=True)).astype(float)
    found = TudorLocke(**parameters).find(asleep, np.zeros(len(asleep)))
    assert list(zip(*found, strict=True)) == expected
