"""Tests a fitted model on other paired recordings."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from actinorm.devices import unlike
from actinorm.devices.assessment import LINEAR, Assessment, assess, check_report
from actinorm.devices.model import DeviceModel
from actinorm.devices.pairs import Given, Opened, listed, open_pair, prepare
from actinorm.errors import OptionError, warn
from actinorm.io import read
from actinorm.io.options import parse_device
from actinorm.recording import Acceleration, Counts

if TYPE_CHECKING:
    import pandas as pd


def evaluate_device(
    pairs: Iterable[Given],
    *,
    device: str | PathLike[str] | DeviceModel,
    report: str | PathLike[str] | None = None,
) -> "pd.DataFrame":
    """How well a model's counts agree with a reference's, beside the uncorrected filter's.

    `pairs` are as for `fit_device`, and `device` is its result or that model's file. The table has
    `method, epoch_s, channel, statistic, value`, and the verdict in `attrs["verdict"]`. `report`
    names an HTML file for the plots.

    Pearson's r, the slope and the Bland-Altman limits are those of Martín González (2017). We add
    concordance, and the agreement of intensity classes and of descriptors.
    """
    model = model_from(device)
    opened = [
        open_pair(own if isinstance(own, Acceleration | Counts) else read(own, device=model), other)
        for own, other in listed(pairs)
    ]
    if report:
        check_report(report, opened, model.source)
    assessment = evaluate_opened(opened, model)
    if report:
        assessment.to_html(report)
    assessment.table.attrs["verdict"] = assessment.verdict
    return assessment.table


def model_from(device: str | PathLike[str] | DeviceModel | None) -> DeviceModel:
    model = None if device is None else parse_device(device).model
    if model is None:
        raise OptionError("--device", "a model is needed", "give a file from `actinorm device fit`")
    return model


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
