"""The report's figures, each complete with its title, key and credit."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from actinorm.core.errors import MismatchError, OptionError
from actinorm.core.keywords import choose
from actinorm.core.wording import listed
from actinorm.norms.comparing.results import PersonResults
from actinorm.report import words
from actinorm.report.figures import captions, style
from actinorm.report.figures.actogram import actogram
from actinorm.report.figures.boxplots import box_panels, sheet_title
from actinorm.report.figures.by_age import age_panels
from actinorm.report.figures.distances import distance_panels
from actinorm.report.figures.intensity import intensity
from actinorm.report.figures.named_boxplots import named_box_panels
from actinorm.report.figures.panels import Panel, grid_figure
from actinorm.report.person.chart_data import (
    ReferenceGroup,
    by_reference,
    for_actogram,
    for_intensity,
)

KINDS = ("centiles", "boxplots", "actogram", "intensity")


def figure(
    people: Sequence[PersonResults],
    kind: str,
    reference: str | None = None,
    central_percent: float = 95,
) -> Figure:
    """One of KINDS, for the reference named or else the first that can give it."""
    kind = choose("kind", kind, KINDS)
    groups = by_reference(people)
    if reference is not None:
        names = [group.reference.about.name.strip().lower() for group in groups]
        groups = [groups[names.index(choose("reference", reference, names))]]
    if kind in ("actogram", "intensity"):
        return _of_one_recording(people, groups, kind)
    for group in groups:
        title, panels, caption = _panels(group, kind, central_percent)
        if panels:
            about = group.reference.about
            return grid_figure(
                panels,
                f"{title}, against {words.shortened(words.reference_title(about), 50)}",
                _keys(group),
                f"{caption} {words.reference_notice(about)}",
            )
    raise MismatchError(
        listed(group.reference.about.name for group in groups),
        f"there are no {'centiles of a daily measure' if kind == 'centiles' else 'descriptors'} "
        "to draw for what was recorded",
        "choose another kind of figure, or another reference",
    )


def _panels(
    group: ReferenceGroup, kind: str, central_percent: float
) -> tuple[str, list[Panel], str]:
    reference, points = group.reference, group.points
    if kind == "centiles":
        panels = age_panels(reference, points, central_percent)
        return "Centiles", panels, captions.of_panels(panels, central_percent)
    for sheet, panels in box_panels(reference, points, central_percent).items():
        return sheet_title(sheet), panels, captions.of_panels(panels, central_percent)
    if panels := named_box_panels(reference, points, central_percent):
        return "Boxplots", panels, captions.of_panels(panels, central_percent)
    panels = distance_panels(reference, points)
    return "Descriptors", panels, captions.of_panels(panels, central_percent)


def _keys(group: ReferenceGroup) -> list[tuple[Artist, str]]:
    with style.house_style():
        keys = [
            style.marker_key(
                one.series,
                f"{words.shortened(one.results.id, 22)} "
                f"({one.results.person.sex}, {one.results.person.age_years})",
            )
            for one in group.people
        ]
        if group.has_flags():
            keys.append((Line2D([], [], **style.RING), "Outside the limits"))
    return keys


def _of_one_recording(
    people: Sequence[PersonResults], groups: list[ReferenceGroup], kind: str
) -> Figure:
    if len(people) > 1:
        raise OptionError(
            "kind",
            f"the {kind} figure shows one recording, and there are {len(people)}",
            "compare that one alone, or write the report, which has everyone's",
        )
    chosen = {group.people[0].placement.reference for group in groups}
    by_counts = [one for one in people[0].by_counts if one[0] in chosen]
    title = words.shortened(people[0].id, 70)
    if kind == "actogram" and (found := for_actogram(by_counts)):
        return actogram(found[1].scored, title)
    if found := for_intensity(by_counts):
        return intensity(found[1].scored, found[1].summary.days, title)
    raise MismatchError(
        listed(group.reference.about.name for group in groups),
        "the protocol has no counts to draw"
        if kind == "actogram"
        else "there are no cut-points in the protocol, so no levels of intensity",
        "use `summarize` by day, which chooses cut-points for the site",
    )
