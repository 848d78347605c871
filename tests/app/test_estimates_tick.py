"""The tick for estimated flows on the results page."""


def test_the_tick_turns_estimates_on_and_off(client, space, upload):
    table = "region,2006,2017\nCairo,700,900\nGiza,500,800\nSuez,100,110\n"
    upload(("people.csv", table.encode()))
    client.post("/files/upload-1", data={"role": "population"})
    assert 'name="estimate_flows" value="on">' in client.get("/results/").text
    client.post("/results/settings", data={"estimate_flows": "on"})
    assert 'name="estimate_flows" value="on" checked' in client.get("/results/").text
    assert "Estimated flows between" in client.get("/results/figures/chord.svg").text
    client.post("/results/settings", data={})
    assert "estimate_flows" not in space.draft
