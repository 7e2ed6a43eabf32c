"""HEADER and TABLE spell out version 1 of the format. Every release must go on reading them."""

import copy
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.norms.reference import Reference, Spread, read_reference
from tests.builders.notices import facts, warns

HEADER = {
    "format": "actinorm-reference",
    "format_version": 1,
    "about": {
        "name": "toy",
        "population": "Nobody",
        "device": "None",
        "method": "Made up",
        "credit": "None",
        "licence": "CC0",
        "people": {"female": 200},
        "cautions": ["it is made up"],
    },
    "protocol": {
        "site": "thigh",
        "unit": "actigraph",
        "lfe": False,
        "channel": "axis1",
        "epoch_s": 60,
        "wear": {
            "rule": "troiano",
            "channel": "axis1",
            "shortest_min": 20,
            "activity_threshold_cpm": 0,
            "spike_tolerance_min": 2,
            "stop_level_cpm": 100,
            "consecutive_spikes": True,
            "zero_from_cpm": None,
        },
        "spurious_from_cpm": None,
        "most_spurious_min": None,
        "valid_day_wear_min": 60,
        "fewest_valid_days": 1,
        "cut_points": [
            {
                "name": "toy",
                "citation": "None",
                "site": "thigh",
                "channel": "axis1",
                "epoch_s": 60,
                "age_from_years": 20,
                "age_below_years": None,
                "light": 10,
                "moderate": 500,
                "vigorous": 900,
            }
        ],
    },
    "tables": ["centiles.parquet"],
}
TABLE = {
    "metric": ["mvpa_min", "mvpa_min"],
    "sex": ["female", "female"],
    "age_from_years": [20.0, 40.0],
    "age_below_years": [40.0, 60.0],
    "effective_people": [200.0, 200.0],
    "zero_percent": [0.0, 10.0],
    "p1": [None, 0.0],
    "p2.5": [10.0, 0.0],
    "p50": [70.0, 30.0],
    "p97.5": [90.0, 60.0],
}


@pytest.fixture
def stored(tmp_path):
    def write(change=lambda header: None, **columns):
        header = copy.deepcopy(HEADER)
        change(header)
        path = tmp_path / "toy.norms"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("reference.json", json.dumps(header))
            archive.writestr("centiles.parquet", pd.DataFrame(TABLE | columns).to_parquet())
        return path

    return write


def test_a_version_1_file_is_used_under_its_own_protocol(stored):
    counts = an.Counts.from_array(np.repeat([600, 0], [70, 20]), epoch_s=60, site="thigh")
    with pytest.warns(an.ActinormWarning):
        result = an.compare(counts, age=30, sex="f", reference=stored())
    assert result.table["metric"].tolist() == ["valid_days", "mvpa_min"]
    assert result.table.iloc[1, :9].tolist() == [
        *("toy", "mvpa_min", 70, "min/day"),
        *(50, 0, 10, 90, "normal"),
    ]
    assert result.table[["percentile_low", "percentile_high"]].isna().all(axis=None)
    assert facts(result.warnings, "reference-caution") == {
        "reference": "toy",
        "caution": "it is made up",
    }
    with pytest.raises(an.MismatchError, match="no male"):
        an.compare(counts, age=30, sex="m", reference=stored())


def test_a_metric_of_a_later_release_is_left_out_with_a_warning(stored):
    counts = an.Counts.from_array(np.repeat([600, 0], [70, 20]), epoch_s=60, site="thigh")
    with warns("reference-measures-unknown", measures=1, example="later_min"):
        result = an.compare(
            counts,
            age=30,
            sex="f",
            reference=stored(metric=["mvpa_min", "later_min"], age_from_years=[20.0, 20.0]),
        )
    assert result.table["metric"].tolist() == ["valid_days", "mvpa_min"]


def test_a_reference_without_a_site_is_used_anywhere_with_a_warning(stored):
    counts = an.Counts.from_array(np.repeat([600, 0], [70, 20]), epoch_s=60, site="ankle")
    path = stored(lambda header: header["protocol"].update(site=None))
    with warns("reference-site-unknown", reference="toy"):
        an.compare(counts, age=30, sex="f", reference=path)


def test_writing_loses_nothing_and_repeats_exactly(stored, tmp_path):
    original = read_reference(stored())
    original.save(tmp_path / "a.norms")
    again = read_reference(tmp_path / "a.norms")
    again.save(tmp_path / "b.norms")
    assert (again.about, again.protocol) == (original.about, original.protocol)
    np.testing.assert_array_equal(
        again.centiles["mvpa_min", "female"].values, [[np.nan, 10, 70, 90], [0, 0, 30, 60]]
    )
    assert (tmp_path / "a.norms").read_bytes() == (tmp_path / "b.norms").read_bytes()


def test_later_additions_that_change_no_number_are_ignored(stored):
    path = stored(lambda header: header["about"].update(doi="x"), **{"p2.5_error": [99.0, 99.0]})
    assert read_reference(path).centiles["mvpa_min", "female"].percents.tolist() == [
        1,
        2.5,
        50,
        97.5,
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda header: header.update(format_version=3),
        lambda header: header.update(protocol_kind="another"),
        lambda header: header["protocol"].update(weekend_days=1),
        lambda header: header["protocol"].update(epoch_s=15),
        lambda header: header["protocol"]["wear"].update(rule="another"),
    ],
)
def test_what_needs_a_later_release_is_refused(stored, change):
    with pytest.raises(an.InputError, match="upgrade"):
        read_reference(stored(change))


@pytest.mark.parametrize(
    "change",
    [
        lambda header: header.pop("protocol"),
        lambda header: header.update(format="other"),
        lambda header: header["about"].pop("licence"),
        lambda header: header["protocol"].update(lfe="no"),
        lambda header: header["protocol"].update(valid_day_wear_min=0),
        lambda header: header["protocol"].update(spurious_from_cpm=float("nan")),
        lambda header: header["protocol"]["cut_points"][0].update(moderate=5),
    ],
)
def test_a_damaged_header_is_refused(stored, change):
    with pytest.raises(an.InputError, match="damaged"):
        read_reference(stored(change))


@pytest.mark.parametrize(
    "columns",
    [
        {"p50": [95.0, 30.0]},
        {"p50": ["a", "b"]},
        {"ceiling": [80.0, 80.0]},
        {"ceiling_percent": [10.0, 0.0]},
        {"p2.5_ci_low": [9.0, 0.0], "p2.5_ci_high": [8.0, 0.0]},
        {"age_from_years": [20.0, 45.0]},
        {"zero_percent": [60.0, 10.0]},
        {"zero_percent": [None, 10.0]},
    ],
)
def test_impossible_centiles_are_refused(stored, columns):
    with pytest.raises(an.InputError, match="damaged"):
        read_reference(stored(**columns))


def test_a_cut_or_altered_file_is_refused(stored):
    path = stored()
    content = path.read_bytes()
    for damaged in (b"", content[:-30], content.replace(b'"moderate": 500', b'"moderate": 600')):
        path.write_bytes(damaged)
        with pytest.raises(an.InputError, match="damaged"):
            read_reference(path)


def test_spreads_need_no_centiles(stored, tmp_path):
    toy = read_reference(stored())
    about = replace(toy.about, provisional=True, ages_years=(16, 66))
    spreads = {"wake_60s_vm_cv": Spread("median_iqr", 1.5, 0.25)}
    Reference(about=about, protocol=toy.protocol, spreads=spreads).save(tmp_path / "a.norms")
    again = read_reference(tmp_path / "a.norms")
    assert (again.about, again.spreads, again.centiles) == (about, spreads, {})
