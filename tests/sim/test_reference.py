"""Published and independently computed results."""

from pathlib import Path

import pytest
import yaml

from tests.networks import bundled, changed, device
from tests.playing import assert_near, formulas, markov, simulated

REFERENCES = yaml.safe_load((Path(__file__).parents[1] / "reference.yaml").read_text())
PAGE = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8").splitlines()


def place_switches(document, sections):
    """In place of the closed switches, one at the `from` or `to` end of each numbered section."""
    branches = {row["id"]: row for row in document["branches"]}
    document["devices"] = [row for row in document["devices"] if row["kind"] != "switch" or row.get("normally_open")]
    for end, numbers in sections.items():
        document["devices"] += [device(f"{end} {n}", "switch", f"S{n}", branches[f"S{n}"][end]) for n in numbers]


def check(found, expected):
    for key, value in expected.items():
        if isinstance(value, str):
            assert f"{found[key]:.{len(value.partition('.')[2])}f}" == value, key
        else:
            assert found[key] == pytest.approx(value[0], rel=value[1]), key


@pytest.mark.parametrize("reference", REFERENCES, ids=lambda reference: reference["case"])
def test_reference_result(reference):
    document = bundled(reference["case"])
    for table, change in reference.get("change", {}).items():
        if isinstance(document[table], list):
            for name, fields in change.items():
                changed(document, table, name, **fields)
        else:
            document[table] = change and document[table] | change
    if "switches" in reference:
        place_switches(document, reference["switches"])
    document |= reference.get("add", {})
    result = (markov if reference.get("method") == "markov" else formulas)(document)
    check(result["system"], reference.get("system", {}))
    for key, figures in reference.get("not_reproduced", {}).items():
        check(result["system"], {key: figures["ours"]})
        shown = [f"{float(text):,.{len(text.partition('.')[2])}f}" for text in (figures["printed"], figures["ours"])]
        if key == "p_total_loss":
            shown = [f"{100 * float(text):.3g}%" for text in (figures["printed"], figures["ours"])]
        assert shown[0] != shown[1]
        assert any(all(text in line for text in shown) for line in PAGE), f"The validation page must show {shown}."
    for name, expected in reference.get("loads", {}).items():
        check(result["loads"][name], expected)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("meg-example-1", {"saifi": "2.68750", "saidi": "9.31250", "eens_mwh": "18.625"}),
        ("meg-example-2", {"saifi": "2.64286", "saidi": "6.28571", "eens_mwh": "11.000"}),
    ],
)
def test_rodrigues_examples_without_their_generator(name, expected):
    document = bundled(name)
    del document["mobile_generators"]
    check(formulas(document)["system"], expected)
    document["defaults"]["repair_distribution"] = "fixed"
    assert simulated(document)["system"]["saidi"]["verdict"] == "agrees"


@pytest.mark.parametrize("case", ["rbts-bus2", "rbts-bus5", "pea-51", "meg-example-1", "meg-example-2"])
def test_simulation_with_fixed_repairs_agrees(case):
    document = bundled(case)
    document["defaults"]["repair_distribution"] = "fixed"
    result = simulated(document)
    assert result["stopped_by"] == "precision"
    for key in ("saifi", "saidi", "caidi", "asai", "eens_mwh", "interruption_cost", "total_cost"):
        unpriced = case.startswith("rbts") and "cost" in key
        assert result["system"][key]["verdict"] == (None if unpriced else "agrees"), key


def test_exponential_repairs_put_pea_51_about_5_percent_below_its_formula():
    saidi = simulated(bundled("pea-51"), 10_000)["system"]["saidi"]
    assert_near(saidi, 7.53649 * (1 - 0.049), sharp=0.005)
    assert saidi["high"] < 0.97 * saidi["analytical"]


@pytest.mark.parametrize(
    ("repairs", "frequency", "hours"), [(False, 0.0133777, 0.0920380), (True, 0.0112435, 0.0562177)]
)
def test_two_lines_in_storms_simulate_to_the_exact_chain(repairs, frequency, hours):
    document = bundled("two-lines-weather")
    document["weather"]["repair_in_adverse"] = repairs
    result = simulated(document, 300_000)["system"]
    assert_near(result["saifi"], frequency, sharp=0.03)
    assert_near(result["saidi"], hours, sharp=0.03)


@pytest.mark.parametrize(
    ("design", "eens", "whole"),
    [("a", 202.87, 0.99886), ("b", 213.44, 0.99867), ("c", 184.96, 0.99874), ("d", 195.66, 0.99856)],
)
def test_substations_simulate_to_cabrals_figures(design, eens, whole):
    result = simulated(bundled(f"substation-{design}"))["system"]
    assert_near(result["eens_mwh"], eens, sharp=0.011)
    assert_near(result["p_all_in_service"], whole, sharp=2e-5)
    assert {result[key]["verdict"] for key in ("eens_mwh", "p_all_in_service", "p_total_loss")} == {"agrees"}


@pytest.mark.parametrize(
    ("design", "component", "primary", "mva", "backup", "backup_mva"),
    [
        ("a", "A-1", ["D-4"], 4, ["D-2", "D-3"], 23.6),
        ("a", "A-5", ["D-8"], 23.6, ["D-2", "D-3"], 23.6),
        ("a", "T-1", ["D-1"], 23.6, None, None),
        ("a", "D-2", ["D-1"], 23.6, None, None),
        ("a", "D-4", ["D-2", "D-3"], 23.6, ["D-1"], 23.6),
        ("b", "T-1", ["D-2", "D-16"], 7.6, ["D-1"], 23.6),
        ("b", "D-16", ["D-1"], 23.6, None, None),
        ("c", "A-3", ["D-6"], 1.6, ["D-18"], 7.6),
        ("c", "B-3", ["D-18"], 7.6, ["D-2", "D-3"], 23.6),
        ("d", "D-4", ["D-18"], 7.6, ["D-2", "D-3"], 23.6),
        ("d", "T-2", ["D-3", "D-17"], 7.6, ["D-1"], 23.6),
    ],
)
def test_cabrals_protection_table_follows_from_the_topology(design, component, primary, mva, backup, backup_mva):
    row = next(
        row
        for row in formulas(bundled(f"substation-{design}"), protection=True)["protection"]
        if row["component"] == component
    )
    assert row["primary"]["devices"] == primary
    assert row["primary"]["lost_kw"] == pytest.approx(920 * mva)
    backups = [(backup["devices"], round(backup["lost_kw"] / 920, 1)) for backup in row["backups"]]
    assert (backup, backup_mva) in backups if backup else not backups
