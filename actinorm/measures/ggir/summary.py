"""A recording's days and nights under GGIR's protocol, and the means over the valid ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from actinorm.core import clock
from actinorm.core.arrays import Flags, Floats
from actinorm.core.limits import DAY_S
from actinorm.core.notices import Notice
from actinorm.core.records import Epochs
from actinorm.measures.clock_minutes import wall_minutes
from actinorm.measures.day_parts import DayParts, Window
from actinorm.measures.day_totals import skipped_min, window_minutes, window_totals
from actinorm.measures.families import mims
from actinorm.measures.families.intensity import ratio
from actinorm.measures.families.parts import measure_parts
from actinorm.measures.families.steps import steps_by_day, summed
from actinorm.measures.ggir import activity, regularity
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.metrics import TIME_METRICS
from actinorm.scoring.days import DAY_MIN, day_edges, day_labels, valid_day_warnings
from actinorm.scoring.ggir.imputation import average_day, in_rows, known_means
from actinorm.scoring.ggir.nights import Night
from actinorm.signals.ggir.channel import EPOCH_S

_LEAST_SHARE_FOR_REGULARITY = 16 / 24
# Times of the night are averaged as hours from the midnight before, as GGIR averages them.
_OF_THE_NIGHT = ("l5_onset_h", "l10_onset_h")
_NIGHT_HOURS = ("sleep_onset_h", "waking_h", "sleep_midpoint_h")


@dataclass(frozen=True, kw_only=True, eq=False)
class GgirSummary:
    """`by_day` has a value for each of `days`. A night belongs to the day of its evening."""

    days: list[str | int]
    by_day: dict[str, Floats]
    values: dict[str, float]
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Calendar:
    """Each epoch's local day, from 0, and its place in that day by the clock."""

    day: NDArray[np.intp]
    place: NDArray[np.intp]
    per_day: int

    def laid_out(self, values: Floats | Flags) -> Floats:
        """A row of 24 h for each day. Of an hour that the clock repeats, the first pass stands."""
        rows = np.full((self.day[-1] + 1, self.per_day), np.nan)
        rows[self.day[::-1], self.place[::-1]] = values[::-1]
        return rows

    def counted(self, flags: Flags) -> Floats:
        return np.bincount(self.day, flags).astype(np.float64)


