"""Normative actimetry: from an accelerometer's file to exact counts and population percentiles.

What `__all__` lists is public and permanent. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from actinorm.cohort.folder import Cohort
    from actinorm.cohort.run import run_cohort
    from actinorm.counts import to_counts
    from actinorm.devices.align import align_devices
    from actinorm.devices.evaluate import evaluate_device
    from actinorm.devices.fit import fit_device
    from actinorm.errors import (
        ActinormError,
        ActinormWarning,
        InputError,
        MismatchError,
        OptionError,
    )
    from actinorm.io import read
    from actinorm.io.overview import info
    from actinorm.measures.tables import describe, find_rest, label, summarize
    from actinorm.motion.activities.evaluate import evaluate_activities
    from actinorm.motion.activities.export import export_c
    from actinorm.motion.activities.fit import fit_activities
    from actinorm.motion.activities.predict import predict_activities
    from actinorm.motion.exercises.evaluate import evaluate_exercises
    from actinorm.motion.exercises.fit import fit_exercises
    from actinorm.motion.exercises.predict import predict_exercises
    from actinorm.motion.steps import count_steps
    from actinorm.norms.compare import compare
    from actinorm.norms.comparison import Comparison
    from actinorm.norms.own import fit_reference
    from actinorm.norms.score import percentiles
    from actinorm.norms.verify import verify_reference
    from actinorm.recording import Acceleration, Counts

__all__ = [
    "Acceleration",
    "ActinormError",
    "ActinormWarning",
    "Cohort",
    "Comparison",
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
    "export_c",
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
    "Comparison": "norms.comparison",
    "Counts": "recording",
    "InputError": "errors",
    "MismatchError": "errors",
    "OptionError": "errors",
    "align_devices": "devices.align",
    "compare": "norms.compare",
    "count_steps": "motion.steps",
    "describe": "measures.tables",
    "evaluate_device": "devices.evaluate",
    "fit_activities": "motion.activities.fit",
    "predict_activities": "motion.activities.predict",
    "evaluate_activities": "motion.activities.evaluate",
    "export_c": "motion.activities.export",
    "fit_exercises": "motion.exercises.fit",
    "predict_exercises": "motion.exercises.predict",
    "evaluate_exercises": "motion.exercises.evaluate",
    "find_rest": "measures.tables",
    "fit_device": "devices.fit",
    "fit_reference": "norms.own",
    "info": "io.overview",
    "label": "measures.tables",
    "percentiles": "norms.score",
    "read": "io",
    "run_cohort": "cohort.run",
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
