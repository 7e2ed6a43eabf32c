"""Tables with a row for each person: who they are, how they were sampled, and all the rest."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError, OptionError
from actinorm.core.notices import Notice, about
from actinorm.core.person import OLDEST_YEARS, SEXES, sex_in
from actinorm.io.source import open_source
from actinorm.io.tables.cells import open_table, spelling
from actinorm.io.tables.cells.table import Column, Table
from actinorm.io.tables.cells.typed_columns import open_frame
from actinorm.io.unwrap import unwrapped

TableOrPath: TypeAlias = pd.DataFrame | str | PathLike[str]
SexCodes: TypeAlias = str | Mapping[str, str] | Mapping[int, str] | None

COHORT_TABLE = "subjects.csv"
UNKNOWN_SEX = -1
_ROLES = {
    "id": r"id|seqn|(subject|participant|person|patient|record)(_?id)?",
    "age": r"(age|edad|alter|idade|eta)(_?(in_)?(y|yrs?|years|anos|ans|jahre))?|ridageyr",
    "sex": r"riagendr|(sex[oe]?|gender|genero|geschlecht|sesso)"
    # With its codes in brackets.
    r"(_([fhmvw]_[fhmvw]|(fe)?male_(fe)?male|\d_.+))?",
    "weight": r"((survey|sample|sampling)_)?weights?",
    "stratum": r"stratum|strata|sdmvstra",
    "psu": r"psu|sdmvpsu",
}
# A row of units is joined to the header, but our metrics' names already say theirs.
_METRIC_AND_UNIT = re.compile(r"^(\w+_min(?= min)|\w*(?:counts|cpm)\w*(?= c)) [\w/]+$")
_ALWAYS_TEXT = ("file", "site", "tz", "row", "visit", "")
_DECLARE_SEX = 'say what they mean, like `sex_codes="1=male,2=female"`'


@dataclass(frozen=True, kw_only=True)
class People:
    """A column that the table lacks is None. Other columns are under their tidied names.

    `sex` indexes SEXES, or is UNKNOWN_SEX. A missing number is NaN, and missing text is "".
    """

    source: str
    rows: int
    ids: Column | None
    age_years: Floats | None
    sex: NDArray[np.int8] | None
    weights: Floats | None
    strata: Column | None
    psus: Column | None
    numbers: dict[str, Floats]
    texts: dict[str, Column]
    notices: tuple[Notice, ...]


def table_path(table: str | PathLike[str]) -> Path:
    """A cohort's folder stands for its table of subjects."""
    path = Path(table)
    if path.is_dir() and not (path / COHORT_TABLE).exists():
        raise InputError(str(path), f"the path is a folder with no {COHORT_TABLE}", "give a table")
    return path / COHORT_TABLE if path.is_dir() else path


