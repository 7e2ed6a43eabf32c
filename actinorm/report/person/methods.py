"""Methods ready to cite, written from the references and protocols that were used."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from actinorm.core.records import ACTIGRAPH
from actinorm.core.wording import listed
from actinorm.measures.dictionary import ACTIVITY_INDEX, NAMED
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.metrics import MIMS
from actinorm.measures.wrist_norms import metrics as wrist
from actinorm.norms.comparing.measuring import ByCounts
from actinorm.norms.comparing.results import PersonResults, Placement
from actinorm.norms.reference import About, Reference
from actinorm.report import words
from actinorm.report.person.counts_methods import processing

# Each is listed if the text cites it.
_SOURCES = {
    "Choi et al. 2011": "Med Sci Sports Exerc 43:357",
    "Flórez Parra 2015": "BSc thesis, Universidad Autónoma de Madrid",
    "Jacobson and Truax 1991": "J Consult Clin Psychol 59:12",
    "John et al. 2019": "J Meas Phys Behav 2:268",
    "Martín González 2017": "Master's thesis, Universidad de Valladolid",
    "Martín-Martínez et al. 2014": "Med Eng Phys 36:1585 (cited at second hand, not confirmed)",
    "Maylor et al. 2022": "Sensors 22:9984, doi:10.3390/s22249984",
    "Neishabouri et al. 2022": "Sci Rep 12:11958, doi:10.1038/s41598-022-16003-x",
    "Troiano et al. 2008": "Med Sci Sports Exerc 40:181",
    "van Hees et al. 2018": "Sci Rep 8:12975",
}
# What is said if the person has any of these metrics.
_FAMILIES = (
    (
        MIMS,
        "MIMS units (John et al. 2019) were summed over every minute of the days with 1,368 min of "
        "wear, 420 min awake and 420 min of some movement.",
    ),
    (
        wrist.VERISENSE,
        "Steps were counted on the same days by the Verisense method with its revised parameters "
        "(Maylor et al. 2022).",
    ),
    (
        ("mims_high_min",),
        "Minutes of middle intensity had over 14.659 MIMS units (John et al. 2019), and those of "
        "high intensity over 35.996, on whole days with 12 h awake.",
    ),
    (
        ("mims_high_by_counts_min",),
        "Minutes of middle intensity had a vector magnitude over 2,627 counts, and those of high "
        "intensity over 7,795, on whole days with 12 h awake.",
    ),
    (
        ("mims_interdaily_stability",),
        "IS and IV were computed on hourly MIMS units (John et al. 2019), over a week at most.",
    ),
    (
        ("mims_interdaily_stability_by_counts",),
        "IS and IV were computed on hourly counts, over a week at most. To stand for those of MIMS "
        "units, IS was raised by 0.030 and IV lowered by 0.071.",
    ),
    (
        wrist.HDCZA_SLEEP,
        "A night was kept if its sleep period had no non-wear and ended 16 to 32 h after the last.",
    ),
    (
        wrist.ENMO_RHYTHM,
        "M10, L5 and their relative amplitude were found in ENMO between two wakings 16 to 32 h "
        "apart, if the night between had no non-wear, and were then averaged.",
    ),
)


@dataclass(frozen=True, kw_only=True)
class ReferenceMethods:
    """`same_as` is an earlier reference with the same `processing`. `departures` are by id."""

    about: About
    processing: str
    same_as: About | None
    particulars: str
    departures: dict[str, list[str]]
    provenance: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Methods:
    general: list[str]
    references: list[ReferenceMethods]
    sources: list[str]


def methods_of(
    people: Sequence[PersonResults], central_percent: float, general: list[str] | None = None
) -> Methods:
    """`general` replaces the paragraphs on percentiles and on the verdict."""
    placed: dict[Reference, list[tuple[PersonResults, Placement]]] = {}
    for results in people:
        for placement in results.placements:
            placed.setdefault(placement.reference, []).append((results, placement))
    first_with: dict[str, About] = {}
    references = []
    for reference, ones in placed.items():
        text = _processing(reference, [one.person.age_years for one, _ in ones])
        first = first_with.setdefault(text, reference.about)
        references.append(
            ReferenceMethods(
                about=reference.about,
                processing=text,
                same_as=None if first is reference.about else first,
                particulars=" ".join(_particulars(reference, [one for _, one in ones])),
                departures={who.id: found for who, one in ones if (found := _departures(one))},
                provenance=_provenance(reference.about),
            )
        )
    general = general or list(_general(people, central_percent))
    texts = [*general, *(f"{one.processing} {one.particulars}" for one in references)]
    return Methods(general=general, references=references, sources=_sources(texts))


def _general(people: Sequence[PersonResults], central_percent: float) -> Iterator[str]:
    tail = (100 - central_percent) / 2
    rows = [row for one in people for placement in one.placements for row in placement.records]
    if any("percentile" in row for row in rows):
        yield (
            "A percentile is the share of the reference with a lower value, plus half of those "
            "with the same value. It stops at the outermost centile that the sample supports. The "
            f"usual range of a measure runs from the {words.ordinal(tail)} to the "
            f"{words.ordinal(100 - tail)} percentile, where the sample supports those limits."
        )
    if any(one.verdict != "unknown" for one in people):
        yield (
            "The answer rests on one leading measure in each domain. Wear time and provisional "
            "references do not enter it. Where several domains decide, each is judged more "
            f"strictly (Šidák's rule), so that about {2 * tail:g}% of the reference's people are "
            "unusual in all."
        )
    if any("percentile_low" in row for row in rows):
        yield (
            "The 90% interval is for the person's usual level. It follows from the number of days, "
            "and from how much days within a week vary in other people. It does not allow for the "
            "season, the device or error in the reference."
        )


def _processing(reference: Reference, ages_years: list[int]) -> str:
    """Cut-points are named only if one of the reference's measures rests on them."""
    protocol = reference.protocol
    has_levels = any(NAMED[name].levels for name in reference.metrics if name in NAMED)
    if not isinstance(protocol, GgirProtocol):
        return processing(protocol, ages_years if has_levels else [])
    wear = f"GGIR's rule of {protocol.wear_rule}" if protocol.wear_rule else "no rule"
    return (
        "The raw samples were calibrated and summarised in 5 s epochs as GGIR does. Non-wear was "
        f"found by {wear}, and imputed from the same time on other days. Sleep was sustained "
        "inactivity of the arm within the window found by HDCZA (van Hees et al. 2018). A day was "
        f"valid with {protocol.valid_day_wear_min:,} min of wear."
    ) + f" Moderate activity began at {protocol.bounds_mg[1]:g} mg." * has_levels


