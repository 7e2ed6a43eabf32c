"""Steps a day, walking bouts and cadence, from the steps channel."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.records import Epochs
from actinorm.scoring.days import (
    daily_peaks,
    day_edges,
    lay_unworn,
    minutes_per_day,
)

LONGEST_PAUSE_S = 2.0
_SHORTEST_RECORDING_S = 5
_LEAST_MOVING_MIN = 60


def require_enough_samples(epochs: Epochs) -> None:
    if epochs.channels["recorded_s"].sum() < _SHORTEST_RECORDING_S:
        raise InputError(
            epochs.metadata.source,
            f"the recording has under {_SHORTEST_RECORDING_S} s of samples, too few for steps",
            "record for longer, or check `read(time_unit=...)`",
        )


def summed(epochs: Epochs, channel: str, epoch_s: int) -> Floats:
    """A channel of the step counter in longer epochs. Only a wholly missing epoch is missing."""
    values = epochs.channels[channel]
    firsts = np.arange(0, len(values), epoch_s // epochs.epoch_s)
    known = np.logical_or.reduceat(~np.isnan(values), firsts)
    return np.where(known, np.add.reduceat(np.nan_to_num(values), firsts), np.nan)


def walking_bouts(times_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Each bout's start in seconds, its duration in seconds, and its steps."""
    from actinorm.signals.steps.gait import FEWEST_STEPS

    firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf) > LONGEST_PAUSE_S)
    steps = np.diff(firsts, append=len(times_s))
    firsts, steps = firsts[steps >= FEWEST_STEPS], steps[steps >= FEWEST_STEPS]
    step_s = (times_s[firsts + steps - 1] - times_s[firsts]) / (steps - 1)
    first_s = np.maximum(times_s[firsts] - step_s / 2, 0)
    return first_s, steps * step_s, steps.astype(np.float64)


def steps_by_day(epochs: Epochs, edges_min: NDArray[np.int64]) -> dict[str, Floats]:
    """The metrics of steps, for days that begin at these minutes.

    Peak cadence is that of Tudor-Locke et al. (2012, J Phys Act Health 9:1125).
    """
    require_enough_samples(epochs)
    minutes, values = summed(epochs, "steps", 60), step_totals(epochs, edges_min)
    walking_min = np.where(values["walking_min"] > 0, values["walking_min"], np.nan)
    values["walking_cadence"] = values.pop("walking_steps") / walking_min
    values |= {f"peak_{n}_min_cadence": peak for n, peak in daily_peaks(minutes, edges_min).items()}
    unrecorded = minutes_per_day(~np.isnan(minutes), edges_min) == 0
    return {name: np.where(unrecorded, np.nan, one) for name, one in values.items()}


def step_totals(epochs: Epochs, edges_min: NDArray[np.int64]) -> dict[str, Floats]:
    """What adds up over time, for each span between these minutes."""
    first_s, duration_s, steps = walking_bouts(epochs.event_times_s["steps"])
    # Time and steps in bouts so far, so that a bout over midnight is shared between its days.
    corners_s = np.append(0, np.column_stack([first_s, first_s + duration_s]))

    def within(amounts: Floats) -> Floats:
        so_far = np.repeat(np.append(0, np.cumsum(amounts)), 2)[:-1]
        at_edges = np.interp(60 * edges_min, np.maximum.accumulate(corners_s), so_far)
        return np.asarray(np.diff(at_edges))

    steps_so_far = np.append(0, np.nancumsum(summed(epochs, "steps", 60)))
    return {
        "steps_per_day": np.diff(steps_so_far[edges_min.clip(0, len(steps_so_far) - 1)]),
        "walking_min": within(duration_s) / 60,
        "walking_bouts": np.diff(np.searchsorted(first_s, 60 * edges_min)).astype(np.float64),
        "walking_steps": within(steps),
    }


def time_by_day(epochs: Epochs) -> tuple[NDArray[np.int64], Floats, NDArray[np.intp]]:
    """The edges of the calendar days, and each day's minutes with samples and with movement."""
    recorded_s = summed(epochs, "recorded_s", 60)
    edges = day_edges(epochs.start, len(recorded_s))
    so_far_s = np.append(0, np.cumsum(recorded_s))[edges.clip(0, len(recorded_s))]
    return edges, np.diff(so_far_s) / 60, minutes_per_day(summed(epochs, "moving_s", 60) > 0, edges)


def unworn_day_warnings(epochs: Epochs) -> Iterator[Notice]:
    _, recorded_min, moving_min = time_by_day(epochs)
    if days := int(lay_unworn(recorded_min, moving_min < _LEAST_MOVING_MIN).sum()):
        yield Notice("steps-days-unworn", days=days, least_moving_min=_LEAST_MOVING_MIN)
