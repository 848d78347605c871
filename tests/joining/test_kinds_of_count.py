"""Moves, transitions and lifetime migrants are three kinds of count, each over its own time."""

import html
import re

import pytest

import geodemog
from geodemog import InputError, UnavailableError

PAIRS = {"A,B": 500, "B,A": 300, "A,C": 250, "C,A": 200, "B,C": 150, "C,B": 100}
CENSUSES = "region,1385,1390,1395\n" + "".join(f"{r},20000,22000,26000\n" for r in "ABC")


@pytest.fixture
def flows(write):
    def flows(periods, header="origin,destination,period,flow"):
        rows = [
            f"{p},{when},{n * size}" for when, size in periods.items() for p, n in PAIRS.items()
        ]
        return write("\n".join([header, *rows]), "flows.csv")

    return flows


@pytest.fixture
def words(tmp_path):
    def words(study, **options):
        study.report(tmp_path / "report.html", **options)
        page = (tmp_path / "report.html").read_text("utf-8")
        page = re.sub(r"(?s)<(script|style|svg)\b.*?</\1>", "", page)
        return html.unescape(re.sub(r"<[^>]+>", " ", page))

    return words


def counting(study):
    return tuple(study.check()[0].get(key) for key in ("kind", "interval"))


@pytest.mark.parametrize(
    ("header", "found"),
    [
        ("birthplace,residence,year,flow", ("lifetime", None)),
        ("residence 5 years ago,current residence,year,flow", ("transitions", 5)),
        ("residence one year ago,current residence,year,flow", ("transitions", 1)),
        ("محل سکونت ۵ سال قبل,مقصد,سال,تعداد", ("transitions", 5)),
        ("origin,destination,year,registered moves", ("moves", None)),
        ("origin,destination,year,flow", (None, None)),
    ],
)
def test_the_kind_is_found_from_the_file(flows, header, found):
    assert counting(geodemog.load(flows=flows({2016: 1}, header))) == found


def test_the_kind_can_be_set_three_ways(flows, write, run):
    file = flows({2016: 1}, "birthplace,residence,year,flow")
    stored = write('[flows]\nfile = "flows.csv"\nkind = "moves"\ninterval = 2', "study.toml")
    assert counting(geodemog.load(stored)) == ("moves", 2)
    assert counting(geodemog.load(flows=file, kind="transitions", interval=5)) == ("transitions", 5)
    assert "2021,A,B" in run("table", "forecast", stored, "--interval", 5, "--format", "csv").out
    with pytest.raises(InputError, match="no interval"):
        geodemog.load(flows=file, kind="lifetime", interval=5)


def test_birthplace_by_age_does_not_say_when_people_move(write, words):
    ages = [f"{start}-{start + 4}" for start in range(0, 65, 5)]
    rows = "".join(f"A,B,{age},{100 * at}\nB,A,{age},{80 * at}\n" for at, age in enumerate(ages, 1))
    people = "".join(f"{region},{age},10000\n" for age in ages for region in "AB")
    study = geodemog.load(
        flows=write("birthplace,residence,age,flow\n" + rows),
        population=write("region,age,population\n" + people, "people.csv"),
    )
    said = words(study)
    assert "live outside their region of birth is highest at age 60–64" in said
    assert "move most" not in said
    assert "9,100 people born in A live in B" in said
    with pytest.raises(UnavailableError, match="age at moving"):
        study.table("schedules")


def test_periods_of_different_lengths_are_not_compared(flows, words):
    file = flows({"1996-2006": 2, "2006-2011": 1, "2011-2016": 1})
    said = words(geodemog.load(flows=file))
    assert "about the same in 2011–2016 as in 2006–2011" in said
    assert "fell" not in said
    register = geodemog.load(flows=file, kind="moves")
    assert list(register.table("trends")["moves_per_year"]) == [300, 300, 300]
    assert "300 moves a year between regions in 1996–2006" in words(register)


@pytest.mark.parametrize(
    "labels",
    [("1390", "1395"), ("1385-1390", "1390-1395"), ("۹۰-۱۳۸۵", "۹۵-۱۳۹۰"), ("1390-85", "1390-95")],
)
def test_five_year_flows_give_the_same_however_they_are_labelled(flows, write, labels):
    study = geodemog.load(flows=flows(dict.fromkeys(labels, 1)), population=write(CENSUSES))
    assert list(study.table("projection")["year"].unique()) == [2016, 2021, 2026, 2031]
    row = study.table("migration").set_index("code").loc["A"]
    assert (row["rate_base"], row["out_rate"]) == (24_000, pytest.approx(1000 * 750 / 24_000))
    assert study.table("forecast")["period"].iloc[0].endswith("2021")
    assert any("set interval" in note for note in study.notes) == (labels[0] == "1390")


def test_some_years_of_a_register_stay_yearly(flows, write):
    people = "region,2015,2016\n" + "".join(f"{r},20000,22000\n" for r in "ABC")
    study = geodemog.load(flows=flows({2011: 1, 2016: 1}), population=write(people))
    assert list(study.table("projection")["year"].unique()) == [2016, 2017, 2018, 2019]


@pytest.mark.parametrize(
    ("periods", "rate"),
    [(["2010/11"], 20), (["2010-11"], 20), (["2009-2010", "2010-2011"], 20), (["2010-2011"], 10)],
)
def test_a_split_year_of_births_is_one_year(write, periods, rate):
    study = geodemog.load(
        births=write("region,period,births\n" + "".join(f"A,{p},20\nB,{p},9\n" for p in periods)),
        population=write("region,year,population\nA,2011,1000\nB,2011,2000", "people.csv"),
    )
    assert study.table("fertility").set_index("code").at["A", "crude_rate"] == rate


def test_a_projection_is_not_worded_as_fact(flows, words):
    said = words(geodemog.load(flows={"file": flows({2030: 1, 2031: 2}), "projected": True}))
    assert "In the projection, B would gain the most" in said
    assert "are projected to rise by 100.0%" in said
    assert not re.search(
        r"gain(s|ed) the most|people moved|rose by|There were|largest flow (is|was)", said
    )
