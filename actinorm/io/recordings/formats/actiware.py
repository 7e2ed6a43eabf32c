"""Philips Actiware's CSV export of an Actiwatch, in English, French, German or Dutch.

Every section above the table of epochs is optional, so fields are found by their labels.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from actinorm.core import clock, limits
from actinorm.core.arrays import Floats
from actinorm.core.clock import HOUR_US
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.person import age_in, sex_in
from actinorm.core.records import LIGHT, Counts, Metadata
from actinorm.io import text
from actinorm.io.recordings.format_helpers import epoch_exports
from actinorm.io.recordings.format_helpers.header_fields import number_in
from actinorm.io.recordings.options import Options
from actinorm.io.source import Source
from actinorm.io.tables.cells.layout import filled_width, split
from actinorm.io.tables.cells.spelling import words
from actinorm.io.tables.date_order import possible_orders
from actinorm.io.tables.timestamps import parse_stamps

# Patterns over a name's words. Accented letters are left open, since code pages garble them.
_COLUMNS = {
    "line": r"line|ligne|zeile|lijn",
    "date": r"date|datum",
    "time": r"time|heure|zeit|tijd",
    "activity": r"a[ck]tivit.{0,4}( counts)?",
    "light": r"white light|lumi.{0,3}re blanche|wei.{0,3}es licht|wit licht",
    "off wrist": r".*(off wrist|poignet|handgelenk|om pols).*",
    "status": r"intervall? ?status|statut de l.*intervalle",
}
_LABELS = {
    "sex": r"gender|sexe?|geschlecht|geslacht",
    "age": r"(.{0,3}ge|alter|leeftijd) (at start|au d.{0,3}but|zu beginn|bij begin) .*",
    "device": r"actiwatch type?|type (d.*)?actiwatch",
    "serial": r"actiwatch seri.*|serienummer actiwatch|num.* de s.*actiwatch",
    "start date": r"data collection start date|date de d.{0,3}but de la .*|(start|begin)datum .*",
    "end date": r"data collection end date|date de fin de la .*|ei?nddatum .*",
    "offset": r"time zone offset|d.{0,3}calage du fuseau .*|zeitzonenverschiebung|tijdzone offset",
    "threshold": r"wake threshold value|valeur du seuil d.{0,5}veil|waakdrempelwaarde"
    r"|.*wach.*schwell.*wert",
    "epoch": r"epoch length|longueur de la p.*|epochenl.{0,3}nge|periodelengte",
    "epochs": r"number of data samples|nombre d.*chantillons de donn.{0,3}es"
    r"|anzahl der daten samples|aantal gegevenssamples",
}
_SEXES = {
    "female": r"femme|f.{0,3}minin|weiblich|vrouw(elijk)?",
    "male": r"homme|masculin|m.{0,3}nnlich|man(nelijk)?",
}
_BANNER = r"Actiware[ -]Export ?(File|datei|bestand)\W+Vers|exportation Actiware\W+Vers"
_EXCLUDED = ("EXCLU", "AUSGESCHLOSSEN", "UITGEZONDERD")
_LONGEST_NAME = 100
_USUAL_THRESHOLD = 40


def read(source: Source, options: Options) -> Counts:
    name = source.name
    notices: list[Notice] = []
    lines = text.read_lines(source, notices)
    epoch_exports.refuse_joined(name, lines, _BANNER)
    at, separator, places = _epoch_heading(name, lines)
    header = _header(lines[:at], separator)
    columns, broken = epoch_exports.cells_under(
        name, lines[at:], separator, [*map(places.get, _COLUMNS)]
    )
    cells = dict(zip(_COLUMNS, columns, strict=True))

    stamps = [f"{date} {time}" for date, time in zip(cells["date"], cells["time"], strict=True)]
    order = options.date_order or epoch_exports.date_order_of(
        name, stamps, notices, _header_order(header)
    )
    stamps_us = parse_stamps(pa.array(stamps), order).wall_us
    # A date alone would pass for midnight.
    stamps_us[[":" not in time for time in cells["time"]]] = np.nan
    epoch_s = epoch_exports.epoch_of(
        name, stamps_us, number_in(header.get("epoch")), options, notices
    )
    steady_us = _steady(stamps_us, cells["line"], epoch_s, options, notices)
    if not np.array_equal(steady_us, stamps_us, equal_nan=True):
        options = replace(options, tz=None, clock_tz=None)  # the zone has nothing left to mend

    counts = _valid_counts(name, cells, epoch_s, notices)
    expected = number_in(header.get("epochs")) or 0
    ends_in_count = places["activity"] + 1 == filled_width(split(lines[at], separator))
    if ends_in_count and lines[-1][-1:].isdigit() and len(counts) < expected:
        counts[-1] = np.nan  # the cut may have fallen inside the number
    columns_read = {"axis1": counts, LIGHT: epoch_exports.numbers_in(cells["light"])}
    start, channels, ambient = epoch_exports.on_timeline(
        name, steady_us, columns_read, epoch_s, broken, options, notices
    )
    if (lost := expected - len(channels["axis1"])) > 0:
        notices.append(Notice("file-shorter-than-header", lost_s=lost * epoch_s))
    if (threshold := number_in(header.get("threshold"))) and threshold != _USUAL_THRESHOLD:
        notices.append(Notice("actiware-other-threshold", threshold=threshold))
    model = header.get("device", "")
    metadata = Metadata(
        source=name,
        format="actiware",
        device=model if "actiwatch" in model.lower() else f"Actiwatch {model}".strip(),
        serial=header.get("serial") or None,
        sex=sex_in(header.get("sex")) or _meaning(header.get("sex", ""), _SEXES),
        age_years=age_in(number_in(header.get("age")), None, None),
    )
    return Counts(
        channels=channels,
        ambient=ambient,
        epoch_s=epoch_s,
        start=start.replace(tzinfo=clock.offset_in(header.get("offset"))),
        unit="actiwatch",
        metadata=metadata.adding(notices),
    )


def _meaning(cell: str, patterns: dict[str, str]) -> str | None:
    plain = words(cell[:_LONGEST_NAME])
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, plain)), None)


def _epoch_heading(name: str, lines: list[str]) -> tuple[int, str, dict[str | None, int]]:
    """The heading's line, its separator and the columns. The marker list's has no activity."""
    for at, line in enumerate(lines):
        if "tivit" not in line.lower() or any(map(str.isdigit, line[:3])):
            continue
        separator = max(",;\t|", key=line.count)
        names = list(enumerate(split(line, separator)))
        places = {_meaning(cell, _COLUMNS): column for column, cell in reversed(names) if cell}
        if {"date", "time", "activity"} <= set(places):
            return at, separator, places
    raise InputError(
        name,
        "the file has no table of epochs with a date, a time and activity",
        "export the file again with the epoch-by-epoch data, in English, French, German or Dutch",
    )


def _header(lines: list[str], separator: str) -> dict[str, str]:
    header: dict[str, str] = {}
    for line in lines:
        label, value, *_ = [*split(line, separator), "", ""]
        # French has a no-break space before the colon, which a wrong code page makes a letter.
        if label.endswith(":") and (key := _meaning(label.rstrip(":\xa0ÂÊ"), _LABELS)):
            header.setdefault(key, value)
    return header


def _header_order(header: dict[str, str]) -> str | None:
    """The one order in which the header's dates are as far apart as its epochs last, if any.

    It settles an export whose rows all fall on one day.
    """
    dates = [header.get("start date", ""), header.get("end date", "")]
    length_s = (number_in(header.get("epochs")) or 0) * (number_in(header.get("epoch")) or 0)
    fitting = []
    for order in possible_orders(dates[0]):
        first_s, last_s = parse_stamps(pa.array(dates), order).wall_us / 1e6
        if abs(last_s - first_s - length_s) <= limits.DAY_S:
            fitting.append(order)
    return fitting[0] if length_s and len(fitting) == 1 else None


def _steady(
    stamps_us: Floats, line_cells: list[str], epoch_s: int, options: Options, notices: list[Notice]
) -> Floats:
    """Undo changes for summer time: at night, the clock moves an hour more or less than the line
    numbers do, and stays there."""
    numbers = np.array([number_in(cell) for cell in line_cells], dtype=np.float64)
    known = np.flatnonzero(np.isfinite(stamps_us) & (np.abs(numbers) <= limits.MAX_EPOCHS))
    known = known[np.argsort(numbers[known], kind="stable")]
    lags_us = stamps_us[known] - numbers[known] * (epoch_s * 1e6)
    # A lag that no neighbour shares comes from a damaged stamp or line number.
    shared = np.diff(lags_us, prepend=np.nan, append=np.nan) == 0
    backed = shared[:-1] | shared[1:]
    known, changes_us = known[backed], np.diff(lags_us[backed])
    hour_of_day = stamps_us[known[1:]] / HOUR_US % 24
    at_change = (np.abs(changes_us) == HOUR_US) & ((hour_of_day <= 4) | (hour_of_day >= 23))
    rows_after, changes_us = known[1:][at_change], changes_us[at_change]
    # Real changes are months apart.
    if (np.diff(stamps_us[rows_after]) < 20 * limits.DAY_S * 1e6).any():
        return stamps_us
    steady_us = stamps_us.copy()
    for row, change_us in zip(rows_after, changes_us, strict=True):
        steady_us[numbers >= numbers[row]] -= change_us
        notices.append(
            Notice(
                "clock-change-bridged" if options.tz else "clock-change-needs-zone",
                direction="forward" if change_us > 0 else "back",
                date=clock.from_wall_us(stamps_us[row]).date(),
            )
        )
    return steady_us


def _valid_counts(
    name: str, cells: dict[str, list[str]], epoch_s: int, notices: list[Notice]
) -> Floats:
    """Epochs that the watch or the analyst ruled out are missing: as zeros they would be rest."""
    # "kZ" is German for NaN.
    activity = ["" if cell.lower() == "kz" else cell for cell in cells["activity"]]
    counts = epoch_exports.counts_in(name, activity, notices)
    off_wrist = np.array([number_in(cell) == 1 for cell in cells["off wrist"]])
    excluded = np.array([cell.upper().startswith(_EXCLUDED) for cell in cells["status"]])
    marks = {"epochs-marked-off-wrist": off_wrist, "epochs-marked-excluded": excluded & ~off_wrist}
    for code, marked in marks.items():
        if marked.any():
            counts[marked] = np.nan
            notices.append(Notice(code, missing_s=int(marked.sum()) * epoch_s))
    return counts
