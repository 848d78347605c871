"""A table of arrivals and departures is a study, and agrees with the matrix that it sums."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import UnavailableError

NAMES = ["Adana", "Konya", "Van", "Bursa", "Sivas"]
YEARS = range(2012, 2020)
THREE = "Adana,4100,5200\nKonya,5000,4300\nVan,2500,2100\n"


@pytest.fixture(scope="module")
def pairs():
    keys = [YEARS, ["male", "female"], NAMES, NAMES]
    rows = pd.MultiIndex.from_product(keys, names=["year", "sex", "origin", "destination"])
    table = rows.to_frame(index=False).query("origin != destination")
    return table.assign(flow=np.random.default_rng(1).integers(200, 900, len(table)))


@pytest.fixture(scope="module")
def people():
    rows = [(x, y, 50_000 + 900 * at * (y - 2000)) for at, x in enumerate(NAMES) for y in YEARS]
    return pd.DataFrame(rows, columns=["region", "year", "population"])


@pytest.fixture(scope="module")
def margins(pairs):
    sides = {
        title: pairs.rename(columns={side: "region"}).groupby(["region", "year", "sex"]).flow.sum()
        for title, side in (("In-migrants", "destination"), ("Out-migrants", "origin"))
    }
    return pd.DataFrame(sides).reset_index()


@pytest.fixture
def study_of(tmp_path):
    def load(text, role="flows", **settings):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return geodemog.load(**{role: tmp_path / "table.csv"}, **settings)

    return load


def nets(study):
    return study.table("migration").set_index("name")["net_migration"].to_dict()


def told(study):
    return " ".join(map(str, study.notes))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("migration", {}),
        ("typology", {}),
        ("region_trends", {}),
        ("long_run", {}),
        ("long_run_regions", {}),
        ("forecast_migration", {"method": "two_stage", "horizon": 2}),
        ("forecast_migration", {"method": "two_stage", "rates": "trend"}),
        ("forecast_migration", {"method": "two_stage", "rates": "mean"}),
        ("backtest", {"method": "two_stage"}),
    ],
)
def test_margins_give_what_their_matrix_does(both, name, options):
    whole, summed = (study.table(name, **options) for study in both)
    keys = list(whole.columns.intersection(["method", "period", "code", "horizon"]))
    unlike = ["error", "relative_error", "is_default"]
    # In the past trials, the matrix stops single flows at zero, which totals cannot see.
    unlike += ["net_low", "net_high"] * (options.get("rates") == "trend")
    whole, summed = (
        table.drop(columns=unlike, errors="ignore").set_index(keys).sort_index()
        for table in (whole, summed)
    )
    pd.testing.assert_frame_equal(whole, summed, atol=0.01, check_dtype=False)


@pytest.fixture(scope="module")
def both(pairs, margins, people):
    return [geodemog.load(flows=table, population=people) for table in (pairs, margins)]


def test_each_migrant_is_counted_once(both, pairs):
    whole, summed = (study.table("indices").set_index("index")["value"] for study in both)
    assert summed["migrants"] == pairs.query("year == 2019")["flow"].sum()
    assert {"intensity", "effectiveness", "aggregate_net_rate"} < set(summed.index)
    assert summed.to_dict() == pytest.approx(whole[summed.index].to_dict())


@pytest.mark.parametrize("name", ["flows", "streams", "forecast", "network"])
def test_what_needs_pairs_points_to_the_estimates(both, name):
    with pytest.raises(UnavailableError, match="estimated_flows"):
        both[1].table(name)


@pytest.mark.parametrize(
    "header",
    [
        "Province,In,Out",
        "Province,Arrivals,Departures",
        "İl,Aldığı göç,Verdiği göç",
        "المحافظة,الهجرة الوافدة,الهجرة المغادرة",
        "استان,مهاجران وارد شده,مهاجران خارج شده",
        "Région,Entrants,Sortants",
        "Land,Zuzüge,Fortzüge",
    ],
)
def test_headers_in_several_languages(study_of, header):
    assert nets(study_of(f"{header}\n{THREE}")) == {"Adana": -1100, "Konya": 700, "Van": 400}


@pytest.mark.parametrize("shape", ["long", "wide", "two header rows"])
def test_layouts(study_of, margins, both, shape):
    long = margins.melt(["region", "year", "sex"], var_name="indicator")
    wide = long.pivot_table("value", "region", ["year", "indicator"], aggfunc="sum")
    texts = {
        "long": long.to_csv(index=False),
        "wide": wide.set_axis([f"{what} {year}" for year, what in wide], axis=1).to_csv(),
        "two header rows": wide.rename_axis(index=None, columns=[None, None]).to_csv(),
    }
    study = study_of(texts[shape])
    assert nets(study) == nets(both[0])
    assert len(study.table("trends")) == len(YEARS)


@pytest.mark.parametrize("role", ["flows", "attributes", "population"])
def test_beside_the_populations(study_of, role):
    text = "Province,Population,In-migration,Out-migration\nAdana,1000,30,10\nVan,4000,10,30\n"
    assert list(study_of(text, role).table("migration")["net_rate"]) == [20, -5]


def test_net_alone(study_of, tmp_path):
    study = study_of("Province,Net migration\nAdana,-1100\nKonya,700\nVan,400\n")
    assert nets(study) == {"Adana": -1100, "Konya": 700, "Van": 400}
    assert study.table("migration")["in_migrants"].isna().all()
    with pytest.raises(UnavailableError, match="not net migration alone"):
        study.table("forecast_migration")
    study.report(tmp_path / "report.html")
    assert "net migration alone" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Province,In,Out\nAdana,50,20\nVan,10,30\n", "add up to 60 and departures to 50"),
        ("Province,In,Out,Net\nAdana,30,10,25\nVan,10,30,-20\n", "departures for Adana."),
        ("Province,Net migration\nAdana,30\nVan,-10\n", "adds up to +20"),
        (f"Province,Immigrants,Emigrants\n{THREE}", "other countries"),
        (f"Migrants including moves within provinces\nProvince,In,Out\n{THREE}", "lower effect"),
    ],
)
def test_doubts_are_told(study_of, text, words):
    assert words in told(study_of(text))


def test_part_of_a_country_has_no_national_indices(study_of):
    study = study_of("Province,In,Out\nAdana,50,20\nVan,10,30\n", boundaries="TUR")
    assert "only 2 of the 81" in told(study)
    with pytest.raises(UnavailableError, match="all the regions"):
        study.table("indices")


def test_merged_regions_keep_only_their_net(study_of):
    study = study_of(f"Province,In,Out\n{THREE}", merge={"East": ["Konya", "Van"]})
    east = study.table("migration").set_index("name").loc["East"]
    assert east["net_migration"] == 1100
    assert np.isnan(east["in_migrants"])


def test_negative_arrivals_are_refused(study_of):
    with pytest.raises(geodemog.InputError, match="B2"):
        study_of("Province,In,Out\nAdana,-50,20\nVan,10,30\n")


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,flow,Net migration\nAdana,Van,30,20\nVan,Adana,10,-20\n",
        "origin,destination,flow,Net migration\nAdana,Van,30,20\nKonya,Sivas,10,-20\n",
    ],
)
def test_pairs_are_never_taken_for_totals(study_of, text):
    assert study_of(text).table("flows")["flow"].sum() == 40


def test_a_matrix_with_its_margins_is_not_taken_for_totals(study_of):
    text = (
        "From/To,Adana,Konya,Van,Out-migrants,In-migrants\n"
        "Adana,0,5,7,12,5\nKonya,2,0,1,3,9\nVan,3,4,0,7,8\n"
    )
    assert study_of(text, boundaries="TUR").table("flows")["flow"].sum() == 22


def test_populations_are_not_taken_for_the_regions(study_of):
    with pytest.raises(geodemog.InputError):
        study_of("Population,In-migration,Out-migration\n2100,41,52\n2200,50,43\n1100,25,21\n")
