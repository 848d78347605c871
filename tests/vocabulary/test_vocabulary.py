"""All languages' terms are pooled, so no file may contradict another or take a place's name."""

from importlib.resources import files

import pytest

from geodemog.geo.atlas import NAME_COLUMNS, provinces
from geodemog.vocabulary.senses import Sense, language_files, terms_in

FILES = language_files()
# No term may have senses from two items of one line.
EXCLUSIVE = [
    ["male", "female", "both_sexes"],
    ["origin from from_first", "destination to to_first"],
    ["total total_alone", "male female not_stated abroad elsewhere"],
    ["thousands thousand_alone", "ten_thousands", "millions million_alone"],
    ["age_under", "age_over"],
    ["population migrants births deaths", "derived share other_things"],
]
# Names in the atlas that are also terms, each with the reason why the term stays.
NAMES_THAT_ARE_TERMS = dict.fromkeys(
    ["Male", "Malé"], "the capital of the Maldives is spelt like the English word"
)
HEADERS = {
    "tr": "total=TOPLAM; female=KADIN; origin=Göç veren il; destination=GÖÇ ALAN İL",
    "pt": "male=Homens; origin=Lugar de nascimento; region=Unidade da Federação; period=Ano",
    "de": "total=Insgesamt; origin=Herkunftskreis; destination=Zielland; age_over=85 und älter",
    "nl": "origin=Regio van vertrek; destination=Regio van vestiging; age_under=0 tot 5 jaar",
    "it": "female=Femmine; origin=Territorio di origine; destination=Regione di iscrizione",
    "ru": "both_sexes=Оба пола; population=Численность населения; thousands=тыс. человек",
    "uk": "total=Усього; male=чоловіки; female=жінки; age_over=70 років і старше",
    "pl": "total=OGÓŁEM; male=Mężczyźni; origin=Województwo poprzedniego miejsca zamieszkania",
    "cs": "total=Celkem; female=Ženy; origin=Kraj vystěhování; destination=Kraj přistěhování",
    "sv": "sex=kön; period=år; origin=Utflyttningslän; destination=Inflyttningslän",
    "da": "total=I alt; male=Mænd; origin=fraflytningskommune; destination=tilflytningskommune",
    "no": "both_sexes=Begge kjønn; origin=fraflyttingsregion; age_over=105 år eller eldre",
    "fi": "total=Yhteensä; whole_country=KOKO MAA; origin=Lähtöalue; destination=Tuloalue",
    "is": "total=Alls; male=Karlar; female=Konur; population=Mannfjöldi; period=Ár",
    "id": "male=Laki-Laki; origin=Tempat Tinggal 5 Tahun yang Lalu; total_alone=Jumlah",
    "vi": "male=Nam; period=Năm; whole_country=CẢ NƯỚC; thousands=Đơn vị tính: Nghìn người",
    "th": "total=รวม; male=ชาย; female=หญิง; age_over=85 ปีขึ้นไป; population=จำนวนประชากร",
    "zh": "origin=五年前常住地; destination=现住地; ten_thousands=年末人口(万人); total=總計",
    "ja": "total=総数; origin=移動前の住所地; destination=移動後の住所地; age_under=15歳未満",
    "ko": "total_alone=계; origin=전출지별; destination=전입지별; age_over=100세이상",
    "hi": "total=कुल; male=पुरुष; female=महिलाएं; birthplace=जन्म स्थान; population=जनसंख्या",
    "ro": "female=Femei; age_over=85 ani și peste; age=Vârste și grupe de vârstă",
    "hu": "total=Összesen; male=Férfi; population=Lakónépesség",
    "el": "total=ΣΥΝΟΛΟ; male=Άρρενες; both_sexes=Και των δύο φύλων",
    "hr": "total=Ukupno; abroad=Doseljeni iz inozemstva; age_over=85 i više",
    "sr": "total=Укупно; male=Мушко; population=Број становника",
    "sl": "total=Spol - SKUPAJ; female=Ženske; region=STATISTIČNA REGIJA",
    "sk": "total_alone=Spolu; sex=Pohlavie; not_stated=Nezistené",
    "bg": "whole_country=Общо за страната; male=Мъже; urban_or_rural=В градовете",
    "lt": "total=Iš viso; female=Moterys; period=Laikotarpis",
    "lv": "total=Pavisam; female=Sievietes; region=Teritoriālā vienība",
    "et": "male=Mehed; age=Vanuserühm; whole_country=Kogu Eesti",
    "he": "total=סך הכל; female=נקבות; thousands=אלפים",
    "ms": "sex=Jantina; origin=Negeri asal; destination=Negeri destinasi",
    "ur": "female=خواتین; urban_or_rural=دیہی; area=رقبہ",
    "bn": "total=মোট; male=পুরুষ; population=জনসংখ্যা",
    "ne": "total=जम्मा; age=उमेर समूह; not_stated=उल्लेख नभएको",
    "az": "total_alone=Cəmi; female=qadınlar; thousands=min nəfər",
    "uz": "total_alone=Jami; population=Doimiy aholi soni; thousands=ming kishi",
    "kk": "total=Барлығы; male=Ерлер; female=Әйелдер",
    "ka": "total=სულ; both_sexes=ორივე სქესი; population=მოსახლეობის რიცხოვნობა",
    "hy": "total=Ընդամենը; male=Տղամարդ; age_over=85 և ավելի",
    "mn": "total=Бүгд; female=Эмэгтэй; whole_country=Улсын дүн",
    "ca": "age_over=85 anys i més; birthplace=Lloc de naixement; destination=Destinació",
}


