"""Tables for Excel and Stata, which carry a label for each name that the dictionary knows."""

import re
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import pandas as pd

from actinorm.core.errors import ActinormError

_SHEET_ROWS = 1_048_575
_STATA_NAME_LETTERS, _STATA_LABEL_LETTERS = 32, 80


def write_xlsx(table: pd.DataFrame, file: IO[bytes], name: str, labels: Mapping[str, str]) -> None:
    """The sheet `data`, and the sheet `dictionary` if there are labels."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(table) > _SHEET_ROWS:
        raise ActinormError(
            name,
            f"the table has {len(table):,} rows, and a sheet holds {_SHEET_ROWS:,}",
            "write .csv or .parquet, or use a longer epoch",
        )

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, float) and np.isinf(value):
            value = str(value)
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        # Left to itself, openpyxl stores text that starts with = as a formula.
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value))
        text.data_type = "s"
        return text

    book = Workbook(write_only=True)
    dictionary = pd.DataFrame(labels.items(), columns=["name", "meaning"])
    for title, rows in {"data": table, **({"dictionary": dictionary} if labels else {})}.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.append([cell(sheet, str(column)) for column in rows])
        for row in rows.astype(object).itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    book.save(file)


def write_dta(table: pd.DataFrame, file: IO[bytes], labels: Mapping[str, str]) -> None:
    """Stata 14's format, which holds Unicode. A name that must change is kept in its label."""
    columns: dict[str, Any] = {}
    titles = {}
    for column in map(str, table):
        name = _stata_name(column, columns)
        columns[name] = _for_stata(table[column])
        title = [column] * (name != column) + [labels[column]] if column in labels else [column]
        titles[name] = ": ".join(title)[:_STATA_LABEL_LETTERS]
    pd.DataFrame(columns).to_stata(file, write_index=False, version=118, variable_labels=titles)


def _stata_name(column: str, taken: Mapping[str, Any]) -> str:
    from pandas.io.stata import StataParser

    base = re.sub(r"\W", "_", column, flags=re.ASCII)
    reserved = base in StataParser().RESERVED_WORDS  # type: ignore[attr-defined]
    base = f"v_{base}" if reserved or not base[:1].isalpha() else base
    name, number = base[:_STATA_NAME_LETTERS], 1
    while name in taken:
        number += 1
        name = f"{base[: _STATA_NAME_LETTERS - 1 - len(str(number))]}_{number}"
    return name


def _for_stata(values: "pd.Series[Any]") -> Any:
    """Numbers and booleans become doubles. Stata has no infinity, and missing text is empty."""
    if pd.api.types.is_datetime64_dtype(values):
        return values.to_numpy("datetime64[ns]")
    numeric = ("boolean", "integer", "floating", "mixed-integer-float")
    if pd.api.types.is_numeric_dtype(values) or pd.api.types.infer_dtype(values) in numeric:
        numbers = values.astype("Float64").to_numpy(np.float64, na_value=np.nan)
        return np.where(np.isinf(numbers), np.nan, numbers)
    return pd.Series(["" if pd.isna(one) else str(one) for one in values], dtype=object)
