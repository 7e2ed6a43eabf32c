"""A person's measures against a reference."""

from dataclasses import dataclass
from os import PathLike

import numpy as np
import pandas as pd

from actinorm.errors import MismatchError, warn
from actinorm.io import as_recording
from actinorm.measures.metrics import METRICS
from actinorm.measures.pipeline import score
from actinorm.measures.summary import summarize_scored
from actinorm.norms import match
from actinorm.norms.centiles import Centiles
from actinorm.norms.person import Person, identify
from actinorm.norms.reference import Reference
from actinorm.norms.shipped import load_reference, shipped_files
from actinorm.recording import Findings, Recording, RecordingOrPath

COLUMNS = ("reference", "metric", "value", "unit", "percentile", "z", "lower", "upper", "flag")

_Row = dict[str, object]


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """What `compare` found, and the age in completed years, sex and site that it used.

    `table` has `reference, metric, value, unit, percentile, z, lower, upper, flag`. `lower` and
    `upper` bound the central 95% of the population, and `flag` is low, normal or high against
    them. A metric that is reported and not scored has only its value. `notes` lists what was
    inferred; `warnings`, what qualifies the result, from reading the file on.
    """

    table: pd.DataFrame
    age_years: int
    sex: str
    site: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def compare(
    recording: RecordingOrPath,
    *,
    age: float | None = None,
    sex: str | None = None,
    site: str | None = None,
    reference: str | PathLike[str] | None = None,
) -> Comparison:
    """Percentiles of a person's activity among people of the same age and sex.

    The recording, raw or counts, is processed under the reference's own protocol by the code that
    built the reference. `age` (in years), `sex` and `site` default to what the recording says.
    `reference` is a shipped one's name or a file; by default, those shipped for the site.

    "nhanes-hip" follows Troiano et al. 2008 (Med Sci Sports Exerc 40:181) for wear, valid days and
    cut-points. Departures: non-wear is scored as ActiLife scores it, across midnight, and spurious
    minutes are left out, not imputed. A percentile is never more extreme than the reference's
    sample supports: past that it is a bound, and a warning says so.

    Raises MismatchError for another site, another maker's counts, an age out of range, a missing
    axis or no valid day. Lesser mismatches are issued as ActinormWarning.
    """
    recording = as_recording(recording)
    source = recording.metadata.source
    findings = Findings()
    person = identify(recording.metadata, age, sex, site, findings)
    chosen = _shipped_for(source, person.site) if reference is None else [load_reference(reference)]
    # Counting has already issued its own warnings, which belong in the result all the same.
    counted = Findings(list(recording.metadata.notes), list(recording.metadata.warnings))
    rows = [row for one in chosen for row in _rows(recording, person, one, counted, findings)]
    warn(source, findings.warnings)
    return Comparison(
        table=pd.DataFrame(rows, columns=list(COLUMNS)),
        age_years=person.age_years,
        sex=person.sex,
        site=person.site,
        notes=tuple(dict.fromkeys(counted.notes + findings.notes)),
        warnings=tuple(dict.fromkeys(counted.warnings + findings.warnings)),
    )


def _shipped_for(source: str, site: str) -> list[Reference]:
    shipped = [load_reference(name) for name in shipped_files()]
    if suited := [reference for reference in shipped if reference.protocol.site == site]:
        return suited
    sites = " or ".join(dict.fromkeys(str(reference.protocol.site) for reference in shipped))
    raise MismatchError(
        source,
        f"it was worn at the {site}, and its counts cannot be compared with the shipped "
        f"references, which are for the {sites}",
        f"give a --reference made at the {site}, or correct --site",
    )


def _rows(
    recording: Recording,
    person: Person,
    reference: Reference,
    counted: Findings,
    findings: Findings,
) -> list[_Row]:
    source, name = recording.metadata.source, reference.about.name
    centiles = match.centiles_for(source, reference, person)
    scored = score(recording, reference.protocol, person.age_years, findings)
    minutes = scored.labels.minutes
    counted.notes += minutes.metadata.notes
    counted.warnings += minutes.metadata.warnings
    summary = summarize_scored(scored)
    days, values = summary.days, summary.values
    match.require_valid_day(source, days, reference.protocol)

    findings.warnings += [f"{name}: {caution}" for caution in reference.about.cautions]
    findings.warnings += match.device_warnings(recording, minutes, reference)
    findings.warnings += match.day_warnings(minutes, days, reference)
    if "wear_min" in centiles:
        usual_wear_min = centiles["wear_min"].median(person.age_years)
        findings.warnings += match.wear_warnings(values["wear_min"], usual_wear_min, name)
    if unknown := {metric for metric, _ in reference.centiles} - METRICS.keys():
        findings.warnings.append(
            f"{len(unknown)} of the metrics of {name} need a later release and are left out"
        )

    rows = []
    for metric, definition in METRICS.items():
        value = float(values.get(metric, np.nan))
        row: _Row = {"reference": name, "metric": metric, "value": value, "unit": definition.unit}
        if metric in centiles:
            rows.append(row | _score(metric, value, centiles[metric], person, findings))
        elif metric == "valid_days":
            rows.append(row)
    return rows


def _score(
    metric: str, value: float, centiles: Centiles, person: Person, findings: Findings
) -> _Row:
    placed = centiles.place(np.array([value]), person.age_years)
    percentile = float(placed.percentile[0])
    if placed.beyond[0]:
        findings.warnings.append(
            f"{metric} is {'above' if percentile > 50 else 'below'} P{percentile:g}, the last "
            "centile that the reference supports, so its percentile and z are bounds"
        )
    return {
        "percentile": round(percentile, 2),
        "z": round(float(placed.z[0]), 3) + 0.0,
        "lower": placed.lower,
        "upper": placed.upper,
        "flag": str(placed.flag[0]),
    }
