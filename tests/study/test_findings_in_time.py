"""Stories planted in made-up countries must be found, and none invented."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog._feedback.errors import FitError, UnavailableError
from geodemog.figures.entries import FIGURES
from geodemog.language import LANGUAGES
from geodemog.study.findings import LEAST_SCORE, in_time

NAMES = ["Ash", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel"]
SIZES = np.array([30, 20, 14, 12, 10, 8, 7, 6]) * 1e5
YEARS = np.arange(2000, 2020)
SEEDS = range(2)


def flows(seed, level=1.0, pull=1.0):
    """Balanced flows with noise by pair and by year. `pull` scales the moves into Ash."""
    random = np.random.default_rng(seed)
    cube = np.outer(SIZES, SIZES) / 4e8 * random.lognormal(0, 0.04, (len(YEARS), 8, 8))
    cube *= (level * random.lognormal(0, 0.02, len(YEARS)))[:, None, None]
    cube[:, :, 0] *= np.broadcast_to(pull, len(YEARS))[:, None]
    index = pd.MultiIndex.from_product(
        [YEARS, NAMES, NAMES], names=["year", "origin", "destination"]
    )
    rows = pd.Series(random.poisson(cube).ravel(), index, name="flow").reset_index()
    return rows.query("origin != destination")


def people(seed, growth=0.0):
    noise = np.random.default_rng(seed).lognormal(0, 0.003, (len(YEARS), 8))
    counts = SIZES * noise * np.exp(np.outer(YEARS - 2000, np.broadcast_to(growth, 8)))
    index = pd.MultiIndex.from_product([YEARS, NAMES], names=["year", "region"])
    return pd.Series(counts.round().ravel(), index, name="population").reset_index()


def found(study):
    """The findings in time that score enough to be told, by kind."""
    kept = {}
    for finder in in_time.FINDERS:
        try:
            kept |= {x.kind: x for x in finder(study._selection) if x.score >= LEAST_SCORE}
        except (UnavailableError, FitError):
            continue
    return kept


def parents(study):
    rows = study.table("constant_units").dropna(subset="parent")
    return dict(zip(rows["code"], rows["parent"], strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_noise_has_no_story(seed):
    study = geodemog.load(flows=flows(seed), population=people(seed))
    assert set(found(study)) == {"largest_region"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_turnaround_is_found_and_dated(seed):
    rows = flows(seed, pull=np.where(YEARS < 2008, 1.5, 0.6))
    finding = found(geodemog.load(flows=rows))["turned_to_loss"]
    assert (finding.regions, finding.values["turn"]) == (("Ash",), "2008")
    late = rows[rows["year"] >= 2008]
    lost = (
        late.query("origin == 'Ash'")["flow"].sum()
        - late.query("destination == 'Ash'")["flow"].sum()
    )
    assert finding.values["after"] == pytest.approx(lost / 12)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_fall_keeps_its_peak(seed):
    rows = flows(seed, level=np.interp(YEARS, [2000, 2005, 2019], [1, 1.6, 0.7]))
    told = found(geodemog.load(flows=rows, population=people(seed).query("year >= 2010")))
    assert told["moves_peaked"].values["turn"] == str(rows.groupby("year")["flow"].sum().idxmax())
    assert (told["mobility_fell"].first, told["mobility_fell"].last) == ("2010", "2019")


def test_moves_that_keep_pace_with_the_population_have_not_risen():
    rows = flows(0, level=np.exp(0.03 * (YEARS - 2000)))
    assert "moves_rose" in found(geodemog.load(flows=rows))
    told = found(geodemog.load(flows=rows, population=people(0, 0.03)))
    assert set(told) == {"population_grew", "largest_region"}


@pytest.mark.parametrize(
    ("year", "kinds"), [(2019, {"moves_jumped"}), (2010, set()), (2018, set())]
)
def test_one_odd_year_is_a_break_only_if_it_is_the_last(year, kinds):
    assert set(found(geodemog.load(flows=flows(1, np.where(year == YEARS, 1.5, 1))))) == kinds


def test_a_lasting_gain_is_told_unless_it_is_within_the_margins_or_projected():
    rows = flows(2, pull=1.3)
    assert found(geodemog.load(flows=rows))["lasting_gain"].values["times"] == 20
    assert not found(geodemog.load(flows=rows.assign(moe=3 * rows["flow"])))
    assert not found(geodemog.load(flows=rows, kind="lifetime"))


def test_missing_flows_are_no_fall():
    rows = flows(0)
    rows = rows.assign(flow=rows["flow"].mask((rows["origin"] == "Ash") & (rows["year"] > 2012)))
    assert not found(geodemog.load(flows=rows))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tiny_outlier_is_never_named(seed, tmp_path):
    tiny = pd.DataFrame({"year": YEARS, "region": "Speck", "population": 80 + 9 * np.arange(20)})
    study = geodemog.load(population=pd.concat([people(seed, [0, 0, 0.02, 0, 0, 0, 0, 0]), tiny]))
    told = found(study)
    assert told["region_grew"].regions == ("Cedar",)
    assert not any("Speck" in finding.regions for finding in told.values())
    assert not any(
        "migration" in x.sentence(study._selection.inputs.language()) for x in told.values()
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("is_split", [True, False])
def test_a_region_that_splits_or_joins_is_no_story(seed, is_split):
    rows = people(seed)
    is_one = (rows["year"] < 2010) == is_split
    rows.loc[is_one & (rows["region"] == "Gorse"), "region"] = "Birch"
    study = geodemog.load(population=rows.groupby(["year", "region"], as_index=False).sum())
    assert parents(study) == {"Gorse": "Birch"}
    assert set(found(study)) == {"largest_region"}
    unit = study.table("long_run_population", region="Gorse")
    assert len(unit) == 20
    assert unit["population"].to_numpy() == pytest.approx(27e5, rel=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_flows_alone_show_a_split(seed):
    rows = flows(seed)
    rows.loc[
        rows["origin"].isin(["Birch", "Gorse"]) & rows["destination"].isin(["Birch", "Gorse"]),
        "flow",
    ] *= 5
    whole = rows.replace("Gorse", "Birch").query("origin != destination")
    early = (
        whole.query("year < 2010").groupby(["year", "origin", "destination"], as_index=False).sum()
    )
    study = geodemog.load(flows=pd.concat([early, rows.query("year >= 2010")]))
    assert parents(study) == {"Gorse": "Birch"}
    assert list(study.table("long_run")["migrants"]) == list(whole.groupby("year")["flow"].sum())
    assert not found(study)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_region_missing_from_early_tables_is_merged_with_none(seed):
    study = geodemog.load(
        flows=flows(seed).query("year >= 2010 or (origin != 'Gorse' and destination != 'Gorse')"),
        population=people(seed).query("year >= 2010 or region != 'Gorse'"),
    )
    assert parents(study) == {}
    assert set(study.table("constant_units")["first_date"]) == {"2010"}
    assert set(found(study)) == {"largest_region"}


def test_a_region_cut_from_two_is_merged_with_neither():
    rows = people(0).query("year >= 2010 or region != 'Gorse'").copy()
    rows.loc[(rows["year"] < 2010) & rows["region"].isin(["Birch", "Cedar"]), "population"] += 35e4
    assert parents(geodemog.load(population=rows)) == {}


def test_a_transfer_of_land_is_not_growth():
    rows = people(0)
    moved = rows["region"].map({"Birch": 4e5, "Cedar": -4e5}).fillna(0) * (rows["year"] >= 2010)
    study = geodemog.load(population=rows.assign(population=rows["population"] + moved))
    assert set(found(study)) == {"largest_region"}


def test_ageing_is_found_with_the_share_of_the_old():
    counts = {2000: [40, 55, 4, 1], 2020: [20, 60, 15, 5]}
    rows = [
        (name, year, age, 1000 * count)
        for name in NAMES
        for year in counts
        for age, count in zip(["0-14", "15-64", "65-79", "80+"], counts[year], strict=True)
    ]
    study = geodemog.load(
        population=pd.DataFrame(rows, columns=["region", "year", "age", "population"])
    )
    values = found(study)["aged"].values
    assert (values["old_before"], values["old_after"]) == pytest.approx((5, 20))


def test_korea_against_pandas(shared):
    korea = shared / "real" / "korea"
    files = {
        "flows": korea / "flows_1970_2020.csv",
        "population": korea / "population_1992_2020.csv",
    }
    study = geodemog.load(**files, boundaries="KOR")
    cut_from = {"Daegu": "Gyeongsangbuk-do", "Incheon": "Gyeonggi-do", "Gwangju": "Jeollanam-do"}
    cut_from |= {"Ulsan": "Gyeongsangnam-do"} | dict.fromkeys(
        ["Daejeon", "Sejong"], "Chungcheongnam-do"
    )
    rows = pd.read_csv(files["flows"]).replace(cut_from).query("origin != destination")
    moves = rows.groupby("period")["flow"].sum()
    rates = (
        100 * moves / pd.read_csv(files["population"]).groupby("year")["population"].sum()
    ).dropna()
    table, told = study.table("long_run"), found(study)
    assert list(table["migrants"]) == list(moves)
    assert list(table["intensity"].dropna()) == pytest.approx(list(rates))
    assert told["moves_peaked"].values["turn"] == str(moves.idxmax())
    came, left = (
        rows[rows[x] == "Seoul"].groupby("period")["flow"].sum() for x in ("destination", "origin")
    )
    seoul = told["turned_to_loss"].values
    assert (seoul["region"], seoul["turn"]) == (("KR-11",), "1990")
    assert seoul["before"] == pytest.approx((came - left).loc[:1989].mean())
    assert seoul["after"] == pytest.approx((left - came).loc[1990:].mean())
    inputs = study._selection.inputs
    assert not any("constant units" in text for text in inputs.told(warning=True))
    for finding in told.values():
        assert not study.table(finding.table, **finding.table_options).empty
        FIGURES.make(finding.figure, study._selection, inputs.language(), **finding.figure_options)
        for lang in LANGUAGES:
            assert "KR-" not in finding.headline(inputs.language(lang)) + finding.sentence(
                inputs.language(lang)
            )
