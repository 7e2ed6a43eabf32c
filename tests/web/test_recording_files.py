"""From messages to files, without a server."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actinorm as an
from actinorm.web.file_names import safe_name
from actinorm.web.recorder import growing_csv, network
from actinorm.web.recorder.messages import SettingsError, from_page, from_sensor_logger
from actinorm.web.recorder.recordings import Recordings
from actinorm.web.recorder.routes import MESSAGES_AT_ONCE, Pace
from actinorm.web.recorder.status import status_line
from tests.builders import gait, motions
from tests.builders.servers import START_NS, G, message, pushes, readings

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
TIME_S = np.arange(50) / 50
MOVING, DOWN = np.tile([0.1, 0.2, 0.3], (50, 1)), np.tile([0.0, 0, -1], (50, 1))
WATCH = [stem + axis for stem in ("acceleration", "gravity", "rotationRate") for axis in "XYZ"]
WALK = pushes(np.arange(4_500) / 50, gait.walk(90, 50))


def stored(folder, messages):
    recordings = Recordings(folder)
    for one in messages:
        recordings.add(*from_sensor_logger(one))
    return recordings.live()[0]


@pytest.mark.parametrize(
    "sensors",
    [
        {"totalacceleration": G * (MOVING + DOWN), "accelerometer": G * MOVING},
        {"accelerometer": G * MOVING, "gravity": G * DOWN},
        {"accelerometeruncalibrated": MOVING + DOWN},
        {"accelerometeruncalibrated": G * (MOVING + DOWN)},
    ],
)
def test_each_phone_gives_total_acceleration_in_g(sensors):
    sensors = sensors | {"gyroscope": np.tile([np.pi, 0, 0], (50, 1))}
    payload = [one for name, values in sensors.items() for one in readings(name, TIME_S, values)]
    [samples] = from_sensor_logger(message(*payload))
    assert samples.xyz_g == pytest.approx(np.tile([0.1, 0.2, -0.7], (50, 1)))
    assert samples.gyro_dps == pytest.approx(np.tile([180, 0, 0], (50, 1)))
    assert samples.time_us.tolist() == [START_NS // 1000 + 20_000 * n for n in range(50)]


@pytest.mark.parametrize("per_g", [1, G])
def test_a_watch_is_a_recording_of_its_own_and_location_is_dropped(tmp_path, per_g):
    values = np.hstack([per_g * MOVING, per_g * DOWN, np.ones((50, 3))])
    payload = readings("wrist motion", TIME_S, values, WATCH) + WALK[0]["payload"]
    payload += readings("location", [0], [[41.65432, -4.72456]], ["latitude", "longitude"])
    watch, phone = from_sensor_logger(message(*payload))
    assert watch.xyz_g[0] == pytest.approx([0.1, 0.2, -0.7])
    for samples in (phone, watch):
        Recordings(tmp_path).add(samples)
    raws = [an.read(tmp_path / one.file_name) for one in (phone, watch)]
    assert [(raw.metadata.site, raw.has_gyroscope) for raw in raws] == [
        (None, False),
        ("wrist", True),
    ]
    assert not any("41.65" in path.read_text() for path in tmp_path.iterdir())


def test_acceleration_without_gravity_is_not_stored_as_total():
    with pytest.raises(SettingsError, match="Turn on Gravity"):
        list(from_sensor_logger(message(*readings("accelerometer", TIME_S, MOVING))))


@given(st.lists(st.lists(st.integers(0, 59), min_size=1, max_size=12), min_size=1, max_size=8))
def test_any_order_gives_each_sample_once_in_order(tmp_path_factory, pieces):
    messages = [
        message(*readings("totalacceleration", one, G * np.outer(one, [1, 1, 1]))) for one in pieces
    ]
    table = pd.read_csv(stored(tmp_path_factory.mktemp("order"), messages).path)
    seconds = sorted({second for one in pieces for second in one})
    assert (
        table["accel_x_g"].tolist() == pd.to_datetime(table["time"]).dt.second.tolist() == seconds
    )


def test_a_move_of_the_tail_that_was_interrupted_is_finished(tmp_path, monkeypatch):
    (tmp_path / "whole").mkdir()
    whole = stored(tmp_path / "whole", WALK[:4]).path.read_bytes()
    path = stored(tmp_path, [WALK[0], *WALK[2:4]]).path
    with monkeypatch.context() as patch:
        patch.setattr(growing_csv, "repair", lambda _path: None)
        growing_csv.add(path, *from_sensor_logger(WALK[1]))
    path.write_bytes(whole[:5_000] + path.read_bytes()[5_000:])
    monkeypatch.setattr("actinorm.io.source._TAIL_MOVES_WITHIN_S", 0)
    with pytest.raises(an.InputError, match="the recorder was stopped"):
        an.read(path)
    Recordings(tmp_path)
    assert path.read_bytes() == whole


def test_a_half_written_line_is_neither_read_nor_kept(tmp_path):
    path = stored(tmp_path, WALK[:10]).path
    with path.open("ab") as file:
        file.write(b"2024-03-01T12:00:10.000000+00:00,0.1,0.2,9")
    assert an.info(path)["samples"] == 500
    assert len(pd.read_csv(stored(tmp_path, WALK[10:12]).path)) == 600


def test_a_file_is_read_as_far_as_it_reached_when_it_was_opened(tmp_path):
    raw = an.read(stored(tmp_path, WALK[:80]).path)
    stored(tmp_path, WALK[80:])
    assert an.info(raw)["samples"] == 4_000


def test_time_without_data_is_a_gap_in_the_file_and_in_the_status(tmp_path):
    live = stored(tmp_path, WALK[:5] + WALK[15:])
    assert [gap["duration_s"] for gap in an.info(live.path)["gaps"]] == [10]
    assert "1 gap(s) of 10 s in all, 50 Hz" in status_line(live)
    assert "no gaps" in status_line(stored(tmp_path, WALK[5:15]))


def test_a_gyroscope_that_comes_late_and_stops_leaves_the_acceleration_whole(tmp_path):
    turning = [
        message(*one["payload"], *readings("gyroscope", TIME_S + at, MOVING))
        for at, one in enumerate(WALK[:30])
    ]
    path = stored(tmp_path, WALK[:15] + turning[15:] + WALK[30:]).path
    assert an.read(path).has_gyroscope
    assert an.to_counts(path).channel("vm")[0] > 1_000


def test_labelled_recordings_come_with_a_manifest_that_fits(tmp_path):
    takes = [
        (f"P{seed}", name, "", motions.doing(name, 20, seed), 20)
        for seed in range(2)
        for name in motions.ACTIVITIES
    ]
    series = [
        (f"P{seed}", name, "correct", motions.exercising(name, 8, True, seed), 50)
        for seed in range(2)
        for name in ("lift", "twist")
    ]
    for fit, listed in ((an.fit_activities, takes), (an.fit_exercises, series)):
        (folder := tmp_path / fit.__name__).mkdir()
        recordings = Recordings(folder)
        for subject, label, quality, rows, rate_hz in listed:
            times_ms = START_NS / 1e6 + np.arange(len(rows)) * 1_000 / rate_hz
            samples = np.column_stack([times_ms, G * rows[:, :3], rows[:, 3:6]]).tolist()
            about = {"subject": subject, "label": label, "quality": quality, "site": "wrist"}
            about |= {"name": label, "key": subject, "offset_min": 60}
            for half in (samples[:100], samples[100:]):
                recordings.add(*from_page(about | {"samples": half}))
        assert set(fit(folder / "manifest.csv").classes) >= {one[1] for one in listed}


def test_a_row_follows_the_columns_of_a_manifest_that_the_user_edited(tmp_path):
    (manifest := tmp_path / "manifest.csv").write_text("Label;note;file\nsit;fine;a.csv")
    about = {
        "name": "b",
        "key": "k",
        "site": "hip",
        "offset_min": 0,
        "samples": [[1.7e12] + [1] * 6],
    }
    [samples] = from_page(about | {"label": "up; down", "subject": "P1"})
    Recordings(tmp_path).add(samples)
    assert manifest.read_text().splitlines()[2] == f'"up; down";;{samples.file_name}'


def test_the_pace_allows_a_backlog_and_then_fifty_a_second():
    pace = Pace()
    assert sum(pace.allows("a", 0) for _ in range(1_000)) == MESSAGES_AT_ONCE
    assert pace.allows("b", 0)
    assert sum(pace.allows("a", 1) for _ in range(1_000)) == 50


def test_addresses_come_from_the_interfaces(monkeypatch):
    ips = ["127.0.0.1", "172.17.0.1", ("fe80::1", 0, 2), "169.254.3.3", "192.168.1.20"]
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=ip) for ip in ips])
    monkeypatch.setattr(network.ifaddr, "get_adapters", lambda: [adapter])
    assert network.addresses_of(network.parse_host(None)) == ["192.168.1.20", "172.17.0.1"]


@pytest.mark.parametrize(
    ("given_name", "name"),
    [
        *[("../../a.csv", "a.csv"), ("C:\\x\\b.gt3x", "b.gt3x"), ("..", "unnamed")],
        *[("--help", "help"), ("Año 1.cwa", "Año 1.cwa"), ("=<b>\0", "__b__"), ("nul", "_nul")],
    ],
)
def test_a_name_is_never_a_path(given_name, name):
    assert safe_name(given_name) == name
