"""Reads a cohort's manifest as people type it. Every problem in it is reported in one error."""

import re
from collections import Counter
from datetime import date, timedelta
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from unicodedata import combining, normalize

import numpy as np
import pandas as pd

from actinorm.cohort.running.manifest_periods import study_edges
from actinorm.cohort.running.manifest_visits import (
    VISIT,
    one_row_each,
    visit_column,
    visit_names,
    visit_warnings,
)
from actinorm.cohort.running.people_list import ListedPerson, PeopleList, ids_of
from actinorm.cohort.statistics.inclusion_and_groups import MOST_GROUPS
from actinorm.core import clock
from actinorm.core.errors import ActinormError, InputError
from actinorm.core.notices import Notice, about
from actinorm.core.person import OLDEST_YEARS, parse_site
from actinorm.io.binary_files import UnknownBinaryError
from actinorm.io.tables import people
from actinorm.io.tables.cells import spelling
from actinorm.io.tables.cells.table import Table
from actinorm.io.tables.date_order import (
    ambiguous_date,
    fitting_orders,
    possible_orders,
    shows_order,
)
from actinorm.io.tables.manifest import (
    FILE_NAMES,
    Data,
    Sheet,
    existing_file,
    listed_data,
    raise_problems,
    sexes_of,
    within,
    without_records,
)
from actinorm.io.tables.timestamps import parse_moment

ROLES = {
    "file": FILE_NAMES,
    "born": r"dob|born|birth_?(date|day)|date_of_birth|fecha_(de_)?nacimiento|geburtsdatum",
    "site": r"(wear_)?site",
    "tz": r"tz|time_?zone",
    "diary": r"(sleep_)?diary",
    "height": r"(height|stature|altura|estatura|talla)(_c?m)?",
    "mass": r"(body_)?(mass|peso)(_kg)?|(body_)?weight_kg|body_weight",
    "bmi": r"bmi|imc",
}
GIVE_A_COHORT = (
    "give a folder of recordings, a table that lists each person's file, or one long table with "
    "an id beside each epoch"
)
_BMI_RANGE = (5, 200)


def open_listing(given: Path | pd.DataFrame) -> tuple[Table, dict[int, Data]]:
    """A manifest or a long table; and the records in a DataFrame's column `file`, by row."""
    listing, records = without_records(given)
    try:
        return people.open_list(listing), records
    except UnknownBinaryError as error:
        raise InputError(error.source, "the file is not a manifest", GIVE_A_COHORT) from error


def lists_files(table: Table) -> bool:
    return any(re.fullmatch(FILE_NAMES, name) for name in people.distinct_names(table))


def read_manifest(
    table: Table,
    records: dict[int, Data],
    folder: Path,
    *,
    group: str | None,
    sex_codes: people.SexCodes,
    weights: str | None,
    date_order: str | None,
    study_date_order: str | None = None,
) -> PeopleList:
    """The manifest's paths are relative to `folder`."""
    sheet, notices = _sheet(table, weights)
    files = sheet.cells["file"]
    data = listed_data(sheet, records, folder)
    ids = _ids(sheet, files)
    facts: dict[str, Any] = {
        "id": ids,
        "age_years": sheet.parsed("age", within(0, OLDEST_YEARS, "years, or leave it empty")),
        "born": _births(sheet, date_order),
        "sex": sexes_of(sheet, sex_codes),
        "site": sheet.parsed("site", _wear_site),
        "tz": sheet.parsed("tz", _zone_name),
        "file": files,
        "data": data,
        "diary": _optional_files(sheet, "diary", folder),
        "wear_log": _optional_files(sheet, "wear_log", folder),
        "begin": study_edges(sheet, "from", study_date_order),
        "end": study_edges(sheet, "until", study_date_order),
    }
    columns = _survey_design(sheet, weights) | _bmi(sheet) | _carried_columns(sheet)
    if visit := visit_column(columns, ids):
        columns[VISIT], of_visits = _one_spelling(visit, columns[visit])
        columns[visit], facts["visit"] = columns[VISIT], visit_names(sheet, columns[VISIT], ids)
        notices += of_visits
    if group and group not in {*columns, "sex", "site", *(["bmi_group"] * ("bmi" in columns))}:
        choices = ", ".join(["sex", *columns])
        sheet.problems.append(
            (0, f"there is no column {group!r} to group by; choose from {choices}")
        )
    rows = zip(*facts.values(), strict=True)
    by_row = [ListedPerson(**dict(zip(facts, row, strict=True))) for row in rows]
    listed, columns = one_row_each(sheet, by_row, columns, group)
    if group and group in (visit, VISIT) and len(set(ids)) < len(listed):
        cause = "the visits cannot be the groups, because the same people are in them"
        sheet.problems.append((0, f"{cause}; leave out `group=...`, and the change is reported"))
    raise_problems(sheet)
    if group and group in columns:
        columns[group], of_groups = _tidy_groups(group, columns[group], [one.id for one in listed])
        notices += of_groups
    notices += visit_warnings(listed, group, columns.get(group or "", []))
    notices += _repeated_files(sheet, by_row)
    return PeopleList(people=listed, columns=columns, notices=about(sheet.source, notices))


