"""A known table, laid out at random, comes back right or is asked about. It is never wrong."""

import re
import shlex

import pytest
from random_layouts import draw

import geodemog
from geodemog import InputError
from geodemog.cli.options import _overrides
from geodemog.geo.atlas import load_country


def result_of(drawn, **options):
    study = geodemog.load(**{drawn.role: drawn.path}, boundaries=drawn.boundaries, **options)
    if drawn.role == "population":
        table = study.table("regions")[["code", "population"]].dropna()
    else:
        table = study.table("flows")
    return {tuple(row[:-1]): round(row[-1]) for row in table.to_numpy()}


def expected(drawn):
    if not drawn.boundaries:
        return drawn.truth
    match = load_country(drawn.boundaries).gazetteer.match
    return {tuple(match(name).code for name in key): n for key, n in drawn.truth.items()}


def printed_answers(message, options):
    """The arguments of `load` for each remedy that a question prints."""
    for flags in re.findall(r"(?m)^  (--\S+ .*?)(?:   .*)?$", message):
        words = shlex.split(flags)
        if words[0] == "--set":
            yield options | {"overrides": options.get("overrides", {}) | _overrides(words[1::2])}
        else:
            yield options | {words[0][2:]: words[1]}


def can_be_answered(drawn, message, options, depth=3):
    """Whether some of the printed answers, one after another, give the right table."""
    for answered in printed_answers(message, options):
        try:
            if result_of(drawn, **answered) == expected(drawn):
                return True
        except InputError as error:
            if depth and can_be_answered(drawn, str(error), answered, depth - 1):
                return True
    return False


def verdict(drawn):
    try:
        return "right" if result_of(drawn) == expected(drawn) else "wrong"
    except InputError as error:
        return "asked" if can_be_answered(drawn, str(error), {}) else "refused"


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_layouts_are_read_or_asked_about(tmp_path, first):
    verdicts = {seed: verdict(draw(seed, tmp_path)) for seed in range(first, first + 30)}
    assert [seed for seed in verdicts if verdicts[seed] not in ("right", "asked")] == []
    assert list(verdicts.values()).count("right") >= 20
