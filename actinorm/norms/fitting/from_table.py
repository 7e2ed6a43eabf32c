"""A reference fitted to the user's table of people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from actinorm.core import progress
from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError, OptionError
from actinorm.core.notices import Notice, about
from actinorm.core.person import SEXES, parse_site
from actinorm.core.records import ACTIGRAPH
from actinorm.core.wording import for_this_interface, listed
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.people import UNKNOWN_SEX, SexCodes, TableOrPath
from actinorm.measures.dictionary import ACTIVITY_INDEX, metric_named
from actinorm.measures.ggir.protocol import GgirProtocol, follows_ggir
from actinorm.measures.protocol import Protocol
from actinorm.measures.sensor_faults import FAULTY_SENSOR
from actinorm.measures.settings import Rules
from actinorm.norms.activity_index import parts_among
from actinorm.norms.centiles import LIMITS_PERCENT, Centiles
from actinorm.norms.fitting.centiles_by_age import FEWEST_PEOPLE, METHOD, fit_centiles
from actinorm.norms.fitting.cohort_days import with_days
from actinorm.norms.fitting.day_to_day import index_of_people
from actinorm.norms.fitting.from_cohort import NOT_FITTED, cohort_facts, is_cohort
from actinorm.norms.fitting.survey_weights import effective_size
from actinorm.norms.fitting.table_protocol import foreign_among, protocol_of_table
from actinorm.norms.measures_table import (
    MeasuresTable,
    metric_names,
    possible_values,
    read_measures_table,
)
from actinorm.norms.reference import About, Reference, as_stated

_FEWEST_FOR_LIMITS = 39
_FEWEST_FOR_A_NORM = 120
_MOST_NAMED = 4


def fit_table(
    table: TableOrPath,
    settings: Rules,
    *,
    name: str | None,
    population: str | None,
    device: str | None,
    credit: str | None,
    licence: str | None,
    unit: str | None,
    metrics: str | Sequence[str] | None,
    sex_codes: SexCodes,
    weights: str | None,
    pool_sexes: bool | None,
    kind: str | None,
) -> Reference:
    """The reference that `fit_reference` returns, with its notices. `kind` is of the protocol."""
    if from_cohort := is_cohort(table):
        cohort = cohort_facts(Path(str(table)), settings, unit, kind)
        settings, unit, kind = cohort.settings, cohort.unit, cohort.protocol
        metrics, weights = metrics or cohort.metrics, weights or cohort.weights
    wanted = metric_names(metrics)
    only = None if wanted is None else {*wanted, "valid_days", "valid_recording"}
    measures = read_measures_table(table, sex_codes=sex_codes, weights=weights, only=only)
    source = measures.people.source
    columns, of_columns = _columns(measures, wanted)
    kept, left_out = _kept(measures, settings.get("valid_days") or 4)
    settings["site"] = _site(measures.site_of(kept), settings.get("site"))

    years = np.floor(measures.age_years[kept]).astype(int)
    ages = range(years.min(), years.max() + 1)
    maker = (unit or ACTIGRAPH).strip().lower()
    protocol, of_protocol = protocol_of_table(
        source, columns, ages, maker, settings, follows_ggir(kind)
    )
    centiles, of_fit, cautions = _fit_all(measures, columns, kept, protocol, pool_sexes)
    if not centiles:
        raise InputError(
            source,
            f"no measure has the {FEWEST_PEOPLE} people of one sex that a fit needs",
            "add people",
        )

    missing = {metric: int(np.isnan(values[kept]).sum()) for metric, values in columns.items()}
    missing = {metric: count for metric, count in missing.items() if count}
    sexes = {sex for _, sex in centiles}
    by_sex = {sex: int((measures.sex[kept] == SEXES.index(sex)).sum()) for sex in SEXES}
    people = {sex: count for sex, count in by_sex.items() if sex in sexes}
    edges = np.concatenate([one.age_edges_years for one in centiles.values()])
    description = About(
        **as_stated(
            table, name, population=population, device=device, credit=credit, licence=licence
        ),
        method=METHOD,
        people=people,
        excluded={for_this_interface(reason): count for reason, count in left_out.items()}
        | {f"too few {sex}s": count for sex, count in by_sex.items() if count and sex not in sexes}
        | {f"no value of {metric} (from that metric only)": n for metric, n in missing.items()},
        cautions=tuple(map(str, cautions)),
        provisional=min(people.values()) < _FEWEST_FOR_A_NORM,
        ages_years=(int(edges.min()), int(edges.max()) - 1),
    )

    notices = list(measures.people.notices)
    if foreign := foreign_among(columns, protocol):
        notices.append(Notice("fit-columns-not-metrics", columns=foreign, shown=_few(foreign)))
    notices += of_columns
    notices += [Notice("fit-people-left-out", people=n, reason=why) for why, n in left_out.items()]
    notices += of_protocol
    if missing:
        names, count = list(missing), sum(missing.values())
        notices.append(Notice("fit-values-missing", values=count, metrics=names, shown=_few(names)))
    notices += of_fit
    if len(foreign) < len(columns):
        notices += _assumptions(protocol, unit, settings, from_cohort)
    if description.provisional:
        notices.append(Notice("fit-provisional", needed_people=_FEWEST_FOR_A_NORM))
    reference = Reference(
        about=description,
        protocol=protocol,
        centiles=centiles,
        notices=about(source, [*notices, *cautions]),
    )
    if not from_cohort:
        return reference
    return _with_extras(reference, Path(str(table)), measures, columns, kept, pool_sexes)


def _with_extras(
    reference: Reference,
    folder: Path,
    measures: MeasuresTable,
    columns: dict[str, Floats],
    kept: Flags,
    pool_sexes: bool | None,
) -> Reference:
    """A cohort's folder also gives the activity index, the variation and the average day."""
    people, ages_years = measures.people, measures.age_years[kept]
    sexes = np.array(SEXES)[measures.sex[kept]]
    if parts := parts_among(reference.metrics, reference.protocol.site):
        index = np.full(people.rows, np.nan)
        by_part = {part: columns[part][kept] for part in parts}
        index[kept] = index_of_people(reference.centiles, by_part, sexes, ages_years)
        fitted, _, _ = _fit_all(
            measures, {ACTIVITY_INDEX: index}, kept, reference.protocol, pool_sexes
        )
        reference = replace(reference, centiles={**reference.centiles, **fitted}, index_parts=parts)
    if people.ids is None:
        return reference
    weights = np.ones(kept.sum()) if people.weights is None else people.weights[kept]
    ids = people.ids.filter(kept).to_pylist()
    repeated = measures.visit_order and "visit" in people.texts
    visits = people.texts["visit"].filter(kept).to_pylist() if repeated else None
    return with_days(reference, folder, ids, visits, sexes, ages_years, weights)


