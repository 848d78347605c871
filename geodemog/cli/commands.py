"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import geodemog
from geodemog._feedback.errors import InputError, raise_faults
from geodemog._feedback.said import said
from geodemog._storage.files import atlas_files, bundled, real_path, write_whole
from geodemog.cli import printing
from geodemog.cli.flags import (
    DRAWING_OPTIONS,
    INPUTS,
    LANGUAGE,
    LANGUAGE_OF_MESSAGES,
    METHOD_OPTIONS,
    RECORDS,
    REGION_OF_REPORT,
    with_flags,
)
from geodemog.cli.voice import voice

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Flags = dict[str, Any]
StudyFile = Annotated[
    Path | None, typer.Argument(metavar="[STUDY]", help="A study.toml. Flags override it.")
]
Name = Annotated[
    str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list what there is.")
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
]
NeededOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")
]
Format = Annotated[
    Literal["text", "csv", "json"] | None,
    typer.Option("--format", help="Default: by the file's ending, else text."),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geodemog {geodemog.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Analyse migration inside a country. Start with `geodemog app`."""


def _name_and_study(name: str | None, study: Path | None) -> tuple[str | None, Path | None]:
    is_study = study is None and name is not None and name.lower().endswith(".toml")
    return (None, Path(name or "")) if is_study else (name, study)


@app.command("app")
def open_app(
    study: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="A study.toml, or a saved study.zip.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="Default: a free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Work in the browser, from a spreadsheet to a brief. Nothing leaves this machine."""
    from geodemog.app.server import serve

    serve(study, port, open_browser=not no_browser)


@app.command()
@with_flags(language=LANGUAGE)
def demo(
    example: Annotated[
        Literal["egypt", "iran", "morocco", "australia"], typer.Argument()
    ] = "egypt",
    output: Output = None,
    *,
    language: Flags,
) -> None:
    """Write the report of a bundled study, to reports/ unless -o says otherwise."""
    lang = language.get("lang", "en")
    output = output or Path(
        "reports", f"{example}.html" if lang == "en" else f"{example}-{lang}.html"
    )
    with printing.progress():
        path = geodemog.load(bundled("data", example, "study.toml")).report(output, **language)
    printing.wrote(path)


@app.command()
@with_flags(inputs=INPUTS, language=LANGUAGE | REGION_OF_REPORT)
def report(
    study: StudyFile = None, *, output: NeededOutput, inputs: Flags, language: Flags
) -> None:
    """Write a report: an offline .html page, a .docx or .pdf brief, or .pptx slides."""
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        path = loaded.report(output, **language)
    printing.notes(loaded)
    printing.wrote(path)


@app.command()
@with_flags(inputs=INPUTS, language=LANGUAGE_OF_MESSAGES)
def check(
    study: StudyFile = None,
    format: Annotated[Literal["text", "json"], typer.Option()] = "text",
    *,
    inputs: Flags,
    language: Flags,
) -> None:
    """Show how each file was read and joined, and every fault."""
    from geodemog.joining.estimated import with_estimates_apart
    from geodemog.joining.loading import gather_inputs
    from geodemog.joining.settings import make_settings
    from geodemog.study.check import account_of

    settings = make_settings(study, inputs)
    if not settings.inputs:
        raise InputError(
            said("nothing_to_check", study="study.toml", flows="--flows", population="--population")
        )
    account = account_of(with_estimates_apart(gather_inputs(settings)), **language)
    printing.account(account, format)
    raise_faults(account[-1]["faults"])


@app.command()
@with_flags(inputs=INPUTS, options=METHOD_OPTIONS, language=LANGUAGE_OF_MESSAGES)
def table(
    name: Name = None,
    study: StudyFile = None,
    format: Format = None,
    output: Output = None,
    *,
    inputs: Flags,
    options: Flags,
    language: Flags,
) -> None:
    """Print or write one table."""
    name, study = _name_and_study(name, study)
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        result = loaded.table(name.replace("-", "_"), **options) if name else loaded.tables()
    printing.notes(loaded)
    printing.table(result, format, output, loaded._input_files, is_listing=not name)


@app.command()
@with_flags(inputs=INPUTS, options=METHOD_OPTIONS | DRAWING_OPTIONS | LANGUAGE)
def figure(
    name: Name = None,
    study: StudyFile = None,
    output: Output = None,
    *,
    inputs: Flags,
    options: Flags,
) -> None:
    """Write one figure as .svg, .png or .pdf, or as .html to embed."""
    name, study = _name_and_study(name, study)
    if name and output is None:
        raise InputError(said("figure_needs_output", example=f"-o {name}.png"))
    loaded = geodemog.load(study, **inputs)
    if name is None or output is None:
        printing.table(loaded.figures(), None, None, (), is_listing=True)
        return
    path = loaded.figure(name, **options).save(output)
    printing.notes(loaded)
    printing.wrote(path)


@app.command()
@with_flags(inputs=INPUTS, language={"lang": LANGUAGE["lang"]})
def export(
    study: StudyFile = None, *, output: NeededOutput, inputs: Flags, language: Flags
) -> None:
    """Write every table: as an .xlsx workbook, a .gpkg for QGIS, or a folder of CSV files."""
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        path = loaded.export(output, **language)
    printing.notes(loaded)
    printing.wrote(path)


@app.command()
@with_flags(inputs=INPUTS, language=LANGUAGE_OF_MESSAGES)
def init(
    study: StudyFile = None,
    output: NeededOutput = Path("study.toml"),
    *,
    inputs: Flags,
    language: Flags,
) -> None:
    """Write a commented study.toml with the choices made in reading the inputs."""
    from geodemog.joining.loading import gather_inputs
    from geodemog.joining.settings import make_settings
    from geodemog.joining.starter import study_toml

    if real_path(output).exists():
        raise InputError(said("exists_already", output=output, flag="-o"))
    gathered = gather_inputs(make_settings(study, inputs))
    if set(gathered.settings.inputs) - {"boundaries"} - set(gathered.descriptions):
        raise_faults(gathered.faults)
    printing.wrote(
        write_whole(output, study_toml(gathered, output.parent), gathered.settings.files)
    )
    if gathered.faults:
        print(voice().tell(said("not_ready", file=output)), file=sys.stderr)
    raise_faults(gathered.faults)


@app.command()
def boundaries(
    country: Annotated[
        str | None, typer.Argument(metavar="[COUNTRY]", help="An ISO code or a name.")
    ] = None,
    format: Format = None,
    output: Output = None,
    division: Annotated[
        str | None, typer.Option(metavar="1|2|NAME", help="The set of regions. Default: 1.")
    ] = None,
) -> None:
    """List the atlas's countries, or one country's regions and divisions."""
    from geodemog.geo import atlas

    printing.table(atlas.listing(country, division), format, output, atlas_files())
    if country and not (format or output or division):
        typer.echo()
        printing.table(atlas.divisions_listing(country), None, None, [])


@app.command()
@with_flags(options=RECORDS)
def tabulate(
    records: Annotated[
        list[Path],
        typer.Argument(
            metavar="RECORDS...", help="CSV, Parquet, SPSS or Stata files, or folders of them."
        ),
    ],
    *,
    output: NeededOutput,
    population_output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the residents.")
    ] = None,
    durations_output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write migrants by duration.")
    ] = None,
    options: Flags,
) -> None:
    """Turn person records into the table of flows that a study reads."""
    from geodemog.records.output import check_targets, write_tables

    targets = {"flows": output, "population": population_output, "durations": durations_output}
    wanted = {name: path for name, path in targets.items() if path}
    check_targets(wanted, records, has_durations="duration" in options)
    with printing.progress():
        result = geodemog.tabulate(records, **options)
    write_tables(result, wanted)
    printing.rows_account(result.rows)
    for note in result.notes:
        print(f"note: {note}", file=sys.stderr)
    for path in wanted.values():
        printing.wrote(path)
