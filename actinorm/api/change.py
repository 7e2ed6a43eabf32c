"""`change`, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike

import pandas as pd

from actinorm.api.compare import compare_person, with_unique_ids
from actinorm.api.recordings import as_recording
from actinorm.core.errors import MismatchError
from actinorm.core.keywords import as_list, checks_keywords
from actinorm.core.notices import HasNotices, Notice, about, issue_warnings
from actinorm.core.records import Metadata, RecordingOrPath
from actinorm.measures.dictionary import COMPARED_FIRST
from actinorm.norms.comparing.change import (
    COLUMNS,
    Changes,
    change_notices,
    changes_between,
    days_between,
    later_age_years,
)
from actinorm.norms.comparing.person import identify
from actinorm.norms.shipped import ReferenceOrName, load_reference

_CENTRAL_PERCENT = 95.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Change(HasNotices):
    """How a person's measures changed between two recordings.

    Attributes
    ----------
    table : pandas.DataFrame
        `reference, metric, before, after, percentile_before, percentile_after, change_z, flag,
        unit, domain, provisional`. `change_z` is the change in z, over its ordinary SD. `flag` is
        "fell" or "rose" if `change_z` is beyond 1.96, and otherwise "steady". For a time of day,
        "rose" means later. Both are missing if the reference does not know how days vary.
    notes, warnings : tuple of Notice
        What was inferred, and what to know before relying on the result.

    Examples
    --------
    >>> import actinorm as an
    >>> week = "examples/simulated_hip_week.csv"
    >>> table = an.change(week, week, age=35, sex="male", site="hip").table
    >>> table["flag"].dropna().unique().tolist()
    ['steady']
    """

    notices: tuple[Notice, ...] = field(repr=False)
    _changes: Changes = field(repr=False)

    def __repr__(self) -> str:
        shown = self.table.loc[lambda table: table["metric"].isin(COMPARED_FIRST), :"flag"]
        return shown.to_string(index=False) + "\n(more in .table)"

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._changes.records, columns=list(COLUMNS))

    def to_html(self, path: str | PathLike[str]) -> None:
        """Write the report, as one file that works offline and prints well.

        Parameters
        ----------
        path : path
            The file to write, whose name ends in ".html" or ".htm".

        Examples
        --------
        >>> import actinorm as an
        >>> week = "examples/simulated_hip_week.csv"
        >>> an.change(week, week, age=35, sex="male", site="hip").to_html("change.html")
        """
        from actinorm.report.change.page import write_change_report

        write_change_report(self._changes, self.notices, path)


@checks_keywords
def change(
    before: RecordingOrPath,
    after: RecordingOrPath,
    *,
    age: float | None = None,
    sex: str | None = None,
    site: str | None = None,
    age_after: float | None = None,
    reference: ReferenceOrName | Sequence[ReferenceOrName] | None = None,
    fill_unworn: bool = False,
) -> Change:
    """Find whether a person's measures changed by more than ordinary days vary.

    Parameters
    ----------
    before, after : Acceleration, Counts or path
        Two recordings of one person, from the same wear site.
    age : float, optional
        The age in years at the first recording. By default, that recording's.
    sex, site : str, optional
        As in `compare`. By default, what the recordings say.
    age_after : float, optional
        The age at the second recording. By default, `age` plus the time between the two starts.
    reference : str, path or Reference, or a sequence of these, optional
        As in `compare`. By default, every shipped reference that suits both recordings.
    fill_unworn : bool
        As in `compare`.

    Returns
    -------
    Change

    Notes
    -----
    The method is the reliable change index (Jacobson and Truax 1991, J Consult Clin Psychol 59:12).
    We apply it to z-scores for age, so that ordinary ageing is no change. We take its error from
    the numbers of days, and from the difference between two halves of the reference's weeks.

    That is the variation of days within a week. Seasons and circumstances add to it, so a change
    over months is flagged in more than 5% of people whose health has not changed.

    Examples
    --------
    A simulated man's counts fall to a third.

    >>> import actinorm as an
    >>> import numpy as np
    >>> day = np.repeat([0, 60, 900, 3000, 0], [420, 500, 300, 20, 200])
    >>> first = an.Counts.from_array(np.tile(day, 7), epoch_s=60, start="2024-03-04")
    >>> second = an.Counts.from_array(np.tile(day // 3, 7), epoch_s=60, start="2024-03-18")
    >>> table = an.change(first, second, age=35, sex="male", site="hip").table
    >>> table.set_index("metric").loc["activity_index", "flag"]
    'fell'
    """
    named = [load_reference(one) for one in as_list(reference)]
    first, second = as_recording(before), as_recording(after)
    sex = sex or _agreed("sex", first.metadata, second.metadata)
    site = site or _agreed("site", first.metadata, second.metadata)
    person, of_person = identify(first.metadata, age, sex, site)
    apart_days = days_between(first.start, second.start)
    if age_after is None and (age is not None or second.metadata.age_years is None):
        age_after = later_age_years(person.age_years if age is None else age, apart_days)
    later, of_later = identify(second.metadata, age_after, sex, site)
    results = with_unique_ids(
        [
            compare_person(first, person, of_person, named, _CENTRAL_PERCENT, fill_unworn),
            compare_person(second, later, of_later, named, _CENTRAL_PERCENT, fill_unworn),
        ]
    )
    # A percentile that is a bound does not limit the change, whose z-scores go further.
    earlier_results, later_results = (
        replace(one, notices=tuple(n for n in one.notices if n.code != "percentile-is-bound"))
        for one in results
    )
    changes = changes_between(earlier_results, later_results, apart_days)
    of_change = about(second.metadata.source, change_notices(changes))
    notices = about("", [*earlier_results.notices, *later_results.notices, *of_change])
    issue_warnings(notices, known=[*first.metadata.notices, *second.metadata.notices])
    return Change(notices=notices, _changes=changes)


def _agreed(fact: str, before: Metadata, after: Metadata) -> str | None:
    """What either recording says of the person's sex or of the wear site."""
    first, second = (getattr(one, fact) for one in (before, after))
    if first and second and first != second:
        raise MismatchError(
            after.source,
            f"the {fact} is {second} here, and {first} in the first recording",
            f"check that these are the right files, or give `{fact}=...`",
        )
    return str(first or second) if first or second else None