def _columns(
    measures: MeasuresTable, wanted: list[str] | None
) -> tuple[dict[str, Floats], list[Notice]]:
    """The values of each measure to fit, and the warnings about the table's columns."""
    people = measures.people
    if absent := [name for name in wanted or () if name not in people.numbers]:
        raise InputError(
            people.source, f"the table has no measure {absent[0]!r}", "check `metrics=...`"
        )
    names = wanted or [name for name in people.numbers if name not in NOT_FITTED]
    if not names:
        raise InputError(
            people.source, "the table has no measures", "add a column of numbers for each measure"
        )
    columns, warnings = {}, []
    if wanted is None and (
        texts := sorted(people.texts.keys() - {"site", "file", "tz", "row", "visit"})
    ):
        warnings.append(Notice("fit-columns-not-numbers", columns=texts, shown=_few(texts)))
    for name in names:
        columns[name], of_values = possible_values(name, people.numbers[name])
        warnings += of_values
    return columns, warnings


def _few(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{more:,} more"] if more > 0 else names)


def _site(stated: str | None, given: str | None) -> str | None:
    site = parse_site(given) if given else stated
    if stated not in (None, site):
        raise OptionError(
            "site", f"the table says {stated}, not {site}", "correct the option or the table"
        )
    return site


def _kept(measures: MeasuresTable, fewest_valid_days: int) -> tuple[Flags, dict[str, int]]:
    """Who is fitted, and how many are left out for each reason. A person's first reason counts."""
    people = measures.people
    reasons = {
        "age missing or impossible": np.isnan(measures.age_years),
        "sex missing or not understood": measures.sex == UNKNOWN_SEX,
    }
    if people.weights is not None:
        reasons["weight missing or not above zero"] = ~(people.weights > 0)
    for role, cells in (("stratum", people.strata), ("psu", people.psus)):
        if cells is not None:
            reasons[f"{role} missing"] = np.array([*map(spelling.is_missing, cells.to_pylist())])
    if (marks := people.texts.get("excluded")) is not None:  # as a cohort's table has it
        reasons[FAULTY_SENSOR] = np.array([mark == FAULTY_SENSOR for mark in marks.to_pylist()])
    if (days := people.numbers.get("valid_days")) is not None:
        reasons[f"under {fewest_valid_days} valid days (`valid_days=...`)"] = (
            days < fewest_valid_days
        )
    elif (valid := people.numbers.get("valid_recording")) is not None:
        reasons["not a valid recording"] = valid == 0
    kept, excluded = np.ones(people.rows, dtype=bool), {}
    for reason, out in reasons.items():
        if count := int((kept & out).sum()):
            excluded[reason] = count
        kept &= ~out
    if (later := measures.later_visits(kept)).any():
        excluded["a later visit of someone who is already in the fit"] = int(later.sum())
        kept &= ~later
    if kept.sum() < FEWEST_PEOPLE:
        why = listed(f"{n:,} for {reason}" for reason, n in excluded.items()) if excluded else ""
        raise InputError(
            people.source,
            f"the table has {kept.sum()} usable people" + (why and f", after leaving out {why}"),
            f"give at least {FEWEST_PEOPLE} people, and {_FEWEST_FOR_LIMITS} for 95% limits",
        )
    return kept, excluded


def _fit_all(
    measures: MeasuresTable,
    columns: dict[str, Floats],
    kept: Flags,
    protocol: Protocol | GgirProtocol,
    pool_sexes: bool | None,
) -> tuple[dict[tuple[str, str], Centiles], list[Notice], list[Notice]]:
    """The centiles, warnings of what could not be fitted, and the cautions to store."""
    people = measures.people
    weights = np.ones(people.rows) if people.weights is None else people.weights
    strata, psus = (
        None if cells is None else np.array(cells.to_pylist())
        for cells in (people.strata, people.psus)
    )
    centiles: dict[tuple[str, str], Centiles] = {}
    # The metrics that each caution concerns, by its code and its group of people.
    cautioned: dict[tuple[str, str], list[str]] = defaultdict(list)
    unfitted: dict[str, list[str]] = defaultdict(list)
    for done, (metric, values) in enumerate(columns.items(), 1):
        definition = metric_named(metric)
        for sexes, group in _groups(measures.sex, kept & ~np.isnan(values), weights, pool_sexes):
            first, last = _age_range(measures.age_years[group])
            try:
                fitted = fit_centiles(
                    values[group],
                    measures.age_years[group],
                    weights[group],
                    first_age_years=first,
                    last_age_years=last,
                    steps_years=protocol.steps_years(definition.levels if definition else ()),
                    strata=None if strata is None else strata[group],
                    psus=None if psus is None else psus[group],
                    metric=metric,
                )
            except InputError:
                unfitted[" or ".join(sexes)].append(metric)
                continue
            centiles |= {(metric, sex): fitted for sex in sexes}
            for code in _caution_codes(fitted, sexes):
                cautioned[code, f"{sexes[0]}s" if len(sexes) == 1 else "people"].append(metric)
        progress.report("Fitting", done / len(columns))
    warnings = [
        Notice(
            "fit-too-few-people",
            sex=sex,
            metrics=names,
            shown=_few(names),
            needed_people=FEWEST_PEOPLE,
        )
        for sex, names in unfitted.items()
    ]
    fitted_metrics = len({metric for metric, _ in centiles})
    cautions = [
        Notice(
            code,
            group=whom,
            metrics=names,
            shown="every measure" if len(names) == fitted_metrics else _few(names),
        )
        for (code, whom), names in cautioned.items()
    ]
    return centiles, warnings, cautions


def _groups(
    sex: NDArray[np.int8], present: Flags, weights: Floats, pool: bool | None
) -> list[tuple[tuple[str, ...], Flags]]:
    """The groups of people to fit, each with the sexes that it stands for.

    By default the sexes are pooled when one has too few people for limits, unless the other sex has
    over three times as many.
    """
    groups = {name: present & (sex == number) for number, name in enumerate(SEXES)}
    groups = {name: group for name, group in groups.items() if group.any()}
    sizes = [effective_size(weights[group]) + 1e-6 for group in groups.values()]
    if pool is None:
        pool = len(sizes) > 1 and max(sizes) / 3 <= min(sizes) < _FEWEST_FOR_LIMITS
    if pool and groups:
        return [(tuple(groups), present)]
    return [((name,), group) for name, group in groups.items()]


def _age_range(ages_years: Floats) -> tuple[int, int]:
    """The first and the last age to fit, without anyone far older or younger than all the rest."""
    years = np.sort(np.floor(ages_years)).astype(int)
    close = np.flatnonzero(np.diff(np.sqrt(years + 0.5)) <= 1)
    first, last = (close[0], close[-1] + 1) if len(close) else (0, -1)
    return int(years[first]), int(years[last])


def _caution_codes(fitted: Centiles, sexes: tuple[str, ...]) -> Iterator[str]:
    stated = ~np.isnan(fitted.values)
    has_centiles = stated.any(axis=1)
    has_limits = stated[:, np.isin(fitted.percents, LIMITS_PERCENT)].all(axis=1)
    if len(sexes) > 1:
        yield "fit-sexes-pooled"
    if fitted.pools_ages:
        yield "fit-ages-pooled"
    if (has_centiles & ~has_limits).any():
        yield "fit-no-limits"
    few_people = fitted.effective_people.max() < _FEWEST_FOR_A_NORM
    if few_people and has_limits.any() and not fitted.pools_ages:
        yield "fit-limits-rough"
    if not has_centiles.all():
        yield "fit-ages-without-centiles"


def _assumptions(
    protocol: Protocol | GgirProtocol, unit: str | None, settings: Rules, from_cohort: bool
) -> Iterator[Notice]:
    """What had to be assumed about how the measures were made. A cohort records its settings."""
    if protocol.site is None:
        yield Notice("fit-site-unknown")
    if isinstance(protocol, GgirProtocol):
        return
    if unit is None:
        yield Notice("fit-units-assumed")
    if not from_cohort and all(value is None for key, value in settings.items() if key != "site"):
        yield Notice("fit-settings-assumed", wear_rule=protocol.wear.rule)
        if names := list(dict.fromkeys(bounds.name for bounds in protocol.cut_points)):
            yield Notice("fit-cut-points-assumed", cut_points=names)
