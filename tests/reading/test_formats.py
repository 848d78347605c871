"""The loaders of PC-Axis, JSON-stat, web pages and xlsx details, on files written out here."""

import contextlib
import io
import json
import random
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from geodemog._feedback.errors import InputError
from geodemog.reading.load.jsonstat import read_jsonstat
from geodemog.reading.load.markup import Page
from geodemog.reading.load.pcaxis import declared_encoding, is_pcaxis, read_pcaxis
from geodemog.reading.load.web_pages import read_web_page
from geodemog.reading.load.xlsx_details import SheetDetails, read_details, without_cells

# PC-Axis

PX = """CHARSET="ANSI";
CODEPAGE="windows-1252";
LANGUAGE="sv";
LANGUAGES="sv","en";
MATRIX="BE01";
TITLE[en]="Population";
TITLE="Folkmängd; efter "
"region";
CONTENTS="Folkmängd";
UNITS="antal";
REFPERIOD="31 december";
LAST.UPDATED="20220101";
NOTE="Not the DATA=1;";
STUB="region (län)";
STUB[en]="county";
HEADING="år";
VALUES[en]("county")="U","S";
VALUES("region (län)")="Upp"
"sala","Skåne, syd";
CODES("region (län)")="03","12";
TIMEVAL("år")=TLIST(A1),"2021","2020";
DATA=
10 ".."
"-",2.5;
"""
KEYED_PX = """STUB="from","to"; HEADING="sex";
VALUES("from")="B","A"; VALUES("to")="B","A"; VALUES("sex")="m","f"; CODES("to")="2","1";
KEYS("from")=VALUES; KEYS("to")=CODES;
DATA=
"A","2",3 ".."
"B","1",1 2;
"""


def test_pcaxis_is_read_in_its_default_language_and_order() -> None:
    cube = read_pcaxis(PX, "t.px")
    assert cube.name == "BE01"
    assert cube.titles == ("Folkmängd; efter region", "Folkmängd", "Unit: antal", "31 december")
    assert list(cube.frame) == ["region (län)", "region (län) code", "år", "value"]
    assert cube.frame.to_numpy().tolist() == [
        ["Uppsala", "03", "2021", 10.0],
        ["Uppsala", "03", "2020", ".."],
        ["Skåne, syd", "12", "2021", "-"],
        ["Skåne, syd", "12", "2020", 2.5],
    ]
    assert list(cube.frame["år"].cat.categories) == ["2021", "2020"]


def test_rows_left_out_of_keyed_data_are_zeros() -> None:
    frame = read_pcaxis(KEYED_PX, "t.px").frame
    assert frame["value"].tolist() == [0, 0, 1, 2, 3, "..", 0, 0]
    assert frame.iloc[4].tolist() == ["A", "B", "2", "m", 3]
    other_stub = KEYED_PX.replace('STUB="from","to"', 'STUB="to","from"')
    assert read_pcaxis(other_stub, "t.px").frame.equals(frame)


@pytest.mark.parametrize(
    ("timeval", "periods"),
    [
        ('TLIST(A1, "1999"-"2001")', ["1999", "2000", "2001"]),
        ('TLIST(Q1, "19994-20002")', ["1999Q4", "2000Q1", "2000Q2"]),
        ('TLIST(M1, "199912"-"200002")', ["1999M12", "2000M01", "2000M02"]),
    ],
)
def test_a_range_of_periods_is_spelt_out(timeval: str, periods: list[str]) -> None:
    frame = read_pcaxis(f'HEADING="t";TIMEVAL("t")={timeval};DATA=1 2 3;', "t.px").frame
    assert frame["t"].tolist() == periods
    assert frame["value"].dtype == float


