"""A simulated raw wrist with known nights and walks, against every reference at once."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from tests.builders import wrist
from tests.builders.notices import codes, facts

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


@pytest.fixture(scope="module")
def values(raw_wrist_comparison):
    return raw_wrist_comparison.table.set_index("metric")["value"]


def test_over_twenty_measures_have_limits_and_no_name_is_repeated(raw_wrist_comparison):
    table = raw_wrist_comparison.table
    assert table["metric"].is_unique
    assert table["lower"].count() == 28
    assert set(table["domain"].dropna()) == {"activity", "sleep", "rhythm"}
    assert set(table.loc[table["provisional"], "domain"].dropna()) == {"sleep", "rhythm"}
    assert table.set_index("metric").loc["activity_index", "reference"] == "nhanes-raw-wrist"
    assert raw_wrist_comparison.domains["decides"].tolist() == [True, False, False]


def test_the_nights_are_those_that_were_simulated(values):
    onsets_h, ends_h = np.array(wrist.NIGHTS_H).T + 12
    assert values["hdcza_nights"] == 5
    assert values["hdcza_sleep_period_min"] == pytest.approx(480, abs=1)
    assert values["hdcza_sleep_sd_min"] == pytest.approx(
        60 * np.std(ends_h - onsets_h, ddof=1), abs=1
    )
    # The onsets lie on both sides of midnight, and average to 23:00.
    assert values["hdcza_sleep_onset_h"] == pytest.approx(23, abs=0.02)
    assert values["hdcza_sleep_end_h"] == pytest.approx(7, abs=0.02)
    midpoints_h = (onsets_h + ends_h) / 2
    assert values["hdcza_sleep_midpoint_h"] == pytest.approx(3, abs=0.02)
    assert values["hdcza_sleep_midpoint_sd_h"] == pytest.approx(midpoints_h.std(ddof=1), abs=0.02)


def test_the_rhythm_runs_from_one_waking_to_the_next(values):
    assert values["enmo_windows"] == 4
    # A sine of amplitude A has an ENMO of A / pi: 9.5 h at 0.06 g, and half an hour at WALK_G.
    m10_mg = 1_000 * (9.5 * 0.06 + 0.5 * wrist.WALK_G) / 10 / np.pi
    assert values["enmo_m10_mg"] == pytest.approx(m10_mg, rel=0.03)
    assert values["enmo_l5_mg"] < 1.5
    low = values["enmo_l5_mg"]
    assert values["enmo_relative_amplitude"] == pytest.approx(
        (m10_mg - low) / (m10_mg + low), abs=0.01
    )


def test_the_walk_is_half_an_hour_of_two_steps_a_second(values):
    assert values["mims_valid_days"] == 4
    assert values["verisense_steps_per_day"] == pytest.approx(3_600, rel=0.02)
    assert values["verisense_steps_peak_30_min"] == pytest.approx(120, rel=0.02)


def test_a_night_with_the_device_off_is_left_out():
    days = [wrist.wrist_day(10, seed) for seed in range(3)]
    hours = slice(14 * 36_000, 16 * 36_000)
    days[1][hours] = days[1][hours.start]
    raw = an.Acceleration.from_array(np.vstack(days), rate_hz=10, start=wrist.START, site="wrist")
    result = an.compare(raw, age=45, sex="male")
    values = result.table.set_index("metric")["value"]
    assert (values["hdcza_nights"], values["enmo_windows"]) == (2, 1)
    assert "hdcza_sleep_sd_min" not in values
    # At 10 Hz there are no steps, so the index is that of counts.
    assert facts(result.notes, "reference-steps-too-slow") == {"rate_hz": 10, "least_hz": 25}
    assert not values.index.str.contains("steps").any()
    assert result.domains.set_index("domain").loc["activity", "reference"] == "nhanes-wrist"


def test_counts_get_what_counts_can_give_and_one_note(raw_wrist, values):
    result = an.compare(an.to_counts(raw_wrist, epoch_s=60), age=67, sex="female")
    table = result.table.set_index("metric")
    assert table.loc["vm_counts_per_day", "value"] == values["vm_counts_per_day"]
    assert {"mims_high_by_counts_min", "mims_interdaily_stability_by_counts"} < set(table.index)
    assert not table.index.str.contains("sleep|steps|enmo|mims_per_day").any()
    assert facts(result.notes, "reference-not-used-raw")["measures"] == [
        *("MIMS", "steps", "sleep", "the 24-hour rhythm")
    ]
    assert "reference-measures-absent" not in codes(result.notes)
    with pytest.raises(an.MismatchError, match="use the raw recording"):
        an.compare(an.to_counts(raw_wrist), age=67, sex="f", reference="nhanes-sleep-wrist")


@pytest.mark.parametrize("protocol", ["counts", "ggir"])
def test_a_cohort_decodes_twice_and_scores_as_compare_does(
    raw_wrist, raw_wrist_comparison, protocol, tmp_path
):
    from actinorm.cohort.running.one_person import process
    from actinorm.cohort.running.people_list import ListedPerson
    from actinorm.cohort.running.run_settings import RunSettings

    reads = []
    counted = replace(raw_wrist, stream=lambda: reads.append(1) or raw_wrist.stream())
    person = ListedPerson(id="a", file="a", data=counted, age_years=67, sex="female")
    run = RunSettings(
        reading={},
        settings={},
        references=(),
        central_percent=95,
        descriptors=False,
        steps=protocol == "counts",
        ggir=protocol == "ggir",
    )
    scores, expected = pd.DataFrame(process(person, run)["scores"]), raw_wrist_comparison.table
    assert reads == [1, 1]
    assert scores["metric"].tolist() == expected["metric"].tolist()
    np.testing.assert_array_equal(scores["value"], expected["value"])
