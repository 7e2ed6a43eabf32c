"""Whether a reference suits a local sample."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from scipy.stats import binom, binomtest

from actinorm.core.notices import Notice, about, with_notices
from actinorm.io.tables.people import People, SexCodes, TableOrPath
from actinorm.norms.centiles import FLAGS
from actinorm.norms.comparing.table_percentiles import NO_FLAG, Scores, score_table
from actinorm.norms.reference import Reference

_FEWEST_PEOPLE = 20
_MOST_OUTSIDE_PERCENT = 10
# A large sample detects any difference, so a verdict is doubtful only for differences this large.
_NOTABLE_RATIO = 1.5
_NOTABLE_SHIFT_Z = 0.25
_FEW_PEOPLE = 120


def verification_table(
    table: TableOrPath,
    reference: Reference,
    metrics: str | Sequence[str] | None,
    sex_codes: SexCodes,
) -> pd.DataFrame:
    """The table that `verify_reference` returns, with its notices."""
    measures, verdicts, notices = score_table(
        table, reference, metrics, sex_codes, 95, summarize=_judge, only_included=True
    )
    result = pd.DataFrame(verdicts)
    notices += _warnings(result, measures.people)
    return with_notices(result, about(measures.people.source, notices))


def _warnings(result: pd.DataFrame, people: People) -> Iterator[Notice]:
    if people.psus is not None or "weight" in people.texts:
        yield Notice("verification-ignores-weights")
    if (result["verdict"] == "too few").any():
        yield Notice("verification-too-few-people", needed_people=_FEWEST_PEOPLE)
    if (result["verdict"] == "no limits").any():
        yield Notice("verification-no-limits")
    judged = result.loc[result["verdict"].isin(("passes", "doubtful", "fails")), "n"]
    if len(judged) and (size := int(judged.min())) < _FEW_PEOPLE:
        allowed = size * _MOST_OUTSIDE_PERCENT // 100
        yield Notice(
            "verification-weak",
            people=size,
            suited_fails_percent=100 * binom.sf(allowed, size, 0.05),
            unsuited_fails_percent=100 * binom.sf(allowed, size, 0.1),
        )


def _judge(scores: Scores) -> dict[str, Any]:
    """One metric's row of the result."""
    z = scores.z[~np.isnan(scores.z)]
    shift = z.mean() if len(z) else math.nan
    spread = z.std(ddof=1) if len(z) > 1 else math.nan
    margin = stdtrit(len(z) - 1, 0.95) * spread / math.sqrt(len(z)) if len(z) > 1 else math.nan
    judged = (scores.flag != NO_FLAG) & ~np.isnan(scores.expected_percent)
    size = int(judged.sum())
    low = high = outside = expected = p_value = math.nan
    if size:
        low, _, high = np.bincount(scores.flag[judged], minlength=len(FLAGS)).tolist()
        outside, expected = 100 * (low + high) / size, scores.expected_percent[judged].mean()
        p_value = binomtest(int(low + high), size, expected / 100).pvalue
    if size < _FEWEST_PEOPLE:
        verdict = "no limits" if len(z) and not size else "too few"
    elif outside > _MOST_OUTSIDE_PERCENT:
        verdict = "fails"
    else:
        usual = expected / _NOTABLE_RATIO <= outside <= expected * _NOTABLE_RATIO
        shifted = abs(shift) > _NOTABLE_SHIFT_Z and abs(shift) > 1.5 * margin
        verdict = "doubtful" if shifted or (p_value < 0.01 and not usual) else "passes"
    return {
        "metric": scores.metric,
        "n": size or len(z),
        "low": low,
        "high": high,
        "outside_percent": round(outside, 2),
        "expected_percent": round(expected, 2),
        "p_value": float(f"{p_value:.3g}"),
        "shift_z": round(shift, 3),
        "shift_z_low": round(shift - margin, 3),
        "shift_z_high": round(shift + margin, 3),
        "sd_z": round(spread, 3),
        "verdict": verdict,
    }
