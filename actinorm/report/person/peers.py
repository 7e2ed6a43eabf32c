"""Whom a person is ranked among, in words."""

import math

from actinorm.core.person import ADULT_YEARS
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED
from actinorm.norms.centiles import Centiles, are_same, is_pooled
from actinorm.norms.comparing.person import Person
from actinorm.norms.comparing.results import Placement

_MOST_LOOKED_AT = 100


def peers(placement: Placement, person: Person) -> str:
    """Whom the person is really ranked among, which is not their own age or sex if pooled."""
    reference, rows = placement.reference, placement.table
    about = reference.about
    ranked = rows.loc[rows["percentile"].notna(), "metric"].tolist()
    # The index is the same at every age only because its parts already allow for age.
    named = [metric for metric in ranked if metric in NAMED and metric != ACTIVITY_INDEX]
    metrics = named or ranked[:_MOST_LOOKED_AT]
    of_sex = [reference.centiles[metric, person.sex] for metric in metrics]
    other_sex = "male" if person.sex == "female" else "female"
    others = [reference.centiles.get((metric, other_sex)) for metric in metrics]
    by_sex = any(b is None or not are_same(a, b) for a, b in zip(of_sex, others, strict=True))
    sexes = [person.sex] if by_sex else [sex for sex, size in about.people.items() if size]
    # One flat curve among others was fitted by age, and merely found no trend.
    all_flat = all(map(is_pooled, of_sex))
    spans = {_ages_pooled(centiles, person.age_years, all_flat) for centiles in of_sex}
    first, last = min(spans) if spans else about.ages_years or (0, math.inf)
    nouns = {"male": ("boys", "men"), "female": ("girls", "women")}
    noun = "people"
    if len(sexes) == 1 and sexes[0] in nouns and (first >= ADULT_YEARS or last < ADULT_YEARS):
        noun = nouns[sexes[0]][first >= ADULT_YEARS]
    elif len(sexes) == 1 and sexes[0] in nouns:
        noun = f"{sexes[0]}s"
    if len(spans) > 1:
        return f"{noun} aged {person.age_years} (pooled with other ages for some measures)"
    if first == last:
        return f"{noun} aged {first:g}"
    size = sum(about.people.get(sex, 0) for sex in sexes) if all_flat else 0
    ages = f"aged {first:g} to {last:g}" if last < math.inf else "of all ages"
    return f"{size:,} {noun} {ages}" if size else f"{noun} {ages}"


def _ages_pooled(centiles: Centiles, age_years: int, all_flat: bool) -> tuple[float, float]:
    """The first and last age that share the centiles of this one."""
    edges, row = centiles.age_edges_years, centiles.row_at(age_years)
    first, below = edges[[0, -1]] if all_flat else edges[row : row + 2]
    return float(first), float(below) - 1
