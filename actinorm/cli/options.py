"""The arguments that commands share, declared once."""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from actinorm.core.errors import OptionError

# For each of a function's keywords: its flag, type, placeholder and help.
FlagTable = dict[str, tuple[str, Any, str, str]]


def option(flag: str, placeholder: str, text: str) -> Any:
    return typer.Option(flag, metavar=placeholder, help=text)


Report = Annotated[
    Path | None, option("--report", "FILE.html", "Also write a report to read or print.")
]
SexCodes = Annotated[str | None, option("--sex-codes", "CODES", "Like 1=male,2=female.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        help="Write to a .csv, .xlsx, .dta, .parquet or .json file.",
        metavar="FILE",
    ),
]
References = Annotated[
    list[str] | None,
    option(
        "--reference",
        "NAME_OR_FILE",
        "A shipped one, or a .norms file.  [default: all shipped that suit]",
    ),
]
Central = Annotated[
    float, option("--central", "PERCENT", "The share of people who count as normal.")
]
Weights = Annotated[
    str | None, option("--weights", "COLUMN", "The sampling weights, or none.  [default: weight]")
]
Epoch = Annotated[int, option("--epoch", "S", "Seconds per epoch.")]
ProtocolName = Annotated[
    str | None,
    option(
        "--protocol",
        "NAME",
        "counts; or ggir, for ENMO and sleep from the arm's angle as GGIR has them.  "
        "[default: counts]",
    ),
]
WithSteps = Annotated[bool, typer.Option("--steps", help="Count steps too, in raw recordings.")]
_FILLS = "Fill unworn and unrecorded time from the same clock time on the person's other days."
FillUnworn = Annotated[
    bool,
    typer.Option(
        "--fill-unworn",
        help="Fill the unrecorded part of a valid day from the person's other days.",
    ),
]
Windows = Annotated[
    list[str] | None,
    option("--window", "NAME=FROM-TO", "Also measure a part of the day, like school=08:30-15:00."),
]
Weekend = Annotated[str | None, option("--weekend", "DAYS", "Like fri,sat.  [default: sat,sun]")]

_FILE = Annotated[
    list[Path],
    typer.Argument(
        help="A recording, raw or counts. Several files, or a folder, are joined.",
        metavar="FILE",
        readable=False,
    ),
]
_FILES = Annotated[
    list[Path], typer.Argument(help="Recordings, raw or counts.", metavar="FILE...", readable=False)
]
# The keywords of `actinorm.read`.
_READING: FlagTable = {
    "rate_hz": ("--rate", float, "HZ", "Samples per second, for a file that does not say."),
    "epoch_s": ("--file-epoch", int, "S", "Seconds per row, for counts without a time column."),
    "start": ("--start", str, "TIME", "When the recording began, like 2024-03-01T09:30:00."),
    "tz": ("--tz", str, "ZONE", "Where it was worn, like Europe/Madrid or +01:00."),
    "clock_tz": ("--clock-tz", str, "ZONE", "The zone of the device's clock, if not --tz."),
    "units": ("--units", str, "UNIT", "g, m/s2 or mg, with linear- in front when gravity was "
              "removed; for a table of counts, their maker, like actigraph."),
    "scale": ("--scale", float, "N", "Units per g, for raw integers."),
    "offset": ("--offset", float, "N", "The value that means 0 g, for unsigned integers."),
    "gyro_units": ("--gyro-units", str, "UNIT", "deg/s or rad/s, for a table's gyroscope."),
    "axes": ("--axes", str, "ORDER", "The axes that become axis1, 2 and 3.  [default: yxz]"),
    "site": ("--site", str, "SITE", "Where on the body: hip, wrist, ankle, thigh, ..."),
    "device": ("--device", str, "NAME_OR_MODEL", "A known device, which sets rate and axes: "
               "msband2 or activpal. Or a model from `actinorm device fit`, to count through."),
    "columns": ("--columns", str, "MAP", "What a table's columns are, like time=1,x=ax,y=3,z=4."),
    "time_unit": ("--time-unit", str, "UNIT", "For times that are numbers: s, ms, us, ns, "
                  "min, h or day (spreadsheet dates)."),
    "date_order": ("--date-order", str, "ORDER", "dmy, mdy or ymd, for dates like 01/02/2024."),
    "zeros": ("--zeros", str, "RULE", "What long runs of 0,0,0 are: idle, missing or real."),
    "grid": ("--grid", str, "RULE", "auto restores an ActiGraph's 1/256 or 1/341 g steps in a "
             "rounded table; off keeps the numbers as written."),
    "faults": ("--faults", str, "RULE", "What becomes of a failing sensor's samples: missing or "
               "keep.  [default: missing]"),
    "range_g": ("--range", float, "G", "The sensor's range, like 8 for ±8 g, if the file does not "
                "say. MIMS and GGIR's rule for clipping use it."),
    "calibrate": ("--calibrate", bool, "", "Correct gain and offset so that still periods measure "
                  "1 g."),
    "begin": ("--from", str, "TIME", "Keep what follows, like 2024-03-01 or 2024-03-01T09:30."),
    "end": ("--until", str, "TIME", "Keep what comes before. A date includes that whole day."),
    "wear_log": ("--wear-log", Path, "FILE", "A table of the times when the device was off."),
}  # fmt: skip


