"""Each day's minutes per level, bouts, breaks, transitions and energy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Flags, Floats
from actinorm.core.person import ADULT_YEARS
from actinorm.core.records import ACTIGRAPH
from actinorm.core.runs import long_runs, marked, runs
from actinorm.measures.apply_protocol import Scored
from actinorm.measures.day_totals import ByDay
from actinorm.measures.protocol import Bouts
from actinorm.scoring.cut_points import LEVELS, MODERATE, NO_LEVEL, SEDENTARY, CutPoints
from actinorm.scoring.mets import mets
from actinorm.signals.epoch_sums import block_sums, resum


def counted(scored: Scored) -> Flags:
    """The minutes that get a level of intensity."""
    labels = scored.labels
    return labels.worn if scored.protocol.levels_in_rest else labels.worn & ~labels.rest


def minute_levels(scored: Scored, bounds: CutPoints) -> NDArray[np.int8]:
    levels = bounds.levels(_values(scored, bounds, 60))
    levels[~counted(scored)] = NO_LEVEL
    return levels


def _values(scored: Scored, bounds: CutPoints, epoch_s: int) -> Floats:
    counts, coverage = scored.counts, scored.protocol.least_coverage
    if bounds.channel == "enmo":
        # A second that is too incomplete for counts is too incomplete for ENMO.
        enmo_mg = scored.epochs.channels["enmo_mg"][: len(counts)]
        return block_sums(np.where(counts.missing(), np.nan, enmo_mg), epoch_s, coverage) / epoch_s
    if epoch_s == 60:
        return scored.labels.minutes.channel(bounds.channel)
    return resum(counts, epoch_s, coverage).channel(bounds.channel)


def intensity_by_day(scored: Scored, bounds: CutPoints, by_day: ByDay) -> dict[str, Floats]:
    """Only what `bounds` defines. Bouts, breaks and transitions are always judged on minutes."""
    levels = minute_levels(scored, bounds)
    shares = _level_shares(scored, bounds, levels)
    days = {f"{name}_min": by_day(shares[i]) for i, name in enumerate(LEVELS) if bounds.defines(i)}
    days["mvpa_min"] = by_day(sum(shares[MODERATE + 1 :], shares[MODERATE]))
    days |= _mvpa_bouts(levels, scored.protocol.bouts, by_day)
    if bounds.defines(SEDENTARY):
        days |= _sedentary_pattern(levels, scored.protocol.bouts, by_day)
    return days | _energy(scored, bounds, levels, by_day)


def _level_shares(scored: Scored, bounds: CutPoints, levels: NDArray[np.int8]) -> list[Any]:
    """For each level, the share of each minute spent at it. Whole minutes have flags."""
    epoch_s = scored.protocol.cut_point_epoch_s
    if epoch_s == 60:
        return [levels == level for level in range(len(LEVELS))]
    short = bounds.levels(_values(scored, bounds, epoch_s), epoch_s)
    firsts = np.arange(0, len(short), 60 // epoch_s)
    # The epochs present stand for their whole minute, or for what there is of the last one.
    length_min = np.diff(firsts, append=len(short)) * epoch_s / 60
    present = np.add.reduceat(short != NO_LEVEL, firsts, dtype=np.float64)
    weight = (levels != NO_LEVEL) * length_min / np.maximum(present, 1)
    if scored.worn_epochs is not None:
        short[~scored.worn_epochs[:: epoch_s // scored.counts.epoch_s]] = NO_LEVEL
    return [
        weight * np.add.reduceat(short == level, firsts, dtype=np.float64)
        for level in range(len(LEVELS))
    ]


def _mvpa_bouts(levels: NDArray[np.int8], bouts: Bouts, by_day: ByDay) -> dict[str, Floats]:
    active, nowhere = levels >= MODERATE, np.zeros(len(levels), dtype=np.bool_)
    minutes, needed = np.flatnonzero(active), bouts.mvpa_min - bouts.mvpa_tolerance_min
    # Many recordings have no window with enough MVPA, which the active minutes alone show.
    if not (
        minutes[needed - 1 :] - minutes[: max(len(minutes) - needed + 1, 0)] < bouts.mvpa_min
    ).any():
        return dict.fromkeys(("mvpa_bouts", "mvpa_bout_min"), by_day(nowhere))
    starts, stops = _bout_edges(active, levels == NO_LEVEL, bouts)
    return {
        "mvpa_bouts": by_day(marked(starts, starts + 1, len(levels))),
        "mvpa_bout_min": by_day(marked(starts, stops, len(levels)) & active),
    }


def _bout_edges(
    active: Flags, unlabelled: Flags, bouts: Bouts
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A bout joins every unbroken window that has enough MVPA, and starts and ends on MVPA."""
    width, holes = bouts.mvpa_min, np.flatnonzero(unlabelled)
    so_far = np.zeros(len(active) + 1, dtype=np.int32)
    np.cumsum(active, out=so_far[1:])
    windows = np.flatnonzero(so_far[width:] - so_far[:-width] >= width - bouts.mvpa_tolerance_min)
    windows = windows[holes.searchsorted(windows) == holes.searchsorted(windows + width)]
    minutes = np.flatnonzero(active & marked(windows, windows + width, len(active)))
    # Windows can touch across a longer pause than is tolerated, which still ends a bout.
    holes_before = holes.searchsorted(minutes)
    apart = minutes[1:] - minutes[:-1] > bouts.mvpa_tolerance_min + 1
    apart |= holes_before[1:] > holes_before[:-1]
    ends = np.ones(min(1, len(minutes)), dtype=np.bool_)
    starts = minutes[np.concatenate([ends, apart])]
    stops = minutes[np.concatenate([apart, ends])] + 1
    long = stops - starts >= width
    return starts[long], stops[long]