def _sheet(table: Table, weights: str | None) -> tuple[Sheet, list[Notice]]:
    names = people.distinct_names(table)
    roles = {column: role for role, column in people.find_roles(table, names, weights).items()}
    for role, pattern in ROLES.items():
        # A column `weight` is the body's mass, unless it was taken as the survey's weight.
        pattern += "|weight" * (role == "mass")
        found = [
            c for c, name in enumerate(names) if re.fullmatch(pattern, name) and c not in roles
        ]
        roles |= {names.index(role) if role in names else found[0]: role} if found else {}
    texts, notices = people.read_texts(table)
    # In the tables, `weight` always means the survey's.
    if "weight" in names and roles.get(at := names.index("weight")) != "weight":
        names[at] = roles.get(at, "manifest_weight")
    keys = {column: roles.get(column, name) for column, name in enumerate(names) if name}
    cells = {key: texts[column].to_pylist() for column, key in keys.items() if key != "row"}
    if table.has_types and "until" in cells:
        # A typed column holds a date as its midnight.
        cells["until"] = [
            re.sub(r"[ T]00:00:00(\.0+)?(Z|[+-][\d:]+)?$", "", cell) for cell in cells["until"]
        ]
    titles = {key: names[column] for column, key in keys.items()}
    return Sheet(table.source, cells, titles, table.row_numbers(len(cells["file"]))), list(notices)


def _optional_files(sheet: Sheet, role: str, folder: Path) -> list[Path | None]:
    return [
        existing_file(sheet, row, role, cell, folder) if cell else None
        for row, cell in sheet.numbered(role)
    ]


def _ids(sheet: Sheet, files: list[str]) -> list[str]:
    ids = sheet.cells.get("id") or ids_of(files)
    if "id" not in sheet.cells and len(set(ids)) < len(ids):
        ids = [str(row) for row in range(1, len(ids) + 1)]
    for row, name in zip(sheet.row_numbers, ids, strict=True):
        if not name and "id" in sheet.cells:
            sheet.problems.append((row, "the id is missing; fill it in"))
    return ids


def _wear_site(cell: str) -> str | None:
    try:
        return parse_site(cell)
    except ActinormError as error:
        raise ValueError(
            f"{error.remedy}, or rename the column if it is not the wear site"
        ) from error


def _zone_name(cell: str) -> str:
    clock.parse_zone(cell)
    return cell


def _births(sheet: Sheet, order: str | None) -> list[date | None]:
    if "born" not in sheet.cells:
        return [None] * sheet.rows
    typed = [cell for cell in sheet.cells["born"] if not shows_order(cell)]
    orders = [order] if order else possible_orders(typed[0]) if typed else ["ymd"]
    orders = list(fitting_orders(typed, orders))
    if len(orders) > 1:
        sheet.refuse(ambiguous_date(sheet.source, typed[0], orders, "birth_date_order"))

    def parse(cell: str) -> date:
        if re.fullmatch(r"\d{5}([.,]0+)?", cell):  # a spreadsheet's day number
            return clock.SPREADSHEET_ZERO.date() + timedelta(days=int(cell[:5]))
        born = parse_moment(cell, orders[0])
        if born is None or not re.search(r"\d{4}", cell):
            raise ValueError("write it like 1980-03-27, with all four digits of the year")
        return born.date()

    return sheet.parsed("born", parse)


_Columns = dict[str, list[float | None] | list[str | None]]


def _survey_design(sheet: Sheet, weights: str | None) -> _Columns:
    """A survey's weight, stratum and PSU: each is there for everyone, or for nobody."""
    columns: _Columns = {}
    if "weight" in sheet.cells:
        columns["weight"] = values = sheet.parsed("weight", within(0, 1e12, ""))
        if weights is None and not sheet.cells.keys() & {"stratum", "psu"}:
            try:
                people.refuse_body_weight(
                    sheet.source, sheet.titles["weight"], np.array(values, float)
                )
            except InputError as error:
                sheet.refuse(error)
                return columns
    for role in ("stratum", "psu"):
        if role in sheet.cells:
            columns[role] = sheet.parsed(role, lambda cell: re.sub(r"\.0+$", "", cell))
    for role in columns:
        for row, cell in sheet.numbered(role):
            if spelling.is_missing(cell):
                sheet.problems.append(
                    (row, f"the {role} is missing; fill it in, or drop the column")
                )
    return columns


