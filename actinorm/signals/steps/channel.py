"""The steps channel: the time of every step, and the steps in each epoch."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from actinorm.core.arrays import Flags
from actinorm.core.notices import Notice
from actinorm.core.records import Acceleration, Recording
from actinorm.signals.channels import SLOWEST_FOR_VERISENSE_HZ, ChannelResult, Request
from actinorm.signals.resampling.even_grid import require_raw
from actinorm.signals.steps import verisense
from actinorm.signals.steps.methods import (
    WALK_S,
    BlockOfSteps,
    Method,
    by_gait,
    by_rega,
    by_verisense,
)
from actinorm.signals.windows import WARM_UP_S, Cutter, Window

_UNTRIED_SITES = ("ankle", "thigh")


class StepCounter:
    """`steps`; and `recorded_s` and `moving_s`, the seconds that have samples and that show motion.

    An incomplete last epoch is kept. An epoch's steps are missing only if it lies wholly in a gap.
    """

    def __init__(self, raw: Acceleration, request: Request) -> None:
        method = request.step_method
        require_countable(raw, method)
        self.cutter = Cutter(
            raw.metadata.source,
            raw.rate_hz,
            block_s={"gait": None, "verisense": verisense.BLOCK_S}.get(method, WALK_S),
            look_ahead_s=WARM_UP_S,
            keeps_fraction=True,
        )
        self._count: Method = partial(by_rega, method, request.site)
        if method == "gait":
            # Imported here, because its filters load SciPy, which Verisense does not need.
            from actinorm.signals.steps.gait import shipped_network

            self._count = partial(by_gait, shipped_network())
        elif method == "verisense":
            # The count is sensitive to the last digit, so it takes the numbers that the file has.
            self._count = partial(by_verisense, raw.sensor.stored_rounded)
        self._raw, self._request = raw, request
        self._blocks: list[BlockOfSteps] = []
        # Months have millions of steps. This grows in place, where joining a list would copy.
        self._times_s = bytearray()

    def measure(self, window: Window) -> BlockOfSteps:
        return self._count(window)

    def add(self, block: BlockOfSteps) -> None:
        self._times_s += np.asarray(block.times_s, np.float64).tobytes()
        self._blocks.append(replace(block, times_s=np.empty(0)))

    def finish(self) -> ChannelResult:
        blocks, epoch_s, nothing = self._blocks, self._request.epoch_s, np.zeros(0, bool)
        recorded = np.concatenate([nothing, *(block.recorded for block in blocks)])
        # A sliver of a last second is no gap.
        recorded = recorded if recorded[-1:].all() else recorded[:-1]
        moving = np.concatenate([nothing, *(block.moving for block in blocks)])[: len(recorded)]
        times_s = np.frombuffer(self._times_s)
        # Neighbouring blocks may each place a step just across their boundary.
        times_s.sort(kind="stable")
        if peaks := [block.peaks for block in blocks if block.peaks]:
            times_s = verisense.step_times_s(peaks)
        times_s = times_s[: np.count_nonzero(times_s < len(recorded))]
        firsts = np.arange(0, len(recorded), epoch_s)
        recorded_s = np.add.reduceat(recorded, firsts, dtype=np.float64)
        steps = np.diff(times_s.searchsorted(firsts), append=len(times_s))
        values = {
            "steps": np.where((recorded_s > 0) | (steps > 0), steps, np.nan),
            "recorded_s": recorded_s,
            "moving_s": np.add.reduceat(moving, firsts, dtype=np.float64),
        }
        return ChannelResult(values, tuple(self._warnings(recorded)), {"steps": times_s})

    def _warnings(self, recorded: Flags) -> Iterator[Notice]:
        method, site = self._request.step_method, self._request.site
        yield from (warning for block in self._blocks for warning in block.warnings)
        if missing_s := int((~recorded).sum()):
            yield Notice("steps-missing-in-gaps", missing_s=missing_s)
        if method == "verisense":
            yield from self._unlike_nhanes()
        elif method != "gait" and len(recorded) > WALK_S:
            yield Notice("steps-method-for-one-walk", method=method)
        if method == "gait" and site in _UNTRIED_SITES:
            yield Notice("steps-site-not-validated", site=site)

    def _unlike_nhanes(self) -> Iterator[Notice]:
        site, rate_hz = self._request.site, self._raw.rate_hz
        if site not in (None, "wrist"):
            yield Notice("steps-site-not-validated", site=site)
        if round(rate_hz) < SLOWEST_FOR_VERISENSE_HZ:
            yield Notice("steps-verisense-slow", rate_hz=rate_hz, least_hz=SLOWEST_FOR_VERISENSE_HZ)
        if self._raw.calibrated:
            yield Notice("steps-verisense-calibrated")


def require_countable(recording: Recording, method: str) -> None:
    """Refuse a recording whose steps the method cannot count."""
    task = "counting steps" if method == "gait" else f"the {method} method"
    require_raw(recording, task, gyroscope=method == "gyro-fft")


open_channel = StepCounter
