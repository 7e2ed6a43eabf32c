"""The examples run, say that they are simulated, and have the shape that their script writes."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", ["band", "hip_week"])
def test_example_files_come_from_their_script(name):
    path = EXAMPLES / f"simulated_{name}.csv"
    simulated = runpy.run_path(EXAMPLES / "simulate.py")[name](np.random.default_rng(1))
    stored = pd.read_csv(path, comment="#")
    assert path.read_text().startswith("# Simulated")
    assert (list(stored), len(stored)) == (list(simulated), len(simulated))


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_the_python_example(capsys):
    runpy.run_path(EXAMPLES / "from_python.py")
    assert "nhanes-hip" in capsys.readouterr().out
