"""What `compare` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from actinorm.measures.metrics import HEADLINES
from actinorm.measures.pipeline import Scored
from actinorm.measures.summary import Summary
from actinorm.norms.person import Person
from actinorm.norms.reference import Reference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = ("reference", "metric", "value", "unit", "percentile", "z", "lower", "upper", "flag")
# The 90% confidence interval of each limit; and whether the percentile is only a bound.
DETAILS = ("lower_from", "lower_to", "upper_from", "upper_to", "beyond")


@dataclass(frozen=True, kw_only=True, eq=False)
class Against:
    """One person, processed under one reference's protocol. `rows` has COLUMNS and DETAILS."""

    reference: Reference
    scored: Scored
    summary: Summary
    # A cohort takes the rows as they are: a DataFrame costs more than finding them.
    records: list[dict[str, Any]]

    @cached_property
    def rows(self) -> pd.DataFrame:
        return pd.DataFrame(self.records, columns=[*COLUMNS, *DETAILS])


@dataclass(frozen=True, kw_only=True, eq=False)
class Compared:
    """One person against every reference that suits. `id` is the file's name, made distinct."""

    id: str
    person: Person
    against: tuple[Against, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """What `compare` found.

    `table` has `reference, metric, value, unit, percentile, z, lower, upper, flag`, after `id` when
    there are several people. `lower` and `upper` bound the central `central_percent` of the
    population, and `flag` is low, normal or high against them. `details` adds each limit's 90%
    confidence interval. `notes` lists what was inferred; `warnings`, what qualifies the result.
    """

    central_percent: float
    _people: tuple[Compared, ...] = field(repr=False)

    def __repr__(self) -> str:
        table = self.table
        return table[table["metric"].isin(HEADLINES)].to_string(index=False) + "\n(more in .table)"

    @property
    def details(self) -> pd.DataFrame:
        rows = [one.rows.assign(id=who.id) for who in self._people for one in who.against]
        first = ["id"] if len(self._people) > 1 else []
        return pd.concat(rows, ignore_index=True)[[*first, *COLUMNS, *DETAILS]]

    @property
    def table(self) -> pd.DataFrame:
        return self.details.drop(columns=list(DETAILS))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._named(who, note) for who in self._people for note in who.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._named(who, text) for who in self._people for text in who.warnings)

    def _named(self, who: Compared, text: str) -> str:
        return f"{who.id}: {text}" if len(self._people) > 1 else text

    # The report lies to the right of this stage, so it is loaded only when asked for.
    def plot(self, kind: str = "centiles", *, reference: str | None = None) -> "Figure":
        """One of the report's figures: "centiles", "boxplots", "actogram" or "intensity"."""
        from actinorm.report import figure

        return figure(self._people, kind, reference, self.central_percent)

    def to_html(self, path: str | PathLike[str]) -> None:
        """Write the report: one file that works offline and prints well."""
        from actinorm.report import write_report

        write_report(self._people, path, self.central_percent)
