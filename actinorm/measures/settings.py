"""The protocol for a recording on its own: the user's choices, and defaults that suit it."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypedDict, cast

from actinorm.core.errors import MismatchError, OptionError
from actinorm.core.keywords import choose, given_keywords
from actinorm.core.notices import Notice, about
from actinorm.core.person import conflict, parse_age, parse_site
from actinorm.core.records import ACTIGRAPH, Acceleration, Epochs, Recording
from actinorm.core.typed_json import record_from
from actinorm.measures.apply_protocol import (
    Scored,
    Sleeps,
    epochs_for,
    fullest_channel,
    score,
)
from actinorm.measures.protocol import Bouts, Protocol
from actinorm.scoring.choose_cut_points import choose_cut_points
from actinorm.scoring.cut_points import CutPoints
from actinorm.scoring.days import VALID_DAY_MIN
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.long_epochs import has_single_minutes
from actinorm.scoring.rest import Threshold
from actinorm.scoring.sleep import SLEEP_RULES, SleepRule, unit_for
from actinorm.scoring.tudor_locke import TudorLocke
from actinorm.scoring.wear import AlwaysWorn, Choi, Troiano, WearRule, ZeroRun

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_REST = Learned.rule
_WEAR_RULES: dict[str, Any] = {rule.rule: rule for rule in (Choi, Troiano, ZeroRun, AlwaysWorn)}
_REST_RULES: dict[str, Any] = {rule.rule: rule for rule in (Learned, Threshold, TudorLocke)}


class Rules(TypedDict, total=False):
    """The keywords that many people can share. None is the default."""

    site: str | None
    wear: str | None
    sleep: str | None
    rest: str | None
    cutpoints: str | Sequence[float] | None
    cutpoint_epoch_s: int | None
    bouts: str | None
    valid_day_min: int | None
    valid_days: int | None
    days: str | None
    coverage: float | None
    lfe: bool | None
    fill_unworn: bool | None


class Settings(Rules, total=False):
    """The keywords of `label`, `find_rest`, `describe` and `summarize`."""

    age: float | None
    diary: "str | PathLike[str] | pd.DataFrame | None"
    diary_date_order: str | None


@dataclass(frozen=True)
class Settled:
    """All that is decided, and can be refused, before any sample is read."""

    protocol: Protocol
    age_years: float | None
    diary: Sleeps | None
    notices: tuple[Notice, ...]

    def score(self, epochs: Epochs) -> Scored:
        scored = score(epochs, self.protocol, self.age_years, self.diary)
        return replace(scored, notices=about("", [*scored.notices, *self.notices]))


def score_with(
    recording: Recording,
    settings: Settings,
    *,
    intensity: bool,
    steps: bool = False,
    mims: bool = False,
) -> Scored:
    """Label a recording. Cut-points are chosen, and warned of, only if `intensity` is wanted."""
    settled = settle(recording, settings, intensity=intensity)
    return settled.score(epochs_for(recording, [settled.protocol], steps=steps, mims=mims))


def settle(recording: Recording, settings: Settings, *, intensity: bool) -> Settled:
    age_years, notices = _age(settings.get("age"), recording.metadata.age_years)
    protocol, protocol_notices = protocol_for(recording, settings, age_years, intensity=intensity)
    notices += protocol_notices
    sleeps = None
    if (entries := settings.get("diary")) is not None:
        from actinorm.io.tables.diary import read_diary

        diary = read_diary(entries, date_order=settings.get("diary_date_order"))
        sleeps = diary.sleeps
        notices += diary.warnings
    return Settled(protocol, age_years, sleeps, about(recording.metadata.source, notices))


def _age(given: float | None, stored: float | None) -> tuple[float | None, list[Notice]]:
    if given is not None:
        age_years = parse_age(given)
        return age_years, conflict("age", age_years, stored)
    if stored is None:
        return None, []
    return stored, [Notice("taken-from-recording", fact="age", value=math.floor(stored))]


def protocol_for(
    recording: Recording, settings: Rules, age_years: float | None, *, intensity: bool = True
) -> tuple[Protocol, list[Notice]]:
    """The protocol, and what was assumed or is doubtful in choosing it."""
    given_site = settings.get("site")
    site = parse_site(given_site) if given_site else recording.metadata.site
    notices = conflict("site", site, recording.metadata.site)
    raw = isinstance(recording, Acceleration)
    unit = ACTIGRAPH if isinstance(recording, Acceleration) else recording.unit
    lfe = bool(settings.get("lfe"))
    if not isinstance(recording, Acceleration):
        if lfe and not recording.lfe:
            notices.append(Notice("lfe-not-applied"))
        lfe = bool(recording.lfe)
    has_axis1 = isinstance(recording, Acceleration) or recording.has_channel("axis1")
    fullest = "vm" if isinstance(recording, Acceleration) else fullest_channel(recording)
    wear, wear_notices = _wear(settings.get("wear"), site, unit, has_axis1, fullest)
    notices += wear_notices
    rest = _rest(settings.get("rest"))
    bounds = None
    if intensity and has_single_minutes(recording):
        bounds, of_bounds = choose_cut_points(settings.get("cutpoints"), recording, site, age_years)
        notices += of_bounds
    if bounds and lfe and bounds.channel != "enmo":
        notices.append(Notice("cut-points-without-lfe"))
    given = given_keywords(settings)
    epoch_s = _cut_point_epoch_s(given.get("cutpoint_epoch_s"), bounds, recording)
    if bounds and epoch_s != bounds.epoch_s:
        notices.append(
            Notice(
                "cut-points-rescaled",
                cut_points=bounds.name,
                made_for_s=bounds.epoch_s,
                epoch_s=epoch_s,
            )
        )
    sleep = _sleep(given.get("sleep"), recording.metadata.source, unit, has_axis1, rest)
    if sleep == "learned":
        notices.append(
            Notice("sleep-model-limits" if site == "wrist" else "sleep-model-other-site")
        )
    protocol = Protocol(
        site=site,
        unit=unit,
        lfe=lfe,
        channel="axis1" if has_axis1 else "vm",
        wear=wear,
        valid_day_wear_min=given.get("valid_day_min", VALID_DAY_MIN),
        fewest_valid_days=given.get("valid_days", 4),
        cut_points=(bounds,) if bounds else (),
        cut_point_epoch_s=epoch_s,
        least_coverage=given.get("coverage", 0.5),
        keep_partial_minute=not raw,
        days=cast(
            Literal["calendar", "blocks"],
            choose("days", given.get("days", "calendar"), ("calendar", "blocks")),
        ),
        sleep=sleep,
        rest=rest,
        # A belt comes off at night, and Tudor-Locke cannot tell that from sleep.
        rest_is_worn="wear" not in given and site != "hip" and not isinstance(rest, TudorLocke),
        levels_in_rest=site != "wrist",
        bouts=_with_parameters("bouts", Bouts, given.get("bouts", "")),
        fill="unworn" if given.get("fill_unworn") else "none",
    )
    return protocol, notices


def _wear(
    given: str | None, site: str | None, unit: str, has_axis1: bool, fullest: str
) -> tuple[WearRule, list[Notice]]:
    notices = []
    if given is None:
        given = "troiano" if site == "hip" and unit == ACTIGRAPH else f"choi:channel={fullest}"
        notices.append(Notice("wear-rule-default", rule=given))
    name, _, parameters = given.partition(":")
    kind = _WEAR_RULES[choose("wear", name.replace("_", "-"), _WEAR_RULES)]
    if kind is Troiano and unit != ACTIGRAPH and "stop_level" not in parameters:
        notices.append(Notice("wear-rule-other-unit", unit=unit))
    defaults = "" if has_axis1 else "channel=vm,"
    return _with_parameters("wear", kind, defaults + parameters), notices


def _rest(given: str | None) -> Threshold | TudorLocke | None:
    name, _, parameters = (given or DEFAULT_REST).partition(":")
    if name.lower() == "hdcza":
        raise OptionError(
            "rest", "hdcza finds rest only under GGIR's protocol", 'add `protocol="ggir"`'
        )
    name = choose("rest", name.replace("_", "-"), [*_REST_RULES, "none"])
    return None if name == "none" else _with_parameters("rest", _REST_RULES[name], parameters)


def _sleep(
    given: str | None, source: str, unit: str, has_axis1: bool, rest: object
) -> SleepRule | None:
    """The default is the maker's own rule, and none for counts that have no such rule."""
    default = "oakley" if unit == unit_for("oakley") else "sadeh"
    name = choose("sleep", (given or default).replace("_", "-"), [*SLEEP_RULES, "none"])
    if isinstance(rest, TudorLocke) and unit != ACTIGRAPH:
        raise MismatchError(
            source,
            "the Tudor-Locke rule is for axis1 in ActiGraph counts",
            "use the default method of rest, which suits any counts",
        )
    suited = unit == unit_for(name) and (has_axis1 or name == "learned")
    if not suited and name != "none" and (given or isinstance(rest, TudorLocke)):
        needed = {"learned": "ActiGraph counts"}.get(name, "axis1 in ActiGraph counts")
        needed = needed if unit_for(name) == ACTIGRAPH else "Actiwatch counts"
        raise MismatchError(
            source,
            f"the {name} rule of sleep is for {needed}",
            "leave out `sleep=...`, and use the default method of rest, which suits any counts",
        )
    return cast(SleepRule, name) if suited and name != "none" else None


