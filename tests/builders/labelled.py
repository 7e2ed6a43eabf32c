"""Labels written by hand, so that measures are tested apart from the scoring."""

import numpy as np

from actinorm.core.records import Counts
from actinorm.scoring.days import day_edges
from actinorm.scoring.labels import Labels
from actinorm.scoring.rest_intervals import mark_main


def labels_of(per_minute, *, start=None, tz=None, off=(), rests=(), asleep=None, valid_min=600):
    """`off` and `rests` are spans of minutes. A day is valid with `valid_min` of wear."""
    minutes = Counts.from_array(per_minute, epoch_s=60, start=start, tz=tz)
    worn = ~minutes.missing()
    for first, stop in off:
        worn[first:stop] = False
    rest = np.zeros(len(minutes), bool)
    for first, stop in rests:
        rest[first:stop] = True
    edges = day_edges(minutes.start, len(minutes))
    wear_min = np.diff(np.r_[0, worn.cumsum()][edges.clip(0, len(minutes))])
    starts, stops = [span[0] for span in rests], [span[1] for span in rests]
    return Labels(
        minutes=minutes,
        worn=worn,
        rest=rest & worn,
        score_sleep=lambda: None if asleep is None else np.reshape(asleep, (-1, 1)),
        intervals=tuple(mark_main(starts, stops, minutes.start, len(minutes))),
        day_edges=edges,
        valid_days=wear_min >= valid_min,
    )
