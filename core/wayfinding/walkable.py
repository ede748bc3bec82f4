"""Survey the ground on a grid: where a body fits, and what each step between two cells costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..ground.surfaces import Solid
from ..maths.arrays import UP, Array, norm, smoothstep
from ..progress import Job
from .build import Build, Threat
from .graph import Graph

MOST_CELLS = 200  # along each side
MOST_STOREYS = 12
# Each way is followed by its opposite; the diagonals come last.
WAYS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)])
SLOPE_COST = 3.0  # times the square of the slope
ELBOW_ROOM = 0.7  # a body keeps this much farther from things, if it can
CRAMPED_COST = 1.5
BATCH = 20_000  # rays between two reports of progress


@dataclass(frozen=True, eq=False)
class Walkable:
    """A cell has a node for each storey."""

    graph: Graph
    cell: float
    cells: Array  # (nodes, 2)
    tolls: Array  # (nodes,) the cost of a unit of distance there; infinite where it is too narrow

    def along(self, node: int, goal: int, line: Array | None = None) -> float:
        """The cost from node to node along a polyline, by default straight, as seen from above."""
        places = self.graph.places
        cost = 0.0
        line = places[[node, goal]] if line is None else line
        lengths = norm(np.diff(line[:, :2], axis=0))
        counts = np.ceil(2 * lengths / self.cell).astype(int)
        for start, end, length, count in zip(line[:-1], line[1:], lengths, counts, strict=True):
            for place in np.linspace(start[:2], end[:2], count + 1)[1:].tolist():
                x, y, height = places[node].tolist()
                way = round((place[0] - x) / self.cell), round((place[1] - y) / self.cell)
                if way != (0, 0):
                    node = int(self.graph.neighbours[node, _SLOTS[way]]) if way in _SLOTS else -1
                    if node < 0:
                        return np.inf
                    cost += SLOPE_COST * (places[node, 2] - height) ** 2 / self.cell
                cost += self.tolls[node] * length / count
        return cost if node == goal else np.inf  # it may have ended on another storey


_SLOTS = {(x, y): slot for slot, (x, y) in enumerate(WAYS.tolist())}


def survey(
    ground: Solid, box: Array, build: Build, threats: Sequence[Threat], stops: Array
) -> Job[Walkable]:
    """`box` (2, 3) is the region. At `stops` (n, 3) the body may stand close to things."""
    cell = max(min(0.25, build.width / 3), float(np.ptp(box[:, :2], axis=0).max()) / MOST_CELLS)
    shape = np.maximum(np.ceil(np.ptp(box[:, :2], axis=0) / cell).astype(int), 1)
    columns = box[0, :2] + cell * (np.indices(shape).reshape(2, -1).T + 0.5)
    heights, steep = yield from _storeys(ground, columns, box[:, 2], build)
    column, storey = np.nonzero(np.isfinite(heights))
    places = np.column_stack([columns[column], heights[column, storey]])
    steep = steep[column, storey]
    cells = np.column_stack(np.unravel_index(column, shape))
    numbers = np.full(heights.shape, -1)
    numbers[column, storey] = np.arange(len(column))

    rise = max(build.step, np.tan(build.slope) * cell)
    low = min(build.step, 0.7 * build.headroom) + 0.02
    clear = _clear_of_posts(ground, places, cell, low)
    neighbours = np.full((len(places), len(WAYS)), -1)
    for slot in (0, 2):
        beside = cells + WAYS[slot]
        flat = np.ravel_multi_index(tuple(beside.T), shape, mode="clip")
        gaps = np.nan_to_num(np.abs(heights[flat] - places[:, 2:]), nan=np.inf)
        other = numbers[flat, gaps.argmin(axis=1)]
        joined = (gaps.min(axis=1) <= rise) & (beside < shape).all(axis=1)
        rows = np.flatnonzero(joined & ~(steep & steep[other]) & clear & clear[other])
        for height in np.linspace(low, max(0.9 * build.headroom, low), 3):
            starts = places[rows] + height * UP
            rows = rows[np.isnan(ground.cast(starts, places[other[rows]] - places[rows])[0][:, 0])]
            yield 0.6 + 0.15 * slot
        neighbours[rows, slot] = other[rows]
        neighbours[other[rows], slot + 1] = rows
    _add_diagonals(neighbours)

    room = _room(neighbours, cell, build.width / 2 + ELBOW_ROOM)
    tolls = 1 + CRAMPED_COST * np.clip(1 - (room - build.width / 2) / ELBOW_ROOM, 0, 2) ** 2
    for threat in threats:
        tolls += threat.strength * smoothstep(
            (threat.radius + build.width + cell - norm(places - threat.centre))
            / (build.width / 2 + cell)
        )
    at_stop = np.zeros(len(places), bool)
    for stop in stops:
        at_stop |= norm(places[:, :2] - stop[:2]) < build.width / 2 + cell
    tolls[(room < build.width / 2) & ~at_stop] = np.inf
    steps = places[neighbours] - places[:, None]
    level = np.maximum(norm(steps[..., :2]), 1e-9)
    costs = (
        level * (tolls[:, None] + tolls[neighbours]) / 2 + SLOPE_COST * steps[..., 2] ** 2 / level
    )
    costs[neighbours < 0] = np.inf
    return Walkable(Graph(places, neighbours, costs), cell, cells, tolls)


def _storeys(ground: Solid, columns: Array, span: Array, build: Build) -> Job[tuple[Array, Array]]:
    """The heights (columns, storeys) of surfaces with headroom, and which are too steep."""
    heights = np.full((len(columns), MOST_STOREYS), np.nan)
    steep = np.zeros(heights.shape, bool)
    skin = 1e-3 + 1e-5 * float(np.ptp(span))
    for first in range(0, len(columns), BATCH):
        rows = np.arange(first, min(first + BATCH, len(columns)))
        tops = np.full(len(rows), span[1] + 1.0)
        roofs = np.full(len(rows), np.inf)
        for _ in range(4 * MOST_STOREYS):
            hits, normals = ground.cast_down(
                np.column_stack([columns[rows], tops]), np.ptp(span) + 2
            )
            free = np.isfinite(heights[rows]).sum(axis=1)
            fits = (roofs - hits >= build.headroom) & (free < MOST_STOREYS)
            heights[rows[fits], free[fits]] = hits[fits]
            steep[rows[fits], free[fits]] = np.abs(normals[fits, 2]) < np.cos(build.slope)
            rows = rows[np.isfinite(hits)]
            roofs = hits[np.isfinite(hits)]
            tops = roofs - skin
            if not len(rows):
                break
        yield 0.5 * (first + BATCH) / (len(columns) + BATCH)
    return heights, steep


def _clear_of_posts(ground: Solid, places: Array, cell: float, height: float) -> Array:
    """Something thin may stand between the rays, so feel round each node too."""
    centres = places + (height + 0.71 * cell) * UP
    gaps = ground.nearest(centres, 0.71 * cell)[0] - centres
    return np.asarray(~(np.abs(gaps[:, 2]) < 0.3 * norm(gaps) + 1e-6))


def _add_diagonals(neighbours: Array) -> None:
    """Only where both ways round the corner are open."""
    padded = np.vstack([neighbours, np.full(len(WAYS), -1)])
    for slot, (x, y) in enumerate(WAYS[4:].tolist(), start=4):
        first = _SLOTS[x, 0]
        second = _SLOTS[0, y]
        one = padded[neighbours[:, first], second]
        other = padded[neighbours[:, second], first]
        neighbours[:, slot] = np.where(one == other, one, -1)


def _room(neighbours: Array, cell: float, enough: float) -> Array:
    """How far each node is from a wall or an edge."""
    room = np.where((neighbours[:, :4] < 0).any(axis=1), cell / 2, np.inf)
    for _ in range(int(enough / cell) + 1):
        beside = np.where(neighbours >= 0, room[neighbours] + cell * norm(1.0 * WAYS), np.inf)
        room = np.minimum(room, beside.min(axis=1))
    return room
