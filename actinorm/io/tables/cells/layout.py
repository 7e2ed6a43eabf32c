"""Finds the separator, the header and the first row of data in the opening lines of a text.

`csv.Sniffer` is not used: it knows nothing of title lines, rows of units or decimal commas.
"""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.io.tables.cells import spelling

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
SAMPLE_LINES = 400
_NOT_ROWS = ("```", "sep=", '"sep=')

_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|-?|m?g|[mnuµ]?s(ec)?|m/\(?s.*|no[ _]units?"
    r"|local[ _]flux|(deg|rad|°)/s.*|dps|years?|kg|cm|min(/day)?|cpm|counts?/\w+"
    r"|[ymdhs:./ -]{5,}",
    re.IGNORECASE,
)
_QUOTED_BETWEEN_COMMAS = re.compile(r'(?<=,) *"(?:[^"]|"")*"(?=,|\s*$)|^"(?:[^"]|"")*"(?=,)')


class NoRowsError(InputError):
    """A header alone, which for some lists means that there is nothing to list."""


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]
    first_data_line: int  # from 0
    rows: list[list[str]]
    notices: tuple[Notice, ...]

    @property
    def decimal_mark(self) -> str:
        marked = [cell for row in self.rows for cell in row if "," in cell]
        return "," if any(map(spelling.is_number, marked)) else "."


def split(line: str, separator: str) -> list[str]:
    """A line's cells, trimmed. A quote left open ends with its line."""
    if separator == " ":
        line = " ".join(line.split())
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def filled_width(row: list[str]) -> int:
    """How many cells a row has, not counting empty ones at its end."""
    width = len(row)
    while width and not row[width - 1]:
        width -= 1
    return width


def filled_lines(lines: list[str], skip: int) -> list[tuple[int, str]]:
    """The sample: the first lines that could be rows, with their numbers."""
    filled = (
        (number, line)
        for number, line in enumerate(lines[skip:], skip)
        if line.strip(' \t,;|"\0') and not line.startswith(_NOT_ROWS)
    )
    return list(islice(filled, SAMPLE_LINES))


