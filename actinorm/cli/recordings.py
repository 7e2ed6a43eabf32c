"""`info`, `counts` and `epochs`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

import actinorm
from actinorm.cli.options import Epoch, Output, ProtocolName, option, takes_recording
from actinorm.cli.terminal import say_notes
from actinorm.core.errors import one_line
from actinorm.core.flags import with_flags
from actinorm.core.wording import duration_text

if TYPE_CHECKING:
    from actinorm.core.records import Recording

_GAPS_SHOWN = 10


@takes_recording
def info(
    recording: "Recording",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show what a file holds, its gaps, and what was inferred."""
    facts = actinorm.info(recording)
    for level in ("notes", "warnings"):
        facts[level] = [with_flags(notice) for notice in facts[level]]
    notices = facts.pop("notices")
    if as_json:
        facts["notices"] = [one | {"text": with_flags(one["text"])} for one in notices]
        typer.echo(json.dumps(facts, indent=2))
        return
    facts["gaps"] = _gap_lines(facts["gaps"])
    if others := facts.pop("other_channels"):
        last = {name: facts.pop(name) for name in ("notes", "warnings")}
        facts |= {"also holds": ", ".join(others)} | last
    for name, value in facts.items():
        lines = value if isinstance(value, list) else ["unknown" if value is None else value]
        for number, line in enumerate(lines or ["none"]):
            text = str(line).lower() if isinstance(line, bool) else str(line)
            typer.echo(f"{'' if number else name + ':':<13}{one_line(text)}")


def _gap_lines(gaps: list[dict[str, Any]]) -> list[str]:

    lines = [
        f"{duration_text(gap['duration_s'])} from {gap['start']}" for gap in gaps[:_GAPS_SHOWN]
    ]
    if len(gaps) > _GAPS_SHOWN:
        lines.append(f"and {len(gaps) - _GAPS_SHOWN:,} more, which --json lists")
    return lines


@takes_recording
def counts(
    recording: "Recording",
    context: typer.Context,
    epoch_s: Epoch = 60,
    lfe: Annotated[
        bool, typer.Option("--lfe", help="Use ActiGraph's low-frequency extension.")
    ] = False,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to count with.  [default: up to 4]")
    ] = None,
    output: Output = None,
) -> None:
    """Compute ActiGraph activity counts per epoch."""
    from actinorm.cli.output import emit

    given = {"epoch_s": epoch_s} if _was_typed(context, "epoch_s") else {}
    result = actinorm.to_counts(recording, lfe=lfe, threads=threads, **given)
    emit(result.to_frame(), output)
    say_notes(result.metadata.notes, recording)


@takes_recording
def epochs(
    recording: "Recording",
    context: typer.Context,
    epoch_s: Epoch = 5,
    channels: Annotated[
        str | None,
        option(
            "--channels",
            "LIST",
            "Any of axis1, axis2, axis3, vm, enmo_mg, mad_mg, angle_z_deg, mims, steps, light_lux "
            "and temperature_c.  [default: all that the file gives, except steps]",
        ),
    ] = None,
    truncate_mims: Annotated[
        bool,
        typer.Option("--truncate-mims", help="Set very small MIMS to zero, as MIMSunit does."),
    ] = False,
    protocol: ProtocolName = None,
    output: Output = None,
) -> None:
    """Give counts, ENMO, MIMS and other channels side by side, for each epoch."""
    from actinorm.cli.output import emit

    given = {"epoch_s": epoch_s} if _was_typed(context, "epoch_s") else {}
    result = actinorm.to_epochs(
        recording, channels=channels, truncate_mims=truncate_mims, protocol=protocol, **given
    )
    emit(result.to_frame(), output)
    say_notes(result.metadata.notes, recording)


def _was_typed(context: typer.Context, parameter: str) -> bool:
    """A default epoch gives way to a file's longer epochs, but one that the user typed does not."""
    source = context.get_parameter_source(parameter)
    return source is not None and source.name != "DEFAULT"
