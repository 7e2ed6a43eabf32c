import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.norms.shipped import load_reference
from tests.builders.notices import codes, facts

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
WIDE = pd.DataFrame({"Age": [20, 30], "Sex": "F", "P5": [10, 20], "P50": [30, 40], "P95": [70, 90]})


def imported(table, **options):
    return an.import_reference(table, **{"metric": "mvpa_min", "site": "hip"} | options)


def centiles_at(reference, age, percents, metric="mvpa_min", sex="female"):
    return reference.centiles[metric, sex].at(age, percents).tolist()


def test_ages_are_interpolated_and_nothing_is_extrapolated():
    reference = imported(WIDE)
    assert centiles_at(reference, 25, [5, 50, 95]) == [15, 35, 80]
    people = pd.DataFrame({"age": [25, 25, 31], "sex": "F", "mvpa_min": [35, 500, 35]})
    found = an.percentiles(people, reference=reference)
    assert found["mvpa_min_percentile"].tolist() == pytest.approx([50, 95, np.nan], nan_ok=True)
    assert found["mvpa_min_flag"].isna().tolist() == [False, True, True]
    assert facts(reference.warnings, "import-no-limits") == {"first_percent": 5, "last_percent": 95}


def test_long_form_with_shares_gives_the_same_and_survives_a_file(tmp_path):
    long = WIDE.melt(["Age", "Sex"], var_name="centile")
    long["centile"] = long["centile"].str[1:].astype(float) / 100
    imported(long[::-1]).save(tmp_path / "long.norms")
    assert centiles_at(load_reference(tmp_path / "long.norms"), 25, [5, 50, 95]) == [15, 35, 80]


def test_exact_ages_are_read_at_the_middle_of_the_year():
    assert centiles_at(imported(WIDE.assign(Age=[6.0, 7.25])), 6, [50]) == [34]


def test_bands_are_flat_and_leave_the_ages_between_them_empty():
    reference = imported(WIDE.assign(Age=["20-29", "40+"]))
    medians = [centiles_at(reference, age, [50])[0] for age in (20, 29, 30, 40, 95)]
    assert medians == pytest.approx([30, 30, np.nan, 40, 40], nan_ok=True)


@pytest.mark.parametrize(
    ("parameters", "p97_5"),
    [
        ({"L": 1}, 100 * (1 + 0.2 * 1.959964)),
        ({"L": 0}, 100 * np.exp(0.2 * 1.959964)),
        ({"L": 1, "tau": 10}, 100 * (1 + 0.2 * 2.228139)),
        ({"L": 1, "log_tau": np.log(10)}, 100 * (1 + 0.2 * 2.228139)),
    ],
)
def test_parameters_give_the_textbook_centiles(parameters, p97_5):
    reference = imported(pd.DataFrame({"age": [20], "sex": "F", "M": 100, "S": 0.2} | parameters))
    assert centiles_at(reference, 20, [50, 97.5]) == pytest.approx([100, p97_5])
    assert ("import-tau-assumed" in codes(reference.warnings)) == ("tau" in parameters)


def test_parameters_that_contradict_the_printed_centiles_are_not_used():
    reference = imported(WIDE.assign(L=1, M=[30, 40], S=0.1))
    assert "import-parameters-disagree" in codes(reference.warnings)
    assert np.isnan(centiles_at(reference, 20, [97.5])[0])


