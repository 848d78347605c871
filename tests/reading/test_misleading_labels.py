"""Labels and headers that could be taken for something else, and so give a wrong number."""

import pytest

import geodemog
from geodemog import InputError
from geodemog._labels.ages import parse_age
from geodemog._labels.periods import dated, series_labels
from geodemog.reading.meanings import meaning_of, sex_or_age


def people(file, **selection):
    table = geodemog.load(population=file, boundaries="EGY").table("regions", **selection)
    return table.set_index("code")["population"].dropna().to_dict()


def by_sex(write, cairo, giza):
    rows = [
        f"{region},{sex},{count}\n"
        for region, counts in (("Cairo", cairo), ("Giza", giza))
        for sex, count in counts.items()
    ]
    return write("region,sex,value\n" + "".join(rows))


@pytest.mark.parametrize("role", ["population", "immigration"])
@pytest.mark.parametrize(
    ("cairo", "giza", "label"),
    [
        ({"male": 500, "Ladies": 505}, {"male": 300, "Ladies": 298}, "Ladies"),
        ({"male": 500, "xx": 505, "unknown": 3}, {"male": 300, "xx": 302, "unknown": 2}, "xx"),
        ({"male": 5, "female": 5}, {"male": 5, "female": 5, "xx": 20}, "xx"),
        ({"male": 50, "female": 40, "?": 2}, {"male": 30, "female": 20, "?": 1}, r"\?"),
        ({"male": 50, "female": 40, "N": 2}, {"male": 30, "female": 20, "N": 1}, "N"),
        ({"xx": 50}, {"xx": 30}, "xx"),
        ({"-": 50}, {"-": 30}, "-"),
    ],
)
def test_an_unknown_sex_does_not_pass_for_both(write, role, cairo, giza, label):
    base = write("region,population\nCairo,9000\nGiza,8000\n", "base.csv")
    inputs = {"population": base, role: by_sex(write, cairo, giza)}
    with pytest.raises(InputError, match=f"'{label}' is not understood"):
        geodemog.load(**inputs, boundaries="EGY")


@pytest.mark.parametrize("label", ["xx", "-"])
def test_an_unknown_label_that_sums_both_sexes_everywhere_is_their_total(write, label):
    cairo, giza = {label: 90, "male": 50, "female": 40}, {label: 55, "male": 30, "female": 25}
    assert people(by_sex(write, cairo, giza)) == {"EG-C": 90, "EG-GZ": 55}


def test_an_unknown_header_beside_one_sex_does_not_pass_for_both(write):
    file = write("region,Male,Ladies\nCairo,50,60\nGiza,30,35\n")
    given = {"file": file, "columns": {"value": ["Male", "Ladies"]}}
    with pytest.raises(InputError, match="'Ladies' is not understood"):
        people(given)
    assert people(given | {"read_as": {"Ladies": "female"}}) == {"EG-C": 110, "EG-GZ": 65}


def test_a_plain_count_beside_one_sex_is_the_total(write):
    file = write("region,Population,Male population\nCairo,110,50\nGiza,65,30\n")
    assert people(file) == {"EG-C": 110, "EG-GZ": 65}


def test_tables_on_one_sheet_do_not_take_each_other_s_unit(write):
    base = write("region,population\nCairo,9000000\nGiza,8000000\n", "base.csv")
    births = write("""
        Births 2020
        region,2020
        Cairo,240100
        Giza,210100

        Births 2010 (thousands)
        region,2010
        Cairo,250
        Giza,200
        """)
    with pytest.raises(InputError, match=r"A7:B9.*A2:B4"):
        geodemog.load(population=base, births=births, boundaries="EGY")


@pytest.mark.parametrize(
    ("label", "age"),
    [
        *[(label, "0-14") for label in ("≤14", "<=14", "≦14", "<15", "＜15")],
        *[(label, "18+") for label in (">=18", "≥18", "≧18", "18＋", "18-")],
    ],
)
def test_signs_round_an_age(label, age):
    assert parse_age(label).label == age
    assert meaning_of(f"Male {label}", ("sex", "age")).get("age") == age


def test_a_negative_code_is_no_age():
    assert sex_or_age("-9", "age") == ""


def test_a_solar_hijri_month_lasts_a_month():
    labels = series_labels(["1395/01", "1395/02", "1395/03"], of_days=False).values()
    assert [dated(label).years for label in labels] == [1 / 12] * 3