@pytest.mark.parametrize("language", sorted(FILES))
def test_a_file_uses_only_the_keys_that_are_explained(language):
    assert FILES[language].keys() <= {*FILES["en"], "accents_count"}


@pytest.mark.parametrize("language", sorted(FILES.keys() - {"en"}))
def test_a_translation_says_that_a_machine_made_it(language):
    text = files("geodemog.vocabulary").joinpath(f"{language}.toml").read_text(encoding="utf-8")
    assert "Machine-translated" in text.splitlines()[0]


@pytest.mark.parametrize("groups", EXCLUSIVE, ids=lambda groups: groups[0].split()[0])
def test_no_term_has_senses_that_exclude_each_other(groups):
    # Where two stems overlap, the longer is a word that the shorter matches.
    clashes = [
        (language, key, term, other)
        for language, listings in FILES.items()
        for group in groups
        for key in group.split()
        for term in terms_in(listings.get(key, ""))
        for other in groups
        if other != group and term.rstrip("*") in Sense(*other.split())
    ]
    assert not clashes


def test_no_region_is_named_by_a_term():
    rows = provinces(columns=[*NAME_COLUMNS, "aliases"]).to_numpy()
    names = {name for *names, aliases in rows for name in (*names, *aliases) if name}
    no_place = Sense("total", "total_alone", "male", "female", "abroad", "not_stated")
    assert {name for name in names if name in no_place} == set(NAMES_THAT_ARE_TERMS)


@pytest.mark.parametrize(
    ("sense", "header"),
    [pair.split("=") for pairs in HEADERS.values() for pair in pairs.split("; ")],
)
def test_a_header_has_its_sense_and_not_the_opposite(sense, header):
    assert Sense(sense).found_in(header)
    for groups in EXCLUSIVE:
        others = [group for group in groups if sense not in group.split()]
        if others != groups:
            assert not Sense(*" ".join(others).split()).found_in(header)


@pytest.mark.parametrize(
    ("sense", "text"),
    [
        ("male", "Năm"),
        ("male", "경남"),
        ("period", "name_ar"),
        ("period", "年齢"),
        ("sex", "Kon Tum"),
        ("region_kind", "Hà Tĩnh"),
        ("abroad", "Santiago del Estero"),
        ("destination", "Zielona Góra"),
        ("abroad", "내외국인"),
        ("dateline", "Govi-Sümber"),
        ("from_first", "Van"),
        ("to_first", "Pará"),
        ("age_under", "14歳以下"),
        ("age_to", "0 tot 5 jaar"),
    ],
)
def test_a_look_alike_lacks_the_sense(sense, text):
    assert not Sense(sense).found_in(text)
