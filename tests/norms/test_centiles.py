import numpy as np
import pytest

from actinorm.norms.centiles import Centiles, centiles_at_age
from actinorm.norms.shipped import load_reference


def centiles(*rows, zero_percent=0.0):
    return Centiles(
        age_edges_years=17.0 + np.arange(len(rows) + 1),
        percents=np.array([1, 2.5, 25, 50, 75, 97.5, 99]),
        values=np.array(rows, dtype=float),
        zero_percent=np.full(len(rows), zero_percent),
        effective_people=np.full(len(rows), 300.0),
    )


# A normal distribution of mean 100 and SD 10, from tables.
NORMAL = [76.737, 80.4, 93.255, 100, 106.745, 119.6, 123.263]


def test_a_normal_distribution_is_interpolated_exactly():
    placed = centiles(NORMAL).place(np.array([80, 80.4, 90, 110, 119.6, 120]), 17)
    assert placed.z == pytest.approx([-2, -1.96, -1, 1, 1.96, 2], abs=1e-3)
    assert placed.percentile == pytest.approx([2.275, 2.5, 15.87, 84.13, 97.5, 97.725], abs=0.01)
    assert placed.flag.tolist() == ["low", "normal", "normal", "normal", "normal", "high"]
    assert (placed.lower, placed.upper) == (80.4, 119.6)


def test_a_percentile_stops_at_the_last_supported_centile():
    placed = centiles([np.nan, *NORMAL[1:]]).place(np.array([0, 80.4, 123.263, 1e9]), 17)
    assert placed.percentile.tolist() == [2.5, 2.5, 99, 99]
    assert placed.beyond.tolist() == [True, False, False, True]
    assert placed.flag.tolist() == ["low", "normal", "high", "high"]


def test_zeros_get_their_mid_rank_and_anything_more_ranks_above_them_all():
    placed = centiles([0, 0, 0, 0, 1, 9, 12], zero_percent=60).place(np.array([0, 1e-9, 1]), 17)
    assert placed.percentile == pytest.approx([30, 60, 75])
    assert set(placed.flag) == {"normal"}


def test_a_zero_at_the_lower_limit_is_normal_though_its_mid_rank_is_below_it():
    placed = centiles([0, 0, 2, 3, 4, 9, 12], zero_percent=4).place(np.zeros(1), 17)
    assert (placed.percentile[0], placed.flag[0]) == (2, "normal")


def test_when_nearly_everyone_has_zero_more_is_high():
    placed = centiles([0] * 7, zero_percent=99.6).place(np.array([0, 1]), 17)
    assert placed.percentile.tolist() == [49.8, 99]
    assert placed.flag.tolist() == ["normal", "high"]


def test_other_ties_get_their_mid_rank():
    assert centiles([1, 2, 5, 5, 5, 8, 9]).place(np.array([5.0]), 17).percentile == 50


def test_a_missing_value_has_no_percentile_or_flag():
    placed = centiles(NORMAL).place(np.array([np.nan]), 17)
    assert np.isnan(placed.percentile[0])
    assert placed.flag[0] == ""


def test_ages_are_never_blended_or_extrapolated():
    stepped = centiles(NORMAL, np.add(NORMAL, 50))
    assert [stepped.median(age) for age in (17, 17.99, 18)] == [100, 100, 150]
    with pytest.raises(ValueError, match="age 19"):
        stepped.place(np.zeros(1), 19)


def test_another_central_share_has_its_own_limits_and_no_intervals():
    placed = centiles(NORMAL).place(np.array([83, 84]), 17, 90)
    assert (placed.lower, placed.upper) == pytest.approx((83.551, 116.449), abs=1e-3)
    assert placed.flag.tolist() == ["low", "normal"]
    assert np.isnan(placed.lower_ci).all()


def test_without_limits_an_extreme_value_has_a_bound_and_no_flag():
    few = centiles([np.nan, np.nan, *NORMAL[2:5], np.nan, np.nan])
    placed = few.place(np.array([0, 100, 110]), 17)
    assert placed.percentile.tolist() == [25, 50, 75]
    assert placed.flag.tolist() == ["", "normal", ""]
    assert np.isnan([placed.lower, placed.upper, *few.at(17, [10, 90])]).all()


def test_ties_at_a_limit_lower_the_share_expected_outside():
    assert centiles(NORMAL).percent_outside(17) == 5
    assert centiles([0, 0, 0, 0, 1, 9, 12], zero_percent=60).percent_outside(17) == 2.5
    assert centiles([0] * 7, zero_percent=99.5).percent_outside(17) == 0.5


@pytest.mark.parametrize("name", ["nhanes-hip", "mmash-wrist", "nhanes-sleep-wrist"])
def test_one_value_is_placed_as_an_array_of_them_is(name):
    random = np.random.default_rng(0)
    for centiles in random.choice(list(load_reference(name).centiles.values()), 150):
        at_age = centiles_at_age(centiles, centiles.row_at(30), 95)
        knots = at_age.centiles
        span = knots[-1] - knots[0] + 1e-3
        values = np.r_[
            knots,
            knots * (1 + 1e-7),
            0,
            random.uniform(knots[0] - span / 9, knots[-1] + span / 9, 20),
        ]
        placed = centiles.place(values, 30)
        percentiles, beyond, flags = zip(
            *map(at_age.place_one, centiles.on_axis(values).tolist()), strict=True
        )
        assert percentiles == pytest.approx(placed.percentile, abs=1e-7)
        assert (list(beyond), list(flags)) == (placed.beyond.tolist(), placed.flag.tolist())
