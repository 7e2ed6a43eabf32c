"""What is the same for everyone in a cohort's run."""

from dataclasses import dataclass
from typing import Any

from actinorm import __version__
from actinorm.measures.day_parts import DayParts
from actinorm.measures.ggir.metrics import GGIR_METRICS
from actinorm.measures.metrics import METRICS, Metric


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """`references` are names or files, or empty for the shipped references."""

    reading: dict[str, Any]
    settings: dict[str, Any]
    references: tuple[str, ...]
    central_percent: float
    descriptors: bool
    steps: bool = False
    ggir: bool = False
    parts: DayParts = DayParts()  # noqa: RUF009 (it is frozen)
    version: str = __version__

    @property
    def definitions(self) -> dict[str, Metric]:
        return GGIR_METRICS if self.ggir else METRICS

    @property
    def fill(self) -> bool:
        return bool(self.settings.get("fill_unworn"))
