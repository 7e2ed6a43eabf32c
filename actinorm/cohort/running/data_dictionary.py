"""The columns of a cohort's tables, which are also its data dictionary."""

from functools import partial
from typing import Literal, NamedTuple

from actinorm.cohort.running.people_list import PeopleList
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.measures.day_parts import part_metrics
from actinorm.measures.ggir.metrics import ggir_metrics_of
from actinorm.measures.metrics import METRICS, MIMS, Metric, Scope, metrics_of

BETWEEN_SENTENCES = " | "
# A cell with a comma is quoted in a CSV. Bare bars in every row would pass for the CSV's separator.
BETWEEN_CODES = ","


class Column(NamedTuple):
    name: str
    type: Literal["text", "number", "whole", "yes or no"]
    unit: str
    meaning: str


def _text(name: str, meaning: str) -> Column:
    return Column(name, "text", "", meaning)


_ID = _text("id", "The person, as in the manifest or from the file's name")
_FILE = _text("file", "The recording, as it was given")
_PERSON = [
    Column("age", "number", "years", "From the manifest, the date of birth or the file"),
    _text("sex", "female or male"),
    _text("site", "Where the device was worn"),
]
_STATUS = [
    _text("count_unit", "Whose counts the measures are in, or enmo-mg; units are not comparable"),
    _text("cutpoints", "The set that the levels of intensity follow"),
    _text("excluded", "Why the person is left out of population statistics; empty if included"),
    _text("not_scored", "Why the person has no percentiles; empty if scored"),
]
_BMI_GROUP = _text("bmi_group", "underweight, normal or overweight, by age and sex")
_NOTICES = [
    _text("warnings", "What qualifies this person's results, separated by |"),
    _text("warning_codes", "The permanent code of each of those warnings, separated by commas"),
    _text("note_codes", "The permanent codes of what was inferred, separated by commas"),
]
_VERDICT = [
    _text("verdict", "usual, unusual or unknown, by the leading measure of each domain"),
    _text("unusual_domains", "The domains that stand out, separated by commas"),
]
_MANIFEST_MEANINGS = {
    "weight": "The survey's sampling weight",
    "stratum": "The survey's stratum",
    "psu": "The survey's primary sampling unit",
    "visit": "The visit, as in the manifest",
    "bmi": "Body mass index, in kg/m2",
}
_SCORES = [
    _text("reference", "The population compared with"),
    _text("metric", "The measure, under that reference's own protocol"),
    Column("value", "number", "see unit", "The person's value"),
    _text("unit", "The unit of value, lower and upper"),
    Column("percentile", "number", "%", "The share of people of that age and sex below the value"),
    Column("z", "number", "", "The normal quantile of that; without one, a distance in spreads"),
    Column("lower", "number", "see unit", "The lower limit of the central share of people"),
    Column("upper", "number", "see unit", "The upper limit"),
    _text("flag", "low, normal or high against the limits; empty if that cannot be told"),
    Column("percentile_low", "number", "%", "The lower end of the usual level's 90% interval"),
    Column("percentile_high", "number", "%", "The upper end; both are empty without evidence"),
    _text("domain", "activity, pattern, sleep or rhythm; empty for bookkeeping such as wear time"),
    Column("provisional", "yes or no", "", "Whether the reference is too weak to be a norm"),
    Column("beyond", "yes or no", "", "Whether the percentile and z are only bounds"),
]
_SCORE = {column.name: column for column in _SCORES}
_CHANGES = [
    _SCORE["reference"],
    _SCORE["metric"],
    Column("before", "number", "see unit", "The value at the visit in before_visit"),
    Column("after", "number", "see unit", "The value at this visit"),
    Column("percentile_before", "number", "%", "The percentile of before, at the age then"),
    Column("percentile_after", "number", "%", "The percentile of after, at the age then"),
    Column("change_z", "number", "", "The change in z, over the SD that ordinary days give it"),
    _text("flag", "fell or rose if change_z is beyond 1.96, or else steady; empty if not known"),
    _text("unit", "The unit of before and after"),
    _SCORE["domain"],
    _SCORE["provisional"],
    _text("excluded", "Why either visit is left out of the statistics; empty if both are included"),
]
_REPORT = _text("report_file", "The person's own report, within the cohort's folder")
_PROFILES = [
    Column("hour", "whole", "clock hour", "The hour of the local day, from 0 to 23"),
    _text("channel", "axis1 at the hip, and elsewhere vm if there is one"),
    Column("counts_per_minute", "number", "counts/min", "Mean over worn minutes of valid days"),
    Column("worn_min", "whole", "min", "How many minutes that is"),
]
_ENMO_PROFILES = [
    _PROFILES[0],
    _text("channel", "enmo"),
    Column("enmo_mg", "number", "mg", "Mean ENMO over the valid epochs of valid days"),
    _PROFILES[-1],
]
_FAILURES = [_text("cause", "Why it could not be used"), _text("remedy", "What to do about it")]

