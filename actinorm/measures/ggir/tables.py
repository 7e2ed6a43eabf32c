"""A recording under GGIR's protocol as tables: its minutes, its nights and its summary."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from actinorm.core import clock
from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import MismatchError
from actinorm.core.notices import Notice, about, with_notices
from actinorm.measures.day_parts import DayParts, part_metrics
from actinorm.measures.families.sleep import INTERVAL_COLUMNS
from actinorm.measures.ggir.apply_protocol import GgirScored
from actinorm.measures.ggir.metrics import GGIR_METRICS, ggir_metrics_of
from actinorm.measures.ggir.protocol import LEVELS
from actinorm.measures.ggir.summary import night_measures, summarize_like_ggir
from actinorm.measures.metrics import Scope
from actinorm.measures.tables import metrics_by_day, metrics_table
from actinorm.scoring.ggir.imputation import in_rows
from actinorm.scoring.ggir.nights import Night
from actinorm.signals.ggir.channel import EPOCH_S


def minutes_table(scored: GgirScored) -> pd.DataFrame:
    """A minute has the label of most of its epochs. Its values are as measured, not imputed."""

    def means(values: Floats | Flags) -> Floats:
        return np.asarray(in_rows(values.astype(np.float64), scored.per_minute).mean(axis=1))

    missing = ~(means(scored.missing) < 0.5)
    worn = means(scored.invalid) < 0.5
    table = pd.DataFrame({"time": clock.labels(scored.start, 60 * np.arange(len(missing)))})
    for name in ("enmo_mg", "mad_mg", "angle_z_deg", "mims"):
        if name in scored.epochs.channels:
            epochs = np.where(scored.missing, np.nan, scored.epochs.channels[name])
            table[name] = (means(epochs) * (scored.per_minute if name == "mims" else 1)).round(4)
    table["wear"] = np.where(missing, np.nan, worn)
    table["asleep"] = table["rest"] = np.nan
    if scored.inactive is not None:
        resting = scored.in_sleep_periods
        for name, flags in (
            ("asleep", scored.inactive & resting & ~scored.invalid_for_sleep),
            ("rest", resting),
        ):
            table[name] = np.where(missing, np.nan, worn & (means(flags) >= 0.5))
    table["intensity"] = None
    if "enmo_mg" in table:
        enmo_mg = table["enmo_mg"].to_numpy()
        level = np.searchsorted(scored.protocol.bounds_mg, enmo_mg, side="right")
        table["intensity"] = np.array([*LEVELS, None])[np.where(worn & (enmo_mg >= 0), level, -1)]
    return _with_notices(table, scored, [])


def nights_table(scored: GgirScored) -> pd.DataFrame:
    """The columns of any table of rest, then the HDCZA window and whether the night is valid."""
    if scored.inactive is None:
        raise MismatchError(
            scored.epochs.metadata.source,
            "the table has no angle in epochs of 5 s, which finding sleep needs",
            "use the raw recording, or a table with GGIR's column anglez",
        )
    nights, length = scored.nights, len(scored.missing)
    rows = [_night_row(scored, night) for night in nights]
    table = pd.DataFrame(rows, columns=list(INTERVAL_COLUMNS), dtype=np.float64)
    periods, windows = (
        EPOCH_S * np.array(spans, np.int64).reshape(-1, 2)
        for spans in ([one.period for one in nights], [one.window for one in nights])
    )
    table.insert(0, "start", clock.labels(scored.start, periods[:, 0]))
    table.insert(1, "end", clock.labels(scored.start, periods[:, 1]))
    table.insert(2, "main", np.ones(len(nights), np.int64))
    whole = [min(one.period[0], one.window[0]) > 0 and one.window[1] < length - 1 for one in nights]
    table["complete"] = np.array(whole, np.int64)
    table["window_start"] = clock.labels(scored.start, windows[:, 0])
    table["window_end"] = clock.labels(scored.start, windows[:, 1])
    table["invalid_percent"] = np.array([round(100 * one.invalid_share, 2) for one in nights])
    table["valid"] = np.array([one.valid for one in nights], np.int64)
    notices = [] if nights else [Notice("ggir-no-night")]
    if invalid := sum(not one.valid for one in nights):
        notices.append(Notice("ggir-nights-not-valid", nights=invalid))
    return _with_notices(table, scored, notices)


def _night_row(scored: GgirScored, night: Night) -> dict[str, float]:
    span, row = slice(*night.period), night_measures(scored, night)
    if row:
        row["efficiency_percent"] = round(row["sleep_efficiency_percent"], 2)
        row["mean_awakening_min"] = round(
            row["wake_after_onset_min"] / max(row["awakenings"], 1), 2
        )
    return row | {
        "duration_min": (span.stop - span.start) / scored.per_minute,
        "non_wear_min": scored.non_wear[span].sum() / scored.per_minute,
        "missing_min": scored.missing[span].sum() / scored.per_minute,
    }


def summary_table(
    scored: GgirScored, parts: DayParts, *, by_day: bool, steps: bool
) -> pd.DataFrame:
    summary, mims = summarize_like_ggir(scored, parts), "mims" in scored.epochs.channels
    scope: Scope = "day" if by_day else "recording"
    metrics = {name: GGIR_METRICS[name] for name in ggir_metrics_of(scope, steps=steps, mims=mims)}
    metrics |= part_metrics(parts, scope, GGIR_METRICS, steps=steps, fill=False)
    units = {name: metric.unit for name, metric in metrics.items()}
    if by_day:
        table = metrics_by_day(units, summary.days, summary.by_day)
    else:
        table = metrics_table(units, summary.values)
    return _with_notices(table, scored, summary.warnings)


def _with_notices(table: pd.DataFrame, scored: GgirScored, more: Iterable[Notice]) -> pd.DataFrame:
    return with_notices(table, about(scored.epochs.metadata.source, [*scored.notices, *more]))
