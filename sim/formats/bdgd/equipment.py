"""Reads the medium-voltage segments, switching devices and regulators into a graph."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from sim.formats.bdgd import codes
from sim.formats.bdgd.geodatabase import Geodatabase, Layer
from sim.formats.bdgd.graph import Conductor, Graph, Ids, Link, metres
from sim.formats.bdgd.summary import ImportSummary
from sim.formats.files.limits import MOST_SEGMENTS
from sim.formats.typical import in_area
from sim.model.messages import Message
from sim.model.problems import InputError, some_of

_ENDS = ("COD_ID", "PAC_1", "PAC_2", "CTMT")
_CABLE_OHM_PER_KM = 0.2
"""Only insulated phases lie close enough together for a reactance below this."""
_MOST_OHM_PER_KM = 50


def is_active(state: str) -> bool:
    return state.upper() in ("AT", "")


class UtilityEquipment:
    def __init__(self, database: Geodatabase, feeders: Collection[str] | None, summary: ImportSummary) -> None:
        self.graph, self._summary, self._ids = Graph(), summary, Ids()
        self.at_pole: dict[str, str] = {}
        """A point of connection on each pole."""
        details = ("TIP_CND", "FAS_CON", "ARE_LOC", "TIP_INST", "SIT_ATIV", "PN_CON_1", "PN_CON_2")
        segments = database.read("SSDMT", (*_ENDS, "COMP"), details, feeders=feeders, shapes=True, most=MOST_SEGMENTS)
        if not segments.size:
            raise InputError(
                Message("{0}: has no medium-voltage segments in the feeders that were read.", database.file)
            )
        self._add_segments(segments, database.read("SEGCON", ("COD_ID",), ("R1", "X1", "CNOM", "CMAX", "GEOM_CAB")))
        details_of_devices = ("TLCD", "CAP_ELO", "SIT_ATIV")
        self._add_devices(
            database.read("UNSEMT", (*_ENDS, "TIP_UNID", "P_N_OPE"), details_of_devices, feeders=feeders, shapes=True)
        )
        regulators = database.read("UNREMT", _ENDS, ("SIT_ATIV",), feeders=feeders, shapes=True)
        for (name, *ends, feeder, state), route in zip(
            regulators.rows(*_ENDS, "SIT_ATIV"), regulators.points(), strict=True
        ):
            if is_active(state):
                self._add(Link(f"regulator-{name}", ends, feeder, route[:1], regulator=True))
        self.graph.locate()

    def _add(self, link: Link) -> None:
        link.id = self._ids(link.id)
        link.ends = [f"{link.id}-end-{n}" if end in ("", "0") else end for n, end in enumerate(link.ends, 1)]
        if link.ends[0] == link.ends[1]:
            link.ends[1] = f"{link.id}-end-2"
        for device in link.devices:
            device["at"] = link.ends[0]
        self.graph.add(link)

    def _add_segments(self, layer: Layer, table: Layer) -> None:
        numbers = zip(*(table.numbers(name).tolist() for name in ("R1", "X1", "CNOM", "CMAX")), strict=True)
        conductors = {}
        for (name, geometry), (r, x, *amps) in zip(table.rows("COD_ID", "GEOM_CAB"), numbers, strict=True):
            sound = 0 <= r <= _MOST_OHM_PER_KM and 0 <= x <= _MOST_OHM_PER_KM
            rated = [value for value in amps if value > 0] or [0.0]  # Some utilities swap the two.
            built = "compact" if geometry == codes.COMPACT else "insulated" if 0 < x < _CABLE_OHM_PER_KM else "overhead"
            conductors[name] = (Conductor(complex(r, x) * sound, min(rated), max(rated)), built)
        unknown, measured, km, count = [], [], 0.0, 0
        rows = layer.rows(*_ENDS, "TIP_CND", "FAS_CON", "ARE_LOC", "TIP_INST", "SIT_ATIV", "PN_CON_1", "PN_CON_2")
        for row, length, route in zip(rows, layer.numbers("COMP").tolist(), layer.points(), strict=True):
            name, one, other, feeder, code, phases, area, laying, state, *poles = row
            if not is_active(state):
                continue
            conductor, built = conductors.get(code, (Conductor(), "overhead"))
            if not conductor.ohm_per_km or not conductor.amps:
                unknown.append(name)
            if not 0 < length < 1e6 and (length := sum(map(metres, route, route[1:]))) > 1:
                measured.append(name)
            conductor = conductor._replace(phases=len(set(phases.upper()) & set("ABC")) or 3)
            kind = in_area("underground" if "_SUB" in laying else built, area if area in ("UB", "NU") else laying)
            link = Link(name, [one, other], feeder, route, kind, length / 1000, conductor, [name] if name else [])
            self._add(link)
            self.at_pole.update(zip(poles, link.ends, strict=True))
            km, count = km + link.km, count + 1
        warn = self._summary.warn
        warn(Message("Read: {0:,} medium-voltage segments, with {1:,.2f} km of line.", count, km))
        if unknown:
            warn(
                Message(
                    "Left out: the impedance or rating of segments whose conductor gives none ({0:,}): {1}.",
                    len(unknown),
                    some_of(unknown),
                )
            )
        if measured:
            warn(
                Message(
                    "Assumed: a segment that states no length is as long as its route ({0:,}): {1}.",
                    len(measured),
                    some_of(measured),
                )
            )

    def _add_devices(self, layer: Layer) -> None:
        rows = zip(
            layer.rows(*_ENDS, "TIP_UNID", "P_N_OPE", "TLCD", "CAP_ELO", "SIT_ATIV"), layer.points(), strict=True
        )
        active = [(row[:-1], route) for row, route in rows if is_active(row[-1])]
        links = [row[-1].upper() in codes.SOLID_LINKS for row, _ in active if codes.DEVICES.get(row[4]) == "fuse"]
        links_stated = 2 * sum(links) <= len(links)  # Where most holders have none, the column was not filled in.
        count, ids, solid, repeating = Counter[str](), Ids(), [], []
        unknown: dict[str, None] = {}
        for (name, one, other, feeder, code, state, remote, link), route in active:
            if (kind := codes.DEVICES.get(code)) is None:
                kind, unknown[code] = "switch", None
            elif kind == "fuse" and links_stated and link.upper() in codes.SOLID_LINKS:
                kind = "switch"
                solid.append(name)
            elif code == codes.REPEATING_FUSE:
                repeating.append(name)
            device: dict[str, Any] = {"id": ids(name), "kind": kind}
            if state.upper() == "A":
                device["normally_open"] = True
            elif kind == "breaker":
                device["automatic_reclosing"] = True
            elif kind == "recloser":
                device["fuse_saving"] = True
            if state.upper() not in ("A", "F"):
                self._summary.doubt(
                    "A device is neither open nor closed, and was taken as closed.", name, route[0] if route else None
                )
            if code == codes.AUTOMATIC_TRANSFER:
                device |= {"remote": True, "type": "automatic-transfer"}
            elif remote == "1":
                device |= {"remote": True, "type": "remote-control"}
            count.update(["tie" if "normally_open" in device else kind, *["remote"] * ("remote" in device)])
            self._add(Link(f"device-{name}", [one, other], feeder, route[:1], devices=[device]))
        warn = self._summary.warn
        warn(
            Message(
                "Read: breakers {0:,}, reclosers {1:,}, sectionalisers {2:,}, fuses {3:,}, closed switches"
                " {4:,}, open devices {5:,}. Of them all, {6:,} have remote control.",
                count["breaker"],
                count["recloser"],
                count["sectionaliser"],
                count["fuse"],
                count["switch"],
                count["tie"],
                count["remote"],
            )
        )
        if unknown:
            warn(Message("Assumed: a device of an unknown code is a switch: {0}.", some_of(list(unknown), 10)))
        if solid:
            warn(
                Message(
                    "Assumed: a fuse holder with a solid link is a switch ({0:,}): {1}.", len(solid), some_of(solid)
                )
            )
        if repeating:
            warn(
                Message(
                    "Assumed: a repeating fuse is an ordinary fuse ({0:,}): {1}.", len(repeating), some_of(repeating)
                )
            )
