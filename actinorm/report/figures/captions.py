"""How to read a set of panels: only the marks that they have are explained."""

from collections.abc import Sequence

from actinorm.report.figures.panels import Mark, Panel
from actinorm.report.words import ordinal


def of_panels(panels: Sequence[Panel], central_percent: float) -> str:
    tail = (100 - central_percent) / 2
    limits = (
        f"the limits of the usual range, the {ordinal(tail)} and {ordinal(100 - tail)} percentiles"
    )
    meanings = {
        Mark.BANDS: "The solid line is the median, and the darker band holds the middle half of "
        "the reference.",
        Mark.DASHES: f"The dashed lines are {limits}.",
        Mark.NO_DASHES: "Where a dashed line is absent, the sample is too small for that limit.",
        Mark.STEP: "The cut-points change at the dotted upright line, so the two sides are not "
        "comparable.",
        Mark.FLAT: "A flat part of a curve pools the ages that it spans.",
        Mark.POOLED: "A horizontal box is a reference pooled over age: it says nothing of how the "
        "measure changes with age.",
        Mark.BOXES: "A box holds the middle half of the reference, with a line at the median.",
        Mark.WHISKERS: f"Capped whiskers end at {limits}.",
        Mark.DOTTED: "Dotted lines are not limits: the sample is too small for them, and the dots "
        "reach only as far as it can rank.",
        Mark.UNMARKED: "A marker is absent where the recording cannot give that value.",
        Mark.STRATA: "Each person is drawn on the box for their own age and sex.",
        Mark.SEXES: "F and M in a title are female and male.",
        Mark.OWN_SCALES: "Each row has its own scale, with the reference's values below it.",
        Mark.DISTANCES: "Each mark is one descriptor, at one block length on one channel. The "
        "source gives only a centre and a spread, which fix no box, percentile or limit.",
    }
    marks = {mark for panel in panels for mark in panel.marks}
    return " ".join(text for mark, text in meanings.items() if mark in marks)
