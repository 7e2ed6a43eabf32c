"""Fixtures for every test: the folder of real data, and the command line."""

import os
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import actinorm as an
from actinorm.cli import app
from tests.builders import wrist

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-sync")

# Seeded and quick; no deadline, since a first call compiles kernels.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Real recordings with their right answers. They may not be redistributed."""
    if not DATA.is_dir():
        reason = "the real data are not at ../shared/data"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA


@pytest.fixture
def cli(monkeypatch):
    """Run `actinorm ...` in this process; the result has exit_code, stdout and stderr."""
    # Or what a test sees would depend on which kernels earlier tests have compiled.
    monkeypatch.setattr("actinorm.core.progress.compiling", lambda cached: None)

    def run(*arguments):
        return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)

    return run


@pytest.fixture
def write(tmp_path):
    """Save text or bytes, unchanged, in a temporary file; returns its path."""

    def save(content, name="recording.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def raw_wrist():
    """Five simulated days at 30 Hz from noon, asleep at the hours of `wrist.NIGHTS_H`."""
    days = [wrist.wrist_day(30, seed, night) for seed, night in enumerate(wrist.NIGHTS_H)]
    xyz_g = np.vstack(days, dtype=np.float32)
    return an.Acceleration.from_array(xyz_g, rate_hz=30, start=wrist.START, site="wrist")


@pytest.fixture(scope="session")
def raw_wrist_comparison(raw_wrist):
    with warnings.catch_warnings(action="ignore", category=an.ActinormWarning):
        return an.compare(raw_wrist, age=67, sex="female")


def unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is not installed: pip install 'actinorm[dev]'")
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if not found:
        unavailable("there is no chromium on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=["--disable-gpu", *QUIET])
        yield chromium
        chromium.close()
