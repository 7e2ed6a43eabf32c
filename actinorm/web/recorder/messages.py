"""What the two kinds of sender post, as samples in g and degrees a second.

Sensor Logger's fields are those of PUSHING.md and UNITS.md in tszheichoi/awesome-sensor-logger. The
page's are those of `static/sending.js`. A message that cannot be trusted raises a ValueError.
"""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from actinorm.core.arrays import Floats, Integers
from actinorm.core.limits import MAX_ACCELERATION_G
from actinorm.core.person import SITES
from actinorm.io.recordings.options import STANDARD_GRAVITY
from actinorm.web.file_names import safe_name

_FIRST_S, _LAST_S = (datetime(year, 1, 1, tzinfo=UTC).timestamp() for year in (2001, 2100))
_LONGEST_MESSAGE_S = 3_600
_LONGEST_TEXT = 200
_FASTEST_DPS = 100_000
# Another sensor's reading stands for a sample only if it is this near.
_NEAR_US = 250_000
# The mean length of acceleration is under this in g, and over it in m/s2.
_BETWEEN_UNITS = 5


class SettingsError(ValueError):
    """The message is sound, but the app's settings leave out something that is needed."""


class Label(NamedTuple):
    subject: str
    label: str
    quality: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Samples:
    """A piece of one recording, in order of time. `gyro_dps` is NaN where there is none."""

    file_name: str
    time_us: Integers
    xyz_g: Floats
    gyro_dps: Floats
    offset_min: int
    site: str = ""
    label: Label | None = None


class _Readings(NamedTuple):
    time_us: Integers
    values: Floats


def from_sensor_logger(message: dict[str, Any]) -> Iterator[Samples]:
    """The watch's samples and the phone's. Every other sensor is dropped here.

    The watch comes first, so that its samples are stored even if the phone's are refused.
    """
    payload = message.get("payload")
    if not isinstance(payload, list) or not all(isinstance(one, dict) for one in payload):
        raise ValueError("its payload is not a list of readings")
    for suffix, site, read in (("-watch", "wrist", _of_watch), ("", "", _of_phone)):
        total_g, gyro_rad_s = read(payload)
        if total_g and len(total_g.time_us):
            device, session = _text(message, "deviceId"), _text(message, "sessionId")
            if not (device and session):
                raise ValueError("it has no deviceId or no sessionId")
            # The app does not say where it is. A phone on this network is in this computer's zone.
            offset_s = time.localtime(total_g.time_us[0] / 1e6).tm_gmtoff
            yield _checked(
                Samples(
                    file_name=_file_name(safe_name(device)[:20] + suffix, device, session),
                    time_us=total_g.time_us,
                    xyz_g=total_g.values,
                    gyro_dps=np.degrees(_at(total_g.time_us, gyro_rad_s)),
                    offset_min=round(offset_s / 60),
                    site=site,
                )
            )


def _of_phone(payload: list[dict[str, Any]]) -> tuple[_Readings | None, _Readings | None]:
    gyro = None
    with suppress(ValueError):  # A spoilt reading of rotation must not cost the acceleration.
        gyro = _sensor(payload, "gyroscope")
    if total := _sensor(payload, "totalacceleration"):
        return _Readings(total.time_us, total.values / STANDARD_GRAVITY), gyro
    moving, gravity = _sensor(payload, "accelerometer"), _sensor(payload, "gravity")
    if moving and gravity:
        return _summed(moving, gravity), gyro
    if total := _sensor(payload, "accelerometeruncalibrated"):
        return _Readings(total.time_us, total.values / _per_g(total.values)), gyro
    if moving:
        raise SettingsError("Turn on Gravity in Sensor Logger: actinorm cannot record without it.")
    return None, None


def _of_watch(payload: list[dict[str, Any]]) -> tuple[_Readings | None, _Readings | None]:
    moving, gravity, gyro = (
        _sensor(payload, "wrist motion", [stem + axis for axis in "XYZ"])
        for stem in ("acceleration", "gravity", "rotationRate")
    )
    if moving and not gravity:
        raise ValueError("its wrist motion has no gravity")
    return (_summed(moving, gravity) if moving and gravity else None), gyro


