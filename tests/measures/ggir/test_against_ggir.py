"""GGIR's protocol against GGIR's own output, within the tolerances of its manifest."""

import hashlib
from dataclasses import replace
from datetime import UTC

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.records import Epochs, Metadata
from actinorm.measures.ggir import activity, regularity
from actinorm.measures.ggir.apply_protocol import score_like_ggir
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.ggir.summary import calendar_of
from actinorm.scoring.ggir.invalid_blocks import non_wear
from actinorm.signals.ggir.two_passes import first_pass, second_pass
from tests.builders import truth_raw
from tests.builders.truth_raw import truth

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")

CASES = ["day30", *truth_raw.NIGHTS, "small", "assembled", "day30_temp"]
# Where GGIR cut the assembled case into chunks, in hours. Its windows do not see across a cut.
CUTS_H = (24, 48, 72.25, 96.5, 120.75)
OF_DAYS = {
    "average_acceleration_mg": "mean",
    "intensity_gradient": "ig_gradient",
    "intensity_intercept": "ig_intercept",
    "intensity_r2": "ig_rsquared",
    "mvpa_min": "MVPA_E5S_T100",
    **{f"mx_{x}_min_mg": f"MX{x}" for x in (480, 120, 60, 30, 15, 5, 2)},
    **{f"mvpa_{n}_min_epochs_min": f"MVPA_E{n}M_T100" for n in (1, 5)},
    **{f"mvpa_{n}_min_bouts_min": f"MVPA_E5S_B{n}M_T100" for n in (1, 5, 10)},
    **{f"{w.lower()}_mg": w for w in ("L5", "M5", "L10", "M10")},
    **{f"{w.lower()}_onset_h": f"{w}hr" for w in ("L5", "M5", "L10", "M10")},
}


def recording(data, case):
    raw = truth_raw.recording(data, case)
    # GGIR took this file's clock, which runs on UTC, for local time.
    return replace(raw, start=raw.start.astimezone(UTC)) if case == "small" else raw


def ggirs_epochs(data, case):
    """GGIR's own epochs and invalid blocks, from which its later steps started."""
    epochs = truth(data, f"ggir/{case}_5s.parquet")
    invalid = truth(data, "ggir/blocks.csv").query("case == @case")["invalid"].to_numpy(float)
    channels = {
        "enmo_mg": epochs["enmo"].to_numpy() / 10,
        "angle_z_deg": epochs["anglez"].to_numpy() / 10_000,
        "wear": np.repeat(1 - invalid, 180),
    }
    start = epochs["time"][0].to_pydatetime()
    return Epochs(channels=channels, epoch_s=5, start=start, metadata=Metadata(), from_raw=False)


def away_from_cuts(case, length, per_hour, reach):
    cuts = np.array([0, length, *(per_hour * hour for hour in CUTS_H if case == "assembled")])
    return np.abs(np.arange(length)[:, np.newaxis] + 0.5 - cuts).min(axis=1) > reach


def test_the_assembled_case_is_the_manifests(data):
    digest = hashlib.sha256(truth_raw.assembled_mg(data).astype("<i2").tobytes()).hexdigest()
    assert digest == "5b8d2d1ef0d4e19a183886e60db03bc43c37c3be078f7df6ba3ec2e0dbfc3dc6"


@pytest.mark.parametrize("case", [*CASES, "multiday30"])
def test_calibration_epochs_and_block_scores(data, case):
    raw = recording(data, case)
    ours = second_pass(first_pass(raw, "the test"))
    fit, expected = (
        ours.calibration,
        truth(data, "ggir/calibration.csv", index_col="case").loc[case],
    )
    terms = [*fit.offset_g, *fit.scale, *fit.slope_g_per_c]
    assert terms == pytest.approx(expected.to_numpy()[:9], abs=1e-4)
    assert (fit.points, fit.error_after_g) == (expected["points"], expected["error_after"])
    epochs, channels = truth(data, f"ggir/{case}_5s.parquet"), ours.epochs.channels
    assert ours.epochs.start.replace(tzinfo=None) == epochs["time"][0]
    assert len(channels["enmo_mg"]) == len(epochs)
    if case == "multiday30":  # GGIR has another way with gaps of over 90 min
        return
    for name in ("enmo", "mad"):
        assert np.abs(10 * channels[f"{name}_mg"] - epochs[name]).max() < 1.001
    inner = away_from_cuts(case, len(epochs), 720, 2)
    assert np.abs(channels["angle_z_deg"] - epochs["anglez"] / 10_000)[inner].max() <= 0.01
    blocks = truth(data, "ggir/blocks.csv").query("case == @case")
    assert channels["clipped_share"][::180] == pytest.approx(
        blocks["clipping"].to_numpy(), abs=1e-6
    )
    inner = away_from_cuts(case, len(blocks), 4, 4 * (case == "assembled"))
    assert (channels["still_axes"][::180] == blocks["score_2023"])[inner].all()
    if blocks["score_2013"].notna().all():
        older = second_pass(first_pass(raw, "the test"), 2013).epochs.channels["still_axes"][::180]
        assert (older == blocks["score_2013"])[inner].all()


