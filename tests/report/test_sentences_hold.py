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


def test_one_method_is_not_said_to_agree_with_itself():
    ages = [*(f"{age}-{age + 4}" for age in range(0, 70, 5)), "70+"]
    sizes = {2010: {"A": 1000, "B": 1000}, 2020: {"A": 1200, "B": 800}}
    rows = [
        (region, year, sex, age, size - 30 * at)
        for year, regions in sizes.items()
        for region, size in regions.items()
        for sex in ("male", "female")
        for at, age in enumerate(ages)
    ]
    people = pd.DataFrame(rows, columns=["region", "year", "sex", "age", "population"])
    text = text_of(geodemog.load(population=people))
    assert "census survival ratios" in text
    assert "methods agree" not in text
