"""The methods' errors can be given in the reader's language."""

import ast
import re
from pathlib import Path

import pandas as pd
import pytest

import geodemog
from geodemog import migration, models, population
from geodemog._feedback.errors import FitError, InputError
from geodemog.language import in_language

PACKAGE = Path(geodemog.__file__).parent
REGIONS = ["القاهرة", "الجيزة", "الأقصر"]


def square(rows):
    return pd.DataFrame(rows, REGIONS, REGIONS, dtype=float)


def in_arabic(error, function, *arguments, **options):
    with pytest.raises(error) as raised:
        function(*arguments, **options)
    assert in_language(raised.value, "en") == str(raised.value)
    told = in_language(raised.value, "ar", with_flags=False)
    assert not re.search("[A-Za-z]", told)
    return told


def test_no_fit_error_is_a_plain_string():
    messages = {
        f"{file.name}:{node.lineno}": ast.unparse(node.args[0])
        for folder in ("models", "migration", "population")
        for file in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "FitError"
    }
    assert len(messages) > 10
    assert [place for place, text in messages.items() if not text.startswith("said(")] == []


def test_impossible_margins_read_in_arabic():
    seed = square([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    margin = pd.Series([100, 10, 10], REGIONS)
    told = in_arabic(FitError, models.proportional_fit, seed, margin, margin)
    assert all(part in told for part in ("المجاميع الهامشية مستحيلة", "القاهرة", "100", "20"))


def test_a_zero_distance_reads_in_arabic_with_its_pair_and_a_remedy():
    flows = square([[0, 5, 3], [4, 0, 2], [1, 6, 0]])
    distances = square([[0, 0, 9], [0, 0, 7], [9, 7, 0]])
    told = in_arabic(InputError, models.gravity, flows, distances)
    assert "من القاهرة إلى الجيزة" in told
    assert told.endswith("أو استخدم التناقص الأسي.")


def test_the_pairs_that_are_not_named_are_counted_in_arabic():
    assert "وغيرها (١)" in in_arabic(InputError, migration.flow_matrix, square([[-1] * 3] * 3))


def test_what_is_wrong_and_with_what_are_both_translated():
    people, area = pd.Series([5, 6, 7], REGIONS), pd.Series([1, -2, 3], REGIONS)
    assert "قيمة المساحة سالبة في الجيزة" in in_arabic(InputError, population.density, people, area)
