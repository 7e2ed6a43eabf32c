"""Fits the learned rule of sleep: `python -m training.sleep ../shared/data`."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from actinorm.scoring.learned.sleep import BEFORE_THE_START_CPM, sleep_features
from actinorm.scoring.learned.weights import FOLDER
from training.nights import Staged, polysomnography

CREDIT = (
    "Fitted to the data of Walch, Huang, Forger and Goldstein (2019), Sleep 42:zsz180, "
    "doi:10.13026/hmhs-py35, ODC-By 1.0."
)


def fit(nights: Sequence[Staged], before_cpm: float = BEFORE_THE_START_CPM) -> dict[str, float]:
    """Each half minute's stage is a case, with the features of its minute."""
    rows, awake = [], []
    for night in nights:
        features = sleep_features(night.counts, before_cpm)
        del features["constant"]
        known = ~np.isnan(night.awake + night.counts[:, np.newaxis])
        rows.append(np.column_stack(list(features.values()))[np.nonzero(known)[0]])
        awake.append(night.awake[known])
    model = LogisticRegression(C=0.1, max_iter=1_000, tol=1e-7)
    model.fit(np.vstack(rows), np.concatenate(awake))
    weights = np.append(model.intercept_, model.coef_).round(4).tolist()
    return dict(zip(["constant", *features], weights, strict=True))


def save(name: str, credit: str, weights: dict[str, float]) -> None:
    text = json.dumps({"credit": credit, "weights": weights}, indent=2)
    (FOLDER / f"{name}.json").write_text(text + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    save("sleep", CREDIT, fit(list(polysomnography(Path(sys.argv[1])))))
