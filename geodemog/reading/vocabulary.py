"""The words that statistical tables use, in English, Arabic, Persian, French and Spanish."""

import re
from functools import lru_cache

from geodemog._ages import ALL, UNKNOWN, parse_age
from geodemog._text import Terms, fold, words

TOTAL = Terms(
    "total, totals, grand total, subtotal, sub total, sum, all, overall, tot, tl, ensemble, totale,"
    "totaux, totales, todos, todas, insgesamt, gesamt, الإجمالي, إجمالي, المجموع, جملة, الكل, جمع,"
    "کل, مجموع, جمع کل, 계, 합계, 総数, 合计"
)
WHOLE_COUNTRY = Terms(
    "whole country, country, national, nation, nationwide, republic, kingdom, all regions,"
    "all provinces, all states, all governorates, all areas, all origins, all destinations, pays,"
    "nacional, país, الجمهورية, المملكة, القطر ككل, القطر, الدولة, العام, الكلي, کشور, 전국, 全国"
)
ELSEWHERE = Terms(
    "all others, all other, other, others, other regions, other provinces, other states,"
    "other governorates, other areas, all other regions, all other provinces, all other states,"
    "all other governorates, rest of country, rest of the country, rest, elsewhere, autres, autre,"
    "autres régions, reste du pays, otros, otras, resto, resto del país, otras provincias, أخرى,"
    "محافظات أخرى, باقي المحافظات, بقية المحافظات, مناطق أخرى, سایر, سایر استان‌ها, سایر استانها"
)
ABROAD = Terms(
    "abroad, overseas, foreign, international, outside the country, other countries,"
    "other country, rest of the world, rest of world, étranger, extranjero, exterior, otro país,"
    "ausland, الخارج, خارج, دول أخرى, 국외"
)
NOT_STATED = Terms(
    "unknown, not stated, unstated, not specified, unspecified, not reported, undeclared, unk, ns,"
    "not known, inconnu, inconnue, non déclaré, non précisé, indéterminé, desconocido, desconocida,"
    "no especificado, no consta, ignorado, غير مبين, غير معروف, غير محدد, غير مذكور, نامشخص,"
    "نامعلوم, اظهار نشده, اظهارنشده, 미상"
)
MALE = Terms(
    "male, males, men, man, boys, homme, hommes, masculin, hombre, hombres, varones, masculino,"
    "männlich, männer, ذكور, ذكر, رجال, مرد, مردان, 남자, 男"
)
FEMALE = Terms(
    "female, females, women, woman, girls, femme, femmes, féminin, mujer, mujeres, femenino,"
    "weiblich, frauen, إناث, أنثى, نساء, زن, زنان, 여자, 女"
)
BOTH_SEXES = Terms(
    "both sexes, both, persons, all persons, all sexes, les deux sexes, deux sexes, ambos sexos,"
    "ambos, الجنسين, كلا الجنسين, الجنسان, مرد و زن, مردوزن, مرد وزن, هر دو جنس"
)
ALL_AGES = Terms(
    "all ages, tous âges, todas las edades, جميع الأعمار, كل الأعمار, تمام سنین, همه سنین"
)

PERIOD = Terms(
    "period, year, years, time, date, quarter, census, yr, période, année, trimestre, periodo, año,"
    "month, mois, mes, ano, anno, الشهر, ماه, jahr, الفترة, السنة, السنوات, العام, التعداد,"
    "دوره, سال, 시점, 연도"
)
SEX = Terms("sex, gender, sexe, sexo, geschlecht, النوع, الجنس, جنسیت, 성별")
AGE = Terms(
    "age, ages, duration, agegroup, âge, edad, alter, العمر, السن, العمرية, الأعمار, سنی, 연령"
)
CODE = Terms("code, codes, id, iso, pcode, fips, geoid, código, cod, الرمز, الكود, کد, شناسه, 코드")
SERIAL = Terms("no, nr, n°, serial, rank, row, index, unnamed, مسلسل, م, رقم, ردیف")
REGION = Terms(
    "region, regions, province, provinces, state, governorate, district, county, municipality,"
    "wilaya, prefecture, canton, geographic area, geography, département, provincia, estado,"
    "comunidad, entidad, departamento, المحافظة, المحافظات, المنطقة, الولاية, الإقليم, "
    "استان, شهرستان"
)
NAME = Terms("name, nom, nombre, label, الاسم, نام")


