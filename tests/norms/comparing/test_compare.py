import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.records import Metadata
from tests.builders.notices import codes, facts, issued
from tests.builders.signals import movement

# 500 sedentary, 300 light and 20 moderate minutes: 385,000 counts in 820 minutes.
DAY = np.repeat([0.0, 50, 1000, 3000, 0], [420, 500, 300, 20, 200])
WEEK = np.tile(DAY, 7)
MAN = {"age": 35, "sex": "male", "site": "hip"}


def record(counts=WEEK, metadata=None, **options):
    """Counts that match nhanes-hip in every way, unless told otherwise."""
    options = {"epoch_s": 60, "start": "2024-01-01", "lfe": False} | options
    metadata = Metadata(**{"device": "ActiGraph AM-7164"} | (metadata or {}))
    return replace(an.Counts.from_array(counts, **options), metadata=metadata)


def quietly(recording, **person):
    with warnings.catch_warnings(action="ignore", category=an.ActinormWarning):
        return an.compare(recording, **person)


def warned(recording, **person):
    with issued() as notices:
        result = an.compare(recording, **(MAN | person))
    assert notices
    assert [one.to_dict() for one in result.warnings] == [one.to_dict() for one in notices]
    assert {one.source for one in notices} == {"array"}
    return result


def test_a_matching_week_gives_its_hand_worked_values():
    table = quietly(record(), **MAN).table
    assert " ".join(table) == (
        "reference metric value unit percentile z lower upper flag "
        "percentile_low percentile_high domain provisional"
    )
    expected = {
        "valid_days": 7,
        "wear_min": 820,
        "counts_per_day": 385_000,
        "counts_per_minute": 385_000 / 820,
        "sedentary_min": 500,
        "light_min": 300,
        "moderate_min": 20,
        "vigorous_min": 0,
        "mvpa_min": 20,
        "wake_60s_axis1_mean": 385_000 / 820 / 60,
    }
    assert table.set_index("metric")["value"][list(expected)].to_dict() == pytest.approx(expected)
    assert table.iloc[0, 4:12].isna().all()
    assert set(table["flag"][table["metric"].isin(list(expected)[1:])]) == {"normal"}


def test_shorter_epochs_give_the_same_table():
    short = record(np.repeat(WEEK / 2, 2), epoch_s=30)
    pd.testing.assert_frame_equal(quietly(short, **MAN).table, quietly(record(), **MAN).table)


def test_raw_data_give_the_table_of_their_counts():
    xyz_g = np.zeros((30 * 60 * 610, 3))
    xyz_g[:, 1] = 1 + 0.1 * np.sin(2 * np.pi * np.arange(len(xyz_g)) / 30)
    raw = an.Acceleration.from_array(xyz_g, rate_hz=30)
    result = warned(raw)
    pd.testing.assert_frame_equal(result.table, warned(an.to_counts(raw)).table)
    assert result.table["value"][1] == 610
    assert facts(result.warnings, "reference-axis-assumed") == {"axis": "y"}


def test_the_person_comes_from_the_recording_and_a_contradiction_is_warned_of():
    recording = record(metadata={"age_years": 35.0, "sex": "male", "site": "hip"})
    result = quietly(recording)
    pd.testing.assert_frame_equal(result.table, quietly(record(), **MAN).table)
    assert codes(result.notes).count("taken-from-recording") == 3
    same = quietly(recording, age=35.7, sex="M", site="waist")
    assert {"taken-from-recording", "recording-overruled"}.isdisjoint(codes(same.notices))
    result = warned(recording, age=40, sex="female")
    assert [(one.code, one.facts) for one in result.warnings[:2]] == [
        ("recording-overruled", {"fact": "age", "stored": 35, "given": 40}),
        ("recording-overruled", {"fact": "sex", "stored": "male", "given": "female"}),
    ]


