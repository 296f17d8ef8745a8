"""The grammar of a script, the files that it names, and damaged ones."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from sim.formats.cases import open_case
from sim.formats.opendss import master_script, read_opendss
from sim.formats.uploads import read_upload
from sim.model.problems import Findings, InputError
from sim.model.topology.components import yearly_rates

VILLAGE = Path(__file__).with_name("village") / "master.dss"


@pytest.mark.parametrize(
    "script",
    [
        "new line.x bus1=a bus2=b length=3 units=km faultrate=2 pctperm=50 repair=7",
        "NEW object=Line.x A.1.2.3, B.1.2.3, Length = 3 u=km fault=2 50 7",
        "new \"Line.x\" bus1='a' bus2=[b] len=(1 2 +) units=km faultrate={16 sqrt 2 /} pct=50 rep=7 // a comment",
        "new line.x a b\n~ length=3 units=km\nmore faultrate=2\nm pctperm=50!a comment\n\n~ repair=7",
        "new line.x a b length=3000 units=m faultrate=0.002 pctperm=50 repair=7",
        "new line.x a b length=(3 1.609344 /) units=mi faultrate=(2 1.609344 *) pctperm=50 repair=7",
        "new linecode.k units=km faultrate=9\nnew line.x a b k 3 faultrate=2 pctperm=50 repair=7",
        "new line.y a c length=3 units=km faultrate=2 pctperm=50 repair=7\nnew line.x like=y bus1=a bus2=b",
        "new line.x a b\nnew line.y a c\nedit line.X length=3 units=km\nLine.x.faultrate=2 pctperm=50\nrepair=7",
        "new line.x a b length=3 units=km\nbatchedit line..* faultrate=2 pctperm=50\nbatchedit line.^X$ repair=7",
        "var @km=3 @far=b\nnew line.x a @far.1.2.3 length=@km units=km faultrate=2 pctperm=50 repair=7",
        "new line.x a b length=3 units=km faultrate=2 pctperm=50 repair=7\n/* a\nline.x.length=9\n*/\n/* b */",
        "new line.x a b length=3 units=km faultrate=2 pctperm=50 repair=7 enabled=no\nenable line.x",
    ],
)
def test_spellings_of_one_line_agree_with_each_other_and_with_opendss(feeder, script, tmp_path):
    line = next(row for row in feeder(script).scenario.branches if row.id == "x")
    found = (line.to_node.lower(), line.length_km, yearly_rates(line)[0], line.repair_hours)
    assert found == ("b", pytest.approx(3), pytest.approx(3), 7)

    dss = pytest.importorskip("opendssdirect")
    dss.Text.Commands(["clear", f'redirect "{tmp_path / "m.dss"}"'])
    dss.Lines.Name("x")
    dss.PDElements.Name("line.x")
    rate = dss.PDElements.FaultRate() * dss.PDElements.PctPermanent() / 100 * dss.Lines.Length()
    assert (rate, dss.PDElements.RepairTime()) == (pytest.approx(3), 7)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("new line.x a b lenght=2", "line 4: Line.x has no property 'lenght'. Did you mean 'length'"),
        ("new line.x a b length=1,5", "line 4: length is '1,5'. Write decimals with a point"),
        ("new line.x a b length=(1,5)", "must be a number"),
        ("new line.x a b length=nan", "must be a number"),
        ("new line.x a b length=(1 0 /)", "must be a number"),
        ("new line.x a b faultrate=-1", "cannot be negative"),
        ("new line.x a b pctperm=120", "at most 100"),
        ("new line.x a b units=yd", "units is 'yd'"),
        ("new line.x a b switch=sim", "must be yes or no"),
        ("new line.x a", "line 4: Line.x has no bus at terminal 2"),
        ("new lien.x a b", "Did you mean 'line'"),
        ("nwe line.x a b", "'nwe' is not an OpenDSS command"),
        ("edit line.frist length=2", "Line.frist is not defined. Did you mean 'first'"),
        ("new fuse.f line.nowhere", "line 4: Fuse.f: Line.nowhere is not defined"),
        ("new fuse.f line.first 3", "has no terminal 3"),
        ("load.home.daily=none2", "the shape 'none2', which is not defined"),
        ("new loadshape.s npts=24 mult=(1 2)\nload.home.daily=s", "npts is 24, but it has 2 values"),
        ("redirect lost.dss", "line 4: the file 'lost.dss' is not there"),
        ("redirect M.DSS", "call each other for ever"),
        ("new circuit.d", "a second circuit"),
        ("clear", "no 'New Circuit' command"),
        ("vsource.source.bus1=elsewhere", "no load is joined to the source"),
        ("batchedit line.(a+)+b length=2", "too many repeats"),
        ("batchedit line.(a length=2", "not a regular expression"),
    ],
)
def test_a_mistake_is_named_with_its_line(feeder, script, message):
    with pytest.raises(InputError) as refusal:
        feeder(script)
    assert message in str(refusal.value)


def test_files_are_found_as_on_windows(feeder, tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "Lines.DSS").write_text("new line.x a b\nredirect ..\\MORE")
    (tmp_path / "Parts" / "inner.dss").write_text("new line.z c d")
    (tmp_path / "Parts" / "empty.dss").write_text("")
    script = (
        'redirect parts\\lines.dss\nredirect "C:\\My models\\last.dss"\ncompile (parts/empty.dss)\nredirect inner.dss'
    )
    system = feeder(script, more_dss="new line.y b c", last_dss="new line.w a e")
    assert [row.id for row in system.scenario.branches] == ["first", "w", "x", "y", "z"]


def test_it_runs_no_program_and_writes_no_file(feeder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = (
        "doscmd touch ran\nexport voltages out.csv\nsave circuit dir=saved\nshow currents\nset editor=touch\n"
        "new loadshape.s npts=1 mult=(1) action=dblsave\nload.home.daily=s\nsolve"
    )
    system = feeder(script)
    assert [path.name for path in tmp_path.iterdir()] == ["m.dss"]
    assert "run a program or write a file: 'doscmd', 'export', 'save', 'show'" in system.scenario.description


@pytest.mark.parametrize(
    "line",
    [
        "redirect ../private.dss",
        "redirect {outside}",
        "redirect link.dss",
        "cd ..\nredirect private.dss",
        "set datapath={outside.parent}\nredirect private.dss",
        "new loadshape.s mult=(file=../private.dss)\nload.l.daily=s",
        "new loadshape.s dblfile={outside}\nload.l.daily=s",
    ],
)
def test_nothing_outside_the_given_folder_is_read(tmp_path, line):
    outside, folder = tmp_path / "private.dss", tmp_path / "upload"
    outside.write_text("confidential")
    folder.mkdir()
    (folder / "link.dss").symlink_to(outside)
    (folder / "m.dss").write_text("new circuit.c bus1=s\nnew load.l bus1=s\n" + line.format(outside=outside))
    with pytest.raises(InputError, match="the upload") as refusal:
        read_opendss(folder / "m.dss", Findings("m.dss"), folder)
    assert "confidential" not in str(refusal.value)


def test_scripts_that_multiply_each_other_are_stopped(feeder, monkeypatch):
    monkeypatch.setattr("sim.formats.opendss.files._MOST_READS", 200)
    files = {f"f{n}_dss": f"redirect f{n + 1}.dss\n" * 10 for n in range(9)}
    with pytest.raises(InputError, match="more than the limit"):
        feeder("redirect f0.dss", f9_dss="", **files)


def test_an_upload_of_several_scripts_starts_from_the_one_that_calls_the_rest(tmp_path):
    files = {
        "Master.dss": VILLAGE.read_bytes(),
        "run.dss": b"Compile (master.dss)\nLine.T1.length=7",
        "xy.dss": b"A 1 2",
    }
    findings = Findings("")
    document = read_upload(files, findings)
    assert document["branches"][0]["length_km"] == 7
    assert any("100 customers" in warning.message for warning in findings.warnings)
    for name in ("one.dss", "two.dss"):
        (tmp_path / name).write_bytes(VILLAGE.read_bytes())
    with pytest.raises(InputError, match=r"could be the master: 'one\.dss', 'two\.dss'"):
        master_script(list(tmp_path.iterdir()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "master.dss").write_bytes(VILLAGE.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    found = open_case(tmp_path / "master.dss").scenario
    assert replace(found, description="") == replace(open_case(VILLAGE).scenario, description="")
    assert ("Windows-1252" in found.description) == (encoding == "cp1252")


def damaged(text, rng):
    pieces = [*"=()[]{}\"'~!@.,|*\n\0é", "/*", "1e999", "-1", "0", "1e-320", "like=", "(file=master.dss)", " wdg=3 "]
    pieces += [" windings=3 bus=Z ", " interval=0 hour=(1 2 3 4) ", " switch=f !unid=35", "\nopen line.T2 2\n", "_open"]
    for _ in range(rng.randint(1, 3)):
        start, lines, words = rng.randrange(len(text) + 1), text.split("\n"), text.split(" ")
        one, other = rng.randrange(len(words)), rng.randrange(len(words))
        words[one] = words[other]
        lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))) * rng.randrange(2))
        cut = text[:start] + text[start + rng.randint(1, 12) :]
        grown = text[:start] + rng.choice(pieces) + text[start:]
        text = rng.choice([cut, grown, grown, " ".join(words), "\n".join(lines), "\n".join(lines)])
    return text


def test_a_damaged_script_gives_a_scenario_or_a_clear_error(tmp_path):
    rng, errors = random.Random(1), []
    for _ in range(120):
        (tmp_path / "master.dss").write_text(damaged(VILLAGE.read_text("utf-8"), rng), "utf-8")
        try:
            open_case(tmp_path / "master.dss")
        except InputError as error:
            errors.append(str(error))
    assert 12 < len(errors) < 108
    assert all("master.dss" in error for error in errors)
