"""What users may rely on. A release may add to interface.txt, and never change or remove a line."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import geodemog
from geodemog.cli import flags
from geodemog.cli.commands import program
from geodemog.figures.entries import FIGURES
from geodemog.joining.rules import RULES
from geodemog.study.indicators import INDICATORS
from geodemog.study.tables import TABLES

TESTS = Path(__file__).parent
DATA = TESTS.parent / "data"
# No caller can tell where `**options` stands, so a new keyword before it breaks nothing.
PINNED_PLACE_OF_OPTIONS = {"geodemog.Study.figure": 7}


def parameters(name, function):
    """A line each, so that a new one is an addition."""
    yield name
    for at, p in enumerate(inspect.signature(function).parameters.values()):
        at = PINNED_PLACE_OF_OPTIONS.get(name, at) if p.kind is p.VAR_KEYWORD else at
        default = "" if p.default is p.empty else f"={p.default!r}"
        if p.name != "self":
            yield f"{name} {'*' if p.kind is p.KEYWORD_ONLY else at} {p.name}{default}"


def python_names():
    for module in (geodemog, geodemog.population, geodemog.migration, geodemog.models):
        for name in module.__all__:
            path, thing = f"{module.__name__}.{name}", getattr(module, name)
            yield from parameters(path, thing) if inspect.isfunction(thing) else [path]
            fields = (
                [f.name for f in dataclasses.fields(thing)]
                if dataclasses.is_dataclass(thing)
                else []
            )
            members = vars(thing) if inspect.isclass(thing) else {}
            for member in sorted(m for m in {*fields, *members} if not m.startswith("_")):
                is_method = inspect.isfunction(members.get(member))
                yield from (
                    parameters(f"{path}.{member}", members[member])
                    if is_method
                    else [f"{path}.{member}"]
                )


def keys(rule, path):
    if isinstance(rule, list):
        yield from keys(rule[0], path)
    elif isinstance(rule, dict):
        for name, inner in rule.items():
            yield from keys(inner, f"{path}.{name}")
    else:
        yield path


def columns():
    published = TESTS / "published"
    studies = [
        *(geodemog.load(DATA / name / "study.toml") for name in ("egypt", "australia", "morocco")),
        geodemog.load(
            population=published / "inyo_population.csv",
            life_table=published / "inyo_life_table.csv",
        ),
        geodemog.load(
            deaths=published / "czech_lexis_deaths.csv",
            population=published / "czech_lexis_population.csv",
        ),
        geodemog.load(TESTS / "release_0_2/study.toml"),
        geodemog.load(TESTS / "release_0_2/totals.toml"),
        geodemog.load(durations=published / "duration_of_residence.csv"),
    ]
    for study in studies:
        for name in study.tables()["name"]:
            try:
                yield from (f"column {name}.{column}" for column in study.table(name))
            except geodemog.GeodemogError:
                continue


def interface():
    lines = [*python_names(), *keys(RULES, "study.toml"), *columns()]
    lines += [f"indicator {indicator.name}" for indicator in INDICATORS]
    for name, command in program.commands.items():
        lines += [f"command {name} {option}" for p in command.params for option in p.opts]
    for catalogue in (TABLES, FIGURES):
        for entry in catalogue:
            lines += [
                line
                for line in parameters(f"{catalogue.kind} {entry.name}", entry.make)
                if " * " in line or line.endswith(entry.name)
            ]
    return sorted(set(lines))


def test_the_interface_is_as_pinned():
    pinned, found = set((TESTS / "interface.txt").read_text("utf-8").splitlines()), set(interface())
    assert pinned - found == set(), "these were promised"
    assert found - pinned == set(), "pin these with: python tests/test_interface.py"


def test_every_option_has_its_flag_and_every_flag_a_use():
    options = {option for catalogue in (TABLES, FIGURES) for e in catalogue for option in e.options}
    assert options == {*flags.METHOD_OPTIONS, *flags.DRAWING_OPTIONS} - {
        "size",
        "title",
        "subtitle",
    }
    assert set(inspect.signature(geodemog.load).parameters) - {"study", "scenarios"} == set(
        flags.INPUTS
    )
    assert set(inspect.signature(geodemog.tabulate).parameters) - {"records"} == set(flags.RECORDS)


def test_a_study_and_a_table_stored_in_format_1_open(tmp_path):
    study = geodemog.load(TESTS / "format_1/study.toml")
    assert study.table("flows")["flow"].tolist() == [20, 10, 45, 30, 20, 30]
    assert study.table("regions")["population"].tolist() == [1500, 3000, 1200]
    assert study.table("life_table")["mx"].tolist() == [0.001, 0.03]
    assert study.table("scenarios")["difference"].iloc[0] < 0
    page = study.report(tmp_path / "r.html").read_text("utf-8")
    assert all(
        text in page for text in ('lang="fa"', "Our office", "Our words.", "Our note.", "1390")
    )
    exported = geodemog.load(flows=TESTS / "format_1/exported_flows.csv").table("flows")
    assert exported.to_numpy().tolist() == [["North", "=South", 20], ["=South", "North", 45]]


def test_the_studies_stored_with_release_0_2_open():
    study = geodemog.load(TESTS / "release_0_2/study.toml")
    flows = study.table("flows").query("flow > 0")
    assert flows[["flow", "flow_moe"]].to_numpy().tolist() == [[120, 12], [30, 5], [80, 9]]
    assert study.table("regions")["population"].sum() == 6 * 2 * 2 * (600 * 14 - 20 * 91)
    assert study.table("population_projection").groupby("year")["population"].sum().iloc[
        -1
    ] == pytest.approx(199_000)
    assert set(study.table("rate_projection").columns) >= {"code", "year"}
    assert "#00594c" in study.figure("ranking", indicator="population")._repr_svg_()

    totals = geodemog.load(TESTS / "release_0_2/totals.toml")
    assert totals.table("estimated_flows")["flow"].sum() == pytest.approx(165)
    assert "stimated" in totals.figure("chord").title

    sheets = geodemog.load(TESTS / "release_0_2/sheets.toml")
    assert sheets.table("flows")["flow_moe"].tolist() == [7, 4]
    assert sheets.table("regions")["population"].tolist() == [416, 832]


if __name__ == "__main__":
    file = TESTS / "interface.txt"
    file.write_text(
        "\n".join(sorted({*file.read_text("utf-8").splitlines(), *interface()})) + "\n", "utf-8"
    )
