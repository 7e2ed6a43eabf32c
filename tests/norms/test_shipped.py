"""The shipped references: what must hold of them, outside checks, and that the code builds them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from actinorm.measures.dictionary import metric_named
from actinorm.measures.metrics import descriptor_parts
from actinorm.norms.shipped import SHIPPED, load_reference, shipped_files
from reference_data import (
    build,
    nhanes_hip,
    nhanes_intensity_wrist,
    nhanes_nights,
    nhanes_raw_wrist,
    nhanes_stability_wrist,
    nhanes_wrist,
    one_day_wrist,
    survey,
)
from validation import wrist_references
from validation.references import MovingWindow, adult_summary, wrist_differences

PROTOCOLS = {
    "nhanes-hip": nhanes_hip.PROTOCOL,
    "nhanes-wrist": nhanes_wrist.PROTOCOL,
    "nhanes-raw-wrist": nhanes_raw_wrist.PROTOCOL,
    "nhanes-intensity-wrist": nhanes_intensity_wrist.PROTOCOL,
    "nhanes-sleep-wrist": nhanes_nights.PROTOCOL,
    "nhanes-rhythm-wrist": nhanes_nights.PROTOCOL,
    "nhanes-stability-wrist": nhanes_stability_wrist.PROTOCOL,
    "mmash-wrist": one_day_wrist.PROTOCOL,
    "valladolid-wrist": one_day_wrist.PROTOCOL,
}


def assert_same_centiles(rebuilt, name):
    shipped = load_reference(name).centiles
    for key, centiles in rebuilt.items():
        np.testing.assert_allclose(
            centiles.values, shipped[key].values, rtol=3e-3, atol=1e-3, err_msg=key
        )


def test_the_files_are_under_10_mb_together():
    files = shipped_files()
    assert files.keys() == PROTOCOLS.keys() == set(SHIPPED)
    assert sum(file.stat().st_size for file in files.values()) < 10_000_000


@pytest.mark.parametrize("name", PROTOCOLS)
def test_each_has_its_protocol_credit_and_known_metrics(name):
    reference = load_reference(name)
    assert reference.protocol == PROTOCOLS[name]
    assert all([reference.about.credit, reference.about.licence, reference.about.population])
    assert all(
        map(metric_named, [*(metric for metric, _ in reference.centiles), *reference.spreads])
    )


@pytest.mark.parametrize(("name", "ages"), [("nhanes-hip", (6, 86)), ("nhanes-wrist", (3, 81))])
def test_the_ages_covered(name, ages):
    edges = {tuple(one.age_edges_years[[0, -1]]) for one in load_reference(name).centiles.values()}
    assert edges == {ages}


def test_the_hip_has_nothing_of_the_night():
    metrics = set(load_reference("nhanes-hip").metrics)
    assert metrics == {*nhanes_hip.MEASURES, *nhanes_hip.DESCRIPTORS}
    assert {parts[0][:4] for parts in map(descriptor_parts, metrics) if parts} == {"wake"}


@pytest.mark.parametrize("name", ["nhanes-hip", "mmash-wrist"])
def test_shares_stay_between_0_and_1(name):
    for (metric, _), centiles in load_reference(name).centiles.items():
        if metric_named(metric).unit in ("share", "probability"):
            assert 0 <= np.nanmin(centiles.values) <= np.nanmax(centiles.values) <= 1, metric


@pytest.mark.parametrize("sex", ["female", "male"])
def test_what_must_hold_of_any_population(sex):
    centiles = load_reference("nhanes-hip").centiles
    wear_min = centiles["wear_min", sex].values
    assert 600 <= np.nanmin(wear_min) < np.nanmax(wear_min) <= 1440
    # The moderate bound falls from 3239 to 2020 at 18.
    mvpa = centiles["mvpa_min", sex]
    assert mvpa.median(16) > mvpa.median(17) < mvpa.median(18) / 1.5
    vigorous = centiles["vigorous_min", sex]
    assert {vigorous.place(np.zeros(1), age).flag[0] for age in range(18, 86)} == {"normal"}


def test_mmash_is_provisional_with_its_notice_and_no_95_percent_limits():
    reference = load_reference("mmash-wrist")
    assert reference.about.provisional
    assert "ODbL" in reference.about.licence
    assert np.isnan(reference.centiles["wake_60s_vm_cv", "male"].place(np.ones(1), 30).lower)


def test_valladolid_is_the_published_table(data):
    table = pd.read_csv(data / "population/published/martin_gonzalez_2017.csv")
    spreads = load_reference("valladolid-wrist").spreads
    assert [(one.centre, one.spread) for one in spreads.values()] == list(
        zip(table["centre"], table["spread"], strict=True)
    )
    assert (len(spreads), spreads["wake_30s_vm_p12"].centre) == (132, 0.0826)


def test_daily_count_medians_are_on_average_within_5_percent_of_wolff_hughes(data):
    published = pd.read_csv(data / "population" / "published" / "wolff_hughes_tac_lms.csv")
    centiles = load_reference("nhanes-hip").centiles
    ours = [
        centiles["counts_per_day", {"F": "female", "M": "male"}[sex]].median(age)
        for sex, age in zip(published["Sex"], published["Age"], strict=True)
    ]
    assert (ours / published["X50"] - 1).abs().mean() < 0.05


def test_under_their_wear_rule_we_reproduce_the_published_adults(data):
    theirs = pd.read_parquet(data / "population/nhanes_hip/adult_summaries_2005_2006.parquet")
    theirs = theirs.set_index("seqn").dropna(subset="tac")[["tac", "mvpa", "wt"]]
    protocol = replace(nhanes_hip.WITHOUT_DESCRIPTORS, wear=MovingWindow(), spurious_from_cpm=None)
    ours = {
        seqn: adult_summary(minutes, protocol)
        for seqn, minutes in nhanes_hip.recordings(data / "population")
        if seqn in theirs.index
    }
    np.testing.assert_allclose([ours[seqn] for seqn in theirs.index], theirs, atol=1e-6)


def test_our_wrist_definitions_give_the_tables_values(data):
    table = wrist_differences(data / "population").dropna()
    # The wear rules differ, so even as many valid days are now and then not the same ones.
    same = table[table["days"] == table["their_days"]][list(nhanes_wrist.MEASURES)]
    assert len(same) > 110
    assert (same.abs() < 1e-3).all(axis=1).mean() > 0.95


@pytest.mark.parametrize(
    ("source", "name", "metrics"),
    [
        (nhanes_hip, "nhanes-hip", (*nhanes_hip.MEASURES, *nhanes_hip.DESCRIPTORS[::25])),
        (nhanes_wrist, "nhanes-wrist", nhanes_wrist.MEASURES),
    ],
    ids=["hip", "wrist"],
)
def test_the_nhanes_files_are_what_the_code_builds(data, source, name, metrics):
    sample = survey.weighted_sample(source.measure_people(data / "population"))
    assert survey.tally(sample["sex"]) == load_reference(name).about.people
    assert_same_centiles(
        survey.fit_sample(sample, metrics, source.PROTOCOL, source.AGES_YEARS), name
    )


@pytest.mark.parametrize("name", [name for name in SHIPPED if re.fullmatch("nhanes.*wrist", name)])
def test_the_wrist_files_are_what_the_code_builds(data, name):
    rebuilt, shipped = build.BUILDERS[name](data / "population"), load_reference(name)
    assert (rebuilt.about, rebuilt.average_days) == (shipped.about, shipped.average_days)
    assert_same_centiles(rebuilt.centiles, name)
    for metric in (*shipped.metrics, "activity_index"):
        ours, theirs = rebuilt.variation(metric), shipped.variation(metric)
        assert (ours is None) == (theirs is None)
        if ours:
            np.testing.assert_allclose(ours.change_sd_z, theirs.change_sd_z, rtol=0.02)


def test_the_weak_references_are_provisional_and_say_why():
    for name, reason in (
        ("nhanes-sleep-wrist", "inferred"),
        ("nhanes-rhythm-wrist", "sensor's noise"),
        ("nhanes-stability-wrist", "transcribed by a model"),
    ):
        about = load_reference(name).about
        assert about.provisional
        assert reason in " ".join(about.cautions)


def test_no_wrist_metric_is_in_two_of_the_nhanes_references():
    names = [name for name in SHIPPED if re.fullmatch("nhanes.*wrist", name)]
    metrics = [metric for name in names for metric in load_reference(name).metrics]
    assert len(metrics) == len(set(metrics)) >= 20
    assert load_reference("nhanes-wrist").metrics == list(nhanes_wrist.MEASURES)


def test_mims_medians_are_on_average_within_3_percent_of_belcher(data):
    assert wrist_references.against_belcher(data / "population")["X50"].abs().mean() < 3


def test_childrens_sleep_period_is_on_average_within_15_minutes_of_jaffe(data):
    # This is the mean difference. docs/validation.md also gives the mean size of the differences.
    assert abs(wrist_references.against_jaffe(data / "population")["p50"].mean()) < 15


def test_the_mmash_file_is_what_the_code_builds(data):
    assert_same_centiles(one_day_wrist.build_mmash(data / "population").centiles, "mmash-wrist")
