"""Puts stamped epochs on an even grid, on which the absent ones are missing."""

from collections.abc import Mapping

import numpy as np

from actinorm.core import limits
from actinorm.core.arrays import Floats, Integers
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.core.records import AMBIENT


def on_epoch_grid(
    source: str,
    elapsed_s: Floats,
    channels: Mapping[str, Floats],
    epoch_s: int,
    notices: list[Notice],
) -> dict[str, Floats]:
    """Each row goes to the epoch nearest its time, counted from the earliest row.

    A repeated row is dropped. Two different rows for one epoch are refused: choosing would be a
    guess, and the usual causes (a clock set back, several people in one table) need the user.
    """
    steps_s = np.diff(elapsed_s)
    if (steps_s == epoch_s).all():
        limits.check_duration(source, len(steps_s) * epoch_s)
        limits.check_epochs(source, len(elapsed_s))
        return {name: values.astype(np.float64) for name, values in channels.items()}
    if places := int((steps_s < 0).sum()):
        order = np.argsort(elapsed_s, kind="stable")
        elapsed_s = elapsed_s[order]
        channels = {name: values[order] for name, values in channels.items()}
        notices.append(Notice("rows-sorted", places=places))
    limits.check_gap(source, float(np.diff(elapsed_s).max(initial=0)))
    limits.check_duration(source, float(elapsed_s[-1] - elapsed_s[0]))
    position = (elapsed_s - elapsed_s[0]) / epoch_s
    index, changes_phase = _nearest_epochs(source, position, epoch_s, notices)
    limits.check_epochs(source, int(index[-1]) + 1)
    shared = np.flatnonzero(np.diff(index) == 0)
    counted = [values for name, values in channels.items() if name not in AMBIENT]
    equal = np.ones(len(shared), bool)
    for values in counted:
        equal &= np.isclose(values[shared], values[shared + 1], rtol=0, atol=0, equal_nan=True)
    # After a step of under an epoch, a row that is no repeat holds the rest of that epoch.
    steps = np.diff(position)[shared]
    added = changes_phase & (steps > 0) & ~(equal & (steps < 0.25))
    if (~equal & ~added).any():
        raise _conflict(source, len(shared), elapsed_s, in_order=not places)
    if repeats := int((~added).sum()):
        notices.append(Notice("rows-repeated", rows=repeats))
    if added.any():
        notices.append(Notice("rows-added-together", rows=int(added.sum())))
    grid = {}
    for name, values in channels.items():
        grid[name] = np.full(index[-1] + 1, np.nan)
        grid[name][index] = values
        if name not in AMBIENT:
            np.add.at(grid[name], index[shared[added]], values[shared[added]])
    return grid


def _nearest_epochs(
    source: str, position: Floats, epoch_s: int, notices: list[Notice]
) -> tuple[Integers, bool]:
    """Each row's epoch, and whether the rows leave the seconds on which they began."""
    index = np.rint(position).astype(np.int64)
    steps, few = np.diff(position), max(1, len(position) // 10)
    uneven = np.abs(steps - np.rint(steps)) > np.clip(1.1 / epoch_s, 0.02, 0.1)
    # Where a log resumes, one step is uneven and the later rows keep to the new phase.
    resumed = uneven & ~np.append(False, uneven[:-1]) & ~np.append(uneven[1:], True)
    off_grid = int((np.abs(position - index) > 0.25).sum())
    if uneven.sum() <= few and (resumed.any() or off_grid > few):
        notices.append(Notice("epochs-change-phase", places=max(1, uneven.sum()), epoch_s=epoch_s))
        # Each run of even steps moves as a whole, so that no tie can split it.
        run = np.cumsum(np.append(0, uneven))
        first = position[np.flatnonzero(np.append(True, uneven))][run]
        moved = np.floor(first + 0.5) + np.rint(position - first)
        return np.maximum.accumulate(moved).astype(np.int64), True
    if off_grid > few:
        raise InputError(
            source,
            f"the rows are not spaced in whole epochs of {epoch_s} s",
            "export the table again with one epoch length",
        )
    if off_grid:
        notices.append(Notice("rows-between-epochs", rows=off_grid))
    return index, False


def _conflict(source: str, rows: int, elapsed_s: Floats, *, in_order: bool) -> InputError:
    if in_order and rows > 0.3 * len(elapsed_s) and not (elapsed_s % 60).any():
        return InputError(
            source,
            "several rows share each minute, as when a spreadsheet has cut off the seconds",
            "use the file as it was exported, with one person to a file",
        )
    return InputError(
        source,
        f"{rows:,} row(s) repeat a time with other counts",
        "keep one person to a file; if the clock went back for winter, name its zone with "
        "`read(clock_tz=...)`",
    )


def counts_and_ambient(grid: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """A device that lacks a sensor of light or temperature writes only zeros for it."""
    counts = {name: values for name, values in grid.items() if name not in AMBIENT}
    return counts, {n: v for n, v in grid.items() if n in AMBIENT and np.nan_to_num(v).any()}
