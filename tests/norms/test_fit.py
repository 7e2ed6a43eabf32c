"""Samples drawn from known distributions, whose true centiles are the expected values."""

import numpy as np
import pytest
from scipy.special import expit, ndtri

import actinorm as an
from actinorm.norms.fit import PERCENTS, fit_centiles
from actinorm.norms.weights import effective_size, reweight, weighted_centiles

YEARS = np.arange(6, 46)
AGES = np.repeat(YEARS, 500).astype(float)


def noise(size=AGES.size):
    return np.random.default_rng(1).standard_normal(size)


def fit(values, ages=AGES, weights=None, **options):
    weights = np.ones(len(ages)) if weights is None else weights
    return fit_centiles(values, ages, weights, first_age_years=6, last_age_years=45, **options)


def centile(fitted, percent):
    return fitted.values[:, PERCENTS.tolist().index(percent)]


def test_a_skewed_steep_curve_is_recovered_up_to_its_ends():
    def truth(age, z):
        return (100 + 400 * np.exp(-(age - 6) / 5) - age) * np.exp((0.15 + age / 300) * z)

    fitted = fit(truth(AGES, noise()))
    for percent in (2.5, 50, 97.5):
        expected = truth(YEARS, ndtri(percent / 100))
        assert centile(fitted, percent) == pytest.approx(expected, rel=0.04)
    assert (np.diff(fitted.values) > 0).all()


def test_a_step_stays_sharp():
    fitted = fit(np.where(AGES < 18, 50, 100) + 5 * noise(), steps_years=(18,))
    assert centile(fitted, 50) == pytest.approx(np.where(YEARS < 18, 50, 100), abs=0.5)


def test_weights_undo_oversampling():
    z = noise()
    kept = (z > 0) | (np.arange(len(z)) % 4 == 0)
    fitted = fit(z[kept], AGES[kept], np.where(z[kept] > 0, 1.0, 4.0))
    assert centile(fitted, 50) == pytest.approx(0, abs=0.08)
    assert centile(fitted, 10) == pytest.approx(-1.2816, abs=0.12)


def test_the_share_of_zeros_follows_age():
    zero = np.random.default_rng(2).random(len(AGES)) < expit((AGES - 25) / 6)
    fitted = fit(np.where(zero, 0, np.exp(noise())))
    assert fitted.zero_percent == pytest.approx(100 * expit((YEARS - 25) / 6), abs=2)
    # At 25 half are zeros, so P75 is the median of the rest.
    assert centile(fitted, 75)[25 - 6] == pytest.approx(1, abs=0.08)
    assert (np.diff(fitted.values) >= 0).all()


@pytest.mark.parametrize("value", [0.0, 7.0, -3.0])
def test_a_constant_is_its_own_centiles(value):
    assert (fit(np.full(len(AGES), value)).values == value).all()


def test_zeros_at_one_end_only():
    fitted = fit(np.where(AGES > 40, 0, np.exp(noise())))
    assert fitted.zero_percent[[0, -1]] == pytest.approx([0, 100], abs=0.5)
    assert (np.diff(fitted.values) >= 0).all()


def test_200_people_support_p2_but_not_p1():
    fitted = fit(100 + noise(200), AGES[::100])
    assert np.isnan(fitted.values[:, [0, -1]]).all()
    assert not np.isnan(fitted.values[:, 1:-1]).any()


def test_too_few_people_are_refused():
    with pytest.raises(an.InputError, match="too few"):
        fit(100 + noise(80), AGES[::250])


def test_missing_values_and_ages_not_sampled_are_refused():
    with pytest.raises(an.InputError, match="missing"):
        fit(np.r_[np.nan, noise()[1:]])
    with pytest.raises(an.InputError, match="span"):
        fit(noise(), AGES + 1)


def test_hand_worked_weights():
    weights = np.array([1.0, 3, 4, 5])
    responded = np.array([True, True, False, True])
    assert reweight(weights, responded, np.array([0, 0, 0, 1])).tolist() == [2, 6, 0, 5]
    assert effective_size(np.array([1.0, 3])) == 1.6
    percents = np.array([12.5, 37.5, 62.5])
    assert weighted_centiles(np.array([20.0, 10]), np.array([3.0, 1]), percents).tolist() == [
        10,
        15,
        20,
    ]
    with pytest.raises(an.InputError, match="nobody"):
        reweight(weights, responded, np.array([0, 0, 1, 2]))