_RESERVED_NAMES = {
    *METRICS,
    *(c.name for c in (_ID, _FILE, *_PERSON, *_STATUS, _BMI_GROUP, *_NOTICES, *_VERDICT, _REPORT)),
}


def carried_name(name: str, run: RunSettings) -> str:
    """The name in `subjects` of a manifest's column, which must not clash with one of ours."""
    ours = {*_RESERVED_NAMES, *run.definitions, *_of_parts(run, "recording")}
    return f"manifest_{name}" if name in ours else name


def _of_parts(run: RunSettings, scope: Scope) -> dict[str, Metric]:
    return part_metrics(run.parts, scope, run.definitions, steps=run.steps, fill=run.fill)


def columns_of(people_list: PeopleList, run: RunSettings, reports: bool) -> dict[str, list[Column]]:
    """The table `changes`, and `visit` in the other tables, need a manifest with visits."""
    steps, ggir = run.steps, run.ggir
    carried = [
        Column(
            name,
            "number" if any(isinstance(value, float) for value in values) else "text",
            "",
            _MANIFEST_MEANINGS.get(name, "From the manifest"),
        )
        for name, values in people_list.columns.items()
    ]
    carried += [_BMI_GROUP] if "bmi" in people_list.columns else []
    day = _text("day", "The local date on which it starts, or its number if there is no clock")
    names = partial(ggir_metrics_of, mims=True) if ggir else metrics_of
    definitions = run.definitions
    of_people = _metrics(names("recording", steps=steps), definitions)
    # The columns of MIMS came after the first release, and so follow all of its columns.
    later = [column for column in of_people if column.name in MIMS]
    of_people = [column for column in of_people if column not in later]
    of_weeks, of_windows = _of_parts(run, "recording"), _of_parts(run, "day")
    visit = [column for column in carried if column.name == "visit"]
    tables = {
        "subjects": [
            _ID,
            _FILE,
            *_PERSON,
            *carried,
            *_STATUS,
            *of_people,
            *_NOTICES,
            *later,
            *_VERDICT,
            *_metrics(list(of_weeks), of_weeks),
            *[_REPORT] * reports,
        ],
        "scores": [_ID, *_SCORES, *visit],
        "days": [
            _ID,
            day,
            *_metrics(names("day", steps=steps), definitions),
            *_metrics(list(of_windows), of_windows),
            *visit,
        ],
        "profiles": [_ID, *(_ENMO_PROFILES if ggir else _PROFILES), *visit],
        "failures": [_ID, _FILE, *_FAILURES, *visit],
    }
    for column in visit:
        before = column._replace(name="before_visit", meaning="The person's first scored visit")
        tables["changes"] = [_ID, column, before, *_CHANGES]
    return tables


def _metrics(names: list[str], definitions: dict[str, Metric]) -> list[Column]:
    return [
        Column(name, "number", definitions[name].unit, definitions[name].meaning.replace("`", ""))
        for name in names
    ]
