import json
import shutil
from pathlib import Path

import pytest

import gridclock
from sim.formats.cases import open_case
from sim.formats.options import ImportOptions
from sim.formats.uploads import read_upload, upload_parts
from sim.model.problems import Findings, InputError
from tests.commands import command
from tests.geodatabases import as_m10, at, layers, segment, switch, written

REAL = Path(__file__).parents[4] / "shared/formats/bdgd"


def by_id(rows):
    return {row.id: row for row in rows}


def zipped(folder, *, inside=True):
    root, base = (folder.parent, folder.name) if inside else (folder, ".")
    return Path(shutil.make_archive(str(folder), "zip", root, base))


@pytest.fixture(scope="module")
def utility(tmp_path_factory):
    return written(tmp_path_factory.mktemp("bdgd"), layers())


@pytest.mark.parametrize("older", [False, True])
def test_customers_and_records(older, tmp_path):
    scenario = open_case(zipped(written(tmp_path, as_m10(layers()) if older else layers()), inside=older)).scenario
    loads = by_id(scenario.loads)
    assert {name: (row.customers, row.average_kw, row.feeder) for name, row in loads.items()} == {
        "M1": (1, 500, "F2"),
        "T1": (3, 300, "F1"),
        "T2": (1, 10, "F1"),
        "T3": (1, 20, "F2"),
    }
    assert (loads["T1"].classes, loads["T1"].customers_by_class) == (("residential", "commercial"), (2, 1))
    record = by_id(scenario.recorded_loads)["T1 2022"]
    assert (record.year, record.frequency, record.duration_hours) == (2022, 3, 6)
    assert record.monthly_frequency == (None if older else (0, 0, 3, *[0] * 9))
    assert {row.feeder: row.saifi for row in scenario.recorded_years} == {None: 3, "F1": 3.25, "F2": 2.5}
    assert [curve.hourly[::24] for curve in scenario.curves] == ([] if older else [(1, 1, 1, 1, 1, 1.5, 0.5)])
    assert scenario.defaults.sustained_minutes == 3


def test_lines_and_devices(utility):
    scenario = open_case(utility).scenario
    trunk = next(row for row in scenario.branches if "1" in row.segments)
    assert (trunk.segments, trunk.length_km, trunk.type) == (("1", "2"), 2, "overhead-urban")
    assert trunk.route == pytest.approx((*at(0), *at(1), *at(2)))
    assert (trunk.r_pu, trunk.rating_kva) == pytest.approx((100 / 13.8**2, 3**0.5 * 1380), rel=1e-4)
    devices = by_id(scenario.devices)
    assert (devices["R"].kind, devices["R"].remote, devices["fuse-T1"].fuse_saving) == ("recloser", True, False)
    assert by_id(scenario.branches)[devices["TIE"].branch].to_node == "B2"
    assert [(row.component, row.lon, row.lat) for row in scenario.doubtful_places] == [("LOST", *at(2, 1))]


@pytest.mark.parametrize(("amps", "hours"), [(120.0, (1, 1, 1)), (30.0, (5, 14.2, 8))])
def test_indices_by_hand_with_back_feed_only_where_the_line_carries_it(amps, hours, tmp_path):
    """30 A carry 717 kVA. F2 draws 565 of them, which leaves no room for the 326 of T1."""
    found = as_m10(layers())
    found["SEGCON"][0] |= {"CNOM": amps, "CMAX": amps}
    load = gridclock.analyze(written(tmp_path, found), order=1)["loads"]["T1"]
    before = (2 * 0.065, 0.016, 0.046)  # The trunk, the substation and the supply.
    behind = {5: 0.065 + 0.2 * 0.065, 10: 0.015}  # Its own line and low-voltage line, and its transformer.
    assert load["frequency"] == pytest.approx(sum(before) + sum(behind.values()))
    expected = sum(a * b for a, b in (*zip(before, hours, strict=True), *behind.items()))
    assert load["duration_hours"] == pytest.approx(expected)


@pytest.mark.parametrize("suffix", [".yaml", ".json", ".xlsx", ".zip"])
def test_nothing_is_lost_in_conversion(utility, suffix, tmp_path):
    gridclock.convert(utility, tmp_path / f"copy{suffix}")
    assert open_case(tmp_path / f"copy{suffix}").scenario == open_case(utility).scenario


@pytest.mark.parametrize("part", [{"feeder": "F1"}, {"feeder": ["centro"]}, {"substation": "S1"}, {"group": "G1"}])
def test_a_part_keeps_its_tie_to_the_rest(utility, part, tmp_path):
    gridclock.convert(utility, tmp_path / "part.json", **part)
    whole, alone = (gridclock.analyze(case, order=1)["loads"] for case in (utility, tmp_path / "part.json"))
    assert list(alone) == ["T1", "T2"]
    assert alone["T1"]["duration_hours"] == pytest.approx(whole["T1"]["duration_hours"])


def test_parts_are_listed_also_for_an_upload(utility):
    files = {"utility.gdb.zip": zipped(utility).read_bytes()}
    feeders = [("F1", "Centro", 2), ("F2", "D'Oeste", 1)]
    for parts in (gridclock.convert(utility), upload_parts(files)):
        assert [(row["id"], row["name"], row["transformers"]) for row in parts["feeders"]] == feeders
    assert upload_parts({"a.yaml": b"name: a"}) is None
    assert [row["id"] for row in read_upload(files, Findings(""), ImportOptions(["F2"]))["loads"]] == ["T3", "M1"]


