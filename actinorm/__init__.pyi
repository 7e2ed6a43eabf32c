# The public names. Type checkers read this file, and so does `lazy_loader` when the package loads.
from .api.activities import evaluate_activities as evaluate_activities
from .api.activities import fit_activities as fit_activities
from .api.activities import predict_activities as predict_activities
from .api.change import change as change
from .api.cohort import run_cohort as run_cohort
from .api.compare import compare as compare
from .api.devices import align_devices as align_devices
from .api.devices import evaluate_device as evaluate_device
from .api.devices import fit_device as fit_device
from .api.exercises import evaluate_exercises as evaluate_exercises
from .api.exercises import fit_exercises as fit_exercises
from .api.exercises import predict_exercises as predict_exercises
from .api.measures import describe as describe
from .api.measures import find_rest as find_rest
from .api.measures import label as label
from .api.measures import summarize as summarize
from .api.recordings import info as info
from .api.recordings import read as read
from .api.recordings import to_counts as to_counts
from .api.recordings import to_epochs as to_epochs
from .api.references import fit_reference as fit_reference
from .api.references import import_reference as import_reference
from .api.references import percentiles as percentiles
from .api.references import verify_reference as verify_reference
from .api.steps import count_steps as count_steps
from .cohort.folder import Cohort as Cohort
from .core.errors import ActinormError as ActinormError
from .core.errors import InputError as InputError
from .core.errors import MismatchError as MismatchError
from .core.errors import OptionError as OptionError
from .core.notices import ActinormWarning as ActinormWarning
from .core.notices import Notice as Notice
from .core.records import Acceleration as Acceleration
from .core.records import Counts as Counts

__version__: str