def test_namesakes_and_clashing_headers_stay_apart() -> None:
    text = 'STUB="value";VALUES("value")="Ash","Ash";CODES("value")="1","2";DATA=5 6;'
    assert read_pcaxis(text, "t.px").frame.to_dict("list") == {
        "value 2": ["Ash", "Ash"],
        "value code": ["1", "2"],
        "value": [5, 6],
    }


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (PX.replace("10 ", ""), "3 cells where VALUES call for 4"),
        (PX.replace("10 ", "nan "), "'nan' is neither"),
        (PX.replace('"03",', ""), "2 VALUES but 1 CODES"),
        (PX.removesuffix(";\n"), "cut short"),
        (PX[: PX.index("efter")], "line 7"),
        (KEYED_PX.replace('"A","2"', '"C","2"'), "row 1: the key 'C'"),
        (KEYED_PX.replace('"A","2"', '"B","1"'), "twice"),
        (KEYED_PX.replace("1 2;", "1;"), "2 keys and 2 cells"),
        ('STUB="t","t";TIMEVAL("t")=TLIST(A1,"1000-9999");DATA=1;', "81,000,000 cells"),
    ],
)
def test_faulty_pcaxis_is_refused(text: str, fault: str) -> None:
    with pytest.raises(InputError, match=rf"t\.px.*{fault}"):
        read_pcaxis(text, "t.px")


def test_pcaxis_and_its_encoding_are_recognised() -> None:
    assert all(is_pcaxis(PX.encode(codec)) for codec in ("cp1252", "utf-8-sig", "utf-16"))
    assert not any(map(is_pcaxis, [b"", b"region;DATA=1;UNITS=2", b'name="x"\n']))
    assert declared_encoding(PX.encode("cp1252")) == "cp1252"
    assert declared_encoding(KEYED_PX.encode()) is None
    for codec in ("nonsense", "hex", "rot13", "utf-16", "unicode_escape", "idna", "undefined"):
        assert declared_encoding(f'CODEPAGE="{codec}";'.encode()) is None


# JSON-stat

DIMENSIONS = {
    "geo": {
        "label": "Place",
        "category": {"index": {"AT": 1, "SE": 0}, "label": {"AT": "Austria", "SE": "Sweden"}},
    },
    "time": {"category": {"index": ["2021", "2020"]}},
    "what": {"category": {"label": {"n": "n"}, "unit": {"n": {"base": "people", "multiplier": 3}}}},
}
LAYOUT = {"id": ["geo", "time", "what"], "size": [2, 2, 1], "role": {"metric": ["what"]}}
DATASET = {
    "class": "dataset",
    "label": "Arrivals",
    **LAYOUT,
    "dimension": DIMENSIONS,
    "value": {"3": 4, "0": 1.5},
    "status": {"0": "p", "1": ":"},
}


def dataset(**changes: object) -> str:
    return json.dumps({**DATASET, **changes})


def test_sparse_jsonstat_keeps_its_marks() -> None:
    (cube,) = read_jsonstat(dataset(), "t.json")
    assert cube.titles == ("Arrivals", "Unit: 1,000 people")
    assert list(cube.frame) == ["Place", "Place code", "time", "what", "value"]
    assert cube.frame.to_numpy().tolist() == [
        ["Sweden", "SE", "2021", "n", 1.5],
        ["Sweden", "SE", "2020", "n", ":"],
        ["Austria", "AT", "2021", "n", ".."],
        ["Austria", "AT", "2020", "n", 4.0],
    ]


@pytest.mark.parametrize(
    ("status", "mark"),
    [(None, ".."), ("c", "c"), (["c"], "c"), (["a", "-", "a", "a"], "-"), ("1", "..")],
)
def test_a_null_takes_its_status(status: object, mark: str) -> None:
    (cube,) = read_jsonstat(dataset(value=[1, None, "3", "."], status=status), "t.json")
    assert cube.frame["value"].tolist() == [1, mark, 3, "."]


def test_bundles_and_collections_give_a_cube_for_each_dataset() -> None:
    old = {"dimension": {**DIMENSIONS, **LAYOUT}, "value": [1, 2, 3, 4]}
    cubes = read_jsonstat(json.dumps({"b": old, "a": old}), "t.json")
    assert [(cube.name, cube.frame["value"].sum()) for cube in cubes] == [("b", 10), ("a", 10)]
    collection = {"class": "collection", "link": {"item": [DATASET, {"href": "x"}, DATASET]}}
    cubes = read_jsonstat(json.dumps(collection), "t.json")
    assert [cube.name for cube in cubes] == ["Arrivals", "Arrivals 2"]


