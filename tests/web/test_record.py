"""`actinorm record` as a process on loopback, and its page in Chromium."""

import json
import random
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from tests.builders import gait
from tests.builders.servers import G, message, pushes, readings, recorder, send
from training import labelled

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
DISPATCH = """rows => {
    const first = window.firstMs ??= performance.now();
    for (const [ms, x, y, z] of rows) {
        const event = new DeviceMotionEvent("devicemotion", {
            accelerationIncludingGravity: {x, y, z}, rotationRate: {alpha: 1, beta: 2, gamma: 3}});
        window.dispatchEvent(Object.defineProperty(event, "timeStamp", {value: first + ms}));
    }
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with recorder(folder := tmp_path_factory.mktemp("recorded")) as process:
        process.folder = folder
        yield process


@pytest.fixture(scope="module")
def real_walk(data, tmp_path_factory):
    """A phone's samples, and their counts when they are read from a plain file."""
    samples = next(labelled.recordings(labelled.OXFORD)).raw.to_frame().to_numpy(float)[:, :4]
    path = tmp_path_factory.mktemp("walk") / "walk.csv"
    pd.DataFrame(samples, columns=["time", *"xyz"]).to_csv(path, index=False)
    return samples[:, 0], samples[:, 1:], counts_of(path)


def counts_of(recording):
    return (
        an.to_counts(recording, epoch_s=10).to_frame()[["axis1", "axis2", "axis3"]].sum().tolist()
    )


def test_a_real_signal_in_shuffled_and_repeated_pieces(server, real_walk):
    time_s, xyz_g, counts = real_walk
    messages = pushes(time_s, xyz_g, "shuffled")
    messages += messages[::5]
    random.Random(0).shuffle(messages)
    assert {send(server.url, one)[0] for one in messages} == {200}
    [path] = server.folder.glob("shuffled*.csv")
    assert counts_of(path) == pytest.approx(counts, rel=0.02)
    assert an.info(path)["samples"] == len(np.unique(time_s))


def test_what_was_acknowledged_survives_a_kill_and_the_restart_carries_on(tmp_path):
    messages = pushes(np.arange(1_000) / 50, gait.walk(20, 50))
    with recorder(tmp_path) as first:
        assert {send(first.url, one)[0] for one in messages[:12:2]} == {200}
        first.kill()
    [path] = tmp_path.glob("*.csv")
    assert len(pd.read_csv(path)) == 300
    with recorder(tmp_path) as second:
        assert (second.url, second.page_url) == (first.url, first.page_url)
        assert {send(first.url, one)[0] for one in messages} == {200}
    assert (second.returncode, [*tmp_path.glob("*.csv")]) == (0, [path])
    assert (an.info(path)["samples"], an.info(path)["gaps"]) == (1_000, [])


def test_a_second_recorder_in_the_folder_is_refused(server, cli):
    result = cli("record", "-o", server.folder, "--host", "127.0.0.1")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "another recorder" in result.stderr


def test_bad_requests_are_refused_and_store_nothing(server):
    good = readings("totalacceleration", [0], [[0, 0, G]])[0]
    before, base = set(server.folder.iterdir()), server.url.removesuffix("push")
    for body, status in [
        (message({"name": "test"}), 200),
        *[(one, 400) for one in (b"{", b"[]", b"{}", b"[" * 100_000, message(5))],
        *[(message(good | {"time": one}), 400) for one in (None, 5, "soon", 10**400, [1])],
        *[(message(good | {"values": one}), 400) for one in (None, [], {"x": 1})],
        *[(message(*readings(good["name"], [0], [[0, 0, z]])), 400) for z in (np.nan, 9e3, "a")],
        (message(good, device=7), 400),
        (message(good | {"name": "accelerometer"}), 499),
    ]:
        assert send(server.url, body)[0] == status, json.dumps(body, default=repr)[:200]
    assert send(server.url, headers={"content-length": str(10**8)})[0] == 413
    assert send(base[:-2] + "/push", message(good))[0] == 403
    for name in ("manifest.csv", ".recorder/address.json", "../style.css"):
        assert send(base + name, method="GET")[0] == 404
    assert set(server.folder.iterdir()) == before


def begin(page, server, name, **fields):
    page.goto(server.page_url)
    page.fill("[name=name]", name)
    page.select_option("[name=site]", "hand")
    for summary in page.locator("summary").all():
        summary.click()
    for field, text in fields.items():
        page.fill(f"[name={field}]", text)
    page.click("#start")
    page.wait_for_selector("#live")


def test_the_page_records_a_real_signal_through_an_outage(page, server, real_walk, tmp_path):
    time_s, xyz_g, counts = real_walk
    # A browser rounds to 0.1 m/s2.
    rows = np.column_stack([1_000 * time_s, (G * xyz_g).round(1)]).tolist()
    begin(page, server, "my walk", label="=walking", subject="P1")
    page.evaluate(DISPATCH, rows[:500])
    page.wait_for_selector("text=The computer has 500")
    page.context.set_offline(True)
    page.evaluate(DISPATCH, rows[500:])
    page.click("#stop")
    page.wait_for_selector("text=cannot be reached")
    with page.expect_download() as saved:
        page.click("#save")
    saved.value.save_as(tmp_path / "own.csv")
    page.context.set_offline(False)
    page.wait_for_selector("text=The computer has every sample")
    [path] = server.folder.glob("my_walk-*.csv")
    for file in (path, tmp_path / "own.csv"):
        assert counts_of(file) == pytest.approx(counts, rel=0.02)
        assert (an.read(file).metadata.site, an.read(file).has_gyroscope) == ("hand", True)
    listed = pd.read_csv(server.folder / "manifest.csv").set_index("file")
    assert listed.loc[path.name, ["subject", "label"]].tolist() == ["P1", "'=walking"]


def test_only_the_set_time_is_recorded_and_a_cancelled_take_is_not_listed(page, server):
    start = datetime.now().replace(microsecond=0) + timedelta(minutes=2)
    times = {"start": start, "end": start + timedelta(seconds=20)}
    typed = {name: time.isoformat().removesuffix(":00") for name, time in times.items()}
    begin(page, server, "later", label="sitting", subject="P2", **typed)
    page.wait_for_selector("text=Waiting to start")
    page.evaluate(DISPATCH, [[20 * n, 0, 0, 9.8] for n in range(10_000)])
    page.wait_for_selector("text=The computer has 1000")
    assert "later-" in (server.folder / "manifest.csv").read_text()
    page.click("#cancel")
    page.wait_for_selector("text=Cancelled")
    assert "later-" not in (server.folder / "manifest.csv").read_text()
    assert len(pd.read_csv(next(server.folder.glob("later-*.csv")))) == 1_000
