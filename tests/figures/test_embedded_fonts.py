"""The fonts in a page or an SVG hold its text, as fontTools reads them."""

import base64
import io
import re

import pytest
from fontTools.ttLib import TTFont

from geodemog.figures import fonts


def embedded(text):
    found = re.findall(r"data:font/woff;base64,([^)]*)", fonts.font_faces(text))
    return [TTFont(io.BytesIO(base64.b64decode(face))) for face in found]


def widths(font, text):
    return [font["hmtx"][font.getBestCmap()[ord(char)]][0] for char in text]


@pytest.mark.parametrize("text", ["Giza −1,204 (é)", "القاهرة ١٢٣", "چهارمحال و بختیاری"])
def test_both_weights_have_every_character_and_their_licence(text):
    for font, bold in zip(embedded(text), (False, True), strict=True):
        whole = TTFont(fonts.font_file(bold))
        assert widths(font, text) == widths(whole, text)
        assert len(font.getGlyphOrder()) < len(whole.getGlyphOrder()) / 4
        assert font["name"].getDebugName(13) == whole["name"].getDebugName(13)
        assert font["name"].getDebugName(1) is None  # the licence reserves the family's name


def test_arabic_keeps_the_rules_that_join_its_letters():
    rules = embedded("القاهرة")[0]["GSUB"].table.FeatureList.FeatureRecord
    assert {"init", "medi", "fina"} <= {rule.FeatureTag for rule in rules}
