"""Who is being compared: what the user said, and failing that what the recording says."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import TypeVar

from actinorm.errors import InputError, OptionError
from actinorm.recording import Findings, Metadata
from actinorm.wearer import parse_sex, parse_site

_Fact = TypeVar("_Fact", int, str)


@dataclass(frozen=True, kw_only=True)
class Person:
    """`age_years` is in completed years, as both cut-points and references go by them."""

    age_years: int
    sex: str
    site: str


def identify(
    metadata: Metadata, age: float | None, sex: str | None, site: str | None, findings: Findings
) -> Person:
    def settle(name: str, given: _Fact | None, stored: _Fact | None) -> _Fact:
        if given is not None:
            if stored not in (None, given):
                findings.warnings.append(
                    f"the recording gives the {name} as {stored}, but {given} was given and is used"
                )
            return given
        if stored is None:
            raise InputError(
                metadata.source, f"it does not give the wearer's {name}", f"add --{name}"
            )
        findings.notes.append(f"the {name}, {stored}, is taken from the recording")
        return stored

    return Person(
        age_years=settle("age", _completed_years(age), _completed_years(metadata.age_years)),
        sex=settle("sex", None if sex is None else parse_sex(str(sex)), metadata.sex),
        site=settle("site", None if site is None else parse_site(str(site)), metadata.site),
    )


def _completed_years(age: object) -> int | None:
    if age is None:
        return None
    if not isinstance(age, Real) or not 0 <= float(age) < math.inf:
        raise OptionError("--age", f"{age} is not an age", "give a number of years, like 35")
    return math.floor(float(age))
