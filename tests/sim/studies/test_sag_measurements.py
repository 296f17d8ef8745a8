"""Measured yearly counts, and logs of real faults."""

import json

import pytest
from scipy.stats import poisson
from typer.testing import CliRunner

import gridclock
from gridclock._cli.common import app
from sim.model.problems import InputError
from tests.networks import device, guarded, load, scenario
from tests.sag_networks import faulty, line, radial, source

# Oliveira and others, 2005: the mean and deviation of table 4, and the five years of table 5.
PUBLISHED = """Barra;Média;Desvio Padrão;Ano 1;Ano 2;Ano 3;Ano 4;Ano 5
41;43,63;2,94;45;44;43;46;48
95;37,03;3,41;34;38;39;40;46
113;37,64;3,16;36;37;39;43;45
119;34,64;3,56;32;34;37;38;46
"""


@pytest.fixture
def files(tmp_path):
    def write(document, text):
        (tmp_path / "case.json").write_text(json.dumps(document))
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "case.json", tmp_path / "table.csv"

    return write


def test_the_sources_tables_give_its_atypical_years(files):
    document = radial()
    document["branches"] += [line(f"to {bus}", "S", bus) for bus in ("41", "95", "113", "119")]
    case, measured = files(document, PUBLISHED)
    result = gridclock.sags(case, measured=measured, years=10, workers=1)
    atypical = [
        (measured["node"], measured["year"]) for measured in result["measurements"] if measured["outside_two_sd"]
    ]
    assert (len(result["measurements"]), atypical) == (20, [("95", "Ano 5"), ("113", "Ano 5"), ("119", "Ano 5")])
    assert {measured["outside_distribution"] for measured in result["measurements"]} == {None}
    assert "at least 200 years" in result["warnings"][-1]


def test_a_skewed_distribution_disagrees_with_two_deviations(files):
    """A Poisson count with a mean of 0.45 passes two deviations at 2, yet 7.5% of years have that many."""
    case, measured = files(radial(fields={"failures_per_year": 1}), "node,year,sags\nS,2021,0\nS,2022,2\nS,2023,3\n")
    judged = gridclock.sags(case, measured=measured, years=10_000, workers=1)["measurements"]
    assert [(measured["outside_two_sd"], measured["outside_distribution"]) for measured in judged] == [
        (False, False),
        (True, False),
        (True, True),
    ]
    for year in judged:
        tails = poisson.cdf(year["sags"], 0.45), poisson.sf(year["sags"] - 1, 0.45)
        assert (year["share_as_low"], year["share_as_high"]) == pytest.approx(tails, abs=3.5 * 0.005)


def test_a_scenarios_own_counts_are_not_judged_at_another_threshold(files):
    case, _table = files(radial(nodes=[{"id": "A", "measured_sags": [9, 40]}]), "")
    usual_threshold, other = (gridclock.sags(case, threshold=pu, years=50, workers=1) for pu in (0.9, 0.5))
    assert [year["outside_two_sd"] for year in usual_threshold["measurements"]] == [False, True]
    assert (other["measurements"], list(other["nodes"])) == ([], ["A", "S"])
    assert "not judged" in other["warnings"][0]


def substation():
    """Two supply lines to S, and a feeder of 10 km from there."""
    branches = [line(name, "G", "S", 0.2j, 0.6j) for name in "PQ"] + [
        line("L", "S", "A", 2j, 6j, length_km=10, **faulty())
    ]
    return scenario(
        branches,
        [*guarded("P", "G", "S"), *guarded("Q", "G", "S"), device("CB", "breaker", "L", "S")],
        [load("S"), load("A")],
        [source("G", 0j, 0j)],
        nodes=[{"id": "G", "kv": 10}],
        equipment=[{"id": "drive", "node": "S", "curve": "itic"}],
    )


