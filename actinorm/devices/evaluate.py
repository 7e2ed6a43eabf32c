"""Tests a fitted model on other paired recordings."""

from collections.abc import Sequence

from actinorm.devices import unlike
from actinorm.devices.assessment import LINEAR, Assessment, assess
from actinorm.devices.model import DeviceModel
from actinorm.devices.pairs import Opened, prepare
from actinorm.errors import warn


def evaluate_opened(opened: Sequence[Opened], model: DeviceModel) -> Assessment:
    converter = model.converter
    pairs = prepare(opened, converter.lfe)
    mapped, corrected, seen = [], [], 0
    for pair in pairs:
        stretch, metadata = pair.stretch, pair.device.metadata
        counts = converter.mapped_counts(stretch.signal_g, converter.lfe)
        mapped.append(stretch.per_epoch(counts))
        corrected.append(stretch.per_epoch(converter.corrected(stretch.signal_g, counts)))
        found = [
            *unlike.setting_warnings(pair.device, model, pair.site),
            *unlike.signal_warnings(model, unlike.survey(model, [], stretch.signal_g, counts)),
        ]
        if pair.fingerprint in model.training.fingerprints:
            seen += 1
            found.append(f"model {model.name} was trained on its reference, which flatters it here")
        warn(metadata.source, [warning for warning in found if warning not in metadata.warnings])
    facts = {
        "Device": model.training.device or "unnamed",
        "Model": f"{model.name} ({model.label})",
        "Held out": f"not all: {seen} of these references trained the model"
        if seen
        else "none of these reference files trained the model",
    }
    return assess(pairs, converter, {LINEAR: mapped, model.label: corrected}, facts)
