"""The section on one reference: shares outside its limits, its charts, and the most unusual."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from actinorm.cohort.statistics import reference_comparison
from actinorm.cohort.statistics.adjusted_differences import FEWEST_PEOPLE
from actinorm.cohort.statistics.inclusion_and_groups import Grouping, Sample, number_column
from actinorm.cohort.statistics.reference_comparison import MetricScores, ShareOutside
from actinorm.cohort.statistics.survey import Indices
from actinorm.measures.dictionary import NAMED, counted_by
from actinorm.norms.reference import About, Reference
from actinorm.norms.standard_normal import shares_below
from actinorm.report import html, words
from actinorm.report.cohort import formatting, reference_charts
from actinorm.report.cohort.formatting import Cell
from actinorm.report.figures import captions
from actinorm.report.html import Image

_MOST_UNUSUAL = 10
_MOST_SHARE_COLUMNS = 5


@dataclass(frozen=True, kw_only=True)
class Share:
    """`excess` is whether the whole interval lies above what is expected, among enough people."""

    percent: Cell
    counts: Cell
    expected: str
    excess: bool


@dataclass(frozen=True, kw_only=True)
class Unusual:
    id: str
    description: str
    outside: str
    measures: list[str]


@dataclass(frozen=True, kw_only=True)
class Section:
    """`shares` has, for each measure's title, everyone's share and then each group's."""

    about: About
    population: str
    notice: str
    people: int
    cautions: list[str]
    shares: dict[str, list[Share]]
    groups: list[str]
    boxes: list[Image]
    by_age: list[Image]
    by_age_caption: str
    key: list[tuple[Image, str]] | None
    unusual: list[Unusual]

    @property
    def group_columns(self) -> list[list[int]]:
        """Places in each of `shares`, in batches that fit a page."""
        places = np.arange(1, len(self.groups) + 1)
        batches = math.ceil(len(places) / _MOST_SHARE_COLUMNS)
        return [one.tolist() for one in np.array_split(places, batches)] if batches else []


def section(
    sample: Sample,
    grouping: Grouping | None,
    reference: Reference,
    scores: pd.DataFrame,
    central: float,
) -> Section:
    """`scores` are the included people's, against this reference."""
    measures = reference_comparison.headline_scores(sample, reference, scores)
    people = np.unique(scores["row"].to_numpy())
    series, key = None, None
    if len(people) <= reference_charts.MOST_MARKED_PEOPLE:
        series, key = _markers(sample, grouping, people)
    boxes = [
        panel
        for one in measures
        for panel in reference_charts.box_panels(sample, grouping, reference, one, central)
    ]
    by_age = [
        panel
        for one in measures
        for panel in reference_charts.age_panels(sample, series, reference, one, central)
    ]
    shares = {}
    for one in measures:
        parts = [part for _, part in reference_charts.parts_of(one, grouping)]
        if (found := reference_comparison.shares_outside(sample.design, parts, central))[0].people:
            shares[words.metric_title(one.metric)] = [_share(part) for part in found]
    return Section(
        about=reference.about,
        population=words.sentence(reference.about.population),
        notice=words.reference_notice(reference.about),
        people=len(people),
        cautions=_cautions(reference, scores),
        shares=shares,
        groups=grouping.names if grouping else [],
        boxes=[html.panel_image(panel) for panel in boxes],
        by_age=[html.panel_image(panel) for panel in by_age],
        by_age_caption=captions.of_panels(by_age, central),
        key=key,
        unusual=_unusual(sample, grouping, reference, measures),
    )


def _markers(
    sample: Sample, grouping: Grouping | None, people: Indices
) -> tuple[Indices, list[tuple[Image, str]]]:
    if grouping is None:
        return np.zeros(len(sample.subjects), dtype=np.intp), [(html.marker_image(0), "A person")]
    names = [*grouping.names, "No group"]
    series = grouping.codes % len(names)
    return series, [(html.marker_image(code), names[code]) for code in np.unique(series[people])]


def _cautions(reference: Reference, scores: pd.DataFrame) -> list[str]:
    found, fewest = list(reference.about.cautions), reference.protocol.fewest_valid_days
    counts = {counted_by(metric) for metric in reference.metrics}
    days = scores[scores["metric"] == ("valid_days" if "valid_days" in counts else min(counts))]
    if short := int(np.sum(number_column(days, "value") < fewest)):
        found.append(
            f"The reference required {fewest} valid days, and {short:,} people here have fewer. "
            + (
                "Their percentiles allow for that where the reference can. The charts are drawn "
                "for whole recordings."
                if reference.day_to_day
                else "They will fall outside its limits too easily."
            )
        )
    return [words.message(one) for one in found]


def _share(found: ShareOutside) -> Share:
    percent = found.percent
    if not found.people:
        return Share(percent=Cell(formatting.ABSENT), counts=Cell(""), expected="", excess=False)
    return Share(
        percent=Cell(f"{percent.value:.1f}%", formatting.interval(percent.low, percent.high, 1)),
        counts=Cell(
            f"{found.low + found.high:,} of {found.people:,}",
            f"{found.low:,} low, {found.high:,} high",
        ),
        expected=f"{found.expected_percent:.1f}%",
        excess=found.people >= FEWEST_PEOPLE and percent.low > found.expected_percent,
    )


def _unusual(
    sample: Sample,
    grouping: Grouping | None,
    reference: Reference,
    measures: list[MetricScores],
) -> list[Unusual]:
    """The people outside the limits on most measures. Ties go to z-scores furthest from zero."""
    outside, judged, distance = np.zeros((3, len(sample.subjects)))
    for one in measures:
        outside[one.rows] += np.abs(one.side) == 1
        judged[one.rows] += ~np.isnan(one.side)
        distance[one.rows] += one.z**2
    ids, found = sample.text("id"), []
    for row in np.lexsort((-distance, -outside))[: min(_MOST_UNUSUAL, np.count_nonzero(outside))]:
        description = [sample.sex[row], f"{math.floor(sample.age_years[row])} years"]
        if grouping and grouping.codes[row] >= 0:
            description.append(grouping.names[grouping.codes[row]])
        flagged = (one.only((one.rows == row) & (np.abs(one.side) == 1)) for one in measures)
        found.append(
            Unusual(
                id=ids[row],
                description=", ".join(description),
                outside=f"{outside[row]:.0f} of {judged[row]:.0f}",
                measures=[_finding(reference, one) for one in flagged if len(one.rows)],
            )
        )
    return found


def _finding(reference: Reference, one: MetricScores) -> str:
    centiles, age = one.cells[one.cell[0]]
    stated = centiles.percents[~np.isnan(centiles.values[centiles.row_at(age)])]
    # The table of scores does not say which percentiles are bounds. Those are the outermost ones.
    percentile = round(100 * float(shares_below(one.z)[0]), 1)
    rank = words.at_percentile(percentile, not stated[0] < percentile < stated[-1])
    value = words.amount(float(one.values[0]), NAMED[one.metric].unit_for(reference.protocol.unit))
    return f"{'▲' if one.side[0] > 0 else '▼'} {words.metric_title(one.metric)}: {value}, {rank}"
