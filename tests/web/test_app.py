"""`actinorm app` as a process on loopback, and its page in Chromium."""

import io
import json
import os
import shlex
import shutil
import time
import zipfile

import pandas as pd
import pytest

from tests.builders.cohorts import write_cohort
from tests.builders.servers import ROOT, running, send

WEEK = ROOT / "examples" / "simulated_hip_week.csv"


@pytest.fixture(scope="module")
def app():
    with running("app", "--no-browser") as process:
        yield process


def downloaded(page, name):
    with page.expect_download() as download:
        page.click(f"a:text-is('{name}')")
    return download.value.path().read_bytes()


def answer_by_keyboard(page):
    page.wait_for_selector("[name=age]:focus")
    for text in ("35", "female", "hip"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_selector("#result")


def test_one_person_by_keyboard_and_the_command_reproduces_it(
    page, app, cli, tmp_path, monkeypatch
):
    page.goto(app.url)
    page.set_input_files("#recording:enabled", WEEK)
    answer_by_keyboard(page)
    assert "actigraph counts in epochs of 60 s" in page.inner_text("#facts")
    assert "35" in page.frame_locator("#report").locator(".who").first.inner_text()
    monkeypatch.chdir(tmp_path)
    shutil.copy(WEEK, tmp_path)
    assert cli(*shlex.split(page.inner_text("#command"))[1:]).exit_code == 0
    assert downloaded(page, "percentiles.csv") == (tmp_path / "percentiles.csv").read_bytes()
    page.click("#tables")
    assert pd.read_csv(io.BytesIO(downloaded(page, "days.csv")))["day"].nunique() == 7
    for command in page.inner_text("#command").splitlines():
        assert cli(*shlex.split(command)[1:]).exit_code == 0


def test_a_bad_file_gets_one_line_and_a_refusal_becomes_a_field(page, app, write):
    page.goto(app.url)
    page.set_input_files("#recording:enabled", write(b"\0\1\2" * 99, "<img src=x>.gt3x"))
    page.wait_for_selector("#problem:has-text('gt3x: ')")
    assert (page.locator("img").count(), page.inner_text("#problem").count("\n")) == (0, 0)
    page.set_input_files("#recording", write("x,y,z\n" + "0.01,0.02,1\n0,0,0.99\n" * 500))
    page.fill("#asked [name=rate_hz]", "25")
    assert "“Samples per second”" in page.inner_text("#problem")
    page.click("#run")
    page.wait_for_selector("text=raw samples at 25 Hz")


def test_several_files_are_one_person_and_two_recordings_a_change(page, app, write):
    lines = WEEK.read_text().splitlines(True)
    halves = [write("".join(lines[:5_000]), "a.csv"), write("".join(lines[1:2] + lines[5_000:]))]
    page.goto(app.url)
    page.check("[value=change]")
    page.set_input_files("#before", halves)
    page.wait_for_selector("#working", state="hidden")
    page.set_input_files("#after", WEEK)
    answer_by_keyboard(page)
    table = pd.read_csv(io.BytesIO(downloaded(page, "change.csv")))
    assert table["before"].equals(table["after"])
    assert page.inner_text("#command").startswith(f"actinorm change before {WEEK.name} --age 35")
    assert page.inner_text("#layout") == "First put the earlier files in a folder named before."
    # The next person's earlier recording is not paired with this person's later one.
    page.set_input_files("#before", WEEK)
    page.wait_for_selector("#run", state="hidden")
    assert page.input_value("#after") == ""


def test_a_study_from_the_grid_and_from_a_manifest(page, app, tmp_path):
    manifest = pd.read_csv(write_cohort(tmp_path, 3))
    page.goto(app.url)
    page.check("[value=study]")
    page.set_input_files("#files", tmp_path / manifest["file"][0])
    page.get_by_label("age, row 2").fill("forty")
    page.set_input_files("#files", [tmp_path / name for name in manifest["file"]])
    page.get_by_label("age, row 4").wait_for()
    page.click("#run")
    page.wait_for_selector("#problem:has-text('row 2: age')")
    # Only a file's name counts, so that a manifest cannot reach any other file.
    elsewhere = manifest.assign(file="C:\\data\\" + manifest["file"], tz="+01:00")
    elsewhere.to_csv(tmp_path / "listed.csv", index=False, sep=";")
    page.set_input_files("#manifest", tmp_path / "listed.csv")
    page.wait_for_selector("th:text-is('arm')")
    page.fill("[name=group]", "arm")
    page.click("#run")
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "results.zip"))) as archive:
        assert pd.read_csv(archive.open("results/subjects.csv"))["mvpa_min"].tolist() == [1, 2, 3]
        assert "results/report.html" in archive.namelist()


def test_work_can_be_cancelled_and_the_example_then_runs(page, app):
    page.goto(app.url)
    page.click("#example")
    page.wait_for_selector("text=Simulating")
    page.keyboard.press("Enter")
    page.wait_for_selector("#problem:text-is('Cancelled.')")
    page.keyboard.press("Enter")
    page.wait_for_selector("text=This week is simulated")
    table = pd.read_csv(io.BytesIO(downloaded(page, "percentiles.csv")))
    assert {"nhanes-raw-wrist", "nhanes-sleep-wrist"} <= set(table["reference"])


def test_only_the_page_itself_is_answered(app):
    assert send(app.url, method="GET")[0] == 200
    assert send(app.url[:-2] + "/", method="GET")[0] == 403
    for header in ({"host": "example.test"}, {"origin": "http://example.test"}, {"origin": "null"}):
        assert send(app.url + "jobs", {"task": "example"}, headers=header)[0] == 403
    assert send(app.url + "uploads", headers={"content-length": str(10**11)})[0] == 413
    for order in (
        {"task": []},
        {"task": "compare"},
        {"task": "example", "options": {"wear_log": ""}},
    ):
        assert send(app.url + "jobs", order)[0] == 400


def test_uploads_stay_in_a_private_folder_that_is_removed(tmp_path):
    with running("app", "--no-browser", env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        # A file named like a module must not be imported by the worker.
        reply = send(process.url + "uploads?name=../../openpyxl.py", b"file,age\na.csv,30\n")[1]
        order = {"task": "manifest", "groups": [[json.loads(reply)["key"]]]}
        job = process.url + "jobs/" + json.loads(send(process.url + "jobs", order)[1])["key"]
        while (shown := json.loads(send(job, method="GET")[1]))["state"] in ("waiting", "running"):
            time.sleep(0.1)
        assert shown["grid"] == [["file", "age"], ["a.csv", "30"]]
        assert send(job + "/openpyxl.py", method="GET")[0] == 404
        [private] = tmp_path.iterdir()
        assert os.name == "nt" or private.stat().st_mode & 0o077 == 0
    assert list(tmp_path.iterdir()) == []
