"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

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
)
from geodemog.cli.options import Command, with_flags
from geodemog.cli.voice import voice

Flags = dict[str, Any]

_study_file = click.argument("study", type=Path, required=False)
_name = click.argument("name", required=False)
_output = partial(
    click.option, "-o", "--output", type=Path, metavar="FILE", help="The file to write."
)
_format = click.option(
    "--format",
    type=click.Choice(["text", "csv", "json"]),
    help="Default: by the file's ending, else text.",
)


class _Program(click.Group):
    command_class = Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # as declared, which puts first what a newcomer needs

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        # click would cut each description to fit one line.
        lines = [(name, (x.help or "").partition("\n")[0]) for name, x in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(lines)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            sys.exit(130)  # what shells expect of Ctrl-C; click would give 1


@click.group(cls=_Program, context_settings={"max_content_width": 100})
@click.version_option(
    geodemog.__version__, message="geodemog %(version)s", help="Show the version."
)
def program() -> None:
    """Analyse migration inside a country. Start with `geodemog app`."""


def _name_and_study(name: str | None, study: Path | None) -> tuple[str | None, Path | None]:
    """Both arguments are optional, so a lone study.toml, or a table, arrives as the name."""
    from geodemog.joining.settings import is_named_as_table

    if study is None and name and (name.lower().endswith(".toml") or is_named_as_table(Path(name))):
        return None, Path(name)
    return name, study


@program.command("app")
@_study_file
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def open_app(study: Path | None, port: int, no_browser: bool) -> None:
    """Work in the browser, from a spreadsheet to a brief. Nothing leaves this machine.

    STUDY is a study.toml, or a saved study.zip.
    """
    from geodemog.app.server import serve

    serve(study, port, open_browser=not no_browser)


@program.command()
@click.argument(
    "example", type=click.Choice(["egypt", "iran", "morocco", "australia"]), default="egypt"
)
@_output()
@with_flags(language=LANGUAGE)
def demo(example: str, output: Path | None, language: Flags) -> None:
    """Write the report of a bundled study, to reports/ unless -o says otherwise."""
    lang = language.get("lang", "en")
    output = output or Path(
        "reports", f"{example}.html" if lang == "en" else f"{example}-{lang}.html"
    )
    with printing.progress():
        path = geodemog.load(bundled("data", example, "study.toml")).report(output, **language)
    printing.wrote(path)


@program.command()
@_study_file
@_output(help="The file to write, such as report.html. Required.")
@with_flags(inputs=INPUTS, language=LANGUAGE | REGION_OF_REPORT)
def report(study: Path | None, output: Path | None, inputs: Flags, language: Flags) -> None:
    """Write a report: an offline .html page, a .docx or .pdf brief, or .pptx slides.

    STUDY is a study.toml. Flags override it.
    """
    if output is None:
        raise InputError(said("report_needs_output", example="-o report.html"))
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        path = loaded.report(output, **language)
    printing.notes(loaded)
    printing.wrote(path)


@program.command()
@_study_file
@click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="Default: text."
)
@with_flags(inputs=INPUTS, language=LANGUAGE_OF_MESSAGES)
def check(study: Path | None, format: str, inputs: Flags, language: Flags) -> None:
    """Show how each file was read and joined, and every fault.

    STUDY is a study.toml. Flags override it.
    """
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


@program.command()
@_name
@_study_file
@_format
@_output()
@with_flags(inputs=INPUTS, options=METHOD_OPTIONS, language=LANGUAGE_OF_MESSAGES)
def table(
    name: str | None,
    study: Path | None,
    format: str | None,
    output: Path | None,
    inputs: Flags,
    options: Flags,
    language: Flags,
) -> None:
    """Print or write one table.

    Leave out NAME to list the tables. STUDY is a study.toml. Flags override it.
    """
    name, study = _name_and_study(name, study)
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        result = loaded.table(name.replace("-", "_"), **options) if name else loaded.tables()
    printing.notes(loaded)
    printing.table(result, format, output, loaded._input_files, is_listing=not name)


