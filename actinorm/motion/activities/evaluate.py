"""Tests a method with whole people held out, or a fitted model against labels or a diary."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from actinorm.core.arrays import Floats
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice, about
from actinorm.core.person import site_in
from actinorm.motion.activities import methods, templates
from actinorm.motion.activities.cascade import Cascade
from actinorm.motion.activities.methods import ActivityModel
from actinorm.motion.activities.predict import PredictionOptions, class_names, predict, smoothed
from actinorm.motion.activities.settings import Settings
from actinorm.motion.activities.timeline import Predictions
from actinorm.motion.recognition.accuracy import Outcome, Trial, trial_of
from actinorm.motion.recognition.cross_validation import cross_scores, folds_in_words, held_out
from actinorm.motion.recognition.manifest import Entry, Manifest, row_facts
from actinorm.motion.recognition.model import Classifier, TrainingSet
from actinorm.motion.recognition.segments import LabelledRecording, labelled_recordings
from actinorm.motion.recognition.smoothing import best_classes
from actinorm.motion.recognition.training_examples import Examples, Indices, class_named
from actinorm.scoring.days import day_edges

# Rows that cover less of their recording were probably written in minutes, not in seconds.
_LEAST_COVERED_SHARE = 0.05


def require_sexes(manifest: Manifest) -> None:
    if rows := [entry.row for entry in manifest.entries if not entry.sex]:
        raise InputError(
            manifest.source,
            f"the sex is missing in {len(rows):,} row(s), first in row {rows[0]}",
            "fill in a column `sex`, or leave out `by_sex=True`",
        )


def cross_validate(training_set: TrainingSet[Settings], folds: int | None, by_sex: bool) -> Outcome:
    examples, settings = training_set.examples, training_set.settings
    tested = held_out(examples, folds)
    if settings.method == "templates" and not by_sex:
        examples.features[:, -1] = templates.ANY_SEX
    stages: dict[str, Any] = defaultdict(int)

    def add_stage_confusions(classifier: Classifier, unseen: Examples) -> None:
        if isinstance(classifier, Cascade):
            for name, matrix in classifier.confusions(unseen):
                stages[name] += matrix

    scores = cross_scores(examples, tested, partial(methods.train, settings), add_stage_confusions)
    windows = trial_of("windows", examples, best_classes(scores), scores)
    if settings.method == "templates":
        order = templates.Templates.train(examples, settings).by_intensity(examples.classes)
        segments, firsts = np.unique(examples.segment, return_index=True)
        voted = templates.vote(windows.predicted, examples.segment, len(segments), order)
        over_time = trial_of("voted", examples.only(firsts), voted)
    else:
        labels = _smoothed_when_joined(examples, scores, settings)
        over_time = trial_of("smoothed", examples, labels)
    return Outcome(
        method=settings.in_words(),
        data=examples.in_words(),
        test=folds_in_words(examples, tested),
        trials=(windows, over_time),
        notices=training_set.notices,
        stages=stages,
    )


def _smoothed_when_joined(examples: Examples, scores: Floats, settings: Settings) -> Indices:
    """Smooth each person's segments joined in a random order, so that the activity changes."""
    labels = np.empty(len(scores), np.intp)
    place = np.random.default_rng(0).permutation(examples.segment.max() + 1)[examples.segment]
    for person in np.unique(examples.person):
        rows = np.flatnonzero(examples.person == person)
        rows = rows[np.argsort(place[rows], kind="stable")]
        labels[rows] = smoothed(scores[rows], settings)
    return labels


