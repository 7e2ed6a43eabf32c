"""The cohort's report, on a toy reference whose centile P of MVPA is P plus `per_year` a year."""

import base64
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from actinorm.cohort.statistics import reference_comparison
from actinorm.cohort.statistics.group_tables import group_statistics
from actinorm.cohort.statistics.inclusion_and_groups import sample_of
from actinorm.cohort.statistics.visits import visit_statistics
from actinorm.report.cohort import hourly_profiles, participant_flow
from actinorm.report.cohort.page import write_cohort_report
from tests.report.test_browser import MARKUP, opened  # noqa: F401


@dataclass
class Tables:
    """Stands for a cohort's folder."""

    subjects: pd.DataFrame
    scores: pd.DataFrame
    profiles: pd.DataFrame
    failures: pd.DataFrame
    references: dict
    group: str | None
    record: dict
    central_percent: float = 95
    visits = ()

    def compact(self, name, *, columns=None, metrics=None):
        table = getattr(self, name)
        texts = [one for one in table if pd.api.types.is_string_dtype(table[one].dtype)]
        return table.astype(dict.fromkeys(texts, "category"))[columns or list(table)]

    def to_html(self, path):
        statistics = visit_statistics(self.compact("subjects"), [], self.group, None)
        strips = [{"cells": "nwwr", "days": "1"}] * len(self.subjects)
        write_cohort_report(self, statistics, strips, path)


def cohort_of(toy, values, *, centiles=None, about=None, causes=(), **columns):
    """Flags are those of limits at 2.5 and 97.5."""
    values = np.array(values, dtype=float)
    usual = {"id": [f"p{i}" for i in range(len(values))], "age": 30.0, "sex": "female"}
    usual |= {"site": "hip", "count_unit": "actigraph", "mvpa_min": values, "valid_days": 7.0}
    subjects = pd.DataFrame(usual | columns)
    reference = toy.reference({"mvpa_min": centiles or toy.centiles()}, about=about)
    flag = np.select([values < 2.5, values > 97.5], ["low", "high"], "normal")
    scores = subjects[["id"]].assign(
        reference=reference.about.name,
        metric="mvpa_min",
        value=values,
        z=ndtri(values.clip(1, 99) / 100),
        flag=flag,
        beyond=(values < 1) | (values > 99),
    )
    hours = subjects[["id"]].merge(pd.DataFrame({"hour": range(24)}), how="cross")
    return Tables(
        subjects=subjects,
        scores=scores,
        profiles=hours.assign(channel="axis1", counts_per_minute=100.0),
        failures=pd.DataFrame({"cause": list(causes)}),
        references={reference.about.name: reference},
        group="arm" if "arm" in columns else None,
        record={},
    )


def scores_in(cohort):
    sample = sample_of(cohort.subjects)
    scores = reference_comparison.of_included(sample, cohort.scores)
    return sample.design, reference_comparison.headline_scores(
        sample, cohort.references["toy"], scores
    )


def text_of(cohort, tmp_path):
    cohort.to_html(tmp_path / "report.html")
    body = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(re.sub("<[^>]*>", " ", body).split())


def test_the_matched_reference_is_a_weighted_mixture(toy):
    # Centile P is 200 + P at 20 years and 400 + P at 40, who have 2/3 and 1/3 of the weight.
    cohort = cohort_of(toy, [1, 1], centiles=toy.centiles(1, 10), age=[20.9, 40], weight=[2, 1])
    design, parts = scores_in(cohort)
    found = reference_comparison.matched_centiles(
        design, parts, np.array([100 / 6, 50, 250 / 3, 0.5])
    )
    assert found[0] == pytest.approx([225, 275, 450, np.nan], abs=0.1, nan_ok=True)


def test_fewer_are_expected_outside_where_the_lower_limit_is_a_common_zero(toy):
    cohort = cohort_of(toy, [50, 99], centiles=toy.centiles(zeros=10), weight=[3, 1])
    [found] = reference_comparison.shares_outside(*scores_in(cohort), 95)
    assert (found.percent.value, found.expected_percent) == pytest.approx((25, 2.5))


def test_the_numbers_on_the_page(toy, tmp_path):
    excluded = [None] * 5 + ["under 4 valid days"]
    cohort = cohort_of(toy, [1, 40, 50, 59, 100, 500], excluded=excluded, causes=["it is empty"])
    # Nearer the middle than p4, who is then listed first.
    cohort.scores.loc[0, "z"] = -2.0
    page = text_of(cohort, tmp_path)
    assert "7 listed 1 could not be used 1 · It is empty. 6 read 1 excluded" in page
    # The variance is 5082 / 4, and t is 2.776.
    assert "50.0 (35.6) 5.7 to 94.3" in page
    assert "2 of 5 1 low, 1 high ▲ 40.0% 5.3 to 85.3 5.0%" in page
    assert re.findall(r"(p\d) female, 30 years", page) == ["p4", "p0"]
    assert "100 min/day, above the 99th percentile" in page
    assert "diagnoses nothing" in page


