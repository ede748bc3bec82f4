"""Ant colony optimisation: a cheap path on a graph, learnt from many random ones.

An ant takes an edge with a chance proportional to `pheromone^α · heuristic^β`, never visits a node
twice, and backs out of dead ends. The best ants lay pheromone in proportion to 1/cost, and it
evaporates down to a floor, so that no edge is ever ruled out.
"""

import numpy as np

from ..maths.arrays import Array, norm
from ..progress import Job
from .graph import Graph

ANTS = 48
ROUNDS = 60
PATIENCE = 20
ALPHA = 1.0
BETAS = np.linspace(0.5, 4.0, ANTS)[:, None]  # some ants wander, and some make for the goal
EVAPORATION = 0.25
FLOOR = 0.03  # of the pheromone on the best path
LAYERS = 6  # the ants in each round that lay it


def ant_path(graph: Graph, start: int, goal: int, seed: int) -> Job[list[int]]:
    """There must be a way from `start` to `goal`."""
    if start == goal:
        return [start]
    random = np.random.default_rng(seed)
    edges = np.isfinite(graph.costs)
    left = norm(graph.places - graph.places[goal])
    # What an edge costs beyond the progress that it makes.
    detours = np.maximum(graph.costs + left[graph.neighbours] - left[:, None], 0)
    heuristic = 1 / (1 + detours / np.median(graph.costs[edges]))
    pheromone = 1.0 * edges
    best = [start]
    least = np.inf
    stale = 0
    for done in range(ROUNDS):
        paths = [
            _shortcut(graph, path)
            for path in _explore(graph, pheromone, heuristic, start, goal, random)
        ]
        costs = np.array([graph.cost_of(path) for path in paths])
        stale = 0 if costs.min() < least - 1e-9 else stale + 1
        if not stale:
            best = paths[int(costs.argmin())]
            least = float(costs.min())
        if stale >= PATIENCE:
            break
        pheromone *= 1 - EVAPORATION
        for path, cost in [
            (best, least),
            *((paths[i], costs[i]) for i in costs.argsort(kind="stable")[:LAYERS]),
        ]:
            nodes = np.array(path)
            pheromone[nodes[:-1], graph.slots(nodes[:-1], nodes[1:])] += (
                EVAPORATION * least / cost / 3
            )
        pheromone = np.clip(pheromone, FLOOR, 1) * edges
        yield done / ROUNDS
    return best


def _explore(
    graph: Graph,
    pheromone: Array,
    heuristic: Array,
    start: int,
    goal: int,
    random: np.random.Generator,
) -> list[Array]:
    """Every ant's path. They all move at once."""
    trails = np.full((ANTS, len(graph.places)), start)
    depths = np.zeros(ANTS, int)
    unvisited = np.ones(trails.shape, bool)
    unvisited[:, start] = False
    ants = np.arange(ANTS)
    while len(ants):
        here = trails[ants, depths[ants]]
        options = graph.neighbours[here]
        appeal = pheromone[here] ** ALPHA * heuristic[here] ** BETAS[ants]
        totals = np.cumsum(appeal * unvisited[ants[:, None], options], axis=1)
        picks = (totals > random.random((len(ants), 1)) * totals[:, -1:]).argmax(axis=1)
        onward = totals[:, -1] > 0
        depths[ants] += np.where(onward, 1, -1)
        moved = ants[onward]
        there = options[onward, picks[onward]]
        trails[moved, depths[moved]] = there
        unvisited[moved, there] = False
        ants = ants[trails[ants, depths[ants]] != goal]
    return [trail[: depth + 1] for trail, depth in zip(trails, depths, strict=True)]


def _shortcut(graph: Graph, trail: Array) -> list[int]:
    """Where an ant passed beside its own later trail, it need not have gone round."""
    rank = np.full(len(graph.places) + 1, -1)
    rank[trail] = np.arange(len(trail))
    ahead = rank[graph.neighbours[trail]]
    slots = ahead.argmax(axis=1)
    rows = np.arange(len(trail))
    farthest = ahead[rows, slots]
    steps = graph.costs[trail[:-1], graph.slots(trail[:-1], trail[1:])]
    walked = np.r_[0, np.cumsum(steps)]
    saves = graph.costs[trail, slots] < walked[farthest] - walked
    onward = np.where(saves, farthest, rows + 1).tolist()
    kept = [0]
    while kept[-1] < len(trail) - 1:
        kept.append(onward[kept[-1]])
    path: list[int] = trail[kept].tolist()
    return path
