"""`label`, `find_rest` and `summarize` on simulated days."""

import io
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actinorm as an
from actinorm.measures.day_parts import DayParts, part_metrics
from actinorm.measures.metrics import METRICS, STEPS
from tests.builders.notices import facts

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


def days(count=3, nights="still", **options):
    """From noon, with nights from 23:00 to 07:00: on a still wrist, or with the device off."""
    random = np.random.default_rng(0)
    counts = random.gamma(2, 900, (count, 1_440)).round()
    counts[:, 660:1_140] = 0
    if nights == "still":  # turning over, but not once from 01:00 to 02:40
        counts[
            :,
            [
                680,
                700,
                715,
                740,
                760,
                779,
                880,
                900,
                925,
                950,
                985,
                1_010,
                1_040,
                1_065,
                1_090,
                1_120,
            ],
        ] = 150
    values = np.repeat(counts.reshape(-1, 1), 3, axis=1)
    return an.Counts.from_array(
        values, epoch_s=60, **{"start": "2024-03-04T12:00", "site": "wrist"} | options
    )


def summary(counts, **settings):
    return an.summarize(counts, age=40, **settings).set_index("metric")["value"]


def test_a_still_night_on_the_wrist_is_worn_and_is_not_sedentary_time():
    table = an.label(days(), age=40)
    assert list(table)[5:] == ["wear", "asleep", "rest", "intensity"]
    assert table["wear"].all()
    assert table["rest"][670:1_130].all()
    assert table["intensity"].isna().equals(table["rest"] == 1)


def test_a_rule_asked_for_by_name_is_actilifes_and_is_warned_of():
    table = an.label(days(), age=40, wear="choi")
    assert not table["wear"][780:880].any()
    assert (table["rest"] <= table["wear"]).all()
    assert facts(table.attrs["warnings"], "rest-taken-for-non-wear")["rule"] == "choi"


def test_the_usual_night():
    values = summary(days())
    assert values["nights"] == 3
    assert values[["rest_onset_h", "rest_offset_h"]].tolist() == pytest.approx([23, 7], abs=0.2)
    assert values["main_rest_min"] == pytest.approx(480, abs=10)
    assert 0 < values["relative_amplitude"] <= 1


def test_a_belt_that_is_off_at_night_has_no_rest_and_no_rhythm():
    belt = days(nights="off", site="hip")
    assert an.find_rest(belt).empty
    table = an.summarize(belt, age=40)
    values = table.set_index("metric")["value"]
    assert values[["sleep_min", "interdaily_stability", "l5_counts", "cosinor_mesor"]].isna().all()
    assert facts(table.attrs["warnings"], "rhythm-device-usually-off")["unseen_min"] == 480


def test_a_diary_replaces_detection_in_local_time():
    diary = pd.DataFrame(
        {
            "start": ["2024-03-30 23:30", "2024-05-01 23:00"],
            "end": ["2024-03-31 07:30", "2024-05-02 07:00"],
        }
    )
    counts = days(start="2024-03-30T12:00", tz="Europe/Madrid")
    table = an.find_rest(counts, diary=diary)
    # The clocks went forward that night.
    assert table[["duration_min", "main"]].to_numpy().tolist() == [[420, 1]]
    assert table["end"][0].isoformat() == "2024-03-31T07:30:00+02:00"
    assert facts(table.attrs["warnings"], "diary-entries-outside") == {"entries": 1}
    with pytest.raises(an.MismatchError, match=r"read\(start="):
        an.find_rest(days(start=None), diary=diary)