def _bmi(sheet: Sheet) -> _Columns:
    if "bmi" in sheet.cells:
        return {"bmi": sheet.parsed("bmi", within(*_BMI_RANGE, "kg/m2"))}
    if not {"height", "mass"} <= sheet.cells.keys():
        return {}

    def height_m(cell: str) -> float:
        value = spelling.number(cell) or 0
        if not (0.4 <= value <= 2.6 or 40 <= value <= 260):
            raise ValueError("give it in cm or in m")
        return value / 100 if value >= 40 else value

    heights, masses = sheet.parsed("height", height_m), sheet.parsed("mass", within(2, 700, "kg"))
    pairs = zip(heights, masses, strict=True)
    indices = [mass / height**2 if height and mass else None for height, mass in pairs]
    for row, bmi in zip(sheet.row_numbers, indices, strict=True):
        if bmi and not _BMI_RANGE[0] <= bmi <= _BMI_RANGE[1]:
            sheet.problems.append((row, f"the BMI would be {bmi:.0f}; give kg, and cm or m"))
    return {"bmi": indices}


def _carried_columns(sheet: Sheet) -> _Columns:
    """The remaining columns: as numbers if every cell is one, and otherwise as typed."""
    used = {
        "id",
        "age",
        "sex",
        "weight",
        "stratum",
        "psu",
        "file",
        "born",
        "site",
        "diary",
        "wear_log",
        "bmi",
    }
    columns: _Columns = {}
    for key, cells in sheet.cells.items():
        filled = {cell for cell in cells if not spelling.is_missing(cell)}
        if key in used:
            continue
        if _are_quantities(filled):
            columns[sheet.titles[key]] = [
                spelling.number(c) if c in filled else None for c in cells
            ]
        else:
            columns[sheet.titles[key]] = [normalize("NFC", cell) or None for cell in cells]
    return columns


def _one_spelling(column: str, cells: list[Any]) -> tuple[list[Any], list[Notice]]:
    """Names that differ only in case, accents or spacing are one, under the commonest spelling."""
    usual: dict[str, str] = {}
    merged, notices = {}, []
    for cell, _ in Counter(cell for cell in cells if isinstance(cell, str)).most_common():
        letters = (c for c in normalize("NFKD", cell.casefold()) if not combining(c))
        merged[cell] = usual.setdefault(" ".join("".join(letters).split()), cell)
        if merged[cell] != cell:
            notices.append(
                Notice("group-spelling-merged", column=column, spelling=cell, group=merged[cell])
            )
    return [merged.get(cell, cell) for cell in cells], notices


def _tidy_groups(column: str, cells: list[Any], ids: list[str]) -> tuple[list[Any], list[Notice]]:
    cells, notices = _one_spelling(column, cells)
    sizes = Counter(cell for _, cell in dict.fromkeys(zip(ids, cells, strict=True)))
    names = [name for name in sizes if isinstance(name, str)]
    shared = [one for one in names if sizes[one] > 1]
    for lone in (one for one in names if sizes[one] == 1 and len(shared) <= MOST_GROUPS):
        # Numbered groups, such as arm1 and arm2, are meant to look alike.
        near = [] if re.search(r"\d", lone) else get_close_matches(lone, shared, 1, 0.85)
        if near:
            notices.append(
                Notice("group-maybe-misspelt", column=column, group=lone, similar=near[0])
            )
        elif spelling.is_missing(lone):
            notices.append(Notice("group-maybe-missing", column=column, group=lone))
    if sizes[None]:
        notices.append(Notice("group-cells-empty", column=column, people=sizes[None]))
    return cells, notices


def _repeated_files(sheet: Sheet, by_row: list[ListedPerson]) -> list[Notice]:
    """One file may hold several visits, each with its own days of study."""
    rows: dict[object, list[int]] = {}
    for row, one in zip(sheet.row_numbers, by_row, strict=True):
        file = one.data if isinstance(one.data, Path) else id(one.data)
        rows.setdefault((file, one.begin, one.end), []).append(row)
    if not (repeated := [same for same in rows.values() if len(same) > 1]):
        return []
    repeats = sum(len(same) - 1 for same in repeated)
    return [Notice("manifest-file-repeated", rows=repeated[0][:2], repeats=repeats)]


def _are_quantities(cells: set[str]) -> bool:
    """False for codes that reading as numbers would spoil, like 007, or 1.1 beside 1.10."""
    if not cells or not all(
        spelling.is_number(c) and not re.match(r"0\d|\d{16}", c) for c in cells
    ):
        return False
    fractions = [cell for cell in cells if re.search(r"[.,]0*[1-9]", cell)]
    return len(set(map(spelling.number, fractions))) == len(fractions)