def score_model(
    manifest: Manifest,
    model: ActivityModel,
    *,
    by_sex: bool,
    interval_s: float | None,
    reading: Mapping[str, Any] | None,
) -> Outcome:
    """Predict each recording as `predict_activities` would, and score that against its rows."""
    people, names = tuple(sorted({entry.person for entry in manifest.entries})), class_names(model)
    accepted = {one.row: _accepted(manifest.source, one, names) for one in manifest.entries}
    parts, days_so_far, notices = [], 0, list(manifest.notices)
    for labelled in labelled_recordings(manifest.source, manifest.entries, reading):
        recording, first = labelled.recording, labelled.entries[0]
        site = site_in(first.sensor) or recording.metadata.site
        recording = replace(recording, metadata=replace(recording.metadata, site=site))
        options = PredictionOptions(sex=first.sex if by_sex else None, interval_s=interval_s)
        predictions = predict(recording, model, options)
        cases = _cases(predictions, labelled, accepted, people)
        cases["day"] += days_so_far
        days_so_far = cases["day"].max(initial=days_so_far - 1) + 1
        parts.append(cases)
        notices += [*labelled.notices, *predictions.notices]
        if 0 < len(cases["row"]) < _LEAST_COVERED_SHARE * len(predictions.label):
            facts = {"recording": recording.metadata.source, "least_share": _LEAST_COVERED_SHARE}
            notices.append(Notice("labels-cover-little", **facts))
        if unscored := [entry for entry in labelled.entries if entry.row not in cases["row"]]:
            notices.append(Notice("labels-rows-unscored", **row_facts(unscored)))
    columns: dict[str, Any] = {key: np.concatenate([one[key] for one in parts]) for key in parts[0]}
    if not len(columns.pop("row")):
        cause = "no row falls in a classified part of its recording"
        raise InputError(manifest.source, cause, "check the dates and times, and `read(tz=...)`")
    hit = columns["acceptable"][np.arange(len(columns["day"])), columns["predicted"]]
    hit &= columns["predicted"] >= 0
    trial = Trial(
        name="intervals" if model.settings.method == "templates" else "windows",
        classes=names,
        people=people,
        truth=np.where(hit, columns["predicted"], columns["strict_truth"]),
        **columns,
    )
    return Outcome(
        method=model.settings.in_words(),
        data=f"{len(people)} people",
        test=model.test_in_words(),
        trials=(trial,),
        notices=about(manifest.source, notices),
    )


def _accepted(source: str, entry: Entry, names: tuple[str, ...]) -> list[int]:
    """The classes that count as right. Flórez Parra's tolerance adds sitting and walking."""
    labels = [class_named(names, [label.casefold()]) for label in entry.labels]
    if None in labels:
        raise InputError(
            source,
            f"row {entry.row} has the label {entry.labels[labels.index(None)]!r}, which is not a "
            "class of the model",
            f"use {', '.join(names)}, or delete the row",
        )
    if entry.tolerant:
        labels += [class_named(names, known) for known in templates.KNOWN_CLASSES[:2]]
    return [label for label in labels if label is not None]


def _cases(
    predictions: Predictions,
    labelled: LabelledRecording,
    accepted: Mapping[int, list[int]],
    people: tuple[str, ...],
) -> dict[str, Any]:
    """Each prediction whose middle lies within a row, beside that row's truth, as columns."""
    spans, entries = labelled.spans_s, labelled.entries
    middle_s, order = (predictions.start_s + predictions.end_s) / 2, np.argsort(spans[:, 0])
    which = order[np.searchsorted(spans[order, 0], middle_s, "right") - 1]
    kept = (spans[which, 0] <= middle_s) & (middle_s < spans[which, 1])
    kept &= (predictions.label >= 0) | (not predictions.by_interval)
    which, right = which[kept], [accepted[entry.row] for entry in entries]
    every_class = range(len(predictions.names))
    edges_min = day_edges(labelled.recording.start, int(predictions.end_s[-1] // 60) + 1)
    columns = {
        "row": np.array([entry.row for entry in entries])[which],
        "predicted": predictions.label[kept],
        "strict_truth": np.array([labels[0] for labels in right])[which],
        "acceptable": np.array([np.isin(every_class, labels) for labels in right])[which],
        "person": np.array([people.index(entry.person) for entry in entries])[which],
        "day": np.searchsorted(60 * edges_min, middle_s[kept], "right") - 1,
    }
    return columns | ({} if predictions.scores is None else {"scores": predictions.scores[kept]})
