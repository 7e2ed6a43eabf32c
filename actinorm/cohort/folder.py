"""A cohort's output folder: its files, and the record that reads them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from actinorm.core.errors import InputError
from actinorm.core.keywords import choose
from actinorm.io.stored.cohort_record import RECORD, read_record
from actinorm.norms.comparing.change import COLUMNS as CHANGE_COLUMNS
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import load_reference

TABLES = ("subjects", "scores", "days", "profiles", "failures")
CHANGES = "changes"
REPORT, WORK = "report.html", ".work"
USER_REFERENCES, PERSON_REPORTS = "references", "reports"
# The recordings of a long table, which are kept only during a run.
PARTS = f"{WORK}/parts"
# Every run writes these. The record lists any others, as `extra_files`.
FILES = (
    *(f"{table}{suffix}" for table in TABLES for suffix in (".csv", ".parquet")),
    *("dictionary.csv", "group_means.csv", "group_differences.csv", RECORD, REPORT),
)


@dataclass(frozen=True, eq=False)
class Cohort:
    """The results in a folder that `run_cohort` wrote. Each table is read when first asked for.

    Attributes
    ----------
    folder : pathlib.Path
        The output folder. `Cohort(folder)` opens the results again, in this or any later release.
    subjects : pandas.DataFrame
        A row for each person whose recording was read: the manifest's columns and every metric.
        `excluded` says why a person is left out of the statistics, and `not_scored` why a person
        has no percentiles. `warnings` holds sentences, separated by " | ". `warning_codes` has the
        permanent code of each, and `note_codes` the codes of the notes, separated by commas.
        Folders written by 0.1.0 lack the two columns of codes.
    scores : pandas.DataFrame
        A row for each person, reference and metric: `id` and the columns of `compare`.
    days : pandas.DataFrame
        A row for each person and day.
    profiles : pandas.DataFrame
        A row for each person and hour of the day, with the mean counts per minute.
    failures : pandas.DataFrame
        A row for each file that could not be used, with the cause and the remedy.
    changes : pandas.DataFrame
        A row for each person, later visit and measure: `id`, `visit`, `before_visit` and the
        columns of `change`. The table has no rows unless the manifest has visits.
    visits : list of str
        The visits in order, or none if nobody has two.
    references : dict
        The references that anyone was scored against, by name.
    record : dict
        The versions and the settings of the run.

    Notes
    -----
    The folder's dictionary.csv gives the unit and the meaning of every column. If the manifest has
    a column `visit`, so has every table, and `subjects` has a row for each person and visit.

    Examples
    --------
    >>> import actinorm as an
    >>> _ = an.run_cohort(["examples/simulated_hip_week.csv"], "results", site="hip", jobs=1)
    >>> person = an.Cohort("results").subjects.iloc[0]
    >>> person["id"], person["not_scored"]
    ('simulated_hip_week', 'no age or sex')
    >>> "cut-points-age-unknown" in person["warning_codes"].split(",")
    True
    """

    folder: Path

    @cached_property
    def record(self) -> dict[str, Any]:
        """The versions and settings of the run."""
        return read_record(Path(self.folder))

    def compact(
        self,
        name: str,
        *,
        columns: Sequence[str] | None = None,
        metrics: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Some columns of a table, with text as categories, which takes far less memory.

        `metrics` keeps only those rows of `scores` or of `changes`.
        """
        path = self._path(name)
        texts = [field.name for field in pq.read_schema(path) if pa.types.is_string(field.type)]
        wanted = None if columns is None else list(columns)
        rows = (
            [("metric", "in", list(metrics))] if metrics and name in ("scores", CHANGES) else None
        )
        table = pq.read_table(path, columns=wanted, read_dictionary=texts, filters=rows)
        return pd.DataFrame(table.to_pandas())

    def _path(self, name: str) -> Path:
        path = Path(self.folder) / f"{choose('table', name, (*TABLES, CHANGES))}.parquet"
        if not self.record or not path.is_file():
            raise InputError(
                str(path), "no such file", "write the folder again with `run_cohort()`"
            )
        return path

    @cached_property
    def subjects(self) -> pd.DataFrame:
        return pd.read_parquet(self._path("subjects"))

    @cached_property
    def scores(self) -> pd.DataFrame:
        return pd.read_parquet(self._path("scores"))

    @cached_property
    def days(self) -> pd.DataFrame:
        return pd.read_parquet(self._path("days"))

    @cached_property
    def profiles(self) -> pd.DataFrame:
        return pd.read_parquet(self._path("profiles"))

    @cached_property
    def failures(self) -> pd.DataFrame:
        return pd.read_parquet(self._path("failures"))

    @cached_property
    def changes(self) -> pd.DataFrame:
        if f"{CHANGES}.parquet" not in self.record.get("extra_files", ()):
            return pd.DataFrame(
                columns=["id", "visit", "before_visit", *CHANGE_COLUMNS, "excluded"]
            )
        return pd.read_parquet(self._path(CHANGES))

    @property
    def visits(self) -> list[str]:
        return list(self.record.get("visits", ()))

    @property
    def group(self) -> str | None:
        return str(self.record["group"]) if self.record["group"] else None

    @property
    def baseline(self) -> str | None:
        return self.record.get("baseline")

    @property
    def central_percent(self) -> float:
        return float(self.record["central_percent"])

    @cached_property
    def references(self) -> dict[str, Reference]:
        """The references that anyone was scored against. The user's are copied in the folder."""
        copies = Path(self.folder) / USER_REFERENCES
        return {
            name: load_reference(copies / Path(file).name if file else name)
            for name, file in self.record["references"].items()
        }