@pytest.mark.parametrize(
    ("recording", "code", "expected"),
    [
        (record(lfe=True), "reference-filter-differs", {"recording_had": "with"}),
        (record(lfe=None), "reference-filter-unknown", {"references": ["nhanes-hip"]}),
        (record(start=None), "reference-needs-clock", {}),
        (
            record(WEEK[: 3 * 1440]),
            "reference-few-days",
            {"valid_days": 3, "needed_days": 4},
        ),
        (
            record(metadata={"device": "ActiGraph GT9X"}),
            "reference-device-differs",
            {"device": "ActiGraph GT9X", "reference_devices": ["ActiGraph AM-7164"]},
        ),
        (record(metadata={"device": "ActiGraph"}), "reference-device-unknown", {}),
        (record(metadata={"device": None}), "reference-device-unknown", {"device": None}),
        (
            record(np.r_[25_000, WEEK[1:]]),
            "reference-spurious-minutes",
            {"minutes": 1, "counts_per_minute": 20_000},
        ),
        (
            record(WEEK[:-180]),
            "days-partly-unrecorded",
            {"unrecorded_s": 3 * 3_600, "days": 1, "valid_days": 7},
        ),
        (record(np.maximum(WEEK, 5)), "reference-worn-awake-only", {"worn_h": 24}),
    ],
)
def test_lesser_mismatches_are_warned_of(recording, code, expected):
    assert expected.items() <= facts(warned(recording).warnings, code).items()
    assert code not in codes(quietly(record(), **MAN).warnings)


def test_an_extreme_value_is_flagged_and_its_percentile_is_a_bound():
    result = warned(record(np.where(WEEK == 1000, 7000, WEEK)))
    table = result.table.set_index("metric")
    assert table.loc["vigorous_min", ["percentile", "z", "flag"]].tolist() == [99, 2.326, "high"]
    assert table.loc["light_min", ["percentile", "flag"]].tolist() == [1, "low"]
    bounds = [one.facts for one in result.warnings if one.code == "percentile-is-bound"]
    assert ("vigorous_min", "above", 99) in [
        (one["metric"], one["side"], one["percentile"]) for one in bounds
    ]


@pytest.mark.parametrize("age", [6, 85.9])
def test_the_ends_of_the_age_range_are_accepted(age):
    assert quietly(record(), **MAN | {"age": age}).table["percentile"].count() > 300


