"""Suppressed cells, filled from the totals that are printed around a matrix."""

import pandas as pd
import pytest

import geodemog

REGIONS = ["Cairo", "Giza", "Aswan", "Luxor"]
MOVES = [[0, 900, 4, 70], [500, 0, 60, 2], [200, 40, 0, 30], [7, 3, 80, 0]]


def published(*, stayers=0, abroad=0, stayers_in_totals=True):
    """The matrix with flows under 10 hidden. The totals count any arrivals from abroad."""
    table = pd.DataFrame(MOVES, REGIONS, REGIONS)
    if abroad:
        table.loc["Abroad"] = abroad
    table.loc["Total"] = table.sum()
    table["Total"] = table.sum(axis=1)
    for region in REGIONS:
        table.loc[region, region] = stayers
        table.loc["Total", region] += stayers * stayers_in_totals
        table.loc[region, "Total"] += stayers * stayers_in_totals
    table.loc["Total", "Total"] += len(REGIONS) * stayers * stayers_in_totals
    shown = table.astype(str).mask((table > 0) & (table < 10), "x")
    return shown.rename_axis("origin").to_csv()


@pytest.mark.parametrize(
    "layout",
    [{}, {"stayers": 50_000}, {"stayers": 50_000, "stayers_in_totals": False}, {"abroad": 25}],
)
def test_the_totals_give_back_the_hidden_cells(write, layout):
    study = geodemog.load(flows=write(published(**layout)), boundaries="EGY")
    table = study.table("estimated_flows")
    assert set(table["method"]) == {"fill_suppressed"}
    both = study.table("flows").merge(table, on=["origin", "destination"])
    is_hidden = both["flow_x"].isna()
    assert both["flow_y"][~is_hidden].equals(both["flow_x"][~is_hidden])
    # Each is alone in its row or its column, so the totals fix it.
    assert sorted(both["flow_y"][is_hidden]) == pytest.approx([2, 3, 4, 7])


def test_totals_that_the_cells_contradict_fill_nothing(write):
    study = geodemog.load(flows=write(published().replace("974", "874")), boundaries="EGY")
    with pytest.raises(geodemog.UnavailableError, match="printed totals that agree"):
        study.table("estimated_flows", method="fill_suppressed")
