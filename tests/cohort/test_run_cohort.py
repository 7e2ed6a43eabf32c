"""A cohort from end to end: its tables, its failures, and what is redone."""

import json
import os
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.cohort.running import one_person
from tests.builders.cohorts import hip_days, tables, write_cohort, write_person
from tests.builders.notices import warns

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


@pytest.fixture
def manifest(tmp_path):
    return write_cohort(tmp_path / "in", 4)


def test_each_person_gets_what_summarize_and_compare_give(manifest, tmp_path, done):
    cohort = an.run_cohort(manifest, tmp_path / "out", group="Arm")
    subjects = cohort.subjects.set_index("id")
    assert subjects["mvpa_min"].to_dict() == {"P00": 1, "P01": 2, "P02": 3, "P03": 4}
    assert (subjects["arm"].tolist(), cohort.group) == (list("AABB"), "arm")
    path = manifest.parent / "p01.agd"
    alone = an.summarize(path, age=21).set_index("metric")["value"]
    np.testing.assert_array_equal(subjects.loc["P01", alone.index].astype(float), alone)
    scores = cohort.scores.set_index("id").loc["P01"]
    expected = an.compare(path, age=21, sex="male").table
    expected = expected[~expected["metric"].str.startswith("wake")]
    assert (len(scores), list(scores)) == (19, [*expected, "beyond"])
    np.testing.assert_array_equal(scores["percentile"], expected["percentile"])
    np.testing.assert_array_equal(scores["percentile_low"], expected["percentile_low"])
    assert subjects.loc["P01", "verdict"] == an.compare(path, age=21, sex="male").verdict
    days = cohort.days[cohort.days["id"] == "P03"]
    assert days[["day", "wear_min"]].to_numpy().tolist() == [
        [f"2024-01-0{d}", 804] for d in range(1, 5)
    ]
    assert cohort.profiles.set_index(["id", "hour"]).loc[("P00", 8), "counts_per_minute"] == 50


def test_csv_and_parquet_agree_and_every_column_is_in_the_dictionary(manifest, tmp_path, done):
    cohort = an.run_cohort(manifest, tmp_path / "out")
    dictionary = pd.read_csv(tmp_path / "out/dictionary.csv")
    for name, described in dictionary.groupby("table"):
        text, typed = pd.read_csv(tmp_path / f"out/{name}.csv"), getattr(cohort, name)
        assert list(text) == list(typed) == described["column"].tolist()
        numbers = typed.select_dtypes("number").columns
        np.testing.assert_allclose(text[numbers].astype(float), typed[numbers], rtol=1e-12)
    assert cohort.record["versions"]["actinorm"] == an.__version__


def test_every_exclusion_has_its_reason(cli, tmp_path, done):
    folder = tmp_path / "in"
    folder.mkdir()
    write_person(folder / "whole.agd", 9, sex="Female", age="40")
    write_person(folder / "ageless.agd", 9, sex="Male")
    write_person(folder / "short.agd", 9, days=2, sex="Male", age="40")
    write_person(folder / "toddler.agd", 9, sex="Male", age="2")
    (folder / "broken.gt3x").write_bytes(b"PK\x03\x04junk")
    result = cli("cohort", folder, "-o", tmp_path / "out")
    assert (result.exit_code, "1 file could not be used" in result.stderr) == (3, True)
    cohort = an.Cohort(tmp_path / "out")
    assert cohort.failures[["id", "cause"]].to_numpy().tolist() == [
        ["broken", "the archive is empty or damaged"]
    ]
    assert cohort.subjects[["id", "excluded", "not_scored"]].fillna("").to_numpy().tolist() == [
        ["ageless", "", "no age"],
        ["short", "under 4 valid days", ""],
        ["toddler", "", "age 2 is outside the 6 to 85 years of nhanes-hip"],
        ["whole", "", ""],
    ]
    assert cohort.subjects["wear_min"].tolist() == [809] * 4


def test_a_faulty_sensor_is_excluded_and_no_reference_is_fitted_to_it(tmp_path, done):
    def person(stuck_min, cpm, site="hip"):
        counts = hip_days(10)
        counts[500 : 500 + stuck_min] = cpm
        return an.Counts.from_array(counts, epoch_s=60, start="2024-01-01", site=site)

    people = [person(60, 20_000), person(61, 20_000), person(61, 19_999)]
    people += [person(61, 25_000, "wrist"), person(61, 32_767, "wrist")]
    excluded = an.run_cohort(people, tmp_path / "1", valid_day_min=600).subjects["excluded"]
    assert excluded.fillna("").tolist() == ["", "a faulty sensor", "", "", "a faulty sensor"]
    with warns("sensor-faulty", days=1, minutes=60, counts_per_minute=20_000):
        an.summarize(people[1], age=30)
    files = pd.Series([person(minutes, 30_000) for minutes in range(36, 63)], dtype=object)
    an.run_cohort(pd.DataFrame({"file": files, "age": 30, "sex": "F"}), tmp_path / "2")
    about = an.fit_reference(tmp_path / "2", metrics="counts_per_day").about
    assert (about.people, about.excluded) == ({"female": 25}, {"a faulty sensor": 2})


