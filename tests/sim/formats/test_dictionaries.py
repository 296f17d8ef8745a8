import copy
import json

import numpy as np
import pandas as pd
import pytest

from sim.formats.cases import IN_MEMORY, case_dictionary, open_case, origin_of
from sim.model.problems import InputError
from tests.networks import one_line


@pytest.mark.parametrize("case", ["rbts-bus2", "storm-city", "ieee-rts-79", "sag-study"])
def test_a_dictionary_is_plain_and_gives_the_same_scenario(case):
    data = case_dictionary(case)
    assert json.loads(json.dumps(data)) == data
    assert open_case(data).scenario == open_case(case).scenario
    frames = {key: pd.DataFrame(rows) if isinstance(rows, list) else rows for key, rows in data.items()}
    frames["loads"] = frames["loads"].convert_dtypes().set_index("id")
    assert open_case(frames).scenario == open_case(case).scenario


def test_the_callers_data_are_neither_changed_nor_kept():
    data = {"base": "rbts-bus2", "curves": [{"id": "day", "hourly": np.arange(1, 25)}]}
    data["loads"] = [
        {"id": "LP1", "curve": "day", "customers": np.int32(7), "average_kw": np.float32(0.1), "peak_kw": 9}
    ]
    loads = copy.deepcopy(data["loads"])
    system = open_case(data)
    assert (list(data), data["loads"], origin_of(data)) == (["base", "curves", "loads"], loads, IN_MEMORY)
    data["loads"][0]["customers"] = data["curves"][0]["hourly"][0] = 99
    assert (system.document["loads"][0]["customers"], system.document["curves"][0]["hourly"][0]) == (7, 1)
    assert system.scenario.loads[0].average_kw == 0.1


def test_whole_numbers_that_pandas_made_floats_stay_the_same_ids():
    data = {
        "sources": [{"id": 1, "node": 1}],
        "branches": pd.DataFrame({"id": [1.0], "from": [1.0], "to": [2.0], "length_km": [np.nan]}),
        "loads": [{"id": 1, "node": 2, "average_kw": 5}],
    }
    assert [node.id for node in open_case(data).scenario.nodes] == ["1", "2"]


@pytest.mark.parametrize("value", [-1, True, np.inf, "soon", [1], {2}, 1j])
def test_a_bad_cell_is_named(value):
    data = case_dictionary("rbts-bus2")
    data["branches"][1]["length_km"] = value
    with pytest.raises(InputError, match=r"^branches, row 'S2': length_km is"):
        open_case(data)


def test_what_is_no_scenario_is_refused():
    endless = {}
    endless["loads"] = [endless]
    for case, message in (({}, "not a scenario"), (endless, "holds itself"), ([1], "of type list"), (None, "NoneType")):
        with pytest.raises(InputError, match=message):
            open_case(case)


def test_records_need_no_ids_of_their_own():
    data = one_line()
    name = data["loads"][0]["id"]
    data["loads"][0]["feeder"] = "F"
    data["recorded_years"] = [{"id": 2020, "saifi": 1}, {"id": 2020, "feeder": "F", "saifi": 2}]
    data["recorded_loads"] = [{"load": name, "year": year, "frequency": 3} for year in (2020, 2021)]
    scenario = open_case(data).scenario
    assert [(row.period, row.feeder) for row in scenario.recorded_years] == [("2020", None), ("2020", "F")]
    assert [row.year for row in scenario.recorded_loads] == [2020, 2021]
    data["recorded_loads"].append({"id": "again", "load": name, "year": 2020, "monthly_frequency": [1, 2]})
    with pytest.raises(InputError, match=r"(?s)needs 12.*same year's record"):
        open_case(data)