def test_the_same_tables_give_the_same_bytes(toy, tmp_path):
    cohort = cohort_of(toy, np.arange(120), arm=["a", "b"] * 60)
    for name in "ab":
        cohort.to_html(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_design_and_its_gaps_are_told(toy, tmp_path):
    design = {"weight": [1, 2, 3, None], "stratum": [1, 1, 2, 2], "psu": [1, 2, 1, 1]}
    page = text_of(cohort_of(toy, [10, 20, 30, 40], **design), tmp_path)
    assert "1 · No positive survey weight" in page
    assert "1 stratum has only one PSU" in page


def test_a_stuck_device_is_pointed_out(toy):
    cohort = cohort_of(toy, [1, 2, 3], counts_per_day=[2e5, 4e7, 3e5])
    assert "median for p1." in participant_flow.extreme_counts(
        group_statistics(cohort.subjects, None)
    )
    others = group_statistics(cohort.subjects.drop(index=1), None)
    assert participant_flow.extreme_counts(others) == ""


def test_many_reasons_are_folded_and_still_add_up(toy):
    causes = [f"line {i} has 3 columns" for i in range(50)] + ["x" * i for i in range(1, 41)]
    cohort = cohort_of(toy, [1], causes=causes)
    lost = participant_flow.steps(sample_of(cohort.subjects), cohort.failures)[1].lost
    assert lost[0] == ("Line 0\N{EN DASH}49 has 3 columns.", 50)
    assert (len(lost), sum(people for _, people in lost)) == (26, 90)


def test_a_profile_is_blank_where_few_wear_the_device():
    hourly = np.tile([[100.0], [200], [400]], 24)
    hourly[2, 1], hourly[1:, 2] = np.nan, np.nan
    design = sample_of(pd.DataFrame({"weight": [1, 3, 1]})).design
    found = hourly_profiles.curve(design, np.arange(3), hourly, 0, "all")
    assert found.mean[:3, 0] == pytest.approx([220, 175, np.nan], nan_ok=True)
    assert found.wearing_percent[:3] == pytest.approx([100, 80, 20])


def test_nobody_read_or_scored(toy, tmp_path):
    assert "Nobody is included" in text_of(cohort_of(toy, [], causes=["it is empty"]), tmp_path)
    cohort = cohort_of(toy, [5], age=np.nan, sex=None, not_scored="no age", arm=None)
    cohort.scores = cohort.scores[:0]
    page = text_of(cohort, tmp_path)
    assert "1 · No age. 0 compared" in page
    assert "No included person was scored" in page


def test_a_provisional_reference_is_marked_on_every_chart(toy, opened):  # noqa: F811
    centiles = toy.centiles(supported=(5, 95))
    page = opened(cohort_of(toy, [50], centiles=centiles, about={"provisional": True}))
    said = page.inner_text("#reference-1")
    assert "Reference: toy (provisional). The tests. Free to all." in said
    assert "too small to set both limits" in said
    uris = [one.get_attribute("src") for one in page.locator("#reference-1 .charts img").all()]
    assert [b"provisional" in base64.b64decode(uri.split(",")[1]) for uri in uris] == [True] * 2


def test_users_text_stays_text_in_many_groups(toy, opened):  # noqa: F811
    names = [MARKUP, "$a^$ 日本", "x" * 200, "x" * 201, "_under", "Everyone", "b"]
    values = np.random.default_rng(0).uniform(0, 110, 70)
    ids = [f"{MARKUP}{i}" for i in range(70)]
    bmi = ["normal", "overweight"] * 35
    cohort = cohort_of(toy, values, arm=names * 10, id=ids, causes=[MARKUP], bmi_group=bmi)
    page = opened(cohort)
    assert set(page.locator("#table-1 thead bdi").all_inner_texts()) == set(names)
    assert page.locator("#differences table").count() == 6
    assert "overweight against normal" in page.inner_text("#bmi")
    assert page.locator("[onerror]").count() == 0


def test_the_answer_counts_the_unusual_and_averages_the_leading_measure(toy, tmp_path):
    verdicts = ["unusual", "usual", "usual", "usual", "usual", "unknown"]
    # In the toy reference a value is its own percentile, and these have a mean z of -1.2.
    page = text_of(cohort_of(toy, [1, 10, 10, 20, 20, 25], verdict=verdicts), tmp_path)
    assert "1 of 5 recordings is unusual" in page
    assert "age and sex (20%)." in page
    assert "On average, moderate or vigorous (MVPA) is lower than in the reference." in page
    assert "6 Lower 11th" in page


def test_an_average_of_bounds_is_a_bound_and_a_doubted_site_comes_first(toy, tmp_path):
    cohort = cohort_of(toy, [0.5] * 6, verdict="unusual", warning_codes="site-doubted", warnings="")
    page = text_of(cohort, tmp_path)
    assert "or lower: many people are beyond the centiles" in page
    assert "1st to 1st" not in page
    assert page.index("site is doubted in 6 of 6 recordings") < page.index("6 of 6 recordings are")
