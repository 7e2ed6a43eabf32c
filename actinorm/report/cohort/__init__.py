"""The report on a cohort."""

from actinorm.report.cohort.page import write_cohort_report

__all__ = ["write_cohort_report"]