LONG_DIMENSIONS = {name: {"category": {"index": list(range(1000))}} for name in DIMENSIONS}
FAULTY_JSON = {
    "JSON but not JSON-stat": '[{"a": 1}]',
    "no figures": '{"class": "collection", "link": {"item": [{"href": "x"}]}}',
    "line 1": dataset()[:-9],
    "nested too deeply": "[" * 100_000,
    "3 cells where 4": dataset(value=[1, 2, 3]),
    "'4' is not a position": dataset(value={"4": 1}),
    "neither a number": dataset(value={"0": 10**400}),
    '"size" is 4, 1, 1': dataset(size=[4, 1, 1]),
    "1,000,000,000 cells": dataset(size=[1000] * 3, dimension=LONG_DIMENSIONS),
}


@pytest.mark.parametrize("fault", FAULTY_JSON)
def test_faulty_json_is_refused(fault: str) -> None:
    with pytest.raises(InputError, match=rf"t\.json.*{fault}"):
        read_jsonstat(FAULTY_JSON[fault], "t.json")


# Web pages

HTML = """<html><head><meta charset="windows-1256"><title>Export</title><style>td {}</style>
<script>write("<table><tr><td>no")</script></head><body><h1>Movers</h1>
<table><tr><td>Año 2020<tr><td>
  <table><caption>By sex</caption>
    <tr><th rowspan=2>Place<br>name<th colspan="2">Sex<sup>1</sup>
    <tr><th>M<th><b>F
    <tr><td>New&nbsp;Ash &amp; Elm<td x:num="1234.5">1,235<td x:num>7
  </table>
  <table><tr><td>&nbsp;<td>12<sup>a</td></tr></table>
</table><p>Source: <i>census</i>"""
XML = """<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="a"/></Styles><Worksheet ss:Name="Flows"><Table>
<Row><Cell ss:MergeAcross="1" ss:MergeDown="1"><Data ss:Type="String">A & B &amp; <5</Data></Cell>
<Cell><Data ss:Type="String">007</Data><Comment><ss:Data>note</ss:Data></Comment></Cell></Row>
<Row ss:Index="3"><Cell/><Cell ss:Index="3"><Data ss:Type="Number">1.5E2</Data></Cell>
<Cell ss:Index="16000" ss:StyleID="a"/></Row></Table></Worksheet>
<ss:Worksheet ss:Name="Notes"><ss:Table><ss:Row><ss:Cell>
<ss:Data ss:Type="String"><![CDATA[<b>]]></ss:Data></ss:Row></ss:Table></ss:Worksheet></Workbook>"""


def test_the_innermost_tables_stand_under_one_another() -> None:
    (page,) = read_web_page(HTML, "t.xls")
    assert page.name == ""
    assert page.rows == [
        ["Movers", "", ""],
        ["Año 2020", "", ""],
        ["By sex", "", ""],
        ["Place name", "Sex", ""],
        ["", "M", "F"],
        ["New Ash & Elm", 1234.5, 7.0],
        ["", "", ""],
        ["", "12", ""],
        ["Source: census", "", ""],
    ]
    assert page.merged == [((3, 0), (4, 0)), ((3, 1), (3, 2))]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("<table><tr><td rowspan=999999999>a<td>b<tr><td>c", [["a", "b"], ["", "c"]]),
        ("<table><thead><tr><td rowspan=2>a</thead><tr><td>b", [["a"], ["b"]]),
        ("<tr><td>a</td></tr><tr><td>b</td></tr>", [["a"], ["b"]]),
        ("<html><table><tr><td>a</table></html><table><tr><td>b", [["a"], [""], ["b"]]),
        ("<table><tr><td>a<table><tr><td></table><td>b</table>", [["a", "b"]]),
        ("<table>" + "<tr><td><font><div>a" * 3000, [["a"]] * 3000),
    ],
    ids=[
        "long span",
        "span in head",
        "no table tag",
        "after the end",
        "picture",
        "deeply unclosed",
    ],
)
def test_careless_html_is_read(text: str, rows: list[list[str]]) -> None:
    assert read_web_page(text, "t.xls")[0].rows == rows


