"""What the page says, and how it reaches the disk."""

import html
import os
import re
from dataclasses import replace

import numpy as np
import pytest

import actinorm as an
from actinorm.report import words
from actinorm.scoring.rest import Threshold
from actinorm.scoring.wear import Choi


@pytest.fixture
def said(tmp_path):
    """The text of each section, with the cells of tables between bars."""

    def read(result):
        result.to_html(tmp_path / "report.html")
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        page = re.sub(r"</t[hd]>", " | ", re.sub(r"<small>[^ <]*( time)?</small>", "", page))
        return {
            name: " ".join(html.unescape(re.sub(r"<[^>]*>", "", body)).split())
            for name, body in re.findall(
                r'<section id="(\w+)"[^>]*>(.*?)</section>', page, re.DOTALL
            )
        }

    return read


def test_a_hand_worked_report(toy, said):
    counts = toy.days(3)
    counts[2 * 1440 + 600 : 2 * 1440 + 750] = np.nan
    page = said(toy.compare(toy.recording(counts)))
    assert list(page) == [
        "summary", "centiles", "boxplots", "actogram", "intensity", "quality", "methods",
    ]  # fmt: skip
    assert "This recording is within the usual range for people aged 30" in page["summary"]
    assert "Moderate or vigorous (MVPA): 40 min/day | Usual | 25th | not known" in page["summary"]
    assert "There is no result for sleep or daily rhythm" in page["summary"]
    assert "worn for long enough on 2 of 3 days, for 12 h a day" in page["summary"]
    assert "Against people aged 30 in toy" in page["centiles"]
    assert "1 is outside the usual range. Chance alone gives 0.1 on average" in page["boxplots"]
    assert "diagnoses nothing" in page["summary"]
    assert "Valid days | 2 of 3 (calendar days)" in page["quality"]
    assert "Worn | 33 h 30 min (47%)" in page["quality"]
    assert "Not worn | 36 h (50%)" in page["quality"]
    assert "2 h 30 min (3%) in 1 gap" in page["quality"]
    assert "(MVPA) | 40 | min/day | 17.5 to 112 | 25th | | usual" in page["centiles"]
    assert "Awake | 0 of 1 | 1 of 1" in page["boxplots"]


def test_a_flag_is_named_with_the_chosen_limits(toy, said):
    reference = toy.reference({"mvpa_min": toy.centiles(0.2, 0.5)})
    page = said(toy.compare(reference=reference, central_percent=90))
    assert (
        "is unusual for people aged 30: moderate or vigorous (MVPA) is very high" in page["summary"]
    )
    assert "about 10 in 100 are called unusual" in page["summary"]
    assert "16 to 34 | above the 99th | | ▲ high" in page["centiles"]
    assert "runs from the 5th to the 95th percentile" in page["methods"]
    assert "95%" not in " ".join(page.values())


def test_a_small_sample_calls_nobody_normal_and_names_who_is_in_it(toy, said):
    few = {"edges": (20, 41), "supported": (5, 95)}
    metrics = {
        "mvpa_min": toy.centiles(**few),
        "wake_60s_axis1_mean": toy.centiles(0.01, **few),
        "wake_300s_axis1_mean": toy.centiles(zeros=30.0, **few),
    }
    about = {"provisional": True, "people": {"female": 0, "male": 22}}
    page = said(toy.compare(reference=toy.reference(metrics, about=about), sex="female"))
    assert "Against 22 men aged 20 to 40 in toy provisional" in page["centiles"]
    assert "is usual. It could be compared only with provisional" in page["summary"]
    # Both tails of one descriptor, and the upper tail of the one that piles up at zero.
    assert "1 is beyond the values that it can rank. Chance alone gives 0.15" in page["boxplots"]
    assert "| usual" not in page["centiles"]
    assert all("provisional" in text for text in page.values())
    assert all("Free to all" in page[name] for name in ("centiles", "boxplots", "methods"))


def test_a_time_of_day_is_late_and_not_high(toy, said):
    # Ten hours of movement from 14:00, where the reference starts them between 06:00 and 10:00.
    day = np.repeat([10.0, 900], [840, 600])
    onsets = toy.centiles(0.04, 0.2, edges=(30, 41))
    metrics = {"m10_onset_h": replace(onsets, clock_start_h=0.0), "wear_min": toy.centiles(20)}
    rest = Threshold()
    page = said(toy.compare(toy.recording(np.tile(day, 2)), toy.reference(metrics, rest=rest)))
    assert "start of M10 is very late" in page["summary"]
    assert "14:00 | local time | 06:06 to 09:54" in page["centiles"]


def test_methods_follow_the_protocol_and_own_up_to_departures(toy, said):
    reference = toy.reference(
        {"mvpa_min": toy.centiles()},
        wear=Choi(shortest_min=75),
        valid_day_wear_min=480,
        fewest_valid_days=5,
        lfe=True,
        descriptors=None,
    )
    page = said(toy.compare(reference=reference, age=12))
    for phrase in (
        f"actinorm {an.__version__}",
        "Non-wear was 75 min or more",
        "valid with 480 min",
        "at age 12 was light from 100, moderate from 2,220 and vigorous from 5,094",
        "its counts were made with the normal filter; it had 2 valid days",
        "Choi et al. 2011. Med Sci Sports Exerc 43:357",
    ):
        assert phrase in page["methods"]
    assert "Martín" not in page["methods"]
    assert "It has fewer days than the reference required" in page["summary"]
    assert "extreme percentiles come too easily" in page["summary"]