@pytest.mark.parametrize(("weights", "mean"), [("none", 1.5), ("share", 1.25)])
@pytest.mark.parametrize("other", ["mass", "other"])
def test_body_weight_never_weights_a_mean(manifest, tmp_path, done, weights, mean, other):
    manifest.write_text(f"file,age,weight,share,{other}\np00.agd,30,50,3,9\np01.agd,30,150,1,9\n")
    an.run_cohort(manifest, tmp_path / "out", weights=weights)
    means = pd.read_csv(tmp_path / "out/group_means.csv").set_index("metric")
    assert means.loc["mvpa_min", "mean"] == pytest.approx(mean)


def test_only_what_changed_is_redone(manifest, tmp_path, done, monkeypatch):
    def redone(**options):
        done.clear()
        an.run_cohort(manifest, tmp_path / "out", **options)
        return sorted(done)

    assert len(redone()) == 4
    before = tables(tmp_path / "out")
    assert (redone(), tables(tmp_path / "out")) == ([], before)
    # Another content of the same size, with its old time of modification.
    path = manifest.parent / "p02.agd"
    status = path.stat()
    shutil.copyfile(manifest.parent / "p03.agd", path)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    manifest.write_text(manifest.read_text().replace(",20,", ",50,").replace(",B\n", ",C\n"))
    assert redone() == ["P00", "P02"]
    assert an.Cohort(tmp_path / "out").subjects["arm"].tolist() == list("AACC")
    next((tmp_path / "out/.work").glob("??/*.json")).write_text('{"subj')
    assert len(redone()) == 1
    assert len(redone(wear="choi")) == 4
    monkeypatch.setattr(
        "actinorm.api.cohort.RunSettings", lambda **run: one_person.RunSettings(**run, version="9")
    )
    assert len(redone(wear="choi")) == 4


def codes_in(cell):
    return cell.split(",") if isinstance(cell, str) else []


def test_the_codes_follow_the_warnings_and_are_those_of_each_persons_notices(
    cli, manifest, tmp_path, done
):
    write_person(manifest.parent / "a.agd", 9, days=2, sex="Male", age="40")
    write_person(manifest.parent / "b.agd", 9, sex="Male", age="40")
    manifest.write_text("file,age,sex,note_codes\na.agd,30,F,x\nb.agd,,,y\np02.agd,30,F,z\n")
    said = cli("cohort", manifest, "-o", tmp_path / "out").stderr
    subjects = an.Cohort(tmp_path / "out").subjects
    names = list(subjects.loc[:, "warnings":"mims_per_day"])
    assert names == ["warnings", "warning_codes", "note_codes", "mims_per_day"]
    assert subjects["manifest_note_codes"].tolist() == list("xyz")
    warnings, notes = (subjects[name].map(codes_in) for name in ("warning_codes", "note_codes"))
    assert warnings.map(len).tolist() == [len(one.split(" | ")) for one in subjects["warnings"]]
    assert [one.count("recording-overruled") for one in warnings] == [2, 0, 0]
    assert ["days-too-few" in one for one in warnings] == [True, False, False]
    assert all("wear-rule-default" in one for one in notes)
    assert "warning: In 1 file, the stored site" in said
    # Only what the manifest leaves empty is taken from the recording.
    manifest.write_text("file,age,sex,site\nb.agd,40,M,hip\nb.agd,,M,hip\n")
    notes = an.run_cohort(manifest, tmp_path / "out").subjects["note_codes"].map(codes_in)
    assert ["taken-from-recording" in one for one in notes] == [False, True]


def test_a_reference_that_does_not_apply_is_only_a_note(manifest, tmp_path, done):
    cohort = an.run_cohort(manifest, tmp_path / "out", reference=["nhanes-hip", "nhanes-wrist"])
    person = cohort.subjects.iloc[0]
    assert "reference-not-used-axis" in codes_in(person["note_codes"])
    assert "reference-not-used" not in codes_in(person["warning_codes"])


def test_options_are_worded_for_the_interface_whichever_filled_the_cache(cli, tmp_path, done):
    folder, output = tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    write_person(folder / "ageless.agd", 9)
    an.run_cohort(folder, output)
    from_python = tables(output)
    assert cli("cohort", folder, "-o", output).exit_code == 0
    assert b"`age=...`" in from_python["subjects.csv"]
    assert b"--age" in tables(output)["subjects.csv"]
    an.run_cohort(folder, output)
    assert (tables(output), done) == (from_python, ["ageless"])


def test_a_failures_remedy_is_worded_for_the_interface(cli, tmp_path, done):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/no_rate.csv").write_text("x,y,z\n" + "0,0,1\n" * 99)
    assert "rate_hz=" in an.run_cohort(tmp_path / "in", tmp_path / "out").failures["remedy"][0]
    assert cli("cohort", tmp_path / "in", "-o", tmp_path / "out").exit_code == 3
    assert "--rate" in an.Cohort(tmp_path / "out").failures["remedy"][0]


