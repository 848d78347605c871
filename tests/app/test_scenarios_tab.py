"""Scenarios and the inputs of projections, in a study that has no flows."""

import lxml.html

PEOPLE = "region,year,sex,age,population\n" + "".join(
    f"{region},{year},{sex},{age},1000\n"
    for region in ("North", "South")
    for year in (2010, 2020)
    for sex in ("male", "female")
    for age in (*(f"{start}-{start + 4}" for start in range(0, 70, 5)), "70+")
)


def seen(response):
    return " ".join(" ".join(lxml.html.fromstring(response.text).itertext()).split())


def test_a_fall_in_fertility_is_set_beside_the_baseline(client, space, upload):
    upload(("people.csv", PEOPLE.encode()))
    form = client.get("/results/scenarios").text
    assert 'id="fertility"' in form
    assert 'id="life_expectancy"' not in form
    client.post("/results/scenarios", data={"name": "Half", "fertility": "-50", "origin": "North"})
    assert "scenarios" not in space.draft  # a ticked origin, but no change of flows
    client.post("/results/scenarios", data={"name": "Half", "fertility": "-50", "regions": "North"})
    page = seen(client.get("/results/scenarios"))
    assert "School age, 5–14 8,000 6,000 −2,000 −25.0%" in page
    assert "Fertility: −50.0% (North)" in page


def test_the_unit_of_rates_is_a_question_with_buttons(client, space, upload):
    upload(("rates.csv", b"age,enrolment\n6-11,1.04\n12-17,0.9\n"))
    client.post("/files/upload-1", data={"role": "age_rates"})
    assert "at most 104 in 100 people" in seen(client.get("/check/age_rates"))
    client.post("/check/age_rates/answer", data={"answer": "0.0"})
    assert space.draft["age_rates"]["unit"] == "share"
    assert "above 100%" in seen(client.get("/check/age_rates"))
