"""The settings that an activity model is trained and applied with, which its file stores."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from actinorm.core.errors import OptionError
from actinorm.core.keywords import as_list, choose, given_keywords
from actinorm.core.records import AXES
from actinorm.motion.recognition.model import checked_settings

METHODS = ("forest", "cascade", "templates")
STAGES = ("auto", "published", "published-amended", "learned")
RATE_HZ = 20
# Flórez Parra's templates switch to axis2 when its first bin passes this, in a window this long.
_SWITCH_COUNTS, _TEMPLATE_S = 7_000, 120
# The options that only some methods have.
_METHODS_WITH = {
    "gyroscope": ("forest", "cascade"),
    "any_mounting": ("forest",),
    **dict.fromkeys(("stages", "heading", "gate", "counters"), ("cascade",)),
    **dict.fromkeys(("epoch_s", "axis", "switch_counts"), ("templates",)),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: Literal["forest", "cascade", "templates"]
    window_s: float
    hop_s: float
    seed: int = 0
    gyroscope: bool = False
    # Forest.
    any_mounting: bool = False
    # Whether the features ignore the sensor's axes altogether, as the shipped model's do.
    upright: bool = False
    trees: int = 100
    leaf_windows: int = 1
    # What a change of class costs, at a hop of 2 s. With 7, a bout needs 8 s of clear evidence.
    switch_nats: float = 7.0
    # Cascade.
    quaternion: bool = False
    stages: Literal["auto", "published", "published-amended", "learned"] = "auto"
    heading: bool = True
    gate: str | None = None
    counters: tuple[str, ...] = ()
    restarts: int = 10
    # Templates.
    epoch_s: int = 2
    axis: Literal["switch", "axis1", "axis2", "axis3"] = "switch"
    switch_counts: float = _SWITCH_COUNTS

    def __post_init__(self) -> None:
        templates = self.method == "templates"
        if not 1 <= self.epoch_s <= 60:
            raise OptionError("epoch_s", f"{self.epoch_s} s is out of range", "give 1 to 60")
        step_s = self.epoch_s if templates else 1 / RATE_HZ
        for keyword, seconds, (least, most) in (
            ("window_s", self.window_s, (10 * step_s, 3_600) if templates else (1, 60)),
            ("hop_s", self.hop_s, (step_s if templates else 0.25, self.window_s)),
        ):
            if (
                not least <= seconds <= most
                or abs(seconds / step_s - round(seconds / step_s)) > 1e-6
            ):
                raise OptionError(
                    keyword,
                    f"{seconds:g} s does not suit the {self.method} method",
                    f"give a multiple of {step_s:g} s from {least:g} to {most:g}",
                )

    @property
    def window_samples(self) -> int:
        return round(self.window_s * RATE_HZ)

    def in_words(self) -> str:
        sensors = "acceleration" + ", gyroscope" * self.gyroscope + ", quaternion" * self.quaternion
        source = f"{self.epoch_s} s counts" if self.method == "templates" else sensors
        return f"{self.method}; windows of {self.window_s:g} s every {self.hop_s:g} s; {source}"


def settings_from(options: Mapping[str, Any]) -> Settings:
    """So far `gyroscope` and `quaternion` only allow those sensors, if the recordings have them."""
    given = given_keywords(options)
    method = given["method"] = choose("method", given.get("method", "forest"), METHODS)
    for name, methods in _METHODS_WITH.items():
        if name in given and method not in methods:
            cause = f"this option is for the {' or '.join(methods)} method, not for {method}"
            raise OptionError(name, cause, "leave the option out")
    for name, choices in (("stages", STAGES), ("axis", ("switch", *AXES))):
        if name in given:
            given[name] = choose(name, given[name], choices)
    given["counters"] = as_list(given.get("counters"))
    if method == "templates":
        window_s = given.get("window_s", _TEMPLATE_S)
        usual = {"hop_s": given.get("epoch_s", 2), "window_s": window_s}
        usual["switch_counts"] = _SWITCH_COUNTS * window_s / _TEMPLATE_S
    else:
        window_s = given.get("window_s", 4)
        usual = {"window_s": window_s, "hop_s": round(window_s / 2 * RATE_HZ) / RATE_HZ}
        usual |= {"gyroscope": True, "quaternion": method == "cascade"}
    return checked_settings(Settings, usual | given)
