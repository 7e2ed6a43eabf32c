"""The forest and the shipped model, and the commands of all three methods."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.records import Chunk
from actinorm.motion.activities.methods import SHIPPED_FILE
from actinorm.motion.recognition.features import upright_features
from tests.builders import gait
from tests.builders.motions import activity_manifest, doing, raw, save, save_manifest
from tests.builders.notices import codes, facts, issued, warns
from training import labelled


@pytest.fixture(scope="module")
def forest():
    return an.fit_activities(activity_manifest())


def day_of(*parts):
    return np.vstack([doing(name, seconds, 99) for name, seconds in parts])


def test_a_timeline_and_its_minutes(forest, tmp_path):
    forest.save(tmp_path / "own.model")
    recording = raw(day_of(("sitting", 60), ("walking", 120), ("jogging", 60)))
    found = an.predict_activities(recording, model=tmp_path / "own.model")
    assert found.table["activity"].tolist() == ["sitting", "walking", "jogging"]
    assert found.table["end"].tolist() == pytest.approx([60, 180, 240], abs=2)
    assert found.totals["minutes"].tolist() == pytest.approx([1, 1, 2], abs=0.05)


def test_a_gap_has_no_activity_and_chunks_change_nothing(forest):
    rows = day_of(("walking", 1300))
    rows[1190 * 20 : 1250 * 20] = np.nan
    chunks = [
        Chunk(rows[k : k + 777, :3], k, None, rows[k : k + 777, 3:]) for k in range(0, 26000, 777)
    ]
    for recording in (raw(rows), replace(raw(rows), stream=lambda: iter(chunks))):
        with warns("activities-missing-in-gaps", missing_s=60):
            table = an.predict_activities(recording, model=forest).table
        assert table.to_numpy().tolist() == [[0, 1190, "walking"], [1250, 1300, "walking"]]


def test_what_is_like_nothing_taught_is_unknown(forest):
    shaken = np.random.default_rng(0).normal(0, [3] * 3 + [900] * 3, (1200, 6))
    with warns("activities-mostly-unknown", share=1):
        timeline = an.predict_activities(raw(shaken), model=forest)
    assert timeline.table["activity"].tolist() == ["unknown"]


def test_the_shipped_model_suits_either_wrist_and_any_signs():
    assert SHIPPED_FILE.stat().st_size < 3e6
    xyz_g = np.vstack([gait.rest(40, 25), gait.walk(40, 25), gait.walk(40, 25, 2.8, 0.8, 0.6)])
    tables = [
        an.predict_activities(an.Acceleration.from_array(one, rate_hz=25)).table
        for one in (xyz_g, xyz_g * [-1, 1, 1], -xyz_g[:, [1, 0, 2]])
    ]
    assert tables[0]["activity"].tolist() == ["inactive", "walking", "running"]
    assert tables[0].equals(tables[1])
    assert tables[0].equals(tables[2])
    with pytest.raises(an.MismatchError, match="worn at the hip"):
        an.predict_activities(an.Acceleration.from_array(xyz_g, rate_hz=25, site="hip"))


@pytest.mark.parametrize("seed", range(3))
def test_the_shipped_model_finds_ten_seconds_of_walking_from_a_coarse_turned_sensor(seed):
    xyz_g = np.vstack([gait.rest(40, 25), gait.walk(10, 25), gait.rest(40, 25)])
    coarse = an.Acceleration.from_array(np.rint(32 * gait.turned(xyz_g, seed)) / 32, rate_hz=25)
    table = an.predict_activities(coarse).table
    assert table["activity"].tolist() == ["inactive", "walking", "inactive"]
    assert table["start"][1:].tolist() == pytest.approx([40, 50], abs=2)


def test_upright_features_are_the_same_however_the_sensor_is_turned():
    xyz_g = gait.walk(4, 20)
    windows = np.stack([xyz_g.T, gait.turned(xyz_g, 1).T], dtype=np.float32)
    own, turned = upright_features(windows, 20)
    assert turned == pytest.approx(own, abs=0.01)


@pytest.mark.usefixtures("data")
def test_the_shipped_model_on_real_walks_from_another_device():
    for one in labelled.recordings(labelled.CLEMSON):
        if one.truth["recording"].endswith("_regular"):
            minutes = an.predict_activities(one.raw).totals.set_index("activity")
            assert minutes.loc["walking", "percent"] > 85


def test_the_commands(cli, tmp_path):
    hostile = "=<script>x</script>"
    listed = activity_manifest(2, 16).replace({"label": {"jogging": hostile}})
    manifest, model = save_manifest(listed, tmp_path), tmp_path / "own.model"
    result = cli("activities", "evaluate", manifest, "--report", tmp_path / "report.html")
    assert "windows,,,accuracy_percent,100\n" in result.stdout
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("<script" in page, "Confusion matrix" in page, "ROC curves" in page) == (
        False,
        True,
        True,
    )
    assert cli("activities", "fit", manifest, "-o", model, "--no-gyroscope").exit_code == 0
    watch = save(raw(doing("jogging", 20, 5), gyroscope=False), tmp_path / "watch.csv")
    result = cli("activities", "predict", watch, "--model", model, "--start", "2024-03-01T09:00")
    assert pd.read_csv(io.StringIO(result.stdout)).to_numpy().tolist() == [
        ["2024-03-01T09:00:00", "2024-03-01T09:00:20", f"'{hostile}"]
    ]
    before = (tmp_path / "r0.csv").read_bytes()
    for command in ("fit", "evaluate"):
        assert (
            "replace an input"
            in cli("activities", command, manifest, "-o", tmp_path / "r0.csv").stderr
        )
    assert (tmp_path / "r0.csv").read_bytes() == before


def test_a_missing_gyroscope_and_a_wrong_method_are_named(forest, cli, tmp_path):
    with pytest.raises(an.MismatchError, match="has no gyroscope"):
        an.predict_activities(raw(doing("walking", 20), gyroscope=False), model=forest)
    watch = save(raw(doing("walking", 20)), tmp_path / "watch.csv")
    result = cli("activities", "predict", watch, "--method", "templates")
    assert (result.exit_code, "not a templates one" in result.stderr) == (1, True)


def test_a_day_on_a_table_is_not_valid():
    still = an.Acceleration.from_array(gait.rest(601 * 60, 12.5), rate_hz=12.5)
    timeline = an.predict_activities(still)
    assert (timeline.days["valid_day"].sum(), timeline.totals["daily_percent"].count()) == (0, 0)


def test_an_assumed_site_and_a_slow_rate():
    with issued() as notices:
        timeline = an.predict_activities(an.Acceleration.from_array(gait.rest(40, 10), rate_hz=10))
    assert facts(timeline.notes, "activities-site-assumed") == {"site": "wrist"}
    assert facts(timeline.warnings, "activities-rate-too-slow")["rate_hz"] == 10
    assert codes(notices) == ["activities-rate-too-slow"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--window", "0.1"], "error: --window: "),
        (["--counter", "sips=walking"], "error: --counter: "),
        (["--switch", "9"], "error: --switch: "),
        (["--interval", "60"], "or give --model"),
        (["--model", "wrist", "--method", "cascade"], "`actinorm activities fit --method cascade`"),
    ],
)
def test_the_command_line_names_its_flags(cli, tmp_path, arguments, words):
    manifest = save_manifest(activity_manifest(1, 8), tmp_path)
    assert words in cli("activities", "evaluate", manifest, *arguments).stderr
