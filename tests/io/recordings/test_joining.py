"""Several files as one recording, the days of the study, and a wear log."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from tests.builders.notices import codes, facts

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
NOON = datetime(2024, 5, 6, 12)
NAN = np.nan
SAMPLES_G = np.random.default_rng(0).normal([0, 0, 1], 0.3, (30 * 600, 3))


def minutes(values, after_min=0.0, **keywords):
    start = NOON + timedelta(minutes=after_min)
    return an.Counts.from_array(values, **{"epoch_s": 60, "start": start} | keywords)


def raw(from_s=0, to_s=600, samples_g=SAMPLES_G):
    part = samples_g[round(30 * from_s) : round(30 * to_s)]
    return an.Acceleration.from_array(part, rate_hz=30, start=NOON + timedelta(seconds=from_s))


def axis1(recording):
    return an.to_counts(recording).channel("axis1").tolist()


def test_the_clocks_give_the_order_and_the_time_between_is_missing():
    whole = an.read([minutes([4, 5], 4), minutes([1, 2])])
    assert (whole.start, axis1(whole)) == (NOON, pytest.approx([1, 2, NAN, NAN, 4, 5], nan_ok=True))
    assert facts(whole.metadata.warnings, "files-leave-gaps") == {"missing_s": 120}


def test_an_overlap_is_kept_once_unless_it_differs():
    assert axis1(an.read([minutes([1, 2, 3]), minutes([2, 3, 4], 1)])) == [1, 2, 3, 4]
    with pytest.raises(an.MismatchError, match="differ at 2024-05-06 12:02:00"):
        an.read([minutes([1, 2, 3]), minutes([2, 9, 4], 1)])


def test_epochs_off_the_grid_are_moved_with_a_note():
    whole = an.read([minutes([1]), minutes([2], 1.25)])
    assert (axis1(whole), facts(whole.metadata.notes, "files-epochs-moved")["moved_s"]) == (
        [1, 2],
        15,
    )


@pytest.mark.parametrize(
    ("other", "named"),
    [
        ({"site": "wrist"}, "wear site is wrist here, and hip"),
        ({"units": "actiwatch"}, "unit is actiwatch here"),
        ({"lfe": True}, "low-frequency extension is on here"),
        ({"epoch_s": 30}, "epoch in seconds is 30 here"),
        ({"start": None}, "no clock"),
        ({"tz": "Europe/Madrid"}, "no time zone"),
    ],
)
def test_a_mixture_is_refused_by_name(other, named):
    with pytest.raises(an.MismatchError, match=named):
        an.read([minutes([1], site="hip"), minutes([2], 5, **other)])


def test_files_a_month_apart_are_doubted():
    assert "files-far-apart" in codes(
        an.read([minutes([1]), minutes([2], 43_200)]).metadata.warnings
    )


@pytest.mark.parametrize("second_from_s", [250.5, 200, 0])
def test_raw_files_that_abut_or_repeat_give_the_counts_of_the_unbroken_signal(second_from_s):
    assert axis1(an.read([raw(second_from_s), raw(0, 250.5)])) == axis1(raw())


def test_raw_tables_with_stamps_give_the_counts_of_the_unbroken_table():
    jitter_s = np.random.default_rng(1).uniform(0, 0.01, len(SAMPLES_G))
    elapsed = pd.to_timedelta((np.arange(len(SAMPLES_G)) / 30 + jitter_s).round(3), "s")
    table = pd.DataFrame(SAMPLES_G, columns=list("xyz")).assign(time=NOON + elapsed)
    assert axis1(an.read([table[:9_000], table[7_000:]])) == axis1(an.read(table))


def test_raw_files_that_conflict_are_refused_and_a_gap_is_missing():
    with pytest.raises(an.MismatchError, match="differ at 2024-05-06 12:03:21"):
        axis1(an.read([raw(0, 250), raw(200, 600, SAMPLES_G[::-1])]))
    counts = an.to_counts(an.read([raw(0, 120), raw(240)]))
    assert np.flatnonzero(counts.missing()).tolist() == [2, 3]
    assert facts(counts.metadata.warnings, "files-leave-gaps") == {"missing_s": 120}


def test_a_folder_is_one_recording_and_its_other_files_are_named(tmp_path, cli):
    (folder := tmp_path / "p01").mkdir()
    for name, part in {"b": minutes([1, 2, 3]), "a": minutes([4, 5, 6], 3)}.items():
        part.to_frame()[["time", "axis1"]].to_csv(folder / f"{name}.csv", index=False)
    (folder / "notes.txt").write_text("The battery died.\n")
    whole = an.read(folder)
    assert axis1(whole) == [1, 2, 3, 4, 5, 6]
    assert facts(whole.metadata.warnings, "folder-file-skipped")["file"].endswith("notes.txt")
    listed = cli("counts", folder / "a.csv", folder / "b.csv", "--from", "2024-05-06T12:02")
    assert [line.split(",")[1] for line in listed.stdout.splitlines()[1:]] == list("3456")
    assert "recording's folder" in cli("counts", folder, "-o", folder / "c.csv").stderr


@pytest.mark.parametrize(
    ("period", "first", "length"),
    [
        ({"begin": "2024-05-07", "end": "2024-05-07"}, 720, 1_440),
        ({"end": date(2024, 5, 6)}, 0, 720),
        ({"begin": "2024-05-01", "end": "2024-05-06T12:10:30"}, 0, 10),
        ({"begin": "2024-05-08T11:50:30", "end": "2024-06-01"}, 2_871, 9),
    ],
)
def test_the_study_period(period, first, length):
    part = an.read([minutes(np.arange(2_880))], **period)
    assert axis1(part) == list(range(first, first + length))
    assert part.start == NOON + timedelta(minutes=first)


def test_the_day_when_the_clocks_go_back_has_25_hours():
    week = an.Counts.from_array(np.ones(5_000), epoch_s=60, start="2024-10-26", tz="Europe/Madrid")
    assert len(an.read([week], begin="2024-10-27", end="2024-10-27")) == 25 * 60


def test_a_period_of_raw_samples_is_those_samples():
    part = an.read([raw()], begin="2024-05-06T12:02", end="2024-05-06T12:07")
    assert (part.start, axis1(part)) == (raw(120).start, axis1(raw(120, 420)))


@pytest.mark.parametrize("recording", [minutes([1, 2]), raw()])
@pytest.mark.parametrize("period", [{"begin": "2024-05-07"}, {"end": "2024-05-05"}])
def test_a_period_without_any_of_the_recording_is_refused(recording, period):
    with pytest.raises(an.InputError, match="nothing in the study's period"):
        axis1(an.read([recording], **period))


@pytest.mark.parametrize("recording", [minutes(np.ones(10)), raw()])
def test_logged_removals_are_missing(recording):
    log = pd.DataFrame(
        {
            "Date": ["2024-05-06", "2024-05-06", "2024-05-06", "2024-06-05"],
            "Start": ["12:02", "12:05", "12:09", "9am"],
            "End": ["12:04", "12:06", "12:30", "10am"],
            "type": ["shower", "Sleeping", "", "non-wear"],
        }
    )
    counts = an.to_counts(an.read([recording], wear_log=log))
    assert (len(counts), np.flatnonzero(counts.missing()).tolist()) == (10, [2, 3, 9])
    assert facts(counts.metadata.notes, "wear-log-applied") == {"removals": 2, "off_s": 180}
    assert facts(counts.metadata.warnings, "wear-log-outside") == {"removals": 1}


def test_under_off_and_on_a_type_is_the_reason_and_a_log_may_be_empty(tmp_path):
    (log := tmp_path / "log.csv").write_text("date,off,on,type\n")
    assert axis1(an.read([minutes([1, 2])], wear_log=log)) == [1, 2]
    log.write_text("date,off,on,type\n2024-05-06,12:01,12:02,sleep\n")
    assert an.read([minutes([1, 2])], wear_log=log).missing().tolist() == [False, True]


def test_an_output_never_replaces_the_wear_log(tmp_path, cli):
    (log := tmp_path / "log.csv").write_text("date,off,on\n")
    assert "replace an input" in cli("change", "a", "b", "--wear-log", log, "-o", log).stderr


def test_a_log_of_wear_is_not_taken_for_one_of_removals():
    log = pd.DataFrame({"date": ["2024-05-06"], "on": ["07:00"], "off": ["22:00"]})
    with pytest.raises(an.InputError, match="seem to be times of wear"):
        an.read([minutes([1])], wear_log=log)


def test_the_field_case_of_a_swapped_device(data):
    whole = an.read(data / "field_cases/two_files", site="hip")
    assert (whole.start, len(whole), whole.missing().sum()) == (datetime(2024, 5, 6), 5_760, 120)
    assert np.nansum(whole.channel("axis1")) == 1_148_722