def test_sleep_measures_of_an_interval_that_begins_awake():
    # Cole-Kripke wakes for 500 counts only in that very minute (weight 230), and for none beside.
    counts = np.zeros(200)
    counts[[10, 60, 62]] = 500
    diary = pd.DataFrame({"start": ["2024-01-01 00:10"], "end": ["2024-01-01 01:50"]})
    recording = an.Counts.from_array(counts, epoch_s=60, start="2024-01-01", site="wrist")
    row = an.find_rest(recording, diary=diary, sleep="cole-kripke").iloc[0]
    expected = {"latency_min": 1, "sleep_min": 97, "wake_after_onset_min": 2, "awakenings": 2}
    expected |= {"efficiency_percent": 97, "movement_index": 3, "fragmentation_index": 33.333}
    assert row[list(expected)].to_dict() == expected


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 9, 900, np.nan]), st.integers(6, 3_000)),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from([None, "choi", "troiano", "zero-run", "none"]),
    st.sampled_from(["hip", "wrist"]),
)
def test_wear_non_wear_and_missing_make_up_the_elapsed_time(stretches, wear, site):
    counts = np.repeat(*zip(*stretches, strict=True))
    recording = an.Counts.from_array(
        counts, epoch_s=10, start="2024-10-26T21:17:40", tz="Europe/Madrid", site=site
    )
    values = summary(recording, wear=wear)
    parts = values[["total_wear_min", "total_non_wear_min", "total_missing_min"]]
    assert parts.sum() == values["total_elapsed_min"] == -(-len(counts) // 6)
    assert an.label(recording, wear=wear)["wear"].sum() == values["total_wear_min"]


def test_a_partly_recorded_minute_is_scaled_only_above_the_coverage():
    seconds = np.full(180, 2.0)
    seconds[60:75], seconds[120:151] = np.nan, np.nan
    counts = an.Counts.from_array(seconds, epoch_s=1)
    np.testing.assert_array_equal(an.label(counts)["axis1"], [120, 120, np.nan])
    np.testing.assert_array_equal(an.label(counts, coverage=1)["wear"], [1, np.nan, np.nan])


@pytest.mark.parametrize(
    ("rule", "lengths"), [("calendar", [720, 1_380, 780]), ("blocks", [1_440, 1_440])]
)
def test_days(rule, lengths):
    table = an.summarize(days(2, start="2024-03-30T12:00", tz="Europe/Madrid"), by="day", days=rule)
    elapsed = table[table["metric"] == "elapsed_min"]
    assert elapsed["value"].tolist() == lengths
    assert elapsed["day"].tolist()[:2] == ["2024-03-30", "2024-03-31"]


def test_empty_days_between_spells_of_wear_are_left_out_of_the_means():
    counts = np.r_[np.full(1_440, 200.0), np.zeros(100 * 1_440), np.full(1_440, 400.0)]
    values = summary(an.Counts.from_array(counts, epoch_s=60, site="hip"), valid_days=2)
    assert values[["valid_days", "valid_recording", "counts_per_minute"]].tolist() == [2, 1, 300]


def test_another_makers_counts_are_named_in_the_unit():
    table = an.summarize(days(units="actiwatch")).set_index("metric")
    assert table.loc["counts_per_day", "unit"] == "actiwatch counts/day"
    assert np.isnan(table.loc["mvpa_min", "value"])
    assert table.loc["nights", "value"] == 3


def test_every_metric_is_in_the_dictionary_and_the_manual_is_current():
    given = {*an.summarize(days())["metric"], *an.summarize(days(), by="day")["metric"]}
    of_week = part_metrics(DayParts(), "recording", METRICS, steps=False, fill=False)
    assert given == (METRICS.keys() - STEPS.keys()) | of_week.keys()
    script = runpy.run_path(Path(__file__).parents[2] / "docs/write_tables.py")
    for path, page in script["pages"]().items():
        assert path.read_text(encoding="utf-8") == page, "run python docs/write_tables.py"


def test_a_misplaced_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="'tz'"):
        an.label(days(), tz="Europe/Madrid")


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        (
            ["label", "--wear", "none", "--sleep", "cole-kripke"],
            "time axis1 axis2 axis3 vm wear asleep rest intensity",
        ),
        (["rest", "--method", "tudor-locke:shortest_min=60"], "start end main"),
        (["describe", "--radii", "0,2.5"], "segment epoch_s channel feature value"),
        (["summarize", "--cutpoints", "montoye", "--valid-days", 2], "metric value unit"),
        (["summarize", "--by", "day"], "day metric value unit"),
    ],
)
def test_commands(cli, write, command, columns):
    result = cli(*command, write(days().to_frame().to_csv(index=False)), "--site", "wrist")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert (result.exit_code, len(table) > 0) == (0, True)
    assert list(table)[: len(columns.split())] == columns.split()
