"""Weekdays, weekends, windows of the day and filling, on weeks whose totals are known by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from tests.builders.notices import warns

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
MONDAY = "2024-03-04"


def day(morning_min=0, evening_min=0):
    """Worn from 07:00 to 22:00 at 50 counts, with walks at 3,000 from 09:00 and from 18:00."""
    counts = np.repeat([0.0, 50, 0], [420, 900, 120])
    counts[540 : 540 + morning_min] = counts[1_080 : 1_080 + evening_min] = 3_000
    return counts


def hip(counts, start=MONDAY):
    return an.Counts.from_array(counts, epoch_s=60, start=start, site="hip")


def values(recording, **options):
    return an.summarize(recording, age=35, **options).set_index("metric")["value"]


def codes(recording, **options):
    return {one.code for one in an.summarize(recording, age=35, **options).attrs["warnings"]}


def test_weekdays_and_the_weekend_are_weighted_five_to_two():
    # Thursday to Sunday.
    found = values(hip(np.concatenate([day(10), day(20), day(50), day(70)]), "2024-03-07"))
    assert found[["weekday_mvpa_min", "weekend_mvpa_min", "mvpa_min"]].tolist() == [15, 60, 37.5]
    assert found["week_weighted_mvpa_min"] == pytest.approx((5 * 15 + 2 * 60) / 7)
    assert found[["weekday_valid_days", "weekend_valid_days"]].tolist() == [2, 2]
    walk_min = (5 * 15 + 2 * 60) / 7
    assert found["week_weighted_counts_per_minute"] == pytest.approx(50 + 2_950 * walk_min / 900)


def test_the_weekend_can_be_other_days():
    week = hip(np.concatenate([day(10), day(20), day(50), day(70)]), "2024-03-07")
    assert values(week, weekend="Fri, saturday")["weekend_mvpa_min"] == 35
    assert values(week, weekend="fri")["week_weighted_mvpa_min"] == pytest.approx(
        (6 * 130 / 3 + 20) / 7
    )


def test_without_a_weekend_day_or_a_clock_there_is_no_weighted_mean():
    found = values(hip(np.tile(day(10), 4)))
    assert (found["weekday_mvpa_min"], found["weekend_valid_days"]) == (10, 0)
    assert found[["weekend_mvpa_min", "week_weighted_mvpa_min"]].isna().all()
    assert np.isnan(values(hip(np.tile(day(10), 7), None))["weekday_mvpa_min"])
    assert np.isnan(values(hip(np.tile(day(10), 7)), days="blocks")["weekday_mvpa_min"])


def test_a_window_has_its_own_totals_on_weekdays_and_weekends():
    week = hip(np.concatenate([*[day(30, 5)] * 5, day(2, 60), day(2, 60)]))
    found = values(week, windows={"school": "08:30-15:00", "Evening": "18-21"})
    assert found[["school_wear_min", "school_mvpa_min", "school_valid_days"]].tolist() == [
        390,
        22,
        7,
    ]
    assert found[["weekday_school_mvpa_min", "weekend_evening_mvpa_min"]].tolist() == [30, 60]
    assert found["weekday_school_sedentary_min"] == 360
    assert found["weekday_school_counts_per_day"] == 30 * 3_000 + 360 * 50


def test_a_window_across_midnight_belongs_to_the_day_on_which_it_starts():
    counts = np.full(3 * 1_440, 50.0)
    counts[1_430:1_460] = 3_000  # from 23:50 on Monday to 00:20 on Tuesday
    counts[:7] = 3_000  # Sunday's night, which is only partly recorded
    table = an.summarize(hip(counts), age=35, by="day", windows="night=22:00-06:00")
    by_day = table.pivot(index="day", columns="metric", values="value")
    np.testing.assert_array_equal(by_day["night_mvpa_min"], [30, 0, np.nan])
    assert values(hip(counts), windows="night=22:00-06:00")["night_mvpa_min"] == 15


def test_a_window_follows_the_clock_when_the_clocks_change():
    counts = np.full(3 * 1_440, 50.0)
    # On Sunday 31 March the clocks of Madrid go forward, so 09:00 comes 8 hours after midnight.
    counts[1_440 + 480 : 1_440 + 500] = 3_000
    week = hip(counts, pd.Timestamp("2024-03-30", tz="Europe/Madrid").to_pydatetime())
    table = an.summarize(week, age=35, by="day", windows="nine=09:00-10:00")
    assert table.loc[table["metric"] == "nine_mvpa_min", "value"].tolist()[:3] == [0, 20, 0]


def test_a_half_recorded_window_is_not_averaged_and_an_unworn_one_is_warned_of():
    from_noon = hip(np.tile(day(30), 3)[720:], f"{MONDAY}T12:00")
    found = values(from_noon, windows="school=08:30-15:00")
    assert found[["valid_days", "school_valid_days", "school_mvpa_min"]].tolist() == [3, 2, 30]
    with warns("window-mostly-unworn", window="night", days=2, used_days=2):
        an.summarize(from_noon, age=35, windows="night=21:00-06:00")
    with warns("window-never-recorded", window="dawn"):
        an.summarize(hip(day(30)[400:], f"{MONDAY}T06:40"), age=35, windows="dawn=5-7")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"windows": "08:30-15:00"}, "not a name and two times"),
        ({"windows": "a=08:30-25:00"}, "no clock shows"),
        ({"windows": "=1+1=08:30-15:00"}, "not a name and two times"),
        ({"windows": "1st=8-9"}, "cannot begin a column's name"),
        ({"windows": "total=8-9"}, "total_wear_min"),
        ({"windows": ["a=8-9", "A=9-10"]}, "a second measure"),
        ({"windows": "weekend=8-9"}, "a second measure"),
        ({"windows": "a=8-9", "days": "blocks"}, "calendar day"),
        ({"weekend": "sat,funday"}, "days of the week"),
    ],
)
def test_bad_parts_are_refused(options, cause):
    with pytest.raises(an.ActinormError, match=cause):
        an.summarize(hip(day()), age=35, **options)


def noon_to_noon(days):
    """The first day's morning is recorded a week later."""
    return hip(np.roll(np.concatenate(days), -720), f"{MONDAY}T12:00")


