"""Normative actimetry: from an accelerometer's file to exact counts and population percentiles.

What `__all__` lists is public and permanent. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from actinorm.api.cohort import run_cohort
    from actinorm.api.compare import compare
    from actinorm.api.devices import evaluate_device, fit_device
    from actinorm.api.recognition import evaluate_activities, evaluate_exercises
    from actinorm.cohort.folder import Cohort
    from actinorm.counts import to_counts
    from actinorm.devices.align import align_devices
    from actinorm.errors import (
        ActinormError,
        ActinormWarning,
        InputError,
        MismatchError,
        OptionError,
    )
    from actinorm.io.overview import info
    from actinorm.measures.tables import describe, find_rest, label, summarize
    from actinorm.motion.activities.fit import fit_activities
    from actinorm.motion.activities.predict import predict_activities
    from actinorm.motion.exercises.fit import fit_exercises
    from actinorm.motion.exercises.predict import predict_exercises
    from actinorm.motion.steps import count_steps
    from actinorm.norms.own import fit_reference
    from actinorm.norms.score import percentiles
    from actinorm.norms.verify import verify_reference
    from actinorm.reading import read
    from actinorm.recording import Acceleration, Counts

__all__ = [
    "Acceleration",
    "ActinormError",
    "ActinormWarning",
    "Cohort",
    "Counts",
    "InputError",
    "MismatchError",
    "OptionError",
    "align_devices",
    "compare",
    "count_steps",
    "describe",
    "evaluate_activities",
    "evaluate_device",
    "evaluate_exercises",
    "find_rest",
    "fit_activities",
    "fit_device",
    "fit_exercises",
    "fit_reference",
    "info",
    "label",
    "percentiles",
    "predict_activities",
    "predict_exercises",
    "read",
    "run_cohort",
    "summarize",
    "to_counts",
    "verify_reference",
]

# Names load on first use, so that `actinorm --help` does not wait for numba and pandas.
_HOME = {
    "Acceleration": "recording",
    "ActinormError": "errors",
    "ActinormWarning": "errors",
    "Cohort": "cohort.folder",
    "Counts": "recording",
    "InputError": "errors",
    "MismatchError": "errors",
    "OptionError": "errors",
    "align_devices": "devices.align",
    "compare": "api.compare",
    "count_steps": "motion.steps",
    "describe": "measures.tables",
    "evaluate_activities": "api.recognition",
    "evaluate_device": "api.devices",
    "evaluate_exercises": "api.recognition",
    "find_rest": "measures.tables",
    "fit_activities": "motion.activities.fit",
    "fit_device": "api.devices",
    "fit_exercises": "motion.exercises.fit",
    "fit_reference": "norms.own",
    "info": "io.overview",
    "label": "measures.tables",
    "percentiles": "norms.score",
    "predict_activities": "motion.activities.predict",
    "predict_exercises": "motion.exercises.predict",
    "read": "reading",
    "run_cohort": "api.cohort",
    "summarize": "measures.tables",
    "to_counts": "counts",
    "verify_reference": "norms.verify",
}


def __getattr__(name: str) -> object:
    if name not in _HOME:
        raise AttributeError(f"module 'actinorm' has no attribute {name!r}")
    return getattr(import_module(f"actinorm.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
