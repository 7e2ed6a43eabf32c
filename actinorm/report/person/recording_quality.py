"""How much of a recording could be used, under each protocol."""

import math
from dataclasses import dataclass

import numpy as np

from actinorm.core import clock
from actinorm.core.runs import runs
from actinorm.core.wording import listed
from actinorm.measures.apply_protocol import Scored
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.results import PersonResults
from actinorm.report import words

# The tables of results already show a reference's cautions, and which percentiles are bounds.
_BESIDE_THE_RESULTS = ("reference-caution", "percentile-is-bound")


@dataclass(frozen=True, kw_only=True)
class Quality:
    """`wear` has a column for each protocol of counts, headed by the references that share it."""

    facts: dict[str, str]
    wear: dict[str, dict[str, str]]
    warnings: list[str]
    notes: list[str]
    notes_of_opening: list[str]


def quality_of(results: PersonResults) -> Quality:
    of_opening = results.metadata.notes
    warnings = [one for one in results.warnings if one.code not in _BESIDE_THE_RESULTS]
    used = (
        f"{words.reference_title(one.reference.about)}: {words.days_of(one)}"
        for one in results.placements
    )
    return Quality(
        facts={
            "Recorded": recorded(results),
            "Device": results.metadata.device or "Not stated",
            "Used": "; ".join(used),
            **_wear_time(results),
        },
        wear=_wear_columns(results),
        warnings=list(map(words.message, warnings)),
        notes=[words.message(one) for one in results.notes if one not in of_opening],
        notes_of_opening=list(map(words.message, of_opening)),
    )


def _wear_time(results: PersonResults) -> dict[str, str]:
    """Minutes a day at each intensity are not adjusted for wear, so its percentile matters."""
    for row in (row for one in results.placements for row in one.records):
        if row["metric"] == "wear_min" and not math.isnan(row.get("percentile", math.nan)):
            place = words.at_percentile(row["percentile"], row["beyond"])
            return {
                "Wear time": f"{words.duration(row['value'])} a day, {place} in {row['reference']}"
            }
    return {}


def recorded(results: PersonResults) -> str:
    scored = results.placements[0].measured.scored
    if isinstance(scored, Scored):
        start, length_min = scored.counts.start, len(scored.labels.worn)
    else:
        start, length_min = scored.start, len(scored.missing) // scored.per_minute
    if start is None:
        return f"{words.duration(length_min)}, with no clock"
    end = clock.after(start, 60 * length_min)
    zone = f" ({start.tzinfo})" if start.tzinfo else ""
    return f"{words.time_text(start)} to {words.time_text(end)}{zone}"


def _wear_columns(results: PersonResults) -> dict[str, dict[str, str]]:
    """References whose rules differ only in the wear that a day needs have one column."""
    columns: dict[tuple[object, ...], tuple[list[str], dict[str, str]]] = {}
    for reference, measured in results.by_counts:
        cells = _wear(measured)
        key = (measured.scored.protocol.days, *(cells[name] for name in list(cells)[-3:]))
        names, first = columns.setdefault(key, ([], cells))
        names += [words.reference_title(reference.about)] * (cells == first)
    return {listed(names): cells for names, cells in columns.values()}


def _wear(measured: ByCounts) -> dict[str, str]:
    labels, protocol = measured.scored.labels, measured.scored.protocol
    days, missing = measured.summary.days, labels.minutes.missing()

    def share(minutes: int) -> str:
        percent = 100 * minutes / len(missing)
        text = "<1" if percent < 1 else ">99" if 99 < percent < 100 else f"{percent:.0f}"
        return f"{words.duration(minutes)} ({text}%)" if minutes else "None"

    gaps = share(int(missing.sum()))
    if missing.any():
        starts, stops = runs(missing)
        gaps += f" in {words.count(len(starts), 'gap')}"
        if len(starts) > 1:
            gaps += f", the longest {words.duration(np.max(stops - starts))}"
        if spurious_min := days.spurious_min.sum():
            gaps += f"; {words.duration(spurious_min)} of it spurious"
    kind = (
        "calendar days"
        if protocol.days == "calendar" and labels.minutes.start
        else "blocks of 24 h"
    )
    wear_min = days.values["wear_min"][days.valid]
    return {
        "Valid days": f"{days.valid.sum()} of {len(days.valid)} ({kind})",
        "Required": f"{words.count(protocol.fewest_valid_days, 'day')} with "
        f"{words.duration(protocol.valid_day_wear_min)} of wear",
        "Wear on a valid day": words.duration(wear_min.mean()) if len(wear_min) else "No valid day",
        "Worn": share(int(labels.worn.sum())),
        "Not worn": share(int((~labels.worn & ~missing).sum())),
        "Missing (gaps)": gaps,
    }
