"""The index, the verdict, short recordings, intervals and change, on a reference worked by hand."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import actinorm as an
from actinorm.norms.activity_index import HIP_PARTS
from actinorm.norms.centiles import Centiles
from actinorm.norms.comparing.change import Visit, _difference_z
from actinorm.norms.comparing.person import Person
from actinorm.norms.fitting.centiles_by_age import PERCENTS
from actinorm.norms.reference import About, Reference
from actinorm.norms.shipped import load_reference
from actinorm.norms.variation import DayToDay, Variation, for_fewer_days
from actinorm.norms.z_scale import unbounded_z, z_scale
from reference_data.nhanes_hip import WITHOUT_DESCRIPTORS
from tests.builders.notices import codes, facts

pytestmark = pytest.mark.filterwarnings("ignore::actinorm.ActinormWarning")
Z = np.array([NormalDist().inv_cdf(percent / 100) for percent in PERCENTS])
WHO = {"age": 30, "sex": "male", "site": "hip"}
# One day varies by 1 SD of the population. The centiles of n days are wider by WIDER[n - 1].
WIDER = (2, 1.5, 1.25)
VARIATION = Variation(
    ages_years=np.array([40.0]),
    interval_sd_z=np.ones(1),
    change_sd_z=np.ones(1),
    percents=PERCENTS,
    fewer_days_z=np.outer(WIDER, Z)[np.newaxis],
)


def percent(z):
    return 100 * NormalDist().cdf(z)


def normal(mean, sd, per_year=0.0):
    """For ages 20 to 59. The mean is that at 30."""
    values = mean + per_year * np.arange(-10, 30)[:, np.newaxis] + sd * Z
    return Centiles(
        age_edges_years=np.arange(20.0, 61),
        percents=PERCENTS,
        values=values,
        zero_percent=np.zeros(40),
        effective_people=np.full(40, 1e4),
    )


def toy(metrics, *, varies=True, **about):
    facts = dict.fromkeys(("name", "population", "device", "method", "credit", "licence"), "toy")
    return Reference(
        about=About(**facts | about, people={"male": 1_000}),
        protocol=WITHOUT_DESCRIPTORS,
        centiles={(metric, "male"): one for metric, one in metrics.items()},
        index_parts=HIP_PARTS * ("activity_index" in metrics),
        day_to_day=DayToDay(source="", by_metric=dict.fromkeys(metrics, VARIATION))
        if varies
        else None,
    )


def recording(mvpa_min=40, days=4, start="2024-01-01"):
    """500 sedentary minutes, then 300 active ones, of which `mvpa_min` have 3,000 counts."""
    day = np.repeat([0, 50, 1_000, 3_000, 0], [420, 500, 300 - mvpa_min, mvpa_min, 220])
    return an.Counts.from_array(np.tile(day, days), epoch_s=60, start=start)


MVPA = {"mvpa_min": normal(100, 20, per_year=-1)}


def row_of(metric, counts, reference):
    return an.compare(counts, **WHO, reference=reference).table.set_index("metric").loc[metric]


def test_the_index_is_the_mean_z_of_its_parts(tmp_path):
    # The day has 405,000 counts, and both peaks are 3,000: z is 1, -1 and -1.5.
    parts = dict(
        zip(HIP_PARTS, (normal(355e3, 5e4), normal(3_500, 500), normal(3_600, 400)), strict=True)
    )
    toy(parts | {"activity_index": normal(0, 0.5)}).save(tmp_path / "toy.norms")
    reference = load_reference(tmp_path / "toy.norms")
    row = row_of("activity_index", recording(), reference)
    assert [row["value"], row["z"]] == pytest.approx([-0.5, -1], abs=1e-3)
    assert reference.metrics == list(HIP_PARTS)
    table = pd.DataFrame([[30, "M", 405e3, 3_000, 3_000]], columns=["age", "sex", *HIP_PARTS])
    assert an.percentiles(table, reference=reference).iloc[0, -2] == -1


@pytest.mark.parametrize(("days", "wider"), [(1, 2), (2, 1.5), (3, 1.25), (4, 1), (9, 1)])
def test_few_days_are_placed_among_as_few_and_have_a_wider_interval(days, wider):
    row = row_of("mvpa_min", recording(90, days), toy(MVPA))
    assert row["z"] == pytest.approx(-0.5 / wider, abs=1e-3)
    margin = 1.645 / np.sqrt(days)
    assert [row["percentile_low"], row["percentile_high"]] == pytest.approx(
        [percent(-0.5 - margin), percent(-0.5 + margin)], abs=0.01
    )
    table = pd.DataFrame({"age": [30], "sex": "M", "mvpa_min": 90, "valid_days": days})
    assert an.percentiles(table, reference=toy(MVPA))["mvpa_min_z"][0] == row["z"]


def test_without_evidence_there_is_no_interval_and_few_days_give_no_verdict():
    result = an.compare(recording(90, 1), **WHO, reference=toy(MVPA, varies=False))
    assert result.table["z"][1] == -0.5
    assert result.table[["percentile_low", "percentile_high"]].isna().all(axis=None)
    assert (result.verdict, "reference-needs-more-days" in codes(result.warnings)) == (
        "unknown",
        True,
    )
    assert an.compare(recording(90), **WHO, reference=toy(MVPA, varies=False)).verdict == "usual"


def test_an_interval_that_passes_the_outermost_centile_is_open():
    row = row_of("mvpa_min", recording(10, 7), toy(MVPA))
    assert row[["percentile_low", "percentile", "percentile_high"]].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("mvpa_min", "alone", "with_pattern"),
    [(62, "usual", "usual"), (58, "unusual", "usual"), (54, "unusual", "unusual")],
)
def test_two_domains_share_the_rate_of_false_alarms(mvpa_min, alone, with_pattern):
    # One domain stands out beyond z = 1.96, and one of two beyond 2.17. z is -1.9, -2.1 or -2.3.
    assert an.compare(recording(mvpa_min), **WHO, reference=toy(MVPA)).verdict == alone
    both = an.compare(
        recording(mvpa_min), **WHO, reference=toy(MVPA | {"sedentary_min": normal(500, 50)})
    )
    assert both.verdict == with_pattern
    assert both.domains.set_index("domain")["stands_out"].to_dict() == {
        "activity": with_pattern == "unusual",
        "pattern": False,
    }


def test_wear_and_provisional_references_never_decide():
    worn_too_long = toy(MVPA | {"wear_min": normal(620, 5)})
    weak = toy({"sedentary_min": normal(100, 10)}, name="weak", provisional=True)
    result = an.compare(recording(100), **WHO, reference=[worn_too_long, weak])
    assert result.table["flag"].tolist().count("high") == 2
    assert (result.verdict, result.domains["decides"].tolist()) == ("usual", [True, False])
    assert an.compare(recording(100), **WHO, reference=weak).verdict == "unknown"


def test_several_people_have_a_verdict_each():
    result = an.compare([recording(100), recording(10)], **WHO, reference=toy(MVPA))
    assert result.verdict == {"array (1)": "usual", "array (2)": "unusual"}


def changed(before, after, **options):
    return an.change(before, after, **WHO | {"reference": toy(MVPA)} | options)


@pytest.mark.parametrize(
    ("after_min", "flag"), [(70, "fell"), (80, "steady"), (120, "steady"), (130, "rose")]
)
def test_a_change_is_set_against_the_variation_of_both_recordings(after_min, flag):
    table = changed(recording(100, 4), recording(after_min, 6, "2024-01-08")).table
    assert list(table)[:8] == [
        *("reference", "metric", "before", "after", "percentile_before", "percentile_after"),
        *("change_z", "flag"),
    ]
    z = (after_min - 100) / 20
    assert table.iloc[0, 2:7].tolist() == pytest.approx(
        [100, after_min, 50, percent(z), z / np.sqrt(1 / 4 + 1 / 6)], abs=0.01
    )
    assert table["flag"][0] == flag


def test_ordinary_ageing_is_no_change():
    result = changed(recording(100), recording(75, start="2048-12-30"))
    assert (result.table["change_z"][0], result.table["flag"][0]) == (0, "steady")
    assert facts(result.notes, "change-allows-for-ageing") == {
        "before_years": 30,
        "after_years": 55,
    }
    assert "change-over-months" in codes(result.warnings)
    same_age = changed(recording(100), recording(70, start="2048-12-30"), age_after=30)
    assert same_age.table["flag"][0] == "fell"


def test_a_change_beyond_the_outermost_centiles_is_still_seen():
    table = changed(recording(50, 7), recording(5, 7)).table
    assert table[["percentile_before", "percentile_after", "flag"]].iloc[0].tolist() == [
        1,
        1,
        "fell",
    ]


def test_a_decline_of_someone_far_below_the_centiles_is_still_seen():
    def scaled(factor):
        counts = recording(days=7)
        return replace(counts, channels={"axis1": counts.channels["axis1"] // factor})

    table = an.change(scaled(8), scaled(24), **WHO).table.set_index("metric")
    assert set(table.loc[["peak_30_min_cpm", "activity_index"], "flag"]) == {"fell"}


def test_a_time_of_day_changes_by_the_shorter_way_round_the_clock():
    # The centiles run from 18:00 to 18:00, with a mean of 06:00 and an SD of 1 h.
    reference = toy({"hdcza_wake_h": replace(normal(30, 1), clock_start_h=18.0)})
    before, after = (
        Visit(Person(age_years=30, sex="male", site="hip"), {"hdcza_wake_h": {"value": hour}})
        for hour in (17.0, 19.0)
    )
    assert _difference_z(reference, "hdcza_wake_h", before, after) == pytest.approx(2)


def test_many_years_between_the_clocks_are_questioned():
    result = changed(recording(start="2000-01-01"), recording())
    assert round(facts(result.warnings, "change-many-years-apart")["apart_years"]) == 24


def test_what_a_change_cannot_know_is_said():
    result = changed(recording(start=None), recording(), reference=toy(MVPA, varies=False))
    assert result.table[["change_z", "flag"]].isna().all(axis=None)
    assert {"change-dates-unknown", "change-variation-unknown"} <= set(codes(result.notices))
    assert "change-order-reversed" in codes(
        changed(recording(start="2024-02-01"), recording()).warnings
    )
    hip, wrist = (
        replace(recording(), metadata=replace(recording().metadata, site=site))
        for site in ("hip", "wrist")
    )
    with pytest.raises(an.MismatchError, match="site is wrist here, and hip in the first"):
        an.change(hip, wrist, age=30, sex="m")


@pytest.mark.parametrize("mean", [100, 0])
def test_the_z_scale_goes_on_past_the_centiles_and_comes_back(mean):
    centiles, z = normal(mean, 20), np.array([-3.5, -2.5, -1, 0.3, 2.5, 4])
    values = z_scale(centiles, 30).values(z)
    assert unbounded_z(centiles, values, 30) == pytest.approx(z, abs=1e-6)
    # A measure that can be negative has straight tails, so a normal law stays normal.
    inside = slice(2, 4) if mean else slice(None)
    assert values[inside] == pytest.approx(mean + 20 * z[inside])


def test_short_recordings_have_more_zeros():
    # A tenth of whole recordings are zero, which is z = -1.28. One day has that z at -0.64.
    whole = normal(25.631, 20)
    whole = replace(whole, values=whole.values.round(2).clip(0), zero_percent=np.full(40, 10.0))
    one_day = for_fewer_days(whole, VARIATION, 1, 30)
    assert one_day.zero_percent[0] == pytest.approx(percent(-1.2816 / 2), abs=0.05)
    assert one_day.place(np.zeros(1), 30).flag[0] == "normal"