def tidy_name(name: str) -> str:
    """`Age (years)` becomes `age_years`."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^\w.%]+", "_", "".join(letters).lower()).strip("_")


def read_people(
    table: TableOrPath,
    *,
    sex_codes: SexCodes = None,
    weights: str | None = None,
    numeric: Collection[str] = (),
    others_as_text: bool = False,
) -> People:
    """Read a file, a cohort's folder or a DataFrame, whose rows all stay, in order.

    `weights` names the column of sampling weights, or is "none". Columns named in `numeric` must
    hold numbers; others are numbers if most of their cells are, unless `others_as_text`.
    """
    opened = open_list(table)
    source, names = opened.source, distinct_names(opened)
    roles = find_roles(opened, names, weights)
    as_numbers = [roles[role] for role in ("age", "weight") if role in roles]
    as_numbers += [
        column
        for column, name in enumerate(names)
        if column not in roles.values()
        and name not in _ALWAYS_TEXT
        and (name in numeric or not (others_as_text or _mostly_text(opened.sample[column])))
    ]
    refuse_grouped_digits(opened, as_numbers)
    notices = list(opened.notices)
    numbers, texts = read_columns(opened, as_numbers, notices)

    def text(role: str) -> Column | None:
        return texts.pop(roles[role]) if role in roles else None

    rows = len(next(iter((numbers | texts).values())))
    ages, sampling = (numbers.pop(roles.get(role, -1), None) for role in ("age", "weight"))
    if sampling is not None and weights is None:
        refuse_body_weight(source, opened.names[roles["weight"]], sampling)
    sexes = text("sex")
    return People(
        source=source,
        rows=rows,
        ids=text("id"),
        age_years=None
        if ages is None
        else np.where((ages >= 0) & (ages <= OLDEST_YEARS), ages, np.nan),
        sex=None if sexes is None else read_sexes(source, names[roles["sex"]], sexes, sex_codes),
        weights=sampling,
        strata=text("stratum"),
        psus=text("psu"),
        numbers={names[column]: values for column, values in numbers.items()},
        texts={names[column]: cells for column, cells in texts.items() if names[column]},
        notices=about(source, notices),
    )


def distinct_names(table: Table) -> list[str]:
    names = [tidy_name(_METRIC_AND_UNIT.sub(r"\1", name)) for name in table.names]
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise InputError(table.source, f"two columns are named {repeated[0]!r}", "rename one")
    return names


def open_list(table: TableOrPath) -> Table:
    """A table that someone may have typed: of people, of files or of nights.

    The table's `notices` are those from opening the file. How its cells are laid out is not noted.
    """
    if isinstance(table, str | PathLike):
        notices: list[Notice] = []
        source = unwrapped(open_source(table_path(table)), notices)
        opened = open_table(source, notices, typed_by_hand=True)
        return replace(opened, notices=about(source.name, notices))
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            type(table).__name__, "the input is neither a path nor a DataFrame", "give a table"
        )
    if table.index.name in table.columns:
        table = table.reset_index(drop=True)
    yes_or_no = [name for name, kind in table.dtypes.items() if pd.api.types.is_bool_dtype(kind)]
    return open_frame(table.astype(dict.fromkeys(yes_or_no, "Float64")))


def find_roles(table: Table, names: list[str], weights: str | None) -> dict[str, int]:
    roles = {}
    for role, pattern in _ROLES.items():
        if role == "weight" and weights is not None:
            if tidy_name(weights) in names:
                roles[role] = names.index(tidy_name(weights))
            elif tidy_name(weights) != "none":
                raise InputError(
                    table.source, f"the table has no column {weights!r}", "check `weights=...`"
                )
            continue
        found = [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
        if role in names and role != "weight":
            found = [names.index(role)]
        if len(found) > 1 and role != "id":
            raise InputError(
                table.source,
                f"both {table.title(found[0])} and {table.title(found[1])} could be the {role}",
                "rename one",
            )
        if found:
            roles[role] = found[0]
    return roles


def _mostly_text(cells: list[str]) -> bool:
    """A column that starts empty may be remarks, and is judged no further than its first cells."""
    present = spelling.present(cells)
    return sum(map(spelling.is_number, present)) < len(present) / 2


def refuse_grouped_digits(table: Table, columns: list[int]) -> None:
    """234,567 may be a day's counts or a decimal, unless another cell shows what the mark is."""
    if table.format != "csv":
        return
    grouped = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
    cells = {
        cell for column in columns for cell in table.sample[column] if spelling.is_number(cell)
    }
    decimal = {m for m in ".," for cell in cells if m in cell and not grouped.fullmatch(cell)}
    for column in columns:
        sample = table.sample[column]
        for cell in filter(grouped.fullmatch, sample):
            doubtful = decimal or "," in cell or "counts_per_day" in tidy_name(table.names[column])
            if cell[-4] not in decimal and (doubtful or spelling.grouped_example(sample)):
                raise InputError(
                    table.source,
                    f"{cell!r} in {table.title(column)} could be thousands or a decimal",
                    "save the table without thousands separators, or with more decimals",
                )
            break


