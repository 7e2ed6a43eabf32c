"""What the page can ask for. Each task calls the library, in the job's own folder.

`inputs` are names in that folder. A task returns what the page is to show.
"""

import math
import re
import shlex
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

import actinorm as an
from actinorm.core import progress
from actinorm.core.flags import with_flags
from actinorm.core.wording import duration_text
from actinorm.io import simulated_wrist
from actinorm.io.stored.write import write_table
from actinorm.io.tables import people
from actinorm.io.tables.manifest import FILE_NAMES
from actinorm.web.app.fields import OF_READING
from actinorm.web.file_names import safe_name

Shown = dict[str, Any]
_REPORT = "report.html"
_COLUMN_OF_FILES = rf"{FILE_NAMES}|(sleep_)?diary|wear_log"
_MOST_ROWS = 5_000


@dataclass(frozen=True)
class Order:
    """`grid` is a study's manifest, with the names of its columns as the first row."""

    inputs: list[str]
    options: dict[str, Any]
    grid: list[list[str]]

    @property
    def reading(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name in OF_READING}

    @property
    def others(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name not in OF_READING}

    def command(self, name: str, outputs: str, inputs: list[str] | None = None) -> str:
        words = ["actinorm", name, *(inputs or self.inputs)]
        for keyword, value in self.options.items():
            words += [with_flags(f"`read({keyword}=...)`"), str(value)]
        return f"{shlex.join(words)} {outputs}"


def inspect(order: Order) -> Shown:
    """Only each file's beginning is read, so that the page can ask its questions at once."""
    recordings = [an.read(one, **order.reading) for one in order.inputs]
    first = recordings[0].metadata
    stated = {"age": first.age_years, "sex": first.sex, "site": first.site}
    return {
        "files": [
            {"name": name, "facts": _facts(one)}
            for name, one in zip(order.inputs, recordings, strict=True)
        ],
        "missing": [name for name in stated if stated[name] is None and name not in order.options],
    }


def _facts(recording: Any) -> dict[str, str]:
    about, start = recording.metadata, recording.start
    if isinstance(recording, an.Acceleration):
        content = f"raw samples at {recording.rate_hz:.4g} Hz"
    else:
        kind = f"{recording.unit} counts" if isinstance(recording, an.Counts) else "measures"
        content = f"{kind} in epochs of {duration_text(recording.epoch_s)}"
    facts = {
        "Format": about.format,
        "Device": about.device,
        "Holds": content,
        "Begins": start and f"{start:%Y-%m-%d %H:%M %Z}",
        "Worn at": about.site,
        "Age": about.age_years and math.floor(about.age_years),
        "Sex": about.sex,
    }
    return {name: str(fact) for name, fact in facts.items() if fact}


def compare(order: Order) -> Shown:
    recording = an.read(order.inputs[0], **order.reading)
    result = an.compare(recording, site=order.options.get("site"), **order.others)
    return _with_report(order, "compare", result, "percentiles")


def change(order: Order) -> Shown:
    before, after = (an.read(one, **order.reading) for one in order.inputs)
    result = an.change(before, after, site=order.options.get("site"), **order.others)
    return _with_report(order, "change", result, "change")


def _with_report(order: Order, command: str, result: Any, table: str) -> Shown:
    progress.report("Drawing the report", 1)
    result.to_html(_REPORT)
    return {
        "report": _REPORT,
        "downloads": [_REPORT, *_written(result.table, table)],
        "command": order.command(command, f"--report {_REPORT} -o {table}.csv"),
    }


def _written(table: pd.DataFrame, stem: str) -> list[str]:
    names = [f"{stem}.csv", f"{stem}.xlsx"]
    for name in names:
        write_table(table, Path(name))
    return names


def summarize(order: Order) -> Shown:
    """Tables that need no reference, and so suit any device. No measure depends on the sex."""
    recording, age = an.read(order.inputs[0], **order.reading), order.options.get("age")
    with_age = replace(order, options=order.reading | ({} if age is None else {"age": age}))
    return {
        "downloads": [
            *_written(an.summarize(recording, age=age), "summary"),
            *_written(an.summarize(recording, age=age, by="day"), "days"),
            *_written(an.find_rest(recording), "rest"),
        ],
        "command": "\n".join(
            [
                with_age.command("summarize", "-o summary.csv"),
                with_age.command("summarize", "--by day -o days.csv"),
                replace(order, options=order.reading).command("rest", "-o rest.csv"),
            ]
        ),
    }


def example(_order: Order) -> Shown:
    simulated_wrist.write_week(Path(name := simulated_wrist.FILE_NAME))
    shown = compare(Order([name], dict(simulated_wrist.PERSON), []))
    remark = "This week is simulated. Nobody wore anything to make it."
    return shown | {"downloads": [*shown["downloads"], name], "remark": remark}


def manifest(order: Order) -> Shown:
    """An uploaded manifest as a grid, with the files first."""
    table = people.open_list(order.inputs[0])
    names, columns = people.distinct_names(table), people.read_texts(table)[0]
    files = next((at for at, name in enumerate(names) if re.fullmatch(FILE_NAMES, name)), None)
    if files is None:
        raise an.InputError(table.source, "the manifest has no column file", "add that column")
    if len(columns[files]) > _MOST_ROWS:
        cause = f"the manifest has over {_MOST_ROWS:,} rows"
        raise an.InputError(table.source, cause, "use the command line")
    kept = [files, *(at for at, name in enumerate(names) if name and at != files)]
    rows = zip(*([cell or "" for cell in columns[at].to_pylist()] for at in kept), strict=True)
    return {"grid": [[names[at] for at in kept], *rows]}


def cohort(order: Order) -> Shown:
    names, *rows = order.grid
    table = pd.DataFrame([row for row in rows if row[0]], columns=[*map(people.tidy_name, names)])
    if table.columns.has_duplicates:
        raise an.InputError("the manifest", "two columns have the same name", "rename one")
    for name in [one for one in table.columns if re.fullmatch(_COLUMN_OF_FILES, one)]:
        # Whatever path a cell has, it can only mean one of the files that were dropped.
        table[name] = [cell and f"files/{safe_name(cell)}" for cell in table[name]]
    # A workbook keeps text as text, where a CSV would have to alter a cell like +01:00.
    write_table(table.loc[:, (table != "").any()], Path(listing := "manifest.xlsx"))
    result = an.run_cohort(listing, "results", reading=order.reading, **order.others)
    progress.report("Packing the results", 1)
    shutil.copy(listing, "results")
    shutil.copy(f"results/{_REPORT}", _REPORT)
    for hidden in filter(Path.is_dir, Path("results").glob(".*")):
        shutil.rmtree(hidden)
    shutil.make_archive("results", "zip", base_dir="results")
    used, failed = len(result.subjects), len(result.failures)
    remark = f"{used:,} of {used + failed:,} recordings could be used."
    remark += " The report says why the others could not." if failed else ""
    dropped = {path.as_posix() for path in Path("files").iterdir()}
    if unlisted := sorted(dropped - set(table.to_numpy().ravel())):
        first = Path(unlisted[0]).name
        remark += f" The manifest does not list {len(unlisted):,} of the files, such as {first}."
    return {
        "report": _REPORT,
        "downloads": ["results.zip", _REPORT, listing],
        "command": order.command("cohort", "-o results", [listing]),
        "remark": remark,
    }


TASKS: dict[str, Callable[[Order], Shown]] = {
    task.__name__: task for task in (inspect, compare, change, summarize, example, manifest, cohort)
}
