"""Habits of particular offices and programs, each of which could pass for something else."""

import pytest
from test_reading import CELLS, FLOWS, LONG, PEOPLE, PLACES, flows, people, workbook

import geodemog
from geodemog import InputError

TURNED = [list(column) for column in zip(*CELLS, strict=True)]
HEADS = ",".join(PLACES)


def body(cells, label="{}"):
    return "".join(
        f"{label.format(place, at + 1)},{','.join(map(str, row))}\n"
        for at, (place, row) in enumerate(zip(PLACES, cells, strict=True))
    )


def counts(header, divisor=1, line="{},{}"):
    values = [n if divisor == 1 else n / divisor for n in PEOPLE.values()]
    return "\n".join([header, *map(line.format, PLACES, values), ""])


def notes(**inputs):
    return " ".join(geodemog.load(**inputs, boundaries="EGY").notes)


DESTINATIONS_IN_ROWS = [
    f"Usual residence five years ago,{HEADS}\nUsual residence,,,\n",
    f"origin,{HEADS}\ndestination,,,\n",
    f"Region \\ Region of birth,{HEADS}\n",
    f"Living in / Born in,{HEADS}\n",
    f"محل سرشماری / محل تولد,{HEADS}\n",
    f"Governorate by previous residence,{HEADS}\n",
    f'"      Origin\nDestination",{HEADS}\n',
    f"Governorate,Arrival from,,\n,{HEADS}\n",
    f"Province of in-migration,{HEADS}\n",
    "Governorate,From Cairo,From Giza,From Aswan\n",
]
ORIGINS_IN_ROWS = [
    f"المحافظة,الهجرة المغادرة إلى,,\n,{HEADS}\n",
    f"Wilaya,Départ vers,,\n,{HEADS}\n",
    f"المحافظة / Governorate of birth,{HEADS}\n",
    f"Previous,{HEADS}\nresidence,,,\n",
    f"Migrants by place of birth,{HEADS}\n",
]


@pytest.mark.parametrize("head", DESTINATIONS_IN_ROWS + ORIGINS_IN_ROWS)
def test_the_words_in_a_corner_give_the_direction(tmp_path, head):
    file = tmp_path / "t.csv"
    file.write_text(head + body(CELLS if head in ORIGINS_IN_ROWS else TURNED), encoding="utf-8")
    assert flows(file) == FLOWS


@pytest.mark.parametrize(
    "text",
    [
        f"Lugar / Place of birth,{HEADS}\n{body(CELLS)}",
        f"Origin,{HEADS}\nGovernorate,,,\n{body(CELLS)}",
        f"Governorate,Current year,,\n,{HEADS}\n{body(CELLS)}",
        f"المحافظة,الهجرة المغادرة,,\n,{HEADS}\n{body(CELLS)}",
        f",{HEADS}\n{body(CELLS)}\nNote: the last column includes previous years",
    ],
)
def test_words_that_could_mean_either_direction_are_no_evidence(write, text):
    with pytest.raises(InputError, match="--rows origin or"):
        flows(write(text))


