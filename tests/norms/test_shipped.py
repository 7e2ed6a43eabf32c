from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from actinorm.norms.shipped import load_reference
from reference_data import build
from validation.nhanes_hip import MovingWindow, adult_summary


@pytest.fixture(scope="module")
def reference():
    return load_reference("nhanes-hip")


def test_it_covers_every_metric_for_both_sexes_from_6_to_85(reference):
    assert reference.protocol == build.PROTOCOL
    assert set(reference.centiles) == {(m, s) for m in build.SCORED for s in ("female", "male")}
    for centiles in reference.centiles.values():
        assert centiles.age_edges_years.tolist() == list(range(6, 87))
        assert np.nanmin(centiles.values) >= 0


@pytest.mark.parametrize("sex", ["female", "male"])
def test_what_must_hold_of_any_population(reference, sex):
    wear_min = reference.centiles["wear_min", sex].values
    assert 600 <= np.nanmin(wear_min) < np.nanmax(wear_min) <= 1440
    # The moderate bound falls from 3239 to 2020 at 18.
    mvpa = reference.centiles["mvpa_min", sex]
    assert mvpa.median(16) > mvpa.median(17) < mvpa.median(18) / 1.5
    vigorous = reference.centiles["vigorous_min", sex]
    assert {vigorous.place(np.zeros(1), age).flag[0] for age in range(18, 86)} == {"normal"}


def test_daily_count_medians_are_on_average_within_5_percent_of_wolff_hughes(reference, data):
    published = pd.read_csv(data / "population" / "published" / "wolff_hughes_tac_lms.csv")
    ours = [
        reference.centiles["counts_per_day", {"F": "female", "M": "male"}[sex]].median(age)
        for sex, age in zip(published["Sex"], published["Age"], strict=True)
    ]
    assert (ours / published["X50"] - 1).abs().mean() < 0.05


def test_under_their_wear_rule_we_reproduce_the_published_adults(data):
    folder = data / "population" / "nhanes_hip"
    theirs = pd.read_parquet(folder / "adult_summaries_2005_2006.parquet").set_index("seqn")
    theirs = theirs.dropna(subset="tac")[["tac", "mvpa", "wt"]]
    protocol = replace(build.PROTOCOL, wear=MovingWindow(), spurious_from_cpm=None)
    ours = {
        seqn: adult_summary(minutes, protocol)
        for seqn, minutes in build.recordings(folder)
        if seqn in theirs.index
    }
    np.testing.assert_allclose([ours[seqn] for seqn in theirs.index], theirs, atol=1e-6)


def test_the_shipped_file_is_what_the_code_builds(reference, data):
    rebuilt = build.build_nhanes_hip(data / "population" / "nhanes_hip")
    assert rebuilt.about == reference.about
    for key, centiles in reference.centiles.items():
        np.testing.assert_allclose(rebuilt.centiles[key].values, centiles.values, rtol=1e-3)
        np.testing.assert_allclose(
            rebuilt.centiles[key].zero_percent, centiles.zero_percent, atol=0.011
        )
