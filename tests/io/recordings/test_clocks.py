"""Zones and summer time. Madrid's clocks went forward on 31 March 2024, and back on 27 October."""

import os
import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.flags import with_flags
from actinorm.io import zip_members
from tests.builders import actigraph as build
from tests.builders.notices import facts, warns
from tests.builders.signals import integers

MADRID = "Europe/Madrid"
CHANGES = [("2024-03-31", 23), ("2024-10-27", 25)]


def minutes_from(day, follows):
    """Two days of minutes, stamped by a clock that follows the zone or just runs on."""
    times = pd.date_range(day, periods=2_880, freq="min", tz=MADRID if follows else None)
    return "time,axis1\n" + "".join(f"{time:%Y-%m-%d %H:%M},{i}\n" for i, time in enumerate(times))


@pytest.mark.parametrize("block_bytes", [300, 1 << 21])
@pytest.mark.parametrize("follows", [True, False])
@pytest.mark.parametrize(("day", "hours"), CHANGES)
def test_a_table_across_a_change(write, day, hours, follows, block_bytes, monkeypatch):
    monkeypatch.setattr(zip_members, "BLOCK_BYTES", block_bytes)
    counts = an.read(write(minutes_from(day, follows)), tz=MADRID)
    table = counts.to_frame()
    np.testing.assert_array_equal(table["axis1"], np.arange(2_880))
    assert (table["time"].dt.strftime("%Y-%m-%d") == day).sum() == 60 * hours
    code = "clock-change-followed" if follows else "clock-change-ignored"
    assert facts(counts.metadata.notes, code) == {"date": day}
    assert facts(counts.metadata.notes, "clock-zone-assumed") == {"zone": MADRID}


@pytest.mark.parametrize(("day", "hours"), CHANGES)
def test_a_device_whose_clock_ignores_the_change(tmp_path, day, hours):
    path = build.write_agd(tmp_path / "a.agd", [[1]] * 30, 3_600, datetime.fromisoformat(day))
    times = an.read(path, tz=MADRID).to_frame()["time"]
    assert times[hours].strftime("%H:%M") == "00:00"


def test_without_a_zone_a_change_is_never_read_silently(write):
    with pytest.raises(an.InputError, match=r"name the zone with .*tz="):
        an.read(write(minutes_from("2024-10-27", follows=True)))
    with warns("clock-skips-hour"):
        an.read(write(minutes_from("2024-03-31", follows=True)))


def test_raw_samples_through_the_repeated_hour(write):
    times = pd.date_range("2024-10-27 00:59:50Z", periods=200, freq="100ms").tz_convert(MADRID)
    xyz_g = integers(20, 10) / 256
    path = write(pd.DataFrame(xyz_g, times.tz_localize(None), list("xyz")).to_csv())
    np.testing.assert_array_equal(an.read(path, tz=MADRID).to_frame()[["x", "y", "z"]], xyz_g)
    with pytest.raises(an.InputError, match="tz="):
        an.read(path)


def test_our_own_output_across_a_change(write, cli):
    output = cli("counts", write(minutes_from("2024-10-27", follows=True)), "--tz", MADRID).stdout
    assert "2024-10-27T02:59:00+02:00,179,,,\n2024-10-27T02:00:00+01:00,180,,," in output
    assert cli("counts", write(output, "out.csv"), "--tz", MADRID).stdout == output
    with warns("clock-offset-changes") as caught:
        an.read(write(output, "out.csv"))
    assert with_flags(caught[0]) in cli("counts", write(output, "out.csv")).stderr


def test_set_up_in_one_zone_and_worn_in_another(tmp_path):
    agd = build.write_agd(tmp_path / "a.agd", [[1]], 60)  # 09:30 on its clock
    assert (
        an.info(an.read(agd, tz="America/Lima", clock_tz=MADRID))["start"]
        == "2024-03-14T03:30:00-05:00"
    )
    gt3x = build.write_gt3x(tmp_path / "a.gt3x", build.activity(integers(1, 30), 30), 30, 1)
    with warns("clock-offset-differs", local_time="03:30", zone="America/Lima"):
        assert an.read(gt3x, tz="america/lima").start.hour == 3
    assert an.read(gt3x, tz="America/Lima", clock_tz="America/Lima").start.hour == 9


