"""Predicts a recording's activities, with a model of any of the three methods."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError, MismatchError, OptionError
from actinorm.core.limits import DAY_S
from actinorm.core.notices import Notice, about
from actinorm.core.person import SEXES, parse_sex
from actinorm.core.records import Acceleration, Recording
from actinorm.core.threads import default_threads, map_in_threads
from actinorm.motion.activities import methods, templates
from actinorm.motion.activities.cascade import Cascade
from actinorm.motion.activities.methods import ActivityModel
from actinorm.motion.activities.settings import RATE_HZ, Settings
from actinorm.motion.activities.templates import Templates
from actinorm.motion.activities.timeline import Predictions, Timeline
from actinorm.motion.recognition import smoothing
from actinorm.motion.recognition.training_examples import Indices
from actinorm.motion.recognition.windows import WHOLE_RECORDING

_CONFIDENCE_REACH_S = 10
_FEWEST_VALID_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class PredictionOptions:
    """Keywords of `predict_activities`. `smooth` is for a forest, and the others for templates."""

    sex: str | None = None
    interval_s: float | None = None
    zero_run_min: float | None = None
    smooth: bool | None = None


def timeline_of(
    recording: Recording,
    model: ActivityModel,
    options: PredictionOptions,
    *,
    calendar_days: bool,
    valid_day_min: float,
) -> Timeline:
    found = predict(recording, model, options)
    timeline = Timeline(
        _predictions=found,
        _start=recording.start,
        _calendar_days=calendar_days,
        _valid_day_min=valid_day_min,
    )
    notices = list(found.notices)
    if found.end_s[-1] >= DAY_S and (days := timeline.valid_days) < _FEWEST_VALID_DAYS:
        notices.append(
            Notice("activities-days-too-few", valid_days=days, needed_days=_FEWEST_VALID_DAYS)
        )
    lasts_s = found.end_s - found.start_s
    if not found.by_interval and (share := lasts_s[found.label < 0].sum() / lasts_s.sum()) > 0.5:
        facts = {"share": share, "model": model.source, "site": model.training.site}
        notices.append(Notice("activities-mostly-unknown", **facts))
    return replace(timeline, notices=recording.metadata.adding(notices).notices)


def predict(recording: Recording, model: ActivityModel, options: PredictionOptions) -> Predictions:
    for keyword, value in asdict(options).items():
        method = "forest" if keyword == "smooth" else "templates"
        if value is not None and model.settings.method != method:
            raise OptionError(
                keyword,
                f"this option is for a {method} model, and {model.source} is a "
                f"{model.settings.method} model",
                "leave the option out",
            )
    notices = _check_site_and_rate(recording, model)
    if isinstance(model.classifier, Templates):
        found = _by_interval(recording, model, model.classifier, options)
    else:
        found = _by_window(recording, model, smooth=options.smooth is not False)
    return replace(found, notices=about(recording.metadata.source, [*notices, *found.notices]))


def class_names(model: ActivityModel) -> tuple[str, ...]:
    """Every activity that the model can predict. A cascade's stillness gate may add one."""
    if isinstance(model.classifier, Cascade):
        return model.classifier.class_names(model.classes)
    return model.classes


def _check_site_and_rate(recording: Recording, model: ActivityModel) -> list[Notice]:
    trained, site, notices = model.training, recording.metadata.site, []
    if trained.site and site not in (None, trained.site):
        raise MismatchError(
            recording.metadata.source,
            f"the device was worn at the {site}, and {model.source} is for the {trained.site}",
            f"give `model=...` a model fitted at the {site}, or correct `read(site=...)`",
        )
    if trained.site and not site:
        notices.append(Notice("activities-site-assumed", site=trained.site))
    needed_hz = 0.9 * min(trained.slowest_rate_hz or 0, RATE_HZ)
    if isinstance(recording, Acceleration) and recording.rate_hz < needed_hz:
        notices.append(
            Notice("activities-rate-too-slow", rate_hz=recording.rate_hz, model=model.source)
        )
    return notices


def _no_window(recording: Recording, model: ActivityModel) -> InputError:
    return InputError(
        recording.metadata.source,
        f"no unbroken, worn part of the recording lasts the {model.settings.window_s:g} s of the "
        "model's window",
        "use a longer recording, or fit a shorter window with `fit_activities(window_s=...)`",
    )


