"""Small multiples, change and two-variable maps, against values worked out by hand."""

import re

import pandas as pd
import pytest

import geodemog
from geodemog.figures.draw.two_variables import Axis, paints
from geodemog.study.comparison import change_in, evenly_spaced
from geodemog.study.indicators import find_indicator

PLACES = pd.DataFrame({"id": [*"ABCD"], "lon": [10, 11, 10, 11], "lat": [50, 50, 51, 51]})
PEOPLE = {2000: [100, 200, 300, None], 2010: [110, 200, 240, 50], 2020: [121, 150, 240, 60]}


@pytest.fixture(scope="module")
def study():
    rows = [(r, y, n) for y, ns in PEOPLE.items() for r, n in zip("ABCD", ns, strict=True) if n]
    people = pd.DataFrame(rows, columns=["region", "year", "population"])
    return geodemog.load(population=people, boundaries=PLACES)


def words(figure):
    return re.findall(r">([^<>]+)</text>", figure._repr_svg_())


def test_change_starts_where_the_regions_are_the_same_and_warns_of_an_earlier_base(study):
    selection = study._selection
    found = change_in(find_indicator(selection, "population"), selection)
    assert (found.first, found.last, found.regions_differ) == ("2010", "2020", False)
    assert found.values.tolist() == pytest.approx([10, -25, 0, 20])
    said = " ".join(words(study.figure("change", indicator="population", base=2000)))
    assert "per cent, 2020 against 2000" in said
    assert "do not all have the same regions" in said
    with pytest.raises(geodemog.InputError, match="Choose among 2000, 2010"):
        study.figure("change", base=2020)


def test_small_multiples_have_a_map_a_date_and_one_legend(study):
    said = words(study.figure("small_multiples", indicator="population", classes="125,225"))
    assert [text for text in said if text.isdigit()] == ["125", "225", "2000", "2010", "2020"]
    assert evenly_spaced(list("abcdefghi"), 3) == ["a", "e", "i"]
    with pytest.raises(geodemog.UnavailableError, match="for men and for women"):
        study.figure("small_multiples", by="sex")


def study_with_flows_in(*periods):
    flows = pd.DataFrame(
        [(o, d, period, 9) for period in periods for o, d in ("AB", "BC", "CD", "DA")],
        columns=["origin", "destination", "period", "flow"],
    )
    people = pd.DataFrame({"region": [*"ABCD"], "year": 2020, "population": 1000})
    return geodemog.load(flows=flows, population=people, boundaries=PLACES)


def test_a_rate_on_a_far_population_is_not_compared_and_the_note_says_so():
    study = study_with_flows_in(1970, 1971, 2018, 2019, 2020, 2030)
    said = words(study.figure("small_multiples", indicator="out_rate", top=2))
    assert "1970" not in said
    assert "Dates shown: 2 of 6." in " ".join(said)
    assert "more than five years away: 1970–1971 and 2030." in " ".join(said)
    said = words(study.figure("small_multiples", indicator="effectiveness"))
    assert "1970" in said
    assert "Left out" not in " ".join(said)


def test_flows_over_another_number_of_years_are_named_as_left_out():
    study = study_with_flows_in("2000-2010", "2010-2015", "2015-2020")
    said = " ".join(words(study.figure("small_multiples", indicator="effectiveness")))
    assert "Left out, as the flows cover a different number of years: 2000–2010." in said


def test_two_variables_turn_at_zero_and_give_each_corner_its_colour():
    up = Axis.of(pd.Series([-20, -12, 0.5, 9, 30, None]), True, "", "")
    across = Axis.of(pd.Series([1, 30, 15, 2, 31, 14.0]), False, "", "")
    assert up.bounds[0] == -up.bounds[1]
    assert (up.classes[:5].tolist(), across.classes.tolist()) == (
        [0, 0, 1, 2, 2],
        [0, 2, 1, 0, 2, 1],
    )
    assert len(set(paints(up, across))) == 6


def test_a_value_at_a_decimal_bound_is_in_the_class_above_it():
    axis = Axis.of(pd.Series([0.1, 0.2, 0.3, 0.3, 0.4, 0.5, 0.7, 0.7, 0.8, 0.9]), False, "", "")
    assert axis.bounds == (0.3, 0.7)
    assert axis.classes.tolist() == [0, 0, 1, 1, 1, 1, 2, 2, 2, 2]