def test_unix_time_is_utc_until_a_zone_is_given(write):
    path = write("time,axis1\n1710408600,1\n1710408660,2\n")
    with warns("clock-is-utc"):
        assert an.info(path)["start"] == "2024-03-14T09:30:00+00:00"
    assert an.info(an.read(path, tz="+05:30"))["start"] == "2024-03-14T15:00:00+05:30"


def test_start_gives_a_clock_to_a_file_without_one(write):
    path = write("time,axis1\n0,1\n60,2\n")
    assert (
        an.info(an.read(path, start="2024-07-01 08:07:13", tz=MADRID))["start"]
        == "2024-07-01T08:07:13+02:00"
    )
    with warns("option-needs-clock", option="tz"):
        an.read(path, tz=MADRID)


def test_the_machines_zone_and_locale_do_not_matter(write):
    path = write("time,axis1\n10 Mar 2024 01:59,1\n10 Mar 2024 02:00,2\n")
    elsewhere = os.environ | {"TZ": "America/New_York", "LC_ALL": "de_DE.ISO-8859-1"}
    command = [sys.executable, "-m", "actinorm", "counts", path]
    output = subprocess.run(command, env=elsewhere, capture_output=True, check=True).stdout
    assert output.split()[1:] == [b"2024-03-10T01:59:00,1,,,", b"2024-03-10T02:00:00,2,,,"]


def test_a_wrong_zone_shows_as_activity_at_night(write):
    # Up from 08:00 to 20:00 in Auckland, which is 19:00 to 07:00 in UTC.
    hours = pd.date_range("2024-01-08", periods=72, freq="h", tz="Pacific/Auckland")
    rows = [[int(hour.timestamp()), 900 * (8 <= hour.hour < 20)] for hour in hours]
    path = write("time,axis1\n" + build.lines(rows))
    assert an.read(path, tz="Pacific/Auckland").metadata.warnings == ()
    with warns("more-active-at-night", clock=f"in {MADRID}"):
        an.read(path, tz=MADRID)


def test_newest_first_across_a_change_of_the_clocks_is_refused():
    times = pd.date_range("2024-03-30 12:00", "2024-04-01 12:00", freq="min", tz="Europe/Madrid")
    table = pd.DataFrame({"time": times.tz_localize(None), "axis1": 5})[::-1]
    with pytest.raises(an.InputError, match="oldest first"):
        an.read(table, tz="Europe/Madrid")
    assert len(an.read(table[:600], tz="Europe/Madrid")) == 600


def test_two_rows_swapped_at_midnight_add_no_day():
    times = ["23:57:00", "23:58:00", "00:00:00", "23:59:00", "00:01:00", "00:02:00"]
    counts = an.read(pd.DataFrame({"time": times, "axis1": [1, 2, 4, 3, 5, 6]}))
    assert counts.channel("axis1").tolist() == [1, 2, 3, 4, 5, 6]


def test_undated_times_that_go_back_by_hours_are_refused():
    times = ["19:58:00", "19:59:00", "20:00:00", "09:00:00", "09:01:00", "09:02:00"]
    with pytest.raises(an.InputError, match="no date, and go back by 11 h"):
        an.read(pd.DataFrame({"time": times, "axis1": 5}))


@pytest.mark.parametrize("serial", [False, True])
def test_a_spreadsheets_column_of_dates_joins_one_of_times(serial):
    times = pd.date_range("2024-03-01 23:50", periods=20, freq="min")
    dates = [45352] * 10 + [45353] * 10 if serial else times.normalize()
    table = pd.DataFrame({"date": dates, "time": times.time, "axis1": range(20)})
    assert an.read(table).to_frame()["time"].tolist() == times.tolist()
