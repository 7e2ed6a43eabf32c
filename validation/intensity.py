"""Cut-points against oxygen uptake: `python -m validation.intensity ../shared/data`.

No cut-point was chosen or changed with these people in view.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import actinorm as an

LEVELS = ("moderate", "vigorous", "very_vigorous", "mvpa")

if __name__ == "__main__":
    stages = pd.read_csv(Path(sys.argv[1]) / "labelled/paired/acttrust_treadmill/stages.csv")
    stages = stages[stages["stage"] != "Sit-Stands"]  # As the authors did.
    for site, name in (("wrist", "montoye"), ("hip", "sasaki")):
        known = stages.dropna(subset=["mets", f"actigraph_{site}"])
        times = pd.date_range("2024-01-01", periods=len(known), freq="min")
        table = pd.DataFrame({"time": times, "vm": known[f"actigraph_{site}"].to_numpy()})
        with warnings.catch_warnings(action="ignore"):
            counts = an.read(table, site=site, units="actigraph")
            labels = an.label(counts, age=30, cutpoints=name, wear="none", rest="none")
        ours, truth = labels["intensity"].isin(LEVELS).to_numpy(), known["mets"].to_numpy() >= 3
        found, spared = ours[truth].mean(), np.mean(~ours[~truth])
        by_stage = (100 * pd.Series(ours, known["stage"]).groupby(level=0).mean()).round()
        shares = f"{(found + spared) / 2:.1%} | {found:.0%} | {spared:.0%}"
        print(f"| {site}, `{name}` | {len(known)} | {shares} |")
        print(by_stage.to_dict(), known.groupby("stage")["mets"].median().round(1).to_dict())
