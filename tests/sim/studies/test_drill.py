import pytest

import gridclock
from sim.model.problems import InputError
from sim.model.validation import validate
from sim.studies.what_if.drill import drill
from sim.studies.what_if.drill_script import DrillScript
from tests.networks import changed, two_feeders


def played(document=None, **script):
    return drill(validate(document or two_feeders()), DrillScript(**script)).result()


def outages(result):
    return {row["load"]: (row["start_hours"], row["duration_hours"]) for row in result["interruptions"]}


def test_protection_and_switching_respond_to_a_scripted_fault():
    result = played(faults=("a2@17:30",))
    assert outages(result) == {"A1": (17.5, 1), "F": (17.5, 1), "A3": (17.5, 1), "A2": (17.5, 4)}
    assert (result["customers_interrupted"], result["customer_hours"], result["all_back_hours"]) == (4, 7, 21.5)
    assert result["system"]["eens_mwh"] == pytest.approx(7)
    assert (18.5, "tie_close", "TIE") in [
        (event["hours"], event["kind"], event["subject"]) for event in result["events"]
    ]


def test_one_crew_waits_out_a_storm_and_then_takes_the_faults_in_turn():
    weather = {"normal_hours": 200, "adverse_hours": 3, "repair_in_adverse": False}
    result = played(
        two_feeders(weather=weather, crews=[{"id": "only"}]), storms=("17:00",), faults=("f@17:15+2", "b1@18h+1,5")
    )
    assert outages(result)["F"] == (17.25, 20 + 2 - 17.25)
    assert [event["hours"] for event in result["events"] if event["kind"] == "repair"] == [22, 23.5]


def test_a_device_sticks_when_the_script_says_so_and_only_then():
    unreliable = changed(two_feeders(), "devices", "FU", stuck_probability=1)
    assert outages(played(unreliable, faults=("f@26:00",))) == {"F": (26, 4)}
    assert set(outages(played(faults=("f@26:00",), stuck=("FU",)))) == {"A1", "A2", "A3", "F"}
    assert outages(played(faults=("a2@1:00",), stuck=("TIE",)))["A3"] == (1, 4)


def test_what_never_fails_by_chance_can_fail_in_a_drill():
    assert outages(played(faults=("F@3:00+5",))) == {"F": (3, 5)}
    assert outages(played(temporary=("f@3:00",))) == {"F": (3, 1)}


def test_a_line_that_changes_nothing_is_named():
    warnings = played(faults=("f@3:00", "f@4:00"), storms=("2:00+1",))["warnings"]
    assert "no weather settings" in warnings[0]
    assert warnings[1].startswith("The fault of 'f' at 04:00 changes nothing")


def test_a_generator_drives_out_and_the_date_sets_the_load():
    summer, winter = (gridclock.drill("storm-city", faults="Hill@19:00+6", month=month) for month in (1, 7))
    assert "generator_supplying" in {event["kind"] for event in summer["events"]}
    assert summer["system"]["eens_mwh"] > winter["system"]["eens_mwh"] > 0


def test_a_drill_counts_only_the_shedding_that_its_script_adds():
    """Two units of 600 kW carry 1,000 kW, or 1,300 in the last hour of each day, which is short anyway."""
    document = {
        "curves": [{"id": "day", "hourly": [1000] * 23 + [1300]}],
        "nodes": [{"id": "A"}],
        "generators": [{"id": name, "node": "A", "capacity_kw": 600} for name in "GH"],
        "loads": [{"id": "town", "node": "A", "peak_kw": 1300, "curve": "day"}],
    }
    result = played(document, faults=("G@10:00+3",))
    assert (result["system"]["lole_hours"], result["system"]["eens_mwh"]) == pytest.approx((3, 1.2))
    assert {event["hours"] for event in result["events"]} == {10, 13}


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ({}, "at least one fault"),
        ({"faults": ("a22@17:00",)}, "Did you mean 'a2'"),
        ({"faults": ("a2",)}, "needs a time of day"),
        ({"faults": ("a2@17:75",)}, "needs a time of day"),
        ({"faults": ("a2@17:00+0",)}, "needs a length in hours"),
        ({"faults": ("t@17:00",)}, "'t' has no repair time"),
        ({"temporary": ("a2@17:00+1",)}, "takes no length"),
        ({"faults": ("a2@17:00",), "stuck": ("SW2",)}, "cannot be stuck"),
        ({"faults": ("a2@17:00",), "storms": ("Gale@17:00",)}, "no kind of storm 'Gale'"),
        ({"faults": ("a2@17:00",), "storms": ("17:00+2", "18:00+2")}, "starts before the one before it has ended"),
        ({"faults": ("a2@17:00",), "month": 2, "day": 30}, "from 1 to 28"),
        ({"faults": ("a2@22:00",), "month": 12, "day": 31}, "not over by the end of the year"),
    ],
)
def test_bad_scripts_are_refused(script, message):
    with pytest.raises(InputError, match=message):
        played(**script)
