"""`actinorm reference`: list, show, fit, import, verify and score."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import actinorm
from actinorm.cli.options import (
    DAILY,
    Central,
    Output,
    ProtocolName,
    SexCodes,
    Weights,
    check_destinations,
    takes_settings,
)
from actinorm.cli.terminal import reporting, say, say_notes

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(
    help="List and inspect references, fit or import your own, and use one on a table of measures.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


def _text(help_text: str, metavar: str = "TEXT") -> Any:
    return typer.Option(help=help_text, metavar=metavar)


_Table = Annotated[
    Path,
    typer.Argument(
        help="A table with each person's age, sex and measures, or a cohort's folder.",
        metavar="TABLE",
        readable=False,
    ),
]
_NAME_HELP = "A shipped reference's name, or a .norms file."
_Reference = Annotated[str, _text(_NAME_HELP, "NAME_OR_FILE")]
_Metrics = Annotated[str | None, _text("Only these columns, with commas between.", "NAMES")]
_NormsFile = Annotated[
    Path, typer.Option("--output", "-o", help="The .norms file to write.", metavar="FILE")
]
_Name = Annotated[str | None, _text("The reference's name in results.  [default: the file's]")]
_Population = Annotated[str | None, _text("Who the people are.")]
_Device = Annotated[str | None, _text("The model of device that they wore.")]
_Credit = Annotated[str | None, _text("Whom to cite.")]
_Licence = Annotated[str | None, _text("The terms on which others may use the reference.")]
_Site = Annotated[str | None, _text("Where the device was worn: hip, wrist, ...", "SITE")]
_Units = Annotated[
    str | None, _text("The maker whose counts these are.  [default: actigraph]", "MAKER")
]


def list_references(output: Output = None) -> None:
    """The references that come with actinorm."""
    from actinorm.api.reference_listing import list_shipped
    from actinorm.cli.output import emit, show_table

    check_destinations([], {"output": output})
    emit(list_shipped(), output, show_table)


def show(
    reference: Annotated[str, typer.Argument(help=_NAME_HELP, metavar="NAME_OR_FILE")],
    metric: Annotated[str | None, _text("Give this metric's centiles by age.", "NAME")] = None,
    output: Output = None,
) -> None:
    """A reference's population, sizes, protocol, credit and licence, or a metric's centiles."""
    from actinorm.api.reference_listing import describe_reference
    from actinorm.cli.output import emit

    check_destinations([Path(reference)], {"output": output})
    emit(describe_reference(reference, metric), output, _show_narrow)


def _show_narrow(table: "pd.DataFrame") -> None:
    """A terminal has room for only some centiles. A pipe or a file gets every column."""
    from actinorm.cli.output import show_table

    narrow = ["sex", "age_from_years", "p2.5", "p25", "p50", "p75", "p97.5"]
    show_table(table[narrow] if "sex" in table else table)


@takes_settings(*DAILY)
def fit(
    table: _Table,
    output: _NormsFile,
    settings: dict[str, Any],
    name: _Name = None,
    population: _Population = None,
    device: _Device = None,
    credit: _Credit = None,
    licence: _Licence = None,
    site: _Site = None,
    units: _Units = None,
    protocol: ProtocolName = None,
    metrics: _Metrics = None,
    sex_codes: SexCodes = None,
    weights: Weights = None,
    pool_sexes: Annotated[
        bool | None,
        typer.Option(
            "--pool-sexes/--by-sex",
            help="Fit both sexes together, or apart.  [default: together only with few people]",
        ),
    ] = None,
) -> None:
    """Fit a reference to your own people.

    Give the options under which `summarize` made the measures, so that `compare` can do the same.
    """
    from actinorm.io.stored.write import check_output
    from actinorm.io.tables.people import table_path
    from actinorm.norms.reference import SUFFIX

    check_output(output, [table_path(table)], [SUFFIX])
    reference = actinorm.fit_reference(
        table,
        name=name or output.stem,
        population=population,
        device=device,
        credit=credit,
        licence=licence,
        site=site,
        units=units,
        metrics=metrics,
        sex_codes=sex_codes,
        weights=weights,
        pool_sexes=pool_sexes,
        protocol=protocol,
        **settings,
    )
    reference.save(output)
    people = " and ".join(f"{count:,} {sex}" for sex, count in reference.about.people.items())
    fitted = len(reference.metrics)
    say("note", f"wrote {output}: {fitted:,} metric{'s' * (fitted != 1)}, from {people}")


@takes_settings(*DAILY)
def import_table(
    table: Annotated[
        Path,
        typer.Argument(
            help="A table of centiles or of LMS parameters, by age and sex.",
            metavar="CENTILES",
            readable=False,
        ),
    ],
    *,
    metric: Annotated[
        str | None,
        _text("Our name for the measure, like counts_per_day; or pairs, like tac=counts_per_day."),
    ] = None,
    where: Annotated[
        str | None, _text("Only these rows, like reference=swiss.", "COLUMN=X")
    ] = None,
    like: Annotated[
        str | None, _text("Take the protocol of this reference, like nhanes-hip.", "NAME_OR_FILE")
    ] = None,
    output: _NormsFile,
    settings: dict[str, Any],
    name: _Name = None,
    population: _Population = None,
    device: _Device = None,
    credit: _Credit = None,
    licence: _Licence = None,
    site: _Site = None,
    units: _Units = None,
    protocol: ProtocolName = None,
    sex_codes: SexCodes = None,
) -> None:
    """Make a reference from a published table of centiles.

    Say how the authors measured people, with --like or with the options of `summarize`.
    """
    from actinorm.io.stored.write import check_output
    from actinorm.norms.reference import SUFFIX

    check_output(output, [table, *([Path(like)] if like else [])], [SUFFIX])
    reference = actinorm.import_reference(
        table,
        metric=metric,
        where=where,
        like=like,
        name=name or output.stem,
        population=population,
        device=device,
        credit=credit,
        licence=licence,
        site=site,
        units=units,
        protocol=protocol,
        sex_codes=sex_codes,
        **settings,
    )
    reference.save(output)
    say_notes(reference.notes)
    first, last = reference.about.ages_years or (0, 0)
    say("note", f"wrote {output}: {', '.join(reference.metrics)}, at ages {first} to {last}")


def verify(
    table: _Table,
    reference: _Reference,
    metrics: _Metrics = None,
    sex_codes: SexCodes = None,
    output: Output = None,
) -> None:
    """Test whether a reference suits a local sample of 20 or more people."""
    from actinorm.cli.output import emit, show_table
    from actinorm.io.tables.people import table_path

    check_destinations([table_path(table), Path(reference)], {"output": output})
    result = actinorm.verify_reference(
        table, reference=reference, metrics=metrics, sex_codes=sex_codes
    )
    narrow = ["metric", "n", "low", "high", "p_value", "shift_z", "verdict"]
    emit(result, output, lambda whole: show_table(whole[narrow]))
    say_notes(result.attrs["notes"])


def score(
    table: _Table,
    reference: _Reference,
    metrics: _Metrics = None,
    sex_codes: SexCodes = None,
    central: Central = 95,
    output: Output = None,
) -> None:
    """Percentile, z and flag for values that you already have, row for row."""
    from actinorm.cli.output import emit
    from actinorm.io.tables.people import table_path

    check_destinations([table_path(table), Path(reference)], {"output": output})
    result = actinorm.percentiles(
        table, reference=reference, metrics=metrics, sex_codes=sex_codes, central_percent=central
    )
    emit(result, output)
    say_notes(result.attrs["notes"])


app.command("list")(reporting(list_references))
app.command("import")(reporting(import_table))
for _command in (show, fit, verify, score):
    app.command()(reporting(_command))
