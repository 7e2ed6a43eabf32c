"""Sleep and the daily rhythm from one waking to the next, as in the NCI's analysis of NHANES."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actinorm.core import clock
from actinorm.core.arrays import Floats
from actinorm.measures.clock_minutes import hours_after, mean_hour
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.ggir.summary import night_measures
from actinorm.scoring.ggir.nights import Night
from actinorm.scoring.ggir.sleep_window import EPOCHS_AN_HOUR
from actinorm.signals.ggir.channel import EPOCH_S

_SHORTEST_WINDOW_H, _LONGEST_WINDOW_H = 16, 32
_FEWEST_NIGHTS_FOR_AN_SD = 3
_STEP = EPOCHS_AN_HOUR // 6
_FROM_GGIR = {
    "hdcza_sleep_period_min": "sleep_period_min",
    "hdcza_sleep_min": "sleep_min",
    "hdcza_sleep_efficiency_percent": "sleep_efficiency_percent",
    "hdcza_wake_after_sleep_onset_min": "wake_after_onset_min",
    "hdcza_sleep_onset_h": "sleep_onset_h",
    "hdcza_sleep_end_h": "waking_h",
    "hdcza_sleep_midpoint_h": "sleep_midpoint_h",
}


@dataclass(frozen=True)
class KeptNight:
    """`last_waking` is the epoch at which the night before ended, if that night was recorded."""

    night: Night
    last_waking: int | None


def kept_nights(scored: GgirScored) -> Iterator[KeptNight]:
    """The nights with no invalid epoch in the sleep period, and 16 to 32 h since the last waking.

    The NCI lost each person's first night, which has no waking before it. We keep that night for
    sleep. We also need GGIR's 16 valid hours from noon to noon, and a night that begins and ends
    inside the recording.
    """
    invalid = scored.invalid_for_sleep
    wakings = {one.evening.toordinal(): one.period[1] for one in scored.nights if one.bouts}
    for night in scored.nights:
        onset, waking = night.period
        if not night.valid or invalid[onset:waking].any():
            continue
        if night.window[0] == 0 or night.window[1] >= len(invalid) - 1:
            continue
        last = wakings.get(night.evening.toordinal() - 1)
        if last is None or (
            _SHORTEST_WINDOW_H <= (waking - last) / EPOCHS_AN_HOUR <= _LONGEST_WINDOW_H
        ):
            yield KeptNight(night, last)


def sleep_and_rhythm(scored: GgirScored) -> dict[str, float]:
    """Means over the kept nights. Times of day are averaged around the clock."""
    kept = list(kept_nights(scored))
    measured = [night_measures(scored, one.night) for one in kept]
    nights = {ours: np.array([one[name] for one in measured]) for ours, name in _FROM_GGIR.items()}
    windows = [
        _rhythm(scored, one.last_waking, one.night.period[1])
        for one in kept
        if one.last_waking is not None
    ]
    by_window = {name: np.array([one[name] for one in windows]) for name in next(iter(windows), ())}
    values = {
        name: mean_hour(each) if name.endswith("_h") else float(each.mean())
        for name, each in (nights | by_window).items()
        if len(each)
    }
    if len(kept) >= _FEWEST_NIGHTS_FOR_AN_SD:
        from_usual_h = hours_after(
            nights["hdcza_sleep_midpoint_h"], values["hdcza_sleep_midpoint_h"]
        )
        values["hdcza_sleep_sd_min"] = float(nights["hdcza_sleep_min"].std(ddof=1))
        values["hdcza_sleep_midpoint_sd_h"] = float(from_usual_h.std(ddof=1))
    return values | {"hdcza_nights": float(len(kept)), "enmo_windows": float(len(windows))}


def _rhythm(scored: GgirScored, first: int, stop: int) -> dict[str, float]:
    """The candidates for M10 and L5 start every 10 minutes from waking, and do not wrap around."""
    steps = (stop - first) // _STEP
    enmo_mg: Floats = scored.imputed["enmo_mg"][first : first + steps * _STEP]
    steps_mg, values = enmo_mg.reshape(steps, _STEP).mean(axis=1), {}
    for name, hours, choose in (("m10", 10, np.argmax), ("l5", 5, np.argmin)):
        means_mg = sliding_window_view(steps_mg, 6 * hours).mean(axis=1)
        best = int(choose(means_mg.round(9)))
        begins = clock.after(scored.start, (first + best * _STEP) * EPOCH_S)
        values[f"enmo_{name}_mg"] = float(means_mg[best])
        values[f"enmo_{name}_onset_h"] = begins.hour + begins.minute / 60 + begins.second / 3_600
    most, least = values["enmo_m10_mg"], values["enmo_l5_mg"]
    return values | {"enmo_relative_amplitude": (most - least) / (most + least or np.nan)}