def test_filling_mends_a_week_from_noon():
    worn = [np.maximum(day(10 * n, 70 - 10 * n), 5) for n in range(7)]
    week = noon_to_noon(worn)
    plain, filled = values(week), values(week, fill_unworn=True)
    assert (plain["valid_days"], plain["weekly_mvpa_min"]) == (8, 490 * 7 / 8)
    assert filled["weekly_mvpa_min"] == pytest.approx(490)
    assert filled["counts_per_day"] == pytest.approx(np.sum(worn) / 7)
    assert filled["counts_per_minute"] == pytest.approx(np.mean(worn))
    assert (filled["wear_min"], filled["filled_min"]) == (1_260, 180)
    [warning] = [
        one for one in an.summarize(week, age=35).attrs["warnings"] if "unrecorded" in one.code
    ]
    assert "fill_unworn=True" in warning
    assert "days-partly-unrecorded" not in codes(week, fill_unworn=True)


def test_a_removal_is_filled_but_one_late_night_does_not_fill_the_others():
    days = [day(30), day(40), day(50), day(60)]
    days[0][1_320:] = 3_000  # out dancing until midnight
    days[3][500:700] = 0  # taken off for the walk
    table = an.summarize(hip(np.concatenate(days)), age=35, by="day", fill_unworn=True)
    by_day = table.pivot(index="day", columns="metric", values="value")
    assert by_day["mvpa_min"].tolist() == pytest.approx([150, 40, 50, 40])
    assert by_day["filled_min"].tolist() == [0, 0, 0, 200]
    assert by_day["wear_min"].tolist() == [1_020, 900, 900, 700]


def test_filling_makes_no_day_valid_and_says_what_it_cannot_fill():
    days = [day(30), day(30), day(30)]
    days[2][900:] = 0
    assert values(hip(np.concatenate(days)), fill_unworn=True)["valid_days"] == 2
    assert "days-cannot-be-filled" in codes(hip(day(30)[600:], f"{MONDAY}T10:00"), fill_unworn=True)


