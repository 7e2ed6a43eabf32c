from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import actinorm as an
from actinorm.measures.wear_site import site_doubt, site_features
from actinorm.signals.epoch_sums import resum
from reference_data import mmash, nhanes_hip, wrist_days
from tests.builders.notices import facts, issued

# A belt that is off for 9 h a night, and counts in two minutes of three.
BELT_DAY = np.r_[np.zeros(420), np.tile([40, 400, 0], 300), np.zeros(120)]


def belt(**options):
    return an.Counts.from_array(np.tile(BELT_DAY, 4), epoch_s=60, start="2024-01-01", **options)


def test_the_features_of_a_hand_worked_belt():
    assert site_features(belt()) == pytest.approx(
        {
            "log_p25": np.log(40),
            "log_p75": np.log(400),
            "persistence": 0.5,
            "nights_off": 3 / 3.624,
        },
        rel=1e-3,
    )


def test_only_actigraph_counts_with_enough_movement_are_judged():
    assert site_doubt(belt(), "wrist").facts["likely_site"] == "hip"
    assert site_doubt(belt(), "hip") is None
    assert site_doubt(belt(), "ankle") is None
    assert site_doubt(belt(units="actiwatch"), "wrist") is None
    assert site_doubt(an.Counts.from_array(BELT_DAY[:800], epoch_s=60), "wrist") is None


def test_summarize_warns_and_a_refusal_of_compare_names_the_site():
    with issued() as notices:
        an.summarize(belt(site="wrist"), age=40)
    assert facts(notices, "site-doubted")["site"] == "wrist"
    with pytest.raises(an.MismatchError, match=r"look like those of the hip.*correct `site="):
        an.compare(belt(), age=50, sex="f", site="wrist")


def test_real_hips_are_caught_and_real_wrists_are_not(data):
    population = data / "population"
    hips = [counts for _, counts in islice(nhanes_hip.recordings(population), 1_500)]
    hips = [counts for counts in hips if np.count_nonzero(counts.channel("axis1")) > 1_500]
    assert np.mean([site_doubt(counts, "wrist") is not None for counts in hips]) >= 0.95
    as_vm = (replace(counts, channels={"vm": counts.channel("axis1")}) for counts in hips)
    assert np.mean([site_doubt(counts, "wrist") is not None for counts in as_vm]) >= 0.95
    assert np.mean([site_doubt(counts, "hip") is not None for counts in hips]) <= 0.02
    wrists = [counts for _, counts in wrist_days.recordings(population)]
    assert np.mean([site_doubt(counts, "wrist") is not None for counts in wrists]) <= 0.02
    assert not any(
        site_doubt(resum(one.counts, 60, 0.5), "wrist") for one in mmash.people(population)
    )
