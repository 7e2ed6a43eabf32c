"""A raw recording is decoded once, whatever is asked of it."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import actinorm as an
from actinorm.cohort.running.one_person import process
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.io.recordings.calibration import calibrated
from actinorm.norms.shipped import load_reference
from actinorm.signals.channels import CHANNELS, Request
from actinorm.signals.one_pass import epochs_of
from tests.builders import gait
from tests.builders.manual import module_in_architecture
from tests.devices.paired import pair

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
HALF_DAY = np.tile(np.vstack([gait.walk(120, 30), gait.rest(480, 30)])[:, [0, 2, 1]], (66, 1))


@pytest.fixture
def passes():
    return []


def counting(raw, passes):
    def stream():
        passes.append(raw.rate_hz)
        return raw.stream()

    return replace(raw, stream=stream)


@pytest.fixture
def raw(passes):
    return counting(an.Acceleration.from_array(HALF_DAY, rate_hz=30, site="hip"), passes)


def test_counts_enmo_and_steps(raw, passes):
    values = an.summarize(raw, age=30, steps=True, cutpoints="hildebrand").set_index("metric")
    assert values.loc[["counts_per_day", "mvpa_min", "steps_per_day"], "value"].gt(0).all()
    assert passes == [30]


def test_references_with_either_filter(raw, passes):
    normal = load_reference("nhanes-hip")
    extended = replace(
        normal, about=replace(normal.about, name="lfe"), protocol=replace(normal.protocol, lfe=True)
    )
    table = an.compare(raw, age=30, sex="f", reference=[normal, extended]).table
    assert passes == [30]
    apart = [an.compare(raw, age=30, sex="f", reference=one).table for one in (normal, extended)]
    assert table["value"].tolist() == [value for one in apart for value in one["value"]]
    assert apart[0]["value"].tolist() != apart[1]["value"].tolist()


def test_a_cohorts_summary_and_scores(raw, passes):
    person = ListedPerson(id="a", file="a", data=raw, age_years=30, sex="female")
    settings = {"lfe": True, "cutpoints": "hildebrand"}
    run = RunSettings(
        reading={}, settings=settings, references=(), central_percent=95, descriptors=False
    )
    result = process(person, run)
    assert "mvpa_min" in result["scores"]["metric"]
    assert "reference-axis-assumed" in result["subjects"]["warning_codes"]
    assert passes == [30]


def test_a_pair_of_devices(passes):
    device, reference = pair(1)
    an.fit_device([(counting(device, passes), counting(reference, passes))], model="linear")
    assert passes == [device.rate_hz, reference.rate_hz]


def test_calibration_takes_one_more_pass_and_keeps_no_samples(raw, passes):
    corrected = calibrated(raw)
    assert len(passes) == 1
    assert [len(an.to_counts(corrected)) for _ in range(2)] == [660, 660]
    assert len(passes) == 3


def test_a_channel_is_the_same_alone_as_beside_the_others(raw, passes):
    request = Request(channels=tuple(CHANNELS), epoch_s=5, filters=(False, True), site="hip")
    together = epochs_of(raw, request, threads=3).channels
    assert passes == [30]
    apart = {}
    for name in CHANNELS:
        apart |= epochs_of(raw, replace(request, channels=(name,)), threads=1).channels
    assert {"axis1", "axis1_lfe", "enmo_mg", "steps"} <= set(together) == set(apart)
    for name, values in together.items():
        np.testing.assert_array_equal(values, apart[name], name)


def test_a_new_channel_is_one_module_and_one_line(monkeypatch):
    """The worked example of docs/architecture.md."""
    monkeypatch.setitem(sys.modules, "peak", module_in_architecture("The peak"))
    monkeypatch.setitem(CHANNELS, "peak", "peak")
    # The magnitude is 0.9 g and 1.1 g in turn.
    raw = an.Acceleration.from_array(np.tile([[0, 0, 0.9], [0, 0, 1.1]], (300, 1)), rate_hz=30)
    epochs = epochs_of(raw, Request(channels=("peak", "enmo"), epoch_s=5))
    assert epochs.channels["peak_g"] == pytest.approx([1.1] * 4)
    assert epochs.channels["enmo_mg"] == pytest.approx([50] * 4)


def test_a_cohorts_site_holds_for_records_too(raw):
    run = RunSettings(
        reading={"site": "Wrist"}, settings={}, references=(), central_percent=95, descriptors=False
    )
    result = process(ListedPerson(id="a", file="a", data=raw), run)
    assert result["subjects"]["site"] == "wrist"
    assert result["subjects"]["warning_codes"].split(",").count("recording-overruled") == 1