def test_a_comparison_fills_unrecorded_time_but_not_non_wear():
    days = [np.where(day() > 0, day(20, 20), 0) for _ in range(7)]
    days[3][1_000:1_200] = 0
    week = hip(np.roll(np.concatenate(days), -660), f"{MONDAY}T11:00")

    def mvpa_min(**options):
        table = an.compare(week, age=35, sex="male", **options).table
        return table.set_index("metric").loc["mvpa_min", "value"]

    # The first day lacks its morning walk, and the eighth is too short to be valid.
    assert mvpa_min() == pytest.approx((7 * 40 - 20 - 20) / 7)
    assert mvpa_min(fill_unworn=True) == pytest.approx((7 * 40 - 20) / 7)


def test_windows_and_weekends_of_enmo():
    times = pd.date_range("2024-03-08", periods=2 * 17_280, freq="5s")  # Friday and Saturday
    walk_min = np.where(times.day == 8, 30, 10)
    walking = (times.hour == 9) & (times.minute < walk_min)
    table = pd.DataFrame({"time": times, "enmo_mg": np.where(walking, 200.0, 20.0)})
    found = values(an.read(table), windows="morning=08:00-10:00")
    assert found[["weekday_mvpa_min", "weekend_mvpa_min", "morning_mvpa_min"]].tolist() == [
        30,
        10,
        20,
    ]
    assert found["weekday_morning_average_acceleration_mg"] == (30 * 200 + 90 * 20) / 120
    with pytest.raises(an.ActinormError, match="already fills"):
        values(an.read(table), fill_unworn=True)


def test_the_command_line_labels_a_window_for_excel(cli, tmp_path):
    hip(np.tile(day(30), 2)).to_frame().to_csv(tmp_path / "a.csv", index=False)
    output = tmp_path / "a.xlsx"
    window = ("--window", "school=08:30-15:00")
    assert (
        cli("summarize", tmp_path / "a.csv", "--site", "hip", *window, "-o", output).exit_code == 0
    )
    sheets = pd.read_excel(output, sheet_name=None, index_col=0)
    assert sheets["data"].loc["school_mvpa_min", "value"] == 30
    assert "from 08:30 to 15:00" in sheets["dictionary"].loc["school_mvpa_min", "meaning"]


def test_the_short_night_of_spring_counts_in_a_table_that_pandas_wrote(tmp_path):
    times = pd.date_range("2025-03-28", "2025-04-01", freq="min", tz="Europe/London")
    pd.DataFrame({"time": times, "axis1": 200}).to_csv(tmp_path / "a.csv", index=False)
    week = an.read(tmp_path / "a.csv", tz="Europe/London", site="hip")
    table = an.summarize(week, age=35, by="day", windows="night=22:00-06:00")
    assert table.loc[table["metric"] == "night_wear_min", "value"].tolist()[:3] == [480, 420, 480]


def test_steps_are_filled_and_windowed():
    from actinorm.core.records import Epochs
    from actinorm.measures.apply_protocol import score
    from actinorm.measures.day_part_options import day_parts
    from actinorm.measures.settings import protocol_for
    from actinorm.measures.summary import summarize_scored

    counts = hip(np.full(2 * 1_440, 50.0), f"{MONDAY}T12:00")
    # 120 steps in the minute from 09:00, on each of the two mornings.
    times_s = np.concatenate([60 * at + 0.25 + np.arange(120) / 2 for at in (1_260, 2_700)])
    steps = np.bincount((times_s // 60).astype(int), minlength=2_880).astype(float)
    stored = Epochs.of_stored(counts)
    channels = {**stored.channels, "steps": steps, "recorded_s": np.full(2_880, 60.0)}
    epochs = replace(stored, channels=channels, event_times_s={"steps": times_s})
    found = {}
    for fill in (False, True):
        scored = score(epochs, protocol_for(counts, {"fill_unworn": fill}, 35)[0], 35)
        found[fill] = summarize_scored(scored, steps=True, parts=day_parts("am=8-10", None)).values
    assert [found[False][name] for name in ("steps_per_day", "am_steps_per_day")] == [80, 120]
    assert [found[True][name] for name in ("steps_per_day", "walking_bouts")] == [120, 1]
