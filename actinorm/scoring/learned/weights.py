"""The fitted weights, which `training/sleep.py` and `training/rest.py` write.

References store a rule by its name. Weights that have been released must therefore never change.
"""

import json
from functools import cache
from pathlib import Path
from typing import Literal

FOLDER = Path(__file__).parent


@cache
def shipped_weights(name: Literal["sleep", "rest_start", "rest_end"]) -> dict[str, float]:
    """A weight for each feature, by the feature's name."""
    return dict(json.loads((FOLDER / f"{name}.json").read_bytes())["weights"])
