"""Fits the edges of nights for the rule of rest: `python -m training.rest ../shared/data`."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from actinorm.scoring.learned.night_edges import Candidates, OneWay
from actinorm.scoring.rest import Threshold
from actinorm.scoring.rest_or_non_wear import Movement, is_night
from training.nights import Reported, couples, melidos
from training.sleep import save

CREDIT = (
    "Fitted to the button presses of Angelova et al. (2021), doi:10.5061/dryad.b8gtht7bh, CC0; "
    "and the diaries of Guidolin, Zauner and Spitschan (2025), doi:10.5281/zenodo.16895188, "
    "CC BY 4.0."
)
# Diaries are fewer than button presses, and users compare with both.
REPEATS = {"MeLiDos": 2}
PENALTY = 1.0


def _cases(people: Sequence[Reported], backwards: bool) -> Iterator[tuple[Candidates, float]]:
    """The candidates for each reported edge that is within their reach, and that edge."""
    rule = Threshold()
    for person in people:
        movement = Movement.of(person.counts, rule.longest_still_min)
        nights = [*filter(is_night, rule.rests_in(movement, "wrist")[0])]
        way = OneWay(movement, nights, backwards=backwards)
        for first, last in person.nights if nights else ():
            overlaps = [min(stop, last) - max(start, first) for start, stop in nights]
            found = way.candidates(way.nights[int(np.argmax(overlaps))])
            truth = way.turned(last if backwards else first)
            if max(overlaps) > 0 and np.abs(found.minutes - truth).min() < 10:
                yield from [(found, truth)] * REPEATS.get(person.data_set, 1)


def _fit_edge(cases: list[tuple[Candidates, float]]) -> dict[str, float]:
    """A report is the true edge, give or take a few minutes, or sometimes half an hour."""
    names = list(cases[0][0].features)
    x = np.vstack([np.column_stack(list(found.features.values())) for found, _ in cases])
    sizes = [len(found.minutes) for found, _ in cases]
    firsts, case = np.cumsum([0, *sizes[:-1]]), np.repeat(np.arange(len(cases)), sizes)
    error_min = np.concatenate([np.abs(found.minutes - truth) for found, truth in cases])
    likelihood = 0.1 * np.exp(-error_min / 4) + 0.004 * np.exp(-error_min / 25) + 3e-5

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = x @ weights
        chances = np.exp(scores - np.maximum.reduceat(scores, firsts)[case])
        chances /= np.add.reduceat(chances, firsts)[case]
        of_cases = np.add.reduceat(chances * likelihood, firsts)
        slope = x.T @ (chances - chances * likelihood / of_cases[case]) + PENALTY * weights
        return -np.log(of_cases).sum() + PENALTY * weights @ weights / 2, slope

    weights = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x
    return dict(zip(names, weights.round(3).tolist(), strict=True))


def fit(people: Sequence[Reported]) -> list[dict[str, float]]:
    """The weights of starts and of ends."""
    return [_fit_edge(list(_cases(people, backwards))) for backwards in (False, True)]


def everyone(data: Path) -> list[Reported]:
    return [*couples(data), *melidos(data)]


if __name__ == "__main__":
    for name, weights in zip(("start", "end"), fit(everyone(Path(sys.argv[1]))), strict=True):
        save(f"rest_{name}", CREDIT, weights)
