import json
import stat
import zipfile

import pytest

import gridclock
from sim.formats.files import limits
from sim.formats.geojson import read_roads
from sim.model.problems import InputError
from tests.spreadsheets import CLEAN, DOCUMENT, as_csv, as_xlsx, parts_of, upload, zipped

SHEET = "xl/worksheets/sheet2.xml"


def scenario(**more):
    return json.dumps(DOCUMENT | more).encode()


def with_sheet(xml):
    return {"a.xlsx": zipped(parts_of(as_xlsx()) | {SHEET: xml})}


@pytest.mark.parametrize(
    ("name", "start", "row", "end"),
    [
        ("a.yaml", "branches:\n", "  - {id: a}\n", ""),
        ("a.json", '{"branches": [', "{},", "{}]}"),
        ("branches.csv", "id\n", "a\n", ""),
    ],
)
def test_too_many_branches(name, start, row, end):
    files = (as_csv() if name.endswith("csv") else {}) | {name: (start + row * 200_001 + end).encode()}
    with pytest.raises(InputError, match="more than the limit of 200,000 branches"):
        upload(files)


def test_the_limit_itself_is_read_in_every_format(monkeypatch):
    every = ({"a.json": scenario()}, {"a.yaml": scenario()}, {"a.xlsx": as_xlsx()}, as_csv())
    for files in every:
        monkeypatch.setattr(limits, "MOST_BRANCHES", 3)
        assert upload(files).scenario == CLEAN
        monkeypatch.setattr(limits, "MOST_BRANCHES", 2)
        with pytest.raises(InputError, match="limit of 2 branches"):
            upload(files)


@pytest.mark.parametrize("name", ["a.yaml", "a.json", "a.xlsx", "a.zip", "a.dss", "a.pwf", "a.m", "a.xml"])
def test_a_file_past_100_mb_is_not_read(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="limit of 100 MB"):
        gridclock.fault_tree(tmp_path / name)


def test_zips_that_unpack_to_too_much():
    packed = zipped({"loads.csv": b" " * 21_000_000})
    at = packed.index(b"PK\x01\x02") + 24
    for name, data, message in (
        ("a.zip", packed, "200 times its size"),
        ("a.xlsx", packed, "200 times its size"),
        ("a.zip", packed[:at] + (10**9).to_bytes(4, "little") + packed[at + 4 :], "limit of 100 MB"),
        ("a.zip", packed[:at] + (10).to_bytes(4, "little") + packed[at + 4 :], "is damaged"),
        ("a.zip", zipped({"b.zip": zipped({"c.zip": zipped(as_csv())})}), "nested more than 2"),
    ):
        with pytest.raises(InputError, match=message):
            upload({name: data})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (with_sheet('<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "entities"),
        ({"a.xlsx": zipped(parts_of(as_xlsx({"branches": []})) | {SHEET: "</v></c></row>" * 201_000})}, "200,000 bra"),
        (with_sheet("<a>" * 300), "nested more than 200"),
        (with_sheet("<a>" + '<row><c r="XFD1"><v>1</v></c></row>' * 1300 + "</a>"), "20,000,000 values"),
        ({"a.yaml": f"a: &a {'x' * 100_000}\nb: [{'*a,' * 2000}]".encode()}, "aliases expand"),
        ({"a.json": scenario(base="a.json")}, "a.json: includes itself"),
        ({"a.json": scenario(base=".")}, "includes itself"),
        ({"a.json": scenario(base="b/b.json"), "b/b.json": scenario(base="../a.json")}, "includes itself"),
        ({f"{n}.json": scenario(base=f"{n + 1}.json") for n in range(25)}, "more than 20 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_never_end(files, message):
    with pytest.raises(InputError, match=message):
        upload(files)


def test_deep_or_huge_maps_and_trees(tmp_path):
    (tmp_path / "a.geojson").write_text("[" * 100_000)
    with pytest.raises(InputError, match="nested too deeply"):
        read_roads(tmp_path / "a.geojson")
    (tmp_path / "a.xml").write_text("<a/>" * 2_000_001)
    with pytest.raises(InputError, match="2,000,000 elements"):
        gridclock.fault_tree(tmp_path / "a.xml")


@pytest.mark.parametrize("relative", [False, True])
def test_an_upload_reads_nothing_outside_itself(tmp_path, relative):
    (tmp_path / "private.csv").write_text("1\n" * 24)
    (tmp_path / "private.json").write_bytes(scenario())
    (tmp_path / "private.dss").write_text("New Circuit.private\n")
    folder = ("../" * 12 if relative else "") + str(tmp_path)
    for files in (
        {"a.json": scenario(curves=[{"id": "c", "file": f"{folder}/private.csv"}])},
        {"a.json": scenario(curves=[{"id": "c", "file": f"{folder}/absent.csv"}])},
        {"a.json": scenario(road_map={"file": f"{folder}/private.json"})},
        {"a.zip": zipped({"a.json": scenario(base=f"{folder}/private.json")})},
        {"a.json": scenario(base=folder.replace("/", "\\"))},
        {"a.dss": f"Redirect {folder}/private.dss\n".encode()},
        {f"{folder}/new.json": scenario()},
        {"a.zip": zipped({f"{folder}/new.json": scenario()})},
    ):
        with pytest.raises(InputError, match="outside") as raised:
            upload(files)
        assert "gridclock-" not in str(raised.value)
    assert not (tmp_path / "new.json").exists()


def test_a_link_in_a_zip_leads_nowhere(tmp_path):
    (tmp_path / "private.csv").write_text("1\n" * 24)
    link = zipfile.ZipInfo("c.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    files = {"a.json": scenario(curves=[{"id": "c", "file": "c.csv"}]), link: str(tmp_path / "private.csv")}
    with pytest.raises(InputError, match=r"a.zip/c.csv: holds no numbers"):
        upload({"a.zip": zipped(files)})


def test_files_that_are_sent_together_find_each_other():
    files = {"a.json": b'{"base": "B.json", "curves": [{"id": "c", "file": "Load.CSV"}]}', "B.json": scenario()}
    assert upload(files | {"load.csv": b"2\n" * 24}).scenario.curves[0].hourly == (2,) * 24
