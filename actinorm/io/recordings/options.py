"""The options of `read`, checked once."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import TYPE_CHECKING, Any

from actinorm.core import clock, limits
from actinorm.core.errors import OptionError
from actinorm.core.keywords import choose
from actinorm.core.person import parse_site
from actinorm.core.records import COUNT_UNITS, Acceleration, Sensor, parse_axes, parse_epoch
from actinorm.io.tables import DATE_ORDERS

if TYPE_CHECKING:
    from actinorm.io.tables.people import TableOrPath

STANDARD_GRAVITY = 9.80665
UNITS_PER_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1000.0}
SECONDS_PER = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "day": 86400.0,
}
COLUMN_ROLES = (
    "time",
    "date",
    "x",
    "y",
    "z",
    "gx",
    "gy",
    "gz",
    "axis1",
    "axis2",
    "axis3",
    "vm",
    "enmo",
    "mims",
)


@dataclass(frozen=True)
class Preset:
    """What is known about a device, but is not stored in its files."""

    title: str
    rate_hz: float
    axes: str
    site: str | None = None
    # For a learned device: puts its model into the record.
    attach: Callable[[Acceleration], Acceleration] | None = None


ACTIVPAL = Preset("activPAL", rate_hz=20, axes="xyz", site="thigh")


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `actinorm.read` for the meaning of each."""

    rate_hz: float | None = None
    epoch_s: int | None = None
    start: datetime | None = None
    tz: tzinfo | None = None
    clock_tz: tzinfo | None = None
    units: str | None = None
    gravity_removed: bool = False
    count_unit: str | None = None
    scale: float | None = None
    offset: float | None = None
    gyro_units: str | None = None
    axes: str | None = None
    site: str | None = None
    preset: Preset | None = None
    columns: dict[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    date_order: str | None = None
    zeros: str | None = None
    restore_grid: bool = True
    calibrate: bool = False
    keep_faults: bool = False
    range_g: float | None = None
    begin: datetime | None = None
    # The first moment that is not kept.
    end: datetime | None = None
    wear_log: "TableOrPath | None" = None


def for_stated_format(options: Options) -> Options:
    """Without the options about a table's columns and units, for a format that states them."""
    unset: dict[str, Any] = dict.fromkeys(("units", "scale", "offset", "gyro_units", "time_unit"))
    return replace(options, columns={}, gravity_removed=False, **unset)


def parse_options(**given: Any) -> Options:
    """Check and convert `actinorm.read`'s keywords; None means not given."""
    parsed: dict[str, Any] = {}
    for name, value in given.items():
        if value is None:
            continue
        match name:
            case "rate_hz":
                parsed[name] = _positive(name, value, limits.MAX_RATE_HZ)
            case "scale":
                parsed[name] = _positive(name, value, math.inf)
            case "offset":
                if not math.isfinite(value):
                    raise OptionError(name, f"{value:g} is not a number", "give the value at 0 g")
                parsed[name] = float(value)
            case "range_g":
                parsed[name] = Sensor().with_range(value).range_g
            case "faults":
                parsed["keep_faults"] = choose(name, value, ("missing", "keep")) == "keep"
            case "epoch_s":
                parsed[name] = parse_epoch(value)
            case "start":
                parsed[name] = clock.parse_start(value)
            case "tz" | "clock_tz":
                parsed[name] = clock.parse_zone(value, name)
            case "units":
                parsed |= _parse_units(value)
            case "gyro_units":
                parsed[name] = choose(name, value, ("deg/s", "rad/s"))
            case "axes":
                parsed[name] = parse_axes(value)
            case "site":
                parsed[name] = parse_site(value)
            case "begin" | "end":
                parsed[name] = _parse_edge(name, value)
            case "preset" | "wear_log":
                parsed[name] = value
            case "calibrate":
                parsed[name] = bool(value)
            case "columns":
                parsed[name] = _parse_columns(value)
            case "time_unit":
                parsed[name] = choose(name, value, SECONDS_PER)
            case "date_order":
                parsed[name] = choose(name, value, DATE_ORDERS)
            case "zeros":
                parsed[name] = choose(name, value, ("idle", "missing", "real"))
            case "grid":
                parsed["restore_grid"] = choose(name, value, ("auto", "off")) == "auto"
    if "scale" in parsed and "units" in parsed and not parsed["gravity_removed"]:
        raise OptionError(
            "scale", "the scale and `read(units=...)` both set the unit", "give only one of them"
        )
    if {"begin", "end"} <= parsed.keys() and clock.seconds_between(
        parsed["begin"], parsed["end"]
    ) <= 0:
        raise OptionError("end", "the period ends before it begins", "check `read(begin=...)`")
    return Options(**parsed)


def _parse_edge(keyword: str, value: str | date) -> datetime:
    """A date alone includes that whole day, so as an end it means the next midnight."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = date.fromisoformat(value.strip())
    if isinstance(value, date) and not isinstance(value, datetime):
        midnight = clock.parse_start(datetime.combine(value, time()), keyword)
        return midnight + timedelta(days=keyword == "end")
    return clock.parse_start(value if isinstance(value, datetime) else str(value), keyword)


def _positive(keyword: str, value: float, most: float) -> float:
    if not (0 < value <= most and math.isfinite(value)):
        limit = f", up to {most:g}" if math.isfinite(most) else ""
        raise OptionError(keyword, f"{value:g} is out of range", f"give a positive number{limit}")
    return float(value)


def _parse_units(text: str) -> dict[str, Any]:
    spelled = text.replace("^", "").replace("²", "2")
    linear = [f"linear-{unit}" for unit in UNITS_PER_G]
    units = choose("units", spelled, [*UNITS_PER_G, *linear, *COUNT_UNITS])
    if units in COUNT_UNITS:
        return {"count_unit": units}
    return {"units": units.removeprefix("linear-"), "gravity_removed": units in linear}


def _parse_columns(columns: str | dict[str, str]) -> dict[str, str]:
    if not isinstance(columns, str | Mapping):
        raise OptionError(
            "columns", "the columns are not given their roles", 'give {"x": "ax", ...}'
        )
    if isinstance(columns, str):
        pairs = [pair.partition("=") for pair in columns.split(",")]
        if not all(column.strip() for _, _, column in pairs):
            raise OptionError(
                "columns",
                f"{columns!r} is not understood",
                "write the columns like time=1,x=2,y=3,z=4",
            )
        columns = {role: column for role, _, column in pairs}
    return {
        choose("columns", role, COLUMN_ROLES): str(column).strip()
        for role, column in columns.items()
    }
