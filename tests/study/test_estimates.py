"""Net migration between censuses: who is counted, the bases of rates, and a report's words."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import geodemog
from geodemog import UnavailableError

DATA = Path(__file__).parents[2] / "data"
AGES = [f"{age}-{age + 4}" for age in range(0, 50, 5)] + ["50+"]
PLACES = ["North", "South", "East", "All others"]


def drawn(seed, name, **axes):
    index = pd.MultiIndex.from_product(axes.values(), names=list(axes))
    counts = np.random.default_rng(seed).integers(500, 5000, len(index))
    return pd.Series(counts, index, name=name).reset_index()


def censuses(seed, places=PLACES):
    axes = {"region": places, "year": [2000, 2010], "sex": ["male", "female"], "age": AGES}
    return drawn(seed, "population", **axes)


def page_of(study, tmp_path, **options):
    return study.report(tmp_path / "report.html", **options).read_text("utf-8")


def test_the_birthplace_estimate_counts_all_others(write):
    rows = """
        year,birthplace,residence,persons
        1950,A,A,900
        1950,A,B,10
        1950,B,B,800
        1950,All others,A,100
        1960,A,A,950
        1960,A,B,20
        1960,B,B,850
    """
    study = geodemog.load(flows=write(rows + "    1960,All others,A,500"))
    row = study.table("indirect", survival=0.9).set_index("name").loc["A"]
    assert row[["net_migration", "before", "after"]].tolist() == approx([480 - 81, 1000, 1450])
    with pytest.raises(UnavailableError, match="in both 1950 and 1960"):
        geodemog.load(flows=write(rows)).table("indirect", method="birthplace", survival=0.9)


@pytest.mark.parametrize("seed", range(3))
def test_naming_all_others_as_a_region_changes_no_other_estimate(seed):
    flows = drawn(seed, "persons", year=[2000, 2010], birthplace=PLACES, residence=PLACES)
    inputs = {"flows": flows, "population": censuses(seed)}
    named = {role: table.replace("All others", "West") for role, table in inputs.items()}
    studies = geodemog.load(**inputs), geodemog.load(**named)
    for name, keys in (("indirect", []), ("indirect_by_age", ["age"])):
        apart, whole = (s.table(name).set_index(["code", "method", *keys]) for s in studies)
        pd.testing.assert_frame_equal(apart, whole.drop("West", level="code"))
    assert {"national_growth", "birthplace"} < set(studies[0].table("indirect")["method"])


def test_the_un_base_by_method_gives_one_rate():
    study = geodemog.load(population=censuses(0, PLACES[:3]), sex="female")
    rows = study.table("indirect_by_age", rate_base="un_by_method").dropna(subset="survival")
    survivors = rows["survival"] * rows["before"]
    expected = 2000 * (rows["after"] - survivors) / (rows["after"] + survivors)
    assert rows["method"].nunique() == 3
    assert rows["rate"].tolist() == approx(expected.tolist())


def test_the_un_base_by_method_adds_up_over_cohorts():
    study = geodemog.load(population=censuses(1, PLACES[:3]))
    ages, totals = (
        study.table(name, method="census_survival", rate_base="un_by_method")
        for name in ("indirect_by_age", "indirect")
    )
    bases = (ages["net_migration"] / ages["rate"]).groupby([ages["method"], ages["code"]]).sum()
    totals = totals.set_index(["method", "code"]).loc[bases.index]
    assert (totals["net_migration"] / totals["rate"]).tolist() == approx(bases.tolist())
    forward = study.table("indirect", method="census_survival_forward", rate_base="un")
    assert totals.loc["census_survival_forward", "rate"][forward["code"]].tolist() == approx(
        forward["rate"].tolist()
    )


def test_components_of_growth_are_of_the_sex_asked_for(write):
    with pytest.raises(UnavailableError, match="for both sexes"):
        geodemog.load(DATA / "australia/study.toml").table("growth_components", sex="female")
    study = geodemog.load(
        attributes=write(
            "region,natural_increase,net_international,net_internal\nA,50,7,3\nB,9,0,-3"
        ),
        population=write(
            "region,year,male,female\nA,2000,100,110\nA,2010,125,145\nB,2000,50,50\nB,2010,53,53",
            "p.csv",
        ),
        births=write("region,male,female\nA,40,38\nB,9,8", "b.csv"),
        deaths=write("region,male,female\nA,15,13\nB,4,4", "d.csv"),
    )
    assert study.table("growth_components")["growth"].tolist() == [60, 6]
    women = study.table("growth_components", sex="female").iloc[0]
    assert women[["growth", "natural_increase", "net_migration"]].tolist() == [35, 25, 10]


def test_australias_territories_are_not_swapped():
    table = geodemog.load(DATA / "australia/study.toml").table("growth_components")
    net = table.set_index("name")["net_internal"]
    assert net[["Northern Territory", "Australian Capital Territory"]].tolist() == [-2393, 1306]


def test_iran_is_compared_on_constant_units():
    table = geodemog.load(DATA / "iran/study.toml").table("growth").set_index("name")
    assert table[["before", "after"]].sum().tolist() == [75_149_669, 79_926_270]
    tabas = 69_658
    assert table.loc[["South Khorasan", "Yazd"], "before"].tolist() == [
        662_534 + tabas,
        1_074_428 - tabas,
    ]


def test_sistan_grew_faster_than_iran_and_lost_by_migration(shared):
    people = pd.read_csv(shared / "real/iran/population_1986_2016_sex_age_en.csv")
    study = geodemog.load(population=people.query("year >= 2011"), boundaries="IRN")
    rows = study.table("indirect", region="IR-11").set_index("method")
    net = rows.loc[["national_growth", "census_survival_average"], "net_migration"]
    assert net.tolist() == approx([79_602, -131_243], abs=1)


def test_egypts_2006_counts_fit_the_offices_estimates_for_2012(shared, egypt):
    """A coarse check, as a slip of a few per cent would pass unseen."""
    later = geodemog.load(
        population=shared / "real/egypt/population_2012_sex.csv", boundaries="EGY"
    )
    growth = (
        later.table("regions").set_index("code")["population"]
        / egypt.table("growth").set_index("code")["before"]
    )
    assert growth.count() == 27
    assert growth.between(1.05, 1.21).all()


def test_two_totals_alone_are_not_called_migration(write, tmp_path):
    study = geodemog.load(population=write("region,2000,2010\nHill,1000,1500\nVale,1000,1100"))
    page = page_of(study, tmp_path)
    assert "Hill grew faster than the country from 2000 to 2010, ending with 200 more" in page
    assert "Vale grew more slowly than the country from 2000 to 2010, ending with 200 fewer" in page
    own = page_of(study, tmp_path, region="Vale")
    assert "Vale grew more slowly than the country" in own
    for claim in ("by migration", "Estimated net migration", "net migration of", "most from migr"):
        assert claim not in page + own


def test_a_region_that_shrank_is_not_said_to_grow(write, tmp_path):
    study = geodemog.load(population=write("region,2000,2010\nHill,1000,900\nVale,1000,500"))
    page = page_of(study, tmp_path)
    assert "Hill held its population better than the country" in page
    assert "Vale did not grow" in page
    assert "<strong>0 of 2</strong> <span>regions grew" in page
    assert page.count("grew") == 1


def test_a_report_leads_with_the_best_method_that_covers_the_regions(write, tmp_path):
    people = write(
        """
        region,year,0-9,10-19,20-29,30+
        Hill,2000,400,200,200,200
        Hill,2010,800,350,150,350
        Vale,2000,200,200,200,400
        Vale,2010,100,250,250,650
        """
    )
    events = {
        role: write(f"region,{role}\nHill,90", f"{role}.csv") for role in ("births", "deaths")
    }
    study = geodemog.load(population=people, **events)
    assert "vital_statistics" in set(study.table("indirect")["method"])
    page = page_of(study, tmp_path)
    assert "Vale gained the most from migration and Hill lost the most" in page
    assert "goes with a loss by migration in Hill" in page
