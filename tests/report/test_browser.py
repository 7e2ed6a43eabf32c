"""Reports opened in headless Chromium."""

import re

import numpy as np
import pytest

import actinorm as an

MARKUP = '<img src=x onerror="alert(1)"><script>alert(2)</script>&amp; {{ 7 * 7 }}'
# A4 less the page's margins.
PRINT_WIDTH_PX = round((210 - 27) / 25.4 * 96)
PRINT_HEIGHT_PX = round((297 - 30) / 25.4 * 96)
# Wide figures and grids may scroll within their own box on a phone, and nowhere else.
OVERFLOWING = """mayScroll => [...document.body.querySelectorAll('*')]
    .filter(one => !(mayScroll && one.parentElement.closest('.wide')))
    .filter(one => one.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
    .map(one => one.outerHTML.slice(0, 60))"""


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's report, check what every report must hold, and return the page."""
    context = browser.new_context(offline=True)

    def open_report(result):
        path = tmp_path / "report.html"
        result.to_html(path)
        assert path.stat().st_size < 3e6
        page, complaints, requests = context.new_page(), [], []
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        assert page.locator("script").count() == 0
        assert page.evaluate("[...document.images].every(one => one.naturalWidth && one.alt)")
        for media, width_px in (
            ("screen", 1280),
            ("screen", 720),
            ("screen", 360),
            ("print", PRINT_WIDTH_PX),
        ):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width_px, "height": 800})
            assert page.evaluate(OVERFLOWING, width_px == 360) == [], (media, width_px)
        assert not re.search(r"\b(nan|inf)\b", page.inner_text("body"), re.IGNORECASE)
        assert complaints == []
        return page

    yield open_report
    context.close()


def test_the_example_prints_on_a_few_pages_of_a4(toy, opened, example_week):
    page = opened(toy.compare_shipped(example_week, age=35, sex="female"))
    assert "within the usual range for women aged 35" in page.inner_text("#summary")
    pdf = page.pdf(prefer_css_page_size=True)
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert 3 <= len(sizes) <= 8
    assert np.array(sizes, dtype=float) == pytest.approx(np.array([[595, 842]] * len(sizes)), abs=1)


def test_a_short_band_recording(toy, opened):
    time_s = np.arange(37_500) / 31.25
    swing_g = 0.3 * np.sin(time_s / 40) ** 2 * np.sin(2 * np.pi * time_s)
    xyz_g = np.column_stack([swing_g, swing_g / 2 - 1, swing_g / 3])
    band = an.Acceleration.from_array(xyz_g, rate_hz=31.25)
    page = opened(toy.compare_shipped(band, site="wrist"))
    assert "20 min of wear and no valid day" in page.inner_text("#summary")
    assert "mmash-wrist provisional" in page.inner_text("#boxplots")
    assert "ODbL" in page.inner_text("#boxplots")


def test_users_text_stays_text_however_long(toy, opened):
    fields = ("name", "population", "device", "method", "credit", "licence")
    about = dict.fromkeys(fields, MARKUP) | {"cautions": (MARKUP,), "excluded": {MARKUP: 1}}
    metrics = {"mvpa_min": toy.centiles(1, 1), "wake_60s_axis1_mean": toy.centiles()}
    reference = toy.reference(metrics | {MARKUP: toy.centiles()}, about=about)
    names = ['<b onclick="x">$a^$ 日本.csv', "x" * 200]
    page = opened(toy.compare([toy.recording(name=name) for name in names], reference))
    assert page.locator("header bdi").all_inner_texts() == names
    assert page.locator("#methods dd").all_inner_texts().count(MARKUP) == 5
    assert page.locator("[onerror], [onclick]").count() == 0


def test_a_real_hip_week(toy, opened, data):
    week = data / "devices/truth_sleep_wear/choi_wtvBouts_5days.agd"
    result = toy.compare_shipped(week, age=35)
    page = opened(result)
    rows = result.table.set_index("metric")
    for row in page.locator("#centiles tr[data-metric]").all():
        expected = rows.loc[row.get_attribute("data-metric")]
        value, *_, verdict = row.locator("td").all_text_contents()
        assert float(value.replace(",", "")) == pytest.approx(expected["value"], rel=0.005)
        assert verdict.endswith(expected["flag"].replace("normal", "usual"))
    assert page.locator("#centiles tr[data-metric]").count() >= 8


def test_a_real_wrist_week(toy, opened, data):
    week = data / "devices/actilife_csv/721431sec.csv.gz"
    page = opened(toy.compare_shipped(week, site="wrist"))
    assert page.locator("#boxplots h3").all_inner_texts() == [
        *("nhanes-wrist", "nhanes-intensity-wrist", "mmash-wrist provisional", "valladolid-wrist")
    ]
    assert "raw file would add norms for MIMS, steps, sleep" in page.inner_text("#summary")


def test_the_first_page_of_a_raw_wrist_fits_on_one_sheet(opened, raw_wrist_comparison):
    first = opened(raw_wrist_comparison).locator("#summary").bounding_box()
    assert first["y"] + first["height"] < PRINT_HEIGHT_PX


def test_a_change_keeps_users_text_as_text(toy, opened):
    before, after = (toy.recording(toy.days(4) // n, f"<b onclick='x'>{n}") for n in (1, 3))
    with pytest.warns(an.ActinormWarning):
        page = opened(an.change(before, after, age=40, sex="f", site="hip"))
    assert "Overall activity fell" in page.inner_text(".answer")
    assert "days within a week" in page.inner_text("#summary")
    assert page.locator("[onclick]").count() == 0
