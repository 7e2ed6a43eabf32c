"""The recorder under load, and the local page beside the command. Needs Chromium."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from tests.builders.gait import walk
from tests.builders.servers import G, message, readings, recorder, running, send
from validation.speed import inputs
from validation.speed.measure import actinorm, row

DEVICES, RATE_HZ, SECONDS = 20, 100, 300


def recording(folder: Path) -> None:
    """Each device sends a second of acceleration and rotation every second, in real time."""
    xyz_g = walk(SECONDS, RATE_HZ).reshape(SECONDS, RATE_HZ, 3)
    with recorder(folder / "recorded") as process, ThreadPoolExecutor(DEVICES) as pool:
        began = time.monotonic()

        def device(number: int) -> list[float]:
            waits_s = []
            for second, values in enumerate(xyz_g):
                time_s = second + np.arange(RATE_HZ) / RATE_HZ
                payload = readings("totalacceleration", time_s, G * values)
                payload += readings("gyroscope", time_s, values)
                time.sleep(max(0, began + second + number / DEVICES - time.monotonic()))
                sent = time.monotonic()
                if send(process.url, message(*payload, device=f"phone{number}"))[0] != 200:
                    raise RuntimeError("a message was refused")
                waits_s.append(time.monotonic() - sent)
            return waits_s

        devices, sizes_mb = pool.map(device, range(DEVICES)), []
        for _ in range(SECONDS // 60):
            time.sleep(60)
            sizes_mb.append(f"{psutil.Process(process.pid).memory_info().rss / 1e6:.0f}")
        waits_ms = 1_000 * np.concatenate(list(devices))
    stored = sum(len(pd.read_csv(path)) for path in (folder / "recorded").glob("*.csv"))
    row(
        f"`record`, {DEVICES} devices at {RATE_HZ} Hz for {SECONDS // 60} minutes",
        f"{stored:,} of {DEVICES * RATE_HZ * SECONDS:,} samples",
        f"{', '.join(sizes_mb)} MB after each minute",
        f"median answer in {np.median(waits_ms):.0f} ms",
    )


def local_page(folder: Path) -> None:
    """From choosing the file to the report, with the questions answered at once."""
    from playwright.sync_api import sync_playwright

    week = inputs.gt3x(folder / "week.gt3x", 7)
    person = ["--age", "60", "--sex", "female", "--site", "wrist"]
    command = actinorm("compare", week, *person, "--report", folder / "report.html", repeats=2)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright, running("app", "--no-browser") as process:
        page = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=quiet
        ).new_page()
        page.goto(process.url)
        page.wait_for_selector("#recording:enabled")
        began = time.perf_counter()
        page.set_input_files("#recording", week)
        page.fill("#asked [name=age]", "60")
        page.select_option("[name=sex]", "female", force=True)
        page.select_option("[name=site]", "wrist", force=True)
        page.click("#run")
        page.frame_locator("#report").locator("h1").wait_for(timeout=120_000)
        seconds = time.perf_counter() - began
    task = f"`app`, a wrist week at 100 Hz of {week.stat().st_size / 1e6:.0f} MB"
    row(task, f"{seconds:.1f} s", f"`compare`: {command}", f"{seconds / command.seconds:.2f}")
