"""Counting a stream through a model, in the same fixed blocks as without one."""

from actinorm.counts.blocks import Tally, resample_block
from actinorm.counts.windows import Window
from actinorm.devices import unlike
from actinorm.devices.model import DeviceModel
from actinorm.recording import Acceleration, Floats


def count_block(model: DeviceModel, window: Window, lfe: bool) -> tuple[Floats, Tally]:
    """Counts of axis1, axis2 and axis3 for each second of the block."""
    converter, own = model.converter, window.own
    # Always by time, as in training, where the device was put on another's clock.
    signal_g, tally = resample_block(window)
    counts = converter.mapped_counts(signal_g, lfe)
    own_g = signal_g[30 * own.start : 30 * own.stop]
    tally.met = unlike.survey(model, window.pieces, own_g, counts[own])
    if lfe == converter.lfe:
        counts = converter.corrected(signal_g, counts)
    return counts[own], tally


def model_warnings(raw: Acceleration, model: DeviceModel, tally: Tally, lfe: bool) -> list[str]:
    """Those that reading has not already given."""
    found = [*unlike.setting_warnings(raw, model), *unlike.signal_warnings(model, tally.met)]
    if lfe != model.converter.lfe:
        had = "with" if model.converter.lfe else "without"
        effect = (
            f"only its linear map is used, not its {model.method}"
            if model.converter.learners
            else "its validation does not cover these counts"
        )
        found.append(
            f"model {model.name} was trained {had} the low-frequency extension, so {effect}"
        )
    return [warning for warning in found if warning not in raw.metadata.warnings]
