import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.recording import Metadata

# 500 sedentary, 300 light and 20 moderate minutes: 385,000 counts in 820 minutes.
DAY = np.repeat([0.0, 50, 1000, 3000, 0], [420, 500, 300, 20, 200])
WEEK = np.tile(DAY, 7)
MAN = {"age": 35, "sex": "male", "site": "hip"}


def record(counts=WEEK, metadata=None, **options):
    """Counts that match nhanes-hip in every way, unless told otherwise."""
    options = {"epoch_s": 60, "start": "2024-01-01", "lfe": False} | options
    metadata = Metadata(**{"device": "ActiGraph AM-7164"} | (metadata or {}))
    return replace(an.Counts.from_array(counts, **options), metadata=metadata)


def warned(recording, **person):
    with pytest.warns(an.ActinormWarning) as caught:
        result = an.compare(recording, **(MAN | person))
    assert [f"array: {text}" for text in result.warnings] == [str(w.message) for w in caught]
    return result


def test_a_matching_week_gives_its_hand_worked_values_without_a_warning():
    table = an.compare(record(), **MAN).table
    assert " ".join(table) == "reference metric value unit percentile z lower upper flag"
    assert dict(zip(table["metric"], table["value"], strict=True)) == {
        "valid_days": 7,
        "wear_min": 820,
        "counts_per_day": 385_000,
        "counts_per_minute": 385_000 / 820,
        "sedentary_min": 500,
        "light_min": 300,
        "moderate_min": 20,
        "vigorous_min": 0,
        "mvpa_min": 20,
    }
    assert table.iloc[0, 4:].isna().all()
    assert set(table["flag"][1:]) == {"normal"}


def test_shorter_epochs_give_the_same_table():
    short = record(np.repeat(WEEK / 2, 2), epoch_s=30)
    pd.testing.assert_frame_equal(an.compare(short, **MAN).table, an.compare(record(), **MAN).table)


def test_raw_data_give_the_table_of_their_counts():
    xyz_g = np.zeros((30 * 60 * 610, 3))
    xyz_g[:, 1] = 1 + 0.1 * np.sin(2 * np.pi * np.arange(len(xyz_g)) / 30)
    raw = an.Acceleration.from_array(xyz_g, rate_hz=30)
    result = warned(raw)
    pd.testing.assert_frame_equal(result.table, warned(an.to_counts(raw)).table)
    assert result.table["value"][1] == 610
    assert any("y axis is taken to be vertical" in text for text in result.warnings)


def test_the_person_comes_from_the_recording_and_a_contradiction_is_warned_of():
    recording = record(metadata={"age_years": 35.0, "sex": "male", "site": "hip"})
    result = an.compare(recording)
    assert (result.age_years, result.sex, result.site, len(result.notes)) == (35, "male", "hip", 3)
    assert an.compare(recording, age=35.7, sex="M", site="waist").notes == ()
    result = warned(recording, age=40, sex="female")
    assert (result.age_years, result.sex) == (40, "female")
    assert "age as 35" in result.warnings[0]
    assert "sex as male" in result.warnings[1]


@pytest.mark.parametrize(
    ("recording", "words"),
    [
        (record(lfe=True), "with the low-frequency extension"),
        (record(lfe=None), "does not say whether"),
        (record(start=None), "24 h blocks"),
        (record(WEEK[: 3 * 1440]), "only 3 of the 4 valid days"),
        (record(metadata={"device": "ActiGraph GT9X"}), "generations differ"),
        (record(np.r_[25_000, WEEK[1:]]), "1 min with 20,000 counts"),
        (record(WEEK[:-180]), "3 h went unrecorded on 1 of its 7"),
        (record(np.maximum(WEEK, 5)), "worn 24 h a day"),
    ],
)
def test_lesser_mismatches_are_warned_of(recording, words):
    assert words in warned(recording).warnings[0]


def test_an_extreme_value_is_flagged_and_its_percentile_is_a_bound():
    result = warned(record(np.where(WEEK == 1000, 7000, WEEK)))
    table = result.table.set_index("metric")
    assert table.loc["vigorous_min", ["percentile", "z", "flag"]].tolist() == [99, 2.326, "high"]
    assert table.loc["light_min", ["percentile", "flag"]].tolist() == [1, "low"]
    assert any(text.startswith("vigorous_min is above P99") for text in result.warnings)


@pytest.mark.parametrize("age", [6, 85.9])
def test_the_ends_of_the_age_range_are_accepted(age):
    with warnings.catch_warnings(action="ignore", category=an.ActinormWarning):
        assert an.compare(record(), **MAN | {"age": age}).age_years == int(age)


@pytest.mark.parametrize(
    ("recording", "person", "kind", "words"),
    [
        (record(), {"site": "wrist"}, an.MismatchError, "wrist"),
        (record(), {"site": "wrist", "reference": "nhanes-hip"}, an.MismatchError, "wrist"),
        (record(), {"age": 5.9}, an.MismatchError, "6 to 85"),
        (record(), {"age": 86}, an.MismatchError, "6 to 85"),
        (record(), {"age": np.nan}, an.OptionError, "not an age"),
        (record(), {"age": -1}, an.OptionError, "not an age"),
        (record(), {"age": "old"}, an.OptionError, "not an age"),
        (record(), {"age": None}, an.InputError, "add --age"),
        (record(), {"sex": None}, an.InputError, "add --sex"),
        (record(), {"site": None}, an.InputError, "add --site"),
        (record(), {"sex": 1}, an.OptionError, "female, male"),
        (record(), {"reference": "nhanes"}, an.InputError, "name nhanes-hip"),
        (record(unit="actiwatch"), {}, an.MismatchError, "actiwatch"),
        (replace(record(), channels={"vm": WEEK.copy()}), {}, an.MismatchError, "no axis1"),
        (record(epoch_s=45), {}, an.MismatchError, "add up to a minute"),
        (record(epoch_s=120), {}, an.MismatchError, "add up to a minute"),
        (record(np.ones(5), epoch_s=10), {}, an.MismatchError, "less than a minute"),
        (record(np.full(599, 500)), {}, an.MismatchError, "599 min"),
        (record(np.full(2000, np.nan)), {}, an.MismatchError, "no valid day"),
        (record(np.full(2000, 32_767)), {}, an.MismatchError, "20,000 counts or more"),
    ],
)
def test_what_cannot_be_matched_is_refused(recording, person, kind, words):
    with pytest.raises(kind, match=words):
        an.compare(recording, **(MAN | person))
