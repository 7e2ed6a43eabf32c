"""`device align`, `device fit` and `device evaluate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

import actinorm
from actinorm.cli.options import Output, Report, check_destinations, takes_reading
from actinorm.cli.terminal import reporting, say, say_facts, say_notes
from actinorm.core.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd

    from actinorm.api.devices import DeviceEvaluation
    from actinorm.core.records import RecordingOrPath

app = typer.Typer(
    help="Align a device with a reference worn beside it, and learn its counts. The options for "
    "reading apply to the device's file; --tz applies to both.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Pairs = Annotated[
    list[str],
    typer.Option(
        "--pair",
        metavar="DEVICE_FILE REFERENCE_FILE",
        help="A raw recording, and the reference's raw or counts file. May be repeated.",
    ),
]
ReferenceRate = Annotated[
    float | None,
    typer.Option(metavar="HZ", help="Samples per second, for a reference that does not say."),
]

# The statistics that a terminal shows, under shorter names.
_SHOWN = {
    "pearson_r": "r",
    "concordance": "ccc",
    "slope": "slope",
    "total_ratio": "total",
    "bias": "bias",
    "lower_limit": "lower",
    "upper_limit": "upper",
}
_SHOWN_PERCENT = {
    "same_intensity_percent": "same intensity %",
    "descriptors_agreeing_percent": "descriptors agreeing %",
}


class _TakesPairs(TyperCommand):
    """Typer cannot declare an option that both repeats and takes two values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Spell `--pair A B` as `--pair A --pair B`: the command receives the files in turn."""
        spelled, words = [], iter(args)
        for word in words:
            flag, _, joined = word.partition("=")
            if flag != "--pair":
                spelled.append(word)
                continue
            files = joined or next(words, "-"), next(words, "-")
            if any(file.startswith("-") for file in files):
                ctx.fail("--pair takes two files: the device's, then the reference's.")
            spelled += [flag, files[0], flag, files[1]]
        return super().parse_args(ctx, spelled)


@app.command()
@reporting
@takes_reading
def align(
    reading: dict[str, Any],
    device_file: Annotated[
        Path, typer.Argument(help="The device's raw recording.", readable=False)
    ],
    reference_file: Annotated[Path, typer.Argument(help="Raw, or counts.", readable=False)],
    reference_rate: ReferenceRate = None,
    output: Output = None,
) -> None:
    """Find the lag and the clock drift between two recordings."""
    from actinorm.cli.output import emit

    check_destinations([device_file, reference_file], {"output": output})
    alignment = actinorm.align_devices(*_read(device_file, reference_file, reading, reference_rate))
    emit(alignment.table, output, _show_alignment)
    say_notes(alignment.notes)


@app.command(cls=_TakesPairs)
@reporting
@takes_reading
def fit(
    reading: dict[str, Any],
    pairs: Pairs,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The file to write: band.model.")
    ],
    model: Annotated[
        str, typer.Option("--model", metavar="KIND", help="linear, forest or mlp.")
    ] = "forest",
    features: Annotated[
        str,
        typer.Option(
            metavar="SET", help="residual: what the filter leaves. raw: a second's 30 samples."
        ),
    ] = "residual",
    hidden: Annotated[
        str | None,
        typer.Option(metavar="SIZES", help="The network's layers.  [default: 16; 10,6 for raw]"),
    ] = None,
    person: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Who wore each pair, in order; or once, for all.  [default: a new person each]",
        ),
    ] = None,
    lfe: Annotated[
        bool, typer.Option("--lfe", help="Learn counts with the low-frequency extension.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same model.")] = 0,
    reference_rate: ReferenceRate = None,
    report: Report = None,
) -> None:
    """Learn a device from recordings worn beside a reference, and validate the model."""
    from actinorm.api.devices import fit_and_validate
    from actinorm.io.stored.bundle import check_model_destination

    sizes, inputs = _sizes(hidden), list(map(Path, pairs))
    check_model_destination(output, inputs)
    check_destinations(inputs, {"report": report})
    if report and report.resolve() == output.resolve():
        raise OptionError("--report", "the report would replace the model", "choose another name")
    people = person * (len(pairs) // 2) if person and len(person) == 1 else person or None
    recordings = _read_pairs(pairs, reading, reference_rate)
    fitted, evaluation = fit_and_validate(
        recordings, model, features, sizes, people, lfe, seed, report
    )
    fitted.save(output)
    _present(evaluation, report, None)


@app.command(cls=_TakesPairs)
@reporting
@takes_reading
def evaluate(
    reading: dict[str, Any],
    pairs: Pairs,
    reference_rate: ReferenceRate = None,
    report: Report = None,
    output: Output = None,
) -> None:
    """Test the model in --device on other paired recordings."""
    from actinorm.devices.presets import model_for

    check_destinations(pairs, {"output": output, "report": report})
    model = model_for(reading["device"])
    recordings = _read_pairs(pairs, reading | {"device": model}, reference_rate)
    _present(actinorm.evaluate_device(recordings, device=model), report, output)


def _sizes(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(size) for size in text.split(",")]
    except ValueError as error:
        raise OptionError(
            "--hidden", f"{text!r} is not understood", "write the sizes like 10,6"
        ) from error


def _read(
    device: Path, reference: Path, reading: dict[str, Any], reference_rate_hz: float | None
) -> "tuple[RecordingOrPath, RecordingOrPath]":
    return (
        actinorm.read(device, **reading),
        actinorm.read(reference, tz=reading["tz"], rate_hz=reference_rate_hz),
    )


def _read_pairs(
    files: list[str], reading: dict[str, Any], reference_rate_hz: float | None
) -> "Iterator[tuple[RecordingOrPath, RecordingOrPath]]":
    """Each pair is read only when it is needed, so a bad option is refused first."""
    for device, reference in zip(files[::2], files[1::2], strict=True):
        yield _read(Path(device), Path(reference), reading, reference_rate_hz)


def _present(evaluation: "DeviceEvaluation", report: Path | None, output: Path | None) -> None:
    from actinorm.cli.output import emit

    if report:
        evaluation.to_html(report)
    emit(evaluation.table, output, _show_agreement)
    say_facts(evaluation.facts)
    say("note" if evaluation.beats_filter else "warning", evaluation.verdict)


def _show_alignment(table: "pd.DataFrame") -> None:
    from actinorm.cli.output import readable

    for name, value in table.iloc[0].items():
        typer.echo(f"{f'{name}:':<13}{value if isinstance(value, float) else readable(value)}")


def _show_agreement(table: "pd.DataFrame") -> None:
    from actinorm.cli.output import show_table

    for names, rows in ((_SHOWN, table), (_SHOWN_PERCENT, table[table["channel"] == "vm"])):
        rows = rows[rows["statistic"].isin(names)]
        if rows["value"].notna().any():
            wide = rows.pivot_table(
                "value", ["epoch_s", "channel", "method"], "statistic", sort=False
            )
            wide = wide.reset_index().sort_values(["epoch_s", "channel"], kind="stable")
            show_table(wide.rename(columns=names).round(3))
            typer.echo()
    typer.echo(
        "ccc: concordance. total: device / reference. lower, upper: 95% limits of agreement."
    )
