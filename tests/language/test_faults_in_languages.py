"""The reader's questions and errors, in every language and with or without flags."""

import ast
import io
import json
import pickle
import re
import shlex
import string
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import geodemog
from geodemog._feedback.said import said
from geodemog.joining.loading import gather_inputs
from geodemog.joining.settings import make_settings
from geodemog.language import LANGUAGES, Said, in_language
from geodemog.language.catalogue import Language, Note, messages
from geodemog.study.catalogue import NEEDS, Catalogue

PACKAGE = Path(geodemog.__file__).parent
FAULTS = {
    key.removeprefix("fault."): text
    for key, text in messages("en").items()
    if key.startswith("fault.")
}
MATRIX = """
    ,Cairo,Giza,Luxor
    Cairo,0,1200,30
    Giza,40,0,60
    Luxor,70,80,0
"""
BAD_CELL = "origin,destination,flow\nCairo,Giza,12\nGiza,Cairo,lots\nLuxor,Giza,7\nGiza,Luxor,9\n"
MISSPELT = "region,population\nCairo,9000\nGiza,8000\nLuxor,1000\nAswaan City Zone,1500\n"


def calls(*folders):
    for folder in folders:
        path = PACKAGE / folder
        for file in [path] if path.is_file() else path.rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text("utf-8"))):
                if isinstance(node, ast.Call):
                    yield f"{file.relative_to(PACKAGE)}:{node.lineno}", ast.unparse(node.func), node


def is_plain(node):
    """Whether an expression is, or has as a part, words that no message holds."""
    match node:
        case ast.Constant(value=str(text)):
            return any(map(str.isalpha, text))
        case ast.JoinedStr():
            return True
        case ast.Call(func=ast.Attribute(attr="join" | "format")):
            return True
        case ast.Call(func=ast.Name(id="joined"), args=[ast.List(elts=parts), *_]):
            return any(map(is_plain, parts))
        case ast.BinOp(left=one, right=other) | ast.IfExp(body=one, orelse=other):
            return is_plain(one) or is_plain(other)
    return False


def test_no_error_about_an_input_is_a_plain_string():
    takes_a_message = r"(Input|NoTable|Value)Error|doubt|Question|damaged|(\w+\.)?faults\.append"
    sites = [x for x in calls("reading", "joining", "geo") if re.fullmatch(takes_a_message, x[1])]
    assert len(sites) > 100
    assert [place for place, _, call in sites if any(map(is_plain, call.args))] == []


def test_no_error_of_a_table_a_figure_or_a_report_is_a_plain_string():
    layers = calls("study", "figures", "report", "_api", "_storage")
    sites = [x for x in layers if re.fullmatch("(Input|Unavailable|Fit)Error", x[1])]
    assert len(sites) > 100
    assert [place for place, _, call in sites if any(map(is_plain, call.args))] == []
    assert all(isinstance(need, Said) for _, need in NEEDS.values())


def test_no_two_files_hold_the_same_key():
    files = (PACKAGE / "language" / "faults").rglob("en.toml")
    keys = [key for file in files for key in tomllib.loads(file.read_text("utf-8"))["fault"]]
    assert sorted(keys) == sorted(FAULTS)


def test_every_message_is_used_and_is_given_just_its_values():
    used = {"heading_error", "heading_note", "heading_warning"}
    for place, name, call in calls(""):
        if name == "said" and isinstance(call.args[0], ast.Constant):
            key = call.args[0].value
            forms = {key, f"{key}_flags", f"{key}_no_flags"}
            text = FAULTS[key] + "".join(FAULTS.get(form, "") for form in forms)
            wanted = {name for _, name, _, _ in string.Formatter().parse(text) if name}
            assert {keyword.arg for keyword in call.keywords} == wanted, place
            used |= forms
    assert set(FAULTS) - used == set()


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_message_spells_out_a_flag(lang):
    for key, text in messages(lang).items():
        assert not (key.startswith("fault.") and re.search(r"--|study\.toml", text)), key


