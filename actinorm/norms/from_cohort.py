"""What a cohort's output folder says about how its measures were made."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import pandas as pd

from actinorm.errors import InputError, OptionError
from actinorm.measures.metrics import METRICS, WEAR
from actinorm.measures.settings import Settings

# These describe the recording and not the person.
BOOKKEEPING = (WEAR.keys() - {"wear_min"}) | {"nights"}


def as_in_cohort(
    folder: Path, settings: Settings, unit: str | None, metrics: str | Sequence[str] | None
) -> tuple[Settings, str | None, str | Sequence[str] | None]:
    """The run's own settings and unit, and by default our metrics but not the manifest's columns.

    A folder that holds only a table of subjects says nothing more.
    """
    try:
        recorded = dict(json.loads((folder / "run.json").read_bytes())["settings"])
        subjects = pd.read_parquet(folder / "subjects.parquet")
        units = subjects["count_unit"].dropna().unique().tolist()
    except FileNotFoundError:
        return settings, unit, metrics
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(str(folder), "its record is damaged", "run the cohort again") from error
    if len(units) > 1:
        raise InputError(
            str(folder), f"it mixes {' and '.join(units)} counts", "run one maker's files at a time"
        )
    given = {name: value for name, value in settings.items() if value is not None}
    for name, value in given.items():
        if name not in ("site", "valid_days") and recorded.get(name) != value:
            raise OptionError(
                "--" + name.replace("_", "-"), "the cohort was not measured with it", "leave it out"
            )
    if unit and units and unit.lower() != units[0]:
        raise OptionError("--unit", f"the cohort's counts are {units[0]} counts", "leave it out")
    measured = [
        n for n in METRICS if n in subjects and n not in BOOKKEEPING and subjects[n].count()
    ]
    return cast(Settings, recorded | given), next(iter(units), unit), metrics or measured