def calendar_of(scored: GgirScored) -> Calendar:
    epoch_s = scored.epochs.epoch_s
    wall = clock.local_times(scored.start, np.arange(len(scored.missing)) * epoch_s).tz_localize(
        None
    )
    since_s = (wall.to_numpy() - np.datetime64(scored.start.date())) // np.timedelta64(1, "s")
    day, second = np.divmod(since_s.clip(0), DAY_S)
    return Calendar(day, second // epoch_s, DAY_S // epoch_s)


def summarize_like_ggir(scored: GgirScored, parts: DayParts | None = None) -> GgirSummary:
    calendar, protocol = calendar_of(scored), scored.protocol
    states = (np.ones(len(scored.missing), bool), ~scored.invalid, scored.non_wear, scored.missing)
    by_day = {
        name: calendar.counted(flags) / scored.per_minute
        for name, flags in zip(TIME_METRICS, states, strict=True)
    }
    days = day_labels(scored.start, len(by_day["wear_min"]))
    valid = by_day["wear_min"] >= protocol.valid_day_wear_min
    values = {f"total_{name}": float(by_day[name].sum()) for name in TIME_METRICS}
    warnings = valid_day_warnings(valid, protocol.valid_day_wear_min, protocol.fewest_valid_days)
    if "enmo_mg" in scored.imputed:
        of_days, zeros_s = _activity_by_day(scored, calendar, valid)
        by_day |= of_days
        values |= _of_whole_recording(scored, calendar.per_day)
        warnings += [Notice("ggir-zeros-imputed", zeros_s=zeros_s)] if zeros_s else []
        kept_min = by_day["non_wear_min"][valid].sum()
        if kept_min and len(scored.missing) <= calendar.per_day:
            warnings.append(Notice("ggir-non-wear-kept", non_wear_s=60 * kept_min))
    if scored.others and "steps" in scored.others.channels:
        by_day |= _steps_by_day(scored.others, days)
    for name, daily in by_day.items():
        later = np.where(daily < 12, daily + 24, daily) if name in _OF_THE_NIGHT else daily
        values[name] = float(known_means(later[valid]))
        values[name] = values[name] % 24 if name.endswith("_onset_h") else values[name]
    if parts:
        in_windows = [_in_window(scored, calendar, window) for window in parts.windows]
        means, of_windows, of_parts = measure_parts(parts, scored.start, valid, by_day, in_windows)
        by_day, values, warnings = by_day | of_windows, values | means, warnings + of_parts
    if scored.inactive is not None:
        of_nights, usual = _sleep(scored, scored.inactive, calendar, days)
        by_day, values = by_day | of_nights, values | usual
        warnings += [] if usual["nights"] else [Notice("ggir-no-valid-night")]
    if "mims" in scored.epochs.channels:
        by_day |= _mims_by_day(scored, len(days))
        values |= mims.usual_mims(by_day)
        warnings += [] if values["mims_valid_days"] else [Notice("mims-no-valid-day")]
        if scored.per_minute > 1:
            warnings.append(Notice("mims-summed", epoch_s=scored.epochs.epoch_s))
    edges = day_edges(scored.start, -(-len(scored.missing) // scored.per_minute))
    by_day |= {"valid_day": valid, "day_length_min": np.diff(edges)[: len(days)]}
    values["valid_days"] = float(valid.sum())
    values["valid_recording"] = float(valid.sum() >= protocol.fewest_valid_days)
    values["calibration_error_before_mg"], values["calibration_error_mg"] = (
        scored.calibration_errors_mg
    )
    return GgirSummary(days=days, by_day=by_day, values=values, warnings=tuple(warnings))


def _activity_by_day(
    scored: GgirScored, calendar: Calendar, valid: Flags
) -> tuple[dict[str, Floats], int]:
    """The measures of the valid days, and how many of their seconds could only be filled with 0."""
    per_day, enmo_mg = calendar.per_day, scored.imputed["enmo_mg"]
    usual_mg = average_day(scored.epochs.channels["enmo_mg"], scored.invalid, per_day)
    rows_mg = calendar.laid_out(enmo_mg)
    # A recording of 24 h or less keeps its invalid values, but not where it has none.
    unusable = scored.invalid if len(enmo_mg) > per_day else scored.missing
    measured = calendar.laid_out(~unusable) == 1
    by_day: dict[str, Floats] = {}
    zeros = 0
    for day in np.flatnonzero(valid):
        # The average day begins at the recording's first epoch, and here must begin at midnight.
        first = np.searchsorted(calendar.day, day)
        from_midnight_mg = np.roll(usual_mg, calendar.place[first] - first)
        zeros += int(np.sum(np.isnan(from_midnight_mg) & ~measured[day]))
        day_mg = np.where(np.isnan(rows_mg[day]), np.nan_to_num(from_midnight_mg), rows_mg[day])
        for name, value in activity.measure_day(day_mg, scored.protocol.bounds_mg[1]).items():
            by_day.setdefault(name, np.full(len(valid), np.nan))[day] = value
    return by_day, zeros * scored.epochs.epoch_s


def _in_window(scored: GgirScored, calendar: Calendar, window: Window) -> dict[str, Floats]:
    """Each day's values, from the imputed ENMO as those of the whole day are."""
    days, per_minute = int(calendar.day[-1]) + 1, scored.per_minute
    wall_min = calendar.day * DAY_MIN + calendar.place // per_minute
    span = window_minutes(window, wall_min)

    def minutes(per_epoch: Floats | Flags) -> Floats:
        return window_totals(per_epoch, *span, days) / per_minute

    found = {
        "known_min": minutes(np.ones(len(scored.missing))),
        "wear_min": minutes(~scored.invalid),
    }
    if (enmo_mg := scored.imputed.get("enmo_mg")) is not None:
        found["known_min"] = minutes(~np.isnan(enmo_mg))
        total_mg = minutes(np.nan_to_num(enmo_mg))
        found["average_acceleration_mg"] = ratio(total_mg, found["known_min"])
        found["mvpa_min"] = minutes(enmo_mg >= scored.protocol.bounds_mg[1])
    found["known_min"] += skipped_min(window, wall_min, days)
    if scored.others and scored.others.start and "steps" in scored.others.channels:
        steps, start = np.nan_to_num(summed(scored.others, "steps", 60)), scored.others.start
        earlier_min = DAY_MIN * (scored.start.date() - start.date()).days
        of_steps = window_minutes(window, wall_minutes(start, len(steps)) - earlier_min)
        found["steps_per_day"] = window_totals(steps, *of_steps, days)
    return found


def _of_whole_recording(scored: GgirScored, per_day: int) -> dict[str, float]:
    valid_mg = np.where(scored.invalid, np.nan, scored.epochs.channels["enmo_mg"])
    values = regularity.stability_and_variability(valid_mg, scored.per_minute)
    if len(valid_mg) >= per_day and not scored.invalid.all():
        usual_mg = known_means(in_rows(scored.imputed["enmo_mg"], per_day))
        values["recording_enmo_mg"] = float(usual_mg.mean())
    return values


def _steps_by_day(epochs: Epochs, days: list[str | int]) -> dict[str, Floats]:
    """Steps run from the first sample, and so may have a day more at either end."""
    edges = day_edges(epochs.start, -(-len(epochs.channels["steps"]) * epochs.epoch_s // 60))
    first = day_labels(epochs.start, len(edges) - 1).index(days[0])
    return {name: v[first : first + len(days)] for name, v in steps_by_day(epochs, edges).items()}


def _mims_by_day(scored: GgirScored, days: int) -> dict[str, Floats]:
    """A table says nothing of waking, so its worn minutes stand for the waking ones."""
    minutes = in_rows(scored.epochs.channels["mims"], scored.per_minute).sum(axis=1)
    worn = in_rows(scored.invalid.astype(np.float64), scored.per_minute).sum(axis=1) == 0
    return mims.mims_by_day(minutes, day_edges(scored.start, len(minutes))[: days + 1], worn, worn)


def night_measures(scored: GgirScored, night: Night) -> dict[str, float]:
    """Clock hours count from the midnight before the evening, so 31 is 07:00."""
    if not night.bouts:
        return {}
    onset, waking = night.period
    period_min = (waking - onset) * EPOCH_S / 60
    sleep_min = sum(last - first for first, last in night.bouts) * EPOCH_S / 60

    def hour(epoch: float) -> float:
        time = clock.after(scored.start, epoch * EPOCH_S)
        days = (time.date() - night.evening).days
        return (
            24 * days
            + time.hour
            + time.minute / 60
            + (time.second + time.microsecond / 1e6) / 3_600
        )

    return {
        "sleep_period_min": period_min,
        "sleep_min": sleep_min,
        "wake_after_onset_min": period_min - sleep_min,
        "sleep_efficiency_percent": 100 * sleep_min / period_min if period_min else np.nan,
        "awakenings": len(night.bouts) - 1,
        "sleep_onset_h": hour(onset),
        "waking_h": hour(waking),
        "sleep_midpoint_h": hour((onset + waking) / 2),
    }


def _sleep(
    scored: GgirScored, inactive: Flags, calendar: Calendar, days: list[str | int]
) -> tuple[dict[str, Floats], dict[str, float]]:
    """The valid nights by the day of their evening, and their means."""
    nights = {str(one.evening): night_measures(scored, one) for one in scored.nights if one.valid}
    by_day, usual = {}, {"nights": float(len(nights))}
    for name in next(iter(nights.values()), ()):
        by_day[name] = np.array([nights.get(str(day), {}).get(name, np.nan) for day in days])
        usual[name] = float(known_means(np.array([night[name] for night in nights.values()])))
        if name in _NIGHT_HOURS:
            by_day[name], usual[name] = by_day[name] % 24, usual[name] % 24
    if len(inactive) > 2 * calendar.per_day:
        states = calendar.laid_out(np.where(scored.invalid_for_sleep, np.nan, inactive))
        indices, shares = regularity.sleep_regularity(states)
        indices = np.where(shares > _LEAST_SHARE_FOR_REGULARITY, indices, np.nan)
        by_day["sleep_regularity_index"] = np.append(indices, np.nan)
        usual["sleep_regularity_index"] = float(known_means(indices))
    return by_day, usual
