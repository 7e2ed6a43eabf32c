"""Numbers and names as the cohort's page writes them."""

import math
from dataclasses import dataclass

from actinorm.cohort.statistics.inclusion_and_groups import BMI_COLUMN
from actinorm.core.records import ACTIGRAPH
from actinorm.io.tables.cells import spelling
from actinorm.measures.day_parts import WINDOW_HEADLINES
from actinorm.measures.dictionary import NAMED
from actinorm.measures.ggir.metrics import ENMO_UNIT
from actinorm.report import words

ABSENT = "\N{EN DASH}"
_TITLES = {"age": "Age", "bmi": "Body mass index"}


@dataclass(frozen=True)
class Cell:
    """A table's cell. `detail` goes below `text`, in small print."""

    text: str
    detail: str = ""


def decimals_for(*values: float) -> int:
    """Decimals for three figures of the largest value, so that numbers read together align."""
    largest = max((abs(value) for value in values if not math.isnan(value)), default=0)
    return min(max(2 - math.floor(math.log10(largest)), 0), 6) if largest else 0


def fixed(value: float, decimals: int) -> str:
    if math.isnan(value):
        return ABSENT
    return f"{value:,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def interval(low: float, high: float, decimals: int) -> str:
    return "" if math.isnan(low + high) else f"{fixed(low, decimals)} to {fixed(high, decimals)}"


def p_text(p: float) -> str:
    """Never rounded up to 0.05 from below it."""
    return "<0.001" if p < 0.001 else f"{min(p, 0.049) if p < 0.05 else p:.3f}"


def measure_title(metric: str) -> str:
    for name in WINDOW_HEADLINES if metric not in NAMED else ():
        if metric.endswith(f"_{name}"):
            return (
                f"{words.capitalised(metric.removesuffix(f'_{name}'))}: {words.metric_title(name)}"
            )
    return _TITLES.get(metric) or words.metric_title(metric)


def visit_title(name: str) -> str:
    return f"visit {name}" if spelling.is_number(name) else name


def grouping_title(column: str) -> str:
    return "BMI group" if column == BMI_COLUMN else column


def device_title(site: str, count_unit: str) -> str:
    maker = "ActiGraph" if count_unit == ACTIGRAPH else count_unit or "unknown"
    measured = "GGIR's protocol" if count_unit == ENMO_UNIT else f"{maker} counts"
    return f"{site.capitalize() or 'Site not stated'}, {measured}"