def test_text_that_overflows_is_not_merged() -> None:
    text = "<table><tr><td colspan=2 style='mso-ignore:colspan'>a<td>b"
    assert read_web_page(text, "t.xls") == [Page("", [["a", "", "b"]], [])]


def test_excel_2003_xml_gives_a_page_for_each_sheet() -> None:
    assert read_web_page(XML, "t.xls") == [
        Page("Flows", [["A & B & <5", "", "007"], ["", "", ""], ["", "", 150]], [((0, 0), (1, 1))]),
        Page("Notes", [["<b>"]], []),
    ]


def test_an_external_entity_is_not_loaded(tmp_path: Path) -> None:
    other = tmp_path / "other.txt"
    other.write_text("loaded")
    declaration = f'<!DOCTYPE Workbook [<!ENTITY other SYSTEM "{other.as_uri()}">]><Workbook '
    text = XML.replace("<Workbook ", declaration).replace("007", "&other;")
    assert read_web_page(text, "t.xls")[0].rows[0][2] == "&other;"


FAULTY_PAGES = {
    "empty": ("", "not a table"),
    "prose": ("<html><p>Please log in</p><table></table></html>", "not a table"),
    "wide": ("<table><tr><td colspan=99999999999999999999>a", "row 1: .* more than"),
    "long": (XML.replace('Row ss:Index="3"', 'Row ss:Index="999999999"'), "'Flows', row 999,"),
    "cut": (XML[: XML.index("1.5E2") + 2], "cut short"),
}


@pytest.mark.parametrize("case", FAULTY_PAGES)
def test_faulty_pages_are_refused(case: str) -> None:
    text, fault = FAULTY_PAGES[case]
    with pytest.raises(InputError, match=rf"t\.xls.*{fault}"):
        read_web_page(text, "t.xls")


# Details of xlsx

ROWS = """<row r="1"><c r="A1"><v>1</v></c><c r="B1" t="e"><f>1/0</f><v>#DIV/0!</v></c>
<c r="C1"><f>1+1</f><v></v></c><c r="D1" t="str"><f>""</f><v></v></c></row>
<row r="2"><c r="A2"><f t="shared" si="0"/></c><c r="B2" s="1"><f>2</f><v>2</v></c>
<c r="C2" t="inlineStr"><is><t>#x</t></is></c><c r="Z2" s="1"/></row>"""


def sheet_xml(rows: str) -> str:
    return f'<worksheet><dimension ref="A1"/><sheetData>{rows}</sheetData></worksheet>'


