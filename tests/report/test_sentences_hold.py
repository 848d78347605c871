"""A report's sentences claim no more than its data show."""

import pandas as pd

import geodemog
from geodemog.report.compose import compose


def text_of(study):
    selection = study._selection
    report = compose(selection, selection.inputs.language("en"), brief=True)
    blocks = [block for section in report.sections for block in section.lead]
    sentences = [story.sentence for story in report.stories]
    return " ".join([*sentences, *(block for block in blocks if isinstance(block, str))])


def flows_in(*years):
    pairs = [(a, b) for a in "ABCD" for b in "ABCD" if a != b]
    rows = [(*pair, y, 9000 if pair == ("A", "B") else 1000) for y in years for pair in pairs]
    return pd.DataFrame(rows, columns=["origin", "destination", "year", "flow"])


def test_a_missing_year_is_not_counted_as_if_there_were_none():
    with_gap = geodemog.load(flows=flows_in(*range(2011, 2016), 2017))
    assert "6 of 6 years with data from 2011 to 2017" in text_of(with_gap)
    assert "6 of 6 years from 2011" in text_of(geodemog.load(flows=flows_in(*range(2011, 2017))))
