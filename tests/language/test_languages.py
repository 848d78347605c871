"""Every language has every message, with the same values in it."""

import re
import string
from pathlib import Path

import pytest
from babel import Locale

import geodemog
from geodemog.geo.atlas import countries
from geodemog.geo.divisions import divisions_of
from geodemog.language.catalogue import LANGUAGES, Language, messages

ENGLISH = messages("en")
OTHERS = [code for code in LANGUAGES if code != "en"]
FORMAT_NAMES = "xlsx|UTF-8|Parquet|JSON-stat|shapefile|GeoPackage"


def placeholders(text):
    fields = string.Formatter().parse(text)
    return {(name, spec) for _, name, spec, _ in fields if name and name != "units"}


def forms(message):
    return message if isinstance(message, dict) else {"other": message}


@pytest.mark.parametrize("code", OTHERS)
def test_no_message_is_missing_or_left_over(code):
    assert set(messages(code)) == set(ENGLISH)


@pytest.mark.parametrize("code", OTHERS)
def test_messages_keep_their_values_and_have_their_plurals(code):
    for key, message in messages(code).items():
        english = forms(ENGLISH[key])
        allowed = set().union(*map(placeholders, english.values()))
        assert placeholders(forms(message)["other"]) == placeholders(english["other"]), key
        assert all(placeholders(text) <= allowed for text in forms(message).values()), key
        if isinstance(message, dict):
            assert "count" in dict(allowed), key
            assert set(message) <= {*Locale.parse(code).plural_form.tags, "other"}, key


@pytest.mark.parametrize("code", [code for code in OTHERS if Language(code).rtl])
def test_right_to_left_messages_hold_no_english_and_no_western_digits(code):
    for key, message in messages(code).items():
        for text in forms(message).values():
            words = "".join(literal for literal, *_ in string.Formatter().parse(text))
            words = re.sub(
                r"Natural Earth|GeoNames \(CC BY 4.0\)|geodemog|JavaScript|«[a-z]*»", "", words
            )
            words = re.sub(FORMAT_NAMES, "", words) if key.startswith("fault.") else words
            assert key == "format.locale" or not re.search("[a-z]{4}|[0-9]", words), key


def test_every_key_that_the_code_names_exists():
    source = "".join(p.read_text("utf-8") for p in Path(geodemog.__file__).parent.rglob("*.py"))
    used = set(re.findall(r'say\(\s*"([\w.]+)"[,)]', source))
    used |= {f"note.{key}" for key in re.findall(r'\.note\(\s*"([\w.]+)"', source)}
    assert len(used) > 200
    assert used - set(ENGLISH) == set()


def test_a_wording_replaces_a_message_and_takes_no_other_values():
    for key, message in ENGLISH.items():
        if key.startswith("wording."):
            usual = forms(ENGLISH[key.split(".", 2)[2]])["other"]
            assert (
                dict(placeholders(forms(message)["other"])).keys()
                <= dict(placeholders(usual)).keys()
            )


@pytest.mark.parametrize("code", LANGUAGES)
def test_every_word_for_a_region_has_its_plural(code):
    words = {each.kind[code] for country in countries() for each in divisions_of(country)}
    assert len(words) > 20
    assert all(Language(code, unit=word).units != word for word in words)


@pytest.mark.parametrize(
    ("code", "value", "written"),
    [
        ("en", 169, "169"),
        ("en", 113_861, "114,000"),
        ("en", 999_600, "1\xa0million"),
        ("en", -1_034_000, "−1.03\xa0million"),
        ("fr", 2_534_114, "2,53\xa0millions"),
        ("ar", 1_034_000, "١٫٠٣\xa0مليون"),
    ],
)
def test_a_sentence_rounds_to_three_digits(code, value, written):
    assert Language(code).rounded(value) == written