@pytest.mark.parametrize("case", [*CASES[:-1], "multiday30"])
def test_nights_from_the_raw_samples(data, case):
    theirs = truth(data, "ggir/nights.csv").query("case == @case").dropna(subset="sleeponset")
    theirs = theirs.drop_duplicates("night", keep="last")  # the repaired row, if there is one
    raw = recording(data, case)
    ours = an.find_rest(raw, rest="hdcza")
    assert len(ours) == len(theirs)
    evenings = pd.Timestamp(raw.start.date()) + pd.to_timedelta(theirs["night"] - 1, unit="D")
    for column, name in (
        ("start", "sleeponset"),
        ("end", "wakeup"),
        ("window_start", "hdcza_start"),
        ("window_end", "hdcza_end"),
    ):
        since = ours[column].dt.tz_localize(None).to_numpy() - evenings.to_numpy()
        assert since / np.timedelta64(1, "s") == pytest.approx(3_600 * theirs[name], abs=5.01)
    assert ours["sleep_min"].tolist() == pytest.approx(60 * theirs["SleepDurationInSpt"], abs=0.01)
    assert ours["wake_after_onset_min"].tolist() == pytest.approx(60 * theirs["WASO"], abs=0.01)
    assert ours["awakenings"].tolist() == theirs["number_of_awakenings"].tolist()
    assert ours["valid"].tolist() == (theirs["cleaningcode"] == 1).tolist()


@pytest.mark.parametrize("case", ["day30", "small", "assembled"])
def test_days(data, case):
    # The raw samples of the assembled case have two block scores that GGIR's chunks change.
    given = ggirs_epochs(data, case) if case == "assembled" else recording(data, case)
    least_min = 960 if case == "assembled" else 480
    table = an.summarize(given, protocol="ggir", by="day", valid_day_min=least_min)
    ours = table.pivot(index="day", columns="metric", values="value")
    theirs = truth(data, "ggir/days.csv").query("case == @case")
    assert ours["wear_min"].tolist() == (60 * theirs["valid_hours"]).tolist()
    for metric, column in OF_DAYS.items():
        expected = theirs[f"{column}_ENMO"].to_numpy()
        expected = expected % 24 if metric.endswith("_h") else expected
        assert ours[metric].to_numpy() == pytest.approx(expected, abs=0.01, nan_ok=True), metric


def test_the_means_of_a_recording(data):
    ours = an.summarize(ggirs_epochs(data, "assembled")).set_index("metric")["value"]
    theirs = truth(data, "ggir/persons.csv", index_col="case").loc["assembled"]
    names = {metric: f"AD_{column}_ENMO" for metric, column in OF_DAYS.items()}
    names |= {"inactivity_stability": "IS", "inactivity_variability": "IV"}
    for metric, column in (names | {"recording_enmo_mg": "ENMO_fullRecordingMean"}).items():
        expected = theirs[column] % 24 if metric.endswith("_h") else theirs[column]
        assert ours[metric] == pytest.approx(expected, rel=2e-4), metric


@pytest.mark.parametrize("case", ["assembled", "multiday30"])
def test_imputation_inactivity_and_regularity(data, case):
    scored = score_like_ggir(ggirs_epochs(data, case), GgirProtocol())
    theirs = truth(data, f"ggir/{case}_5s.parquet")
    assert np.abs(10 * scored.imputed["enmo_mg"] - theirs["enmo_imputed"]).max() < 1.001
    assert np.abs(10_000 * scored.imputed["angle_z_deg"] - theirs["anglez_imputed"]).max() < 1.001
    assert (scored.inactive == theirs["inactive"]).all()
    states = calendar_of(scored).laid_out(np.where(scored.invalid, np.nan, scored.inactive))
    indices, shares = regularity.sleep_regularity(states)
    pairs = truth(data, "ggir/sri.csv").query("case == @case")
    assert np.nan_to_num(indices).tolist() == pairs["sri"].tolist()
    assert shares == pytest.approx(pairs["valid_fraction"].to_numpy(), abs=1e-4)


def digits(text):
    return np.array(list(text), int)


def test_added_non_wear_on_random_scores(data):
    for row in truth(data, "ggir/random_cleanup.csv", dtype=str).itertuples():
        scores = digits(row.score)
        assert (non_wear(scores) == (scores >= 2) | (digits(row.added) > 0)).all()


def test_bouts_on_random_activity(data):
    for row in truth(data, "ggir/random_bouts.csv", dtype=str).itertuples():
        inside = activity.in_bouts(digits(row.active) > 0, int(row.epochs), 6)
        assert (inside == digits(row.in_bout)).all()
