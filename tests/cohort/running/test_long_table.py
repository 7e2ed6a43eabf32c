"""One long table with a column of ids is a cohort."""

import pandas as pd
import pytest

import actinorm as an
from actinorm.cohort.running import long_table
from tests.builders.cohorts import hip_days
from tests.builders.notices import warns

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


def person(name, mvpa_min, start="2024-01-01", **facts):
    counts = hip_days(mvpa_min)
    times = pd.date_range(start, periods=len(counts), freq="min")
    return pd.DataFrame({"id": name, "time": times, "axis1": counts, "age": 30, "sex": "F"} | facts)


@pytest.fixture
def table():
    return pd.concat([person("007", 5, arm="a"), person("8", 9, arm="b", age=50)])


@pytest.mark.parametrize("form", ["csv", "semicolons", "parquet", "frame", "by time"])
def test_each_id_is_a_person(table, form, tmp_path, done, monkeypatch):
    source = tmp_path / f"long.{'parquet' if form == 'parquet' else 'csv'}"
    if form == "by time":
        table = table.sort_values("time", kind="stable")
        monkeypatch.setattr(long_table, "_HELD_BYTES", 1)
    if form == "semicolons":
        table = table.assign(axis1=table["axis1"] * 1.0, note='a "b" c')
        table.to_csv(source, sep=";", decimal=",", index=False)
    else:
        (table.to_parquet if form == "parquet" else table.to_csv)(source, index=False)
    out = tmp_path / "out"
    subjects = an.run_cohort(
        table if form == "frame" else source, out, site="hip", group="arm"
    ).subjects
    assert subjects[["id", "age", "sex", "arm", "valid_days", "mvpa_min"]].to_numpy().tolist() == [
        ["007", 30, "female", "a", 4, 5],
        ["8", 50, "female", "b", 4, 9],
    ]
    assert not (out / ".work/parts").exists()


def test_visits_a_birthday_and_a_changed_person(tmp_path, done):
    parts = [
        person("A", 5, visit=1),
        person("A", 8, "2024-05-01", visit=2),
        person("B", 1, visit=1),
    ]
    parts[0].loc[3_000:, "age"] = 31
    source = tmp_path / "long.csv"
    pd.concat(parts).to_csv(source, index=False)
    cohort = an.run_cohort(source, tmp_path / "out", site="hip")
    assert cohort.subjects[["age", "file"]].to_numpy().tolist() == [[30, "long.csv"]] * 3
    assert cohort.changes.set_index("metric").loc["mvpa_min", "after"] == 8
    done.clear()
    pd.concat([*parts[:2], person("B", 2, visit=1)]).to_csv(source, index=False)
    an.run_cohort(source, tmp_path / "out", site="hip")
    assert done == ["B, visit 1"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda table: table.assign(id="7"), "the id '7' has several values of 'sex'"),
        (lambda table: table.assign(id=table["id"].replace("8", "")), "row 5,762 has no id"),
        (lambda table: table.assign(id=range(len(table))), "only one row for each id"),
        (lambda table: table.drop(columns="axis1"), "no column `file`, and the table is not a rec"),
        (lambda table: table.drop(columns="id"), "no column `file`"),
        (lambda table: table.assign(age=table["age"] * 3), "row 5762: age '150'"),
    ],
)
def test_a_doubtful_table_is_refused(spoil, cause, tmp_path):
    table = pd.concat([person("7", 5), person("8", 9, age=50, sex="M")])
    spoil(table).to_csv(tmp_path / "long.csv", index=False)
    with pytest.raises(an.ActinormError, match=cause):
        an.run_cohort(tmp_path / "long.csv", tmp_path / "out")


def test_a_command_for_one_person_points_to_the_cohort(table, cli, tmp_path):
    table.to_csv(tmp_path / "long.csv", index=False)
    assert "`actinorm cohort`" in cli("summarize", tmp_path / "long.csv").stderr


def test_a_column_that_changes_within_a_person_is_never_dropped_in_silence(tmp_path, done):
    rows = pd.concat([person("A", 5, period="x"), person("A", 8, "2024-05-01", period="y")])
    with warns("long-table-columns-vary", columns=["'period'"]):
        an.run_cohort(rows, tmp_path)
    named = rows.assign(wave=1, timepoint=rows["period"])
    assert an.run_cohort(named, tmp_path).visits == ["x", "y"]
    with pytest.raises(an.ActinormError, match="several values of 'tz'"):
        an.run_cohort(rows.assign(tz=rows["period"]), tmp_path)
