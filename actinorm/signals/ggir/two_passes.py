"""From raw samples to GGIR's epochs. The calibration takes one decoding, and the epochs another."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from actinorm.core import clock
from actinorm.core.arrays import Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice
from actinorm.core.records import TEMPERATURE, Acceleration, Epochs, Recording
from actinorm.core.records.spans import span_of
from actinorm.core.wording import duration_text
from actinorm.signals.ambient import ambient_means
from actinorm.signals.channels import Request
from actinorm.signals.even_samples import suits_interpolation, whole_rate_hz
from actinorm.signals.ggir.block_scores import BLOCK_S
from actinorm.signals.ggir.calibration import Calibration, calibration_from
from actinorm.signals.ggir.channel import EPOCH_S, GgirChannel
from actinorm.signals.ggir.still_points import FIRST_SAMPLE, WINDOW_S, StillPoints
from actinorm.signals.one_pass import epochs_of
from actinorm.signals.resampling.even_grid import require_raw

# GGIR rounds to 0.1 mg and to 0.0001 degree, and all its later steps use the rounded values.
DECIMALS = {"enmo_mg": 1, "mad_mg": 1, "angle_z_deg": 4}
_SHORTEST_S = 2 * 3_600
_HOTTEST_C, _LEAST_SD_C = 50, 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class FirstPass:
    """The still points for the calibration. `others` has the channels of the caller's request."""

    raw: Acceleration
    start: datetime
    # What was asked for, as a refusal names it.
    task: str
    points: StillPoints
    others: Epochs


@dataclass(frozen=True, kw_only=True, eq=False)
class GgirEpochs:
    """`epochs` has the channels of `GgirChannel`."""

    epochs: Epochs
    calibration: Calibration


def require_suitable(recording: Recording, task: str) -> tuple[Acceleration, datetime]:
    """Refuse, before any decoding, what a `task` that follows GGIR cannot work on."""
    raw = require_raw(recording, task)
    if raw.start is None:
        raise MismatchError(
            raw.metadata.source,
            f"the recording has no clock, and {task} needs the time of day",
            "add `read(start=...)`",
        )
    if raw.calibrated:
        raise MismatchError(
            raw.metadata.source,
            f"{task} calibrates the samples by GGIR's own method, and `read(calibrate=True)` has "
            "calibrated them already",
            "leave that option out",
        )
    return raw, raw.start


def first_pass(recording: Recording, task: str, others: Request | None = None) -> FirstPass:
    """The channels of `others` share this decoding."""
    raw, start = require_suitable(recording, task)
    points = StillPoints(raw)
    epochs = epochs_of(raw, others or Request(channels=()), also=[points])
    return FirstPass(raw=raw, start=start, task=task, points=points, others=epochs)


def second_pass(found: FirstPass, rule: int = 2023, mad: bool = True) -> GgirEpochs:
    """The calibrated epochs, in whole blocks of 15 min by the clock."""
    raw, start, task, points = found.raw, found.start, found.task, found.points
    windows = points.windows
    windows_s = windows[:, FIRST_SAMPLE] / whole_rate_hz(raw)
    first_s = float(windows_s[0]) if len(windows) else points.end_s
    if not points.end_s:
        raise MismatchError(
            raw.metadata.source,
            f"every sample is missing or is 0,0,0, and {task} needs measured ones",
            "check that the device recorded",
        )
    if points.end_s - first_s <= _SHORTEST_S:
        raise MismatchError(
            raw.metadata.source,
            f"the recording lasts {duration_text(points.end_s - first_s)}, and {task} needs more "
            "than 2 h",
            "record for longer; `to_epochs()` gives ENMO and the angle of a short recording",
        )
    temperature_c = _temperature_c(raw)
    of_windows_c = None
    if temperature_c is not None:
        seconds = windows_s.astype(np.intp)
        of_windows_c = np.zeros(len(seconds))
        for later in range(WINDOW_S):
            of_windows_c += temperature_c.take(seconds + later, mode="clip") / WINDOW_S
    calibration = calibration_from(windows, of_windows_c)

    first = clock.after(start, first_s)
    skipped_s = first_s + -(60 * first.minute + first.second + first.microsecond / 1e6) % BLOCK_S
    trimmed = replace(
        raw,
        stream=lambda: span_of(raw, skipped_s),
        start=clock.after(start, skipped_s),
    )
    channel = GgirChannel(
        trimmed,
        int((points.end_s - skipped_s) / BLOCK_S + 1e-9),
        calibration,
        None
        if temperature_c is None
        else temperature_c[min(round(skipped_s), len(temperature_c) - 1) :],
        rule,
        mad,
    )
    epochs = epochs_of(trimmed, Request(channels=(), epoch_s=EPOCH_S), also=[channel])
    channels = {k: v.round(DECIMALS[k]) if k in DECIMALS else v for k, v in epochs.channels.items()}
    notices = list(calibration.notices)
    if points.interpolated and not suits_interpolation(raw):
        notices.append(Notice("ggir-slow-samples-interpolated", rate_hz=raw.rate_hz))
    if (unmeasured_s := first_s + points.cutter.end_s - points.end_s) >= BLOCK_S:
        notices.append(Notice("ggir-ends-left-out", unmeasured_s=unmeasured_s))
    metadata = found.others.metadata.adding(notices)
    return GgirEpochs(
        epochs=replace(epochs, channels=channels, metadata=metadata),
        calibration=calibration,
    )


def _temperature_c(raw: Acceleration) -> Floats | None:
    """For each second, if the device has a temperature that varies and can be believed."""
    if TEMPERATURE not in raw.ambient:
        return None
    values_c = ambient_means(raw.metadata.source, raw.ambient[TEMPERATURE](), 1)
    known = np.flatnonzero(~np.isnan(values_c))
    if len(known) < 2 or values_c[known[:10]].mean() > _HOTTEST_C:
        return None
    if values_c[known].std() < _LEAST_SD_C:
        return None
    unknown = np.flatnonzero(np.isnan(values_c))
    values_c[unknown] = np.interp(unknown, known, values_c[known]) if len(unknown) else 0
    return values_c
