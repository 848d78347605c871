"""Tables of flows in which each column is one pair, and matrices with nothing in the corner."""

import pytest

import geodemog
from geodemog import InputError


def flows(file, **settings):
    table = geodemog.load(flows=file, **settings).table("flows")
    names = {"EG-C": "Cairo", "EG-GZ": "Giza", "EG-SUZ": "Suez"}
    moves = table[table["flow"] > 0].replace(names)
    return {f"{row.origin}>{row.destination}": row.flow for row in moves.itertuples()}


@pytest.mark.parametrize("boundaries", ["EGY", None])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "From,Cairo,Giza,Suez\nTo,Giza,Suez,Cairo\n2020,10,20,30\n2021,11,12,13\n",
            {"Cairo>Giza": 11, "Giza>Suez": 12, "Suez>Cairo": 13},
        ),
        (
            "To,Cairo,Cairo,Giza\nFrom,Giza,Suez,Cairo\nzork,10,20,30\n",
            {"Giza>Cairo": 10, "Suez>Cairo": 20, "Cairo>Giza": 30},
        ),
        ("Cairo,Cairo,From\nGiza,Suez,To\n10,20,2020\n", {"Cairo>Giza": 10, "Cairo>Suez": 20}),
        ("From,Cairo,Cairo\nTo,Giza,Suez\nMigrants,10,20\n", {"Cairo>Giza": 10, "Cairo>Suez": 20}),
        (
            "From,Cairo,,Giza,\nTo,Giza,Suez,Cairo,Suez\n,10,20,30,5\n",
            {"Cairo>Giza": 10, "Cairo>Suez": 20, "Giza>Cairo": 30, "Giza>Suez": 5},
        ),
    ],
)
def test_rows_captioned_from_and_to(write, text, expected, boundaries):
    assert flows(write(text), boundaries=boundaries) == expected


def test_with_no_captions_the_question_is_about_the_upper_row(write):
    file = write(",Cairo,Giza,Suez\n,Giza,Suez,Cairo\n2020,10,20,30\n")
    with pytest.raises(InputError, match="its upper row of regions holds"):
        flows(file, boundaries="EGY")
    expected = {"Cairo>Giza": 10, "Giza>Suez": 20, "Suez>Cairo": 30}
    assert flows(file, boundaries="EGY", rows="origin") == expected


def test_a_column_with_no_header_is_called_by_its_letter(write, run):
    file = write(",Cairo,Giza\nCairo,0,7\nGiza,9,0\n")
    assert "origin: column A;" in run("check", "--flows", file, "--rows", "origin").out
    given = {"file": file, "columns": {"origin": "column A"}}
    assert flows(given, rows="origin") == {"Cairo>Giza": 7, "Giza>Cairo": 9}


def matrix(write, corner, under):
    return write(f"{corner},Cairo,Giza\n{under}\nCairo,0,7\nGiza,9,0\n")


@pytest.mark.parametrize("boundaries", ["EGY", None])
@pytest.mark.parametrize(
    ("corner", "under", "from_cairo"),
    [
        ("To", "From,,", 7),
        ("From", "To,,", 9),
        ("إلى", "من,,", 7),
        ("To", ",-,-\nFrom,,", 7),
        ("Vers", "De,,", 7),
        ("Destination", ",,\nOrigin,,", 7),
        ("Origin", "Both sexes,,", 7),
    ],
)
def test_a_caption_under_the_corner_is_that_of_the_rows(
    write, corner, under, from_cairo, boundaries
):
    assert flows(matrix(write, corner, under), boundaries=boundaries)["Cairo>Giza"] == from_cairo


@pytest.mark.parametrize("under", ["Zork,,", "From,n,n"])
def test_a_corner_that_may_caption_either_side_is_a_question(write, under):
    with pytest.raises(InputError, match="the rows of this matrix"):
        flows(matrix(write, "To", under), boundaries="EGY")
