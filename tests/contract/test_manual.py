"""Every command and every block of Python in the README and the manual runs, on simulated files."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from tests.builders import actigraph, gait, motions
from tests.builders.cohorts import write_cohort
from tests.contract.public import OFFERED
from tests.devices.paired import band_table, pair

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# On these pages p01.gt3x is worn beside a band; on the others, for a day.
PAIRED = ("alignment.md", "devices.md")


def gt3x(path, xyz_g):
    records = actigraph.activity(np.round(256 * xyz_g).astype(int), 30)
    actigraph.write_gt3x(path, records, 30, len(xyz_g) // 30)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    for example in (ROOT / "examples").glob("simulated_*.csv"):
        shutil.copy(example, folder)
    gt3x(
        folder / "p01.gt3x",
        np.tile(np.vstack([gait.walk(120, 30), gait.rest(1_080, 30)])[:, [0, 2, 1]], (45, 1)),
    )
    for name in ("a.gt3x", "b.gt3x"):
        shutil.copy(folder / "p01.gt3x", folder / name)
    (folder / "wrists").mkdir()
    shutil.copy(folder / "p01.gt3x", folder / "wrists")
    for name in ("p01.agd", "week.agd"):
        actigraph.write_agd(folder / name, np.tile([[0], [200], [900]], (11_520, 1)), 10)
    people = pd.read_csv(write_cohort(folder / "recordings", 4))
    people.assign(file="recordings/" + people["file"]).to_excel(folder / "people.xlsx", index=False)
    (folder / "recordings/manifest.csv").unlink()
    runpy.run_path(ROOT / "examples/two_arm_trial.py")["write_trial"](folder / "trial/files", 2)
    random = np.random.default_rng(0)
    for name in ("cohort", "patients", "controls"):
        values = {"age": random.integers(20, 60, 300), "sex": random.choice(["F", "M"], 300)}
        values["counts_per_day"] = random.integers(100_000, 500_000, 300)
        pd.DataFrame(values).to_csv(folder / f"{name}.csv", index=False)
    (folder / "centiles.csv").write_text("age,sex,L,M,S\n20,F,0.5,3e5,0.4\n60,F,0.5,2e5,0.5\n")
    for name, manifest in (
        ("labelled", motions.activity_manifest(2, 12)),
        ("series", motions.exercise_manifest(2, ("LT", "RS")).query("quality == 'correct'")),
    ):
        (folder / name).mkdir()
        listed = pd.read_csv(motions.save_manifest(manifest, folder / name))
        listed.assign(file=f"{name}/" + listed["file"]).to_csv(folder / f"{name}.csv", index=False)
    for name, source in (("watch", "labelled/r1"), ("thigh", "series/r0"), ("shin", "series/r1")):
        shutil.copy(folder / f"{source}.csv", folder / f"{name}.csv")
    return folder


def add_pairs(folder):
    for seed, band, reference in ((1, "band", "p01"), (2, "band2", "p02")):
        samples = band_table(seed)
        samples.to_csv(folder / f"{band}.csv", index=False)
        samples[list("xyz")].to_csv(folder / f"{band}.txt", index=False, header=False)
        gt3x(folder / f"{reference}.gt3x", pair(seed)[1].to_frame().to_numpy()[:, 1:])
    shutil.copy(folder / "band2.txt", folder / "week.txt")


def snippets(page):
    """Commands are indented, and Python is fenced. The recipe for SLURM is neither."""
    pattern = r"^    actinorm ([^\n]+)$|^```python\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_a_page_runs(page, files, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "my études"))
    if page.name in PAIRED:
        add_pairs(Path())
    names = {"an": an, "xyz_g": gait.walk(120, 100)}
    for command, code in snippets(page):
        if command:
            result = cli(*shlex.split(command, comments=True))
            assert result.exit_code == 0, f"{command}\n{result.stderr}"
        exec(code, names)


def test_the_library_page_names_all_that_is_public():
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    assert [name for name in an.__all__ if not re.search(rf"`{name}\b", page)] == []
    rows = re.findall(r"^\| ([A-Z]\w+)\b.* \| (`.*`) \|$", page, re.MULTILINE)
    assert {kind: re.sub("[`,]", "", names) for kind, names in rows} == OFFERED


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in titles
            ]
