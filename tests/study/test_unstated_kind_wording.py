"""Flows of unknown kind may count people or moves, so their words must be true of both."""

import pytest

from geodemog.language import Language


@pytest.mark.parametrize(
    ("code", "people"), [("en", "people"), ("ar", "نسمة"), ("fa", "نفر میان"), ("fr", "personnes")]
)
def test_a_total_of_unknown_kind_is_no_number_of_people(code, people):
    keys = ("finding.total.sentence", "flows.largest", "distance.corridor", "key.migrants")
    usual, unstated = Language(code), Language(code, wordings=["unstated"])
    assert any(people in usual.raw(key) for key in keys)
    assert not any(people in unstated.raw(key) for key in keys)
