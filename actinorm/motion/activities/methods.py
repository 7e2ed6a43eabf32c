"""Chooses among the three methods: to compute features, to train, and to open a stored model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from actinorm.core.arrays import Floats, Singles
from actinorm.core.errors import MismatchError
from actinorm.core.keywords import choose
from actinorm.core.records import Decoding, Recording
from actinorm.io.stored.bundle import MODEL_HEADER, Bundle, Kind
from actinorm.motion.activities import cascade_features
from actinorm.motion.activities.cascade import Cascade
from actinorm.motion.activities.settings import METHODS, RATE_HZ, Settings
from actinorm.motion.activities.templates import Templates
from actinorm.motion.recognition.ensemble import Ensemble, train_ensemble
from actinorm.motion.recognition.features import (
    any_mounting,
    mirrored,
    rich_features,
    upright_features,
)
from actinorm.motion.recognition.model import Classifier, Model, as_model
from actinorm.motion.recognition.training_examples import Examples
from actinorm.motion.recognition.windows import WindowFeatures, stream_windows
from actinorm.signals.resampling.even_grid import require_raw

KIND = Kind(format="actinorm-activity-model", version=1, header=MODEL_HEADER, noun="activity model")
SHIPPED_NAME = "wrist"
SHIPPED_FILE = Path(__file__).resolve().parents[1] / "shipped" / "wrist.model"

ActivityModel = Model[Settings]


def raw_features(
    recording: Recording, settings: Settings, spans_s: Floats, *, to_train: bool
) -> tuple[Iterator[WindowFeatures], Decoding]:
    """A forest's or a cascade's windows. The decoding has its notices once all have been taken."""
    gyroscope, quaternion = settings.gyroscope, settings.quaternion
    task = f"this {settings.method} model"
    raw = require_raw(recording, task, gyroscope=gyroscope, quaternion=quaternion)
    if settings.method == "cascade":
        features_of = partial(cascade_features.window_features, settings)
    else:
        features_of = partial(_forest_features, settings, to_train)
    decoding = Decoding(raw)
    windows = stream_windows(
        raw,
        decoding,
        spans_s,
        features_of,
        rate_hz=RATE_HZ,
        window_s=settings.window_s,
        hop_s=settings.hop_s,
        gyroscope=gyroscope,
        quaternion=quaternion,
    )
    return windows, decoding


def _forest_features(settings: Settings, to_train: bool, windows: Singles) -> Singles:
    """For training, each window's features are followed by those of its mirror image."""
    if settings.upright:
        return upright_features(windows, RATE_HZ)
    if settings.any_mounting:
        return rich_features(any_mounting(windows), RATE_HZ)
    copies = [windows, mirrored(windows)] if to_train else [windows]
    return np.hstack([rich_features(one, RATE_HZ) for one in copies])


def _forest_feature_count(settings: Settings) -> int:
    blank = np.zeros((1, 3 + 3 * settings.gyroscope, settings.window_samples), np.float32)
    return len(_forest_features(settings, False, blank)[0])


def train(settings: Settings, examples: Examples) -> Classifier:
    if settings.method == "templates":
        return Templates.train(examples, settings)
    if settings.method == "cascade":
        return Cascade.train(examples, settings)
    return train_ensemble(
        examples.features.reshape(len(examples.label), -1, _forest_feature_count(settings)),
        examples.label,
        seed=settings.seed,
        trees=settings.trees,
        leaf_windows=settings.leaf_windows,
    )


def open_model(
    model: ActivityModel | str | PathLike[str] | None, method: str | None = None
) -> ActivityModel:
    """A model as it is, or from its file. None and "wrist" are the shipped model.

    If `method` is given, a model of any other method is refused.
    """
    shipped = model is None or model == SHIPPED_NAME
    opened = as_model(SHIPPED_FILE if model is None or shipped else model, KIND, Settings, _load)
    if shipped:
        opened = replace(opened, source="the shipped wrist model")
    if method and choose("method", method, METHODS) != opened.settings.method:
        raise MismatchError(
            opened.source,
            f"this is a {opened.settings.method} model, not a {method} one",
            f'give `model=...` a model from `fit_activities(method="{method}")`',
        )
    return opened


def _load(bundle: Bundle, settings: Settings, classes: int) -> Classifier:
    if settings.method == "templates":
        return Templates.from_bundle(bundle, settings, classes)
    if settings.method == "cascade":
        return Cascade.from_bundle(bundle, classes)
    return Ensemble.from_bundle(bundle, _forest_feature_count(settings), classes)
