"""What a cohort's output folder says about how its measures were made."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple, cast

import pandas as pd

from actinorm.core.errors import InputError, OptionError
from actinorm.core.keywords import given_keywords
from actinorm.io.stored.cohort_record import RECORD, read_record
from actinorm.measures.dictionary import BOOKKEEPING
from actinorm.measures.ggir.metrics import GGIR_METRICS
from actinorm.measures.ggir.protocol import follows_ggir
from actinorm.measures.metrics import METRICS
from actinorm.measures.settings import Rules

# These metrics describe the recording and not the person, so they are fitted only on request.
NOT_FITTED = BOOKKEEPING - {"wear_min"}


class CohortFacts(NamedTuple):
    """`weights` is the column of sampling weights, or "none"."""

    settings: Rules
    unit: str | None
    metrics: list[str]
    weights: str
    protocol: str


def is_cohort(table: object) -> bool:
    return isinstance(table, str | PathLike) and Path(table, RECORD).is_file()


def cohort_facts(
    folder: Path, settings: Rules, unit: str | None, protocol: str | None
) -> CohortFacts:
    """The user's `settings`, `unit` and `protocol` are refused if they contradict the cohort's."""
    record = read_record(folder)
    ggir = record.get("protocol") == "ggir"
    try:
        recorded = dict(record["settings"])
        people = pd.read_parquet(folder / "subjects.parquet")
        fewest = settings.get("valid_days") or recorded.get("valid_days", 4)
        fitted = people[people["valid_days"] >= fewest]
        units, sites = (fitted[name].dropna().unique().tolist() for name in ("count_unit", "site"))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            str(folder), "the cohort's files are damaged", "run the cohort again"
        ) from error
    if people.empty:
        raise InputError(
            str(folder), "none of the cohort's recordings could be read", "see failures.csv"
        )
    for kind, found in (("maker", units), ("site", sites)):
        if len(found) > 1:
            raise InputError(
                str(folder),
                f"the cohort mixes {' and '.join(found)}",
                f"run a cohort for each {kind}",
            )
    if "default_rest" not in record and not ggir:
        # Release 0.1 had another default for rest, and scored the sleep of no other maker's counts.
        recorded = {"rest": "threshold"} | recorded
        recorded |= {"sleep": "none"} if units == ["actiwatch"] else {}
    given = given_keywords(settings)
    for name, value in given.items():
        if name not in ("site", "valid_days") and recorded.get(name) != value:
            raise OptionError(
                name, "the cohort was not measured with this setting", "leave the option out"
            )
    if protocol and follows_ggir(protocol) != ggir:
        raise OptionError("protocol", "the cohort followed the other one", "leave the option out")
    if unit and units and unit.lower() != units[0]:
        raise OptionError(
            "units", f"the cohort's counts are {units[0]} counts", "leave the option out"
        )
    metrics = [
        name
        for name in (GGIR_METRICS if ggir else METRICS)
        if name in people and name not in NOT_FITTED and people[name].count()
    ]
    weights = "weight" if "weight" in people else "none"
    rules, kind = cast(Rules, recorded | given), "ggir" if ggir else "counts"
    return CohortFacts(rules, next(iter(units), unit), metrics, weights, kind)
