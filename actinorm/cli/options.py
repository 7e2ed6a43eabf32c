"""The arguments that commands share, declared once."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Write to a .csv, .parquet or .json file.", metavar="FILE"),
]

_FILE = Annotated[
    Path, typer.Argument(help="A recording, raw or counts.", metavar="FILE", readable=False)
]
# Each of `actinorm.read`'s keywords: its flag, type, placeholder and help.
_READING: dict[str, tuple[str, type, str, str]] = {
    "rate_hz": ("--rate", float, "HZ", "Samples per second, for a file that does not say."),
    "epoch_s": ("--file-epoch", int, "S", "Seconds per row, for counts without a time column."),
    "start": ("--start", str, "TIME", "When the recording began, like 2024-03-01T09:30:00."),
    "tz": ("--tz", str, "ZONE", "Where it was worn, like Europe/Madrid or +01:00."),
    "clock_tz": ("--clock-tz", str, "ZONE", "The zone of the device's clock, if not --tz."),
    "units": ("--units", str, "UNIT", "g, m/s2 or mg, with linear- in front when gravity was "
              "removed; for a table of counts, their maker, like actigraph."),
    "scale": ("--scale", float, "N", "Units per g, for raw integers."),
    "axes": ("--axes", str, "ORDER", "The axes that become axis1, 2 and 3.  [default: yxz]"),
    "site": ("--site", str, "SITE", "Where on the body: hip, wrist, ankle, thigh, ..."),
    "device": ("--device", str, "NAME", "A known device, which sets rate and axes: msband2."),
    "columns": ("--columns", str, "MAP", "What a table's columns are, like time=1,x=ax,y=3,z=4."),
    "time_unit": ("--time-unit", str, "UNIT", "For times that are numbers: s, ms, us, ns, "
                  "min, h or day (spreadsheet dates)."),
    "date_order": ("--date-order", str, "ORDER", "dmy, mdy or ymd, for dates like 01/02/2024."),
    "zeros": ("--zeros", str, "RULE", "What long runs of 0,0,0 are: idle, missing or real."),
    "grid": ("--grid", str, "RULE", "auto restores an ActiGraph's 1/256 or 1/341 g steps in a "
             "rounded table; off keeps the numbers as written."),
}  # fmt: skip


def takes_recording(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options; its first parameter receives the record.

    If the command has an `output`, the destination is checked before the file is read.
    """
    own = list(inspect.signature(command).parameters.values())[1:]
    keyword = inspect.Parameter.KEYWORD_ONLY
    reading = [
        inspect.Parameter(
            f"read_{name}",
            keyword,
            default=None,
            annotation=Annotated[kind | None, typer.Option(flag, metavar=placeholder, help=text)],
        )
        for name, (flag, kind, placeholder, text) in _READING.items()
    ]
    parameters = [
        inspect.Parameter("file", keyword, annotation=_FILE),
        *(parameter.replace(kind=keyword) for parameter in own),
        *reading,
    ]

    @functools.wraps(command)
    def run(*, file: Path, **arguments: Any) -> None:
        from actinorm.io import read

        if arguments.get("output"):
            from actinorm.io.write import TABLE_SUFFIXES, check_output

            inputs = [file, *(v for k, v in arguments.items() if _is_input(k, v))]
            check_output(arguments["output"], inputs, TABLE_SUFFIXES)
        options = {name: arguments.pop(f"read_{name}") for name in _READING}
        command(read(file, **options), **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _is_input(name: str, value: object) -> bool:
    return name != "output" and isinstance(value, Path)