def _areas_of(movement: str) -> str:
    kinds = ("region", "province", "state", "county", "district", "municipality", "area")
    return ",".join([f"of {movement}", *(f"{movement} {kind}" for kind in kinds)])


ORIGIN = Terms(
    "origin, origins, orig, previous, prior, former, birth, birthplace, born, ago, earlier,"
    "last residence, move out, moved from, moving from, sending, departure, origine, antérieure,"
    "antérieur, précédente, précédent, naissance, départ, provenance, auparavant, origen,"
    "procedencia, anterior, nacimiento, hace, herkunft, الأصل, السابق, السابقة, الميلاد, الولادة,"
    "المغادرة, المنشأ, مبدأ, مبداء, قبلی, پیشین, تولد, 전출지, 전출지별, year before, years before,"
    "ans avant, ans plus tôt, años antes, سال قبل, سال پیش, origem, herkunftsland, herkunftsgebiet,"
    f"göç veren, 移動前の住所地, {_areas_of('out migration')}"
)
DESTINATION = Terms(
    "destination, destinations, dest, current, present, enumeration, move in, moved to, moving to,"
    "receiving, arrival, actuelle, actuel, arrivée, accueil, destino, actual, llegada, ziel,"
    "الوصول, الحالي, الحالية, المقصد, الوجهة, العد, مقصد, فعلی, کنونی, 전입지, 전입지별,"
    "محل سرشماری, destinazione, zielland, zielgebiet, göç alan, 移動後の住所地,"
    f"{_areas_of('in migration')}"
)
# These hold one of the words above, but name no place.
NO_SIDE = Terms("current year, year of arrival, year of departure, الهجرة المغادرة")
# These also occur in other senses, so they count only where the words above are absent.
FROM = Terms("from, source, src, desde, von, من, از")
TO = Terms("to, target, dst, vers, hacia, nach, إلى, به")
BY = Terms("by, par, selon, por, según, حسب, طبقا, وفقا, بر حسب, برحسب, به تفکیک")
RESIDENCE = Terms("residence, living in, résidence, residencia, الإقامة, اقامت, سکونت")
SIDE_LETTERS = {"o": "origin", "d": "destination", "de": "origin", "à": "destination"}
BIRTHPLACE = Terms("birth, birthplace, born, lifetime, naissance, nacimiento, الميلاد, تولد")
ROWS = Terms("row, rows, down, ligne, lignes, fila, filas, الصفوف, سطر, سطرها")
COLUMNS = Terms("column, columns, across, colonne, colonnes, columna, columnas, الأعمدة, ستون")

_ANY_COUNT = (
    "count, counts, number, value, obs value, data, n, persons, people, estimate, estimates, est,"
    "valeur, effectif, nombre, valor, número, personas, anzahl, عدد, القيمة, نسمة, "
    "تعداد, نفر, مقدار, valore, individuals, weighted, pondéré, ponderado"
)
_MIGRANTS = (
    "flow, flows, migrants, migrant, migration, movers, moves, flux, flujo, flujos, migrantes,"
    "migraciones, المهاجرين, المهاجرون, الهجرة, التدفق, مهاجران, مهاجر, مهاجرت, جریان"
)
_POPULATION = (
    "population, pop, popn, inhabitants, residents, habitants, población, habitantes, bevölkerung,"
    "einwohner, السكان, جمعیت, 인구, 人口"
)
MEASURES = {
    **dict.fromkeys(("flow", "migrants"), Terms(_MIGRANTS)),
    "population": Terms(_POPULATION),
    "births": Terms("births, birth, live births, naissances, nacimientos, المواليد, موالید, تولد"),
    "deaths": Terms("deaths, death, décès, defunciones, muertes, الوفيات, فوت, متوفیات, مرگ"),
    "distance": Terms("distance, distances, dist, dij, km, distancia, المسافة, فاصله, مسافت"),
}
COUNT = Terms(_ANY_COUNT)
SHARE = Terms("percent, per cent, percentage, pct, share, pourcentage, porcentaje, نسبة, درصد")
AREA = Terms("area, superficie, surface, sqkm, km2, km², fläche, المساحة, مساحت")
ERROR_MARGIN = Terms(
    "moe, margin of error, standard error, se, cv, confidence, marge d'erreur, margen de error,"
    "هامش الخطأ"
)
DERIVED = Terms(
    "percent, per cent, percentage, pct, share, rate, ratio, density, change, growth, net, taux,"
    "densité, pourcentage, tasa, densidad, porcentaje, نسبة, معدل, الكثافة, صافي, درصد, نرخ, تراکم,"
    "نسبت, خالص, solde, saldo, balance, per 1000, per 1 000, per 100, per thousand, pour 1000,"
    "pour 1 000, pour mille, por mil, por 1000, por 1 000, لكل ألف, در هزار, rates"
)
_LETTERS = {"m": "male", "f": "female", "h": "male", "t": ALL, "b": ALL, "mf": ALL}