def _cut_point_epoch_s(given: int | None, bounds: CutPoints | None, recording: Recording) -> int:
    if bounds is None:
        return 60
    stored_s = 1 if isinstance(recording, Acceleration) else recording.epoch_s
    epoch_s = given if given is not None else 60 if bounds.epoch_s % stored_s else bounds.epoch_s
    if given and given % stored_s:
        raise MismatchError(
            recording.metadata.source,
            f"the file's {stored_s} s epochs do not add up to {given} s",
            f"give a `cutpoint_epoch_s=...` that is a multiple of {stored_s}",
        )
    return epoch_s


@lru_cache(maxsize=64)
def _with_parameters(keyword: str, kind: Any, text: str) -> Any:
    """A record from `shortest_min=60,channel=vm`."""
    names = [field.name for field in fields(kind) if field.name != "rule"]
    values: dict[str, object] = {}
    for pair in filter(str.strip, text.split(",")):
        name, _, value = pair.partition("=")
        name = choose(keyword, name.replace("-", "_"), names)
        values[name] = value.strip().lower()
        with suppress(ValueError):
            values[name] = json.loads(value.lower())
    try:
        return record_from(kind, values)
    except OptionError:
        raise
    except ValueError as error:
        raise OptionError(
            keyword, f"a parameter is not understood ({error})", "write them like shortest_min=60"
        ) from error
