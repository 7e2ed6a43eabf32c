"""The table of channels, and what the one pass asks of each.

To add a channel, write a module with a function `open_channel(raw, request)` that returns a
`Channel`, and add a line to `CHANNELS`. `enmo.py` is the shortest example.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from actinorm.core.arrays import Floats
from actinorm.core.notices import Notice
from actinorm.signals.windows import Cutter, Window

# The module of each channel. A module loads only when asked for, since each brings its own imports.
CHANNELS = {
    "counts": "actinorm.signals.counts.channel",
    "enmo": "actinorm.signals.enmo",
    "mad": "actinorm.signals.mad",
    "angle": "actinorm.signals.angle",
    "mims": "actinorm.signals.mims.channel",
    "steps": "actinorm.signals.steps.channel",
    "verisense": "actinorm.signals.steps.nhanes_channel",
}
# At slower rates, the Verisense counter misses many of the steps that it found in NHANES.
SLOWEST_FOR_VERISENSE_HZ = 25


@dataclass(frozen=True, kw_only=True)
class Request:
    """Which of `CHANNELS` a caller needs, in which epochs, and the settings of those channels."""

    channels: tuple[str, ...]
    # Any of "light_lux" and "temperature_c", which do not come from the samples.
    ambient: tuple[str, ...] = ()
    epoch_s: int = 1
    # For counts: whether the low-frequency extension is on, for each filter that is needed.
    filters: tuple[bool, ...] = (False,)
    step_method: str = "gait"
    site: str | None = None
    # Cut-points take ENMO from the samples as they were read. Otherwise they are first rounded and
    # spaced evenly, as GGIR receives them.
    enmo_as_read: bool = False
    truncate_mims: bool = False
    # Where the epochs of MIMS begin, in seconds from the first sample.
    mims_from_s: float = 0
    # Whether MIMS is wanted for each minute, whatever `epoch_s` is.
    mims_by_minute: bool = False


@dataclass(frozen=True)
class ChannelResult:
    """A channel's part of the `Epochs` record."""

    values: Mapping[str, Floats]
    notices: tuple[Notice, ...] = ()
    event_times_s: Mapping[str, Floats] = field(default_factory=dict)
    per_minute: Mapping[str, Floats] = field(default_factory=dict)


class Channel(Protocol):
    """One computation over the raw samples. A channel is used for one pass only."""

    # Cuts the stream into the windows that this channel needs.
    cutter: Cutter

    def measure(self, window: Window) -> Any:
        """Compute one window's block. This runs in any thread, and must change nothing."""

    def add(self, block: Any) -> None:
        """Take what `measure` gave. Blocks arrive in order of time."""

    def finish(self) -> ChannelResult:
        """Give the epochs, after the last block."""
