"""Figures and self-contained HTML reports."""

from actinorm.report.figures import figure
from actinorm.report.person_page import write_report

__all__ = ["figure", "write_report"]
