"""Every key of a study.toml stands in a stored study, so that no release can break it unnoticed.

The studies that are not opened here are opened in tests/test_interface.py.
"""

import tomllib
from pathlib import Path

import pytest

import geodemog
from geodemog.joining.loading import load_inputs
from geodemog.joining.rules import RULES, TABLE_RULES, TABLES
from geodemog.joining.settings import make_settings

TESTS = Path(__file__).parents[1]
STORED_STUDIES = [*TESTS.glob("format_1/*.toml"), *TESTS.glob("release_*/*.toml")]


def keys_allowed(rule, path=()):
    if isinstance(rule, list):
        yield from keys_allowed(rule[0], path)
    elif isinstance(rule, dict):
        for name, inner in rule.items():
            yield from keys_allowed(inner, (*path, name))
    else:
        yield path


def keys_written(value, rule, path=()):
    if isinstance(rule, list) and isinstance(value, list):
        for item in value:
            yield from keys_written(item, rule[0], path)
    elif isinstance(rule, dict) and isinstance(value, dict):
        for name, inner in value.items():
            known = name if name in rule else "*"
            yield from keys_written(inner, rule[known], (*path, known))
    else:
        yield path


SHARED_BY_INPUTS = set(keys_allowed(TABLE_RULES))


def names_of(keys):
    """A key that all inputs share has one name for them all, so one input stands for the rest."""
    names = set()
    for first, *rest in keys:
        is_shared = first in TABLES and tuple(rest) in SHARED_BY_INPUTS
        names |= {first, ".".join(["<input>" if is_shared else first, *rest])}
    return names


def test_every_key_stands_in_a_stored_study():
    studies = [tomllib.loads(file.read_text("utf-8")) for file in STORED_STUDIES]
    written = names_of(key for study in studies for key in keys_written(study, RULES))
    assert sorted(names_of(keys_allowed(RULES)) - written) == [], "store a study that has these"


def test_the_stored_study_of_many_tables_opens():
    study = geodemog.load(TESTS / "release_0_2/tables.toml")
    assert study.table("flows")["flow"].tolist() == [50, 30, 20, 15, 10, 5]
    regions = study.table("regions")
    assert regions["name"].tolist() == ["Norté", "South", "West"]
    assert regions["population"].tolist() == [1000, 800, 500]
    # Squares of 100 km in Web Mercator, near the equator.
    assert regions["area_km2"].tolist() == pytest.approx([10_000] * 3, rel=0.01)
    assert study.table("fertility")["crude_rate"].tolist() == pytest.approx([20, 30, 10])
    assert study.table("life_table")["mx"].tolist() == [0.002, 0.04]
    assert study.table("durations")["migrants"].tolist() == [130]

    inputs = load_inputs(make_settings(TESTS / "release_0_2/tables.toml", {}))
    assert inputs.flows.absent == "unknown"
    assert inputs.distances.frame["value"].tolist() == [110, 160, 120]
    assert inputs.counts["emigration"].totals().iloc[:, 0].to_dict() == {"South": 40}
    assert inputs.counts["migrants"].totals().iloc[0, 0] == 130
    assert inputs.settings.report["logo"].is_file()


def test_the_stored_study_of_streams_opens():
    flows = geodemog.load(TESTS / "release_0_2/streams.toml").table("flows")
    assert flows.to_numpy().tolist() == [["Hills", "Coast", 80], ["Coast", "Hills", 30]]
