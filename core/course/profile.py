"""Trace the ground along a route, staying on one storey."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import SurefootError
from ..ground.surfaces import Ground
from ..maths.arrays import Array
from ..maths.series import blur
from .route import Route

SPACING = 0.1  # leg lengths between rays
MARGIN = 2.0  # traced beyond each end, where a long body overhangs
HEADROOM = 0.8  # rays start this far above the last ground, so a roof is never taken for it
DEEPEST_DROP = 0.9
WIDEST_GAP = 0.6
RAMP = 0.8  # leg lengths to each side over which stairs are smoothed into a ramp
BATCH = 24


class PathOffGround(SurefootError):
    """The path has no ground under it anywhere."""


@dataclass(frozen=True, eq=False)
class Profile:
    stations: Array
    heights: Array  # as traced, with narrow gaps bridged
    smooth: Array  # with stairs turned into ramps

    @staticmethod
    def of(stations: Array, heights: Array) -> "Profile":
        """For evenly spaced stations."""
        return Profile(stations, heights, blur(heights, RAMP / (stations[1] - stations[0])))

    @staticmethod
    def level(route: Route) -> "Profile":
        stations = traced_stations(route)
        return Profile(stations, 0 * stations, 0 * stations)

    def height(self, stations: Array) -> Array:
        return np.asarray(np.interp(stations, self.stations, self.smooth))

    def slope(self, stations: Array) -> Array:
        return np.asarray(np.interp(stations, self.stations, self._slopes))

    @cached_property
    def _slopes(self) -> Array:
        return np.asarray(np.gradient(self.smooth, self.stations))


def traced_stations(route: Route) -> Array:
    end = np.ceil((route.length + MARGIN) / SPACING)
    return np.asarray(SPACING * np.arange(-round(MARGIN / SPACING), end))


def trace(ground: Ground, route: Route, storey: float, size: float) -> Profile:
    """Start on the surface nearest to the height `storey`. `size` is only for messages."""
    before = round(MARGIN / SPACING)
    stations = traced_stations(route)
    points = route.position(stations)
    start = first_surface(ground, points[before : before + 3], storey)
    if np.isnan(start):
        raise PathOffGround(
            "There is no ground under the start of the path. Move the path over the ground, or "
            "add the ground's objects to the Ground collection."
        )
    heights = np.r_[
        _heights(ground, points[:before][::-1], start)[::-1],
        _heights(ground, points[before:], start),
    ]
    found = np.isfinite(heights)
    known = np.r_[stations[found], np.inf]
    gaps = np.flatnonzero((np.diff(known) > WIDEST_GAP + SPACING) & (known[:-1] >= -SPACING))
    if known[gaps[0]] < route.length - 2 * SPACING:
        where = max(float(known[gaps[0]]), 0.0)
        x, y = route.position(np.array(where)) * size
        raise SurefootError(
            f"The path leaves the ground {where / route.length:.0%} of the way along, near "
            f"X {x:.2f}, Y {y:.2f}: there is a hole, an edge or a drop too deep to step down. "
            "Keep the path over the ground, or add the missing ground."
        )
    heights = np.interp(stations, stations[found], heights[found])
    return Profile.of(stations, heights)


def first_surface(ground: Ground, points: Array, storey: float) -> float:
    """Of all surfaces above and below the route's start, the one to stand on."""
    for point in points:
        surfaces: list[tuple[bool, bool, float, float]] = []
        top = storey + 1e3
        while len(surfaces) < 64:
            (height,), (normal,) = ground.cast_down(np.array([[*point, top]]), 2e3)
            if np.isnan(height):
                break
            cramped = top - height < HEADROOM
            distance = (height - storey) * (1.5 if height > storey else -1.0)
            surfaces.append((cramped, bool(normal[2] < 0) and distance > 0.3, distance, height))
            top = height - 1e-3
        if surfaces:
            return float(min(surfaces)[-1])
    return np.nan


def follow(cast: Callable[[slice, float], Array], count: int, height: float) -> Array:
    """The heights at `count` places in a row. `cast` finds those of some, from a given height.

    Each ray starts just above the last hit. Rays go in batches while the ground stays near.
    """
    heights = np.full(count, np.nan)
    done = 0
    while done < count:
        hits = cast(slice(done, done + BATCH), height + HEADROOM)
        moved = np.abs(hits - height) > 0.15
        hits = hits[: 1 + int(moved.argmax())] if moved.any() else hits
        heights[done : done + len(hits)] = hits
        done += len(hits)
        height = [height, *hits[np.isfinite(hits)].tolist()][-1]
    return heights


def _heights(ground: Ground, points: Array, height: float) -> Array:
    origins = np.pad(points, ((0, 0), (0, 1)))

    def cast(rows: slice, top: float) -> Array:
        origins[rows, 2] = top
        return ground.cast_down(origins[rows], HEADROOM + DEEPEST_DROP)[0]

    return follow(cast, len(points), height)