def test_a_short_recording_is_told_from_a_day(toy, said):
    short = toy.recording(np.arange(20.0) + 1, start=None)
    page = said(toy.compare(short, toy.reference(describes_short_recordings=True)))
    assert "20 min of wear and no valid day" in page["summary"]
    assert "This report cannot say whether the recording is usual" in page["summary"]
    assert "centiles" not in page


def test_a_reference_without_descriptors_has_boxplots_of_its_measures(toy, said):
    result = toy.compare(reference=toy.reference({"mvpa_min": toy.centiles()}, descriptors=None))
    assert "Each row has its own scale" in said(result)["boxplots"]
    [axes] = result.plot("boxplots").axes
    # The whiskers run from 2.5 to 97.5, and the person has 40 minutes.
    [person] = [line for line in axes.lines if line.get_gid() == "series-0"]
    assert person.get_xdata()[0] == pytest.approx((40 - 2.5) / 95)
    assert {"2.50", "50", "97.5", "40 min/day"} <= {text.get_text() for text in axes.texts}


def test_a_raw_wrist_has_every_section_and_says_what_is_weak(raw_wrist_comparison, said):
    page = said(raw_wrist_comparison)
    assert list(page) == [
        "summary", "centiles", "boxplots", "day", "nights", "actogram", "quality", "methods",
    ]  # fmt: skip
    assert "Sleep provisional" in page["summary"]
    for section in ("summary", "centiles", "boxplots", "methods"):
        assert "age and sex is inferred" in page[section]
        assert "depend on the sensor's noise" in page[section]
    assert "250 people of both sexes, aged 16 to 80" in page["day"]
    assert "183 less active participants" in page["methods"]


def test_a_doubted_site_is_in_the_answer(toy, said):
    belt = np.tile(np.repeat([0.0, 20, 300], [1, 1, 1]), 1_920)
    counts = replace(toy.recording(belt), channels={"vm": belt})
    summary = said(toy.compare_shipped(counts, age=50, site="wrist"))["summary"]
    assert summary.startswith("Check where the device was worn: the recording looks like one from")
    assert "Not until the wear site is checked." in summary


@pytest.mark.parametrize(
    ("percentile", "text"),
    [(1, "1st"), (2.5, "2.5th"), (11.6, "12th"), (22, "22nd"), (63, "63rd"), (97.62, "97.6th")],
)
def test_percentiles_are_ordinals(percentile, text):
    assert words.ordinal(percentile) == text


def test_a_year_stays_under_three_megabytes(toy, tmp_path):
    counts = toy.days(365) * np.random.default_rng(1).exponential(size=365 * 1440)
    reference = toy.reference({"mvpa_min": toy.centiles()}, descriptors=None)
    toy.compare(toy.recording(counts), reference).to_html(tmp_path / "year.html")
    assert (tmp_path / "year.html").stat().st_size < 3e6


@pytest.fixture(scope="module")
def small(toy):
    return toy.reference({"wear_min": toy.centiles(10)}, cut_points=(), descriptors=None)


def test_it_never_replaces_a_recording_or_a_reference(toy, small, example_week, tmp_path):
    recording, reference = tmp_path / "week.html", tmp_path / "norms.html"
    recording.write_bytes(example_week.read_bytes())
    small.save(tmp_path / "toy.norms")
    (tmp_path / "toy.norms").rename(reference)
    os.link(recording, tmp_path / "link.html")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = toy.compare(recording, reference)
    for path in before:
        with pytest.raises(an.ActinormError, match="would replace"):
            result.to_html(path)
    with pytest.raises(an.ActinormError, match=r"end the name in \.html"):
        result.to_html(tmp_path / "report.csv")
    with pytest.raises(an.ActinormError, match="folder does not exist"):
        result.to_html(tmp_path / "nowhere" / "report.html")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_leaves_the_last_report(toy, small, tmp_path, monkeypatch):
    path = tmp_path / "report.html"
    path.write_text("the last one")

    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(an.ActinormError, match="No space left"):
        toy.compare(reference=small).to_html(path)
    assert [one.read_text() for one in tmp_path.iterdir()] == ["the last one"]


def test_the_same_input_gives_the_same_bytes_and_no_folder_names(toy, small, tmp_path):
    result = toy.compare(toy.recording(name="/clinic/jane-doe/p\udcff1.csv"), small)
    for name in ("a.html", "b.html"):
        result.to_html(tmp_path / name)
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    assert "jane-doe" not in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("value", "limit", "shown"),
    [
        (12.04, 12.01, "12.04"),
        (0.012345, 1, "0.0123"),
        (513101.4, 0, "513,101"),
        (36.1, 36.1, "36.1"),
    ],
)
def test_a_value_past_a_limit_never_reads_as_equal_to_it(value, limit, shown):
    assert words.number(value, words.digits_apart(value, limit)) == shown
