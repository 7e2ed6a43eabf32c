"""A forest of decision trees as flat arrays, for regression or for class probabilities.

scikit-learn grows the trees, but does not predict here. Its forests can be stored only as pickles,
which can run code and need not open in a later release. Importing it also takes over a second.
The kernel here predicts as fast as scikit-learn does.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats, Singles
from actinorm.core.kernels import kernel, read_only

Indices = NDArray[np.int32]

LEAF = -1
# Rows that go through one tree before the next, so that both stay in the processor's cache.
_TILE = 512


@dataclass(frozen=True, eq=False)
class Forest:
    """The nodes of every tree, one tree after another from `roots`, each in depth-first order.

    A row whose `feature` is at most the `threshold` goes on to the next node, and otherwise to
    node `branch`. Where `feature` is LEAF, `branch` is the row of `values` that the tree gives.
    Arrays that could lead a row out of its tree raise ValueError, since the kernel checks no index.
    """

    roots: Indices
    feature: Indices
    threshold: Singles
    branch: Indices
    values: Singles

    def __post_init__(self) -> None:
        nodes = self.feature.size
        if not (
            all(a.dtype == np.int32 for a in (self.roots, self.feature, self.branch))
            and self.threshold.dtype == self.values.dtype == np.float32
            and self.feature.shape == self.threshold.shape == self.branch.shape == (nodes,)
            and (self.roots.ndim, self.values.ndim) == (1, 2)
            and self.roots.size
            and self.values.size
        ):
            raise ValueError("the forest's arrays do not fit together")
        edges = np.append(self.roots.astype(np.int64), nodes)
        if edges[0] != 0 or (np.diff(edges) <= 0).any():
            raise ValueError("the trees overlap")
        # Every step leads forward within its own tree, so no path can loop.
        leaf = self.feature == LEAF
        lowest = np.where(leaf, 0, np.arange(nodes) + 2)
        limit = np.where(leaf, len(self.values), np.repeat(edges[1:], np.diff(edges)))
        if ((self.branch < lowest) | (self.branch >= limit) | (self.feature < LEAF)).any():
            raise ValueError("a branch of the forest leads backwards or out of its tree")
        if not (np.isfinite(self.threshold).all() and np.isfinite(self.values).all()):
            raise ValueError("the forest holds a value that is not a number")

    @classmethod
    def from_estimator(cls, estimator: Any) -> Self:
        """Copy a fitted scikit-learn forest. A classifier's outputs follow its `classes_`."""
        roots, features, thresholds, branches, values = [], [], [], [], []
        nodes = leaves = 0
        for tree in (one.tree_ for one in estimator.estimators_):
            order = _depth_first(tree.children_left.tolist(), tree.children_right.tolist())
            leaf = tree.children_left[order] < 0
            right = np.argsort(order)[tree.children_right[order]]
            given = tree.value[order[leaf]].reshape(leaf.sum(), -1)
            if hasattr(estimator, "classes_"):
                given = given / given.sum(axis=1, keepdims=True)
            roots.append(nodes)
            features.append(np.where(leaf, LEAF, tree.feature[order]))
            thresholds.append(np.where(leaf, 0, tree.threshold[order]))
            branches.append(np.where(leaf, leaves + np.cumsum(leaf) - 1, nodes + right))
            values.append(given)
            nodes, leaves = nodes + len(order), leaves + len(given)
        feature, branch = (np.concatenate(one).astype(np.int32) for one in (features, branches))
        outputs = np.concatenate(values).astype(np.float32)
        if hasattr(estimator, "classes_"):
            # Most leaves hold one class, and can share a row.
            rows = outputs.view(f"V{outputs[0].nbytes}").ravel()
            _, firsts, shared = np.unique(rows, return_index=True, return_inverse=True)
            branch[feature == LEAF], outputs = shared, outputs[firsts]
        threshold = _rounded_down(np.concatenate(thresholds))
        return cls(np.array(roots, np.int32), feature, threshold, branch, outputs)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        return cls(*(arrays[item.name] for item in fields(cls)))

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def fits(self, inputs: int, outputs: int) -> bool:
        return int(self.feature.max()) < inputs and self.values.shape[1] == outputs

    def predict(self, rows: Floats | Singles) -> Floats:
        """The mean over the trees: a row of outputs for each row of features."""
        outputs = self.values.shape[1]
        if not self.fits(rows.shape[1], outputs):
            raise ValueError("the forest needs more features")
        totals = np.zeros((len(rows), outputs))
        arrays = (read_only(np.ascontiguousarray(a)) for a in self.to_arrays().values())
        # scikit-learn compares in single precision.
        _add_leaves(np.array(rows, np.float32, order="C"), totals, *arrays)
        return totals / len(self.roots)


def _depth_first(left: list[int], right: list[int]) -> NDArray[np.intp]:
    order, waiting = [], [0]
    while waiting:
        node = waiting.pop()
        order.append(node)
        if left[node] >= 0:
            waiting += [right[node], left[node]]
    return np.array(order)


def _rounded_down(thresholds: Floats) -> Singles:
    """Single-precision thresholds that split single-precision features exactly as before."""
    singles = thresholds.astype(np.float32)
    return np.where(singles > thresholds, np.nextafter(singles, np.float32(-np.inf)), singles)


@kernel
def _add_leaves(
    rows: Singles,
    totals: Floats,
    roots: Indices,
    feature: Indices,
    threshold: Singles,
    branch: Indices,
    values: Singles,
) -> None:
    at = np.empty(_TILE, np.uint32)
    for first in range(0, len(rows), _TILE):
        tile, sums = rows[first : first + _TILE], totals[first : first + _TILE]
        for root in roots:
            at[:] = root
            # All rows descend a level together. Their steps are independent and need no jump, so
            # the processor overlaps them instead of guessing each branch.
            moving = True
            while moving:
                moving = False
                for row in range(len(tile)):
                    node = at[row]
                    inner = feature[node] != LEAF
                    right = tile[row, np.uint32(max(feature[node], 0))] > threshold[node]
                    at[row] = node + inner * (1 + right * (branch[node] - np.int64(node) - 1))
                    moving |= inner
            for row in range(len(tile)):
                for output in range(values.shape[1]):
                    sums[row, output] += values[np.uint32(branch[at[row]]), output]
