"""The dashboard on a network of ten thousand sections."""

import json
from collections.abc import Iterator
from pathlib import Path

from plotly.io.json import to_json_plotly

from benchmarks.measuring import Figure, processor_seconds
from benchmarks.networks import many_feeders
from dashboard.app import show
from dashboard.editing.draft import Drafts
from dashboard.editing.tables import set_cells
from dashboard.figures.diagram import Diagram
from dashboard.library import Library
from dashboard.pages.editor import sheet
from dashboard.pages.editor.place import Place
from store.database import Database


def large_network(folder: Path) -> Iterator[Figure]:
    """The server's work, in percent of that of reading the file and applying the formulas."""
    (file := folder / "large.json").write_text(json.dumps(many_feeders(167)))
    database, opened = Database(), list[Library]()
    baseline = processor_seconds(lambda: opened.append(Library(database, [file])))
    library, case = opened[0], opened[0].default
    study, drafts, keys = library.study(case), Drafts(library), list[str]()
    baseline += processor_seconds(lambda: study.analysis)
    draft, place = drafts.open(case, None), Place(case)

    def edit() -> None:
        keys.append(drafts.add(set_cells(draft, "branches", [("3", "length_km", "2")])))
        sheet.contents(drafts.open(case, keys[0]).document, place, draft.document)

    def drawing() -> None:
        diagram = Diagram(study.system.scenario, study.schematic)
        to_json_plotly(diagram.coloured("frequency", study.analysis.loads["frequency"]))

    yield Figure("10,018 sections: seconds to read and analyse", baseline)
    for name, work, goal in (
        ("the first page, with its diagram", lambda: (to_json_plotly(show(library, "", "")), drawing()), 60),
        ("opening the table of branches", lambda: to_json_plotly(sheet.contents(draft.document, place)), 20),
        ("one edited cell", edit, 15),
        ("the indices after it", lambda: (study := drafts.review(case, keys[0]).study) and study.analysis, 130),
    ):
        yield Figure(f"10,018 sections: {name}, % of that", 100 * processor_seconds(work) / baseline, goal)


BENCHMARKS = [large_network]
