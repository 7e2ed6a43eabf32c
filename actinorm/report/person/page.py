"""The report of one person, or of a few on the same charts."""

from collections.abc import Sequence
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from actinorm.measures.dictionary import DOMAINS
from actinorm.norms.comparing.results import PersonResults
from actinorm.report import html, words
from actinorm.report.figures import captions
from actinorm.report.figures.boxplots import box_panels, sheet_title
from actinorm.report.figures.by_age import age_panels
from actinorm.report.figures.distances import distance_panels
from actinorm.report.figures.named_boxplots import named_box_panels
from actinorm.report.figures.panels import Mark
from actinorm.report.figures.style import house_style
from actinorm.report.person import findings, recording_figures, recording_quality
from actinorm.report.person.chart_data import ChartedPerson, ReferenceGroup, by_reference
from actinorm.report.person.methods import methods_of
from actinorm.report.person.peers import peers
from actinorm.report.person.summary import summary_of

_MANY_REFERENCES = 4
_Content = dict[str, Any]


@house_style()
def write_report(
    people: Sequence[PersonResults], path: str | PathLike[str], central_percent: float = 95
) -> None:
    """Write one file that needs no network and no script, whole or not at all."""
    path = Path(path)
    html.check_destination(path, [Path(results.metadata.source) for results in people])
    groups = by_reference(people)
    html.write_page(
        "person.html",
        path,
        people=[_person(series, results, central_percent) for series, results in enumerate(people)],
        domains={
            words.DOMAINS[domain]: blocks
            for domain in DOMAINS
            if (
                blocks := [
                    *filter(None, (_centiles(one, domain, central_percent) for one in groups))
                ]
            )
        },
        boxplots=[
            *filter(
                None,
                (
                    _boxplots(group, central_percent, len(groups) > _MANY_REFERENCES)
                    for group in groups
                ),
            )
        ],
        methods=methods_of(people, central_percent),
        central_percent=central_percent,
    )


def _person(series: int, results: PersonResults, central_percent: float) -> _Content:
    return {
        "id": results.id,
        "title": words.person_title(results.person),
        "marker": html.marker_image(series),
        "summary": summary_of(results, central_percent),
        "quality": recording_quality.quality_of(results),
        "average_day": recording_figures.average_day_of(results, series),
        "nights": recording_figures.nights_of(results),
        "actogram": recording_figures.actogram_of(results),
        "intensity": recording_figures.intensity_of(results),
    }


def _of_group(group: ReferenceGroup) -> _Content:
    about = group.reference.about
    return {
        "about": about,
        "notice": words.reference_notice(about),
        "few_days": group.few_days,
        "flags": group.has_flags(),
    }


def _centiles(group: ReferenceGroup, domain: str, central_percent: float) -> _Content | None:
    """One reference's charts by age and table, within one domain."""
    people = []
    for charted in group.people:
        rows = findings.named_rows(charted.placement)
        if named := findings.lines(rows[rows["domain"] == domain]):
            whom = peers(charted.placement, charted.results.person)
            people.append({"series": charted.series, "peers": whom, "named": named})
    if not people:
        return None
    panels = age_panels(group.reference, group.points, central_percent, domain)
    # A reference that ignores age has no curves, and its boxplots have a section of their own.
    if all(Mark.POOLED in panel.marks for panel in panels):
        panels = []
    return _of_group(group) | {
        "people": people,
        "images": [html.panel_image(panel) for panel in panels],
        "caption": captions.of_panels(panels, central_percent),
    }


def _boxplots(group: ReferenceGroup, central_percent: float, is_crowded: bool) -> _Content | None:
    """Boxplots of descriptors; or else of named measures; or distances from a published centre.

    Among many references, a provisional one shows only its waking descriptors.
    """
    reference, points = group.reference, group.points
    sheets = {
        sheet_title(sheet): panels
        for sheet, panels in box_panels(reference, points, central_percent).items()
    }
    if is_crowded and reference.about.provisional:
        sheets = dict(list(sheets.items())[:1])
    described = bool(sheets)
    others = [] if described else named_box_panels(reference, points, central_percent)
    if others := others + distance_panels(reference, points):
        sheets[""] = others
    if not sheets:
        return None
    return _of_group(group) | {
        "described": described,
        "sheets": {title: list(map(html.panel_image, panels)) for title, panels in sheets.items()},
        "caption": captions.of_panels([*chain(*sheets.values())], central_percent),
        "people": [_descriptors(charted, central_percent) for charted in group.people],
    }


def _descriptors(charted: ChartedPerson, central_percent: float) -> _Content:
    placement = charted.placement
    epochs_s, grid, by_limits = findings.descriptor_grid(placement)
    return {
        "series": charted.series,
        "peers": peers(placement, charted.results.person),
        "sentences": findings.descriptor_sentences(
            placement, charted.results.person, central_percent
        ),
        "distant": findings.most_distant(placement),
        "epochs_s": epochs_s,
        "grid": grid,
        "by_limits": by_limits,
        "furthest": findings.lines(findings.furthest_outside(findings.descriptor_rows(placement))),
    }
