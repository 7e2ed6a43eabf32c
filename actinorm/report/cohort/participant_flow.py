"""From files to included people, with the reason for every loss."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np
import pandas as pd

from actinorm.cohort.running.data_dictionary import BETWEEN_CODES, BETWEEN_SENTENCES
from actinorm.cohort.statistics.group_tables import GroupStatistics
from actinorm.cohort.statistics.inclusion_and_groups import Sample, Texts, text_column
from actinorm.core.wording import listed
from actinorm.report import words

_MOST_EXACT_REASONS, _MOST_REASONS = 8, 25
_LONGEST_REASON = 400
_NUMBER = re.compile(r"\b(\d+(?:[.,:]\d+)*)\b")
_MOST_NAMED = 5
_VOLUMES = ("counts_per_day", "vm_counts_per_day")
_EXTREME_TIMES_MEDIAN = 10


@dataclass(frozen=True)
class Step:
    """`lost` has each reason why people dropped out since the step before, with their number."""

    people: int
    title: str
    lost_title: str = ""
    lost: tuple[tuple[str, int], ...] = ()


def steps(sample: Sample, failures: pd.DataFrame) -> list[Step]:
    read, causes = len(sample.subjects), text_column(failures, "cause")
    excluded = sample.excluded[sample.excluded != ""]
    unscored = sample.text("not_scored")[sample.included]
    unscored = unscored[unscored != ""]
    return [
        Step(read + len(failures), "listed"),
        Step(read, "read", "could not be used", _reasons(causes, "failures.csv")),
        Step(len(sample.included), "included", "excluded", _reasons(excluded, "subjects.csv")),
        Step(
            len(sample.included) - len(unscored),
            "compared with a reference",
            "included, but not scored",
            _reasons(unscored, "subjects.csv"),
        ),
    ]


def commonest_warnings(sample: Sample) -> tuple[int, list[tuple[str, int]]]:
    """How many included people have a warning; and the commonest, each with its number of people.

    A reference's cautions are left out, since they stand in that reference's own section.
    """
    texts, codes = (sample.text(name)[sample.included] for name in ("warnings", "warning_codes"))
    each = [
        [
            text
            for text, code in zip_longest(
                joined.split(BETWEEN_SENTENCES), its_codes.split(BETWEEN_CODES)
            )
            if text and code != "reference-caution"
        ]
        for joined, its_codes in zip(texts, codes, strict=True)
    ]
    counts = _merged_by_wording(Counter(chain.from_iterable(each)))
    return sum(map(bool, each)), [
        (words.message(words.shortened(warning, _LONGEST_REASON)), times)
        for warning, times in counts.most_common(_MOST_NAMED)
    ]


def extreme_counts(statistics: GroupStatistics) -> str:
    """A caution, if anyone's counts are so high that they alone may decide a mean."""
    sample = statistics.sample
    extreme = np.zeros(len(sample.subjects), dtype=bool)
    for one in statistics.measures:
        values = one.values[one.rows]
        if one.metric in _VOLUMES and (median := np.median(values)) > 0:
            extreme[one.rows] |= values > _EXTREME_TIMES_MEDIAN * median
    if not extreme.any():
        return ""
    ids = sample.text("id")[extreme].tolist()
    more = [f"{len(ids) - _MOST_NAMED:,} more"] * (len(ids) > _MOST_NAMED)
    return (
        f"Daily counts are over {_EXTREME_TIMES_MEDIAN} times the cohort's median for "
        f"{listed(ids[:_MOST_NAMED] + more)}. A faulty device does this. These people are "
        "included, and may dominate means, differences and profiles. Check their recordings before "
        "using those numbers."
    )


def _reasons(reasons: Texts, file: str) -> tuple[tuple[str, int], ...]:
    counts = Counter(reasons.tolist())
    if len(counts) > _MOST_EXACT_REASONS:
        counts = _merged_by_wording(counts)
    ordered = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    shown = [
        (words.message(words.shortened(reason, _LONGEST_REASON) or "no reason given"), people)
        for reason, people in ordered[:_MOST_REASONS]
    ]
    if rest := ordered[_MOST_REASONS:]:
        others = f"{words.count(len(rest), 'rarer reason')}, each given in {file}."
        shown.append((others, sum(people for _, people in rest)))
    return tuple(shown)


def _merged_by_wording(counts: Counter[str]) -> Counter[str]:
    """Merge sentences that differ only in their numbers. If only one number varies, give its range.

    This only shortens a list for the reader, and works on any wording. Merging by code instead
    would hide the different causes that one code can state.
    """
    kinds: dict[tuple[str, ...], list[str]] = {}
    for reason in counts:
        kinds.setdefault(tuple(_NUMBER.split(reason)[::2]), []).append(reason)
    merged: Counter[str] = Counter()
    for reasons in kinds.values():
        variants = list(zip(*(_NUMBER.split(reason) for reason in reasons), strict=True))
        shared = "".join(map(_range_of, variants))
        if sum(len(set(same)) > 1 for same in variants) > 1:
            shared = f"{reasons[0]} (the figures vary)"
        merged[shared] += sum(counts[reason] for reason in reasons)
    return merged


def _range_of(variants: tuple[str, ...]) -> str:
    """From the least to the most of some numbers or times. Words are the same in all."""

    def size(number: str) -> list[float]:
        return [float(part) for part in re.findall(r"\d+(?:\.\d+)?", number.replace(",", ""))]

    if len(distinct := list(dict.fromkeys(variants))) == 1:
        return variants[0]
    least, most = min(distinct, key=size), max(distinct, key=size)
    return least if least == most else f"{least}\N{EN DASH}{most}"


def design_sentences(sample: Sample) -> list[str]:
    """How the people were weighted, and what the errors allow for."""
    design = sample.design
    if not design.columns:
        return ["Everyone counts equally, and errors are those of a simple random sample."]
    psus = design.psus_by_stratum
    within = f" in {len(psus):,} strata" if len(psus) > 1 else ""
    units = f"{words.count(int(psus.sum()), 'primary sampling unit')} (PSUs){within}"
    if "psu" not in design.columns:
        units = f"each person as a sampling unit{within}, since no psu is given"
    found = [
        "Means, shares, boxes and models are weighted; counts of people are not."
        if "weight" in design.columns
        else "No weights are given, so everyone counts equally.",
        f"Errors follow the survey design by Taylor linearisation, with {units}.",
    ]
    if "weight" in design.columns and len(sample.included) < len(sample.subjects):
        found.append("The weights are not adjusted for the people who were excluded.")
    if lonely := int(np.sum(psus == 1)):
        have = "1 stratum has" if lonely == 1 else f"{lonely:,} strata have"
        found.append(
            f"{have} only one PSU. Such a PSU is measured against the mean of all PSUs, which "
            "tends to widen intervals, and adds no degree of freedom."
        )
    return found
