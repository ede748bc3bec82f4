"""A coarse graph of the walkable ground, small enough for ants to learn.

Every cell belongs to the junction that is cheapest to reach from it, and two junctions are joined
where their cells meet. So a way through the cells, however narrow, is a way on the roadmap too.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .graph import Graph, Spread, spread_from
from .walkable import Walkable

JUNCTIONS = 22  # along the longer side


@dataclass(frozen=True, eq=False)
class Roadmap:
    graph: Graph
    junctions: list[int]  # the node of the fine grid at which each is
    regions: Spread
    crossings: dict[tuple[int, int], tuple[int, int]]  # the fine edge by which each road crosses

    @staticmethod
    def of(walkable: Walkable, stops: list[int]) -> "Roadmap":
        fine = walkable.graph
        spacing = max(int(walkable.cells.max()) // JUNCTIONS, 2)
        # In each block and storey, the junction is the open node nearest to the middle.
        blocks = np.column_stack(
            [walkable.cells // spacing, fine.places[:, 2] // (spacing * walkable.cell + 1)]
        )
        off_centre = np.abs(walkable.cells % spacing - (spacing - 1) / 2).sum(axis=1) / spacing
        order = np.argsort(walkable.tolls + off_centre, kind="stable")
        chosen = order[np.unique(blocks[order], axis=0, return_index=True)[1]]
        junctions = sorted({*stops, *chosen[np.isfinite(walkable.tolls[chosen])].tolist()})
        regions = spread_from(fine, junctions)

        starts, slots = np.nonzero(np.isfinite(fine.costs))
        ends = fine.neighbours[starts, slots]
        costs = regions.costs[starts] + fine.costs[starts, slots] + regions.costs[ends]
        own, other = (np.searchsorted(junctions, regions.sources[each]) for each in (starts, ends))
        order = np.flatnonzero((own != other) & np.isfinite(costs))
        order = order[np.argsort(costs[order], kind="stable")]
        best = order[np.unique((own * len(junctions) + other)[order], return_index=True)[1]]
        own = own[best]
        other = other[best]
        slots = np.arange(len(best)) - np.searchsorted(own, own)
        neighbours = np.full((len(junctions), slots.max(initial=0) + 1), -1)
        table = np.full(neighbours.shape, np.inf)
        neighbours[own, slots] = other
        table[own, slots] = costs[best]
        roads = zip(own.tolist(), other.tolist(), strict=True)
        crossings = zip(starts[best].tolist(), ends[best].tolist(), strict=True)
        graph = Graph(fine.places[junctions], neighbours, table)
        return Roadmap(graph, junctions, regions, dict(zip(roads, crossings, strict=True)))

    def in_full(self, path: list[int]) -> list[int]:
        """The nodes of the fine grid along a path of junctions."""
        nodes = [self.junctions[path[0]]]
        for road in pairwise(path):
            last, first = self.crossings[road]
            nodes += self.regions.path_to(last)[1:] + self.regions.path_to(first)[::-1]
        return nodes
