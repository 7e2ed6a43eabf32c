"""A reference: who was measured, how, and the centiles that came of it; and its `.norms` file.

The file is a ZIP archive of `reference.json`, `centiles.parquet` and `spreads.json`, and since
format version 2 the arrays of the variation from day to day. Every later release must open what
this release writes. A reader ignores the archive's members, the columns and the fields of `about`
that it does not know, so these may be added freely. A reader refuses a protocol setting that it
does not know, since it could not then measure a person in the same way. The format's version rises
only when an older reader would otherwise give wrong numbers.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa

from actinorm.core.notices import HasNotices, Notice
from actinorm.core.typed_json import UnknownSettingError, record_from
from actinorm.io.stored.bundle import Kind, described_by, open_bundle, write_bundle
from actinorm.measures.dictionary import ACTIVITY_INDEX
from actinorm.measures.ggir.protocol import PROTOCOLS, GgirProtocol
from actinorm.measures.protocol import Protocol
from actinorm.norms.average_day import AverageDay
from actinorm.norms.centiles import Centiles
from actinorm.norms.centiles_parquet import centiles_from_parquet, centiles_to_parquet
from actinorm.norms.variation import DayToDay, Variation, for_fewer_days
from actinorm.norms.variation_file import GROUP, packed, unpacked

NOT_STATED = "not stated"
SUFFIX = ".norms"

_KIND = Kind(
    format="actinorm-reference",
    version=2,
    header="reference.json",
    noun="reference",
    settings="the reference's protocol",
)
_CENTILES = "centiles.parquet"
_SPREADS = "spreads.json"


@dataclass(frozen=True, kw_only=True)
class About:
    """What a reader needs in order to judge and to cite a reference.

    Attributes
    ----------
    name : str
        The reference's name in results.
    population, device : str
        Who the people are, and which model of device they wore.
    method : str
        How the centiles were made.
    credit, licence : str
        Whom to cite, and the terms on which the reference may be used.
    people : dict
        The number of people in the fit, by sex. A reference from a published table has none.
    excluded : dict
        The number of people who were left out, by reason.
    cautions : tuple of str
        Sentences that are repeated as warnings whenever the reference is used.
    provisional : bool
        Whether the sample is too small or too narrow to be a norm.
    ages_years : tuple of int, or None
        The first and the last age that the reference covers.

    Examples
    --------
    >>> import actinorm as an
    >>> import pandas as pd
    >>> people = pd.DataFrame({"age": 40, "sex": "F", "mvpa_min": range(200)})
    >>> about = an.fit_reference(people, site="hip").about
    >>> about.people, about.ages_years
    ({'female': 200}, (40, 40))
    """

    name: str
    population: str
    device: str
    method: str
    credit: str
    licence: str
    people: dict[str, int]
    excluded: dict[str, int] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    provisional: bool = False
    ages_years: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if (ages := self.ages_years) is not None and not (len(ages) == 2 and ages[0] <= ages[1]):
            raise ValueError("ages_years is not a first and a last age")


@dataclass(frozen=True)
class Spread:
    """A published centre and spread, which give a distance from the centre and no percentile."""

    form: Literal["mean_sd", "median_iqr"]
    centre: float
    spread: float

    def __post_init__(self) -> None:
        if not self.spread >= 0:
            raise ValueError("a spread is negative or missing")


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference(HasNotices):
    """A population's centiles by age and sex, and the protocol under which it was measured.

    `fit_reference` and `import_reference` return a reference, and every `reference=` takes one.

    Attributes
    ----------
    about : About
        Who was measured, and how to cite the reference.
    metrics : list of str
        The metrics that have centiles, or a published centre and spread. The activity index is
        made from some of them, and is not listed.
    notes, warnings : tuple of Notice
        What `fit_reference` inferred and doubted. The file does not store these.

    Examples
    --------
    >>> import actinorm as an
    >>> import pandas as pd
    >>> people = pd.DataFrame({"age": 40, "sex": "F", "mvpa_min": range(200)})
    >>> an.fit_reference(people, site="hip").metrics
    ['mvpa_min']
    """

    about: About
    protocol: Protocol | GgirProtocol
    # By metric and sex.
    centiles: Mapping[tuple[str, str], Centiles] = field(default_factory=dict)
    # By metric.
    spreads: Mapping[str, Spread] = field(default_factory=dict)
    # The metrics behind the activity index, whose own centiles are among `centiles`.
    index_parts: tuple[str, ...] = ()
    day_to_day: DayToDay | None = None
    average_days: tuple[AverageDay, ...] = ()
    notices: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        people = " and ".join(f"{count:,} {sex}" for sex, count in self.about.people.items())
        source = people or "a published table"
        return f"<Reference {self.about.name}: {len(self.metrics):,} metric(s), from {source}>"

    @property
    def metrics(self) -> list[str]:
        named = dict.fromkeys([*(metric for metric, _ in self.centiles), *self.spreads])
        return [metric for metric in named if metric != ACTIVITY_INDEX]

    def variation(self, metric: str) -> Variation | None:
        return self.day_to_day.by_metric.get(metric) if self.day_to_day else None

    def centiles_for(
        self, metric: str, sex: str, age_years: float, days: float, *, every_age: bool = False
    ) -> Centiles | None:
        """What a recording of so many days is placed in, or None if that age is not covered.

        Fewer days than the protocol requires get centiles of their own, if the variation is known.
        Those are only for this age, unless `every_age`.
        """
        centiles, variation = self.centiles.get((metric, sex)), self.variation(metric)
        if centiles is None or not centiles.covers(age_years):
            return None
        if variation and variation.allows_for(days):
            return for_fewer_days(centiles, variation, int(days), None if every_age else age_years)
        return centiles

    def save(self, path: str | PathLike[str]) -> None:
        """Write the reference to a file, whose path any `reference=` then takes.

        The file holds no individual's data. The same reference always gives the same bytes.

        Parameters
        ----------
        path : path
            The file to write, whose name ends in ".norms".

        Examples
        --------
        >>> import actinorm as an
        >>> import pandas as pd
        >>> people = pd.DataFrame({"age": 40, "sex": "F", "mvpa_min": range(200)})
        >>> an.fit_reference(people, site="hip").save("clinic.norms")
        >>> len(an.percentiles(people, reference="clinic.norms"))
        200
        """
        from actinorm.io.stored.write import check_output

        check_output(Path(path), [], [SUFFIX])
        tables = {}
        if self.centiles:
            tables[_CENTILES] = centiles_to_parquet(self.centiles)
        if self.spreads:
            spreads = {metric: asdict(spread) for metric, spread in self.spreads.items()}
            tables[_SPREADS] = json.dumps(spreads, indent=2).encode()
        header: dict[str, object] = {
            "about": asdict(self.about),
            "protocol": asdict(self.protocol),
            "tables": list(tables),
        }
        if isinstance(self.protocol, GgirProtocol):
            header["protocol_kind"] = "ggir"
        if self.index_parts:
            header["index_parts"] = self.index_parts
        if self.average_days:
            header["average_days"] = [asdict(one) for one in self.average_days]
        arrays = {}
        if self.day_to_day:
            header[GROUP], arrays[GROUP] = packed(self.day_to_day)
        # The first release can still open a file that has nothing of version 2.
        version = 1 if header.keys() == {"about", "protocol", "tables"} else 2
        write_bundle(Path(path), replace(_KIND, version=version), header, tables, arrays)


def read_reference(path: Path) -> Reference:
    with open_bundle(path, _KIND, pa.ArrowException) as bundle:
        header = bundle.header
        tables = header["tables"]
        reference = Reference(
            about=described_by(About, header["about"]),
            protocol=_read_protocol(header),
            centiles=centiles_from_parquet(bundle.member(_CENTILES)) if _CENTILES in tables else {},
            spreads=_read_spreads(bundle.member(_SPREADS)) if _SPREADS in tables else {},
            index_parts=record_from(tuple[str, ...], header.get("index_parts", [])),
            day_to_day=unpacked(bundle) if GROUP in header else None,
            average_days=record_from(tuple[AverageDay, ...], header.get("average_days", [])),
        )
    # Arrow would keep the memory that it used for reading, which is several times the table's size.
    pa.default_memory_pool().release_unused()
    return reference


def _read_protocol(header: dict[str, Any]) -> Protocol | GgirProtocol:
    kind = header.get("protocol_kind", "counts")
    if kind not in PROTOCOLS:
        raise UnknownSettingError(f"protocol = {kind!r:.40}")
    if kind == "ggir":
        return record_from(GgirProtocol, header["protocol"])
    return record_from(Protocol, header["protocol"])


def _read_spreads(content: bytes) -> dict[str, Spread]:
    return {metric: record_from(Spread, row) for metric, row in dict(json.loads(content)).items()}


def as_stated(table: object, name: str | None, **facts: str | None) -> dict[str, Any]:
    """The fields of `About` that a user gives. The name is by default that of the table's file."""
    of_file = Path(table).stem if isinstance(table, str | PathLike) else ""
    stated = {fact: text or NOT_STATED for fact, text in facts.items()}
    return {"name": name or of_file or "own", **stated}


def caution_warnings(about: About, *, say_provisional: bool = True) -> list[Notice]:
    """A warning that the reference is provisional, if so, and one for each stored caution."""
    warnings = [
        Notice("reference-caution", reference=about.name, caution=caution)
        for caution in about.cautions
    ]
    if say_provisional and about.provisional:
        warnings.insert(0, Notice("reference-provisional", reference=about.name))
    return warnings


def best_founded_first(references: Iterable[Reference]) -> list[Reference]:
    """References with centiles come before those with spreads, and provisional ones come later.

    Otherwise the order stays as it is.
    """
    return sorted(references, key=lambda one: (not one.centiles, one.about.provisional))
