"""A study with visits: its tables, its changes, its statistics, and what is redone."""

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.cohort.statistics.visits import statistics_tables, visit_statistics
from actinorm.io.tables.visits import in_order
from tests.builders.cohorts import hip_days, write_person
from tests.builders.notices import warns

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")


def week(mvpa_min, start="2024-01-01", days=4):
    return an.Counts.from_array(hip_days(mvpa_min, days), epoch_s=60, start=start, site="hip")


def manifest(rows, **columns):
    table = pd.DataFrame(rows, columns=["id", "visit", "file"])
    return table.assign(**{"age": 40, "sex": "F"} | columns)


def test_every_table_has_the_visit_and_changes_are_those_of_change(tmp_path, done):
    before, after = week(5), week(200, "2024-04-01")
    rows = [("A", "post", after), ("A", "pre", before), ("B", "pre", week(9))]
    rows.append(("B", "post", pd.DataFrame({"a": [1]})))
    cohort = an.run_cohort(
        manifest(rows, age=[None, 40, 50, 50], sex=[None, "F", "M", "M"]), tmp_path
    )
    assert cohort.visits == ["pre", "post"]
    assert cohort.subjects[["id", "visit", "age", "mvpa_min"]].to_numpy().tolist() == [
        ["A", "post", 40, 200],
        ["A", "pre", 40, 5],
        ["B", "pre", 50, 9],
    ]
    assert cohort.failures[["id", "visit"]].to_numpy().tolist() == [["B", "post"]]
    for name in ("scores", "days", "profiles", "group_means", "change_means"):
        assert set(pd.read_csv(tmp_path / f"{name}.csv")["visit"]) >= {"post"}
    expected = an.change(before, after, age=40, sex="F").table
    expected = expected[~expected["metric"].str.startswith("wake")].reset_index(drop=True)
    changes = pd.read_csv(tmp_path / "changes.csv")
    assert {*zip(changes["id"], changes["before_visit"], changes["visit"], strict=True)} == {
        ("A", "pre", "post")
    }
    for column in ("before", "after", "percentile_after", "change_z"):
        np.testing.assert_allclose(changes[column], expected[column])
    assert cohort.changes.set_index("metric").loc["mvpa_min", "flag"] == "rose"
    means = pd.read_csv(tmp_path / "group_means.csv").query("metric == 'mvpa_min'")
    assert means[["visit", "people", "mean"]].to_numpy().tolist() == [
        ["pre", 2, 7],
        ["post", 1, 200],
    ]


def test_rows_of_one_visit_are_joined(tmp_path, done):
    rows = [("A", 1, week(10, days=2)), ("A", 2, week(7)), ("A", 1, week(20, "2024-01-03", days=2))]
    subjects = an.run_cohort(manifest(rows), tmp_path).subjects
    assert subjects[["visit", "valid_days", "mvpa_min"]].to_numpy().tolist() == [
        [1, 4, 15],
        [2, 4, 7],
    ]


@pytest.mark.parametrize(
    "order",
    [
        ["1", "2", "10"],
        ["-1", "0", "0.5"],
        ["Baseline", "1 month", "3 months", "12 months"],
        ["T0", "T2"],
    ],
)
def test_names_that_show_their_order(order):
    assert in_order(reversed(order)) == order


def test_clocks_order_other_names_unless_the_order_is_given(tmp_path, done):
    starts = {"1 year": "2025-02-01", "6 weeks": "2024-02-12", "intake": "2024-01-01"}
    table = manifest([("A", name, week(5, start)) for name, start in starts.items()])
    with warns("visits-same-age", people=1, example="A"):
        assert an.run_cohort(table, tmp_path).visits == ["intake", "6 weeks", "1 year"]
    with warns("visits-out-of-order", people=1, example="A"):
        cohort = an.run_cohort(table, tmp_path, visits="6 Weeks,intake,1 year")
    assert set(cohort.changes["before_visit"]) == {"6 weeks"}
    with pytest.raises(an.ActinormError, match="each of the manifest's visits once"):
        an.run_cohort(table, tmp_path, visits="intake")


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"sex": ["F", "M"]}, {}, "also in row 1, with another sex"),
        ({"visit": ["pre", None]}, {}, "row 2: the visit is missing"),
        ({}, {"group": "visit"}, "visits cannot be the groups"),
    ],
)
def test_doubtful_visits_are_refused(tmp_path, columns, options, cause):
    table = manifest([("A", "pre", week(1)), ("A", "post", week(2))], **columns)
    with pytest.raises(an.ActinormError, match=cause):
        an.run_cohort(table, tmp_path, **options)


