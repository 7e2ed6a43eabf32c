"""The default classifier, "forest": an ensemble of extra trees and small networks."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy.special import softmax

from actinorm.core.arrays import Floats, Singles
from actinorm.core.threads import default_threads
from actinorm.io.stored.bundle import Bundle
from actinorm.learning.forest import Forest
from actinorm.learning.network import Network
from actinorm.learning.train_classifier import train_classifier
from actinorm.motion.recognition.model import Arrays
from actinorm.motion.recognition.training_examples import Indices

_NETWORKS = 3
# Overlapping windows repeat each other, and a forest's file grows with every row.
_MOST_ROWS_FOR_TREES = 40_000
# A window scores 0 if more than this share of its features lie far outside the training's range.
_MOST_OUTLYING_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Trees and networks make different mistakes on new people, so their scores are averaged."""

    forest: Forest
    network: Network

    @classmethod
    def from_bundle(cls, bundle: Bundle, inputs: int, classes: int, prefix: str = "") -> Self:
        forest = Forest.from_arrays(bundle.arrays(f"{prefix}forest"))
        network = Network.from_arrays(bundle.arrays(f"{prefix}network"), "relu")
        if not (forest.fits(inputs, classes) and network.fits(inputs, classes - (classes == 2))):
            raise ValueError("its classifier does not fit its features and classes")
        return cls(forest, network)

    def to_arrays(self) -> Arrays:
        return {"forest": self.forest.to_arrays(), "network": self.network.to_arrays()}

    def scores(self, features: Singles) -> Floats:
        lowest, highest = self.network.lowest, self.network.highest
        rows = features[:, : len(lowest)]
        odds = self.network.predict(rows)
        odds = np.hstack([-odds / 2, odds / 2]) if odds.shape[1] == 1 else odds
        scores = (self.forest.predict(rows) + softmax(odds, axis=1)) / 2
        middle, reach = np.array([(lowest + highest) / 2, 0.75 * (highest - lowest)], rows.dtype)
        beyond = np.abs(rows - middle) > reach
        return np.where(beyond.mean(axis=1, keepdims=True) > _MOST_OUTLYING_SHARE, 0, scores)


def train_ensemble(
    copies: Singles, labels: Indices, *, seed: int, trees: int = 100, leaf_windows: int = 1
) -> Ensemble:
    """`copies` has the shape (window, copy, feature).

    Copies after the first are of altered windows, such as mirrored ones. Only the networks are
    trained on those, because they do not help the trees.
    """
    from sklearn.ensemble import ExtraTreesClassifier

    kept = np.unique(np.linspace(0, len(labels) - 1, _MOST_ROWS_FOR_TREES).round().astype(np.intp))
    kept = np.union1d(kept, np.unique(labels, return_index=True)[1])
    learner = ExtraTreesClassifier(
        trees, min_samples_leaf=leaf_windows, n_jobs=default_threads(), random_state=seed
    )
    forest = Forest.from_estimator(learner.fit(copies[kept, 0], labels[kept]))
    rows, row_labels = copies.reshape(-1, copies.shape[2]), np.repeat(labels, copies.shape[1])
    steps = int(np.clip(len(rows) // 30, 200, 3_000))
    train = partial(
        train_classifier,
        rows,
        row_labels,
        hidden=[128],
        activation="relu",
        penalty=0.1,
        steps=steps,
        batch_rows=int(np.clip(len(rows) // 16, 16, 256)),
    )
    seeds = range(_NETWORKS * seed, _NETWORKS * (seed + 1))
    return Ensemble(forest, Network.mean_of([train(seed=one) for one in seeds]))
