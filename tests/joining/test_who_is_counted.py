"""Every total, rate and share is of the same people, however the table names or divides them."""

import re

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import geodemog

REGIONS = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak", "Pine"]


def random_flows(seed, *, stayers):
    random = np.random.default_rng(seed)
    cells = random.integers(1, 900, (len(REGIONS), len(REGIONS))).astype(float)
    np.fill_diagonal(cells, random.integers(10**5, 10**6, len(REGIONS)) if stayers else np.nan)
    table = pd.DataFrame(cells, REGIONS, REGIONS).rename_axis(index="origin", columns="destination")
    return table.stack().dropna().rename("flow").reset_index()


def by_code(study, name="migration"):
    return study.table(name).set_index("code").sort_index()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["transitions", "lifetime"])
def test_calling_a_region_all_others_changes_nothing_for_the_rest(seed, kind):
    flows = random_flows(seed, stayers=True)
    named = geodemog.load(flows=flows, kind=kind)
    unlisted = geodemog.load(flows=flows.replace("Pine", "All others"), kind=kind)
    assert_frame_equal(by_code(unlisted), by_code(named).drop("Pine"))
    totals = [s.table("indices").set_index("index")["value"] for s in (named, unlisted)]
    for index in ("migrants", "intensity", "effectiveness"):
        assert totals[0][index] == pytest.approx(totals[1][index])
    hubs = [by_code(study, "network") for study in (named, unlisted)]
    same = hubs[0].index[hubs[0]["dominant_destination"] != "Pine"].drop("Pine")
    assert list(hubs[1]["dominant_share"][same]) == pytest.approx(hubs[0]["dominant_share"][same])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stayers", [True, False])
@pytest.mark.parametrize("kind", ["transitions", "lifetime"])
def test_merging_leaves_other_regions_alone_and_adds_up_the_parts(seed, stayers, kind):
    flows = random_flows(seed, stayers=stayers)
    flows.loc[flows["origin"].str.cat(flows["destination"]) == "AshBirch", "flow"] *= 10**4
    apart = by_code(geodemog.load(flows=flows, kind=kind))
    merged = by_code(geodemog.load(flows=flows, kind=kind, merge={"Wood": ["Ash", "Birch"]}))
    assert_frame_equal(merged.drop("Wood"), apart.drop(["Ash", "Birch"]))
    sums = apart.loc[["Ash", "Birch"], ["net_migration", "rate_base"]].sum(skipna=False)
    assert list(merged.loc["Wood", sums.index]) == pytest.approx(list(sums), nan_ok=True)


def by_sex(flows, seed):
    men = np.random.default_rng(seed).binomial(flows["flow"].astype(int), 0.5)
    parts = [
        flows.assign(sex="male", flow=men),
        flows.assign(sex="female", flow=flows["flow"] - men),
    ]
    return pd.concat(parts, ignore_index=True)


@pytest.mark.parametrize("seed", range(3))
def test_splitting_by_sex_changes_nothing_and_the_sexes_add_up(seed):
    flows = random_flows(seed, stayers=True)
    whole, split = geodemog.load(flows=flows), geodemog.load(flows=by_sex(flows, seed))
    for name in ("migration", "flows", "indices", "network"):
        assert_frame_equal(split.table(name), whole.table(name))
    nets = [split.table("migration", sex=sex)["net_migration"] for sex in ("male", "female")]
    assert list(nets[0] + nets[1]) == list(whole.table("migration")["net_migration"])


@pytest.mark.parametrize("absent", ["zero", "suppressed"])
def test_a_pair_with_one_sex_missing_counts_in_totals_but_is_no_whole_flow(absent):
    flows = by_sex(random_flows(0, stayers=False), 0)
    hidden = flows.query("origin == 'Ash' and destination == 'Birch' and sex == 'female'").index
    flows.loc[hidden, "flow"] = np.nan
    study = geodemog.load(flows=flows if absent == "zero" else flows.dropna(), absent=absent)
    pairs = study.table("flows").set_index(["origin", "destination"])["flow"]
    assert np.isnan(pairs.get(("Ash", "Birch"), np.nan))
    assert pairs.count() == len(REGIONS) * (len(REGIONS) - 1) - 1
    assert by_code(study).at["Ash", "out_migrants"] == flows.query("origin == 'Ash'")["flow"].sum()
    assert any("known parts" in note for note in study.notes)


def test_a_tiny_missing_age_does_not_cost_a_pair(write):
    rows = "A,B,0-89,900\nA,B,90+,x\nB,A,0-89,700\nB,A,90+,3\n"
    study = geodemog.load(flows=write("origin,destination,age,flow\n" + rows))
    assert list(study.table("flows")["flow"]) == [900, 703]


def test_a_far_base_is_said_with_any_table_of_rates(write, run):
    flows = write("origin,destination,period,flow\nA,B,1970,100\nB,A,1970,50")
    people = write("region,year,population\nA,2020,10000\nB,2020,10000", "people.csv")
    said = [
        run("table", n, "--flows", flows, "--population", people).err
        for n in ("migration", "flows")
    ]
    assert ["population in 2020" in text for text in said] == [True, False]


def test_egypt_1960_counts_all_others(shared, tmp_path):
    study = geodemog.load(
        flows=shared / "real/egypt/lifetime_1960_as_published.csv", names={"Kalyubla": "Kalyubia"}
    )
    # From the printed table: its totals, less the diagonal.
    assert by_code(study).at["Cairo", "net_rate"] == pytest.approx(1000 * 952_663 / 3_273_700)
    share = by_code(study, "network").at["Cairo", "dominant_share"]
    assert share == pytest.approx(100 * 88_543 / (2_321_037 - 2_079_434))
    study.report(tmp_path / "report.html")
    assert re.search(
        "ten largest groups make up 34%", (tmp_path / "report.html").read_text("utf-8")
    )
