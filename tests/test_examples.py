"""Every example runs. The files say that they are simulated, and are as their script writes."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import actinorm as an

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


def run(script, population, work, monkeypatch):
    monkeypatch.setattr(sys, "argv", [script, str(population), str(work)])
    runpy.run_path(EXAMPLES / script, run_name="__main__")


def test_the_simulated_trial_finds_its_effects(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["two_arm_trial.py", str(tmp_path)])
    runpy.run_path(EXAMPLES / "two_arm_trial.py", run_name="__main__")
    effects = pd.read_csv(tmp_path / "results/change_differences.csv").query("metric == 'mvpa_min'")
    # The script adds 12 and 8 minutes of walking.
    assert ((effects["ci_low"] < [12, 8]) & (effects["ci_high"] > [12, 8])).all()
    assert (effects["ci_low"] > 0).all()
    manual = (EXAMPLES.parent / "docs/visits.md").read_text(encoding="utf-8")
    assert all(line.strip() in manual for line in capsys.readouterr().out.splitlines())


def test_the_nhanes_example_on_its_first_people(data, tmp_path, monkeypatch):
    source, few = data / "population/nhanes_hip", tmp_path / "nhanes_hip"
    few.mkdir()
    minutes = next(pq.ParquetFile(source / "minute_counts_2005_2006.parquet").iter_batches(40))
    pq.write_table(pa.Table.from_batches([minutes]), few / "minute_counts_2005_2006.parquet")
    people = pd.read_parquet(source / "people_2005_2006.parquet")
    people = people[people["seqn"].isin(minutes["seqn"].to_pylist())]
    people.to_parquet(few / "people_2005_2006.parquet")
    run("nhanes_by_age_and_sex.py", tmp_path, tmp_path, monkeypatch)
    subjects = an.Cohort(tmp_path / "results").subjects
    sound = people[(people["paxstat"] == 1) & (people["paxcal"] == 1)]
    assert subjects["age"].tolist() == sound["ridageyr"].tolist()
    # Troiano et al. (2008): children have several times the MVPA of the old.
    mvpa_min = subjects.set_index("age")["mvpa_min"]
    assert mvpa_min[mvpa_min.index < 12].mean() > 2 * mvpa_min[mvpa_min.index >= 60].mean()


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
def test_the_example_of_patients_on_one_diagnosis(data, tmp_path, monkeypatch, capsys):
    source, few = data / "population/obf_wrist", tmp_path / "obf_wrist"
    few.mkdir()
    people = pd.read_csv(source / "people.csv").query("group in ('control', 'schizophrenia')")
    people.to_csv(few / "people.csv", index=False)
    minutes = pd.read_parquet(source / "minute_activity.parquet")
    minutes[minutes["number"].isin(people["number"])].to_parquet(few / "minute_activity.parquet")
    run("patients_against_controls.py", tmp_path, tmp_path, monkeypatch)
    assert "median_percentile" in capsys.readouterr().out
    cohort = an.Cohort(tmp_path / "everyone")
    daily = cohort.scores.query("metric == 'counts_per_day'").merge(
        cohort.subjects[["id", "group"]]
    )
    medians = daily.groupby("group")["percentile"].median()
    # The controls are the reference, and these patients are known to move far less.
    assert 35 < medians["control"] < 65
    assert medians["schizophrenia"] < 25
