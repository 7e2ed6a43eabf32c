"""The page of quality control: a strip of wear for each recording, with the worst first."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from actinorm.cohort.running.data_dictionary import BETWEEN_CODES, BETWEEN_SENTENCES
from actinorm.cohort.running.wear_strip import MISSING, NOT_WORN, REST, WORN
from actinorm.cohort.statistics.inclusion_and_groups import number_column, text_column
from actinorm.measures.sensor_faults import FAULTY_SENSOR
from actinorm.report import words
from actinorm.report.cohort.formatting import visit_title

# More strips than this would make the page slow to open, and nobody would reach them.
MOST_SHOWN = 1_000
_LONGEST_SENTENCE = 260
_STATES = {WORN: "worn", REST: "resting", NOT_WORN: "off", MISSING: "missing"}
# These say something about a reference or a setting, and nothing about one recording's quality.
_NOT_OF_QUALITY = re.compile(
    r"reference-(caution|device-.*|filter-unknown|axis-assumed|site-unknown|measures-.*)"
    r"|cut-points-.*|rhythm-.*|sleep-regularity-.*|dfa-.*|entropy-.*|descriptors-.*"
)


@dataclass(frozen=True, kw_only=True)
class Strip:
    """An SVG path for each state, and one for the valid days, in `width` units across the page."""

    paths: dict[str, str]
    width: float


@dataclass(frozen=True, kw_only=True)
class Row:
    """`rare` are the codes that set this recording apart. A failed recording has no strip."""

    id: str
    visit: str
    problem: str
    report: str = ""
    strip: Strip | None = None
    days: str = ""
    rare: tuple[str, ...] = ()
    common: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Quality:
    """`codes` has each warning's code, the number of its recordings, and one of its sentences."""

    rows: list[Row]
    recordings: int
    unusable: int
    doubted: int
    scale_days: int
    codes: list[tuple[str, int, str]]


def quality_of(
    subjects: pd.DataFrame, failures: pd.DataFrame, strips: list[dict[str, str]], has_visits: bool
) -> Quality:
    """Failures come first, and then the excluded. Rare warnings and little wear order the rest."""
    ids, excluded, joined, reports = (
        text_column(subjects, name) for name in ("id", "excluded", "warning_codes", "report_file")
    )
    visits = text_column(subjects, "visit" if has_visits else "")
    codes = [tuple(dict.fromkeys(filter(None, cell.split(BETWEEN_CODES)))) for cell in joined]
    times = Counter(chain.from_iterable(codes))
    rare = {
        code
        for code, count in times.items()
        if 2 * count <= max(len(subjects), 2) and not _NOT_OF_QUALITY.fullmatch(code)
    }
    doubts = np.array([len(rare.intersection(one)) for one in codes], dtype=np.intp)
    valid_days, wear_min = (number_column(subjects, n) for n in ("valid_days", "total_wear_min"))
    doubts_first = np.where(excluded == "", -doubts, 0)
    order = np.lexsort(
        (wear_min, valid_days, doubts_first, excluded == "", excluded != FAULTY_SENSOR)
    )
    # A few long recordings must not shrink everyone else's strip.
    scale_days = math.ceil(np.percentile([len(one["days"]) for one in strips] or [1], 90))
    rows = _failed_rows(failures.head(MOST_SHOWN), has_visits)
    rows += [
        Row(
            id=ids[at],
            visit=visit_title(visits[at]),
            problem=excluded[at],
            report=reports[at],
            strip=_strip(strips[at], scale_days),
            days=f"{valid_days[at]:.0f} of {len(strips[at]['days'])}",
            rare=tuple(code for code in codes[at] if code in rare),
            common=tuple(code for code in codes[at] if code not in rare and times[code] < len(ids)),
        )
        for at in order[: MOST_SHOWN - len(rows)].tolist()
    ]
    sentences = _examples(joined.tolist(), text_column(subjects, "warnings").tolist(), len(times))
    return Quality(
        rows=rows,
        recordings=len(subjects) + len(failures),
        unusable=len(failures) + int(np.sum(excluded != "")),
        doubted=int(np.sum(doubts_first < 0)),
        scale_days=scale_days,
        codes=[(code, count, sentences[code]) for code, count in times.most_common()],
    )


def _failed_rows(failures: pd.DataFrame, has_visits: bool) -> list[Row]:
    columns = (text_column(failures, name) for name in ("id", "visit" * has_visits, "cause"))
    return [
        Row(
            id=name,
            visit=visit_title(visit),
            problem=words.message(words.shortened(cause, _LONGEST_SENTENCE)),
        )
        for name, visit, cause in zip(*columns, strict=True)
    ]


def _examples(codes: list[str], warnings: list[str], wanted: int) -> dict[str, str]:
    found: dict[str, str] = {}
    for its_codes, texts in zip(codes, warnings, strict=True):
        if len(found) == wanted:
            break
        pairs = zip(its_codes.split(BETWEEN_CODES), texts.split(BETWEEN_SENTENCES), strict=False)
        found = {code: text for code, text in pairs if code} | found
    return {
        code: words.message(words.shortened(text, _LONGEST_SENTENCE))
        for code, text in found.items()
    }


def _strip(wear: dict[str, str], scale_days: int) -> Strip:
    cells, days = wear["cells"], wear["days"]
    per_day = len(cells) / len(days)
    paths = {
        name: "".join(f"M{run.start()} 4h{len(run[0])}" for run in re.finditer(f"{letter}+", cells))
        for letter, name in _STATES.items()
    }
    paths["valid"] = "".join(
        f"M{(day + 0.04) * per_day:.0f} 11h{0.92 * per_day:.0f}"
        for day, mark in enumerate(days)
        if mark == "1"
    )
    width = round(per_day * max(len(days), scale_days), 1)
    return Strip(paths={name: path for name, path in paths.items() if path}, width=width)