def _sensor(
    payload: list[dict[str, Any]], name: str, keys: list[str] | None = None
) -> _Readings | None:
    readings = [one for one in payload if one.get("name") == name]
    try:
        if keys and not any(keys[0] in one["values"] for one in readings):
            return None
        rows = [[one["time"], *map(one["values"].__getitem__, keys or "xyz")] for one in readings]
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"a reading of {name} lacks its time or a value") from error
    return _in_order(rows, 4, ticks_per_us=1_000) if rows else None


def _in_order(rows: Any, width: int, ticks_per_us: float) -> _Readings:
    """Rows of a time and values. A double holds a Unix time to a quarter of a microsecond."""
    try:
        table = np.array(rows, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError("a reading is not a number") from error
    if table.ndim != 2 or table.shape[1] != width:
        raise ValueError("a reading has the wrong number of values")
    time_s = table[:, 0] / ticks_per_us / 1e6
    if not ((time_s > _FIRST_S) & (time_s < _LAST_S)).all():
        raise ValueError("a time is not in this century")
    if not (np.abs(table[:, 1:4]) < _FASTEST_DPS).all():
        raise ValueError("a reading is missing, or beyond any sensor's range")
    time_us = np.rint(table[:, 0] / ticks_per_us).astype(np.int64)
    time_us, firsts = np.unique(time_us, return_index=True)
    return _Readings(time_us, table[firsts, 1:])


def _per_g(values: Floats) -> float:
    """A message does not say its unit, which depends on the phone and on a setting."""
    return STANDARD_GRAVITY if np.linalg.norm(values, axis=1).mean() > _BETWEEN_UNITS else 1


def _summed(moving: _Readings, gravity: _Readings) -> _Readings:
    total_g = (moving.values + _at(moving.time_us, gravity)) / _per_g(gravity.values)
    known = ~np.isnan(total_g[:, 0])
    return _Readings(moving.time_us[known], total_g[known])


def _at(time_us: Integers, readings: _Readings | None) -> Floats:
    """Another sensor's values at these times; NaN where it has no reading near."""
    if readings is None:
        return np.full((len(time_us), 3), np.nan)
    own_us = readings.time_us
    near = own_us.searchsorted(time_us + _NEAR_US) > own_us.searchsorted(time_us - _NEAR_US)
    values = np.column_stack([np.interp(time_us, own_us, axis) for axis in readings.values.T])
    return np.where(near[:, np.newaxis], values, np.nan)


def page_file_name(message: dict[str, Any]) -> str:
    name, key = _text(message, "name"), _text(message, "key")
    if not (name and key):
        raise ValueError("it has no name or no key")
    return _file_name(safe_name(name.replace("/", "_"))[:40], name, key)


def from_page(message: dict[str, Any]) -> list[Samples]:
    """Each sample is milliseconds since 1970, three values in m/s2, and three in deg/s or null."""
    site, offset_min = _text(message, "site"), message.get("offset_min")
    label = Label(*(_text(message, name) for name in Label._fields))
    if site not in SITES or label.quality not in ("", "correct", "incorrect"):
        raise ValueError("its site or its quality is not known")
    if type(offset_min) is not int or abs(offset_min) > 14 * 60:
        raise ValueError("its offset from UTC is not valid")
    if label.label and not label.subject:
        raise ValueError("it has a label, but no person")
    time_us, values = _in_order(message.get("samples"), 7, ticks_per_us=0.001)
    samples = Samples(
        file_name=page_file_name(message),
        time_us=time_us,
        xyz_g=values[:, :3] / STANDARD_GRAVITY,
        gyro_dps=values[:, 3:],
        offset_min=offset_min,
        site=site,
        label=label if label.label else None,
    )
    return [_checked(samples)]


def _checked(samples: Samples) -> Samples:
    too_fast = (np.abs(samples.gyro_dps) > _FASTEST_DPS).any()
    if too_fast or (np.abs(samples.xyz_g) > MAX_ACCELERATION_G).any():
        raise ValueError("a reading is beyond any sensor's range")
    if samples.time_us[-1] - samples.time_us[0] > _LONGEST_MESSAGE_S * 1e6:
        raise ValueError("its readings span over an hour")
    return samples


def _text(message: dict[str, Any], name: str) -> str:
    text = message.get(name, "")
    if not isinstance(text, str) or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise ValueError(f"its {name} is not a short text")
    return text.strip()


def _file_name(shown: str, *identity: str) -> str:
    """A recording always has the same file, so a restart needs no record of which is whose."""
    digest = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
    return f"{shown.replace(' ', '_').replace('.', '_')}-{digest[:10]}.csv"
