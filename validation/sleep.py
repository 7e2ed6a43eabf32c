"""Sleep scores against polysomnography: `python -m validation.sleep ../shared/data`."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from actinorm.scoring.learned.sleep import learned_sleep
from actinorm.scoring.sleep import sadeh
from training.nights import Staged, polysomnography
from training.sleep import fit


def show(title: str, nights: Sequence[Staged], rules: Sequence[Callable]) -> None:
    """Each night has a rule of its own. A minute's score stands for both of its halves."""
    pairs = []
    for night, rule in zip(nights, rules, strict=True):
        found = np.repeat(rule(night.counts)[:, np.newaxis], 2, axis=1)
        known = ~np.isnan(found + night.awake)
        pairs.append((found[known] == 1, night.awake[known] == 0))
    ours, truth = (np.concatenate(side) for side in zip(*pairs, strict=True))
    right, chance = (
        np.mean(ours == truth),
        ours.mean() * truth.mean() + (~ours).mean() * (~truth).mean(),
    )
    error_min = np.mean([abs(found.sum() - staged.sum()) / 2 for found, staged in pairs])
    print(
        f"| {title} | {(right - chance) / (1 - chance):.2f} | {right:.1%} | "
        f"{ours[truth].mean():.1%} | {(~ours[~truth]).mean():.1%} | {error_min:.0f} min |"
    )


if __name__ == "__main__":
    nights = list(polysomnography(Path(sys.argv[1])))
    design, sealed = ([n for n in nights if n.is_sealed == side] for side in (False, True))
    show(
        f"{len(sealed)} sealed, learned",
        sealed,
        [partial(learned_sleep, weights=fit(design))] * len(sealed),
    )
    show("the same, Sadeh", sealed, [sadeh] * len(sealed))
    for title, before in (
        ("each left out in turn", {}),
        ("and still before the start", {"before_cpm": 0}),
    ):
        weights = [fit([n for n in nights if n is not one], **before) for one in nights]
        show(
            f"all {len(nights)}, {title}",
            nights,
            [partial(learned_sleep, weights=w, **before) for w in weights],
        )
    show("the same, Sadeh", nights, [sadeh] * len(nights))
