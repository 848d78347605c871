"""Records that are merged, grouped or passed over for a total keep everybody, and apart."""

import io
import json

import pandas as pd
import pytest

import geodemog
from geodemog.joining.loading import load_inputs
from geodemog.joining.settings import make_settings

PEOPLE = "region,population Alpha,1000 Beta,2300 Gamma,4100"


def frame(lines):
    return pd.read_csv(io.StringIO(lines.replace(" ", "\n")))


def inputs_of(**given):
    return load_inputs(make_settings(None, given))


def test_groups_with_long_numbers_stay_apart():
    zones = frame("region,zone Alpha,1100001 Beta,1100002 Gamma,1100002")
    study = geodemog.load(population=frame(PEOPLE), attributes=zones, group_by="zone")
    people = study.table("regions").set_index("code")["population"]
    assert people.to_dict() == {"1100001": 1000, "1100002": 6400}
