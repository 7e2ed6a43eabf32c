"""Where in its recording each row of a manifest or a diary lies."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from actinorm import clock
from actinorm.errors import InputError
from actinorm.io.cells import spelling
from actinorm.io.table.date_order import ambiguous_date, possible_orders, shows_order
from actinorm.io.table.stamp_text import NO_OFFSET, ZULU, parse_stamps
from actinorm.limits import DAY_S
from actinorm.motion.recognition.manifest import Entry
from actinorm.recording import Findings, Floats, Recording

# A diary may begin a little before its recording.
_EARLY_S = 3_600
# Two readings of a date lie at least 27 days apart.
_NEAR_S = 20 * DAY_S


def spans_s(
    source: str,
    entries: Sequence[Entry],
    recording: Recording,
    date_order: str | None,
    findings: Findings,
) -> Floats:
    """A start and an end for each, in seconds from the recording's start. No two may overlap."""
    spans = np.array([_span(source, one, recording, date_order, findings) for one in entries])
    for first, second in pairwise(np.argsort(spans[:, 0], kind="stable")):
        if spans[second, 0] < spans[first, 1] - 0.5:
            raise InputError(
                source,
                f"rows {entries[first].row} and {entries[second].row} cover the same time in "
                f"{recording.metadata.source}",
                "list it once, or give each row its own start and end, with their dates",
            )
    return spans


def _span(
    source: str, entry: Entry, recording: Recording, order: str | None, findings: Findings
) -> tuple[float, float]:
    def seconds(text: str, default: float) -> float:
        try:
            return (
                _elapsed_s(text, entry.date, recording.start, order, findings) if text else default
            )
        except ValueError as error:
            cause = f"{text[:40]!r}, in row {entry.row}, is not understood"
            raise InputError(source, cause, str(error)) from error

    start_s, end_s = seconds(entry.start, 0), seconds(entry.end, math.inf)
    by_clock = recording.start and not (
        spelling.is_number(entry.end) or spelling.has_date(entry.end)
    )
    if by_clock and 0 < end_s + DAY_S - start_s < DAY_S * 0.75:  # over midnight
        end_s += DAY_S
    if end_s <= start_s:
        raise InputError(source, f"row {entry.row} does not end after it starts", "correct it")
    return start_s, end_s


def _elapsed_s(
    text: str, date: str, start: datetime | None, order: str | None, findings: Findings
) -> float:
    if spelling.is_number(text):
        return float(spelling.number(text) or 0)
    if start is None:
        if not (parts := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)", text)):
            raise ValueError("the recording has no clock, so give seconds or h:mm:ss, or --start")
        return 3_600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3])
    if not spelling.has_time_of_day(text):
        raise ValueError("give seconds from the start, or a time like 2024-03-01 09:30")
    if not spelling.has_date(text) and not date:
        findings.warnings.append("times without a date are placed in the recording's first 24 h")
        on_days = (
            _after(start, f"{start.date() + timedelta(d)} {text}", "ymd") for d in (-1, 0, 1)
        )
        return _known(next((one for one in on_days if one >= -_EARLY_S), math.nan))
    if not spelling.has_date(text):
        # A spreadsheet's date comes with a midnight attached.
        text = re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", date) + " " + text
    orders = ["ymd"] if shows_order(text) else [order] if order else possible_orders(text)
    readings = {one for one in (_after(start, text, order) for order in orders) if one == one}
    if len(readings) > 1:
        readings = {one for one in readings if -DAY_S < one < _NEAR_S}
        if len(readings) != 1:
            raise ValueError(ambiguous_date("", text, orders).remedy)
    return _known(readings.pop() if readings else math.nan)


def _known(seconds: float) -> float:
    if math.isnan(seconds):
        raise ValueError("write it like 2024-03-01 09:30:00")
    return seconds


def _after(start: datetime, text: str, order: str) -> float:
    """A time without an offset is in the recording's own local time."""
    (wall_us,), (offset_min,) = parse_stamps(pa.array([text]), order)
    if math.isnan(wall_us):
        return math.nan
    moment = clock.UNIX_EPOCH + timedelta(microseconds=float(wall_us))
    if start.tzinfo is None:
        return (moment - start).total_seconds()
    own = timedelta(minutes=0 if offset_min in (ZULU, NO_OFFSET) else int(offset_min))
    moment = moment.replace(
        tzinfo=start.tzinfo if offset_min == NO_OFFSET else clock.fixed_zone(own)
    )
    return (moment.astimezone(UTC) - start.astimezone(UTC)).total_seconds()
