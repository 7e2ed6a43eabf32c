"""The report on a device's model: how its counts agree with the reference device's."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from actinorm.measures import agreement
from actinorm.measures.pipeline import fullest_channel
from actinorm.recording import Counts
from actinorm.report import html
from actinorm.report.agreement_figures import agreement_figure, overlay_figure

# Each statistic's heading and format.
_COUNTS = {
    "epochs": ("Epochs", ",.0f"),
    "pearson_r": ("r", ".3f"),
    "concordance": ("Concordance", ".3f"),
    "slope": ("Slope", ".3f"),
    "total_ratio": ("Total ratio", ".3f"),
    "bias": ("Bias", "+z,.1f"),
    "lower_limit": ("Lower limit", "+z,.1f"),
    "upper_limit": ("Upper limit", "+z,.1f"),
}
_INTENSITY = {
    "same_intensity_percent": ("Same class, %", ".1f"),
    "intensity_kappa": ("Kappa", ".2f"),
}
_DESCRIPTORS = {
    "descriptors_agreeing_percent": ("Agreeing, %", ".0f"),
    **{
        f"descriptor_{name}": (name, ".3g")
        for name in ("mean", "sd", "cv", "iqr", "skewness", "ctm_0", "entropy")
    },
}
_MOST_OVERLAYS = 6

# Its headings, then its rows.
_Table = tuple[list[str], list[list[str]]]


def write_device_report(
    path: str | PathLike[str],
    predictions: Mapping[str, Sequence[Counts]],
    references: Sequence[Counts],
    table: pd.DataFrame,
    facts: Mapping[str, str],
    verdict: str,
) -> None:
    """`table` is `agreement`'s for these same counts. `facts` and `verdict` are shown as text."""
    everything = [*references, *(counts for some in predictions.values() for counts in some)]
    html.check_destination(Path(path), [Path(counts.metadata.source) for counts in everything])
    pairs = {
        method: [agreement.shared_seconds(*pair) for pair in zip(some, references, strict=True)]
        for method, some in predictions.items()
    }
    channel = fullest_channel(next(iter(pairs.values()))[0][1])
    plots = {
        method: html.image_of(
            agreement_figure(some, channel), f"Scatter and Bland-Altman plots for {method}"
        )
        for method, some in pairs.items()
    }
    overlays = {
        f"Pair {number + 1}: {Path(reference.metadata.source).name}": html.image_of(
            overlay_figure({method: some[number] for method, some in pairs.items()}, channel),
            f"Counts over time in pair {number + 1}",
        )
        for number, reference in enumerate(references[:_MOST_OVERLAYS])
    }
    of_channel = table[table["channel"] == channel]
    intensity = table[table["statistic"].isin(_INTENSITY)]
    html.write_page(
        "device.html",
        Path(path),
        verdict=verdict,
        facts=facts,
        channel=channel,
        counts={
            s: _table(table[table["epoch_s"] == s], "channel", _COUNTS) for s in agreement.EPOCHS_S
        },
        intensity=_table(intensity, "channel", _INTENSITY),
        bounds=agreement.cut_points_for("hip" if (intensity["channel"] == "axis1").any() else None),
        descriptors=_table(of_channel, "epoch_s", _DESCRIPTORS),
        tolerances=(agreement.RELATIVE_TOLERANCE, agreement.ABSOLUTE_TOLERANCE),
        plots=plots,
        overlays=overlays,
        pairs=len(references),
    )


def _table(rows: pd.DataFrame, by: str, columns: Mapping[str, tuple[str, str]]) -> _Table:
    wanted = rows[rows["statistic"].isin(columns)]
    lines = []
    for key, of_key in wanted.groupby(by, sort=False):
        by_method = of_key.groupby("method", sort=False)
        for method, group in sorted(by_method, key=lambda item: item[0] != "reference"):
            values = dict(zip(group["statistic"], group["value"], strict=True))
            cells = [
                format(values[name], form) if pd.notna(values.get(name)) else "-"
                for name, (_, form) in columns.items()
            ]
            lines.append([f"{key} s" if by == "epoch_s" else str(key), str(method), *cells])
    first = "Blocks" if by == "epoch_s" else "Channel"
    return [first, "Method", *(heading for heading, _ in columns.values())], lines