def test_times_of_day_may_cross_midnight():
    table = pd.DataFrame({"age": [20], "sex": "M", "P5": 22, "P50": 23.5, "P95": 2})
    reference = imported(table, metric="sleep_onset_h", site="wrist")
    men = pd.DataFrame({"age": 20, "sex": "M", "sleep_onset_h": [23.5, 0.75]})
    found = an.percentiles(men, reference=reference)["sleep_onset_h_z"]
    assert found.tolist() == pytest.approx([0, 1.645 / 2], abs=1e-3)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (WIDE, {"metric": None}, "which measure"),
        (WIDE.drop(columns="Age"), {}, "no column named age"),
        (WIDE.drop(columns=["P5", "P95"]), {}, "neither centiles nor LMS"),
        (WIDE.assign(P95=[70, 35]), {}, "P95 of mvpa_min for females at age 30 is below"),
        (WIDE.assign(P5=[-999, 20]), {}, "cannot be -999"),
        (WIDE.assign(Age=20), {}, "at age 20 twice"),
        (WIDE.assign(Age=["young", "old"]), {}, "'young' is not an age"),
        (WIDE.assign(Sex=[1, 2]), {}, "sex_codes"),
        (WIDE.assign(Sex="?"), {}, "known sex"),
        (WIDE.assign(study=["a", "b"]), {}, 'where="study=a"'),
        (WIDE.assign(study=["a", "b"]), {"where": "study=c"}, "choose from a and b"),
        (WIDE.assign(measure="tac"), {"metric": "ac=counts_per_day"}, "no measure 'ac'"),
        (WIDE, {"like": "nhanes-hip", "wear": "choi"}, "already sets the whole protocol"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(table, options, words):
    with pytest.raises(an.ActinormError, match=words):
        imported(table, **options)


@pytest.mark.parametrize(
    ("file", "metric", "like"),
    [
        ("wolff_hughes_tac_lms", "counts_per_day", "nhanes-hip"),
        ("belcher_mims_bct", "mims_per_day", "nhanes-raw-wrist"),
    ],
)
def test_published_tables_give_their_own_centiles(data, cli, tmp_path, file, metric, like):
    path, norms = data / f"population/published/{file}.csv", tmp_path / "theirs.norms"
    assert (
        cli("reference", "import", path, "-o", norms, "--metric", metric, "--like", like).exit_code
        == 0
    )
    table = pd.read_csv(path)
    people = pd.DataFrame(
        {"age": table["Age"].astype(str).str.rstrip("+").astype(int), "sex": table["Sex"]}
    )
    # Wolff-Hughes's printed L and S are rounded, so alone they give the centiles less exactly.
    parameters = table.filter(regex="^[^X]").rename(columns={"Tau": "log_tau"})
    for reference, within in ((norms, 0.01), (an.import_reference(parameters, metric=metric), 0.6)):
        for percent in (5, 50, 95):
            found = an.percentiles(
                people.assign(**{metric: table[f"X{percent}"]}), reference=reference
            )
            np.testing.assert_allclose(found[f"{metric}_percentile"], percent, atol=within)
            assert set(found[f"{metric}_flag"]) == {"normal"}


def test_the_enmo_table_scores_ggirs_protocol(data, raw_wrist, tmp_path):
    path = data / "population/published/enmo_centiles.csv"
    table = pd.read_csv(path).query("reference == 'swiss' and sex == 'male' and age == 40")
    an.import_reference(path, where="reference=swiss", site="wrist").save(tmp_path / "swiss.norms")
    swiss = load_reference(tmp_path / "swiss.norms")
    for theirs, ours in (("avacc", "average_acceleration_mg"), ("ig", "intensity_gradient")):
        rows = table[table["measure"] == theirs]
        assert centiles_at(swiss, 40, rows["centile"], ours, "male") == pytest.approx(
            rows["value"].tolist()
        )
    compared = an.compare(raw_wrist, age=40, sex="male", reference=swiss)
    summary = an.summarize(raw_wrist, protocol="ggir").set_index("metric")["value"]
    values = compared.table.set_index("metric")["value"]
    assert values.to_dict() == summary[["valid_days", *swiss.metrics]].to_dict()
    compared.to_html(tmp_path / "swiss.html")
    assert (
        "unclear"
        in facts(
            an.import_reference(path, where="reference=nhanes").warnings, "import-sex-unknown"
        )["words"]
    )


@pytest.mark.parametrize(("unit", "protocol"), [("actigraph", "ggir"), ("enmo-mg", "counts")])
def test_a_cohorts_sleep_is_never_scored_on_the_other_protocols_norms(unit, protocol):
    reference = imported(WIDE, metric="sleep_min", protocol=protocol)
    cohort = pd.DataFrame({"age": [25], "sex": "F", "sleep_min": 30, "count_unit": unit})
    with pytest.raises(an.MismatchError, match="sleep_min was measured"):
        an.percentiles(cohort, reference=reference)


@pytest.mark.parametrize("names", [("q0.05", "q0.5", "q0.95"), ("q5", "median", "q95")])
def test_other_spellings_of_the_centiles(names):
    table = WIDE.rename(columns=dict(zip(("P5", "P50", "P95"), names, strict=True)))
    assert centiles_at(imported(table), 20, [5, 50, 95]) == [10, 30, 70]


def test_q1_is_a_quartile_unless_other_columns_show_it_is_a_centile():
    quartiles = imported(WIDE.rename(columns={"P5": "Q1", "P95": "Q3"}))
    assert centiles_at(quartiles, 20, [25, 75]) == [10, 70]
    centiles = imported(WIDE.rename(columns={"P5": "Q1", "P95": "Q99"}))
    assert centiles_at(centiles, 20, [1, 99]) == [10, 70]


def test_a_centile_of_three_digits_is_refused():
    with pytest.raises(an.InputError, match="p975 could be"):
        imported(WIDE.rename(columns={"P95": "P975"}))


def test_overlapping_bands_are_refused():
    with pytest.raises(an.InputError, match="start at 12 overlap those that start at 18"):
        imported(WIDE.assign(Age=["12-19", "18+"]))


def test_single_ages_are_interpolated_beside_a_band():
    reference = imported(pd.concat([WIDE, WIDE[:1].assign(Age="80+")]).astype({"Age": str}))
    medians = [centiles_at(reference, age, [50])[0] for age in (25, 30, 31, 85)]
    assert medians == pytest.approx([35, 40, np.nan, 30], nan_ok=True)
