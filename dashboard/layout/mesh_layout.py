"""Places the nodes of a meshed network that has no coordinates, so that distances follow the number of branches."""

import numpy as np

from sim.model.scenario import Scenario
from sim.model.surroundings.geography import Point
from sim.model.topology.network import label_parts

_PIVOTS = 60
_MOST_NODES_REFINED = 600
_ROUNDS = 120


def mesh_positions(scenario: Scenario) -> dict[str, Point]:
    """Empty for a network with few loops, which reads better as a tree."""
    number = {node.id: n for n, node in enumerate(scenario.nodes)}
    ties, size = {device.branch for device in scenario.devices if device.normally_open}, len(number)
    pairs = [(tuple(sorted((number[b.from_node], number[b.to_node]))), b.id in ties) for b in scenario.branches]
    closed = {(one, other) for (one, other), tie in pairs if not tie}
    loops = len(closed) - size + len(set(label_parts(size, closed)))
    if loops < max(1, size / 25) or len(scenario.devices) > size / 2:
        return {}
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    graph = coo_array((np.ones(len(set(pairs))), np.array([ends for ends, _ in set(pairs)]).T), shape=(size, size))
    graph = (graph > 0).tocsr()
    pivots = np.arange(size) if size <= _MOST_NODES_REFINED else np.linspace(0, size - 1, _PIVOTS).astype(int)
    hops = shortest_path(graph, directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 2
    # Classical scaling, on pivots where the network is large (Brandes and Pich, 2007).
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, spread, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    places = axes[:, :2] * np.sqrt(spread[:2])
    places *= hops.max() / (np.ptp(places[:, 0]) or 1)
    places += np.random.default_rng(0).uniform(-0.3, 0.3, places.shape)  # Parts the leaves of one node.
    if size <= _MOST_NODES_REFINED:
        # Stress majorisation (Gansner, Koren and North, 2004).
        weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
        inverse, at = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights), places @ [1, 1j]
        for _ in range(_ROUNDS):
            pull = weights * hops / np.maximum(np.abs(at[:, None] - at), 1e-9)
            at = inverse @ (pull.sum(axis=1) * at - pull @ at)
        places = np.column_stack((at.real, at.imag))
    return {name: (x, y) for name, (x, y) in zip(number, places.tolist(), strict=True)}