MORE_FLOWS = {
    "direction in a footnote": f",{HEADS}\n{body(TURNED)}\nNote: origins across; destinations down",
    "net migration beside and below": """
        Origine / Destination,Cairo,Giza,Aswan,Solde
        Cairo,. .,1200,30,-710
        Giza,450,. .,0,758
        Aswan,70,8,. .,-48
        Net migration,-710,758,-48,
        """,
    "numbered columns": f"No.,Origin,Destination,,\n,,1,2,3\n{body(CELLS, '{1},{0}')}",
    "numbers glued to names": f"Origin,Destination,,\n,1,2,3\n{body(CELLS, '{1}. {0}')}",
    "per cent after the counts": f"""Number\nOrigin,{HEADS}\n{body(CELLS)}
Per cent\nOrigin,{HEADS}\n{body([[0, 68.3, 1.7], [25.6, 0, 0], [4, 0.4, 0]])}""",
    "sexes centred over the parts": f"Origin,{HEADS}\n,,Total,\n{body(CELLS)},,Males,\n"
    + body([[n // 2 for n in row] for row in CELLS]),
    "urban, rural and total under each region": "Origin,Cairo,,Giza,,Aswan,\n"
    + ",Urban,Total" * 3
    + "\n"
    + body([[part for n in row for part in (n // 2, n)] for row in CELLS]),
    "sides in the labels": """
        GEO,Geography,VALUE
        "Cairo, province of destination","Giza, province of origin",450
        "Cairo, province of destination","Aswan, province of origin",70
        "Giza, province of destination","Cairo, province of origin",1200
        "Giza, province of destination","Aswan, province of origin",8
        "Aswan, province of destination","Cairo, province of origin",30
        """,
    "a pivot table's subtotals": LONG.replace("Giza,Cairo", "Cairo Total,,1230\nGiza,Cairo"),
    "each origin's total above its streams": """
        Origin,Destination,Population
        Cairo,,1230
        ,Giza,1200
        ,Aswan,30
        Giza,,450
        ,Cairo,450
        Aswan,,78
        ,Cairo,70
        ,Giza,8
        """,
}


@pytest.mark.parametrize("layout", MORE_FLOWS)
def test_more_layouts_of_flows(write, layout):
    assert flows(write(MORE_FLOWS[layout])) == FLOWS


MORE_PEOPLE = {
    "thousand": counts("Governorate,Population (thousand)", 1e3),
    "million": counts("Governorate,Population (million)", 1e6),
    "unit above": "Unit: 1 000 persons\n" + counts("Governorate,2017", 1e3),
    "unit above, in Arabic": "الوحدة: ألف\n" + counts("المحافظة,2017", 1e3),
    "unit below": counts("Governorate,2017", 1e3) + "\nNote: figures in thousands\n",
    "unit below the last page": counts("", 1e3, "Governorate,2017\n{},{}") + "\nIn thousands\n",
    "a column of units": counts("Governorate,Value,Unit", 1e3, "{},{},Thousands"),
    "a power of ten": counts("REF_AREA,OBS_VALUE,UNIT_MULT", 1e3, "{},{},3"),
    "millions, but no unit": "Places with millions of people\n" + counts("Governorate,2017"),
    "a unit of area": "People and area (thousands of km2)\n" + counts("Governorate,2017"),
    "urban rows": counts("Governorate,Type,Population", line="{0},Urban,5\n{0},Total,{1}"),
    "indicators": counts("Region,Indicator,Value", line="{0},Change,-5\n{0},Population,{1}"),
    "SDMX labels": counts("Region,Sex,Age,Value", line="{},3: Persons,TOT: All ages,{}"),
    "Eurostat": counts("unit,sex,geo\\TIME_PERIOD\t2017 ", line="NR,T,{}\t{} p"),
    "a table under each region": counts("", line="{0}\nAge,Population\n0-64,{1}\n65+,0\n"),
}


@pytest.mark.parametrize("layout", MORE_PEOPLE)
def test_more_layouts_of_populations(write, layout):
    assert people(write(MORE_PEOPLE[layout])) == PEOPLE


def test_a_sheet_for_each_region(tmp_path):
    sheets = {
        place: [["Age", "Males", "Females"], ["0-64", n - 9, 4], ["65+", 2, 3]]
        for place, n in zip(PLACES, PEOPLE.values(), strict=True)
    }
    assert people(workbook(tmp_path / "t.xlsx", **sheets)) == PEOPLE


def test_a_unit_that_may_belong_to_another_column_is_asked_about(write):
    file = write("Population and area (thousands)\nRegion,Population,Area\nCairo,95,3\nGiza,86,13")
    with pytest.raises(InputError, match="scale = 1000"):
        people(file)
    assert people({"file": file, "scale": 1000}) == {"EG-C": 95_000, "EG-GZ": 86_000}


@pytest.mark.parametrize("whole", [1, 100])
def test_a_matrix_of_shares_is_refused(write, whole):
    shares = [[round(whole * n / sum(row), 3) for n in row] for row in CELLS]
    with pytest.raises(InputError, match="holds shares, not migrants: its rows"):
        flows(write(f"Origin,{HEADS}\n{body(shares)}"))


@pytest.mark.parametrize(
    ("dates", "periods"),
    [
        (["1394هـ", "1413 AH"], ["1974", "1992"]),  # Saudi Arabia's censuses
        (["۱۳۹۰ ه.ش", "۱۳۹۵ ه.ش"], ["۱۳۹۰ ه.ش", "2016"]),
        (["1 de enero de 2021", "1 de enero de 2022"], ["2021", "2022"]),
        (["2020-03-31", "2020-06-30"], ["2020-Q1", "2020-Q2"]),
        (["2010-10", "2010-11"], ["2010M10", "2010-M11"]),
    ],
)
def test_dates(write, dates, periods):
    file = write(f"region,date,population\nCairo,{dates[1]},7\nCairo,{dates[0]},5\n")
    assert [people(file, period)["EG-C"] for period in periods] == [5, 7]


def test_solar_years_keep_their_calendar_beside_a_mark(write):
    assert people(write("region,۱۳۹۰ هـ ش,۱۳۹۵ هـ ش\nCairo,5,7\nGiza,1,2"), 2011)["EG-C"] == 5


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (counts("Governorate,Households"), "from the column “Households”"),
        (counts("Governorate,Population", 1e3), "small and have decimals"),
        (counts("Governorate,0-14,65+", line="{},{},5"), "do not cover all ages"),
        ("region,age,population\nCairo,0-64,5\nCairo,65+,1\nGiza,65+,1", "not listed for Giza"),
    ],
)
def test_doubtful_populations_are_told(write, text, warning):
    assert warning in notes(population=write(text))
    assert warning not in notes(population=write(counts("Governorate,0-64,65+", line="{},{},5")))


def test_doubtful_flows_are_told(write):
    places = [*PLACES, "Suez"]
    net = "".join(f"{a},{b},5\n" for at, a in enumerate(places) for b in places[:at])
    assert "both directions" in notes(flows=write(f"from,to,flow\n{net}"))
    assert "both directions" not in notes(flows=write(f"from,to,flow\n{net}Cairo,Suez,1"))
    study = geodemog.load(
        flows=write(LONG),
        population=write("region,population\nCairo,95\nGiza,86\nAswan,14", "p.csv"),
    )
    study.table("migration")
    assert "more migrants than people" in study.notes[0]


@pytest.mark.parametrize(
    ("header", "km2"),
    [
        ("region,population,Area (acres)", 4.04686),
        ("region,population,Area (square metres)", 0.001),
        ("region,population,المساحة (دونم)", 1),
        ("region,population,المساحة (كيلو متر مربع)", 1000),
        ("region,population,Area (thousand km2)", 1e6),
        ("People and land (hectares)\nregion,population,area", 10),
        ("People in Ha Noi\nregion,population,area", 1000),
        ("region,population,Area code", None),
        ("region,population,Urban area population", None),
    ],
)
def test_a_column_of_areas_and_its_unit(write, header, km2):
    areas = geodemog.load(population=write(f"{header}\nAa,5,1000\nBb,7,2000")).table("regions")
    assert areas["area_km2"].fillna(0)[0] == pytest.approx(km2 or 0)


def test_distances_take_their_unit_from_the_title(write):
    miles = write(f"Distances in miles\n,{HEADS}\n{body([[10] * 3] * 3)}", "miles.csv")
    indices = geodemog.load(flows=write(LONG), distances=miles).table("indices")
    assert indices.set_index("index").at["mean_distance", "value"] == pytest.approx(16.09344)


@pytest.mark.parametrize(
    ("role", "text", "message"),
    [
        ("births", "region,births per 1000\nAa,22.5\nBb,18", "no column holds the counts"),
        ("deaths", "Death rates\nregion,2020\nAa,6.5\nBb,8", "holds rates or shares"),
        ("population", "Distribution (%)\nregion,2020\nAa,60\nBb,40", "holds rates or shares"),
        ("life_table", "age,mx\n0,20\n1-4,1\n5+,15", "If the column is per 1,000"),
    ],
)
def test_rates_are_not_taken_for_counts(write, role, text, message):
    with pytest.raises(InputError, match=message):
        geodemog.load(**{role: write(text)}).table("life_table")


def test_flows_that_are_not_all_the_moves_are_told(write):
    places = [*PLACES, "Suez"]
    gross = "".join(f"{a},{b},{len(a + b)}\n" for a in places for b in places if a != b)
    assert "equals the flow back" in notes(flows=write(f"from,to,flow\n{gross}"))
    young = write("from,to,age,flow\nCairo,Giza,20-24,5\nGiza,Cairo,25-29,3")
    residents = write(counts("region,population"), "p.csv")
    assert "only for the ages 20–24 and 25–29" in notes(flows=young, population=residents)


@pytest.mark.parametrize(
    ("dates", "following"),
    [
        (["2011-10", "2011-11", "2011-12"], "2012-M01"),
        (["2011-06-30", "2011-09-30", "2011-12-31"], "2012-Q1"),
        (["spring 2011", "summer 2011", "autumn 2011"], "+1"),
    ],
)
def test_a_forecast_steps_by_the_length_of_the_periods(write, dates, following):
    rows = "".join(f"{date},{line}\n" for date in dates for line in LONG.splitlines()[1:])
    study = geodemog.load(flows=write(f"period,origin,destination,flow\n{rows}"))
    assert set(study.table("forecast")["period"]) == {following}


def test_notes_name_the_regions_of_an_atlas_that_was_found(write, tmp_path):
    places = ["Cagliari", "Nuoro", "Oristano", "Milan", "Rome"]
    study = geodemog.load(population=write("region,population\n" + ",1000\n".join([*places, ""])))
    study.report(tmp_path / "r.html")
    assert any("Nuoro" in note and "older division" in note for note in study.notes)


def test_a_label_also_on_an_empty_row_and_a_table_of_unknown_sex_are_explained(write):
    with pytest.raises(InputError, match=r"'Nowhere' \(5 people; cell B2"):
        flows(write("from,to,flow\nCairo,Nowhere,5\nNowhere,,\nGiza,Cairo,3"))
    with pytest.raises(InputError, match="only people of unknown sex"):
        geodemog.load(births=write("region,sex,births\nAa,unknown,5\nBb,unknown,3"))


def test_flows_for_part_of_a_year_are_not_that_year(write):
    file = write("period,from,to,flow\nJan-Mar 2020,Cairo,Giza,5\nJan-Mar 2021,Cairo,Giza,7")
    assert "Jan-Mar 2021" in repr(geodemog.load(flows=file))


def test_an_answer_of_no_is_not_the_number_of_people(write):
    file = write(counts("region,insured,population", line="{0},Y,{1}\n{0},N,5"))
    with pytest.raises(InputError, match="They differ in 'insured'"):
        people(file)


def test_a_sheet_named_for_a_sex_is_no_region(tmp_path):
    file = workbook(tmp_path / "t.xlsx", M=[["age", "deaths"], ["0-64", 5], ["65+", 9]])
    deaths = geodemog.load(deaths=file, boundaries="ESP").check()[1]
    assert deaths["labels"] == []  # ES-M is Madrid


def test_a_unit_over_the_names_when_codes_come_first(write):
    assert people(write(counts("No.,Governorate (thousands),2017", 1e3, "7,{},{}"))) == PEOPLE
