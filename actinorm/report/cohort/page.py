"""The cohort's page."""

from pathlib import Path

from actinorm.cohort.folder import Cohort
from actinorm.report.html import write_page


def write_cohort_report(cohort: Cohort, path: Path) -> None:
    write_page("cohort.html", path, read=len(cohort.subjects), failed=len(cohort.failures))
