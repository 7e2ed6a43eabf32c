"""Differences between groups, adjusted for age and sex.

statsmodels fits the model and adjusts the p-values. Two things are computed here instead. One is
the standard errors: statsmodels' cluster errors know no strata, and its HC3 divides by zero for a
person whose leverage is 1. The other is the natural spline's few columns: SciPy has no such basis,
and patsy, which has, is only a dependency of statsmodels.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtr

from actinorm.cohort.statistics import survey
from actinorm.cohort.statistics.inclusion_and_groups import MOST_GROUPS, Grouping, Sample
from actinorm.cohort.statistics.survey import Design, Estimate, Indices
from actinorm.core.arrays import Floats
from actinorm.core.wording import listed

FEWEST_PEOPLE = 5
_BASELINES = ("control", "controls", "healthy", "placebo", "reference", "normal")
# The percentiles of age at which the spline bends, by the fewest people needed for them.
_KNOTS_PERCENT = {300: (5, 27.5, 50, 72.5, 95), 60: (10, 50, 90)}


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """A group minus the baseline. `note` says why there is no difference, or what limits it.

    `effect` is the difference in residual standard deviations.
    """

    group: str
    people: int
    baseline_people: int
    adjusted_for: str = ""
    difference: Estimate = Estimate()  # noqa: RUF009 (it is frozen)
    effect: Estimate = Estimate()  # noqa: RUF009
    freedom: float = math.nan
    p: float = math.nan
    note: str = ""


def obstacle(grouping: Grouping) -> str:
    """Why the groups cannot be compared at all; empty if they can."""
    if (groups := len(grouping.names)) > MOST_GROUPS:
        return f"there are {groups:,} groups, and at most {MOST_GROUPS} are compared"
    if groups and grouping.baseline not in (None, *grouping.names):
        return f"nobody in the baseline group, {grouping.baseline}, is included"
    return {0: "no included person has a group", 1: "there is only one group"}.get(groups, "")


def baseline_of(grouping: Grouping) -> str:
    """The group that the user chose, or one with a name like "control", or else the largest."""
    named = {name.casefold(): name for name in grouping.names}
    largest = grouping.names[int(np.bincount(grouping.codes[grouping.codes >= 0]).argmax())]
    return grouping.baseline or next((named[name] for name in _BASELINES if name in named), largest)


def contrasts(
    sample: Sample, grouping: Grouping, rows: Indices, values: Floats, before: Floats | None = None
) -> list[Contrast]:
    """Each group against the baseline, from one linear model of `values[rows]`.

    The model has the group, sex and a natural cubic spline of age (a line below 60 people). Its
    errors follow the survey's design; without one they are HC3, which allows unequal variances.

    For a change, the model also has the value `before`, and age is a line: the usual analysis of
    covariance of a trial. Its errors are HC2, since HC3 makes a small trial's intervals too wide.
    """
    rows, adjusted, remark = _complete_cases(sample, grouping, rows[grouping.codes[rows] >= 0])
    by_group, baseline = dict(grouping.split(rows)), baseline_of(grouping)
    base = by_group.pop(baseline)
    notes = {
        name: _reason_not_to_fit(sample, group, base, adjusted) for name, group in by_group.items()
    }
    fitted = {name: group for name, group in by_group.items() if not notes[name]}
    found = {
        name: Contrast(group=name, people=len(group), baseline_people=len(base), note=notes[name])
        for name, group in by_group.items()
    }
    if not fitted:
        return list(found.values())
    rows = np.concatenate([base, *fitted.values()])
    indicators = [np.isin(rows, group) for group in fitted.values()]
    covariates = _covariates(sample, rows, adjusted, bends=before is None)
    if before is not None:
        covariates.append((before[rows] - before[rows].mean()) / (np.ptp(before[rows]) or 1))
        adjusted = ["the first visit's value", *adjusted]
    terms = np.column_stack([*indicators, np.ones(len(rows)), *covariates])
    kept, estimable = _independent_columns(terms)
    fit = _fit(sample.design, rows, terms[:, kept], values[rows], 1 if before is None else 0.5)
    for column, (name, group) in enumerate(fitted.items()):
        freedom = len(rows) - len(kept)
        if sample.design.columns:
            freedom = min(freedom, survey.degrees_of_freedom(sample.design, np.r_[base, group]))
        if not estimable[column]:
            note = f"the group cannot be told apart from {listed(adjusted)}"
        elif freedom < 1:
            note = "the design leaves no degrees of freedom"
        elif not (np.ptp(values[group]) or np.ptp(values[base])) or not fit.residual_sd:
            note = "the measure does not vary within the groups"
        else:
            done = _tested(found[name], fit, kept.index(column), freedom)
            found[name] = replace(done, adjusted_for=listed(adjusted) if adjusted else "nothing")
            note = remark
        found[name] = replace(found[name], note=note)
    return list(found.values())


def false_discovery_q(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjusted p-values, over those that exist."""
    from statsmodels.stats.multitest import fdrcorrection

    q, tested = np.full(len(p), np.nan), ~np.isnan(p)
    if tested.any():
        q[tested] = fdrcorrection(p[tested])[1]
    return q


