"""The report's figures of one recording: its average day, nights, actogram and intensity."""

import math
from typing import Any

import numpy as np

from actinorm.measures.hourly import Hours, hourly_enmo, hourly_means
from actinorm.norms.comparing.measuring import ByCounts, ByGgir
from actinorm.norms.comparing.results import PersonResults, Placement
from actinorm.report import html, words
from actinorm.report.figures import nights as night_figures
from actinorm.report.figures.actogram import actogram, day_rows
from actinorm.report.figures.average_day import average_day_panel
from actinorm.report.figures.intensity import intensity
from actinorm.report.person.chart_data import for_actogram, for_intensity
from actinorm.scoring.days import DAY_MIN, day_edges
from actinorm.scoring.published_cut_points import caveat

_MOST_DAYS_ON_A_PAGE = 42
_Content = dict[str, Any] | None


def average_day_of(results: PersonResults, series: int) -> _Content:
    """On the first reference that has an average day for the person's age."""
    for placement in results.placements:
        reference = placement.reference
        for day in reference.average_days:
            suits = day.first_age_years <= results.person.age_years <= day.last_age_years
            if suits and (hours := _hours(placement, day.channel)):
                unit, provisional = reference.protocol.unit, reference.about.provisional
                panel = average_day_panel(day, hours.means, series, unit, provisional)
                return {"about": reference.about, "day": day, "images": [html.panel_image(panel)]}
    return None


def _hours(placement: Placement, channel: str) -> Hours | None:
    measured = placement.measured
    if isinstance(measured, ByCounts):
        return hourly_means(measured.scored, channel)
    return hourly_enmo(measured.scored, measured.summary) if measured.summary else None


def nights_of(results: PersonResults) -> _Content:
    """Sleep from the arm's angle if there is any, and otherwise the main rest from counts."""
    rows: list[night_figures.NightRow] = []
    usual_h, fill = list[float](), night_figures.ASLEEP
    for placement in results.placements:
        if isinstance(measured := placement.measured, ByGgir) and not rows:
            rows = night_figures.sleep_rows(measured.scored, strict=measured.summary is None)
            usual_h = _usual_hours(placement, results)
    resting = for_actogram(results.by_counts)
    if not rows and resting and resting[1].scored.protocol.rest_is_worn:
        rows, fill = night_figures.rest_rows(resting[1].scored), night_figures.RESTING
    if not rows:
        return None
    return {
        "is_sleep": fill is night_figures.ASLEEP,
        "has_unused": not all(row.used for row in rows),
        "has_usual": bool(usual_h),
        "images": [
            html.image_of(night_figures.nights(rows[page], fill, usual_h), "Each night's timing")
            for page in _pages(len(rows))
        ],
    }


def _usual_hours(placement: Placement, results: PersonResults) -> list[float]:
    sex, age_years = results.person.sex, results.person.age_years
    metrics = ("hdcza_sleep_onset_h", "hdcza_sleep_end_h")
    found = (placement.reference.centiles.get((metric, sex)) for metric in metrics)
    return [one.median(age_years) for one in found if one and one.covers(age_years)]


def actogram_of(results: PersonResults) -> _Content:
    if not (chosen := for_actogram(results.by_counts)):
        return None
    scored = chosen[1].scored
    day_lengths_min = np.diff(day_edges(scored.labels.minutes.start, len(scored.labels.worn)))
    description = "Activity through the recording, with any rest, non-wear and missing time"
    return {
        "about": chosen[0].about,
        "skips": bool((day_lengths_min < DAY_MIN).any()),
        "finds_rest": bool(scored.protocol.rest),
        "images": [
            html.image_of(actogram(scored, rows=rows), description)
            for rows in _pages(len(day_rows(scored)))
        ],
    }


def intensity_of(results: PersonResults) -> _Content:
    """Only if a percentile rests on the cut-points. Otherwise the levels would have no norm."""
    ranked = {one.reference for one in results.placements if "mvpa_min" in one.reference.metrics}
    if not (chosen := for_intensity([one for one in results.by_counts if one[0] in ranked])):
        return None
    scored, days = chosen[1].scored, chosen[1].summary.days
    return {
        "about": chosen[0].about,
        "caveats": [
            words.message(text) for text in map(caveat, scored.protocol.cut_points) if text
        ],
        "includes_sleep": scored.protocol.levels_in_rest or not scored.protocol.rest,
        "images": [
            html.image_of(intensity(scored, days, rows=rows), "Time at each intensity, by day")
            for rows in _pages(len(days.valid))
        ],
    }


def _pages(rows: int) -> list[slice]:
    """Of about equal length."""
    size = math.ceil(rows / math.ceil(rows / _MOST_DAYS_ON_A_PAGE))
    return [slice(first, first + size) for first in range(0, rows, size)]
