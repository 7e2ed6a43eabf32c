"""The page that sets two recordings of one person side by side."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from actinorm.core.notices import Notice
from actinorm.norms.comparing.change import Changes
from actinorm.report import html, words
from actinorm.report.change.summary import summary_of
from actinorm.report.person.methods import methods_of
from actinorm.report.person.recording_figures import actogram_of
from actinorm.report.person.recording_quality import quality_of

_METHOD = (
    "Each value was given a z-score among people of the age at which it was recorded, so ordinary "
    "ageing is no change. The difference in z was divided by the SD that it would have if both "
    "recordings were days of one week, which is a reliable change index (Jacobson and Truax 1991). "
    "A measure fell or rose if that ratio was beyond 1.96. There was no correction for the number "
    "of measures."
)
_ON_EVERY_PAGE = ("change-within-week-variation", "change-over-months")


def write_change_report(
    changes: Changes, notices: Sequence[Notice], path: str | PathLike[str]
) -> None:
    both = {"Before": changes.before, "After": changes.after}
    html.check_destination(Path(path), [Path(one.metadata.source) for one in both.values()])
    of_change = [one for one in notices if one.code.startswith("change-")]
    html.write_page(
        "change.html",
        Path(path),
        summary=summary_of(changes),
        apart_days=changes.apart_days,
        cautions=[
            words.message(one)
            for one in of_change
            if one.level == "warning" and one.code not in _ON_EVERY_PAGE
        ],
        recordings={
            name: {"id": one.id, "quality": quality_of(one), "actogram": actogram_of(one)}
            for name, one in both.items()
        },
        methods=methods_of(list(both.values()), 95, [_METHOD]),
    )