@program.command()
@_name
@_study_file
@_output()
@with_flags(inputs=INPUTS, options=METHOD_OPTIONS | DRAWING_OPTIONS | LANGUAGE)
def figure(
    name: str | None,
    study: Path | None,
    output: Path | None,
    inputs: Flags,
    options: Flags,
) -> None:
    """Write one figure as .svg, .png or .pdf, or as .html to embed.

    Leave out NAME to list the figures. STUDY is a study.toml. Flags override it.
    """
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


@program.command()
@_study_file
@_output(help="The file to write, such as tables.xlsx. Required.")
@with_flags(inputs=INPUTS, language={"lang": LANGUAGE["lang"]})
def export(study: Path | None, output: Path | None, inputs: Flags, language: Flags) -> None:
    """Write every table: as an .xlsx workbook, a .gpkg for QGIS, or a folder of CSV files.

    STUDY is a study.toml. Flags override it.
    """
    if output is None:
        raise InputError(said("export_needs_output", example="-o tables.xlsx"))
    with printing.progress():
        loaded = geodemog.load(study, **inputs)
        path = loaded.export(output, **language)
    printing.notes(loaded)
    printing.wrote(path)


@program.command()
@_study_file
@_output(default="study.toml", help="The file to write. Default: study.toml.")
@with_flags(inputs=INPUTS, language=LANGUAGE_OF_MESSAGES)
def init(
    study: Path | None,
    output: Path,
    inputs: Flags,
    language: Flags,
) -> None:
    """Write a commented study.toml with the choices made in reading the inputs.

    STUDY is a study.toml to start from. Flags override it.
    """
    from geodemog.joining.loading import gather_inputs
    from geodemog.joining.settings import make_settings
    from geodemog.joining.starter import study_toml

    if real_path(output).exists():
        raise InputError(said("exists_already", output=output, flag="-o"))
    gathered = gather_inputs(make_settings(study, inputs))
    # A table that could not be read leaves nothing to write. Other faults are mended in the file.
    if set(gathered.settings.inputs) - {"boundaries"} - set(gathered.descriptions):
        raise_faults(gathered.faults)
    printing.wrote(
        write_whole(output, study_toml(gathered, output.parent), gathered.settings.files)
    )
    if gathered.faults:
        print(voice().tell(said("not_ready", file=output)), file=sys.stderr)
    raise_faults(gathered.faults)


@program.command()
@click.argument("country", required=False)
@_format
@_output()
@click.option("--division", metavar="1|2|NAME", help="The set of regions. Default: 1.")
def boundaries(
    country: str | None, format: str | None, output: Path | None, division: str | None
) -> None:
    """List the atlas's countries, or one country's regions and divisions.

    COUNTRY is an ISO code or a name.
    """
    from geodemog.geo import atlas

    printing.table(atlas.listing(country, division), format, output, atlas_files())
    if country and not (format or output or division):
        print()
        printing.table(atlas.divisions_listing(country), None, None, [])


@program.command()
@click.argument("records", type=Path, nargs=-1, required=True)
@_output(required=True)
@click.option("--population-output", type=Path, metavar="FILE", help="Also write the residents.")
@click.option(
    "--durations-output", type=Path, metavar="FILE", help="Also write migrants by duration."
)
@with_flags(options=RECORDS)
def tabulate(
    records: tuple[Path, ...],
    output: Path,
    population_output: Path | None,
    durations_output: Path | None,
    options: Flags,
) -> None:
    """Turn person records into the table of flows that a study reads.

    RECORDS are CSV, Parquet, SPSS or Stata files, or folders of them.
    """
    from geodemog.records.output import check_targets, write_tables

    targets = {"flows": output, "population": population_output, "durations": durations_output}
    wanted = {name: path for name, path in targets.items() if path}
    check_targets(wanted, list(records), has_durations="duration" in options)
    with printing.progress():
        result = geodemog.tabulate(list(records), **options)
    write_tables(result, wanted)
    printing.rows_account(result.rows)
    for note in result.notes:
        print(f"note: {note}", file=sys.stderr)
    for path in wanted.values():
        printing.wrote(path)