@pytest.mark.parametrize(
    ("recording", "person", "kind", "words"),
    [
        (record(), {"site": "ankle"}, an.MismatchError, "are for the hip or the wrist"),
        (record(), {"site": "wrist"}, an.MismatchError, r"no .*\bvm\b"),
        (record(), {"central_percent": 100}, an.OptionError, "from 50 to 99"),
        ([record()] * 3, {"age": [30, 40]}, an.OptionError, "2 values are given for 3"),
        (record(), {"site": "wrist", "reference": "nhanes-hip"}, an.MismatchError, "wrist"),
        (record(), {"age": 5.9}, an.MismatchError, "6 to 85"),
        (record(), {"age": 86}, an.MismatchError, "6 to 85"),
        (record(), {"age": np.nan}, an.OptionError, "not an age"),
        (record(), {"age": -1}, an.OptionError, "not an age"),
        (record(), {"age": "old"}, an.OptionError, "is text"),
        (record(), {"age": None}, an.InputError, "add `age="),
        (record(), {"sex": None}, an.InputError, "add `sex="),
        (record(), {"site": None}, an.InputError, "add `site="),
        (record(), {"sex": 1}, an.OptionError, "female, male"),
        (record(), {"reference": "nhanes"}, an.InputError, "name mmash-wrist, nhanes-hip"),
        (record(units="actiwatch"), {}, an.MismatchError, "actiwatch"),
        (replace(record(), channels={"vm": WEEK.copy()}), {}, an.MismatchError, "no .*axis1"),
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


def test_a_narrower_interval_flags_by_its_own_limits():
    usual, narrow = (quietly(record(), **MAN, central_percent=share).details for share in (95, 50))
    np.testing.assert_array_equal(usual["percentile"], narrow["percentile"])
    rows = narrow[narrow["flag"].notna()]
    expected = np.select(
        [rows["value"] < rows["lower"], rows["value"] > rows["upper"]], ["low", "high"], "normal"
    )
    assert rows["flag"].tolist() == expected.tolist()
    wide = usual.set_index("metric").loc["counts_per_day"]
    assert wide["lower_from"] < wide["lower"] < wide["lower_to"] < narrow["lower"][2]


def test_several_people_get_one_table_with_ids():
    both = quietly([record(), record()], age=[35, 70], sex="male", site="hip").table
    assert both["id"].unique().tolist() == ["array (1)", "array (2)"]
    older = both[both["id"] == "array (2)"].drop(columns="id").reset_index(drop=True)
    pd.testing.assert_frame_equal(older, quietly(record(), **MAN | {"age": 70}).table)


def wrist_days():
    """Four days of seconds from midnight, resting from 23:00 to 07:00 with a turn now and then."""
    random = np.random.default_rng(0)
    seconds = random.gamma(0.5, 70, (4, 86_400, 3)).round()
    night = np.r_[0 : 7 * 3_600, 23 * 3_600 : 86_400]
    seconds[:, night] *= (night % 1_500 < 8)[:, np.newaxis]
    return an.Counts.from_array(seconds.reshape(-1, 3), epoch_s=1, start="2024-01-01", site="wrist")


def test_the_wrist_gets_every_reference_that_suits():
    days = wrist_days()
    result = quietly(days, age=30, sex="female")
    table = result.table.set_index(["reference", "metric"])
    assert result.table["reference"].unique().tolist() == [
        "nhanes-wrist",
        "nhanes-intensity-wrist",
        "mmash-wrist",
        "valladolid-wrist",
    ]
    minutes = days.to_frame()[["axis1", "axis2", "axis3"]].to_numpy().reshape(-1, 60, 3).sum(axis=1)
    daily = table.loc["nhanes-wrist", "vm_counts_per_day"]["value"]
    assert daily == pytest.approx(np.linalg.norm(minutes, axis=1).sum() / 4)
    # Published for this row: a mean of 25.8332 and an SD of 25.4284.
    distance = table.loc["valladolid-wrist", "wake_1s_axis1_mean"]
    assert distance["z"] == pytest.approx((distance["value"] - 25.8332) / 25.4284, abs=1e-3)
    assert table.loc["valladolid-wrist"][["percentile", "lower", "flag"]].isna().all(axis=None)
    cautions = [one.facts for one in result.warnings if one.code == "reference-caution"]
    [of_mmash] = [one["caution"] for one in cautions if one["reference"] == "mmash-wrist"]
    assert "provisional" in of_mmash
    assert "ODbL" in of_mmash
    assert facts(result.warnings, "reference-lacks-sex") == {
        "reference": "mmash-wrist",
        "sex": "female",
    }


def test_a_reference_that_does_not_cover_the_age_is_passed_over_unless_named():
    result = quietly(wrist_days(), age=75, sex="male")
    assert set(result.table["reference"]) == {
        *("nhanes-wrist", "nhanes-intensity-wrist", "nhanes-stability-wrist")
    }
    assert [
        tuple(one.facts.values()) for one in result.notes if one.code == "reference-not-used-age"
    ] == [
        ("mmash-wrist", 75, 20, 40),
        ("valladolid-wrist", 75, 16, 66),
    ]
    assert not any(code.startswith("reference-not-used") for code in codes(result.warnings))
    with pytest.raises(an.MismatchError, match="20 to 40"):
        an.compare(wrist_days(), age=75, sex="male", reference="mmash-wrist")


def test_a_reference_that_needs_the_vertical_axis_is_passed_over_with_a_note():
    only_vm = replace(record(), channels={"vm": np.maximum(WEEK, 5)})
    result = quietly(only_vm, age=30, sex="male", site="wrist")
    assert set(result.table["reference"]) == {"nhanes-wrist", "nhanes-intensity-wrist"}
    not_used = [one.facts for one in result.notes if one.code == "reference-not-used-axis"]
    assert [(one["reference"], one["channel"]) for one in not_used] == [
        ("mmash-wrist", "axis1"),
        ("valladolid-wrist", "axis1"),
    ]


def test_twenty_minutes_on_a_band_get_the_waking_descriptors_they_support():
    reads = []
    raw = an.Acceleration.from_array(
        movement(np.arange(37_500) / 31.25), rate_hz=31.25, site="wrist"
    )
    counted = replace(raw, stream=lambda: reads.append(1) or raw.stream())
    result = quietly(counted, age=30, sex="male")
    cells = {tuple(metric.split("_")[:2]) for metric in result.table["metric"]}
    assert cells == {("wake", f"{epoch_s}s") for epoch_s in (1, 5, 15, 30, 60)}
    assert facts(result.warnings, "reference-needs-whole-days") == {"worn_s": 1_200}
    not_used = next(one.facts for one in result.notes if one.code == "reference-not-used")
    assert not_used["reference"] == "nhanes-wrist"
    assert "no valid day" in not_used["cause"]
    assert "reference-measures-absent" in codes(result.notes)
    assert reads == [1]
