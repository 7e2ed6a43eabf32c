"""Starts, zones and local labels. All arithmetic is on elapsed time; labels come last.

A start is None when there is no clock, naive when the zone is unknown, and aware otherwise.
Nothing here reads the machine's zone or locale.
"""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from actinorm.core.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd

UNIX_EPOCH = datetime(1970, 1, 1)
HOUR_US = 3_600e6
DAY_US = 24 * HOUR_US
SPREADSHEET_ZERO = datetime(1899, 12, 30)
# What a 64-bit count of nanoseconds can hold, with room for the longest recording.
FIRST_YEAR, LAST_YEAR = 1700, 2250

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]?)(\d{1,2})(?::?([0-5]\d))?(?::00)?", re.IGNORECASE)


def offset_in(text: str | None) -> timezone | None:
    """The fixed zone in `+02:00`, `-05:00:00` or `GMT +1`; None for anything else."""
    match = _OFFSET.fullmatch((text or "").strip())
    if not match or int(match[2]) > 14:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return fixed_zone(-offset if match[1] == "-" else offset)


def fixed_zone(offset: timedelta) -> timezone:
    """A local offset. Zero gets a name, to tell London in winter from "UTC, zone unknown"."""
    return timezone(offset) if offset else timezone(offset, "UTC+00:00")


def parse_zone(zone: str | tzinfo, option: str = "tz") -> tzinfo:
    if isinstance(zone, tzinfo):
        return zone
    if fixed := offset_in(zone):
        return fixed
    # Looked up in the list, since ZoneInfo would open whatever path it is given.
    if name := _zone_names().get(zone.strip().lower()):
        return ZoneInfo(name)
    raise OptionError(
        option, f"{zone!r} is not a time zone", "use a name like Europe/Madrid, or +01:00"
    )


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def parse_start(start: str | datetime, option: str = "start") -> datetime:
    try:
        parsed = start if isinstance(start, datetime) else datetime.fromisoformat(start.strip())
    except ValueError:
        parsed = None
    if parsed is None or not FIRST_YEAR <= parsed.year <= LAST_YEAR:
        raise OptionError(
            option, f"{start!r} is not a date and time", "write it as 2024-03-01T09:30:00"
        )
    return parsed


def in_zone(
    start: datetime | None, wear_zone: tzinfo | None, clock_zone: tzinfo | None = None
) -> datetime | None:
    """Express a start in the zone where the device was worn.

    `clock_zone` is the zone whose time the device's clock was set to. It overrides the offset
    stored in a file; without either, the clock is taken to show the time of the wear zone.
    """
    if start is None:
        return None
    if clock_zone or start.tzinfo is None:
        start = start.replace(tzinfo=clock_zone or wear_zone)
    return start.astimezone(UTC).astimezone(wear_zone) if wear_zone else start


def from_wall_us(wall_us: float) -> datetime:
    """A stamp, in microseconds from 1970 on a clock of unknown zone."""
    return UNIX_EPOCH + timedelta(microseconds=float(wall_us))


def after(start: datetime, elapsed_s: float) -> datetime:
    """`start` plus elapsed time. Python's own `+` adds wall time, which skips and repeats."""
    if start.tzinfo is None:
        return start + timedelta(seconds=elapsed_s)
    return (start.astimezone(UTC) + timedelta(seconds=elapsed_s)).astimezone(start.tzinfo)


def seconds_between(first: datetime, second: datetime) -> float:
    """Elapsed time. Unless both zones are known, it is as the two clocks read."""
    if first.tzinfo and second.tzinfo:
        return (second.astimezone(UTC) - first.astimezone(UTC)).total_seconds()
    return (second.replace(tzinfo=None) - first.replace(tzinfo=None)).total_seconds()


def seconds_into(start: datetime, moment: datetime) -> float:
    """Where a moment that someone wrote down lies in a recording: in its zone, unless it says."""
    return seconds_between(start, moment.replace(tzinfo=moment.tzinfo or start.tzinfo))


def labels(start: datetime | None, elapsed_s: NDArray[Any]) -> Any:
    """What a table shows for moments: local times, or the seconds if there is no clock."""
    return local_times(start, elapsed_s) if start else elapsed_s


def local_times(start: datetime, elapsed_s: NDArray[Any]) -> "pd.DatetimeIndex":
    """The local time at seconds after `start`."""
    import pandas as pd

    origin = start.astimezone(UTC).replace(tzinfo=None) if start.tzinfo else start
    elapsed = np.rint(elapsed_s * 1e6).astype("timedelta64[us]")
    times = pd.DatetimeIndex(np.datetime64(origin, "us") + elapsed)
    return times.tz_localize(UTC).tz_convert(start.tzinfo) if start.tzinfo else times