def _sedentary_pattern(levels: NDArray[np.int8], bouts: Bouts, by_day: ByDay) -> dict[str, Floats]:
    sedentary, active = levels == SEDENTARY, levels > SEDENTARY
    following = np.append(levels[1:], np.int8(NO_LEVEL))
    in_bout = long_runs(sedentary, bouts.sedentary_min)
    starts, _ = runs(in_bout)
    breaks = by_day(sedentary & (following > SEDENTARY))
    # A minute before non-wear or a gap has no known successor, and is no chance to change.
    known = following != NO_LEVEL
    return {
        "sedentary_bouts": by_day(marked(starts, starts + 1, len(levels))),
        "sedentary_bout_min": by_day(in_bout),
        "sedentary_breaks": breaks,
        "sedentary_to_active_probability": ratio(breaks, by_day(sedentary & known)),
        "active_to_sedentary_probability": ratio(
            by_day(active & (following == SEDENTARY)), by_day(active & known)
        ),
    }


def _energy(
    scored: Scored, bounds: CutPoints, levels: NDArray[np.int8], by_day: ByDay
) -> dict[str, Floats]:
    protocol = scored.protocol
    at_hip = (protocol.site or bounds.site) == "hip"
    if not at_hip or protocol.unit != ACTIGRAPH or bounds.channel == "enmo":
        return {}
    age_years = ADULT_YEARS if scored.age_years is None else scored.age_years
    rate = mets(scored.labels.minutes.channel(bounds.channel), bounds.channel, age_years)
    if rate is None:
        return {}
    known = levels != NO_LEVEL
    return {
        "mean_mets": ratio(by_day(np.where(known, rate, 0)), by_day(known)),
        "mvpa_met_min": by_day(np.where(levels >= MODERATE, rate, 0)),
    }


def ratio(top: Floats, bottom: Floats) -> Floats:
    return top / (bottom if bottom.all() else np.where(bottom > 0, bottom, np.nan))
