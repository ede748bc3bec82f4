"""A graph with costs on its edges, and exact shortest paths on it."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array


@dataclass(frozen=True, eq=False)
class Graph:
    places: Array  # (nodes, 3)
    neighbours: Array  # (nodes, most) with -1 where there is none
    costs: Array  # (nodes, most) the same both ways; infinite where there is none

    def cost_of(self, path: list[int] | Array) -> float:
        nodes = np.asarray(path)
        return float(self.costs[nodes[:-1], self.slots(nodes[:-1], nodes[1:])].sum())

    def slots(self, starts: Array, ends: Array) -> Array:
        """The column of each edge."""
        return np.asarray((self.neighbours[starts] == ends[:, None]).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class Spread:
    """By node."""

    costs: Array  # from the nearest source; infinite if there is no way
    previous: Array
    sources: Array

    def path_to(self, node: int) -> list[int]:
        path = [node]
        while (node := int(self.previous[node])) >= 0:
            path.append(node)
        return path[::-1]


def spread_from(graph: Graph, sources: Iterable[int]) -> Spread:
    """Dijkstra's method."""
    count = len(graph.places)
    queue = [(0.0, node) for node in sorted(sources)]
    best = [np.inf] * count
    previous = [-1] * count
    nearest = [-1] * count
    for _, node in queue:
        best[node] = 0.0
        nearest[node] = node
    neighbours = graph.neighbours.tolist()
    costs = graph.costs.tolist()
    while queue:
        cost, node = heapq.heappop(queue)
        if cost > best[node]:
            continue
        for other, step in zip(neighbours[node], costs[node], strict=True):
            if cost + step < best[other]:
                best[other] = cost + step
                previous[other] = node
                nearest[other] = nearest[node]
                heapq.heappush(queue, (cost + step, other))
    return Spread(np.array(best), np.array(previous), np.array(nearest))