def find_layout(source: str, numbered: list[tuple[int, str]]) -> Layout:
    """Work from the last lines of the sample, which are data whatever stands above them."""
    if not numbered:
        raise InputError(source, "the table holds no rows", "copy or export the table again")
    body = [line for _, line in numbered[len(numbered) // 2 :]]
    separator = _separator(body)
    rows = _rows([line for _, line in numbered], separator)
    typical = rows[len(rows) // 2 :]
    width = Counter(map(len, typical)).most_common(1)[0][0]
    value_columns = [
        column
        for column in range(width)
        if _mostly_values([row[column] for row in typical if len(row) > column])
    ]
    names, first = _header(rows, width, value_columns, separator)
    if first == len(rows):
        raise NoRowsError(
            source, "the table has a header but no rows of data", "export the table again"
        )
    names = _fit_names(source, names, rows[first:], width)
    notices = []
    if len(names) > 1:
        notices.append(Notice("cells-separator", separator=SEPARATOR_NAMES[separator]))
    if above := first - any(names):
        notices.append(Notice("title-lines-skipped", lines=above))
    wide = len(names)
    padded = [row if len(row) == wide else (row + [""] * wide)[:wide] for row in rows[first:]]
    return Layout(separator, names, numbered[first][0], padded, tuple(notices))


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    # Most recordings have no quote, and no space to trim.
    whole = separator + separator.join(lines) + separator
    untidy = ('"', f" {separator}", f"{separator} ")
    if (
        separator != " "
        and whole.replace(separator, "").isprintable()
        and not any(mark in whole for mark in untidy)
    ):
        return [line.split(separator) for line in lines]
    return [split(line, separator) for line in lines]


def _separator(lines: list[str]) -> str:
    # A remark in quotes between commas may hold any of the other separators.
    bare = [_QUOTED_BETWEEN_COMMAS.sub("", line) if '"' in line else line for line in lines]

    whole = "".join(bare)

    def splits(separator: str) -> bool:
        if separator not in whole and (separator != " " or whole.isprintable()):
            return False
        return spelling.most(lambda line: len(split(line, separator)) > 1, bare)

    def value_share(separator: str) -> float:
        cells = [cell for line in lines for cell in split(line, separator) if cell]
        return sum(map(spelling.is_value, cells)) / max(1, len(cells))

    for separator in "\t;|":
        # A lone semicolon at the end of a line of commas only ends the line.
        at_ends = (line.rstrip().find(separator) in (-1, len(line.rstrip()) - 1) for line in lines)
        if splits(separator) and not (splits(",") and all(at_ends)):
            return separator
    if not splits(" "):
        return ","
    # Commas may be decimal marks between spaces, and spaces may sit inside dates between commas.
    decimal = all(
        spelling.is_number(cell) or re.fullmatch(r"[^,]*(?<![+-]\d\d):\d\d,\d+", cell)
        for line in lines
        for cell in split(line, " ")
        if "," in cell
    )
    # After a time, a comma may start a fraction of a second, or the next cell.
    only_time = all(re.fullmatch(r"[^,]+ \d+:[\d:]+,\d+( [^\W\d].*)?", x.strip()) for x in lines)
    by_spaces = value_share(" ") > 0.5
    return " " if by_spaces and (not splits(",") or (decimal and not only_time)) else ","


def _mostly_values(cells: list[str]) -> bool:
    return spelling.most(spelling.is_value, spelling.present(cells))


def _header(
    rows: list[list[str]], width: int, value_columns: list[int], separator: str
) -> tuple[list[str], int]:
    """The column names, if any, and the position of the first row of data."""

    def cells(row: list[str]) -> list[str]:
        return [row[c] for c in value_columns if c < len(row) and not spelling.is_missing(row[c])]

    def is_data(row: list[str]) -> bool:
        wide = len(row) > value_columns[-1] or len(row) == width
        return wide and bool(cells(row)) and all(map(spelling.is_value, cells(row)))

    def is_names(row: list[str]) -> bool:
        words = sum(not spelling.is_value(cell) for cell in row if cell)
        enough = words > len(value_columns) / 2 or (words >= 3 and separator != " ")
        return enough and not any(map(spelling.is_value, cells(row)))

    if not value_columns:
        widest = max(map(filled_width, rows))
        at = next(i for i, row in enumerate(rows) if filled_width(row) == widest)
        return _names(rows[at], separator), at + 1
    first = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    above = [i for i in range(first) if is_names(rows[i])]
    # A remark in words, split at its spaces or commas, is not a header.
    above = [i for i in above if filled_width(_names(rows[i], separator)) <= width]
    if not above:
        # A row of the data's width that is mostly values is data too, if spoilt.
        while first and len(rows[first - 1]) == width:
            if sum(map(spelling.is_value, rows[first - 1])) <= len(value_columns) / 2:
                break
            first -= 1
        return [], first
    # A row of words that lacks its numbers, like a person of unknown age, is not the header.
    widest = filled_width(rows[above[-1]])
    heading = [i for i in above if cells(rows[i]) and filled_width(rows[i]) >= widest]
    if heading and not cells(rows[above[-1]]):
        first = next(i for i in above if i > heading[-1])
        above = heading
    # Nor is a row whose words come again in the data, like a visit named baseline among numbers.
    while len(above) > 1 and _recurs(rows, above[-1]) and filled_width(rows[above[-2]]) >= widest:
        first = above.pop()
    at = above[-1]
    names = _names(rows[at], separator)
    if at - 1 in above and _is_units(rows[at]):
        upper = _names(rows[at - 1], separator)
        units = rows[at] + [""] * len(upper)
        names = [f"{name} {unit}".strip() for name, unit in zip(upper, units, strict=False)]
    # Rows between the header and the first clean row are data too, if spoilt.
    spoilt = (i for i in range(at + 1, first) if any(map(spelling.is_value, cells(rows[i]))))
    return names, next(spoilt, first)


def _recurs(rows: list[list[str]], at: int) -> bool:
    later = (row for row in rows[at + 1 :] if row != rows[at])
    return any(
        cell and cell == own for row in later for cell, own in zip(row, rows[at], strict=False)
    )


def _is_units(row: list[str]) -> bool:
    """No list has every unit, so most cells are enough, if one repeats as names never do."""
    filled = [cell for cell in row if cell]
    known = [cell for cell in filled if _UNIT.fullmatch(cell)]
    return len(known) == len(filled) or len(known) > max(len(filled) / 2, len(set(known)))


def _names(row: list[str], separator: str) -> list[str]:
    names = [row[0].lstrip("#%/ "), *row[1:]]
    if separator != " ":
        return names
    return re.findall(r"\S+(?: [(\[]\S*)?", " ".join(names))


def _fit_names(source: str, names: list[str], rows: list[list[str]], width: int) -> list[str]:
    filled = Counter(map(filled_width, rows)).most_common(1)[0][0]
    if not any(names):
        return [""] * width
    if filled == len(names) + 1:
        row = next(row for row in rows if filled_width(row) == filled)
        for at in range(len(names)):  # a space split one column into date and time
            if spelling.has_date(row[at]) and re.match(r"\d\d?:\d\d", row[at + 1]):
                return [*names[:at], "date", *names[at:]]
        if [row[0] for row in rows[:3]] == ["1", "2", "3"]:  # R gives its row numbers no name
            return ["row", *names]
    if filled > len(names):
        raise InputError(
            source,
            f"the header names {len(names)} column(s) but the rows have {filled}",
            "if the numbers have decimal commas, save the table with semicolons between cells",
        )
    return names + [""] * (width - len(names))
