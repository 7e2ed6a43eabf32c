"""A line about each recording, for the terminal."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd

import actinorm as an
from actinorm.core.wording import duration_text
from actinorm.web.recorder import growing_csv
from actinorm.web.recorder.recordings import Live

# The filter of the counts settles during the seconds before the last minute.
_READ_S = 75


def status_line(live: Live) -> str:
    with live.lock:
        spans_us = live.spans_us
        try:
            table = pd.read_csv(io.BytesIO(growing_csv.last_seconds(live.path, _READ_S)))
        except (OSError, ValueError):
            return f"{live.path.name}: the file was moved or changed by another program"
    gaps_s = [(first - last) / 1e6 for (_, last), (first, _) in pairwise(spans_us)]
    gaps = f"{len(gaps_s)} gap(s) of {duration_text(sum(gaps_s))} in all" if gaps_s else "no gaps"
    length = duration_text((spans_us[-1][1] - spans_us[0][0]) / 1e6)
    until = table["time"].iloc[-1][11:19]
    return f"{live.path.name}: {length} until {until}, {gaps}, {_last_minute(table)}"


def _last_minute(table: pd.DataFrame) -> str:
    try:
        raw = an.read(table.iloc[:, :4])
        seconds = an.to_counts(raw, epoch_s=1, threads=1).to_frame().tail(60)
    except an.ActinormError as error:
        return f"no counts yet ({error.cause})"
    axes = seconds[["axis1", "axis2", "axis3"]].dropna()
    rate = f"{raw.rate_hz:.0f} Hz, " if isinstance(raw, an.Acceleration) else ""
    counts = np.linalg.norm(axes.sum().to_numpy(float))
    return f"{rate}{counts:,.0f} counts (vm) in the last {len(axes)} s"
