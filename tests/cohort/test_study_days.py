"""A manifest's split files, days of study and wear logs."""

import numpy as np
import pandas as pd
import pytest

import actinorm as an

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


def write_days(path, start, counts_by_day):
    """Each day has that count in every minute."""
    times = pd.date_range(start, periods=1_440 * len(counts_by_day), freq="min")
    table = pd.DataFrame({"time": times, "axis1": np.repeat(counts_by_day, 1_440)})
    table.to_csv(path, index=False)


def daily_counts(folder, manifest):
    (folder / "people.csv").write_text(manifest)
    days = an.run_cohort(folder / "people.csv", folder / "out", jobs=1, site="hip").days
    return {who: (rows["counts_per_day"] / 1_440).tolist() for who, rows in days.groupby("id")}


def test_rows_with_one_id_are_joined_and_cut_and_redone_when_one_changes(tmp_path):
    (tmp_path / "q").mkdir()
    write_days(tmp_path / "a.csv", "2024-05-13", [100, 200])
    write_days(tmp_path / "b.csv", "2024-05-15", [300, 400])
    write_days(tmp_path / "q/a.csv", "2024-05-13", [500])
    write_days(tmp_path / "q/b.csv", "2024-05-14", [600])
    (tmp_path / "log.csv").write_text("off,on\n2024-05-13 06:00,2024-05-13 12:00\n")
    manifest = (
        "id,file,age,from,until,wear_log\n"
        "p,b.csv,40,14/05/2024,15/05/2024,\nq,q,50,,,log.csv\np,a.csv,,,,\n"
    )
    assert daily_counts(tmp_path, manifest) == {"p": [200, 300], "q": [375, 600]}
    write_days(tmp_path / "a.csv", "2024-05-13", [100, 250])
    write_days(tmp_path / "q/b.csv", "2024-05-14", [650])
    assert daily_counts(tmp_path, manifest) == {"p": [250, 300], "q": [375, 650]}


@pytest.mark.parametrize("until", [20240514, 45426, pd.Timestamp("2024-05-14", tz="Europe/Madrid")])
def test_other_forms_of_a_last_day(tmp_path, until):
    write_days(tmp_path / "a.csv", "2024-05-13", [100, 200, 300])
    manifest = pd.DataFrame({"file": [tmp_path / "a.csv"], "until": [until]})
    days = an.run_cohort(manifest, tmp_path / "out", jobs=1, site="hip").days
    assert days["counts_per_day"].tolist() == [144_000, 288_000]


def test_a_column_of_towns_is_no_period(tmp_path):
    write_days(tmp_path / "a.csv", "2024-05-13", [100])
    assert daily_counts(tmp_path, "id,file,from\np,a.csv,Madrid\n") == {"p": [100]}


@pytest.mark.parametrize(
    ("manifest", "problem"),
    [
        ("id,file,arm\np,a.csv,1\np,a.csv,2\n", "also in row 2, with another arm"),
        ("id,file,age\np,a.csv,40\np,a.csv,60\n", "also in row 2, with another age"),
        ("id,file,until\np,a.csv,05/06/2024\n", "could be either way"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(tmp_path, manifest, problem):
    write_days(tmp_path / "a.csv", "2024-05-13", [100])
    with pytest.raises(an.ActinormError, match=problem):
        daily_counts(tmp_path, manifest)
