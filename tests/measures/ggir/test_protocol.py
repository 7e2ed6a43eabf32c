"""GGIR's protocol on a simulated wrist, whose sleep, walks and sensor error are known."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.records import Chunk
from actinorm.core.threads import limited_to_one_thread
from tests.builders import wrist
from tests.builders.notices import codes, facts, warns

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")

HOUR = 36_000


@pytest.fixture(scope="module")
def days_g():
    """Three days at 10 Hz from noon. On the second, the device is off from 17:00 to 20:00."""
    days = [wrist.wrist_day(10, seed, off_h=(5, 8) if seed == 1 else None) for seed in range(3)]
    return wrist.as_read(np.vstack(days))


def raw_of(xyz_g, start=wrist.START, **more):
    return an.Acceleration.from_array(xyz_g, rate_hz=10, start=start, **more)


def values_of(recording, **keywords):
    return an.summarize(recording, protocol="ggir", **keywords).set_index("metric")["value"]


def test_the_summary_recovers_what_was_simulated(days_g):
    table = an.summarize(raw_of(days_g), protocol="ggir")
    values, fit = table.set_index("metric")["value"], facts(table.attrs["notes"], "ggir-calibrated")
    assert fit["scales"] == pytest.approx(wrist.SCALE, abs=0.002)
    assert fit["offsets_mg"] == pytest.approx(1_000 * wrist.OFFSET_G, abs=2)
    assert values[["valid_days", "nights", "total_non_wear_min"]].tolist() == [2, 3, 180]
    assert values[["mvpa_min", "mvpa_10_min_bouts_min"]].tolist() == [30, 30]
    # At 10 Hz, a sine of 2 Hz is sampled at 36 and 108 degrees, and at their negatives.
    mean_of_positive = (np.sin(np.radians(36)) + np.sin(np.radians(108))) / 5
    assert values["mx_15_min_mg"] == pytest.approx(600 * mean_of_positive, abs=1)
    expected_mg = (15.5 * 60 + 0.5 * 600) * mean_of_positive / 24
    assert values["average_acceleration_mg"] == pytest.approx(expected_mg, abs=0.6)
    assert values[["sleep_onset_h", "waking_h"]].tolist() == pytest.approx([23, 7], abs=0.02)
    assert values["sleep_min"] == pytest.approx(480, abs=1)
    assert values["sleep_regularity_index"] == pytest.approx(100, abs=0.5)


def test_minutes_and_the_series_show_wear_and_sleep(days_g):
    minutes = an.label(raw_of(days_g), protocol="ggir").set_index("time")
    assert minutes.loc["2024-03-05 17:00":"2024-03-05 19:59", "wear"].sum() == 0
    assert minutes["wear"].sum() == 3 * 1_440 - 180
    assert minutes[["rest", "asleep"]].sum().tolist() == pytest.approx([3 * 480] * 2, abs=3)
    assert (minutes["intensity"] == "moderate").sum() == 90
    series = an.to_epochs(raw_of(days_g), protocol="ggir").to_frame()
    assert list(series) == ["time", "enmo_mg", "mad_mg", "angle_z_deg", "wear"]
    assert series["wear"].sum() == 12 * minutes["wear"].sum()


def test_the_file_is_decoded_twice_and_chunks_and_threads_change_nothing(days_g):
    whole, decodings = raw_of(days_g[: 30 * HOUR], "2024-03-04T12:03:20"), []

    def stream():
        decodings.append(1)
        yield from (
            Chunk(days_g[: 30 * HOUR]).rows(i, i + 9_999) for i in range(0, 30 * HOUR, 9_999)
        )

    with limited_to_one_thread():
        in_parts = values_of(replace(whole, stream=stream), steps=True, valid_day_min=600)
    assert len(decodings) == 2
    assert in_parts["steps_per_day"] > 0
    expected = values_of(whole, steps=True, valid_day_min=600)
    pd.testing.assert_series_equal(in_parts, expected, check_exact=True)


def test_a_short_first_day_is_filled_from_the_same_hours_of_other_days(days_g):
    # The first day lacks the hours before 06:00, which are asleep. GGIR would add the walk's hours.
    raw = raw_of(days_g[18 * HOUR :], "2024-03-05T06:00")
    days = an.summarize(raw, protocol="ggir", by="day", valid_day_min=900)
    days = days.pivot(index="day", columns="metric", values="value")
    assert days["mvpa_min"].tolist()[:2] == [30, 30]
    assert days["average_acceleration_mg"].iloc[0] == pytest.approx(
        days["average_acceleration_mg"].iloc[1], abs=0.2
    )


@pytest.mark.parametrize(
    ("start", "length_min", "waking"),
    [("2024-03-29T12:00", 1_380, "08:00"), ("2024-10-25T12:00", 1_500, "06:00")],
)
def test_a_change_of_the_clocks(days_g, start, length_min, waking):
    raw = raw_of(days_g, start, tz="Europe/Madrid")
    days = an.summarize(raw, protocol="ggir", by="day").pivot(index="day", columns="metric")[
        "value"
    ]
    assert days.iloc[2][["day_length_min", "wear_min", "mvpa_min"]].tolist() == [
        length_min,
        length_min,
        30,
    ]
    night = an.find_rest(raw, rest="hdcza").iloc[1]
    assert night["duration_min"] == pytest.approx(480, abs=1)
    assert f"{night['end'].round('5min'):%H:%M}" == waking


def test_gaps_and_clipping_are_missing_and_are_imputed(days_g):
    spoilt_g = days_g.copy()
    spoilt_g[27 * HOUR : 27 * HOUR + 6_000] = np.nan
    spoilt_g[50 * HOUR + 5] = 12
    with warns("ggir-gaps", missing_s=600) as notices:
        values = values_of(raw_of(spoilt_g))
    assert facts(notices, "ggir-clipped") == {"clipped_s": 900}
    assert values[["total_missing_min", "mvpa_min"]].tolist() == [25, 30]


def test_a_stuck_sensor_below_ggirs_limit_is_missing_too(days_g):
    table = pd.DataFrame(days_g[: 6 * HOUR].copy(), columns=["x", "y", "z"])
    table.loc[HOUR : HOUR + 2_999, "x"] = 4.0
    values = values_of(an.read(table, rate_hz=10, start=wrist.START))
    assert values["total_missing_min"] == 5


def test_a_failed_calibration_is_a_warning_with_its_reason(days_g):
    with warns("ggir-not-calibrated") as notices:
        values = values_of(raw_of(np.abs(days_g[10 * HOUR : 20 * HOUR])))
    assert facts(notices, "ggir-not-calibrated")["reason"].endswith("-x, -y, -z")
    assert values["calibration_error_mg"] == values["calibration_error_before_mg"]
    with warns("ggir-not-calibrated") as notices:
        values_of(raw_of(days_g[: 3 * HOUR]))
    assert "fewer than 10 times" in facts(notices, "ggir-not-calibrated")["reason"]


def test_a_sensor_that_no_fit_suits_is_warned_of(days_g):
    uneven = np.repeat(np.random.default_rng(0).normal(1, 0.03, 200), 3_000)[:, np.newaxis]
    with warns("ggir-calibration-poor"):
        values_of(raw_of(days_g[6 * HOUR :][:600_000] * uneven))


def test_what_is_doubtful_is_warned_of(days_g):
    afternoon, night = raw_of(days_g[: 6 * HOUR], site="hip"), days_g[10 * HOUR : 20 * HOUR]
    with warns("ggir-other-site", site="hip") as notices:
        assert an.find_rest(afternoon, rest="hdcza").empty
    assert "ggir-no-night" in codes(notices)
    with warns("ggir-zeros-imputed", zeros_s=18 * 3_600) as notices:
        values_of(afternoon, valid_day_min=300)
    assert "ggir-no-valid-night" in codes(notices)
    with warns("ggir-nights-not-valid", nights=1):
        nights = an.find_rest(raw_of(night, "2024-03-04T22:00"), rest="hdcza")
    assert nights[["valid", "invalid_percent"]].to_numpy().tolist() == [[0, 58.33]]


def test_short_recordings_and_slow_or_absent_samples_are_told(days_g):
    with warns("ggir-non-wear-kept", non_wear_s=3 * 3_600):
        values_of(raw_of(days_g[24 * HOUR : 48 * HOUR], "2024-03-05T00:00"))
    late_g = np.vstack([np.full((HOUR, 3), np.nan), days_g[: 3 * HOUR]])
    notes = an.label(raw_of(late_g), protocol="ggir").attrs["notes"]
    assert facts(notes, "ggir-ends-left-out") == {"unmeasured_s": 3_600}
    with warns("ggir-slow-samples-interpolated", rate_hz=12.5):
        values_of(an.Acceleration.from_array(days_g[: 3 * HOUR], rate_hz=12.5, start=wrist.START))
    with pytest.raises(an.MismatchError, match="every sample is missing"):
        values_of(raw_of(np.zeros((3 * HOUR, 3))))


def test_its_own_series_read_again_gives_the_same_measures(days_g):
    series = an.to_epochs(raw_of(days_g), protocol="ggir").to_frame()
    again, direct = values_of(an.read(series)), values_of(raw_of(days_g))
    measures = direct.index[~direct.index.str.startswith("calibration")]
    pd.testing.assert_series_equal(again[measures], direct[measures])
    # An hour without the angle is not an hour of stillness.
    series.loc[series["time"].dt.hour == 22, "angle_z_deg"] = np.nan
    assert values_of(an.read(series))["sleep_min"] == pytest.approx(480, abs=1)


def test_settings(days_g):
    values = values_of(raw_of(days_g), wear="none", cutpoints="mg:40,200,400", valid_days=2)
    assert values[["total_non_wear_min", "mvpa_min", "valid_recording"]].tolist() == [0, 0, 1]
    for keywords in ({"sleep": "sadeh"}, {"lfe": True}, {"cutpoints": "100,2020,5999"}):
        with pytest.raises(an.OptionError, match=next(iter(keywords))):
            values_of(raw_of(days_g), **keywords)
    with pytest.raises(an.OptionError, match="protocol"):
        an.summarize(raw_of(days_g), rest="hdcza")


def test_a_refusal_says_what_is_needed(days_g):
    for recording, need in (
        (an.Counts.from_array([1, 2], epoch_s=60), "raw samples"),
        (raw_of(days_g, has_gravity=False), "gravity"),
        (an.Acceleration.from_array(days_g, rate_hz=5), "10 Hz"),
        (raw_of(days_g, start=None), "the time of day"),
        (raw_of(days_g[: 2 * HOUR]), "more than 2 h"),
    ):
        with pytest.raises(an.MismatchError, match=f"GGIR's protocol needs {need}"):
            values_of(recording)
        with pytest.raises(an.MismatchError, match=f"hdcza method needs {need}"):
            an.find_rest(recording, rest="hdcza")


def test_a_cohort_has_ggirs_measures_and_still_its_percentiles(days_g, tmp_path, cli):
    pd.DataFrame(days_g.astype(np.float32), columns=list("xyz")).to_parquet(tmp_path / "a.parquet")
    (tmp_path / "counts.csv").write_text("axis1\n" + "5\n" * 9)
    (tmp_path / "people.csv").write_text("id,file,age,sex\nA,a.parquet,40,F\nB,counts.csv,50,M\n")
    reading = ["--rate", 10, "--start", wrist.START, "--site", "wrist"]
    options = ["--protocol", "ggir", "--valid-days", 2, *reading]
    cli("cohort", tmp_path / "people.csv", "-o", tmp_path / "out", "--jobs", 1, *options)
    cohort = an.Cohort(tmp_path / "out")
    alone = pd.read_csv(io.StringIO(cli("summarize", tmp_path / "a.parquet", *options).stdout))
    person = cohort.subjects.iloc[0]
    assert person[alone["metric"]].tolist() == pytest.approx(alone["value"].tolist(), nan_ok=True)
    assert (person["count_unit"], person["mvpa_min"]) == ("enmo-mg", 30)
    assert cohort.failures["id"].tolist() == ["B"]
    assert "nhanes-wrist" in set(cohort.scores["reference"])
    assert cohort.profiles.set_index("hour")["enmo_mg"].idxmax() == 15
    means = pd.read_csv(tmp_path / "out" / "group_means.csv").set_index("metric")
    assert means.loc["average_acceleration_mg", "mean"] == person["average_acceleration_mg"]
    assert "Average acceleration" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    with pytest.raises(an.InputError, match="1 usable people"):
        an.fit_reference(tmp_path / "out")
    assert "ggir-calibrated" in person["note_codes"]
