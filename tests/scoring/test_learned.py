"""The learned rules of sleep and of rest: days built from known parts, and real truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actinorm as an
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.learned.sleep import learned_sleep, sleep_features
from actinorm.scoring.on_the_skin import by_temperature
from actinorm.scoring.rest import Threshold
from tests.builders.notices import codes
from tests.scoring.test_rest import asleep, awake, desk, found, gap, noisy_table, table

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
RULE = Learned(settling_min=0)
NIGHT = [awake(600), asleep(480), awake(360)]


def recording(counts, site="wrist", **columns):
    times = pd.date_range("2024-03-01 13:00", periods=len(counts), freq="min")
    frame = pd.DataFrame({"time": times, "vm": counts, **columns})
    return an.read(frame, units="actigraph", site=site)


def test_the_features_of_sleep_by_hand():
    features = sleep_features(np.array([0.0, 30 * (np.e - 1), 0]), before_cpm=0)
    assert features["this minute"] == pytest.approx([0, 1, 0])
    assert features["minute before"] == pytest.approx([0, 0, 1])
    assert features["3 min before"] == pytest.approx([0, 1 / 3, 2 / 9], abs=1e-3)
    assert features["3 min after"] == pytest.approx([2 / 9, 1 / 3, 0], abs=1e-3)


def test_a_lone_turn_is_sleep_and_a_lull_by_day_is_not():
    counts = np.concatenate([awake(120), table(5), awake(120), asleep(300, 60), gap(10)])
    scores = learned_sleep(counts)
    assert (scores[:245] == 0).all()
    assert (scores[290:545] == 1).all()
    assert np.isnan(scores[545:]).all()


def test_learned_sleep_takes_the_only_channel_and_states_its_limits():
    counts = np.concatenate(NIGHT)
    labels = an.label(recording(counts), sleep="learned")
    assert labels["asleep"][700:1000].all()
    assert "sleep-model-limits" in codes(labels.attrs["notes"])
    at_hip = an.label(recording(counts, "hip"), sleep="learned")
    assert "sleep-model-other-site" in codes(at_hip.attrs["warnings"])


def test_a_clear_night_keeps_its_edges():
    [(start, stop)] = found(*NIGHT, rule=RULE)
    assert (start, stop) == pytest.approx((600, 1080), abs=3)


def test_away_from_the_wrist_the_rule_is_the_threshold():
    days = NIGHT * 3
    assert found(*days, site="hip", rule=Learned()) == found(*days, site="hip", rule=Threshold())


def one_turn(minutes):
    counts = np.zeros(minutes)
    counts[minutes // 2] = 100
    return counts


@pytest.mark.parametrize(
    ("spell", "naps"), [(one_turn, [(1440, 1490)]), (table, []), (noisy_table, []), (desk, [])]
)
def test_a_nap_is_a_still_spell_with_a_sign_of_life(spell, naps):
    assert found(*NIGHT, spell(50), awake(300), rule=RULE)[1:] == naps


@pytest.mark.parametrize(("spell_c", "rests"), [(33, 2), (21, 1)])
def test_temperature_tells_a_sleeper_from_a_table(spell_c, rests):
    for spell in (table(70), asleep(70)):
        counts = np.concatenate([*NIGHT, spell, awake(300)])
        temperature_c = np.full(len(counts), 33.0)
        temperature_c[1440:1510] = spell_c
        assert len(RULE.find(counts, "wrist", by_temperature(counts, temperature_c))[0]) == rests


def test_a_cold_device_that_moves_is_worn():
    temperature_c = np.repeat([33.0, 18, 33], [300, 60, 300])
    assert not by_temperature(awake(660), temperature_c).off.any()


def test_a_tables_off_wrist_column_is_no_nap():
    counts = np.concatenate([*NIGHT, asleep(70), awake(300)])
    off = np.zeros(len(counts), int)
    off[1440:1510] = 1
    assert len(an.find_rest(recording(counts))) == 2
    assert len(an.find_rest(recording(counts, off_wrist=off))) == 1


@given(
    st.lists(
        st.tuples(st.sampled_from([awake, asleep, table, desk, gap]), st.integers(5, 700)),
        min_size=1,
        max_size=10,
    )
)
def test_rests_are_in_order_and_the_unit_of_counts_does_not_matter(parts):
    counts = np.concatenate([part(minutes) for part, minutes in parts])
    rests = found(counts, rule=Learned())
    edges = np.ravel(rests)
    assert (np.diff(edges) > 0).all()
    assert ((edges >= 0) & (edges <= len(counts))).all()
    assert found(counts * 4, rule=Learned()) == rests
