"""Opens a recording with the keywords of `actinorm.read`, which may name a device or its model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from actinorm.core.errors import MismatchError
from actinorm.core.records import Acceleration, Counts, Epochs, Recording, RecordingOrPath
from actinorm.devices.presets import preset_for
from actinorm.io.recordings.opening import read_recording
from actinorm.io.recordings.options import parse_options

if TYPE_CHECKING:
    import pandas as pd

    from actinorm.io.recordings.opening import Readable


def open_recording(file: "Readable", *, device: Any = None, **keywords: Any) -> Recording | Epochs:
    """The notes and warnings from opening the file are on the record. None is issued here."""
    preset = None if device is None else preset_for(device)
    return read_recording(file, parse_options(preset=preset, **keywords))


def opened_with(
    data: "RecordingOrPath | pd.DataFrame", reading: Mapping[str, Any] | None = None
) -> Recording:
    """A record as it is. Anything else is opened with the keywords in `reading`."""
    if not isinstance(data, Acceleration | Counts | Epochs):
        data = open_recording(data, **(reading or {}))
    return samples_or_counts(data)


def samples_or_counts(recording: Recording | Epochs) -> Recording:
    """Refuse a table of ENMO or MIMS, for all the work that needs counts or the raw signal."""
    if isinstance(recording, Epochs):
        raise MismatchError(
            recording.metadata.source,
            "the file holds ENMO or MIMS per epoch, which cannot become counts or raw samples",
            "use the device's own file; `summarize()` gives the measures that this file supports",
        )
    return recording
