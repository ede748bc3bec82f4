"""Plan a route through some goals, by ants and exactly, as a few waypoints."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..course.spline import through
from ..errors import SurefootError
from ..ground.surfaces import Solid
from ..maths.arrays import Array, norm
from ..progress import Job, part
from .ants import ant_path
from .build import Build, Threat
from .graph import spread_from
from .roadmap import Roadmap
from .walkable import Walkable, survey

MARGIN = 6.0  # leg lengths surveyed round the goals at first
WIDENING = 3.0
OFF_STOREY = 1.5  # how far under a surface a goal may be, and still mean it


class NoRoute(SurefootError):
    """Which stop cannot be reached, where 0 is the start, and whether it has ground at all."""

    def __init__(self, stop: int, standable: bool) -> None:
        super().__init__("There is no route.")
        self.stop = stop
        self.standable = standable


@dataclass(frozen=True, eq=False)
class Found:
    waypoints: Array  # (n, 3)
    exact_cost: float  # both on the same roadmap, in leg lengths of level, open ground
    ant_cost: float


def find_route(
    ground: Solid,
    bounds: Array,
    build: Build,
    stops: Array,
    threats: Sequence[Threat],
    by_ants: bool,
    seed: int,
) -> Job[Found]:
    """From the first of `stops` (n, 3) through the rest. `bounds` (2, 3) holds all the ground."""
    margin = max(MARGIN, 3 * build.width, float(np.ptp(stops[:, :2], axis=0).max()) / 2)
    margin += 2 * max(
        (each.radius for each in threats if _in_the_way(each, stops, margin)), default=0
    )
    for attempt in range(1, 99):
        box = np.clip([stops.min(axis=0) - margin, stops.max(axis=0) + margin], *bounds)
        box[:, 2] = bounds[:, 2]
        share = 0.6 * (1 - 0.4 ** (attempt - 1)), 0.6 * (1 - 0.4**attempt)
        walkable = yield from part(survey(ground, box, build, threats, stops), *share)
        try:
            nodes = [_node_at(walkable, stop, i) for i, stop in enumerate(stops)]
            roadmap = Roadmap.of(walkable, nodes)
            junctions = [roadmap.junctions.index(node) for node in nodes]
            exact = _exact_paths(roadmap, junctions)
            break
        except NoRoute as error:
            if not error.standable or np.array_equal(box, bounds):
                raise
            margin *= WIDENING
    ants = []
    for done, (start, goal) in enumerate(pairwise(junctions)):
        share = 0.6 + 0.35 * done / len(exact), 0.6 + 0.35 * (done + 1) / len(exact)
        ants.append((yield from part(ant_path(roadmap.graph, start, goal, seed + done), *share)))
    legs = [_pulled_tight(walkable, roadmap.in_full(path)) for path in (ants if by_ants else exact)]
    costs = (sum(map(roadmap.graph.cost_of, paths)) for paths in (exact, ants))
    return Found(_waypoints(walkable, legs, stops), *costs)


def _in_the_way(threat: Threat, stops: Array, margin: float) -> bool:
    nearest = np.clip(threat.centre, stops.min(axis=0), stops.max(axis=0))
    return bool(norm(nearest - threat.centre) < threat.radius + margin)


def _node_at(walkable: Walkable, stop: Array, index: int) -> int:
    """The nearest, taking a place in the air to mean the ground under it."""
    offsets = walkable.graph.places - stop
    aside = norm(offsets[:, :2])
    above = offsets[:, 2]
    usable = np.isfinite(walkable.graph.costs).any(axis=1) & (aside < 1.5 * walkable.cell)
    if not usable.any():
        raise NoRoute(index, standable=False)
    misses = aside + np.where(above > 0, above + 1e3 * (above > OFF_STOREY), -0.5 * above)
    return int(np.where(usable, misses, np.inf).argmin())


def _exact_paths(roadmap: Roadmap, junctions: list[int]) -> list[list[int]]:
    paths = []
    for index, (start, goal) in enumerate(pairwise(junctions), start=1):
        reached = spread_from(roadmap.graph, [start])
        if np.isinf(reached.costs[goal]):
            raise NoRoute(index, standable=True)
        paths.append(reached.path_to(goal))
    return paths


def _pulled_tight(walkable: Walkable, nodes: list[int]) -> list[int]:
    """Leave out every node that a straight line can pass by at no more cost."""
    steps = [walkable.along(a, b) for a, b in pairwise(nodes)]
    spent = np.r_[0, np.cumsum(np.nan_to_num(steps, posinf=walkable.cell))]
    kept = [0]
    while (here := kept[-1]) < len(nodes) - 1:
        # The best saving, rather than the longest line, or it would graze what the path avoids.
        tried = np.unique(np.geomspace(1, len(nodes) - 1 - here, 24).round().astype(int)) + here
        costs = np.array([walkable.along(nodes[here], nodes[i]) for i in tried])
        savings = 1.01 * (spent[tried] - spent[here]) - costs
        kept.append(int(tried[savings.argmax()]))
    return [nodes[i] for i in kept]


def _waypoints(walkable: Walkable, legs: list[list[int]], stops: Array) -> Array:
    """With more wherever the spline through them would bulge into trouble."""
    places = walkable.graph.places
    nodes = [legs[0][0], *(node for leg in legs for node in leg[1:])]
    exact = {leg[-1]: stop for leg, stop in zip(legs, stops[1:], strict=True)} | {
        nodes[0]: stops[0]
    }
    for _ in range(5):
        line, rows = through(places[nodes])
        more = nodes[:1]
        for (start, end), (first, last) in zip(pairwise(nodes), pairwise(rows), strict=True):
            straight = walkable.along(start, end)
            if walkable.along(start, end, line[first : last + 1]) > 1.08 * straight + walkable.cell:
                middle = int(
                    norm((places - (places[start] + places[end]) / 2) * (1, 1, 0.3)).argmin()
                )
                more += [middle] * (middle not in (start, end))
            more.append(end)
        if len(more) == len(nodes):
            break
        nodes = more
    points = places[nodes]
    for point, node in zip(points, nodes, strict=True):
        point[:2] = exact.get(node, point)[:2]
    return np.asarray(points)
