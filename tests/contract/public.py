"""Lists what users' programs rely on, a fact to a line. To pin what has been added:

    python -m tests.contract.public

That only ever adds lines to public.txt. A line that has been released is never taken out.
"""

import inspect
import tempfile
import typing
import warnings
from pathlib import Path

import pandas as pd
import typer

import actinorm as an
from actinorm.cli import app
from actinorm.devices.store import read_model
from tests.builders import gait, motions
from tests.builders.cohorts import hip_days
from tests.devices.paired import pair

PINNED = Path(__file__).with_name("public.txt")
STORED = Path(__file__).with_name("version_1")
# What each kind of record and result offers. docs/library.md names the same; the rest is private.
OFFERED = {
    "Acceleration": "from_array to_frame rate_hz start axes has_gravity has_gyroscope metadata",
    "Counts": "from_array to_frame channels channel missing epoch_s start unit lfe metadata",
    "Epochs": "to_frame channels epoch_s start metadata",
    "Metadata": "source format device serial site sex age_years notes warnings",
    "Notice": "code level source facts to_dict",
    "Comparison": "table details verdict domains notes warnings plot to_html",
    "Change": "table notes warnings to_html",
    "Steps": "table days bouts total times_s notes warnings",
    "Timeline": "table totals days notes warnings",
    "Alignment": "table lag_s end_lag_s drift_ppm correlation same_site notes warnings",
    "Evaluation": "table confusion roc facts warnings to_html",
    "DeviceEvaluation": "table verdict facts warnings to_html",
    "Cohort": "subjects scores days profiles failures changes visits references record folder",
    "Reference": "about metrics save",
    "About": "name population device method credit licence people cautions provisional ages_years",
    "Model": "classes save",
    "DeviceModel": "validation save",
    "Validation": "table verdict beats_filter",
}


def signature(name, function):
    yield name
    for place, (keyword, one) in enumerate(inspect.signature(function).parameters.items()):
        if one.kind is one.VAR_KEYWORD:
            [options] = typing.get_args(one.annotation)
            yield from (f"{name}({option}=None)" for option in options.__annotations__)
        elif keyword != "self":
            default = "" if one.default is one.empty else f"={one.default!r}"
            yield f"{name}({keyword}{default})" + f" at {place}" * (
                one.kind is not one.KEYWORD_ONLY
            )


def members(result):
    kind = type(result).__name__
    for name in OFFERED[kind].split():
        member = getattr(result, name)
        yield from signature(f"{kind}.{name}", member) if callable(member) else [f"{kind}.{name}"]


def library():
    for name in an.__all__:
        thing = getattr(an, name)
        if not inspect.isclass(thing):
            yield from signature(name, thing)
            continue
        yield f"{name} is a {thing.__base__.__name__}"


def commands(command, name):
    yield name
    for parameter in command.params:
        flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag[0] == "-"]
        yield from (f"{name} {flag}" for flag in flags)
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def results():
    week = an.Counts.from_array(hip_days(30), epoch_s=60, start="2024-01-01", site="hip")
    walk = an.Acceleration.from_array(gait.walk(130, 25), rate_hz=25)
    people = pd.DataFrame({"age": range(20, 60), "sex": "F", "mvpa_min": 20})
    compared, steps = an.compare(week, age=30, sex="f"), an.count_steps(walk)
    changed = an.change(week, week, age=30, sex="f")
    timeline = an.predict_activities(walk)
    evaluation = an.evaluate_exercises(motions.exercise_manifest(2), method="nb", shuffles=0)
    alignment = an.align_devices(*pair(1))
    device = read_model(STORED / "linear.model")
    tested = an.evaluate_device([pair(1)], device=device)
    session = motions.raw(motions.exercising("lift", 8), 50)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "week.csv").write_text(week.to_frame().to_csv(index=False))
        facts = an.info(Path(folder, "week.csv"))
    tables = {
        "counts": week.to_frame(),
        "epochs": an.to_epochs(walk).to_frame(),
        "label": an.label(week),
        "rest": an.find_rest(week),
        "describe": an.describe(week),
        "summarize": an.summarize(week),
        "summarize by day": an.summarize(week, by="day"),
        "compare": compared.table,
        "compare details": compared.details,
        "compare domains": compared.domains,
        "change": changed.table,
        "reference score": an.percentiles(people, reference="nhanes-hip"),
        "reference verify": an.verify_reference(people, reference="nhanes-hip"),
        "device align": alignment.table,
        "device fit": device.validation.table,
        "device evaluate": tested.table,
        "steps": steps.table,
        "steps by day": steps.days,
        "steps by bout": steps.bouts,
        "activities predict": timeline.table,
        "activities predict by activity": timeline.totals,
        "activities predict by day": timeline.days,
        "evaluate": evaluation.table,
        "evaluate confusion": evaluation.confusion,
        "evaluate roc": evaluation.roc,
        "exercises predict": an.predict_exercises(session, model=STORED / "knn.exercises"),
    }
    for name, table in tables.items():
        yield from (f"column {place} of {name}: {column}" for place, column in enumerate(table))
    yield from (f"key of info: {key}" for key in facts)
    yield from (f"metric of evaluate: {metric}" for metric in evaluation.table["metric"])
    for by in (None, "day"):
        metrics = an.summarize(walk, by=by, steps=True)[["metric", "unit"]].to_numpy()
        yield from (f"metric by {by or 'recording'}: {name}, {unit}" for name, unit in metrics)
    cohort = an.Cohort(STORED / "cohort")
    reference = cohort.references["nhanes-hip"]
    model = an.fit_exercises(motions.exercise_manifest(2), method="nb")
    records = walk, week, week.metadata, compared.notes[0], cohort, reference, reference.about
    found = an.to_epochs(week), compared, changed, steps, timeline, alignment, evaluation, tested
    for result in (*records, *found, model, device, device.validation):
        yield from members(result)


def public():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", an.ActinormWarning)
        return {*library(), *commands(typer.main.get_command(app), "actinorm"), *results()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines()) if PINNED.exists() else set()


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | public())) + "\n", encoding="utf-8")
