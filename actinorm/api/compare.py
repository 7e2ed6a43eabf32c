"""`compare`, and what it returns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from actinorm.api.recordings import as_recording
from actinorm.core.errors import OptionError
from actinorm.core.keywords import as_list, checks_keywords
from actinorm.core.notices import HasNotices, Notice, about, issue_warnings
from actinorm.core.records import Recording, RecordingOrPath
from actinorm.measures.decoding import decode
from actinorm.measures.dictionary import COMPARED_FIRST
from actinorm.norms.centiles import check_central
from actinorm.norms.comparing.compare import compare_one, needs_for
from actinorm.norms.comparing.person import Person, identify
from actinorm.norms.comparing.results import DETAILED_COLUMNS, DETAILS, PersonResults
from actinorm.norms.comparing.suitability import require_suited
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import ReferenceOrName, load_reference, shipped_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOMAIN_COLUMNS = (
    *("domain", "reference", "metric", "value", "unit", "percentile", "percentile_low"),
    *("percentile_high", "flag", "provisional", "decides", "stands_out"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(HasNotices):
    """The percentiles that `compare` found.

    Attributes
    ----------
    verdict : str
        "usual", "unusual", or "unknown" if no reference can decide. In the reference's population,
        5% are unusual, or the share outside `central_percent`. For several people, a dict by id.
    domains : pandas.DataFrame
        A row for each of activity, pattern, sleep and rhythm that the recording has: its leading
        measure, whether that measure `decides` the verdict, and whether it `stands_out`.
    table : pandas.DataFrame
        `reference, metric, value, unit, percentile, z, lower, upper, flag, percentile_low,
        percentile_high, domain, provisional`, after `id` when there are several people. `lower` and
        `upper` are the limits of the central `central_percent` of the population. `flag` is "low",
        "normal" or "high" by those limits. `percentile_low` and `percentile_high` are the 90%
        interval of the person's usual level, if the reference knows how days vary.
    details : pandas.DataFrame
        The same table with more columns. `lower_from, lower_to, upper_from, upper_to` are the 90%
        confidence intervals of the limits. `beyond` is True if the percentile is only a bound.
    notes, warnings : tuple of Notice
        What was inferred, and what to know before relying on the percentiles.

    Examples
    --------
    >>> import actinorm as an
    >>> result = an.compare("examples/simulated_hip_week.csv", age=35, sex="male", site="hip")
    >>> result.table["reference"].unique().tolist()
    ['nhanes-hip']
    >>> result.verdict, result.domains["domain"].tolist()
    ('usual', ['activity', 'pattern'])
    """

    central_percent: float
    notices: tuple[Notice, ...] = field(repr=False)
    _people: tuple[PersonResults, ...] = field(repr=False)

    def __repr__(self) -> str:
        shown = self.table.loc[lambda table: table["metric"].isin(COMPARED_FIRST), :"flag"]
        return f"Verdict: {self.verdict}\n{shown.to_string(index=False)}\n(more in .table)"

    @property
    def verdict(self) -> str | dict[str, str]:
        by_id = {person.id: person.verdict for person in self._people}
        return by_id if len(by_id) > 1 else self._people[0].verdict

    @property
    def domains(self) -> pd.DataFrame:
        rows = [
            one.row | {"id": person.id, "decides": one.decides, "stands_out": one.stands_out}
            for person in self._people
            for one in person.domains
        ]
        return pd.DataFrame(rows, columns=["id"] * (len(self._people) > 1) + list(_DOMAIN_COLUMNS))

    @property
    def details(self) -> pd.DataFrame:
        rows = [
            one.table.assign(id=person.id) for person in self._people for one in person.placements
        ]
        first = ["id"] if len(self._people) > 1 else []
        return pd.concat(rows, ignore_index=True)[[*first, *DETAILED_COLUMNS]]

    @property
    def table(self) -> pd.DataFrame:
        return self.details.drop(columns=list(DETAILS))

    def plot(self, kind: str = "centiles", *, reference: str | None = None) -> "Figure":
        """Draw one of the report's figures.

        Parameters
        ----------
        kind : str
            "centiles", "boxplots", "actogram" or "intensity".
        reference : str, optional
            The name of the reference to draw. By default, the first that can give the figure.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import actinorm as an
        >>> result = an.compare("examples/simulated_hip_week.csv", age=35, sex="male", site="hip")
        >>> result.plot("actogram").savefig("actogram.png")
        """
        # Imported here, because Matplotlib takes as long to load as the comparison takes to run.
        from actinorm.report.person.figures import figure

        return figure(self._people, kind, reference, self.central_percent)

    def to_html(self, path: str | PathLike[str]) -> None:
        """Write the report, as one file that works offline and prints well.

        Parameters
        ----------
        path : path
            The file to write, whose name ends in ".html" or ".htm".

        Examples
        --------
        >>> import actinorm as an
        >>> result = an.compare("examples/simulated_hip_week.csv", age=35, sex="male", site="hip")
        >>> result.to_html("report.html")
        """
        from actinorm.report.person.page import write_report

        write_report(self._people, path, self.central_percent)


@checks_keywords
def compare(
    recording: RecordingOrPath | Sequence[RecordingOrPath],
    *,
    age: float | Sequence[float | None] | None = None,
    sex: str | Sequence[str | None] | None = None,
    site: str | None = None,
    reference: ReferenceOrName | Sequence[ReferenceOrName] | None = None,
    central_percent: float = 95,
    fill_unworn: bool = False,
) -> Comparison:
    """Find the percentiles of a person's activity among people of the same age and sex.

    The recording is measured under each reference's protocol, by the code that built the reference.

    Parameters
    ----------
    recording : Acceleration, Counts or path, or a sequence of these
        Raw samples or counts, with one recording for each person.
    age : float or sequence of float, optional
        The age in years: one for each recording, or one for all. By default, the recording's.
    sex : str or sequence of str, optional
        "female" or "male": one for each recording, or one for all. By default, the recording's.
    site : str, optional
        Where the device was worn: "hip", "wrist", ... By default, what the recording says.
    reference : str, path or Reference, or a sequence of these, optional
        A shipped reference's name, a ".norms" file, or a result of `fit_reference`. Each one given
        has to suit the recording. By default, every shipped reference that suits is used, and a
        note says why any other for that site was not.
    central_percent : float
        The share of the population that lies between the limits of normal, from 50 to 99.
    fill_unworn : bool
        Fill the unrecorded part of a valid day from the same clock time on the other valid days,
        as for a week from noon to noon. Non-wear is filled only if the reference's was.

    Returns
    -------
    Comparison

    Raises
    ------
    MismatchError
        For another site, another maker's counts, an age out of range, a missing axis or no valid
        day. Lesser mismatches are issued as ActinormWarning.

    Notes
    -----
    The idea of normality intervals for descriptors of counts is Martín González's (2017, thesis,
    Universidad de Valladolid). We use centiles by age and sex where the thesis used one boxplot's
    whiskers. A percentile is never more extreme than the reference's sample supports. Beyond the
    outermost centile, the percentile is only a bound.

    A recording with fewer days than the reference required is placed among recordings as short as
    itself. docs/verdict.md gives the method of the verdict, the index and the intervals.

    Examples
    --------
    A simulated man has 20 minutes of moderate activity on each of seven days.

    >>> import actinorm as an
    >>> day = [0] * 420 + [50] * 500 + [1000] * 300 + [3000] * 20 + [0] * 200
    >>> week = an.Counts.from_array(day * 7, epoch_s=60, start="2024-03-04", site="hip")
    >>> table = an.compare(week, age=35, sex="male").table.set_index("metric")
    >>> float(table.loc["mvpa_min", "value"]), table.loc["mvpa_min", "flag"]
    (20.0, 'normal')
    """
    check_central(central_percent)
    recordings = as_list(recording)
    if not recordings:
        raise OptionError("recording", "no recording is given", "give at least one")
    named = [load_reference(one) for one in as_list(reference)]
    ages = _one_per_recording("age", age, len(recordings))
    sexes = _one_per_recording("sex", sex, len(recordings))
    people = []
    for one, years, their_sex in zip(recordings, ages, sexes, strict=True):
        opened = as_recording(one)
        person, of_person = identify(opened.metadata, years, their_sex, site)
        people.append(
            compare_person(opened, person, of_person, named, float(central_percent), fill_unworn)
        )
        issue_warnings(people[-1].notices, known=opened.metadata.notices)
    distinct = with_unique_ids(people)
    notices = tuple(
        notice.prefixed(person.id) if len(distinct) > 1 else notice
        for person in distinct
        for notice in person.notices
    )
    return Comparison(central_percent=float(central_percent), notices=notices, _people=distinct)


def compare_person(
    recording: Recording,
    person: Person,
    of_person: list[Notice],
    named: list[Reference],
    central_percent: float,
    fill: bool = False,
) -> PersonResults:
    """Every named reference has to suit. If none is named, one of the shipped references has to."""
    for reference in named:
        require_suited(recording, reference, person)
    references = named or shipped_for(recording.metadata.source, person.site)
    decoded = decode(recording, needs_for(recording, person, references))
    compared = compare_one(
        recording, decoded, person, references, central_percent, all_needed=bool(named), fill=fill
    )
    notices = about(
        recording.metadata.source, [*decoded.epochs.metadata.notices, *of_person, *compared.notices]
    )
    return replace(compared, notices=notices)


def _one_per_recording(keyword: str, given: Any, recordings: int) -> list[Any]:
    values = as_list(given) or [None]
    if len(values) not in (1, recordings):
        raise OptionError(
            keyword,
            f"{len(values)} values are given for {recordings} recording{'s' * (recordings != 1)}",
            "give one value for all, or one for each recording",
        )
    return values * (recordings // len(values))


def with_unique_ids(people: list[PersonResults]) -> tuple[PersonResults, ...]:
    repeats = Counter(person.id for person in people)
    return tuple(
        replace(person, id=f"{person.id} ({number})") if repeats[person.id] > 1 else person
        for number, person in enumerate(people, 1)
    )
