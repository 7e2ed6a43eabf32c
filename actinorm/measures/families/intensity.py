"""Each day's minutes per level, bouts, breaks, transitions and energy."""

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


def minute_levels(scored: Scored, bounds: CutPoints) -> NDArray[np.intp]:
    return np.where(counted(scored), bounds.levels(_values(scored, bounds, 60)), NO_LEVEL)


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


def _level_shares(scored: Scored, bounds: CutPoints, levels: NDArray[np.intp]) -> list[Floats]:
    """For each level, how much of each minute was spent at it."""
    epoch_s = scored.protocol.cut_point_epoch_s
    if epoch_s == 60:
        return [(levels == level).astype(np.float64) for level in range(len(LEVELS))]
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


def _mvpa_bouts(levels: NDArray[np.intp], bouts: Bouts, by_day: ByDay) -> dict[str, Floats]:
    """A bout joins every unbroken window that has enough MVPA, and starts and ends on MVPA."""
    active, width = levels >= MODERATE, bouts.mvpa_min

    def in_windows(flags: Flags) -> NDArray[np.intp]:
        running = np.concatenate([[0], np.cumsum(flags)])
        return np.asarray(running[width:] - running[:-width])

    enough = in_windows(active) >= width - bouts.mvpa_tolerance_min
    windows = np.flatnonzero(enough & (in_windows(levels == NO_LEVEL) == 0))
    minutes = np.flatnonzero(active & marked(windows, windows + width, len(levels)))
    # Windows can touch across a longer pause than is tolerated, which still ends a bout.
    unlabelled = np.cumsum(levels == NO_LEVEL)[minutes]
    apart = (np.diff(minutes) > bouts.mvpa_tolerance_min + 1) | (np.diff(unlabelled) > 0)
    ends = np.ones(min(1, len(minutes)), dtype=np.bool_)
    starts, stops = minutes[np.r_[ends, apart]], minutes[np.r_[apart, ends]] + 1
    long = stops - starts >= width
    return {
        "mvpa_bouts": by_day(marked(starts[long], starts[long] + 1, len(levels))),
        "mvpa_bout_min": by_day(marked(starts[long], stops[long], len(levels)) & active),
    }


def _sedentary_pattern(levels: NDArray[np.intp], bouts: Bouts, by_day: ByDay) -> dict[str, Floats]:
    sedentary, active = levels == SEDENTARY, levels > SEDENTARY
    following = np.append(levels[1:], NO_LEVEL)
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
    scored: Scored, bounds: CutPoints, levels: NDArray[np.intp], by_day: ByDay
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
    return top / np.where(bottom > 0, bottom, np.nan)
