"""One person's results, which the report draws and a cohort lists."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from actinorm.core.notices import HasNotices, Notice
from actinorm.core.records import Metadata
from actinorm.measures.dictionary import counted_by
from actinorm.norms.comparing.measuring import ByCounts, Measured
from actinorm.norms.comparing.person import Person
from actinorm.norms.reference import Reference

_RELEASED = ("reference", "metric", "value", "unit", "percentile", "z", "lower", "upper", "flag")
# New columns follow all of the released ones, in `table` and in `details` alike.
_ADDED = ("percentile_low", "percentile_high", "domain", "provisional")
# The 90% confidence interval of each limit, and whether the percentile is only a bound.
DETAILS = ("lower_from", "lower_to", "upper_from", "upper_to", "beyond")
COLUMNS = (*_RELEASED, *_ADDED)
DETAILED_COLUMNS = (*_RELEASED, *DETAILS, *_ADDED)


@dataclass(frozen=True, kw_only=True, eq=False)
class Placement:
    """One recording, measured under one reference's protocol and placed in that reference.

    `records` has a dict for each metric, and `table` has the same in DETAILED_COLUMNS.
    """

    reference: Reference
    measured: Measured
    # A cohort reads these dicts, because building a DataFrame takes longer than the comparison.
    records: list[dict[str, Any]]

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.records, columns=list(DETAILED_COLUMNS))

    @property
    def counted_by(self) -> str:
        """The metric that holds the number of days, or nights, behind most of the measures."""
        counts = {counted_by(row["metric"]) for row in self.records if "z" in row}
        return "valid_days" if "valid_days" in counts else min(counts)

    @property
    def days(self) -> int:
        return int(self.measured.values.get(self.counted_by, 0))


@dataclass(frozen=True, kw_only=True, eq=False)
class DomainResult:
    """One domain's leading measure. Only a domain that `decides` enters the verdict."""

    domain: str
    placement: Placement
    row: dict[str, Any]
    decides: bool
    stands_out: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class PersonResults(HasNotices):
    """One person's results in every reference that suits. `id` is the file's name, made unique.

    `metadata` is the recording's as it was opened, so its notes are about the file's layout.
    """

    id: str
    person: Person
    metadata: Metadata
    placements: tuple[Placement, ...]
    domains: tuple[DomainResult, ...]
    notices: tuple[Notice, ...]

    @property
    def verdict(self) -> str:
        if not any(one.decides for one in self.domains):
            return "unknown"
        return "unusual" if any(one.stands_out for one in self.domains) else "usual"

    @property
    def by_counts(self) -> list[tuple[Reference, ByCounts]]:
        """The recording under each reference that has a protocol of counts."""
        return [
            (one.reference, one.measured)
            for one in self.placements
            if isinstance(one.measured, ByCounts)
        ]