def test_visits_of_different_people_are_groups_as_they_were_in_the_first_release(tmp_path, done):
    table = manifest([("A", 1, week(2)), ("B", 2, week(4))])
    with warns("visits-not-linked", visits=2):
        cohort = an.run_cohort(table, tmp_path, group="visit")
    assert list(cohort.subjects)[:6] == ["id", "file", "age", "sex", "site", "visit"]
    means = pd.read_csv(tmp_path / "group_means.csv").query("metric == 'mvpa_min'")
    assert (means["mean"].tolist(), cohort.visits, len(cohort.changes)) == ([3, 2, 4], [], 0)


def test_changing_one_file_redoes_only_that_visit(tmp_path, done):
    rows = [
        (name, visit, write_person(tmp_path / f"{name}{visit}.agd", 5))
        for name in "AB"
        for visit in (1, 2)
    ]
    an.run_cohort(manifest(rows), tmp_path / "out")
    done.clear()
    (tmp_path / "A1.agd").unlink()
    write_person(tmp_path / "A1.agd", 8)
    changes = an.run_cohort(manifest(rows), tmp_path / "out").changes.query("metric == 'mvpa_min'")
    assert (done, changes["before"].tolist()) == (["A, visit 1"], [8, 5])


def test_a_reference_takes_the_first_usable_visit_of_each(tmp_path, done):
    rows = [(f"P{n}", "b", week(100, "2024-06-01")) for n in range(24)]
    rows += [(f"P{n}", "a", week(n + 1, days=2 if n == 0 else 4)) for n in range(24)]
    an.run_cohort(manifest(rows), tmp_path)
    for table in (tmp_path, tmp_path / "subjects.csv"):
        reference = an.fit_reference(table, metrics="mvpa_min")
        assert reference.about.people == {"female": 24}
        assert sorted(reference.about.excluded.values()) == [1, 23]
        # The people have 2 to 24 minutes, and one has 100.
        assert reference.centiles["mvpa_min", "female"].median(40) == pytest.approx(13.5, abs=1)
    checked = an.verify_reference(tmp_path, reference="nhanes-hip", metrics="mvpa_min")
    assert checked["n"].tolist() == [24]