@lru_cache(maxsize=65536)
def is_total(label: str) -> bool:
    """True for "Total", "TOTAL (13)", "Total Egypt" or "کل کشور"; false for "All others"."""
    if label in ELSEWHERE or ABROAD.found_in(label) or ELSEWHERE.found_in(label):
        return False
    rest = [word for word in words(label) if not word.isdigit()]
    return " ".join(rest) in WHOLE_COUNTRY or (TOTAL.found_in(label) and len(rest) <= 4)


def sex_of(label: str, *, letters: bool = False) -> str | None:
    """male, female, all or unknown, if that is all the label says."""
    for terms, sex in ((MALE, "male"), (FEMALE, "female"), (BOTH_SEXES, ALL), (TOTAL, ALL)):
        if terms.found_in(label) and not SEX.removed_from(
            TOTAL.removed_from(terms.removed_from(label))
        ):
            return sex
    if label in NOT_STATED:
        return UNKNOWN
    return _LETTERS.get(fold(label)) if letters else None


def age_of(label: str) -> str | None:
    """One spelling for an age label, with "all" for totals and "unknown"."""
    if group := parse_age(label):
        return group.label
    if label in ALL_AGES or label in TOTAL:
        return ALL
    return UNKNOWN if NOT_STATED.found_in(label) else None


def is_known(text: str) -> bool:
    """Whether a cell is a word of this vocabulary, as evidence for an encoding."""
    lists = (TOTAL, MALE, FEMALE, PERIOD, REGION, ORIGIN, DESTINATION, *MEASURES.values())
    return any(text in terms for terms in lists)


def is_footnote(text: str) -> bool:
    first = words(text)[:1]
    return bool(first) and first[0] in _FOOTNOTES


_FOOTNOTES = Terms(
    "source, sources, note, notes, footnotes, fuente, nota, notas, quelle, المصدر, "
    "ملاحظة, مأخذ, منبع"
)
STAYERS = Terms("same, stayers, non movers, nonmovers, non migrants, même, mismo, misma, نفس")
_DATELINES = Terms(
    "exported, generated, created, printed, downloaded, extracted, updated, released, release,"
    "published, retrieved, accessed, copyright, as of, source"
)


def is_dateline(text: str) -> bool:
    """Whether a line dates the file rather than the data in it."""
    return "©" in text or _DATELINES.found_in(text)


URBAN_OR_RURAL = Terms("urban, rural, urbain, urbano, urbana, حضر, ريف, شهری, روستایی")
COORDINATES = Terms("lat, lon, lng, long, latitude, longitude")
_FOOTNOTE_MARK = re.compile(
    r"(?<=\S)(?:\s*[(\[](?:\d{1,2}|[a-z*])[)\]]|\s*[*†‡¹²³⁴⁵⁶⁷⁸⁹]+|\s+\d/)+$"
)


def without_footnote(label: str) -> str:
    return _FOOTNOTE_MARK.sub("", label)


SEX_CODES = {"0": ALL, "1": "male", "2": "female", "9": UNKNOWN}  # ISO 5218, with 0 for both
# Columns that may stand beside the counts of migrants, births or deaths, by their whole title.
BESIDE = {
    "population": Terms(f"{_POPULATION}, exposure, person years, mid year population"),
    "women": Terms("women, woman years, female population, femmes, mujeres, النساء, زنان"),
    "married": Terms("married, married women, femmes mariées, المتزوجات, زنان متأهل"),
    "survival": Terms("survival, survival ratio, survie, البقاء, بازماندگی"),
    "births": Terms("births, live births"),
    "cohort": Terms("cohort, birth cohort, year of birth, birth year, génération, الفوج, نسل"),
    "stillbirths": Terms("stillbirths, still births, mortinaissances"),
    **{
        kind: Terms(f"{kind}, {kind} deaths")
        for kind in ("infant", "neonatal", "early_neonatal", "post_neonatal", "maternal")
    },
}
ROOMS = Terms("rooms, number of rooms, pièces, habitaciones, الغرف, عدد الغرف, اتاق, تعداد اتاق")