def read_texts(table: Table) -> tuple[dict[int, Column], tuple[Notice, ...]]:
    """Every column as text, by its position, and the notices from opening and reading the table."""
    notices = list(table.notices)
    _, texts = read_columns(table, [], notices)
    return texts, about(table.source, notices)


def read_columns(
    table: Table, as_numbers: list[int], notices: list[Notice]
) -> tuple[dict[int, Floats], dict[int, Column]]:
    as_text = [column for column in range(len(table.names)) if column not in as_numbers]
    batches = [parse() for parse in table.parts(as_numbers, as_text, notices)]
    for batch in batches:
        if batch.unreadable or batch.wiped:
            raise InputError(
                table.source,
                f"{batch.unreadable[0][:60]!r} is not a number, or not a whole row"
                if batch.unreadable
                else "part of the table is wiped",
                "correct the value or leave the cell empty, and keep each remark in quotes on one "
                "line",
            )
    numbers, texts = {}, {}
    for at, column in enumerate(as_numbers):
        values = pa.chunked_array([batch.numbers[at] for batch in batches]).to_numpy()
        numbers[column] = np.where(np.isfinite(values), values, np.nan)
    for at, column in enumerate(as_text):
        cells = pa.chunked_array([batch.others[at].cast(pa.string()) for batch in batches])
        texts[column] = pc.utf8_trim_whitespace(cells.fill_null("")).combine_chunks()
    if table.has_types:
        return numbers, texts
    filled = np.logical_or.reduce(
        [~np.isnan(values) for values in numbers.values()]
        + [pc.binary_length(cells).to_numpy() > 0 for cells in texts.values()]
    )
    return (
        {column: values[filled] for column, values in numbers.items()},
        {column: cells.filter(filled) for column, cells in texts.items()},
    )


def refuse_body_weight(source: str, name: str, weights: Floats) -> None:
    known = weights[weights > 0]
    if not len(known) or tidy_name(name) not in ("weight", "weights"):
        return
    low, high = np.percentile(known, [10, 90])
    if 5 <= low < high <= 400:
        raise InputError(
            source,
            f"{name!r} would be taken for sampling weights, and looks like body weight",
            f'give `weights="none"`, or `weights="{name}"` if they are sampling weights',
        )


def read_sexes(source: str, name: str, cells: Column, codes: SexCodes) -> NDArray[np.int8]:
    encoded = cells.dictionary_encode()
    words = [_code(word) for word in encoded.dictionary.to_pylist()]
    meanings = _declared(codes)
    undeclared = set(words) - meanings.keys()
    numbered = sorted(word for word in undeclared if spelling.is_number(word))
    if numbered and not meanings and not any(map(sex_in, words)):
        raise InputError(source, f"the sexes are coded as {', '.join(numbered[:3])}", _DECLARE_SEX)
    # In Spanish and Portuguese, M beside H or V is a woman.
    iberian = undeclared & {"h", "v"} or (
        name.startswith(("sexo", "genero")) and "f" not in undeclared
    )
    if "m" in undeclared and iberian:
        raise InputError(
            source,
            "the M in the column of sexes could be male or mujer",
            'say which, like `sex_codes="H=male,M=female"`',
        )
    sexes = (meanings.get(word) or sex_in(word) for word in words)
    numbers = np.array([SEXES.index(sex) if sex else UNKNOWN_SEX for sex in sexes], dtype=np.int8)
    return np.asarray(numbers[encoded.indices.to_numpy()])


def _code(word: object) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", str(word).strip().lower())


def _declared(codes: SexCodes) -> dict[str, str]:
    if isinstance(codes, str):
        codes = dict(pair.partition("=")[::2] for pair in codes.split(","))
    meanings = {}
    for code, word in (codes or {}).items():
        if not (sex := sex_in(str(word))):
            raise OptionError("sex_codes", f"{code!r} is given no sex", "write 1=male,2=female")
        meanings[_code(code)] = sex
    return meanings
