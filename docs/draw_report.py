"""Draws report.png: parts of the simulated example's report. Needs Playwright and Chromium."""

import io
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import actinorm as an

HERE = Path(__file__).parent
EXCERPT = """
body { max-width: none; padding: 1.4rem 1.8rem; }
main { display: grid; grid-template-columns: 1fr 1fr; column-gap: 2.5rem; }
h2 { margin-top: 1rem; }
#summary { grid-area: 1 / 1 / 3; }
#centiles { grid-area: 1 / 2; }
#actogram { grid-area: 2 / 2; }
#actogram img { width: 85%; margin: auto; }
section:not(#summary, #centiles, #actogram), footer,
section:not(#summary) :is(table, h3, h4, p, .key), .charts ~ .charts { display: none; }
"""


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("there is no chromium on PATH")
    warnings.simplefilter("ignore", an.ActinormWarning)
    week = HERE.parent / "examples" / "simulated_hip_week.csv"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder) / "report.html"
        an.compare(week, age=35, sex="female", site="hip").to_html(report)
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1_600, "height": 600}, offline=True)
        page.goto(report.as_uri())
        page.add_style_tag(content=EXCERPT)
        picture = Image.open(io.BytesIO(page.screenshot(full_page=True)))
    few_colours = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    few_colours.save(HERE / "report.png", optimize=True)


if __name__ == "__main__":
    main()
