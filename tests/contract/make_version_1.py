"""How version_1/ was made, from simulated people. Running it again would defeat the test."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

import actinorm as an
from tests.builders import motions
from tests.builders.cohorts import write_cohort
from tests.devices.paired import pair


def make(folder):
    folder.mkdir()
    # At every age, exactly normal with a mean of 300,000 and an SD of 30,000.
    values = np.tile(3e5 + 3e4 * ndtri((np.arange(200) + 0.5) / 200), 5)
    people = pd.DataFrame({"age": np.repeat(range(30, 35), 200), "counts_per_day": values})
    simulated = an.fit_reference(people.assign(sex="F"), site="hip", population="Simulated")
    simulated.save(folder / "simulated.norms")
    for kind in ("linear", "forest", "mlp"):
        an.fit_device([pair(1)], model=kind).save(folder / f"{kind}.model")
    for method in ("forest", "cascade", "templates"):
        manifest = motions.activity_manifest(seconds=130 if method == "templates" else 30)
        an.fit_activities(manifest, method=method).save(folder / f"{method}.activities")
    for method in ("forest", "knn", "svmg", "rf"):
        model = an.fit_exercises(motions.exercise_manifest(), method=method)
        model.save(folder / f"{method}.exercises")
    with tempfile.TemporaryDirectory() as scratch:
        an.run_cohort(write_cohort(Path(scratch), 3), folder / "cohort", group="arm")
    shutil.rmtree(folder / "cohort/.work")
    (folder / "cohort/report.html").unlink()


if __name__ == "__main__":
    make(Path(__file__).with_name("version_1"))
