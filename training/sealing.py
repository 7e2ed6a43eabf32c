"""Which third of each independent set is sealed: never looked at in design, and scored once."""

import hashlib
from collections.abc import Iterable


def sealed(data_set: str, units: Iterable[object]) -> set[str]:
    """The third of the units whose hash is lowest. A unit is a person, a couple or a day."""
    names = {str(unit) for unit in units}
    ranked = sorted(names, key=lambda name: hashlib.sha256(f"{data_set}:{name}".encode()).digest())
    return set(ranked[: round(len(ranked) / 3)])
