"""Ages and durations that are text fall under "unknown", with a note that counts them."""

import pandas as pd
import pytest

import geodemog


def counted(file, years, **options):
    people = pd.DataFrame({"origin": "A", "destination": "B", "years": years})
    if file.suffix == ".csv":
        people.to_csv(file, index=False)
    else:
        people.to_parquet(file)
    return geodemog.tabulate(file, **options)


@pytest.mark.parametrize("name", ["people.csv", "people.parquet"])
def test_ages_as_text_are_counted_in_a_note_whose_remedy_works(tmp_path, name):
    unknown = ["NA", "\\N", " ", None, "999"]
    result = counted(tmp_path / name, ["85+", "85+", "20-24", "31", *unknown], age="years")
    (note,) = result.notes
    assert note.startswith("In 3 of the records the age is text")
    result = counted(tmp_path / name, ["85", "85", "20", "31", *unknown], age="years")
    assert not result.notes
    flows = result.flows.set_index("age")["flow"].to_dict()
    assert flows == {"20-24": 1, "30-34": 1, "85+": 2, "unknown": 5}


def test_a_duration_as_text_makes_no_recent_migrant(tmp_path):
    result = counted(tmp_path / "people.csv", ["10+", "2"], duration="years", within=5)
    assert result.rows[["used", "duration_unknown"]].tolist() == [1, 1]
    assert "In 1 of the records the duration is text" in result.notes[0]