def workbook(sheet: str, number_format: str = "0") -> bytes:
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="a" Type="{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": links.format(f"{schema}/officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": links.format(f"{schema}/worksheet", "worksheets/s.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{schema}"><sheets>'
        '<sheet name="A&amp;B" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/styles.xml": "<styleSheet><numFmts>"
        f"<numFmt numFmtId='164' formatCode='{number_format}'/></numFmts>"
        '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
        "xl/worksheets/s.xml": sheet,
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, text in parts.items():
            archive.writestr(zipfile.ZipInfo(path), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def details(rows: str, number_format: str = "0") -> SheetDetails:
    return read_details(workbook(sheet_xml(rows), number_format))["A&B"]


def cells_at(*addresses: str) -> str:
    return "".join(f'<row><c r="{address}"><v>1</v></c></row>' for address in addresses)


def test_errors_and_formulas_without_a_value_are_found() -> None:
    errors = {(0, 1): "#DIV/0!", (0, 2): "#NO VALUE", (1, 0): "#NO VALUE"}
    # The empty text in D1 is a value; the mere style of Z2 is not.
    assert details(ROWS) == SheetDetails(errors, False, (1, 3), ())


def test_prefixes_and_cells_without_an_address_are_understood() -> None:
    rows = (
        "<row r='3'><c/><c t='e'><v>#REF!</v></c></row><row><c s='0' r='D4'/><c><v>1</v></c></row>"
    )
    sheet = sheet_xml(rows).replace("<", "<x:").replace("<x:/", "</x:")
    assert read_details(workbook(sheet)) == {
        "A&B": SheetDetails({(2, 1): "#REF!"}, False, (3, 4), ())
    }


def test_only_a_format_that_divides_numbers_counts() -> None:
    assert all(details(ROWS, code).shown_divided for code in ("#,##0,", '0.0,,"m"', "#,##0,.0"))
    for code in ("#,##0", '0","', r"0\,", "mmm d, yyyy", "0_,"):
        assert not details(ROWS, code).shown_divided
    assert not details('<row><c r="A1" s="1" t="s"><v>0</v></c></row>', "0,").shown_divided


def test_the_last_cell_is_found_anywhere_in_the_sheet() -> None:
    filler = [f"AB{row}" for row in range(1, 500)]
    assert details(cells_at(*filler, "BA7", "AC9", "A1000", *filler)).last_cell == (999, 52)


@pytest.mark.parametrize(
    ("addresses", "far"),
    [
        (["A1", "C900000"], ()),
        (["A1", "B2", "XFD1048576"], ("XFD1048576",)),
        (["A1", "B2", "XFD9000", "ZZ1048576"], ("XFD9000", "ZZ1048576")),
        ([f"XFD{row}" for row in range(9000, 9006)], ()),
    ],
)
def test_far_cells_are_the_few_strays(addresses: list[str], far: tuple[str, ...]) -> None:
    assert details(cells_at(*addresses)).far_cells == far


def test_calamine_reads_the_workbook_without_its_stray_cell() -> None:
    content = workbook(sheet_xml(cells_at("A1", "B2", "XFD1048576")))
    trimmed = without_cells(content, "A&B", ["XFD1048576"], "t.xlsx")
    assert read_details(trimmed)["A&B"].last_cell == (1, 1)
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(trimmed)).get_sheet_by_name("A&B")
    assert sheet.to_python() == [[1, ""], ["", 1]]
    with pytest.raises(InputError, match="'Other' is damaged"):
        without_cells(content, "Other", ["A1"], "t.xlsx")


# Damage


def damaged_copies(original: bytes, count: int = 100) -> Iterator[bytes]:
    chance = random.Random(1)
    insertions = [b"", b'"', b";", b"<", b"\x00", b"\xff", b"-", b"9" * 12, b"null", b"[]", b"&#0;"]
    for _ in range(count):
        yield original[: chance.randrange(len(original))]
        copy = bytearray(original)
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(copy))
            copy[start : start + chance.randrange(4)] = chance.choice(insertions)
        yield bytes(copy)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_pcaxis, PX),
        (read_pcaxis, KEYED_PX),
        (read_jsonstat, dataset()),
        (read_web_page, HTML),
        (read_web_page, XML),
    ],
    ids=["px", "keyed px", "json", "html", "xml"],
)
def test_damaged_text_raises_only_input_errors(
    read: Callable[[str, str], object], text: str
) -> None:
    for content in damaged_copies(text.encode()):
        is_pcaxis(content)
        declared_encoding(content)
        try:
            read(content.decode(errors="surrogateescape"), "broken.file")
        except InputError as error:
            assert "broken.file" in str(error)


def test_damaged_workbooks_raise_only_input_errors() -> None:
    sheet = sheet_xml(ROWS + cells_at("XFD1048576"))
    damaged_inside = (workbook(xml.decode("latin-1")) for xml in damaged_copies(sheet.encode()))
    for content in [*damaged_copies(workbook(sheet)), *damaged_inside]:
        read_details(content)
        with contextlib.suppress(InputError):
            without_cells(content, "A&B", ["XFD1048576"], "t.xlsx")
    assert read_details(b"not a workbook") == {}
