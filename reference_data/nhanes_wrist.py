"""nhanes-wrist: from others' summaries of NHANES 2011-2014, whose minutes we do not have.

validation/references.py shows that PROTOCOL reproduces those summaries for the people whose minutes
we do have.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.core.records import ACTIGRAPH
from actinorm.measures.protocol import Protocol
from actinorm.measures.wrist_norms.metrics import BY_COUNTS
from actinorm.norms.activity_index import VM_PARTS
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting.day_to_day import fit_variation
from actinorm.norms.reference import About, Reference
from actinorm.norms.variation import DayToDay, Variation
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.published_cut_points import MONTOYE
from actinorm.scoring.wear import Choi
from reference_data import survey, wrist_days

PROTOCOL = Protocol(
    site="wrist",
    unit=ACTIGRAPH,
    lfe=False,
    channel="vm",
    wear=Choi(channel="vm"),
    rest=Learned(),
    rest_is_worn=True,
    valid_day_wear_min=1_368,
    fewest_valid_days=3,
    # No centile depends on the cut-points. They let a report show an adult's time per intensity.
    cut_points=(MONTOYE,),
    levels_in_rest=False,
)
COLUMN_BY_METRIC = {
    "vm_counts_per_day": "total_AC",
    "vm_peak_1_min_cpm": "peak1_AC",
    "vm_peak_30_min_cpm": "peak30_AC",
}
MEASURES = tuple(COLUMN_BY_METRIC)
AGES_YEARS = (3, 80)
# Everyone from 80 up is recorded as 80, and stands at an assumed mean age.
TOP_CODED_MEAN_YEARS = 85


def measure_people(population: Path) -> pd.DataFrame:
    people = pd.read_parquet(population / "nhanes_wrist" / "person_summaries_2011_2014.parquet")
    people = people.set_index("seqn").rename(columns={v: k for k, v in COLUMN_BY_METRIC.items()})
    people["age_years"] = (people["ridexagm"] // 12).fillna(people["ridageyr"])
    people["top_coded"] = people["ridageyr"] == AGES_YEARS[1]
    people.loc[people["top_coded"], "age_years"] = TOP_CODED_MEAN_YEARS
    people["sex"] = people["riagendr"].map(survey.SEX_BY_CODE)
    reasons = {
        "pregnant": people["ridexprg"] == 1,
        "too few valid days": ~(people["num_valid_days"] >= PROTOCOL.fewest_valid_days),
    }
    people["excluded"] = np.select(list(reasons.values()), list(reasons), "")
    return people


def joined(
    population: Path, rows: pd.DataFrame, column_by_metric: dict[str, str], why_absent: str
) -> pd.DataFrame:
    """Everyone who wore the monitor, with the measures of those who are in `rows`."""
    people = measure_people(population)
    measures = rows.set_index("seqn")[list(column_by_metric.values())]
    people = people.join(measures.set_axis(list(column_by_metric), axis=1))
    absent = np.where(people.index.isin(rows["seqn"]), "", why_absent)
    return people.assign(excluded=np.where(people["ridexprg"] == 1, "pregnant", absent))


def with_estimates(centiles: dict[tuple[str, str], Centiles]) -> dict[tuple[str, str], Centiles]:
    """A measure's estimate from counts is placed in the centiles of the measure itself."""
    return centiles | {(BY_COUNTS[metric], sex): one for (metric, sex), one in centiles.items()}


def variation_from(
    people: pd.DataFrame,
    days: pd.DataFrame,
    centiles: dict[tuple[str, str], Centiles],
    metrics: Iterable[str],
    index_parts: Sequence[str] = (),
) -> dict[str, Variation]:
    """From the days of a few participants, since the reference's own days are not at hand."""
    usual_days = people.loc[people["excluded"] == "", "num_valid_days"].mean()
    return fit_variation(
        survey.days_of(people, days, metrics),
        centiles,
        index_parts,
        PROTOCOL.fewest_valid_days,
        usual_days=usual_days,
    )


def about_of(people: pd.DataFrame, sample: pd.DataFrame) -> About:
    return About(
        name="nhanes-wrist",
        population="Civilian, non-institutionalised residents of the United States in 2011-2014, "
        "aged 3 and over and not pregnant, in any state of health; worn on the non-dominant wrist "
        "around the clock",
        device="ActiGraph GT3X+",
        method="Daily summaries by Koffman, Muschelli et al., with NHANES's own wear flags. "
        + survey.SURVEY_METHOD,
        credit=f"{survey.CREDIT} 2011-2014; Koffman, Muschelli et al., PMID 39589008",
        licence=f"{survey.LICENCE}, and from summaries reported to be under CC0",
        people=survey.tally(sample["sex"]),
        excluded=survey.tally(people["excluded"]),
        ages_years=AGES_YEARS,
    )


def build(population: Path) -> Reference:
    people = measure_people(population)
    sample = survey.weighted_sample(people)
    centiles = survey.fit_sample(sample, MEASURES, PROTOCOL, AGES_YEARS)
    centiles = survey.with_index(sample, centiles, VM_PARTS, PROTOCOL, AGES_YEARS)
    days = wrist_days.days_of_counts(population, PROTOCOL, classes=False)
    variation = variation_from(people, days, centiles, MEASURES, VM_PARTS)
    return Reference(
        about=about_of(people, sample),
        protocol=PROTOCOL,
        centiles=centiles,
        index_parts=VM_PARTS,
        day_to_day=DayToDay(source=wrist_days.SOURCE_OF_COUNTS, by_metric=variation),
    )