# Likewise for the keywords of `actinorm.label` and its kin.
_SCORING: FlagTable = {
    "age": ("--age", float, "YEARS", "The person's age, which chooses the cut-points."),
    "wear": ("--wear", str, "RULE", "choi, troiano, zero-run or none; parameters follow a colon, "
             "like choi:shortest_min=60.  [default: troiano at the hip, else choi]"),
    "sleep": ("--sleep", str, "RULE", "sadeh, cole-kripke, learned, oakley or none.  [default: "
              "oakley for an Actiwatch, else sadeh]"),
    "rest": ("--rest", str, "RULE", "learned, threshold, tudor-locke or none.  [default: learned]"),
    "diary": ("--diary", Path, "FILE", "A sleep diary, to use instead of detecting rest."),
    "diary_date_order": ("--diary-date-order", str, "ORDER", "dmy, mdy or ymd, for the diary."),
    "cutpoints": ("--cutpoints", str, "NAME", "A published set, like freedson-adult; bounds per "
                  "minute, like 100,2020,5999; or none.  [default: by site and age]"),
    "cutpoint_epoch_s": ("--cutpoint-epoch", int, "S", "The epoch at which minutes per level are "
                         "counted.  [default: the set's own]"),
    "bouts": ("--bouts", str, "RULE", "Like mvpa_min=10,mvpa_tolerance_min=2,sedentary_min=30."),
    "valid_day_min": ("--valid-day-min", int, "MIN", "Wear for a valid day.  [default: 600]"),
    "valid_days": ("--valid-days", int, "N", "Valid days for a valid recording.  [default: 4]"),
    "days": ("--days", str, "RULE", "calendar, or blocks of 24 h.  [default: calendar]"),
    "coverage": ("--coverage", float, "SHARE", "How much of a minute must be recorded for it to "
                 "be scaled up.  [default: 0.5]"),
    "lfe": ("--lfe", bool, "", "Count raw data with the low-frequency extension."),
    "fill_unworn": ("--fill-unworn", bool, "", _FILLS),
}  # fmt: skip
_ALWAYS = ("wear", "sleep", "coverage", "lfe")
DIARY = ("diary", "diary_date_order")
DAILY = (
    "rest", "cutpoints", "cutpoint_epoch_s", "bouts", "valid_day_min", "valid_days", "days",
    "fill_unworn",
)  # fmt: skip

Command = Callable[..., None]