LOG = """time,branch,node,position,distance_km,type,ohms,seconds,out,cause
1 May,L,,5%,,lll,,,,tree
2 May,L,,,6,FFF,,,,
3 May,L,,0.6,,three-phase,,0.7,P,
4 May,L,,,,lg,,,,
5 May,,S,,,lll,0.1,0.01,,
"""


def test_a_log_says_which_sags_each_node_should_have_seen(files):
    case, faults = files(substation(), LOG)
    result = gridclock.sags(case, faults=faults, years=1, workers=1)
    log = result["log"]
    seen = [fault["nodes"]["S"] for fault in log["faults"]]
    assert [fault["sag"] for fault in seen] == ["yes", "no", "yes", "possible", "yes"]
    assert [fault["lowest_pu"] for fault in seen] == pytest.approx([0.5, 12 / 13, 6 / 7, 0, 0.5**0.5], abs=1e-6)
    assert seen[3]["at_most_pu"] == pytest.approx(10 / 10.5, abs=1e-6)
    assert [fault["seconds"] for fault in seen] == [0.1, 0.1, 0.7, 0.1, 0.01]
    assert [fault["interrupted"] for fault in seen] == [False, False, False, False, True]
    assert [fault["nodes"]["A"]["interrupted"] for fault in log["faults"]] == [True] * 5
    assert [fault["trips"]["drive"] for fault in log["faults"]] == ["yes", "no", "no", "possible", "no"]
    assert log["nodes"]["S"] == {"sags": 3, "possible_sags": 1}
    assert "the columns 'cause' are not used" in result["warnings"][-1]


def test_the_command_prints_tables_or_json(files, tmp_path):
    case, faults = files(substation(), LOG)
    (measured := tmp_path / "measured.csv").write_text("node,2024,2025\nS,4,19\n")
    arguments = [
        "sags",
        str(case),
        "--years",
        "300",
        "--workers",
        "1",
        "--faults",
        str(faults),
        "--measured",
        str(measured),
    ]
    text = " ".join(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout.split())
    for expected in (
        "0.0% ATYPICAL",
        "4 May L, anywhere lg S possibly 0.00 to 0.95",
        "drive S ITIC",
        "depth and duration",
    ):
        assert expected in text
    more = ["--json", "--node", "S", "--threshold", "0.5", "--voltages", "phase-to-phase", "--fixed-faults"]
    nodes = json.loads(CliRunner().invoke(app, [*arguments, *more], catch_exceptions=False).stdout)["nodes"]
    assert list(nodes) == ["S"]
    assert set(nodes["S"]["sags_per_year"]) == {"mean", "low", "high", "analytical", "verdict"}
    assert nodes["S"]["sags_per_year"]["analytical"] == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("measured", "node,year,sags\nX,1,4\n", "node 'X' is not in the scenario"),
        ("measured", "node,year,sags\nS,1,4.5\n", "4.5 is not a count"),
        ("measured", "node,year,sags\nS,1,4\nS,1,5\n", "year 1 of node 'S' is repeated"),
        ("measured", "node,year,sags\nS,1,\n", "needs both year and sags"),
        ("measured", "node,year,SARFI 90\nS,1,4\n", "has no counts"),
        ("measured", "node,mean,1\nS,4,4\n", "mean and sd go together"),
        ("faults", "branch,position,type\nL,40,lg\n", "written as 40%"),
        ("faults", "branch,position,type\nL,0.4,arc\n", "must be lg, llg, ll or lll"),
        ("faults", "branch,distance_km,type\nL,11,lg\n", "no length_km that long"),
        ("faults", "branch,node,type\nL,S,lg\n", "either a branch or a node"),
        ("faults", "branch,type,out\nL,lg,Z\n", "out 'Z' is not a branch"),
        ("faults", "branch,type,ohms\nL,lg,-1\n", "negative"),
        ("faults", "branch,position\nL,0.4\n", "no column 'type'"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(files, option, text, message):
    case, table = files(substation(), text)
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        gridclock.sags(case, years=1, **{option: table})
