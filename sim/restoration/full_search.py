"""Tries every plan of a small area that could beat the best one known, whatever its loops, ties and limits.

A way offers supply to its first section, and a supplied section offers it to its neighbours and to the ties that leave
it. Taking or declining each offer in turn makes every plan exactly once.
"""

from sim.restoration.area import DARK, OUTSIDE, Area, Plan
from sim.restoration.loading import OPERATION, Growth, Loading
from sim.restoration.outward import Approve

_MOST_STEPS = 100_000
_STEPS_PER_APPROVAL = 100


def best_of_all(area: Area, loading: Loading, approve: Approve | None, known: Plan) -> Plan:
    """A plan that the power flow refuses is taken to be refused with any further load too."""
    return _FullSearch(area, loading, approve, known).solve()


class _FullSearch:
    def __init__(self, area: Area, loading: Loading, approve: Approve | None, known: Plan) -> None:
        self._area, self._loading, self._approve = area, loading, approve
        self._best, self._best_score = known, loading.score(area, known)
        self._growth = Growth(area, loading, (DARK,) * len(known))
        self._leaving = [
            [(way.start, number) for number, way in enumerate(area.ways) if way.supply == section]
            for section in range(len(known))
        ]
        self._offers = [(way.start, number) for number, way in enumerate(area.ways) if way.supply == OUTSIDE]
        carried = loading.carried(area, area.present)
        self._room = sum(max(loading.capacity_kw[way], carried[way]) for _, way in self._offers)
        self._by_density = sorted(range(len(known)), key=lambda s: -loading.worth[s] / (loading.kw[s] or 1e-30))
        self._steps = 0

    def solve(self) -> Plan:
        self._decide(0, 0, self._room)
        return self._best

    def _decide(self, first: int, score: int, room: float) -> None:
        """Takes each of the offers from `first` on as the next one, having declined those before it."""
        area, growth, offers = self._area, self._growth, self._offers
        known = len(offers)
        for place in range(first, known):
            section, way = offers[place]
            if growth.plan[section] != DARK:
                continue
            self._steps += 1
            if self._steps > _MOST_STEPS or not self._promising(place, score, room):
                return
            if not growth.take(section, way):
                continue
            if not area.wanted[section] or self._approved(tuple(growth.plan)):
                onward = [(other, way) for other in area.neighbours[section]] + self._leaving[section]
                offers += [offer for offer in onward if growth.plan[offer[0]] == DARK and offer not in offers]
                closing = area.ways[way].start == section and area.present[section] != way
                gained = self._loading.worth[section] - OPERATION * closing
                self._decide(place + 1, score + gained, room - self._loading.kw[section])
                del offers[known:]
            growth.release(section)
        if score > self._best_score:
            self._consider(tuple(growth.plan))

    def _consider(self, plan: Plan) -> None:
        score = self._loading.score(self._area, plan)
        if score > self._best_score and not self._area.drops_load(plan) and self._approved(plan):
            self._best, self._best_score = plan, score

    def _approved(self, plan: Plan) -> bool:
        if self._approve is None:
            return True
        self._steps += _STEPS_PER_APPROVAL
        return self._approve(plan)

    def _promising(self, first: int, score: int, room: float) -> bool:
        """Whether the best plan is beaten if the ties' room is filled with the best of what they can still reach."""
        area, loading, plan = self._area, self._loading, self._growth.plan
        reachable = list({section for section, _ in self._offers[first:] if plan[section] == DARK})
        for section in reachable:
            for other in (*area.neighbours[section], *(start for start, _ in self._leaving[section])):
                if plan[other] == DARK and other not in reachable:
                    reachable.append(other)
        if any(kept and plan[s] == DARK and s not in reachable for s, kept in enumerate(area.kept)):
            return False
        room = max(room, 0) + 1e-5
        for section in (section for section in self._by_density if section in reachable):
            if (kw := loading.kw[section]) > room:
                return score + loading.worth[section] * (room / kw) > self._best_score
            score, room = score + loading.worth[section], room - kw
        return score > self._best_score
