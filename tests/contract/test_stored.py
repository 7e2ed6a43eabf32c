"""Files of format version 1 open in every release, and give what their simulations put in."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.norms.shipped import load_reference
from tests.builders import motions
from tests.builders.cohorts import write_cohort
from tests.contract.public import STORED
from tests.devices.paired import band_table, pair, seconds


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_a_reference():
    people = pd.DataFrame({"age": 32, "sex": "F", "counts_per_day": [2.7e5, 3e5, 3.3e5]})
    found = an.percentiles(people, reference=STORED / "simulated.norms")
    assert found["counts_per_day_z"].tolist() == pytest.approx([-1, 0, 1], abs=0.03)


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
@pytest.mark.parametrize("kind", ["linear", "forest", "mlp"])
def test_a_device_model(kind):
    found = seconds(an.read(band_table(3), device=STORED / f"{kind}.model"))
    assert found.sum(axis=0) == pytest.approx(seconds(pair(3)[1]).sum(axis=0), rel=0.02)


@pytest.mark.parametrize("method", ["forest", "cascade", "templates"])
def test_an_activity_model(method):
    for name in motions.ACTIVITIES:
        recording = motions.raw(motions.doing(name, 120, seed=99))
        minutes = an.predict_activities(recording, model=STORED / f"{method}.activities").totals
        assert minutes.set_index("activity")["percent"][name] > 90


@pytest.mark.parametrize("method", ["forest", "knn", "svmg", "rf"])
def test_an_exercise_model(method):
    sets = [
        motions.exercising("lift", 8, True, 98, 5),
        motions.exercising("twist", 9, False, 99, 5),
    ]
    table = an.predict_exercises(
        motions.raw(np.vstack(sets), 50), model=STORED / f"{method}.exercises"
    )
    found = table[["exercise", "repetitions", "correct_percent"]].to_numpy().tolist()
    assert found == [["lift", 8, 100], ["twist", 9, 0]]


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_a_cohort_opens_and_a_new_one_keeps_its_columns(tmp_path):
    stored = an.Cohort(STORED / "cohort")
    assert stored.subjects["mvpa_min"].tolist() == [1, 2, 3]
    assert (len(stored.days), len(stored.profiles), len(stored.failures)) == (12, 72, 0)
    assert stored.scores.query("metric == 'mvpa_min'")["value"].tolist() == [1, 2, 3]
    an.run_cohort(write_cohort(tmp_path / "in", 3), tmp_path / "out", group="arm", jobs=1)
    for old in (STORED / "cohort").glob("*.csv"):
        assert set(pd.read_csv(old)) <= set(pd.read_csv(tmp_path / "out" / old.name))


def test_a_cohort_of_a_later_release_is_refused(tmp_path):
    folder = shutil.copytree(STORED / "cohort", tmp_path / "cohort")
    record = json.loads((folder / "run.json").read_text()) | {"format_version": 2}
    (folder / "run.json").write_text(json.dumps(record))
    for use in (lambda: an.Cohort(folder).subjects, lambda: an.fit_reference(folder)):
        with pytest.raises(an.InputError, match="a later release wrote it; upgrade"):
            use()


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_what_was_stored_keeps_its_rule_of_rest(tmp_path):
    assert load_reference(STORED / "simulated.norms").protocol.rest.rule == "threshold"
    an.run_cohort(write_cohort(tmp_path / "in", 24), tmp_path / "out", jobs=1)
    assert an.fit_reference(tmp_path / "out", metrics="mvpa_min").protocol.rest.rule == "learned"
    shutil.copy(STORED / "cohort" / "run.json", tmp_path / "out")
    assert an.fit_reference(tmp_path / "out", metrics="mvpa_min").protocol.rest.rule == "threshold"
