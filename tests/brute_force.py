"""One fault's consequences, worked out slowly from a scenario's rows. It imports nothing from `sim`.

It knows nodes, branches and devices, but no zones. It tries every set of devices that may fail, and at each time of
switching every position of every device that is ready. Loads are flat, and only branches fail.
"""

import math
from collections import defaultdict
from itertools import chain, combinations


def subsets(rows):
    return chain.from_iterable(combinations(rows, size) for size in range(len(rows) + 1))


class Reference:
    def __init__(self, document):
        self.devices = {row["id"]: row for row in document["devices"]}
        self.ties = {name for name, row in self.devices.items() if row.get("normally_open")}
        self.branches, self.loads, self.sources = document["branches"], document["loads"], document["sources"]
        self._default_hours = document["defaults"]["switching_hours"]
        at = {(row["branch"], row["at"]): name for name, row in self.devices.items()}
        assert len(at) == len(self.devices), "Two devices in one place are not covered."
        self._beside = defaultdict(list)
        for row in self.branches:
            for node in (row["from"], row["to"]):
                self._beside[row["id"]].append((node, at.get((row["id"], node))))
                self._beside[node].append((row["id"], at.get((row["id"], node))))

    def indices(self):
        """By load: sustained interruptions, their hours, and momentary interruptions, all per year."""
        found = {row["id"]: [0.0, 0.0, 0.0] for row in self.loads}
        for branch in self.branches:
            for failing, chance in self._failing_sets():
                for field, temporary in (("failures_per_year", False), ("temporary_per_year", True)):
                    if per_year := branch.get(field, 0) * chance:
                        for load, hours in self.fault(branch, failing, temporary=temporary).items():
                            for place, amount in enumerate((hours > 0, hours, hours == 0)):
                                found[load][place] += per_year * amount
        return found

    def fault(self, branch, failing=(), *, temporary=False):
        """The hours for which each load is out, or 0 for a blink. `failing` devices neither trip nor close."""
        guards = {name for name, row in self.devices.items() if row["kind"] != "switch"}
        while True:  # A device shows that it is stuck only when it is asked to trip.
            struck, tripped, live = self._trip(branch["id"], guards)
            breaking = {name for name in guards if self.devices[name]["kind"] != "sectionaliser"}
            _, reclosers, spared = self._trip(branch["id"], breaking)
            counting = any(row["kind"] == "sectionaliser" for row in tripped)
            if counting and all(row["kind"] == "recloser" for row in reclosers):
                blinked = dict.fromkeys(self._loads_outside(spared), 0)
            else:
                struck, tripped, live = self._trip(branch["id"], breaking)
                reclosers, blinked = self._fast_trip(branch, breaking, tripped)
            stuck = [{row.get("id") for row in asked}.intersection(failing) for asked in (reclosers, tripped)]
            if temporary and reclosers and not stuck[0]:
                return blinked
            if not any(stuck):
                break
            guards -= stuck[0] or stuck[1]
        if temporary:
            by_hand = [row.get("reclosing_hours", self._hours(row)) for row in tripped if row["kind"] != "recloser"]
            return dict.fromkeys(self._loads_outside(live), max(by_hand, default=0))
        hours, fed = dict.fromkeys(self._loads_outside(live), branch["repair_hours"]), set()
        for time in sorted({self._hours(row) for row in self.devices.values()}):
            ready = {name for name, row in self.devices.items() if self._hours(row) <= time}
            fenced = self._reach([branch["id"]], ready | self.ties, live)
            normal = self._supplied(fenced & struck)
            fed = self._best_back_feed(normal, fenced, ready - (self.ties & set(failing)), fed - normal)
            for row in self.loads:
                if row["id"] in hours and row["node"] in normal | fed:
                    hours[row["id"]] = min(hours[row["id"]], time)
        return blinked | hours

    def _failing_sets(self):
        chances = {
            name: chance
            for name, row in self.devices.items()
            if (chance := row.get("close_failure_probability" if name in self.ties else "stuck_probability"))
        }
        for failing in subsets(list(chances)):
            yield failing, math.prod(chance if name in failing else 1 - chance for name, chance in chances.items())

    def _trip(self, faulted, guards):
        """What the fault reaches, the devices that carry its current, and what stays live."""
        struck = self._reach([faulted], guards | self.ties)
        live = self._supplied(struck)
        tripped = [
            self.devices[name]
            for place in struck
            for beyond, name in self._beside[place]
            if beyond in live and name not in self.ties
        ]
        return struck, tripped + [{"kind": "source"} for row in self.sources if row["node"] in struck], live

    def _fast_trip(self, branch, guards, tripped):
        """The reclosers that open before the fuses blow, if any, and the loads that they blink."""
        if branch.get("fuse_saving", True) and any(row["kind"] == "fuse" for row in tripped):
            rows = [self.devices[name] for name in guards]
            quick = {row["id"] for row in rows if row["kind"] != "fuse" or row.get("fuse_saving") is False}
            _, reclosers, live = self._trip(branch["id"], quick)
            if all(row.get("fuse_saving") for row in reclosers):
                return reclosers, dict.fromkeys(self._loads_outside(live), 0)
        return [], {}

    def _best_back_feed(self, normal, fenced, ready, kept):
        """The nodes with load that ties supply: the most damage avoided, then the most customers."""
        dark = self._beside.keys() - normal - fenced
        loads = [row for row in self.loads if row["node"] in dark]
        places = {name: (self.devices[name]["branch"], self.devices[name]["at"]) for name in sorted(ready)}
        ties = [name for name, ends in places.items() if name in self.ties and dark.intersection(ends)]
        switches = [name for name, ends in places.items() if name not in self.ties and dark.issuperset(ends)]
        priced = any(row.get("damage_per_kwh") for row in self.loads)
        best, best_worth = kept, (-1, 0)
        for opened in subsets(switches) if ties else ():
            for closed in subsets(ties):
                fed = self._fed(normal, fenced, self.ties.union(opened), [(name, places[name]) for name in closed])
                if fed is not None and kept <= fed:
                    back = [row for row in loads if row["node"] in fed]
                    damage = sum(row["average_kw"] * (row.get("damage_per_kwh", 0) if priced else 1) for row in back)
                    worth = (round(damage, 6), sum(row["customers"] for row in back))
                    if worth > best_worth:
                        best, best_worth = {row["node"] for row in back}, worth
        return best

    def _fed(self, normal, fenced, open_devices, closed_ties):
        """What these ties supply. None if one of them joins two supplies, or passes a capacity."""
        fed, ways, waiting = set(), [], list(closed_ties)
        while way := next(((t, a, b) for t in waiting for a, b in (t[1], t[1][::-1]) if a in normal | fed), None):
            (name, ends), supply, start = way
            toward = self.devices[name].get("toward")
            if start in normal | fed | fenced or (toward and (start == ends[1]) != (toward == ends[1])):
                return None
            waiting.remove((name, ends))
            ways.append((name, supply, self._reach([start], open_devices, fenced)))
            fed |= ways[-1][2]
        drawn = defaultdict(float)
        for name, supply, reached in reversed(ways):
            carried = self._kw(reached) + sum(drawn[place] for place in reached)
            if carried > self.devices[name].get("capacity_kw", math.inf) + 1e-6:
                return None
            drawn[supply] += carried
        for source in self.sources:
            island = self._reach([source["node"]], self.ties)
            lent = sum(drawn[place] for place in island & normal)
            together = [row.get("capacity_kw", math.inf) for row in self.sources if row["node"] in island]
            if lent and self._kw(island & normal) + lent > sum(together) + 1e-6:
                return None
        return fed

    def _supplied(self, without):
        return self._reach([row["node"] for row in self.sources], self.ties, without)

    def _reach(self, starts, open_devices, avoided=()):
        found = [place for place in starts if place not in avoided]
        for place in found:
            for other, name in self._beside[place]:
                if name not in open_devices and other not in avoided and other not in found:
                    found.append(other)
        return set(found)

    def _loads_outside(self, live):
        return [row["id"] for row in self.loads if row["node"] not in live]

    def _kw(self, places):
        return sum(row["average_kw"] for row in self.loads if row["node"] in places)

    def _hours(self, device):
        return device.get("switching_hours", self._default_hours)
