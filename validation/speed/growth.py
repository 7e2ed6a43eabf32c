"""Every command at a usual size, and at ten times that. Cohorts have a benchmark of their own."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from tests.builders import bands, motions
from validation.speed import inputs
from validation.speed.devices import FAULTS
from validation.speed.measure import Cost, actinorm, row
from validation.speed.norms import METRICS, simulated_people
from validation.speed.small import PERSON

# Each command's title and its arguments, for inputs of this many times the usual size.
Commands = Callable[[Path, int], Iterator[tuple[str, list[str | Path]]]]


def _of_a_recording(folder: Path, times: int) -> Iterator[tuple[str, list[str | Path]]]:
    file = inputs.gt3x(folder / "weeks.gt3x", 7 * times)
    for name in ("info", "counts", "label", "rest", "describe", "summarize", "steps"):
        yield name, [name, file]
    yield "compare --report", ["compare", file, *PERSON, "--report", folder / "report.html"]
    yield "activities predict", ["activities", "predict", file]


def _of_a_table(folder: Path, times: int) -> Iterator[tuple[str, list[str | Path]]]:
    table, reference = folder / "people.csv", folder / "own.norms"
    simulated_people(5_000 * times, METRICS).to_csv(table, index=False)
    yield "reference fit", ["reference", "fit", table, "--site", "hip", "-o", reference]
    for name in ("verify", "score"):
        yield f"reference {name}", ["reference", name, table, "--reference", reference]


def _of_a_pair(folder: Path, times: int) -> Iterator[tuple[str, list[str | Path]]]:
    seconds, model = 1_800 * times, folder / "band.model"
    movement = bands.wrist_movement(seconds)
    pair = [
        motions.save(bands.band_recording(movement, seconds, **FAULTS), folder / "band.csv"),
        motions.save(bands.reference_recording(movement, seconds), folder / "reference.csv"),
    ]
    yield "device align", ["device", "align", *pair]
    yield "device fit", ["device", "fit", "--pair", *pair, "-o", model]
    yield "device evaluate", ["device", "evaluate", "--pair", *pair, "--device", model]


def _of_a_manifest(folder: Path, times: int) -> Iterator[tuple[str, list[str | Path]]]:
    model = folder / "own.model"
    for group, listed in (
        ("activities", motions.activity_manifest(5 * times, 180)),
        ("exercises", motions.exercise_manifest(5 * times)),
    ):
        (folder / group).mkdir()
        manifest = motions.save_manifest(listed, folder / group)
        yield f"{group} fit", [group, "fit", manifest, "-o", model]
        yield f"{group} evaluate", [group, "evaluate", manifest]
    sets = [motions.exercising("lift", 10, seed=seed, rest_s=10) for seed in range(12 * times)]
    session = motions.save(motions.raw(np.vstack(sets), 50), folder / "session.csv")
    yield "exercises predict", ["exercises", "predict", session, "--model", model]


def _tenfold(folder: Path, usual: str, commands: Commands) -> None:
    costs: dict[str, list[Cost]] = {}
    for times in (1, 10):
        own = folder / f"{usual} {times}"
        own.mkdir()
        for title, arguments in commands(own, times):
            costs.setdefault(title, []).append(actinorm(*arguments, repeats=2 if times == 1 else 1))
        shutil.rmtree(own)
    for title, (one, ten) in costs.items():
        row(
            f"`{title}`, {usual} and ten times that",
            f"{one}; {ten}",
            "",
            f"{ten.seconds / one.seconds:.1f} of the time",
        )


def growth(folder: Path) -> None:
    _tenfold(folder, "a week of .gt3x at 100 Hz", _of_a_recording)


def growth_of_fitting(folder: Path) -> None:
    _tenfold(folder, "5,000 people", _of_a_table)
    _tenfold(folder, "30 minutes", _of_a_pair)
    _tenfold(folder, "5 people or 12 sets", _of_a_manifest)
