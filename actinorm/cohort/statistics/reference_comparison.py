"""A cohort beside a reference: the share outside its limits, and its centiles matched by age."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from actinorm.cohort.statistics import survey
from actinorm.cohort.statistics.inclusion_and_groups import Sample, number_column
from actinorm.cohort.statistics.survey import Design, Estimate, Indices
from actinorm.core.arrays import Flags, Floats
from actinorm.measures.dictionary import NAMED, headlines_among
from actinorm.norms.centiles import FLAGS, Centiles
from actinorm.norms.fitting.survey_weights import quantiles
from actinorm.norms.reference import Reference

SCORE_COLUMNS = ["id", "reference", "metric", "value", "z", "flag", "beyond"]
# The reference at each age and sex is represented by a thousand equally likely values.
_GRID_PERCENT = (np.arange(1_000) + 0.5) / 10


@dataclass(frozen=True, kw_only=True, eq=False)
class MetricScores:
    """One metric of the included people whom a reference scores, measured under its protocol.

    `rows` are their places in the sample. `side` is -1 for low, 1 for high, 0 for normal and NaN
    for no flag. `cell` indexes `cells`: the centiles and the age of each sex and year present.
    """

    metric: str
    rows: Indices
    values: Floats
    z: Floats
    side: Floats
    cell: Indices
    cells: list[tuple[Centiles, float]]

    def only(self, chosen: Flags) -> "MetricScores":
        names = ("rows", "values", "z", "side", "cell")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})


@dataclass(frozen=True, kw_only=True)
class ShareOutside:
    """Among the `people` who have both limits. Counts are unweighted, and shares are weighted."""

    people: int
    low: int
    high: int
    percent: Estimate
    expected_percent: float


def of_included(sample: Sample, table: pd.DataFrame) -> pd.DataFrame:
    """The included people's part of a table. `row`, their place in the sample, replaces `id`."""
    codes, ids = pd.factorize(table["id"])
    places = pd.Series(sample.included, sample.text("id")[sample.included])
    rows = places.reindex(ids.astype(str), fill_value=-1).to_numpy(dtype=np.int32)[codes]
    return table.drop(columns="id").assign(row=rows)[rows >= 0]


def headline_scores(
    sample: Sample, reference: Reference, scores: pd.DataFrame
) -> list[MetricScores]:
    """The headline metrics, or else the first named ones. Not times of day, which have no mean."""
    offered = {metric for metric, _ in reference.centiles} & set(scores["metric"].unique())
    named = [name for name, one in NAMED.items() if name in offered and one.unit != "clock hour"]
    chosen = headlines_among(named)
    found = (
        _metric_scores(sample, reference, name, scores[scores["metric"] == name]) for name in chosen
    )
    return [one for one in found if len(one.rows)]


def _metric_scores(
    sample: Sample, reference: Reference, metric: str, scores: pd.DataFrame
) -> MetricScores:
    scores = scores[scores["z"].notna()].sort_values("row")
    rows = scores["row"].to_numpy(dtype=np.intp)
    years = np.floor(sample.age_years[rows])
    cell, cells = np.full(len(rows), -1, dtype=np.intp), list[tuple[Centiles, float]]()
    for sex in sorted(set(sample.sex[rows])):
        centiles, of_sex = reference.centiles.get((metric, sex)), sample.sex[rows] == sex
        for year in np.unique(years[of_sex]).tolist():
            if centiles and centiles.covers(year):
                cell[of_sex & (years == year)] = len(cells)
                cells.append((centiles, year))
    flags = [(scores["flag"] == flag).to_numpy(bool, na_value=False) for flag in FLAGS]
    return MetricScores(
        metric=metric,
        rows=rows,
        values=number_column(scores, "value"),
        z=number_column(scores, "z"),
        side=np.select(flags, [-1.0, 0.0, 1.0], np.nan),
        cell=cell,
        cells=cells,
    ).only(cell >= 0)


def shares_outside(
    design: Design, parts: list[MetricScores], central_percent: float
) -> list[ShareOutside]:
    """One for each part of one metric's scores. Ties at a limit lower the expected share."""
    by_cell = np.array([one.percent_outside(age, central_percent) for one, age in parts[0].cells])
    found = []
    for part in parts:
        part = part.only(~np.isnan(by_cell[part.cell] + part.side))
        found.append(
            ShareOutside(
                people=len(part.rows),
                low=int(np.sum(part.side < 0)),
                high=int(np.sum(part.side > 0)),
                percent=survey.percent(design, part.rows, part.side != 0),
                expected_percent=survey.mean(design, part.rows, by_cell[part.cell]).value,
            )
        )
    return found


def matched_centiles(design: Design, parts: list[MetricScores], percents: Floats) -> Floats:
    """The reference's centiles if it had the ages and sexes of each part of one metric's scores.

    They are centiles of the mixture of distributions, which is wider than a mean of centiles.
    A centile is NaN if the reference cannot support it at some age of the part.
    """
    cells = parts[0].cells
    grid, supported = np.empty((len(cells), len(_GRID_PERCENT))), []
    for index, (centiles, age) in enumerate(cells):
        stated = centiles.percents[~np.isnan(centiles.values[centiles.row_at(age)])]
        grid[index] = centiles.at(age, _GRID_PERCENT.clip(stated[0], stated[-1]))
        supported.append((stated[0] <= percents.round(9)) & (percents.round(9) <= stated[-1]))
    order = np.argsort(grid, axis=None, kind="stable")
    values, cell_of_value = grid.ravel()[order], order // len(_GRID_PERCENT)
    found = []
    for part in parts:
        shares = np.bincount(part.cell, design.weight[part.rows], minlength=len(cells))
        weight = np.asarray(shares[cell_of_value], dtype=np.float64)
        mixed = quantiles(values[weight > 0], weight[weight > 0], percents)
        found.append(np.where(np.array(supported)[shares > 0].all(axis=0), mixed, np.nan))
    return np.array(found)
