"""What an import read, assumed and left out, and where its data are in doubt."""

from typing import Any

from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.surroundings.geography import Point

_HEADINGS = ("Check", "Read", "Assumed", "Left out")
NO_FAILURE_DATA = (
    "Check: a BDGD holds no failure data. All rates and repair times are assumed, from the Roy Billinton Test "
    "System (Allan and others, 1991), with no temporary faults. The indices describe those values until you set "
    "your own in the table of types, or fit them to the records."
)


class ImportSummary(Findings):
    def __init__(self, file: str) -> None:
        super().__init__(file)
        self.doubtful_places: list[dict[str, Any]] = []

    def doubt(self, description: str, component: str, point: Point | None) -> None:
        row = {"id": f"D{len(self.doubtful_places) + 1}", "description": description, "component": component}
        self.doubtful_places.append(row | position(point))

    def notes(self) -> list[str]:
        places: dict[str, list[str]] = {}
        for row in self.doubtful_places:
            places.setdefault(row["description"], []).append(row["component"])
        for description, names in places.items():
            self.warn(
                Message(
                    "Check: {0} The table of doubtful places has the places ({1:,}): {2}.",
                    description,
                    len(names),
                    some_of(names, 3),
                )
            )
        return sorted((note.message for note in self.warnings), key=lambda note: _HEADINGS.index(note.split(":")[0]))


def position(point: Point | None) -> dict[str, float]:
    return {"lon": round(point[0], 6), "lat": round(point[1], 6)} if point else {}