def _complete_cases(
    sample: Sample, grouping: Grouping, rows: Indices
) -> tuple[Indices, list[str], str]:
    """The people who have every covariate, the covariates, and a note on what was left out."""
    known = {"age": ~np.isnan(sample.age_years[rows]), "sex": sample.sex[rows] != ""}
    known.pop(grouping.column, None)
    adjusted = [name for name, has in known.items() if 2 * has.sum() >= len(rows)]
    remarks = [
        f"not adjusted for {name}, which most lack" for name in known if name not in adjusted
    ]
    complete = np.all([np.ones(len(rows), dtype=bool), *(known[name] for name in adjusted)], axis=0)
    if not complete.all():
        remarks.append(f"people who lack {' or '.join(adjusted)} are left out")
    return rows[complete], adjusted, "; ".join(remarks)


def _reason_not_to_fit(sample: Sample, group: Indices, base: Indices, adjusted: list[str]) -> str:
    if not (len(group) and len(base)):
        return "a group has nobody with complete data at the same site, counts and cut-points"
    if min(len(group), len(base)) < FEWEST_PEOPLE:
        return f"a group has fewer than {FEWEST_PEOPLE} people with complete data"
    if "sex" in adjusted and set(sample.sex[group]).isdisjoint(sample.sex[base]):
        return "the groups are of different sexes, so group cannot be told apart from sex"
    ages, base_ages = sample.age_years[group], sample.age_years[base]
    if "age" in adjusted and (ages.min() > base_ages.max() or ages.max() < base_ages.min()):
        return "the groups' ages do not overlap, so group cannot be told apart from age"
    if min(len(survey.psus_of(sample.design, rows)) for rows in (group, base)) < 2:
        return "a group lies within one PSU, so its sampling error is unknown"
    return ""


def _covariates(sample: Sample, rows: Indices, adjusted: list[str], *, bends: bool) -> list[Floats]:
    found = [(sample.sex[rows] == "male").astype(np.float64)] if "sex" in adjusted else []
    ages = sample.age_years[rows]
    if "age" not in adjusted or not np.ptp(ages):
        return found
    ages = (ages - ages.min()) / np.ptp(ages)
    if not bends:
        return [*found, ages]
    percents = next((at for fewest, at in _KNOTS_PERCENT.items() if len(rows) >= fewest), (50,))
    *knots, last = np.unique(np.percentile(ages, percents))
    cubics = [
        ((ages - knot).clip(0) ** 3 - (ages - last).clip(0) ** 3) / (last - knot) for knot in knots
    ]
    return [*found, ages, *(cubic - cubics[-1] for cubic in cubics[:-1])]


def _independent_columns(terms: Floats) -> tuple[list[int], list[bool]]:
    """A largest set of independent columns, and whether each column's effect is estimable."""
    small = np.asarray(np.linalg.qr(terms, mode="r"))
    columns = range(terms.shape[1])

    def rank(chosen: list[int]) -> int:
        return int(np.linalg.matrix_rank(small[:, chosen], tol=1e-8 * math.sqrt(len(terms))))

    kept: list[int] = []
    for column in columns:
        if rank([*kept, column]) > len(kept):
            kept.append(column)
    return kept, [rank([i for i in columns if i != column]) < len(kept) for column in columns]


@dataclass(frozen=True)
class _Fit:
    coefficients: Floats
    errors: Floats
    residual_sd: float
    residual_freedom: int


def _fit(design: Design, rows: Indices, terms: Floats, values: Floats, power: float) -> _Fit:
    """Without a design, `power` is that of the leverages: 1 gives HC3 errors, and 0.5 gives HC2."""
    from statsmodels.regression.linear_model import WLS

    weight = design.weight[rows] / design.weight[rows].mean()
    model = WLS(values, terms, weights=weight).fit()
    sensitivity = weight[:, np.newaxis] * terms @ model.normalized_cov_params
    influence = sensitivity * model.resid[:, np.newaxis]
    if design.columns:
        variances = np.array([survey.variance(design, rows, column) for column in influence.T])
    else:
        # The only man, say, has a leverage of 1 and no residual: statsmodels' HC3 would be 0 / 0.
        slack = np.maximum(1 - np.sum(sensitivity * terms, axis=1), 1e-6)
        variances = np.sum((influence / slack[:, np.newaxis] ** power) ** 2, axis=0)
    freedom = len(rows) - terms.shape[1]
    sd = math.sqrt(np.sum(weight * model.resid**2) / freedom)
    exact = sd <= 1e-10 * np.abs(values).max()
    return _Fit(model.params, np.sqrt(variances), 0.0 if exact else sd, freedom)


def _tested(contrast: Contrast, fit: _Fit, column: int, freedom: int) -> Contrast:
    difference, se = float(fit.coefficients[column]), float(fit.errors[column])
    effect = difference / fit.residual_sd
    # The second term is the uncertainty of the standard deviation itself.
    effect_se = math.sqrt((se / fit.residual_sd) ** 2 + effect**2 / (2 * fit.residual_freedom))
    return replace(
        contrast,
        difference=survey.with_interval(difference, se, freedom),
        effect=survey.with_interval(effect, effect_se, freedom),
        freedom=freedom,
        p=2 * float(stdtr(freedom, -abs(difference) / se)) if se else math.nan,
    )
