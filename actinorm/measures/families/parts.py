"""Means of the daily measures on weekdays and at the weekend, and within windows of the day."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.measures.day_parts import PARTED, WEEKDAY, WEEKEND, WEIGHTED, DayParts, Window
from actinorm.measures.day_totals import LEAST_RECORDED_SHARE
from actinorm.measures.families.daily import means_over, with_count_rates

_Daily = dict[str, Floats]
_LEAST_WORN_SHARE = 0.5


def require_calendar(source: str, start: datetime | None, calendar_days: bool) -> None:
    """A window is a span of the clock, and belongs to a calendar day."""
    if start is None:
        raise MismatchError(
            source, "the recording has no clock to set a window against", "add `read(start=...)`"
        )
    if not calendar_days:
        raise MismatchError(
            source, "a window belongs to a calendar day", 'leave out `days="blocks"`'
        )


def measure_parts(
    parts: DayParts,
    first_day: datetime,
    valid: Flags,
    of_days: _Daily,
    of_windows: list[_Daily],
) -> tuple[dict[str, float], _Daily, list[Notice]]:
    """The recording's values, the windows' daily values, and notices.

    `of_days` and each of `of_windows` have a value for each day. A window's also have `known_min`.
    """
    weekend = parts.on_weekend(first_day, len(valid))
    values = _week_means("", of_days, valid, weekend, parts)
    by_day, notices = _Daily(), list[Notice]()
    for window, daily in zip(parts.windows, of_windows, strict=True):
        whole = daily["known_min"] >= LEAST_RECORDED_SHARE * window.length_min
        daily = {name: np.where(whole, one, np.nan) for name, one in daily.items()}
        prefix, used = f"{window.name}_", valid & whole
        means = with_count_rates(means_over(daily, used))
        values |= {prefix + name: means[name] for name in PARTED if name in means}
        values[f"{prefix}valid_days"] = float(used.sum())
        values |= _week_means(prefix, daily, used, weekend, parts)
        by_day |= {prefix + name: daily[name] for name in PARTED if name in daily}
        notices += _window_warnings(window, daily, used) if valid.any() else ()
    return values, by_day, notices


def _week_means(
    prefix: str, daily: _Daily, used: Flags, weekend: Flags, parts: DayParts
) -> dict[str, float]:
    """The weighted mean is missing unless there is a day of each kind."""
    daily = {name: daily[name] for name in (*PARTED, "filled_min") if name in daily}
    chosen = {WEEKDAY: used & ~weekend, WEEKEND: used & weekend}
    means = {part: means_over(daily, days) for part, days in chosen.items()}
    share = len(parts.weekend) / 7
    means[WEIGHTED] = {
        name: (1 - share) * means[WEEKDAY][name] + share * means[WEEKEND][name] for name in daily
    }
    values = {f"{part}_{prefix}valid_days": float(days.sum()) for part, days in chosen.items()}
    return values | {
        f"{part}_{prefix}{name}": value
        for part, of_part in means.items()
        for name, value in with_count_rates(of_part).items()
        if name in PARTED
    }


def _window_warnings(window: Window, daily: _Daily, used: Flags) -> Iterator[Notice]:
    worn_min = daily["wear_min"] + daily.get("filled_min", 0)
    if not used.any():
        yield Notice("window-never-recorded", window=window.name)
    elif days := (worn_min[used] < _LEAST_WORN_SHARE * window.length_min).sum():
        yield Notice("window-mostly-unworn", window=window.name, days=days, used_days=used.sum())