def trial(people=30):
    random = np.random.default_rng(5)
    first = pd.DataFrame(
        {
            "id": [f"P{n}" for n in range(people)],
            "visit": "pre",
            "arm": ["control", "walk"] * (people // 2),
            "age": random.uniform(30, 70, people),
            "sex": random.choice(["female", "male"], people),
            "mvpa_min": random.uniform(10, 50, people),
            "excluded": "",
        }
    )
    later = first.assign(visit="post", mvpa_min=first["mvpa_min"] + random.normal(3, 6, people))
    later.loc[4, "excluded"] = "under 4 valid days"
    return first, later.drop(index=[1, 2])


@pytest.mark.parametrize("people", [30, 120])
def test_the_effect_equals_an_analysis_of_covariance_by_the_formula(people):
    from scipy.stats import t

    first, later = trial(people)
    subjects = pd.concat([later.iloc[::-1], first], ignore_index=True)
    tables = statistics_tables(visit_statistics(subjects, ["pre", "post"], "arm", None))
    both = first.join(later.query("excluded == ''")["mvpa_min"].rename("after"), how="inner")
    ones = np.ones(len(both))
    x = np.column_stack(
        [both["arm"] == "walk", ones, both["mvpa_min"], both["age"], both["sex"] == "male"]
    ).astype(float)
    solver = np.linalg.inv(x.T @ x) @ x.T
    residuals, leverages = both["after"] - x @ solver @ both["after"], np.diag(x @ solver)
    effect, se = (
        solver[0] @ both["after"],
        np.sqrt(np.sum((solver[0] * residuals) ** 2 / (1 - leverages))),
    )
    [row] = tables["change_differences.csv"].to_dict("records")
    assert (row["people"] + row["baseline_people"], row["visit"]) == (people - 3, "post")
    assert [row["difference"], row["se"]] == pytest.approx([effect, se])
    assert row["ci_high"] == pytest.approx(effect + se * t.ppf(0.975, people - 3 - 5))
    walkers = both[both["arm"] == "walk"]
    [mean] = tables["change_means.csv"].query("group == 'walk'").to_dict("records")
    paired = walkers["after"] - walkers["mvpa_min"]
    assert [mean["mean"], mean["se"]] == pytest.approx([paired.mean(), paired.sem()])
    assert mean["mean_before"] == pytest.approx(walkers["mvpa_min"].mean())


def test_a_change_of_wear_site_is_no_change_in_activity():
    first, later = trial()
    subjects = pd.concat([first.assign(site="hip"), later.assign(site="wrist")], ignore_index=True)
    tables = statistics_tables(visit_statistics(subjects, ["pre", "post"], "arm", None))
    assert tables["change_means.csv"].empty


def test_the_report_has_change_quality_and_each_persons_report(tmp_path, run_here):
    rows = [
        ("../<b>", 1, week(5)),
        ("../<b>", 2, week(50, "2024-04-01", days=2)),
        ("B", 2, pd.DataFrame({"a": [1]})),
    ]
    table = manifest(rows, arm="x")
    cohort = an.run_cohort(
        table, tmp_path, group="arm", reports=True, formats=["dta"], windows="am=6-12"
    )
    page = (tmp_path / "report.html").read_text()
    assert ("Change between visits" in page, "../<b>" in page, "Am: Wear time" in page) == (
        True,
        False,
        True,
    )
    quality = page[page.index('id="quality"') :]
    assert (
        quality.index("Could not be used") < quality.index("days-too-few") < quality.index("4 of 4")
    )
    # Worn from 07:00 to 20:25 is the 27 half hours from the 14th.
    assert 'class="worn" d="M14 4h27M62 4h27M110 4h27M158 4h27"' in quality
    files = ["reports/b_1.html", "reports/b_2.html"]
    assert cohort.subjects["report_file"].tolist() == files
    assert "visit 2" in (tmp_path / files[1]).read_text()
    assert pd.read_stata(tmp_path / "subjects.dta")["am_wear_min"].tolist() == [300, 300]
    run_here.clear()
    (tmp_path / "reports/mine.html").write_text("mine")
    (tmp_path / "subjects.xlsx").write_text("mine")
    an.run_cohort(table, tmp_path, group="arm", reports=True, windows="am=6-12")
    assert (run_here, (tmp_path / "subjects.dta").exists()) == (["B, visit 2"], False)
    with pytest.raises(an.ActinormError, match="no run of the cohort wrote it"):
        an.run_cohort(table, tmp_path, formats="xlsx")
    an.run_cohort(table.iloc[:1].drop(columns="visit"), tmp_path)
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["mine.html"]
    assert [(tmp_path / name).exists() for name in ("changes.csv", "subjects.xlsx")] == [
        False,
        True,
    ]


def test_a_first_visit_that_few_have_is_warned_of(tmp_path, done):
    rows = [(name, visit, week(5)) for name in "ABC" for visit in ("baseline", "end")]
    rows[0] = ("A", "screening", week(5))
    rows.append(("D", "baseline", week(5)))
    with warns("first-visit-small", first="screening", people=1):
        an.run_cohort(manifest(rows), tmp_path)


@pytest.mark.parametrize("later", [["month 3", "month 6"], ["2", "3"]])
def test_a_manifest_of_words_alone_keeps_its_header(later, tmp_path, done):
    write_person(tmp_path / "a.agd", 5)
    lines = [f"{name},{visit},a.agd\n" for name in "AB" for visit in ("baseline", *later)]
    (tmp_path / "m.csv").write_text("id,visit,file\n" + "".join(lines))
    assert an.run_cohort(tmp_path / "m.csv", tmp_path / "out").visits == ["baseline", *later]