def _particulars(reference: Reference, placements: list[Placement]) -> Iterator[str]:
    rows = [row for placement in placements for row in placement.records]
    metrics = {row["metric"] for row in rows}
    yield from (text for family, text in _FAMILIES if not metrics.isdisjoint(family))
    if ACTIVITY_INDEX in metrics:
        parts = listed(f"“{words.metric_title(part)}”" for part in reference.index_parts)
        yield f"The activity index is the mean of the z-scores of {parts}, with equal weights."
    if any(row.get("for_fewer_days") for row in rows):
        yield "A recording with fewer days than required was placed among recordings as short."
    if reference.day_to_day:
        yield f"The variation from day to day has this source: {reference.day_to_day.source}"
    if reference.spreads:
        yield (
            "Where only a centre and a spread are published, the result is the value less the "
            "centre, over the spread: the SD about a mean, or the IQR about a median."
        )


def _departures(placement: Placement) -> list[str]:
    """Where the recording did not follow the protocol that the text describes."""
    found = []
    if isinstance(placement.measured, ByCounts):
        counts, protocol = placement.measured.scored.counts, placement.measured.scored.protocol
        if counts.unit == ACTIGRAPH and counts.lfe != protocol.lfe:
            used = {
                None: "an unknown filter",
                True: "the low-frequency extension",
                False: "the normal filter",
            }
            found.append(f"its counts were made with {used[counts.lfe]}")
        if protocol.days == "calendar" and counts.start is None:
            found.append("it had no clock, so its days were 24 h blocks from the start")
    if placement.days < placement.reference.protocol.fewest_valid_days:
        found.append(f"it had {words.days_of(placement)}")
    return found


def _provenance(about: About) -> dict[str, str]:
    people = ", ".join(f"{size:,} {sex}".removesuffix(" all") for sex, size in about.people.items())
    facts = {
        "Population": about.population,
        "People": people,
        "Left out": "; ".join(f"{reason}, {size:,}" for reason, size in about.excluded.items()),
        "Device": about.device,
        "Fitting": about.method,
        "Credit": about.credit,
        "Licence": about.licence,
    }
    return {name: text for name, text in facts.items() if text.strip()}


def _sources(texts: Iterable[str]) -> list[str]:
    whole = " ".join(texts)
    return [f"{cited}. {where}." for cited, where in _SOURCES.items() if cited in whole]
