"""A reference: who was measured, how, and the centiles that came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles import Centiles


@dataclass(frozen=True, kw_only=True)
class About:
    """What a reader needs to judge and cite a reference. None of it changes a number.

    `people` counts those in the fit, by sex; `excluded`, those left out, by reason. `cautions` are
    repeated as warnings whenever the reference is used.
    """

    name: str
    population: str
    device: str
    method: str
    credit: str
    licence: str
    people: dict[str, int]
    excluded: dict[str, int] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Reference:
    """`centiles` is keyed by metric and sex."""

    about: About
    protocol: Protocol
    centiles: Mapping[tuple[str, str], Centiles] = field(repr=False)
