"""Survey estimates against cases worked by hand.

Five people have weights 1, 1, 2, 2, 4 and values 2, 4, 6, 1, 8: the mean is 52 / 10, and their
influences, w (y - 5.2) / 10, are -0.32, -0.12, 0.16, -0.84 and 1.12. A stratum of two PSUs adds
the square of the difference between their totals to the variance.
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from actinorm.cohort.statistics import survey
from actinorm.norms.fitting.survey_weights import quantiles

VALUES = np.array([2.0, 4, 6, 1, 8])
PEOPLE = pd.DataFrame({"weight": [1, 1, 2, 2, 4], "stratum": [*"AAABB"], "psu": [1, 1, 2, 1, 2]})
ALL = np.arange(5)


def mean(people, rows=ALL):
    return survey.mean(survey.design_of(people), rows, VALUES[rows])


def test_psus_are_nested_in_strata():
    found = mean(PEOPLE)
    se = math.hypot(-0.44 - 0.16, -0.84 - 1.12)
    assert (found.value, found.se) == pytest.approx((5.2, se))
    # Student's t with 4 PSUs less 2 strata.
    assert (found.low, found.high) == pytest.approx((5.2 - 4.302653 * se, 5.2 + 4.302653 * se))


def test_a_domain_keeps_the_psus_that_it_is_absent_from():
    # The influences are -32, -8 and 40 forty-ninths, and B's first PSU has a total of 0.
    found = mean(PEOPLE, np.array([0, 2, 4]))
    assert (found.value, found.se) == pytest.approx((46 / 7, math.hypot(24, 40) / 49))
    assert found.high - found.value == pytest.approx(12.706205 * found.se)


def test_a_lone_psu_is_measured_against_the_mean_of_all():
    found = mean(PEOPLE.assign(stratum=[*"AAABC"]))
    assert found.se**2 == pytest.approx(0.6**2 + 0.84**2 + 1.12**2)


def test_weights_alone():
    squares = 0.32**2 + 0.12**2 + 0.16**2 + 0.84**2 + 1.12**2
    assert mean(PEOPLE[["weight"]]).se ** 2 == pytest.approx(5 / 4 * squares)
    assert mean(PEOPLE[["weight"]] * 1e6).se ** 2 == pytest.approx(5 / 4 * squares)


def test_without_a_design_a_subgroup_has_students_interval():
    found = mean(PEOPLE[[]], np.arange(3))
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp([2, 4, 6], 0).confidence_interval()
    )


def test_no_error_is_claimed_within_one_psu():
    found = mean(PEOPLE, np.arange(2))
    assert found.value == 3
    assert np.isnan([found.se, found.low, found.high]).all()


def test_someone_without_a_place_in_the_design_has_no_weight():
    people = PEOPLE.assign(weight=[1, None, 0, 2, 4], psu=[1, 1, 2, None, 2])
    design = survey.design_of(people)
    assert design.weight.tolist() == [1, 0, 0, 0, 4]
    assert design.psus_by_stratum.tolist() == [2, 1]


@pytest.mark.parametrize("cases", [0, 3, 40])
def test_a_simple_share_has_the_exact_binomial_interval(cases):
    design = survey.design_of(pd.DataFrame(index=range(40)))
    found = survey.percent(design, np.arange(40), np.arange(40) < cases)
    assert (found.low / 100, found.high / 100) == pytest.approx(
        stats.binomtest(cases, 40).proportion_ci(), abs=1e-9
    )


def test_a_share_under_the_design():
    # 6 of 10; the PSUs' totals are -0.12, 0.08, -0.12 and 0.16.
    found = survey.percent(survey.design_of(PEOPLE), ALL, VALUES > 5)
    variance = 0.2**2 + 0.28**2
    effective = 0.6 * 0.4 / variance * (2.776445 / 4.302653) ** 2
    assert (found.value, found.se) == pytest.approx((60, 100 * math.sqrt(variance)))
    low = stats.beta.ppf(0.025, 0.6 * effective, 0.4 * effective + 1)
    assert found.low == pytest.approx(100 * low, rel=1e-4)


def test_whole_weights_give_the_quantiles_of_repeated_values():
    weight, percents = PEOPLE["weight"].to_numpy(), [2.5, 20, 25, 40, 50, 60, 97.5]
    repeated = np.percentile(np.repeat(VALUES, weight), percents, method="averaged_inverted_cdf")
    assert quantiles(VALUES, weight, percents) == pytest.approx(repeated)


def test_standard_deviation():
    assert survey.standard_deviation(VALUES[:3], np.full(3, 7.0)) == pytest.approx(2)
    # About a mean of 3, the weighted mean square is (1 * 9 + 3 * 1) / 4; times n / (n - 1).
    assert survey.standard_deviation(np.array([0.0, 4]), np.array([1.0, 3])) ** 2 == pytest.approx(
        6
    )
