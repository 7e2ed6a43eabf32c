"""The default counter on simulated walks of known cadence, and on real ones with known steps."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.core.records import Chunk
from actinorm.signals import windows
from tests.builders import gait
from tests.builders.gait import rest, turned, walk
from tests.builders.notices import facts, warns
from training import labelled


def counted(xyz_g, rate_hz, **options):
    return an.count_steps(an.Acceleration.from_array(xyz_g, rate_hz=rate_hz, **options))


def saved(folder, xyz_g, rate_hz, name="walk.csv"):
    table = pd.DataFrame(xyz_g.round(4), columns=list("xyz"))
    table.insert(0, "time", np.arange(len(table)) / rate_hz)
    table.to_csv(folder / name, index=False)
    return folder / name


@pytest.mark.parametrize("rate_hz", [12.5, 25, 31.25, 100])
@pytest.mark.parametrize(
    ("cadence_hz", "bounce_g", "swing_g"),
    [(1.1, 0.1, 0.08), (1.5, 0.15, 0), (1.8, 0.25, 0.6), (2.2, 0.4, 0.3), (2.9, 0.7, 0.6)],
)
def test_steps_not_strides_at_any_rate_and_pace(rate_hz, cadence_hz, bounce_g, swing_g):
    steps = counted(walk(60, rate_hz, cadence_hz, bounce_g, swing_g), rate_hz)
    assert steps.total == pytest.approx(60 * cadence_hz, abs=2)


@pytest.mark.parametrize("cadence_hz", [1.3, 1.8])
def test_an_arm_that_barely_moves_at_a_slow_rate(cadence_hz):
    steps = counted(walk(60, 12.5, cadence_hz, 0.07, 0.03), 12.5)
    assert steps.total == pytest.approx(60 * cadence_hz, abs=3)


def test_turning_the_device_changes_nothing():
    xyz_g = np.vstack([rest(10, 50), walk(40, 50), rest(10, 50)])
    upright = counted(xyz_g, 50).times_s
    for seed in range(4):
        assert counted(turned(xyz_g, seed), 50).times_s == pytest.approx(upright, abs=0.01)


@pytest.mark.parametrize(("hertz", "size_g"), [(0.3, 0.4), (5, 0.5), (9, 0.5), (1.8, 0.01)])
def test_what_is_too_slow_too_fast_or_too_faint_is_no_walk(hertz, size_g):
    xyz_g = rest(120, 50)
    xyz_g[:, 2] += size_g * np.sin(2 * np.pi * hertz * np.arange(len(xyz_g)) / 50)
    assert counted(xyz_g, 50).total == 0


def test_bouts_days_and_peak_cadence():
    # 20 min at 120 a minute, which midnight halves; then 5 min at 90.
    parts = [rest(600, 15), walk(1200, 15, 2), rest(600, 15), walk(300, 15, 1.5), rest(900, 15)]
    steps = counted(np.vstack(parts), 15, start="2024-03-01T23:40")
    bouts = steps.bouts
    assert bouts["steps"].tolist() == pytest.approx([2400, 450], abs=2)
    assert bouts["cadence"].tolist() == pytest.approx([120, 90], abs=0.3)
    assert abs(bouts["start"][0] - pd.Timestamp("2024-03-01T23:50")) < pd.Timedelta(seconds=1)
    days = steps.days.set_index("day")
    assert days.loc["2024-03-01"].tolist() == pytest.approx(
        [20, 10, 1200, 10, 1, 120, 120, np.nan], rel=0.01, nan_ok=True
    )
    # The 30 best minutes of the second day hold all of its 1,650 steps.
    assert days.loc["2024-03-02"].tolist() == pytest.approx(
        [40, 15, 1650, 15, 1, 110, 120, 55], 0.01
    )


def test_a_gap_is_missing_and_the_short_last_epoch_is_kept():
    xyz_g = walk(270, 25, 2)
    xyz_g[90 * 25 : 180 * 25] = np.nan
    with warns("steps-missing-in-gaps", missing_s=90):
        table = counted(xyz_g, 25).table
    assert table["time"].tolist() == [0, 60, 120, 180, 240]
    assert table["steps"].tolist() == pytest.approx([120, 60, np.nan, 120, 60], abs=2, nan_ok=True)


def test_neither_chunks_nor_blocks_change_the_steps(monkeypatch):
    xyz_g = np.vstack([walk(200, 20), rest(35, 20), walk(100, 20, 1.4)])
    raw = an.Acceleration.from_array(xyz_g, rate_hz=20)
    whole = an.count_steps(raw).times_s
    pieces = [Chunk(xyz_g[first : first + 333], first) for first in range(0, len(xyz_g), 333)]
    assert np.array_equal(an.count_steps(replace(raw, stream=lambda: iter(pieces))).times_s, whole)
    monkeypatch.setattr(windows, "SAMPLES_PER_BLOCK", 1)
    assert an.count_steps(raw).times_s == pytest.approx(whole, abs=0.02)


def test_a_day_on_a_table_is_warned_of():
    with warns("steps-days-unworn", days=1, least_moving_min=60):
        assert counted(rest(11 * 3600, 12.5), 12.5).days["moving_min"].tolist() == [0]


def test_the_command(cli, tmp_path):
    path = saved(tmp_path, np.vstack([rest(60, 25), walk(90, 25, 2)]), 25)
    result = cli("steps", path, "--epoch", 30, "--start", "2024-03-01T09:00")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert table["time"][[0, 4]].tolist() == ["2024-03-01T09:00:00", "2024-03-01T09:02:00"]
    assert table["steps"].tolist() == pytest.approx([0, 0, 60, 60, 60], abs=1)
    assert cli("steps", path, "--by", "bout").stdout.startswith("start,end,duration_s,steps,cad")
    assert cli("steps", path, "--by", "day").stdout.startswith("day,recorded_min,moving_min,steps,")


@pytest.mark.parametrize(
    ("rate_hz", "seconds", "options", "cause"),
    [
        (25, 60, ["--method", "gyro-fft"], "has no gyroscope"),
        (25, 60, ["--units", "linear-g"], "gravity was removed"),
        (5, 60, [], "needs 10 Hz or more"),
        (25, 3, [], "under 5 s"),
    ],
)
def test_refusals(cli, tmp_path, rate_hz, seconds, options, cause):
    result = cli("steps", saved(tmp_path, walk(seconds, rate_hz), rate_hz), *options)
    assert (result.exit_code, result.stderr.count("\n"), result.stdout) == (1, 1, "")
    assert cause in result.stderr


def test_counts_have_no_steps():
    counts = an.Counts.from_array(np.full(100, 500), epoch_s=60)
    with pytest.raises(an.MismatchError, match="holds counts"):
        an.count_steps(counts)
    with warns("steps-not-counted"):
        table = an.summarize(counts, steps=True).set_index("metric")
    assert np.isnan(table.loc["steps_per_day", "value"])


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_steps_join_a_summary_and_a_cohort_in_one_reading(tmp_path):
    xyz_g, readings = np.vstack([walk(600, 30, 2), rest(300, 30)]), []
    raw = an.Acceleration.from_array(xyz_g, rate_hz=30, site="hip")
    watched = replace(raw, stream=lambda: readings.append(1) or raw.stream())
    summary = an.summarize(watched, steps=True, valid_day_min=10).set_index("metric")["value"]
    assert (summary["steps_per_day"], len(readings)) == (pytest.approx(1200, abs=2), 1)
    assert "steps_per_day" not in an.summarize(raw)["metric"].tolist()
    options = {"steps": True, "valid_day_min": 10, "valid_days": 1, "jobs": 1}
    cohort = an.run_cohort([saved(tmp_path, xyz_g, 30)], tmp_path / "out", **options)
    assert cohort.subjects["steps_per_day"][0] == pytest.approx(1200, abs=2)
    assert cohort.days["walking_cadence"][0] == pytest.approx(120, abs=0.3)
    assert "Daily steps" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("data")
def test_real_walks_that_the_network_never_saw():
    allowed = {"P15_regular": 0.03, "unknown_regular": 0.03, "P15_semiregular": 0.12}
    found = {
        one.truth["recording"]: an.count_steps(one.raw).total / one.truth["steps"] - 1
        for one in labelled.recordings(labelled.CLEMSON)
    }
    assert all(abs(found[name]) <= error for name, error in allowed.items()), found


def test_a_summary_keeps_the_counters_warnings():
    raw = an.Acceleration.from_array(gait.walk(130, 25), rate_hz=25)
    with warns("steps-site-not-validated"):
        table = an.summarize(raw, site="ankle", steps=True)
    assert facts(table.attrs["warnings"], "steps-site-not-validated") == {"site": "ankle"}