@pytest.mark.parametrize(
    ("lang", "heading", "cause", "outcome"),
    [
        ("en", "error: ", "origins or destinations", "is then 1,200"),
        ("ar", "خطأ: ", "مناطق الأصل أم مناطق الوجهة", "١٬٢٠٠"),
        ("fa", "خطا: ", "مبدأ هستند یا مقصد", "۱٬۲۰۰"),
        ("fr", "erreur\xa0: ", "des origines ou des destinations", "1\xa0200"),
    ],
)
@pytest.mark.parametrize("command", [["check"], ["table", "regions"], ["init"]])
def test_a_question_is_asked_in_the_language(
    run, write, tmp_path, command, lang, heading, cause, outcome
):
    more = ["-o", tmp_path / "study.toml"] if command == ["init"] else []
    result = run(*command, "--flows", write(MATRIX), "--lang", lang, *more)
    assert result.status == 2
    assert result.err.startswith(heading)
    assert cause in result.err
    assert outcome in result.err
    assert 'rows = "origin"' in result.err


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_flag_that_is_copied_from_a_question_answers_it(run, write, lang):
    inputs = ["--flows", write(MATRIX), "--lang", lang]
    flag = re.search(r"\S*--rows \S+", run("check", *inputs).err)[0]
    assert run("check", *inputs, *shlex.split(flag)).status == 0


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("en", "is not a number"),
        ("ar", "ليست رقمًا"),
        ("fa", "عدد نیست"),
        ("fr", "n’est pas un nombre"),
    ],
)
def test_without_flags_the_place_and_the_cause_stay(write, lang, words):
    (fault,) = gather_inputs(make_settings(None, {"flows": write(BAD_CELL)})).faults
    assert "--set flows.marks.lots=missing" in in_language(fault, lang)
    told = in_language(fault, lang, with_flags=False)
    assert all(part in told for part in ("table.csv", "C3", "lots", words))
    assert not re.search("--set|study.toml|marks", told.replace(str(write(BAD_CELL)), ""))


@pytest.mark.parametrize("lang", ["ar", "fa"])
def test_several_faults_raised_at_once_keep_no_english(write, monkeypatch, tmp_path, lang):
    monkeypatch.chdir(tmp_path)
    write(MISSPELT, "b.csv")
    flows = pd.read_csv(write(BAD_CELL))
    with pytest.raises(geodemog.InputError) as raised:
        geodemog.load(flows=flows, population="b.csv", boundaries="EGY")
    error = pickle.loads(pickle.dumps(raised.value))
    assert in_language(error, "en") == str(raised.value)
    latin = set(re.findall("[A-Za-z]{2,}", in_language(error, lang, with_flags=False)))
    assert latin == {"flows", "flow", "lots", "csv", "Aswaan", "City", "Zone"}


def test_an_unavailable_figure_is_explained_in_arabic():
    people = pd.DataFrame({"region": ["القاهرة", "الجيزة"], "population": [9000, 8000]})
    study = geodemog.load(population=people)
    figures = study.figures()
    unavailable = figures.loc[figures["needs"] != "", "name"]
    assert len(unavailable) > 20
    for name in unavailable:
        with pytest.raises(geodemog.UnavailableError) as raised:
            study.figure(name)
        assert in_language(raised.value, "en") == str(raised.value)
        told = in_language(raised.value, "ar", with_flags=False)
        assert told.startswith("يحتاج الشكل")
        assert re.findall(r"[A-Za-z_]+", told) == [name]


def test_a_need_that_passes_through_a_table_is_one_sentence():
    study = geodemog.load(flows=pd.read_csv(io.StringIO(BAD_CELL.replace("lots", "5"))))
    tables = Catalogue("table")
    tables.add("x needs y", "population", "scenarios")(print)
    figures = Catalogue("figure")
    figures.add("map")(lambda selection: tables.make("x needs y", selection))
    with pytest.raises(geodemog.UnavailableError) as raised:
        figures.make("map", study._selection)
    assert str(raised.value) == (
        "The figure 'map' needs populations (--population) and [[scenarios]] in study.toml."
    )
    told = in_language(raised.value, "fr", with_flags=False)
    assert told == "La figure «\xa0map\xa0» demande des populations et un scénario."


def test_a_note_quotes_an_error_in_its_own_language():
    note = Note("note.no_gravity", {"reason": str(geodemog.FitError(said("no_moves_to_fit")))})
    assert Language("en").note(note).endswith("so there is nothing to fit.")
    assert Language("ar").note(note).endswith("فلا يمكن تقدير نموذج.")


def test_a_users_braces_and_quotation_marks_stay_text():
    text = said("no_number", place="{0}.csv", text="{text!r}'")
    assert isinstance(text, Said)
    assert text == "{0}.csv: '{text!r}'' is not a number."
    assert "«\xa0{text!r}'\xa0»" in in_language(text, "fr")


def test_what_has_no_message_is_returned_as_it_is():
    assert in_language("as it is", "ar") == in_language(OSError("as it is"), "fa") == "as it is"


def test_notes_follow_the_flag_and_not_the_study(run, write):
    write(MATRIX + "    Abroad,5,6,7\n")
    study = write('[flows]\nfile = "table.csv"\nrows = "origin"\n[report]\nlang = "fr"', "s.toml")
    assert run("table", "regions", study, "--lang", "ar").err.startswith("ملاحظة: ")
    assert run("table", "regions", study).err.startswith("note: ")


def test_check_gives_its_faults_as_json_in_the_language(run, write):
    result = run("check", "--flows", write(BAD_CELL), "--format", "json", "--lang", "fr")
    assert "n’est pas un nombre" in json.loads(result.out)[-1]["faults"][0]


def test_an_unknown_language_is_refused_in_english(run, write):
    result = run("check", "--flows", write(MATRIX), "--lang", "xx")
    assert (result.status, result.err[:24]) == (2, "error: No language 'xx'.")
