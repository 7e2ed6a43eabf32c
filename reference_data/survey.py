"""What the NHANES references share: reweighting for valid data, and the fits."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from actinorm.measures.dictionary import ACTIVITY_INDEX, metric_named
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting.centiles_by_age import METHOD, fit_centiles
from actinorm.norms.fitting.day_to_day import Days, index_of_people, packed_days
from actinorm.norms.fitting.survey_weights import reweight

SEX_BY_CODE = {1: "male", 2: "female"}
SURVEY_METHOD = (
    f"Examination weights, adjusted for valid data within sex, age band and ethnicity. {METHOD}"
)
CREDIT = (
    "CDC, National Center for Health Statistics, National Health and Nutrition Examination Survey"
)
LICENCE = "Derived from a work of the US government, in the public domain"

_RESPONSE_BANDS_YEARS = (6, 12, 16, 20, 30, 40, 50, 60, 70, 80)
# Hispanic; non-Hispanic white or other; non-Hispanic black.
_RESPONSE_GROUP_BY_ETHNICITY = {1: 0, 2: 0, 3: 1, 5: 1, 4: 2}


def weighted_sample(people: pd.DataFrame) -> pd.DataFrame:
    """The people with valid data, weighted to stand for everyone who was not pregnant."""
    eligible = people[people["excluded"] != "pregnant"]
    traits = [
        eligible["riagendr"],
        np.digitize(eligible["age_years"], _RESPONSE_BANDS_YEARS),
        eligible["ridreth1"].map(_RESPONSE_GROUP_BY_ETHNICITY),
    ]
    cells = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()
    valid = (eligible["excluded"] == "").to_numpy()
    weight = pd.Series(reweight(eligible["wtmec2yr"].to_numpy(), valid, cells), eligible.index)
    return pd.concat([eligible, weight.rename("weight")], axis=1)[valid]


def fit_sample(
    sample: pd.DataFrame,
    metrics: Iterable[str],
    protocol: Protocol | GgirProtocol,
    ages_years: tuple[int, int],
) -> dict[tuple[str, str], Centiles]:
    """Each metric in each sex, fitted to the people who have that metric."""
    fitted = {}
    for metric in metrics:
        definition = metric_named(metric)
        columns = [metric, "sex", "age_years", "weight", "sdmvstra", "sdmvpsu"]
        for sex, people in sample[columns].dropna().groupby("sex"):
            fitted[metric, str(sex)] = fit_centiles(
                people[metric].to_numpy(),
                people["age_years"].to_numpy(),
                people["weight"].to_numpy(),
                first_age_years=ages_years[0],
                last_age_years=ages_years[1],
                steps_years=protocol.steps_years(definition.levels if definition else ()),
                metric=metric,
                strata=people["sdmvstra"].to_numpy(),
                psus=people["sdmvpsu"].to_numpy(),
            )
    return fitted


def with_index(
    sample: pd.DataFrame,
    centiles: dict[tuple[str, str], Centiles],
    parts: Sequence[str],
    protocol: Protocol,
    ages_years: tuple[int, int],
) -> dict[tuple[str, str], Centiles]:
    """The centiles, and those of the activity index that is made from them."""
    by_part = {part: sample[part].to_numpy() for part in parts}
    index = index_of_people(
        centiles, by_part, sample["sex"].to_numpy(str), sample["age_years"].to_numpy()
    )
    indexed = pd.concat([sample, pd.Series(index, sample.index, name=ACTIVITY_INDEX)], axis=1)
    return centiles | fit_sample(indexed, [ACTIVITY_INDEX], protocol, ages_years)


def days_of(people: pd.DataFrame, rows: pd.DataFrame, metrics: Iterable[str]) -> Days:
    """`rows` has `seqn` and the metrics for each valid day. People without a weight count alike."""
    people = people[people.index.isin(rows["seqn"])]
    ids = people.index.tolist()
    return Days(
        by_metric={name: packed_days(rows["seqn"], rows[name].to_numpy(), ids) for name in metrics},
        sexes=people["sex"].to_numpy(str),
        ages_years=people["age_years"].to_numpy(),
        weights=people["weight"].to_numpy() if "weight" in people else np.ones(len(people)),
    )


def tally(labels: "pd.Series[str]") -> dict[str, int]:
    counts = labels[labels != ""].value_counts()
    return {str(label): int(count) for label, count in sorted(counts.items())}