def takes_recording(command: Command) -> Command:
    """Give a command FILE and the reading options; its `recording` receives the record.

    A command with `recordings` instead takes each file as a person, and receives a list.
    Destinations, in `output` and `report`, are checked before any file is read.
    """

    several = "recordings" in inspect.signature(command).parameters
    supplied = "recordings" if several else "recording"

    def run(*, file: list[Path], **arguments: Any) -> None:
        from actinorm.api.recordings import read

        options = _reading(arguments)
        check_destinations(file, arguments)
        if several:
            command(recordings=[read(one, **options) for one in file], **arguments)
        else:
            command(recording=read(file, **options), **arguments)

    file = inspect.Parameter(
        "file", inspect.Parameter.KEYWORD_ONLY, annotation=_FILES if several else _FILE
    )
    return _declared(
        run, command, [file, *_parameters_except(command, supplied), *_flags("read_", _READING)]
    )


def takes_reading(command: Command) -> Command:
    """Give a command that opens its own files the reading options; `reading` receives them."""

    def run(**arguments: Any) -> None:
        reading = _reading(arguments)
        command(reading=reading, **arguments)

    return _declared(
        run, command, [*_parameters_except(command, "reading"), *_flags("read_", _READING)]
    )


def takes_settings(*names: str) -> Callable[[Command], Command]:
    """Give a command the options for labelling, and those in `names`; `settings` receives them."""
    wanted = {name: flag for name, flag in _SCORING.items() if name in (*_ALWAYS, *names)}
    return takes_flags("settings", wanted)


def takes_flags(receiver: str, flags: FlagTable) -> Callable[[Command], Command]:
    """Give a command some options, which its parameter `receiver` gets as a dict."""

    def decorate(command: Command) -> Command:
        def run(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in flags}
            command(**{receiver: given}, **arguments)

        return _declared(run, command, [*_parameters_except(command, receiver), *_flags("", flags)])

    return decorate


def _reading(arguments: dict[str, Any]) -> dict[str, Any]:
    """Take out the reading options. Refuse a destination that would replace a file among them."""
    reading = {name: arguments.pop(f"read_{name}") for name in _READING}
    files = [Path(reading[name]) for name in ("device", "wear_log") if reading[name]]
    for destination in (arguments.get(name) for name in ("output", "report") if files):
        if destination and destination.is_file():
            from actinorm.io.stored.write import check_output

            check_output(destination, files, [destination.suffix.lower()])
    return reading


def _parameters_except(command: Command, supplied: str) -> list[inspect.Parameter]:
    parameters = inspect.signature(command).parameters.values()
    return [p.replace(kind=p.KEYWORD_ONLY) for p in parameters if p.name != supplied]


def _flags(prefix: str, table: FlagTable) -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            prefix + name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, option(flag, placeholder, text)],
        )
        for name, (flag, kind, placeholder, text) in table.items()
    ]


def _declared(run: Command, command: Command, parameters: list[inspect.Parameter]) -> Command:
    """`run` under the command's name and help, with the parameters that Typer should see."""
    functools.update_wrapper(run, command)
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def numbers_in(flag: str, text: str | None, example: str) -> list[float] | None:
    try:
        numbers = None if text is None else [float(number) for number in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers or ())):
        raise OptionError(flag, f"{text!r} is not a list of numbers", f"write it like {example}")
    return numbers


def check_destinations(files: Sequence[Path | str | None], arguments: dict[str, Any]) -> None:
    """Refuse an `output` or a `report` that cannot be written, or would replace an input."""
    for name in ("output", "report"):
        if destination := arguments.get(name):
            from actinorm.io.stored.write import REPORT_SUFFIXES, TABLE_SUFFIXES, check_output

            others = [
                arguments.get("diary"),
                arguments.get("model"),
                *(arguments.get("reference") or ()),
            ]
            inputs = [Path(given) for given in (*files, *others) if given]
            suffixes = TABLE_SUFFIXES if name == "output" else REPORT_SUFFIXES
            check_output(destination, inputs, suffixes)
