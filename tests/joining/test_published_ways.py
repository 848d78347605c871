"""One true table, published in many ways, gives its own figures, or none, or a warning."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import geodemog

REGIONS = ["Alpha", "Beta", "Gamma", "Delta"]
AGES = ["0-14", "15-64", "65-79", "80+"]
YEARS = ["2010", "2020"]
UNIT = {"Beta": "Alpha"}
WARNINGS = ("lower bounds", "not divided by sex")  # that flows may be short


def true_table(random, axes):
    sexes = ["male", "female", *["unknown"] * (random.random() < 0.2)]
    ages = [*AGES, *["unknown"] * (random.random() < 0.2)]
    others = ["Abroad", "All others"] * (len(axes) == 2 and random.random() < 0.3)
    places = [REGIONS + others, REGIONS][: len(axes)]
    table = pd.DataFrame(
        product(*places, YEARS, sexes, ages), columns=[*axes, "year", "sex", "age"]
    )
    table["count"] = random.integers(101, 9000, len(table)).astype(float)
    if len(axes) == 2:
        stayed = table["origin"] == table["destination"]
        table.loc[stayed, "count"] *= 500
        table = table[~stayed | (random.random() < 0.5)]
    return table


def published(random, truth, axes):
    """The table as an office might print it, and the names of the ways that lose something."""
    keys, losses = [*axes, "year", "sex", "age"], set()
    lines = truth.groupby([*axes, "year"]).ngroup()

    def some_lines():
        return lines.isin(np.flatnonzero(random.random(lines.max() + 1) < 0.3))

    def summed(rows, **labels):
        return rows.assign(**labels).groupby(keys, as_index=False)["count"].sum()

    cells = truth
    if random.random() < 0.25:
        is_broad = some_lines() & truth["age"].isin(AGES[2:])
        cells = truth.assign(age=truth["age"].mask(is_broad, "65+"))
        losses.add("age")
    tables, is_bare = [], pd.Series(False, truth.index)
    for names in (["sex"], ["age"], ["sex", "age"]):
        has_total = [lines < 0, some_lines(), lines >= 0][random.integers(3)]
        tables.append(summed(cells[has_total], **dict.fromkeys(names, "total")))
        if random.random() < 0.15 and not is_bare.any():
            is_bare = has_total & some_lines()
            losses.update(names)
    table = pd.concat([summed(cells[~is_bare]), *tables], ignore_index=True)
    if random.random() < 0.3:
        inside = truth[truth[axes[0]] != "Abroad"]
        table = pd.concat([table, summed(inside, **{axes[0]: "Total"})], ignore_index=True)
    if random.random() < 0.2:
        table["count"] = table["count"].astype(object).mask(random.random(len(table)) < 0.03, "x")
        losses.add("cells")
    if random.random() < 0.5:
        table = table.iloc[random.permutation(len(table))]
    return table.rename(columns={"count": "flow" if len(axes) == 2 else "population"}), losses


def joining(random):
    """Arguments that make Beta a part of Alpha, or none."""
    zones = pd.DataFrame({"region": REGIONS, "zone": [UNIT.get(r, r) for r in REGIONS]})
    return [
        {},
        {"merge": {"Alpha": ["Alpha", "Beta"]}},
        {"names": UNIT},
        {"attributes": zones, "group_by": "zone"},
    ][random.integers(4)]


def true_flows(rows):
    moves = rows[(rows["origin"] != rows["destination"]) & (rows["origin"] != "Abroad")]
    pairs = moves[moves["origin"] != "All others"].groupby(["origin", "destination"])["count"].sum()
    came, left = (moves.groupby(side)["count"].sum() for side in ("destination", "origin"))
    yield "flows", "flow", pairs
    yield "migration", "in_migrants", came
    yield "migration", "out_migrants", left[came.index]


def true_populations(rows):
    yield "regions", "population", rows.groupby("region")["count"].sum()
    ages = rows.pivot_table("count", "region", "age", "sum")[AGES]
    yield "structure", "young_percent", 100 * ages["0-14"] / ages.sum(axis=1)
    yield "structure", "old_percent", 100 * ages[AGES[2:]].sum(axis=1) / ages.sum(axis=1)


def mistakes(seed, role):
    """What differs from the truth. A figure may be unknown or short only if the table lost it."""
    random = np.random.default_rng(seed)
    axes = ["origin", "destination"] if role == "flows" else ["region"]
    truth = true_table(random, axes)
    table, losses = published(random, truth, axes)
    options = joining(random)
    study = geodemog.load(**{role: table}, **options)
    truth = truth.replace(UNIT) if options else truth
    for year, sex in zip(random.permutation(YEARS), ["all", "female"], strict=True):
        rows = truth[(truth["year"] == year) & ((truth["sex"] == sex) | (sex == "all"))]
        for name, column, right in (true_flows if role == "flows" else true_populations)(rows):
            needs = {"cells", "sex" if sex != "all" else "", "age" if name == "structure" else ""}
            if name == "structure":  # a line with only its sexes' totals has no ages
                needs.add("sex")
            try:
                result = study.table(name, period=str(year), sex=sex)
            except geodemog.UnavailableError:
                result = pd.DataFrame(columns=[*axes, "code", column])
            result = result.set_index(axes if name == "flows" else "code")
            found = result.reindex(index=right.index, columns=[column])[column].astype(float)
            is_wrong = ~np.isclose(found, right)
            if losses & needs:
                is_wrong &= found.notna()
                if role == "flows" and any(w in " ".join(study.notes) for w in WARNINGS):
                    is_wrong &= found > right
            if is_wrong.any():
                yield name, column, year, sex, found[is_wrong].to_dict(), right[is_wrong].to_dict()


@pytest.mark.parametrize("role", ["flows", "population"])
@pytest.mark.parametrize("seed", [0, 2, 5, 13, 21, 23])
def test_a_table_gives_its_own_figures_however_it_is_published(seed, role):
    assert not list(mistakes(seed, role))
