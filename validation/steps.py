"""The five step counters on ../shared/data/labelled. Prints a table of docs/validation.md.

The default's network is trained three times, each time without a third of the people, and every
recording is counted by a network that never saw its wearer. The exception is the unsealed days of
pebble_wrist, which every network learns from.
"""

import warnings
from collections import defaultdict
from unittest.mock import patch

import numpy as np
import pandas as pd

import actinorm as an
from actinorm.signals.steps import gait as gait_counter
from actinorm.signals.steps.methods import METHODS
from training import gait, labelled

FOLDS = {"O1": 0, "O2": 1, "O3": 2, "unknown_100": 0, "HughB": 1, "cartron": 2, "d3nd3-o0": 2}
SEATED = ("typing", "writing", "soup", "chips", "pasta", "sandwich", "drinking")


def fold(subject: str) -> int | None:
    """Simulations belong to none, and nor do the people of clemson_excerpt."""
    return int(subject) % 3 if subject.isdecimal() else FOLDS.get(subject)


def counted() -> pd.DataFrame:
    examples = list(gait.all_examples(gait.takes()))
    networks = [gait.train([one for one in examples if fold(one.subject) != k]) for k in range(3)]
    rows = []
    folders = (labelled.OXFORD, labelled.BANGLE, labelled.CLEMSON, labelled.WISDM)
    sets = {folder: labelled.recordings(folder) for folder in folders}
    sets[labelled.PEBBLE] = (one for one in labelled.pebble() if one.truth["scored"])
    for folder, recordings in sets.items():
        for one in recordings:
            row = defaultdict(float, one.truth | {"set": folder})
            if (held_out := fold(one.truth["subject"])) is None:
                row["gait"] = an.count_steps(one.raw).total
            else:
                with patch.object(gait_counter, "shipped_network", return_value=networks[held_out]):
                    row["gait"] = an.count_steps(one.raw).total
            for method in METHODS[1:]:
                able = one.raw.has_gyroscope or method != "gyro-fft"
                site = "hand" if folder == labelled.OXFORD else "wrist"
                row[method] = (
                    an.count_steps(one.raw, method=method, site=site).total if able else np.nan
                )
            rows.append(row)
    return pd.DataFrame(rows)


def line(title: str, values: pd.Series, form: str) -> None:
    cells = ["-" if np.isnan(value) else format(value, form) for value in values]
    print(f"| {title} | {' | '.join(cells)} |")


def main() -> None:
    with warnings.catch_warnings(action="ignore", category=an.ActinormWarning):
        table = counted()
    methods = list(METHODS)

    def off(rows: pd.DataFrame) -> pd.DataFrame:
        return (rows[methods].div(rows["steps"], axis=0) - 1).abs()

    def per_minute(rows: pd.DataFrame) -> pd.Series:
        return 60 * rows[methods].sum(min_count=1) / rows["duration_s"].sum()

    print(f"| | {' | '.join(methods)} |\n|---|{'---|' * len(methods)}")
    for is_sealed, rows in table[table["set"] == labelled.PEBBLE].groupby("is_sealed"):
        walks, idle = rows[rows["steps"] > 0], rows[rows["steps"] == 0]
        title = f"pebble_wrist, {'sealed' if is_sealed else 'tuned'}, {len(walks)} walks"
        line(f"{title}, mean accuracy", (1 - off(walks)).clip(lower=0).mean(), ".1%")
        line("its worst walk", (1 - off(walks)).clip(lower=0).min(), ".1%")
        line(f"false steps a minute in {len(idle)} recordings", per_minute(idle), ".2f")
    oxford = table[table["set"] == labelled.OXFORD]
    line("oxford_phone, mean accuracy", (1 - off(oxford)).clip(lower=0).mean(), ".1%")
    line("its worst walk", (1 - off(oxford)).clip(lower=0).min(), ".1%")
    kind = table["truth_kind"]
    line("banglejs_wrist, mean error", off(table[kind == "protocol_count"]).mean(), ".1%")
    line("its worst walk", off(table[kind == "protocol_count"]).max(), ".1%")
    line("false steps an hour", 60 * per_minute(table[kind == "declared_zero"]), ",.0f")
    for _, rows in table[table["set"] == labelled.CLEMSON].groupby("recording"):
        line(f"{rows['recording'].iloc[0]}, error", off(rows).mean(), ".1%")
    wisdm = table[table["set"] == labelled.WISDM]
    idle = wisdm[wisdm["label"].isin([*SEATED, "teeth", "clapping"])]
    line("WISDM seated, teeth and clapping, steps a minute", per_minute(idle), ".2f")
    for label, rows in wisdm.groupby("label"):
        line(f"{label}, steps a minute", per_minute(rows), ".1f")
    for _, rows in table[kind == "other_step_counter"].groupby("recording"):
        title = f"{rows['recording'].iloc[0]}, where another tracker has {rows['steps'].sum():.0f}"
        line(title, rows[methods].sum(min_count=1), ",.0f")


if __name__ == "__main__":
    main()
