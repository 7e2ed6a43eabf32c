"""The rows of the report's tables, and the counts of descriptors that stand out."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from actinorm.measures.dictionary import COMPARED_FIRST, NAMED
from actinorm.measures.metrics import descriptor_parts
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import Placement
from actinorm.report import words

_MOST_LISTED = 6
_FLAGGED = ("low", "high")


@dataclass(frozen=True, kw_only=True)
class Line:
    """One row of a table, ready to show. `verdict` is the flag, or says why there is none."""

    metric: str
    title: str
    value: str
    unit: str
    percentile: float
    percentile_text: str
    beyond: bool
    # The 90% interval of the usual level, as numbers and as text. Both are empty without evidence.
    interval: tuple[float, ...]
    interval_text: str
    limits: str
    verdict: str
    outside: bool


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Of `total` measures, how many stand out, and how many would in a member of the reference."""

    total: int
    outside: int
    by_chance: float


def line_of(row: dict[Any, Any]) -> Line:
    numbers = (row["value"], row["lower"], row["upper"])
    verdict = row["flag"] if isinstance(row["flag"], str) and row["flag"] else "no limits"
    interval = (row.get("percentile_low", math.nan), row.get("percentile_high", math.nan))
    if row["unit"] == words.CLOCK_UNIT:
        value, lower, upper = map(words.clock_text, numbers)
        unit, verdict = "local time", {"low": "early", "high": "late"}.get(verdict, verdict)
    else:
        digits = words.digits_apart(*numbers)
        value, lower, upper = (words.number(one, digits) for one in numbers)
        unit = row["unit"]
    return Line(
        metric=row["metric"],
        title=words.metric_title(row["metric"]),
        value=value,
        unit=unit,
        percentile=row["percentile"],
        percentile_text=words.percentile_text(row["percentile"], row["beyond"]),
        beyond=row["beyond"],
        interval=() if math.isnan(interval[0]) else interval,
        interval_text=words.interval_text(*interval),
        limits=f"{lower or 'unknown'} to {upper or 'unknown'}" if lower or upper else "",
        verdict={"normal": "usual"}.get(verdict, verdict) if lower or upper else "no limits",
        outside=row["flag"] in _FLAGGED,
    )


def named_rows(placement: Placement) -> pd.DataFrame:
    """The ranked measures that have names of their own: the headlines first."""
    rows = placement.table
    rows = rows[rows["metric"].isin(NAMED) & rows["percentile"].notna()]
    order = list(dict.fromkeys([*COMPARED_FIRST, *NAMED]))
    return rows.iloc[np.argsort([order.index(metric) for metric in rows["metric"]])]


def descriptor_rows(placement: Placement) -> pd.DataFrame:
    rows = placement.table
    return rows[~rows["metric"].isin(NAMED) & rows["percentile"].notna()]


def lines(rows: pd.DataFrame) -> list[Line]:
    return [line_of(row) for row in rows.to_dict("records")]


def furthest_outside(rows: pd.DataFrame) -> pd.DataFrame:
    """Percentiles stop at a bound, so the order is by distance, in widths of the interval."""
    rows = rows[rows["flag"].isin(_FLAGGED)]
    past = np.maximum(rows["lower"] - rows["value"], rows["value"] - rows["upper"])
    widths = (past / (rows["upper"] - rows["lower"])).to_numpy(np.float64)
    return rows.iloc[np.argsort(-widths, kind="stable")[:_MOST_LISTED]]


def most_distant(placement: Placement) -> list[str]:
    """Of the rows with a distance and no percentile, the furthest past two spreads."""
    rows = placement.table
    rows = rows[rows["percentile"].isna() & (rows["z"].abs() > 2)]
    rows = rows.sort_values("z", key=abs, ascending=False).head(_MOST_LISTED)
    return [
        f"{words.metric_title(metric)} ({words.number(z, 2)})"
        for metric, z in zip(rows["metric"], rows["z"], strict=True)
    ]


