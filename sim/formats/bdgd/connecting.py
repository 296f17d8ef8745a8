"""Makes the connections that a BDGD leaves to the map: feeders' heads, ties, and parts that hang loose."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from sim.formats.bdgd import codes
from sim.formats.bdgd.customers import CustomerSite
from sim.formats.bdgd.geodatabase import Geodatabase
from sim.formats.bdgd.graph import METRES_PER_DEGREE, Graph, Link, metres
from sim.formats.bdgd.parts import Feeder
from sim.formats.bdgd.summary import ImportSummary
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.surroundings.geography import Point

_TOUCHING_METRES = 2.5
_FAR_APART_METRES = 100
_ORDINARY_KV = 13.8


class _Map:
    """Finds things by position."""

    def __init__(self, places: list[tuple[str, Point]]) -> None:
        from scipy.spatial import KDTree

        self._names = [name for name, _ in places]
        shrink = math.cos(math.radians(places[0][1][1])) if places else 1.0
        self._scale = np.array([shrink, 1.0]) * METRES_PER_DEGREE
        self._tree = KDTree(np.array([point for _, point in places]).reshape(-1, 2) * self._scale)

    def touching(self, point: Point) -> list[str]:
        return [self._names[n] for n in sorted(self._tree.query_ball_point(point * self._scale, _TOUCHING_METRES))]

    def nearest(self, points: list[Point]) -> tuple[float, int, str]:
        """The least distance in metres, which of the points has it, and to what."""
        gaps, found = self._tree.query(np.array(points) * self._scale)
        best = int(gaps.argmin())
        return float(gaps[best]), best, self._names[found[best]]


class Connections:
    """`feeders` has all of the file's, and `chosen` those that were read."""

    def __init__(
        self,
        database: Geodatabase,
        graph: Graph,
        feeders: Mapping[str, Feeder],
        chosen: Collection[str],
        sites: list[CustomerSite],
        summary: ImportSummary,
    ) -> None:
        self._database, self._graph, self._feeders, self._summary = database, graph, feeders, summary
        self.sources: dict[str, dict[str, Any]] = {}
        """By node."""
        self.kv = {name: codes.KV.get(row.voltage_code, _ORDINARY_KV) for name, row in feeders.items()}
        self._heads: dict[str, str] = {}
        if unknown := [name for name in feeders if name in chosen and feeders[name].voltage_code not in codes.KV]:
            summary.warn(
                Message("Assumed: a feeder whose voltage has an unknown code runs at 13.8 kV: {0}.", some_of(unknown))
            )
        self._add_heads([row for name, row in feeders.items() if name in chosen])
        self._part_false_joints()
        self._join_loose_parts(sites)
        self.feeding = graph.reach(self.sources)
        self._find_ties({site.node for site in sites}, chosen)
        self._drop_unreached()
        tree = set(self.feeding.values())
        for link in graph.links:
            if link not in tree and not link.is_open and link.ends[0] in self.feeding:
                summary.doubt(
                    "Closed lines form a loop, or join two feeders, and were left closed.",
                    link.id,
                    graph.place_of(link),
                )

    def _add_heads(self, feeders: list[Feeder]) -> None:
        """Each substation has one busbar for each voltage, and each feeder leaves it through a breaker."""
        graph, added = self._graph, []
        links_of: dict[str, list[Link]] = {}
        for link in graph.links:
            links_of.setdefault(link.feeder, []).append(link)
        if empty := [feeder.id for feeder in feeders if feeder.id not in links_of]:
            self._summary.warn(Message("Left out: feeders without lines ({0:,}): {1}.", len(empty), some_of(empty)))
        heads = {feeder: self._head(feeder, links_of[feeder.id]) for feeder in feeders if feeder.id in links_of}
        if not heads:
            raise InputError(
                Message("{0}: has no medium-voltage segments in the feeders that were read.", self._database.file)
            )
        for feeder, head in heads.items():
            bus = f"substation-{feeder.substation}-{self.kv[feeder.id]:g}kV"
            alike = [
                row.v_pu
                for row in heads
                if (row.substation, self.kv[row.id]) == (feeder.substation, self.kv[feeder.id])
            ]
            self.sources[bus] = {
                "id": f"supply-{bus}",
                "node": bus,
                "type": "supply",
                "v_pu": round(sum(alike) / len(alike), 4),
            }
            if head in graph.points:
                graph.points.setdefault(bus, graph.points[head])
            links = graph.at[head]
            guards = [
                link
                for link in links
                if link.devices and link.devices[0]["kind"] in ("breaker", "recloser") and not link.is_open
            ]
            if len(links) > 1 and (stubs := [link for link in guards if len(graph.at[link.other(head)]) == 1]):
                graph.remove(stubs[0])  # The head is on the line's side of its breaker.
                devices = [stubs[0].devices[0] | {"at": bus}]
            elif len(links) == 1 and guards:
                devices = []
            else:
                devices = [{"id": f"breaker-{feeder.id}", "kind": "breaker", "at": bus, "automatic_reclosing": True}]
                added.append(feeder.id)
            graph.add(Link(f"head-{feeder.id}", [bus, head], feeder.id, devices=devices))
            self._heads[feeder.id] = head
        if added:
            self._summary.warn(
                Message("Assumed: a feeder has a breaker at its head, where the file lists none: {0}.", some_of(added))
            )

    def _head(self, feeder: Feeder, links: list[Link]) -> str:
        graph, head = self._graph, feeder.head
        if leaving := [link for link in graph.at[head] if link.feeder == feeder.id]:
            if sum(other.head == head for other in self._feeders.values()) == 1:
                return head
            for link in leaving:  # Several feeders name the busbar itself.
                graph.move(link, head, f"{head} {feeder.id}")
            if head in graph.points:
                graph.points[f"{head} {feeder.id}"] = graph.points[head]
            return f"{head} {feeder.id}"
        if graph.at[head]:
            return head
        outlines = self._database.read("SUB", (), ("COD_ID",), shapes=True)
        outline = dict(zip(outlines.texts("COD_ID"), outlines.points(), strict=True)).get(feeder.substation)
        closed = [link for link in links if not link.is_open] or links
        breakers = [link for link in closed if link.devices and link.devices[0]["kind"] == "breaker"]
        ends = sorted((end for link in breakers or closed for end in link.ends), key=lambda end: len(graph.at[end]))
        placed = [(end, graph.points[end]) for end in ends if end in graph.points]
        head = _Map(placed).nearest(outline)[2] if outline and placed and not breakers else ends[0]
        self._summary.doubt(
            "A feeder's first point is on none of its lines, so its head was guessed.",
            feeder.id,
            graph.points.get(head),
        )
        return head

    def _part_false_joints(self) -> None:
        """One PAC may name two distant places. The loop that it closes would bypass every device between them."""
        graph, feeding = self._graph, self._graph.reach(self.sources)
        radial = set(feeding.values()) - graph.in_loops(feeding)
        strays = [(graph.gap(link, end), link, end) for link in graph.links if link.type for end in link.ends]
        for gap, link, end in sorted(strays, key=lambda stray: -stray[0]):
            if gap < _FAR_APART_METRES:
                break
            if end in feeding and link not in radial and graph.gap(link, end):
                graph.move(link, end, own := f"{link.id}-end")
                graph.points[own] = link.end_point(own)
                graph.points[end] = next(other.end_point(end) for other in graph.at[end] if other.route)
                self._summary.doubt(
                    "A line names a point of connection that lies far from it, and was parted from it.",
                    link.id,
                    graph.points[own],
                )
                feeding = graph.reach(self.sources)
                radial = set(feeding.values()) - graph.in_loops(feeding)

    def _join_loose_parts(self, sites: list[CustomerSite]) -> None:
        """Customers are supplied in fact. So a loose part with customers joins its feeder where they come nearest."""
        graph = self._graph
        for site in sites:
            if site.node in ("", "0"):
                site.node = f"point-{site.id}"
            if site.point:
                graph.points.setdefault(site.node, site.point)
        live, site_at = graph.reach(self.sources), {site.node: site for site in sites}
        loose: dict[str, list[list[str]]] = {}
        seen = set(live)
        for node in [*site_at, *graph.at]:
            if node not in seen:
                seen.update(part := list(graph.reach([node])))
                lines = [link for end in part for link in graph.at[end] if link.type]
                if node in site_at or (lines and not any(link.is_open for end in part for link in graph.at[end])):
                    loose.setdefault(site_at[node].feeder if node in site_at else lines[0].feeder, []).append(part)
        for feeder, parts in loose.items():
            nodes = [node for node, link in live.items() if link and link.feeder == feeder]
            nodes = nodes or [node for node, link in live.items() if link]
            while parts:
                places = [(node, graph.points[node]) for node in nodes if node in graph.points]
                found = _Map(places)
                gaps = []
                for part in parts:
                    placed = [node for node in part if node in graph.points] if places else []
                    gap, at, target = (
                        found.nearest([graph.points[n] for n in placed]) if placed else (math.inf, 0, nodes[0])
                    )
                    if gap <= _TOUCHING_METRES or part[0] in site_at:
                        gaps.append((gap, (placed or part)[at], target, part))
                if not gaps:
                    break
                reach = max(_TOUCHING_METRES, 2 * min(gap for gap, *_ in gaps))  # A far part may hang on a nearer one.
                for gap, node, target, part in gaps:
                    if gap <= reach:
                        graph.add(Link(f"joint-{node}", [target, node], feeder))
                        nodes += part
                        parts.remove(part)
                        name = site_at[part[0]].id if part[0] in site_at else node
                        self._summary.doubt(
                            "A part reaches no source, and was joined to the nearest point of its feeder.",
                            name,
                            graph.points.get(node),
                        )
        for site in sites:
            site.feeder = site.feeder or "unknown"

    def _find_ties(self, loaded: set[str], chosen: Collection[str]) -> None:
        graph, live = self._graph, self.feeding
        ends = _Map([(n, graph.points[n]) for n in live if n in graph.points and any(k.type for k in graph.at[n])])
        unmatched: list[tuple[Link, str, Point | None]] = []
        found, across = 0, 0
        for tie in [link for link in graph.links if link.is_open]:
            if sum(end in live for end in tie.ends) != 1:
                continue
            near, far = tie.ends if tie.ends[0] in live else tie.ends[::-1]
            beyond = graph.reach([far])
            if any(link.is_open and link is not tie and link.other(n) in live for n in beyond for link in graph.at[n]):
                continue  # A spare line, open at both ends.
            feeder, options = self._feeder_at(near), []
            for tip in (node for node in beyond if len(graph.at[node]) == 1):
                if point := graph.place_of(tie) if tip == far else graph.points.get(tip):
                    for node in set(ends.touching(point)) - self._beside(near):
                        if self.kv.get(self._feeder_at(node)) == self.kv.get(feeder):
                            rank = (
                                self._feeder_at(node) == feeder,
                                len(graph.at[node]) > 1,
                                metres(point, graph.points[node]),
                            )
                            options.append((rank, node, tip))
            if options:
                rank, node, tip = min(options)
                if node not in graph.at[tip][0].ends:
                    # Beyond a stub of line, the device stays the only thing that is open.
                    graph.move(graph.at[tip][0], tip, node)
                    found, across = found + 1, across + (not rank[0])
                    live = self.feeding = live if tip == far else graph.reach(self.sources)
            else:
                unmatched.append((tie, far, graph.place_of(tie)))
        self._summary.warn(
            Message(
                "Assumed: an open device with a free end is a tie to the line that ends at its position ({0:,},"
                " of which {1:,} reach another feeder).",
                found,
                across,
            )
        )
        outside, borrowed = self._other_feeders([point for *_, point in unmatched if point], chosen), []
        for tie, far, point in unmatched:
            others = (
                [name for name in outside.touching(point) if self.kv.get(name) == self.kv.get(tie.feeder)]
                if point
                else []
            )
            if others:
                name = f"feeder-{others[0]}-at-{tie.devices[0]['id']}"
                self.sources[far] = {"id": name, "node": far, "standby": True, "switching_hours": 0}
                borrowed.append(others[0])
            else:
                self._summary.doubt(
                    "An open device leads to no other line, so it restores nobody.", tie.devices[0]["id"], point
                )
                if len(graph.at[far]) == 1:
                    graph.remove(tie)
        if borrowed:
            self._summary.warn(
                Message(
                    "Assumed: a feeder that was not chosen is a standby source at each tie to it, at 1 pu and with"
                    " no limit of its own: {0}. Give those sources a capacity_kw.",
                    some_of(list(dict.fromkeys(borrowed))),
                )
            )

    def _feeder_at(self, node: str) -> str:
        link = self.feeding.get(node)
        return link.feeder if link else ""

    def _beside(self, start: str) -> set[str]:
        """The nodes on the same side of a device, within a few metres of line."""
        found, stack = {start}, [(start, 0.0)]
        while stack:
            node, km = stack.pop()
            for link in self._graph.at[node]:
                other = link.other(node)
                if other not in found and link.type and 1000 * (km + link.km) <= 2 * _TOUCHING_METRES:
                    found.add(other)
                    stack.append((other, km + link.km))
        return found

    def _other_feeders(self, points: list[Point], chosen: Collection[str]) -> _Map:
        """The ends of the segments around these points that belong to feeders which were not read."""
        others = [name for name in self._feeders if name not in chosen]
        if not points or not others:
            return _Map([])
        (west, south), (east, north) = np.min(points, axis=0) - 1e-4, np.max(points, axis=0) + 1e-4
        layer = self._database.read("SSDMT", ("CTMT",), shapes=True, box=(west, south, east, north))
        rows = zip(layer.texts("CTMT"), layer.points(), strict=True)
        return _Map([(name, end) for name, route in rows if name not in chosen for end in route[:1] + route[-1:]])

    def _drop_unreached(self) -> None:
        graph = self._graph
        seen, km = set(graph.reach(self.sources, through_ties=True)), 0.0
        for node in list(graph.at):
            if node not in seen and graph.at[node]:
                seen.update(part := graph.reach([node], through_ties=True))
                links = list(dict.fromkeys(link for end in part for link in graph.at[end]))
                self._summary.doubt(
                    "A part without customers reaches no source, and was left out.",
                    links[0].id,
                    graph.place_of(links[0]),
                )
                for link in links:
                    km += link.km
                    graph.remove(link)
        if km:
            self._summary.warn(Message("Left out: {0:,.2f} km of line that no source reaches.", km))
