"""A feed-forward network as plain arrays.

scikit-learn and torch train networks, but do not predict here. Both multiply through BLAS, whose
last digits depend on how many rows are multiplied at once, and no count may depend on the size of
a chunk. A stored network must also work without torch, and without a pickle.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from actinorm.core.arrays import Floats
from actinorm.core.kernels import kernel, read_only

Activation = Literal["tanh", "logistic", "relu"]
_ACTIVATIONS: dict[Activation, Callable[[Floats], Floats]] = {
    "tanh": np.tanh,
    "logistic": lambda sums: 0.5 + 0.5 * np.tanh(sums / 2),
    "relu": lambda sums: np.maximum(sums, 0),
}
_TILE = 128


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of `inputs @ weights + biases`; all but the last are followed by the activation.

    Inputs are first held between `lowest` and `highest`, the range seen in training, beyond which
    a network's answers are arbitrary. Arrays that do not fit together raise ValueError.
    """

    lowest: Floats
    highest: Floats
    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]
    activation: Activation

    def __post_init__(self) -> None:
        widths = [self.lowest.size, *(bias.size for bias in self.biases)]
        if not (
            self.weights
            and all(widths)
            and self.lowest.shape == self.highest.shape == (widths[0],)
            and all(bias.ndim == 1 for bias in self.biases)
            and [w.shape for w in self.weights] == list(pairwise(widths))
        ):
            raise ValueError("the network's layers do not fit together")
        # The bound keeps every sum finite.
        if not all((np.abs(array) < 1e30).all() for array in self.to_arrays().values()):
            raise ValueError("the network holds a value that is not a number")
        if (self.lowest > self.highest).any():
            raise ValueError("a range of the network's inputs runs backwards")

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], activation: Activation) -> Self:
        layers = range(sum(name.startswith("weights") for name in arrays))
        return cls(
            arrays["lowest"],
            arrays["highest"],
            tuple(arrays[f"weights{layer}"] for layer in layers),
            tuple(arrays[f"biases{layer}"] for layer in layers),
            activation,
        )

    @classmethod
    def from_standardised(
        cls,
        layers: Sequence[tuple[Floats, Floats]],
        centre: Floats,
        spread: Floats,
        bounds: tuple[Floats, Floats],
        activation: Activation,
    ) -> Self:
        """From weights and biases that were trained on z-scores: the first layer takes those in."""
        (first, first_biases), *later = (
            (np.asarray(weights, np.float64), np.asarray(biases, np.float64))
            for weights, biases in layers
        )
        first = first / spread[:, np.newaxis]
        return cls(
            np.asarray(bounds[0], np.float64),
            np.asarray(bounds[1], np.float64),
            (first, *(weights for weights, _ in later)),
            (first_biases - centre @ first, *(biases for _, biases in later)),
            activation,
        )

    @classmethod
    def mean_of(cls, networks: Sequence[Self]) -> Self:
        """Networks of one shape as one wider one, which averages their outputs."""
        from scipy.linalg import block_diag

        first, *middle, last = zip(*(one.weights for one in networks), strict=True)
        *hidden_biases, last_biases = zip(*(one.biases for one in networks), strict=True)
        inner = (np.asarray(block_diag(*layer), np.float64) for layer in middle)
        return replace(
            networks[0],
            weights=(np.hstack(first), *inner, np.vstack(last) / len(networks)),
            biases=(*map(np.concatenate, hidden_biases), np.mean(last_biases, axis=0)),
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return (
            {"lowest": self.lowest, "highest": self.highest}
            | {f"weights{layer}": array for layer, array in enumerate(self.weights)}
            | {f"biases{layer}": array for layer, array in enumerate(self.biases)}
        )

    def fits(self, inputs: int, outputs: int) -> bool:
        return (len(self.lowest), len(self.biases[-1])) == (inputs, outputs)

    def predict(self, rows: NDArray[Any]) -> Floats:
        """A row of outputs for each row of features. Single precision is kept, and is quicker."""
        kind = np.float32 if rows.dtype == np.float32 else np.float64
        signal = np.clip(rows, self.lowest.astype(kind), self.highest.astype(kind))
        for layer, (weights, biases) in enumerate(zip(self.weights, self.biases, strict=True)):
            active = _ACTIVATIONS[self.activation](signal) if layer else signal
            signal = affine(active, weights, biases)
        return np.asarray(signal, np.float64)


def affine(rows: NDArray[Any], weights: NDArray[Any], biases: NDArray[Any]) -> NDArray[Any]:
    """`rows @ weights + biases`, summed in one fixed order, which BLAS does not promise."""
    if weights.shape != (rows.shape[1], len(biases)):
        raise ValueError("the weights do not fit the rows")
    kind = np.float32 if rows.dtype == np.float32 else np.float64
    out = np.empty((len(rows), len(biases)), kind)
    _affine(out, *(read_only(np.ascontiguousarray(a, kind)) for a in (rows, weights, biases)))
    return out


@kernel
def _affine(
    out: NDArray[Any], rows: NDArray[Any], weights: NDArray[Any], biases: NDArray[Any]
) -> None:
    """Rows go side by side in a tile, so that the processor's vectors are full in any layer."""
    columns, units = weights.shape
    tile, sums = np.zeros((columns, _TILE), out.dtype), np.empty(_TILE, out.dtype)
    for first in range(0, len(rows), _TILE):
        size = min(_TILE, len(rows) - first)
        for row in range(size):
            for column in range(columns):
                tile[column, row] = rows[first + row, column]
        for unit in range(units):
            sums[:] = biases[unit]
            for at in range(0, columns - 3, 4):
                a, b = weights[at, unit], weights[at + 1, unit]
                c, d = weights[at + 2, unit], weights[at + 3, unit]
                for row in range(_TILE):
                    two = sums[row] + tile[at, row] * a + tile[at + 1, row] * b
                    sums[row] = two + tile[at + 2, row] * c + tile[at + 3, row] * d
            for at in range(columns // 4 * 4, columns):
                for row in range(_TILE):
                    sums[row] += tile[at, row] * weights[at, unit]
            for row in range(size):
                out[first + row, unit] = sums[row]