def _by_interval(
    recording: Recording, model: ActivityModel, classifier: Templates, options: PredictionOptions
) -> Predictions:
    settings = model.settings
    interval_s = 120 if options.interval_s is None else options.interval_s
    zero_run_min = 60 if options.zero_run_min is None else options.zero_run_min
    if not settings.hop_s <= interval_s <= DAY_S:
        remedy = f"give from {settings.hop_s:g} s to a day"
        raise OptionError("interval_s", f"{interval_s:g} s is out of range", remedy)
    if not 0 <= zero_run_min < math.inf:
        remedy = "give minutes, or 0 to take no run of zeros for non-wear"
        raise OptionError("zero_run_min", f"{zero_run_min:g} is out of range", remedy)
    sex = SEXES.index(parse_sex(options.sex)) if options.sex else templates.ANY_SEX
    if options.sex and (lacking := classifier.lacking_for(sex)):
        raise MismatchError(
            model.source,
            f"the model has no {SEXES[sex]} template of {model.classes[lacking[0]]!r}",
            "leave out `sex=...`, or fit the model from a manifest with a column `sex`",
        )
    counts, notices = templates.counts_for(recording, settings)
    labels, centres_s = [], []
    for part in templates.window_features(counts, settings, WHOLE_RECORDING, zero_run_min):
        part.features[:, -1] = sex
        labels.append(classifier.distances(part.features).argmin(axis=1))
        centres_s.append(part.start_s + settings.window_s / 2)
    if not labels:
        raise _no_window(recording, model)
    duration_s = len(counts) * settings.epoch_s
    start_s = np.arange(0, duration_s, interval_s, dtype=np.float64)
    interval = (np.concatenate(centres_s) // interval_s).astype(np.intp)
    order = classifier.by_intensity(model.classes)
    return Predictions(
        names=model.classes,
        start_s=start_s,
        end_s=np.minimum(start_s + interval_s, duration_s),
        label=templates.vote(np.concatenate(labels), interval, len(start_s), order),
        by_interval=True,
        notices=notices,
    )


def _by_window(recording: Recording, model: ActivityModel, *, smooth: bool) -> Predictions:
    cascade = model.classifier if isinstance(model.classifier, Cascade) else None
    window_s = model.settings.window_s
    # A cascade's windows do not overlap, so that its counters see each sample once.
    settings = replace(model.settings, hop_s=window_s) if cascade else model.settings
    # Months have millions of windows. These buffers grow in place, where joining lists would copy.
    starts, scored, labelled, counted = bytearray(), bytearray(), bytearray(), []
    armed: dict[str, bool] = {}
    parts, decoding = methods.raw_features(recording, settings, WHOLE_RECORDING, to_train=False)
    of_parts = map_in_threads(
        lambda part: (part, model.classifier.scores(part.features)), parts, default_threads()
    )
    for part, scores in of_parts:
        starts += np.asarray(part.start_s, np.float64).tobytes()
        scored += np.asarray(scores, np.float64).tobytes()
        best = smoothing.best_classes(scores)
        counted.append(cascade.counters.count(part.features, best, armed) if cascade else {})
        if cascade or not smooth:
            gated = cascade.through_gate(best, part.features, model.classes) if cascade else best
            labelled += np.asarray(gated, np.intp).tobytes()
    if not starts:
        raise _no_window(recording, model)
    from_s, labels = np.frombuffer(starts), np.frombuffer(labelled, np.intp)
    scores = np.frombuffer(scored).reshape(len(from_s), -1)
    follows = np.diff(from_s) <= window_s + 1e-6
    if smooth and not cascade:
        runs = np.split(scores, np.flatnonzero(~follows) + 1)
        labels = np.concatenate([smoothed(run, settings) for run in runs])
    # Overlapping windows divide their shared time equally. Beside a gap, a window keeps all of it.
    end_s = from_s + window_s
    np.copyto(end_s[:-1], (from_s[1:] + end_s[:-1]) / 2, where=follows)
    np.copyto(from_s[1:], end_s[:-1], where=follows)
    notices, names = decoding.notices, class_names(model)
    if added := len(names) - len(model.classes):
        scores = np.pad(scores, ((0, 0), (0, added)))
    if (missing_s := end_s[-1] - (end_s - from_s).sum()) >= window_s / 2:
        notices += (Notice("activities-missing-in-gaps", missing_s=missing_s),)
    return Predictions(
        names=names,
        start_s=from_s,
        end_s=end_s,
        label=labels,
        scores=scores,
        counts={name: np.concatenate([one[name] for one in counted]) for name in counted[0]},
        notices=notices,
    )


def smoothed(scores: Floats, settings: Settings) -> Indices:
    """The classes of consecutive windows, with -1 where the confidence is too low."""
    hop_s = settings.hop_s
    labels = smoothing.smoothed_classes(scores, settings.switch_nats * 2 / hop_s)
    sure = smoothing.confidence(scores, labels, round(_CONFIDENCE_REACH_S / hop_s))
    return np.where(sure >= smoothing.least_confidence(scores.shape[1]), labels, smoothing.NO_CLASS)
