"""The settings of GGIR's protocol, and which of the user's keywords it can take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from actinorm.core.errors import OptionError
from actinorm.core.keywords import choose, given_keywords
from actinorm.core.person import parse_age, parse_site
from actinorm.measures.ggir.metrics import ENMO_UNIT
from actinorm.scoring.days import check_day_rule

PROTOCOLS = ("counts", "ggir")
LEVELS = ("sedentary", "light", "moderate", "vigorous")
_WEAR_RULES = {"ggir": 2023, "ggir-2023": 2023, "ggir-2013": 2013, "none": None}


@dataclass(frozen=True, kw_only=True)
class GgirProtocol:
    """GGIR's defaults. `bounds_mg` are where light, moderate and vigorous activity begin."""

    site: str | None = None
    # The year of GGIR's rule for non-wear, or None to take all the time as worn.
    wear_rule: int | None = 2023
    valid_day_wear_min: int = 960
    fewest_valid_days: int = 4
    bounds_mg: tuple[float, ...] = (40, 100, 400)

    def __post_init__(self) -> None:
        check_day_rule(self.valid_day_wear_min, self.fewest_valid_days)

    @property
    def unit(self) -> str:
        return ENMO_UNIT

    def steps_years(self, levels: tuple[str, ...]) -> tuple[int, ...]:
        """The bounds of intensity are the same at every age, so no norm steps."""
        return ()

    @property
    def bounds_text(self) -> str:
        return "mg:" + ",".join(f"{bound:g}" for bound in self.bounds_mg)


def follows_ggir(protocol: str | None) -> bool:
    return protocol is not None and choose("protocol", protocol, PROTOCOLS) == "ggir"


def ggir_protocol(settings: Mapping[str, Any], stored_site: str | None) -> GgirProtocol:
    """Keywords that only the protocol of counts has are refused, and never ignored."""
    given = given_keywords(settings)
    if "age" in given:
        parse_age(given.pop("age"))
    if str(given.get("rest")).lower() == "hdcza":
        del given["rest"]
    site = given.pop("site", None)
    protocol = GgirProtocol(
        site=parse_site(site) if site else stored_site,
        wear_rule=_WEAR_RULES[choose("wear", given.pop("wear", "ggir"), _WEAR_RULES)],
        valid_day_wear_min=given.pop("valid_day_min", GgirProtocol.valid_day_wear_min),
        fewest_valid_days=given.pop("valid_days", GgirProtocol.fewest_valid_days),
        bounds_mg=_bounds_mg(given.pop("cutpoints", None)),
    )
    if given.get("fill_unworn"):
        raise OptionError(
            "fill_unworn", "GGIR's protocol already fills unworn time in ENMO", "leave it out"
        )
    for name, value in given.items():
        if value is not False:
            raise OptionError(
                name, "this setting is for counts, and GGIR's methods use none", "leave it out"
            )
    return protocol


def _bounds_mg(given: object) -> tuple[float, ...]:
    if given is None:
        return GgirProtocol.bounds_mg
    unit, _, numbers = str(given).lower().partition(":")
    try:
        light, moderate, vigorous = map(float, numbers.split(","))
    except ValueError:
        light = moderate = vigorous = 0
    if unit.strip() != "mg" or not 0 < light < moderate < vigorous < 8_000:
        raise OptionError(
            "cutpoints",
            f"{given!r} is not three rising bounds of ENMO",
            "give where light, moderate and vigorous activity begin, like mg:40,100,400",
        )
    return light, moderate, vigorous
