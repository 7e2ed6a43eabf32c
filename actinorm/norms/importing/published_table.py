"""Reads a published table: its centiles or parameters, and whose they are, row by row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import InputError, OptionError
from actinorm.core.notices import Notice
from actinorm.core.person import OLDEST_YEARS, SEXES
from actinorm.core.wording import listed
from actinorm.io.tables import people
from actinorm.io.tables.people import SexCodes, TableOrPath, tidy_name

_CENTILE = re.compile(
    r"(?:(?:percentile|centile|perc|pct|[pxcq])_?)?(\d{1,2}(?:[._]\d+)?)(?:th|st|nd|rd|%)?"
    r"(?:_(?:percentile|centile))?"
)
_ROLES = {
    "l": ("l", "lambda", "nu"),
    "m": ("m", "mu"),
    "s": ("s", "sigma"),
    "tau": ("tau", "log_tau"),
    "percent": ("centile", "percentile"),
    "value": ("value",),
    "metric": ("metric", "measure"),
}
_AGE_BANDS = ("age_group", "age_band", "age_range", "ages")
_AGE = re.compile(r"(?:>=|≥)?(\d+(?:[.,]\d+)?)(?:(?:-|\N{EN DASH}|to)(\d+)|(\+))?(?:y|yrs?|years)?")
_BOTH_SEXES = ("both", "all", "total", "pooled", "combined")
_MOST_ROWS = 1_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class PublishedTable:
    """Each array has a value for each row. `ages_years` has a row's first age and the age after
    its last; the second is NaN where the row is for one age and not for a band."""

    source: str
    metrics: NDArray[np.str_] | None
    by_sex: dict[str, Flags]
    pools_sexes: bool
    ages_years: Floats
    # By percent. A table in long form fills one of these in each row.
    centiles: dict[float, Floats]
    # Any of "l", "m", "s", and "tau" or "log_tau".
    parameters: dict[str, Floats]
    notices: list[Notice]


def read_published(
    table: TableOrPath, where: str | Mapping[str, object] | None, sex_codes: SexCodes
) -> PublishedTable:
    opened = people.open_list(table)
    source, names = opened.source, people.distinct_names(opened)
    roles = people.find_roles(opened, names, "none")
    roles |= {
        role: names.index(name) for role, ones in _ROLES.items() for name in ones if name in names
    }
    for name in _AGE_BANDS:
        roles = ({"age": names.index(name)} if name in names else {}) | roles
    percents = _percents_by_column(source, names)
    _require_columns(source, roles, percents)
    numeric = [*percents, *(roles[role] for role in _ROLES if role in roles and role != "metric")]
    people.refuse_grouped_digits(opened, numeric)
    notices = list(opened.notices)
    numbers, texts = people.read_columns(opened, numeric, notices)
    if len(texts[roles["age"]]) > _MOST_ROWS:
        raise InputError(source, f"the table has over {_MOST_ROWS:,} rows", "give fewer rows")
    words = {names[column]: np.array(cells.to_pylist(), str) for column, cells in texts.items()}
    kept = _chosen_rows(source, words, where)
    words = {name: cells[kept] for name, cells in words.items()}
    numbers = {column: values[kept] for column, values in numbers.items()}

    by_sex, pooled = dict.fromkeys(SEXES, np.ones(kept.sum(), bool)), np.ones(1, bool)
    if "sex" in roles:
        name = names[roles["sex"]]
        codes = people.read_sexes(source, name, texts[roles["sex"]].filter(kept), sex_codes)
        pooled = np.isin(np.char.lower(words[name]), _BOTH_SEXES)
        if unknown := sorted(set(words[name][(codes == people.UNKNOWN_SEX) & ~pooled].tolist())):
            notices.append(Notice("import-sex-unknown", words=unknown[:5]))
        # Rows for both sexes together are not needed beside rows for each.
        pooled &= (codes == people.UNKNOWN_SEX).all()
        by_sex = {sex: (codes == number) | pooled for number, sex in enumerate(SEXES)}
    published = PublishedTable(
        source=source,
        metrics=words[names[roles["metric"]]] if "metric" in roles else None,
        by_sex=by_sex,
        pools_sexes=bool(pooled.any()),
        ages_years=np.array([_ages_years(source, cell) for cell in words[names[roles["age"]]]]),
        centiles={percent: numbers[column] for column, percent in percents.items()}
        or _from_long_form(source, numbers, roles),
        parameters={
            "log_tau" if names[roles[role]] == "log_tau" else role: numbers[roles[role]]
            for role in ("l", "m", "s", "tau")
            if role in roles and {"l", "m", "s"} <= roles.keys()
        },
        notices=notices,
    )
    used = {names[column] for column in roles.values()}
    _refuse_several_tables(source, {name: one for name, one in words.items() if name not in used})
    return published


def _percents_by_column(source: str, names: list[str]) -> dict[int, float]:
    if unclear := [name for name in names if re.fullmatch(r"[pcq]_?(?!100)\d{3}", name)]:
        raise InputError(
            source,
            f"the column {unclear[0]} could be a centile in hundredths or in thousandths",
            "name the centiles with a decimal point, like P0.1, P2.5 and P97.5",
        )
    found = {
        column: float(match[1].replace("_", "."))
        for column, name in enumerate(names)
        if (match := _CENTILE.fullmatch(name))
    }
    if len(found) > 1 and max(found.values()) < 1:
        found = {column: round(100 * share, 4) for column, share in found.items()}
    # Q1 and Q3 are quartiles, unless a column like Q50 shows that Q stands for a centile.
    if not any(names[column][0] == "q" and percent > 5 for column, percent in found.items()):
        found |= {names.index(f"q{n}"): 25.0 * n for n in (1, 2, 3) if f"q{n}" in names}
    if "median" in names:
        found[names.index("median")] = 50.0
    if len(set(found.values())) < len(found):
        raise InputError(source, "two columns hold the same centile", "keep one of them")
    return {column: percent for column, percent in found.items() if percent > 0}


def _require_columns(source: str, roles: dict[str, int], percents: dict[int, float]) -> None:
    if "age" not in roles:
        raise InputError(source, "the table has no column named age", "give the ages in years")
    forms = ({"l", "m", "s"}, {"percent", "value"})
    if len(percents) < 2 and not any(form <= roles.keys() for form in forms):
        raise InputError(
            source,
            "the table has neither centiles nor LMS parameters",
            "name the columns like P5, P50 and P95; or L, M and S; or centile and value",
        )


def _chosen_rows(
    source: str, words: dict[str, NDArray[np.str_]], where: str | Mapping[str, object] | None
) -> Flags:
    if isinstance(where, str):
        where = dict(pair.partition("=")[::2] for pair in where.split(","))
    kept = np.ones(len(next(iter(words.values()))), bool)
    for name, wanted in (where or {}).items():
        if (cells := words.get(tidy_name(name))) is None:
            raise OptionError(
                "where", f"the table has no column {name!r}", f"choose from {', '.join(words)}"
            )
        if not (matches := np.char.lower(cells) == str(wanted).strip().lower()).any():
            raise OptionError(
                "where", f"no row has {name} = {wanted!r}", f"choose from {_some(cells)}"
            )
        kept &= matches
    if not kept.any():
        raise InputError(
            source, "the table has no row to import", "check the table and `where=...`"
        )
    return kept


def _refuse_several_tables(source: str, others: dict[str, NDArray[np.str_]]) -> None:
    """Two studies in one file would be joined silently if their ages did not overlap."""
    for name in ("reference", "study", "source", "population", "country", "cohort", "site"):
        if name in others and len(set(others[name].tolist())) > 1:
            raise InputError(
                source,
                f"the table has several values of {name}: {_some(others[name])}",
                f'choose one, like `where="{name}={others[name][0]:.40}"`',
            )


def _some(cells: NDArray[np.str_]) -> str:
    return listed(f"{cell:.40}" for cell in sorted(set(cells.tolist()))[:8])


def _ages_years(source: str, cell: str) -> tuple[float, float]:
    text = cell.lower().replace(" ", "")
    if (match := _AGE.fullmatch(text)) is not None:
        first = float(match[1].replace(",", "."))
        open_ended = match[3] or not text[0].isdigit()
        below = OLDEST_YEARS + 1 if open_ended else float(match[2] or "nan") + 1
        if first <= OLDEST_YEARS and not (below <= first or below > OLDEST_YEARS + 1):
            return first, below
    raise InputError(
        source, f"{cell[:30]!r} is not an age", "write years like 12, 12.5, 20-29 or 80+"
    )


def _from_long_form(
    source: str, numbers: dict[int, Floats], roles: dict[str, int]
) -> dict[float, Floats]:
    if not {"percent", "value"} <= roles.keys():
        return {}
    percents, values = numbers[roles["percent"]], numbers[roles["value"]]
    percents = (100 * percents if (percents < 1).all() else percents).round(4)
    if not ((percents > 0) & (percents < 100)).all() or len(np.unique(percents)) > 200:
        raise InputError(
            source,
            "a centile is missing or is not between 0 and 100, or there are over 200 centiles",
            "correct the column of centiles",
        )
    return {one: np.where(percents == one, values, np.nan) for one in np.unique(percents).tolist()}
