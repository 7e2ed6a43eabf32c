"""A reference fitted on a cohort's folder, whose people's days vary by a known amount."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.norms.fitting.day_to_day import Days, fit_variation
from actinorm.norms.shipped import load_reference
from tests.builders.cohorts import hip_days
from tests.contract.public import STORED
from tests.norms.comparing.test_one_person import normal

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
PEOPLE, BETWEEN_MIN, WITHIN_MIN = 150, 20, 15


def week(usual_min, random, days=7):
    minutes = random.normal(usual_min, WITHIN_MIN, days).round().clip(1, 219).astype(int)
    counts = np.concatenate([hip_days(one, 1) for one in minutes]) * 1.0
    counts[counts == 3_000] += random.integers(0, 1_000)
    return an.Counts.from_array(counts, epoch_s=60, start="2024-01-01", site="hip")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("fitted"), np.random.default_rng(0)
    weeks = [week(usual, random) for usual in random.normal(110, BETWEEN_MIN, PEOPLE)]
    manifest = pd.DataFrame({"id": range(PEOPLE), "file": weeks, "age": 40, "sex": "F"})
    an.run_cohort(manifest, folder / "cohort", jobs=1)
    metrics = "mvpa_min,counts_per_day,peak_1_min_cpm,peak_30_min_cpm"
    an.fit_reference(folder / "cohort", metrics=metrics).save(folder / "own.norms")
    return folder / "own.norms"


def version_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("reference.json"))["format_version"]


def test_the_file_is_of_version_2_and_has_the_simulated_variation(file):
    reference = load_reference(file)
    assert version_of(file) == 2
    of_weeks_min = np.hypot(BETWEEN_MIN, WITHIN_MIN / np.sqrt(7))
    variation = reference.variation("mvpa_min")
    assert variation.interval_sd_z[0] == pytest.approx(WITHIN_MIN / of_weeks_min, rel=0.2)
    [day] = reference.average_days
    assert (day.people, day.p50[3], day.p50[8]) == (PEOPLE, None, 50)


def test_it_gives_an_index_a_verdict_intervals_and_change(file):
    random, who = np.random.default_rng(1), {"age": 40, "sex": "F", "reference": file}
    result = an.compare(week(110, random, 1), **who)
    assert result.table.set_index("metric").loc["activity_index", "percentile_high"] > 0
    assert result.verdict == "usual"
    table = an.change(week(110, random), week(70, random), **who).table.set_index("metric")
    assert table.loc["mvpa_min", "flag"] == "fell"


def test_a_file_saved_again_has_the_same_bytes(file, tmp_path):
    load_reference(file).save(tmp_path / "again.norms")
    assert (tmp_path / "again.norms").read_bytes() == file.read_bytes()


def test_a_reference_without_the_extras_is_still_written_as_version_1(tmp_path):
    load_reference(STORED / "simulated.norms").save(tmp_path / "again.norms")
    assert version_of(tmp_path / "again.norms") == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda header: header["day_to_day"]["rows"].update(mvpa_min=99),
        lambda header: header["average_days"][0]["p50"].pop(),
        lambda header: header["arrays"]["day_to_day"].pop("change_sd_z"),
        lambda header: header.update(index_parts="counts_per_day"),
    ],
)
def test_damaged_extras_are_refused(file, tmp_path, damage):
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(tmp_path / "bad.norms", "w") as new:
        header = json.loads(old.read("reference.json"))
        damage(header)
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "reference.json" else old.read(name))
    with pytest.raises(an.InputError, match="damaged"):
        load_reference(tmp_path / "bad.norms")


@pytest.mark.parametrize("usual_days", [None, 7])
def test_many_simulated_people_give_the_variation_of_their_normal_law(usual_days):
    # A week's mean has an SD of 1, of which a variance of 0.7 / 7 comes from the days.
    random = np.random.default_rng(0)
    values = random.normal(0, 0.9**0.5, (6_000, 1)) + random.normal(0, 0.7**0.5, (6_000, 7))
    days = Days(
        by_metric={"x": values},
        sexes=np.full(6_000, "male"),
        ages_years=np.full(6_000, 30.0),
        weights=np.ones(6_000),
    )
    [variation] = fit_variation(
        days, {("x", "male"): normal(0, 1)}, (), 4, usual_days=usual_days
    ).values()
    assert [*variation.interval_sd_z, *variation.change_sd_z] == pytest.approx(
        [0.7**0.5] * 2, rel=0.03
    )
    p97_5 = variation.fewer_days_z[0, :, variation.percents.tolist().index(97.5)]
    assert p97_5 == pytest.approx(1.96 * np.sqrt(0.9 + 0.7 / np.arange(1, 4)), rel=0.03)