def test_a_wrong_choice_is_refused(utility):
    for case, options, message in (
        (utility, ImportOptions(["Centr"]), "Did you mean 'Centro'"),
        (utility, ImportOptions(["F1"], ["S2"]), "no feeder belongs"),
        ("rbts-bus2", ImportOptions(["F1"]), "is no BDGD"),
    ):
        with pytest.raises(InputError, match=message):
            open_case(case, options)


def test_flaws_lose_no_customer_and_are_marked(tmp_path):
    found = layers()
    found["SSDMT"][3]["PAC_1"] = "broken"
    found["SSDMT"] += [segment("1", "X", "Y", (9, 9), (9, 8)), segment("7", "A0", "A1", (0,), (1,))]
    found["UNSEMT"] += [switch("CB", "29", "bar", "A0", (0,))]
    found["CTMT"][1]["PAC_INI"] = "unknown"
    found["UCMT_tab"][0]["PAC"] = " "
    found["SEGCON"][0]["R1"] = 45.0
    system = open_case(written(tmp_path, found))
    assert system.demand.customers.sum() == 6
    assert by_id(system.scenario.devices)["CB"].branch == "head-F1"
    doubts = " ".join(row.description for row in system.scenario.doubtful_places)
    for words in ("was joined", "was left out", "form a loop", "head was guessed", "voltage would fall"):
        assert words in doubts
    assert gridclock.analyze(system.document)["system"]["saifi"] > 0.062


def test_damaged_incomplete_and_oversized_files_are_refused(utility, tmp_path, monkeypatch):
    def refused(path, message):
        with pytest.raises(InputError, match=message):
            open_case(path)

    data = zipped(utility).read_bytes()
    for broken in (data[: len(data) // 2], data[:2000] + bytes(3000) + data[5000:]):
        (tmp_path / "cut.gdb.zip").write_bytes(broken)
        refused(tmp_path / "cut.gdb.zip", "is damaged")
    copy = shutil.copytree(utility, tmp_path / "cut.gdb")
    table = next(path for path in copy.glob("*.gdbtable") if b"RU1" in path.read_bytes())
    table.write_bytes(table.read_bytes()[:-400])
    refused(copy, "is damaged")
    with pytest.raises(InputError, match="is damaged"):
        open_case(copy, ImportOptions(["F2"]))
    for harm in (Path.unlink, lambda path: path.write_bytes(path.read_bytes()[:50])):
        shutil.copytree(utility, copy, dirs_exist_ok=True)
        harm(next(path for path in copy.glob("*.gdbtable") if b"M1" in path.read_bytes()[-900:] and path > table))
        refused(copy, "UCMT_tab cannot be read")
    found = layers()
    found["SSDMT"] = [{key: value for key, value in row.items() if key != "PAC_2"} for row in found["SSDMT"]]
    refused(written(tmp_path, found), "SSDMT lacks the columns 'PAC_2'")
    shutil.rmtree(tmp_path / "utility.gdb")
    refused(written(tmp_path, {"CTMT": found["CTMT"]}), "lacks the layers 'SSDMT'")
    monkeypatch.setattr("sim.formats.bdgd.equipment.MOST_SEGMENTS", 4)
    refused(utility, "too large.*Choose a feeder")
    assert len(open_case(utility, ImportOptions(["F1"])).scenario.loads) == 2


@pytest.mark.skipif(not REAL.exists(), reason="needs ../shared")
@pytest.mark.parametrize(
    ("name", "loads", "customers", "km", "kw", "dic", "fic"),
    [("EFLUL", 402 + 36, 7224, 177.44, 12215, 2.774, 4.410), ("Mux", 232 + 37, 12977, 87.40, 9365, 1.551, 2.516)],
)
def test_real_utilities_match_counts_made_apart(name, loads, customers, km, kw, dic, fic):
    system = open_case(next(REAL.glob(f"{name}*.zip")))
    scenario, demand = system.scenario, system.demand
    assert (len(scenario.loads), demand.customers.sum(), round(demand.average_kw.sum())) == (loads, customers, kw)
    assert sum(row.length_km for row in scenario.branches if row.segments) == pytest.approx(km, abs=0.005)
    assert (scenario.recorded_years[0].saidi, scenario.recorded_years[0].saifi) == pytest.approx((dic, fic), abs=5e-4)


def test_the_summary_informs_and_only_its_checks_warn(utility):
    shown = command("analyze", utility, "--order", 1, "--json")
    assert "Read: 2 of the file's 2 feeders." in shown.stderr.splitlines()
    assert "Warning: Check: a BDGD holds no failure data." in shown.stderr
    assert "Read: 2 of the file's 2 feeders." in json.loads(shown.stdout)["warnings"]


def test_a_point_that_names_two_distant_places_closes_no_loop(tmp_path):
    """A spur from A0 ends 1 km from A4, but has its name. Joined there, it would bypass the recloser."""
    found = layers()
    found["SSDMT"].append(segment("spur", "A0", "A4", (0,), (0, 9)))
    case = written(tmp_path, found)
    assert "spur" in [row.component for row in open_case(case).scenario.doubtful_places if "far" in row.description]
    # The trunk, the spur and its own line, the substation, the supply, and its transformer. Not the recloser's zone.
    expected = 4 * 0.065 + 0.016 + 0.046 + 0.015
    assert gridclock.analyze(case, order=1)["loads"]["T2"]["frequency"] == pytest.approx(expected)
