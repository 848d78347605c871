"""One small table in every format and layout that offices use, and the ways it goes wrong."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import geodemog
from geodemog import InputError

PLACES = ["Cairo", "Giza", "Aswan"]
CODES = ["EG-C", "EG-GZ", "EG-ASN"]
CELLS = [[0, 1200, 30], [450, 0, 0], [70, 8, 0]]
FLOWS = {(CODES[i], CODES[j]): CELLS[i][j] for i in range(3) for j in range(3) if i != j}
PEOPLE = {"EG-C": 9_500_123, "EG-GZ": 8_600_456, "EG-ASN": 1_400_789}
ROWS = [["origin", "destination", "flow"]] + [
    [PLACES[i], PLACES[j], CELLS[i][j]] for i in range(3) for j in range(3) if i != j
]
LONG = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
ARABIC = (
    LONG.replace("origin,destination,flow", "محل الإقامة السابق,محل الإقامة الحالي,العدد")
    .replace("Cairo", "القاهرة")
    .replace("Giza", "الجيزة")
    .replace("Aswan", "أسوان")
)


def flows(file, period=None, sex=None, **options):
    study = geodemog.load(flows=file, **{"boundaries": "EGY", **options})
    table = study.table("flows", period=period, sex=sex)
    return table.set_index(["origin", "destination"])["flow"].to_dict()


def people(file, period=None, sex=None, **options):
    study = geodemog.load(population=file, **{"boundaries": "EGY", **options})
    table = study.table("regions", period=period, sex=sex)
    return table.set_index("code")["population"].dropna().to_dict()


def workbook(path, merged=(), right_to_left=False, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_view.rightToLeft = right_to_left
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1256"])
def test_encodings_and_separators(write, encoding, separator):
    text = ARABIC.replace(",", separator).replace("\n", "\r\n")
    assert flows(write(text, encoding=encoding)) == FLOWS


@pytest.mark.parametrize(
    ("encoding", "country", "names", "codes"),
    [
        ("cp1252", "ESP", ["Cádiz", "León"], ["ES-CA", "ES-LE"]),
        ("cp949", "KOR", ["서울특별시", "부산광역시"], ["KR-11", "KR-26"]),
        ("cp932", None, ["東京都", "神奈川県"], ["東京都", "神奈川県"]),
    ],
)
def test_other_code_pages(write, encoding, country, names, codes):
    header = "region,人口" if encoding == "cp932" else "region,population"
    file = write(f"{header}\n{names[0]},5\n{names[1]},7\n", encoding=encoding)
    assert people(file, boundaries=country) == {codes[0]: 5, codes[1]: 7}


def test_gzip_zip_parquet_and_xlsx(tmp_path):
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(LONG.encode()))
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("data/t.csv", LONG)
        archive.writestr("readme.pdf", "%PDF")
    pd.read_csv(io.StringIO(LONG)).to_parquet(tmp_path / "t.parquet")
    workbook(tmp_path / "t.xlsx", Notes=[["About this table"]], Data=ROWS)
    for name in ("t.csv.gz", "t.zip", "t.parquet", "t.xlsx"):
        assert flows(tmp_path / name) == FLOWS


def test_ods(tmp_path):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in ROWS)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="T">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert flows(tmp_path / "t.ods") == FLOWS


FLOW_LAYOUTS = {
    "titles, totals and footnotes": """
        Table 4. Migrants by previous and current governorate

        Previous residence \\ Current residence,Cairo,Giza,Aswan (1),Total
        Cairo,-,"1,200",30,"1,230"
        Giza,450,-,-,450
        Aswan (1),70,8,-,78
        Total,520,"1,208",30,"1,758"

        (1) Including the lake.
        Source: the census
        """,
    "destinations in rows, under a spanning header": """
        Current residence,Residence five years ago,,
        ,Cairo,Giza,Aswan
        Cairo,0,450,70
        Giza,1200,0,8
        Aswan,30,0,0
        """,
    "codes beside names, and margins of error": """
        Code,Origin,Cairo,,Giza,,Aswan,
        ,,Estimate,MOE,Estimate,MOE,Estimate,MOE
        EG-C,Cairo,N/A,N/A,1200,+/- 50,30,+/- 9
        EG-GZ,Giza,450,+/- 20,N/A,N/A,0,+/- 5
        EG-ASN,Aswan,70,+/- 11,8,+/- 4,N/A,N/A
        """,
    "a header repeated down the page": """
        Origin,Cairo,Giza,Aswan
        Cairo,0,1200,30
        Giza,450,0,0
        Origin,Cairo,Giza,Aswan
        Aswan,70,8,0
        """,
    "an arrow in the corner": """
        Origin -->,Cairo,Giza,Aswan
        Cairo,0,450,70
        Giza,1200,0,8
        Aswan,30,0,0
        """,
    "Arabic digits, typed right to left": """
        أسوان,الجيزة,القاهرة,محل الميلاد
        ٣٠,١٬٢٠٠,-,القاهرة
        ٠,-,٤٥٠,الجيزة
        -,٨,٧٠,أسوان
        """,
    "Persian, destination first": """
        مقصد,مبدأ,تعداد
        Giza,Cairo,۱۲۰۰
        Aswan,Cairo,۳۰
        Cairo,Giza,۴۵۰
        Cairo,Aswan,۷۰
        Giza,Aswan,۸
        """,
    "French, with spaces in thousands": """
        Résidence antérieure;Résidence actuelle;Effectif
        Le Caire;Gizeh;1 200,0
        Le Caire;Assouan;30,0
        Gizeh;Le Caire;450,0
        Assouan;Le Caire;70,0
        Assouan;Gizeh;8,0
        """,
    "Spanish, a total beside the sexes": """
        Procedencia,Destino,Ambos sexos,Hombres,Mujeres
        Cairo,Giza,1200,700,500
        Cairo,Aswan,30,20,10
        Giza,Cairo,450,50,400
        Aswan,Cairo,70,35,35
        Aswan,Giza,8,8,0
        """,
    "residence at two dates, origins written once": """
        Residence in 2011,Residence in 2016,Persons
        Cairo,Giza,1200
        ,Aswan,30
        Giza,Cairo,450
        Aswan,Cairo,70
        ,Giza,8
        """,
    "a rule under the header, and a closing total": LONG.replace("\n", "\n,,-\n", 1)
    + "Total,,1758",
    "ages with their total": """
        from,to,age,migrants
        Cairo,Giza,Total,1200
        Cairo,Giza,Under 15,200
        Cairo,Giza,15 years and over,1000
        Cairo,Aswan,Total,30
        Giza,Cairo,Total,450
        Aswan,Cairo,Total,70
        Aswan,Giza,Total,8
        """,
}


@pytest.mark.parametrize("layout", FLOW_LAYOUTS)
def test_layouts_of_flows(write, layout):
    assert flows(write(FLOW_LAYOUTS[layout])) == FLOWS


POPULATION_LAYOUTS = {
    "years across": """
        Governorate,2006,2017
        Egypt,17000000,19501368
        .Cairo,8000000,9500123
        .Giza,7900000,8600456
        .Aswan,1100000,1400789
        """,
    "sexes under years": """
        Governorate,2006,,,2017,,
        ,Males,Females,Total,Males,Females,Total
        Cairo,4,4,8,4500123,5000000,9500123
        Giza,4,3,7,4600456,4000000,8600456
        Aswan,1,1,2,700789,700000,1400789
        """,
    "indented sub-rows": """
        Governorate,Population
        Cairo,9500123
          Male,4500123
          Female,5000000
        Giza,8600456
          Male,4600456
          Female,4000000
        Aswan,1400789
          Male,700789
          Female,700000
        """,
    "regions across": """
        Year,Cairo,Giza,Aswan
        2006,8,7,1
        2017,9500123,8600456,1400789
        """,
    "in thousands, with a decimal comma": """
        Population (in thousands)
        Gouvernorat;2017
        Cairo;9.500,123
        Giza;8.600,456
        Aswan;1.400,789
        """,
    "Solar Hijri years and Persian ages": """
        استان,سال,گروه سنی,جمعیت
        Cairo,۱۳۹۶,۰ تا ۶۴ ساله,9000000
        Cairo,۱۳۹۶,۶۵ ساله و بیشتر,500123
        Giza,۱۳۹۶,۰ تا ۶۴ ساله,8000000
        Giza,۱۳۹۶,۶۵ ساله و بیشتر,600456
        Aswan,۱۳۹۶,۰ تا ۶۴ ساله,1000000
        Aswan,۱۳۹۶,۶۵ ساله و بیشتر,400789
        """,
}


@pytest.mark.parametrize("layout", POPULATION_LAYOUTS)
def test_layouts_of_populations(write, layout):
    period = None if layout == "indented sub-rows" else 2017
    assert people(write(POPULATION_LAYOUTS[layout]), period) == PEOPLE


def test_merged_headers_on_a_right_to_left_sheet(tmp_path):
    rows = [["محل الإقامة السابق", "محل الإقامة الحالي"], [None, *PLACES]]
    rows += [[place, *cells] for place, cells in zip(PLACES, CELLS, strict=True)]
    assert flows(workbook(tmp_path / "t.xlsx", ["A1:A2", "B1:D1"], True, T=rows)) == FLOWS


def test_a_sheet_for_each_sex_or_year(tmp_path):
    doubled = [ROWS[0], *([o, d, 2 * n] for o, d, n in ROWS[1:])]
    by_sex = workbook(
        tmp_path / "s.xlsx",
        Males=ROWS,
        Females=doubled,
        Total=[ROWS[0], *([o, d, 3 * n] for o, d, n in ROWS[1:])],
    )
    assert flows(by_sex, sex="male") == FLOWS
    assert flows(by_sex)["EG-C", "EG-GZ"] == 3600
    by_year = workbook(tmp_path / "y.xlsx", **{"2006": ROWS, "2017": doubled})
    assert flows(by_year, 2006) == FLOWS
    assert flows(by_year)["EG-C", "EG-GZ"] == 2400


def test_two_unrelated_sheets_are_not_chosen_between(tmp_path):
    file = workbook(tmp_path / "t.xlsx", Urban=ROWS, Rural=ROWS[:2])
    with pytest.raises(InputError, match=r"'Urban', 'Rural'\. Choose with --sheet"):
        flows(file)
    assert flows(file, sheet="Urban") == FLOWS


def test_quarters_sort_by_date_and_flows_may_be_fractional(write):
    file = write("quarter,origin,destination,flow\nQ1 2021,Cairo,Giza,7.5\n2020Q4,Cairo,Giza,5\n")
    assert flows(file)["EG-C", "EG-GZ"] == 7.5
    assert flows(file, "2020-Q4")["EG-C", "EG-GZ"] == 5


def test_a_matrix_without_evidence_of_direction_is_refused(write):
    file = write(",Cairo,Giza,Aswan\nCairo,0,450,70\nGiza,1200,0,8\nAswan,30,0,0\n")
    with pytest.raises(InputError, match="--rows origin or --rows destination"):
        flows(file)
    assert flows(file, rows="destination") == FLOWS


def test_a_wrong_total_is_a_warning_with_its_cell(write):
    text = FLOW_LAYOUTS["titles, totals and footnotes"].replace("-,78", "-,87")
    notes = geodemog.load(flows=write(text), boundaries="EGY").notes
    assert "The largest gap is at E6: 87 printed, 78 summed" in notes[0]


def test_zero_missing_and_suppressed_stay_apart(write):
    file = write("origin,Cairo,Giza,Aswan\nCairo,,5,..\nGiza,0,,<10\nAswan,-,8,\n")
    study = geodemog.load(flows=file, boundaries="EGY")
    assert pd.Series(flows(file)).dropna().sort_values().tolist() == [0, 0, 5, 8]
    assert "Suppressed flows (1)" in " ".join(study.notes)
    assert "Missing flows (1)" in " ".join(study.notes)


def test_an_absent_pair_is_zero_unless_said_to_be_suppressed(write):
    file = write(LONG.replace("Giza,Aswan,0\n", ""))
    assert flows(file) == FLOWS
    assert ("EG-GZ", "EG-ASN") not in flows(file, absent="suppressed")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("450", "-450"), "cell C4 (row 4): '-450' is negative"),
        (LONG.replace("450", "45O"), "cell C4 (row 4): '45O' is not a number"),
        (
            LONG + "Cairo,Giza,3\n",
            "cell C8 (row 8): Cairo / Giza is repeated; it first stands at C2",
        ),
        (LONG.replace("1200", "1,200"), "row 2: 4 cells where other rows have 3"),
        (LONG.replace("1200", "1.200"), "a decimal mark, or does it separate thousands"),
        (LONG[:-5], "row 7: the last row has 2 of 3 cells"),
        (LONG.replace("Giza,Cairo", '"Giza,Cairo'), "a quotation mark is never closed"),
        (LONG.partition("\n")[2], "the numbers start before any header"),
        ("origin,destination,flow\n", "no rows of numbers"),
        ("", "is empty"),
        ("place,flow,year\nCairo,5,2016\nGiza,3,2016\n", "head its columns origin"),
        ("<html><table></table></html>", "not a table"),
        ("from,to,age,flow\nCairo,Giza,0-9,1\nCairo,Giza,5-14,1\n", "overlaps"),
    ],
)
def test_bad_tables_name_the_file_and_the_place(run, write, text, message):
    result = run("table", "flows", "--flows", write(text), "--boundaries", "EGY")
    assert result.status == 2
    assert "table.csv" in result.err
    assert message in result.err


@pytest.mark.parametrize("name", ["t.xlsx", "t.csv.gz", "t.parquet"])
def test_a_file_cut_short(tmp_path, name):
    frame = pd.read_csv(io.StringIO(LONG))
    file = tmp_path / name
    {"t.xlsx": frame.to_excel, "t.csv.gz": frame.to_csv, "t.parquet": frame.to_parquet}[name](file)
    file.write_bytes(file.read_bytes()[:-40])
    with pytest.raises(InputError, match="truncated"):
        flows(file)


def test_text_among_attributes_is_told_and_wide_digits_are_numbers(write):
    file = write(
        "region,year,population,area\nCairo,2017,90,４．５\nGiza,2017,8,ca. "
        "9\nAswan,2017,1,2\nTotal,,99,"
    )
    study = geodemog.load(population=file, boundaries="EGY")
    assert study.table("regions").set_index("code").at["EG-C", "density"] == 20
    assert "“ca. 9” in row 3" in study.notes[0]
    assert "No area is given for Giza" in " ".join(study.notes)


def test_codes_that_end_like_years_are_regions(write):
    file = write("region,population\nR1899,5\nR2010,7\nE1901,9\nR0001,2")
    assert people(file, boundaries=None) == {"R1899": 5, "R2010": 7, "E1901": 9, "R0001": 2}


def test_one_workbook_with_a_sheet_of_flows_and_one_of_people(tmp_path):
    matrix = [["Moves in 2006"], ["From / To", *PLACES, "Total"]]
    matrix += [[place, *cells, sum(cells)] for place, cells in zip(PLACES, CELLS, strict=True)]
    counts = [["Governorate", 2017], *zip(PLACES, PEOPLE.values(), strict=True)]
    file = workbook(tmp_path / "t.xlsx", Sheet1=matrix, Sheet2=counts)
    assert flows(file) == FLOWS
    assert people(file) == PEOPLE
    with pytest.raises(InputError, match="no period '2006'"):
        people(file, 2006)