def test_results_cached_in_an_earlier_layout_are_redone(manifest, tmp_path, done, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("actinorm.cohort.running.resume_cache._RESULT_LAYOUT", 1)
        an.run_cohort(manifest, tmp_path / "out")
    before = tables(tmp_path / "out")
    for path in (tmp_path / "out/.work").glob("??/*.json"):
        path.write_text('{"subjects": {"warnings": "a plain sentence"}}')
    an.run_cohort(manifest, tmp_path / "out")
    assert (len(done), tables(tmp_path / "out")) == (8, before)
    assert len(list((tmp_path / "out/.work").glob("??/*.json"))) == 4


def test_a_warning_about_the_list_is_issued_and_recorded(manifest, tmp_path, done):
    with warns("manifest-not-used", file="manifest.csv") as issued:
        cohort = an.run_cohort(manifest.parent, tmp_path / "out")
    assert cohort.record["warnings"] == issued


def test_text_stays_text_and_an_id_is_never_a_path(manifest, tmp_path, done):
    manifest.write_text("id,file,note\n../../evil,p00.agd,=1+1\n@x,p01.agd,ok\n")
    cohort = an.run_cohort(manifest, tmp_path / "out")
    assert cohort.subjects[["id", "note"]].to_numpy().tolist() == [
        ["../../evil", "=1+1"],
        ["@x", "ok"],
    ]
    text = pd.read_csv(tmp_path / "out/subjects.csv")
    assert (text["note"][0], text["id"][1]) == ("'=1+1", "'@x")
    assert not list(tmp_path.parent.glob("**/evil*"))


def test_records_and_dataframes(tmp_path, done):
    counts = an.Counts.from_array(hip_days(7), epoch_s=60, start="2024-01-01", site="hip")
    frame = replace(counts, channels={"axis1": hip_days(8).astype(float)}).to_frame()
    people = pd.DataFrame(
        {"id": ["a", "b"], "dob": ["1984-01-02", "1984-01-01"], "sex": "F", "site": "hip"}
    )
    cohort = an.run_cohort(
        people.assign(file=pd.Series([counts, frame], dtype=object)), tmp_path / "1"
    )
    assert cohort.subjects[["age", "mvpa_min"]].to_numpy().tolist() == [[39, 7], [40, 8]]
    by_id = an.run_cohort({"x": counts, "y": frame}, tmp_path / "2", site="hip")
    assert by_id.subjects[["id", "mvpa_min"]].to_numpy().tolist() == [["x", 7], ["y", 8]]


def test_a_reference_fitted_on_a_cohort_scores_another_under_its_settings(tmp_path, done):
    manifest = write_cohort(tmp_path / "in", 44)
    an.run_cohort(manifest, tmp_path / "out", cutpoints="freedson-adult", wear="zero-run")
    own = an.fit_reference(tmp_path / "out", name="own")
    assert (own.protocol.cut_points[0].name, own.protocol.wear.rule) == (
        "freedson-adult",
        "zero-run",
    )
    scores = an.run_cohort(manifest, tmp_path / "scored", reference=own).scores
    mvpa = scores[scores["metric"] == "mvpa_min"]
    # 1 to 44 minutes: the middle person is at the median.
    assert (set(scores["reference"]), mvpa["percentile"].iloc[21]) == (
        {"own"},
        pytest.approx(50, abs=5),
    )
    assert list(an.Cohort(tmp_path / "scored").references) == ["own"]


def test_nothing_but_our_own_output_is_replaced(manifest, tmp_path, done):
    (tmp_path / "subjects.csv").write_text("mine")
    with pytest.raises(an.InputError, match="is not a cohort's"):
        an.run_cohort(manifest, tmp_path)
    assert (tmp_path / "subjects.csv").read_text() == "mine"
    an.run_cohort(manifest, manifest.parent)
    with pytest.raises(an.InputError, match="would replace this input"):
        an.run_cohort(manifest.parent / "subjects.csv", manifest.parent)


@pytest.mark.parametrize(
    "options",
    ["--wear=nope", "--tz=Mars", "--jobs=0", "--central=1", "--reference=valladolid-wrist"],
)
def test_a_bad_option_stops_the_run_before_any_work(cli, manifest, tmp_path, done, options):
    assert cli("cohort", manifest, "-o", tmp_path / "out", options).exit_code == 2
    assert (done, (tmp_path / "out").exists()) == ([], False)


def test_a_later_releases_folder_is_refused(manifest, tmp_path, done):
    record = an.run_cohort(manifest, tmp_path / "out").record
    (tmp_path / "out/run.json").write_text(json.dumps(record | {"format_version": 2}))
    with pytest.raises(an.InputError, match="upgrade"):
        _ = an.Cohort(tmp_path / "out").subjects
