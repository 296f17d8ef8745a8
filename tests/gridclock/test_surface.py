"""The public surface. Lines may be added to surface.txt; one that was released must never change or go."""

import inspect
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
BY_ID |= {"mobile_generators", "call_outs", "events", "recorded_years", "equipment", "tables", "contingencies"}


def functions():
    for name in gridclock.__all__:
        if name != "InputError":
            for place, own in enumerate(inspect.signature(getattr(gridclock, name)).parameters.values()):
                position = "" if own.kind is own.KEYWORD_ONLY else f" at {place}"
                yield f"gridclock.{name}: {own.replace(annotation=own.empty)}{position}"
        yield f"gridclock.{name}"


def flags(command, words="gridclock"):
    for own in command.params:
        yield from (f"{words} {name}" for name in (*own.opts, *own.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{words} {name}")


def routes():
    yield from (f"GET /{page}" for page in PAGES)
    yield from (f"{verb.upper()} {path}" for path, verbs in description(False)["paths"].items() for verb in verbs)


def keys(value, path):
    """An estimate's own keys are pinned once."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict) and "verdict" in value and "mean" in value:
        yield from (f"estimate.{key}" for key in value)
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'ID' if path.rpartition('.')[2] in BY_ID else key}"
            yield from (inner, *keys(item, inner))


def results(folder):
    run = gridclock.simulate("meg-example-1", years=5, workers=1)
    log = folder / "log.csv"
    log.write_text("component,start,end,customers\nS2,2020-01-01 10:00,2020-01-01 12:00,1\n")
    few = {"years": 2, "workers": 1}
    yield from {
        "scenarios": gridclock.scenarios(),
        "analyze": gridclock.analyze("meg-example-1", events=True, protection=True),
        "simulate": run,
        "runs": gridclock.runs(),
        "export": gridclock.export(run["run"], "years"),
        "explain": gridclock.explain("meg-example-1", **few),
        "fault_tree": gridclock.fault_tree("single-bus"),
        "optimize": gridclock.optimize("pea-51"),
        "sweep": gridclock.sweep("meg-example-1", "defaults.switching_hours", [1], **few),
        "compare": gridclock.compare("meg-example-1", "meg-example-1", **few),
        "drill": gridclock.drill("meg-example-1", faults=["S2@17:00"]),
        "report": gridclock.report(run["run"], output=folder / "report.html"),
        "powerflow": gridclock.powerflow("ieee-14", iterations=True),
        "contingencies": gridclock.contingencies("ieee-14", remedies=["capacitor 2 60"], workers=1),
        "sags": gridclock.sags("sag-study", **few),
        "convert": gridclock.convert("three-bus", folder / "three.json"),
        "estimate": gridclock.estimate("meg-example-1", log, start=2020, end=2020),
    }.items()
    yield "analyze", gridclock.analyze("five-bus")
    yield "analyze", gridclock.analyze("single-bus", method="markov")
    yield "simulate", gridclock.simulate("five-bus", **few)


def test_the_surface_is_the_pinned_one(tmp_path):
    found = {*functions(), *flags(typer.main.get_command(app)), *routes()}
    found |= {line for name, result in results(tmp_path) for line in keys(result, name)}
    pinned = set(PINNED.read_text().splitlines())
    (tmp_path / "surface.txt").write_text("\n".join(sorted(found)) + "\n")
    assert sorted(pinned - found) == [], "Programs that were written against a release need these."
    assert sorted(found - pinned) == [], f"If these are meant to be public for ever, copy {tmp_path / 'surface.txt'}."
