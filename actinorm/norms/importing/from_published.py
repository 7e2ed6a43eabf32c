"""The reference that `import_reference` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from actinorm.core.arrays import Flags
from actinorm.core.errors import InputError, OptionError
from actinorm.core.keywords import given_keywords
from actinorm.core.notices import Notice, about
from actinorm.core.person import parse_site
from actinorm.core.records import ACTIGRAPH
from actinorm.io.tables.people import tidy_name
from actinorm.measures.dictionary import OF_COUNTS_PROTOCOL, OF_GGIR_PROTOCOL
from actinorm.measures.ggir.protocol import GgirProtocol, follows_ggir
from actinorm.measures.protocol import Protocol
from actinorm.measures.settings import Rules
from actinorm.norms.centiles import LIMITS_PERCENT, Centiles
from actinorm.norms.fitting.table_protocol import (
    descriptors_among,
    foreign_among,
    protocol_of_table,
)
from actinorm.norms.importing.by_age import centiles_by_age
from actinorm.norms.importing.lms import all_centiles
from actinorm.norms.importing.published_table import PublishedTable
from actinorm.norms.measures_table import possible_values
from actinorm.norms.reference import About, Reference

METHOD = (
    "A published table. Between its ages, centiles are interpolated on a straight line. Between "
    "its centiles, they are interpolated on the normal scale"
)
# What papers call our metrics.
_USUAL_NAMES = {"avacc": "average_acceleration_mg", "ig": "intensity_gradient"}
_Centiles = dict[tuple[str, str], Centiles]


def reference_from(
    table: PublishedTable,
    description: About,
    metric: str | Mapping[str, str] | None,
    protocol: str | None,
    like: Reference | None,
    unit: str | None,
    settings: Rules,
) -> Reference:
    """`description` gains the ages, and the cautions that the table calls for."""
    centiles, notices = _centiles(table, _rows_by_metric(table, metric))
    metrics = list(dict.fromkeys(name for name, _ in centiles))
    edges = np.concatenate([one.age_edges_years for one in centiles.values()])
    ages = range(int(edges.min()), int(edges.max()))
    if like:
        chosen = _borrowed(like, metrics, {**settings, "protocol": protocol, "units": unit})
    else:
        only_ggir = not (OF_GGIR_PROTOCOL - OF_COUNTS_PROTOCOL).isdisjoint(metrics)
        ggir = follows_ggir(protocol) if protocol else only_ggir
        maker = (unit or ACTIGRAPH).strip().lower()
        chosen, of_protocol = protocol_of_table(table.source, metrics, ages, maker, settings, ggir)
        notices += of_protocol
        if foreign_among(metrics, chosen) != metrics:
            notices.append(Notice("import-protocol-assumed", protocol="ggir" if ggir else "counts"))
    if chosen.site is None:
        notices.append(Notice("fit-site-unknown"))
    if foreign := foreign_among(metrics, chosen):
        notices.append(Notice("fit-columns-not-metrics", columns=foreign, shown=", ".join(foreign)))
    cautions = list(_cautions(table, centiles))
    return Reference(
        about=replace(
            description, ages_years=(ages[0], ages[-1]), cautions=tuple(map(str, cautions))
        ),
        protocol=chosen,
        centiles=centiles,
        notices=about(table.source, [*table.notices, *notices, *cautions]),
    )


def _rows_by_metric(
    table: PublishedTable, metric: str | Mapping[str, str] | None
) -> dict[str, Flags]:
    """`metric` names the table's one measure, or renames those in its column of measures."""
    if isinstance(metric, str) and "=" in metric:
        metric = dict(pair.partition("=")[::2] for pair in metric.split(","))
    if table.metrics is None:
        if not (isinstance(metric, str) and tidy_name(metric)):
            raise InputError(
                table.source,
                "the table does not say which measure it gives",
                'name the measure, like `metric="counts_per_day"`',
            )
        return {tidy_name(metric): np.ones(len(table.ages_years), bool)}
    theirs = np.array([tidy_name(cell) for cell in table.metrics])
    present = [name for name in dict.fromkeys(theirs.tolist()) if name]
    ours = {name: _USUAL_NAMES.get(name, name) for name in present}
    if isinstance(metric, str):
        wanted = tidy_name(metric)
        named = {name: one for name, one in ours.items() if wanted in (name, one)}
        ours = named or {present[0] if len(present) == 1 else wanted: wanted}
    elif metric:
        ours = {tidy_name(name): tidy_name(one) for name, one in metric.items()}
    if absent := [name for name in ours if name not in present]:
        raise OptionError(
            "metric", f"the table has no measure {absent[0]!r}", f"choose from {', '.join(present)}"
        )
    return {one: np.isin(theirs, [k for k in ours if ours[k] == one]) for one in ours.values()}


def _centiles(
    table: PublishedTable, rows_by_metric: dict[str, Flags]
) -> tuple[_Centiles, list[Notice]]:
    by_percent, notices = all_centiles(table)
    percents, values = np.array(list(by_percent)), np.column_stack(list(by_percent.values()))
    centiles = {}
    for metric, of_metric in rows_by_metric.items():
        for sex, of_sex in table.by_sex.items():
            rows = of_metric & of_sex & ~np.isnan(values).all(axis=1)
            if rows.any():
                _refuse_impossible(table, metric, rows)
                whose = f"{metric} for {sex}s"
                centiles[metric, sex] = centiles_by_age(
                    table.source, whose, metric, table.ages_years[rows], percents, values[rows]
                )
    if not centiles:
        raise InputError(
            table.source,
            "no row has both centiles and a known sex",
            'say what the sexes mean, like `sex_codes="1=male,2=female"`',
        )
    return centiles, notices


def _refuse_impossible(table: PublishedTable, metric: str, rows: Flags) -> None:
    printed = np.array([one[rows] for one in table.centiles.values()]).ravel()
    # Papers count the night's hours past midnight, so 25 is 01:00.
    if len(printed) and not metric.endswith("_h"):
        for notice in possible_values(metric, printed)[1]:
            if notice.code == "measure-values-impossible":
                raise InputError(
                    table.source,
                    f"{metric} cannot be {notice.facts['example']:g}",
                    "correct that value, or check the measure's name and unit",
                )


def _borrowed(
    like: Reference, metrics: list[str], others: Mapping[str, object]
) -> Protocol | GgirProtocol:
    given, protocol = given_keywords(others), like.protocol
    if "site" in given and parse_site(given["site"]) == protocol.site:
        del given["site"]
    for name in (name for name, value in given.items() if value is not False):
        raise OptionError(name, "`like=...` already sets the whole protocol", "leave one out")
    if isinstance(protocol, GgirProtocol):
        return protocol
    return replace(protocol, descriptors=descriptors_among(metrics, protocol.least_coverage))


def _cautions(table: PublishedTable, centiles: _Centiles) -> Iterator[Notice]:
    if table.pools_sexes:
        metrics = list(dict.fromkeys(name for name, _ in centiles))
        yield Notice("fit-sexes-pooled", group="people", metrics=metrics, shown="every measure")
    stated = [one.percents[~np.isnan(one.values).all(axis=0)] for one in centiles.values()]
    first, last = max(one[0] for one in stated), min(one[-1] for one in stated)
    if first > LIMITS_PERCENT[0] or last < LIMITS_PERCENT[1]:
        yield Notice("import-no-limits", first_percent=first, last_percent=last)
