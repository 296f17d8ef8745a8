"""The public surface. Words may be added to surface.txt; one that was released must never change or go."""

import inspect
from itertools import groupby
from pathlib import Path

import typer

import gridclock
from dashboard.api.description import description
from dashboard.app import PAGES
from gridclock._cli import app

PINNED = Path(__file__).with_name("surface.txt")
# Their keys are the scenario's own ids, or are numbers.
BY_ID = {
    "loads",
    "feeders",
    "components",
    "limits",
    "nodes",
    "branches",
    "sources",
    "generators",
    "types",
    "importance",
}
BY_ID |= {
    "mobile_generators",
    "call_outs",
    "events",
    "recorded_years",
    "equipment",
    "tables",
    "contingencies",
    "overloads",
    "influence",
    "years_to_settle",
}


def functions():
    """Each argument with its default and, unless it is given by name only, its place."""
    yield from (("gridclock", name) for name in gridclock.__all__)
    for name, function in inspect.getmembers(gridclock, inspect.isfunction):
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            mark = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
            yield f"gridclock.{name}()", f"{mark}{parameter.replace(annotation=parameter.empty)}"


def flags(command, words="$ gridclock"):
    yield from ((words, name) for parameter in command.params for name in (*parameter.opts, *parameter.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{words} {name}")


def routes():
    yield from (("GET", f"/{page}") for page in PAGES)
    api = description(False)
    for path, verbs in api["paths"].items():
        for verb, operation in verbs.items():
            yield verb.upper(), path
            yield from (
                (f"{path}?", parameter["name"])
                for parameter in operation.get("parameters", ())
                if parameter["in"] == "query"
            )
    for name, schema in api["components"]["schemas"].items():
        yield from ((f"API {name}", key) for key in schema.get("properties", ()))


def keys(value, path):
    """An interval's own keys are pinned once."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict) and {"mean", "low", "high"} <= value.keys():
        yield from (("an interval", key) for key in value)
    elif isinstance(value, dict):
        by_id = "." in path and path.rpartition(".")[2] in BY_ID
        for key, item in value.items():
            yield from [(path, key)] * (not by_id)
            yield from keys(item, f"{path}.{'ID' if by_id else key}")


def results(folder):
    run = gridclock.simulate("meg-example-1", years=5, workers=1)
    log = folder / "log.csv"
    log.write_text("component,start,end,customers\nS2,2020-01-01 10:00,2020-01-01 12:00,1\n")
    few = {"years": 2, "workers": 1}
    (wind := folder / "wind.csv").write_text("hours,gust_kmh\n0,90")
    (later := folder / "later.csv").write_text("year,saifi,saidi\n2021,1,2")
    yield from {
        "scenarios": gridclock.scenarios(),
        "analyze": gridclock.analyze("meg-example-1", events=True, protection=True),
        "simulate": run,
        "runs": gridclock.runs(),
        "studies": gridclock.analyze("ring-bus", store=True)
        and gridclock.studies("show", 1) | {"options": {}, "result": None},
        "export": gridclock.export(run["run"], "years"),
        "explain": gridclock.explain("meg-example-1", **few),
        "fault_tree": gridclock.fault_tree("single-bus"),
        "optimize": gridclock.optimize("pea-51"),
        "sweep": gridclock.sweep("meg-example-1", "defaults.switching_hours", [1], **few),
        "compare": gridclock.compare("meg-example-1", "meg-example-1", **few),
        "drill": gridclock.drill("meg-example-1", faults=["S2@17:00"]),
        "forecast": gridclock.forecast("meg-example-1", wind, faults=["S2"], samples=2, workers=1),
        "calibrate": gridclock.calibrate("meg-example-1", saifi=1, saidi=2, workers=1),
        "backtest": gridclock.backtest("meg-example-1", later, workers=1),
        "report": gridclock.report(run["run"], output=folder / "report.html"),
        "powerflow": gridclock.powerflow("ieee-14", iterations=True),
        "contingencies": gridclock.contingencies("ieee-14", remedies=["capacitor 2 60"], workers=1),
        "sags": gridclock.sags("sag-study", **few),
        "convert": gridclock.convert("three-bus", folder / "three.json"),
        "estimate": gridclock.estimate("meg-example-1", log, start=2020, end=2020),
    }.items()
    yield "studies", gridclock.studies()
    yield "analyze", gridclock.analyze("five-bus", store=True)
    yield "analyze", gridclock.analyze("single-bus", method="markov")
    yield "simulate", gridclock.simulate("five-bus", **few)
    yield "sweep", gridclock.sweep("five-bus", "loads.peak_kw", [1], scale=True, **few)


def test_the_surface_is_the_pinned_one(tmp_path):
    found = {*functions(), *flags(typer.main.get_command(app)), *routes()}
    found |= {pair for name, result in results(tmp_path) for pair in keys(result, name)}
    lines = (line.split(": ", 1) for line in PINNED.read_text().splitlines())
    pinned = {(owner, word) for owner, words in lines for word in words.split()}
    groups = groupby(sorted(found), key=lambda pair: pair[0])
    (tmp_path / PINNED.name).write_text(
        "".join(f"{owner}: {' '.join(w for _, w in owned)}\n" for owner, owned in groups)
    )
    assert sorted(pinned - found) == [], "Programs that were written against a release need these."
    assert sorted(found - pinned) == [], f"If these are meant to be public for ever, copy {tmp_path / PINNED.name}."
