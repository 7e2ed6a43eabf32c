"""The report on a cohort."""