def _has_limits(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["lower"].notna() | rows["upper"].notna()


def _outside_limits(rows: pd.DataFrame, central_percent: float) -> Tally:
    limits = int(rows["lower"].count() + rows["upper"].count())
    return Tally(
        total=int(_has_limits(rows).sum()),
        outside=int(rows["flag"].isin(_FLAGGED).sum()),
        by_chance=limits * (100 - central_percent) / 200,
    )


def _beyond_range(rows: pd.DataFrame, placement: Placement, sex: str, age_years: int) -> Tally:
    """For rows with no limits: those past the outermost centiles, whose tails give the chance."""
    rows = rows[~_has_limits(rows)]
    by_chance = 0.0
    for metric in rows["metric"].tolist():
        centiles = placement.reference.centiles[metric, sex]
        row = centiles.row_at(age_years)
        stated = centiles.percents[~np.isnan(centiles.values[row])]
        at_ceiling = 0 if centiles.ceiling_percent is None else centiles.ceiling_percent[row]
        # Nobody can pass a centile that sits on zero, or on the ceiling.
        tails = ((stated[0], centiles.zero_percent[row]), (100 - stated[-1], at_ceiling))
        by_chance += sum(tail for tail, tied in tails if tied < tail) / 100
    return Tally(total=len(rows), outside=int(rows["beyond"].sum()), by_chance=by_chance)


def descriptor_grid(
    placement: Placement,
) -> tuple[list[int], dict[str, dict[int, list[int]]], bool]:
    """By segment and decimation, how many stand out and of how many; and whether by limits."""
    rows = descriptor_rows(placement)
    limited = _has_limits(rows)
    if by_limits := bool(limited.any()):
        rows = rows[limited]
    stands_out = rows["flag"].isin(_FLAGGED) if by_limits else rows["beyond"]
    grid: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(lambda: [0, 0]))
    for metric, out in zip(rows["metric"].tolist(), stands_out.tolist(), strict=True):
        if parts := descriptor_parts(metric):
            cell = grid[words.SEGMENTS[parts[0]]][parts[1]]
            cell[0] += bool(out)
            cell[1] += 1
    epochs_s = sorted({epoch_s for cells in grid.values() for epoch_s in cells})
    return epochs_s, {segment: dict(cells) for segment, cells in grid.items()}, by_limits


def descriptor_sentences(placement: Placement, person: Person, central_percent: float) -> list[str]:
    """How many descriptors stand out, beside how many would by chance."""
    rows, found = descriptor_rows(placement), []
    if (tally := _outside_limits(rows, central_percent)).total:
        found.append(
            f"Of {words.count(tally.total, 'descriptor')}, {_are(tally.outside)} outside the usual "
            f"range. {_by_chance(tally)}"
        )
    if (tally := _beyond_range(rows, placement, person.sex, person.age_years)).total:
        found.append(
            f"The reference is too small to give a usual range for "
            f"{words.count(tally.total, 'descriptor')}. Of those, {_are(tally.outside)} beyond the "
            f"values that it can rank. {_by_chance(tally)}"
        )
    rows = placement.table
    if len(z := rows.loc[rows["percentile"].isna(), "z"].dropna()):
        found.append(
            f"Of {words.count(len(z), 'descriptor')}, {_are(int((z.abs() <= 1).sum()))} within one "
            f"published spread (SD or IQR) of the centre, and {_are(int((z.abs() > 2).sum()))} "
            "more than two away. These are distances, not percentiles."
        )
    return found


def _are(amount: int) -> str:
    return {0: "none is", 1: "1 is"}.get(amount, f"{amount:,} are")


def _by_chance(tally: Tally) -> str:
    amount = f"{round(tally.by_chance, 2):g}" if tally.by_chance < 10 else f"{tally.by_chance:,.0f}"
    return f"Chance alone gives {amount} on average."
