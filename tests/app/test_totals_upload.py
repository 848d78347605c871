"""A table of arrivals and departures in the app."""

ROWS = "Cairo,4100,5200\nGiza,5000,4300\nSuez,2500,2100"


def test_totals_are_recognised(planner, write):
    planner.add(write(f"Governorate,In-migrants,Out-migrants\n{ROWS}"))
    assert planner.page.input_value(".uploads select") == "flows"
    assert "between regions 11,600" in planner.click("#next").sees


def test_unknown_columns_are_marked_by_a_click(planner, write):
    planner.add(write(f"zork,blip,blop\n{ROWS}")).choose(".uploads select", "flows").click("#next")
    planner.click("#row-1", "[value='rows:header']", "#column-A", "[value='columns:region']")
    planner.click("#column-B", "[value='columns:in']", "#column-C", "[value='columns:out']")
    assert "between regions 11,600" in planner.sees
