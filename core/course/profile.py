"""Trace the ground along a route, staying on one storey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import SurefootError
from ..ground.surfaces import Ground
from ..maths.arrays import Array
from ..maths.series import blur, runs
from .route import Route

SPACING = 0.1  # leg lengths between rays
MARGIN = 2.0  # traced beyond each end, where a long body overhangs
HEADROOM = 0.8  # rays start this far above the last ground, so a roof is never taken for it
DEEPEST_DROP = 0.9
WIDEST_GAP = 0.6
RAMP = 0.8  # leg lengths to each side over which stairs are smoothed into a ramp
BATCH = 160  # rays
NEAR_GUESS = 0.15


Span = tuple[float, float]  # two stations


class PathOffGround(SurefootError):
    """The path has no ground under it anywhere."""


@dataclass(frozen=True, eq=False)
class Profile:
    stations: Array
    heights: Array  # as traced, with narrow gaps bridged
    smooth: Array  # with stairs turned into ramps
    gaps: tuple[Span, ...] = ()  # those that are too wide to step over, from edge to edge

    @staticmethod
    def of(stations: Array, heights: Array) -> "Profile":
        """For evenly spaced stations."""
        return Profile(stations, heights, blur(heights, RAMP / (stations[1] - stations[0])))

    @staticmethod
    def level(route: Route) -> "Profile":
        stations = traced_stations(route)
        return Profile(stations, 0 * stations, 0 * stations)

    @staticmethod
    def with_holes(stations: Array, heights: Array) -> "Profile":
        """For heights that are NaN where there is no ground."""
        found = np.isfinite(heights)
        edges = np.r_[-np.inf, stations, np.inf][runs(~found) + (0, 1)]
        gaps = [(a, b) for a, b in edges.tolist() if a >= -SPACING and b - a > WIDEST_GAP + SPACING]
        bridged = np.interp(stations, stations[found], heights[found])
        return replace(Profile.of(stations, bridged), gaps=tuple(gaps))

    def bridging(self, spans: Sequence[Span]) -> "Profile":
        """Straight across each, for a body that is in the air there."""
        kept = np.ones(len(self.stations), dtype=bool)
        for start, end in spans:
            kept[1:-1] &= (self.stations[1:-1] <= start) | (self.stations[1:-1] >= end)
        heights = np.interp(self.stations, self.stations[kept], self.heights[kept])
        gaps = (x for x in self.gaps if not any(a < x[1] and x[0] < b for a, b in spans))
        return replace(Profile.of(self.stations, heights), gaps=tuple(gaps))

    def levelled(self, spans: Sequence[Span]) -> "Profile":
        """Without any rise or fall across them, since ground that is leapt slows nobody."""
        rises = np.diff(self.heights)
        for start, end in spans:
            rises[(self.stations[1:] > start) & (self.stations[:-1] < end)] = 0
        return Profile.of(self.stations, self.heights[0] + np.r_[0, rises.cumsum()])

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


def trace(ground: Ground, route: Route, storey: float) -> Profile:
    """Start on the surface nearest to the height `storey`."""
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
    return Profile.with_holes(stations, heights)


def check_no_gaps(profile: Profile, route: Route, size: float) -> None:
    """`size` is only for the message."""
    if not profile.gaps or profile.gaps[0][0] >= route.length - 2 * SPACING:
        return

    where = max(profile.gaps[0][0], 0.0)
    x, y = route.position(np.array(where)) * size
    raise SurefootError(
        f"The path leaves the ground {where / route.length:.0%} of the way along, near "
        f"X {x:.2f}, Y {y:.2f}: there is a hole, an edge or a drop too deep to step down. "
        "Keep the path over the ground, add the missing ground, or cross a gap at a run."
    )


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


def follow(cast: Callable[[slice, Array], Array], count: int, height: float) -> Array:
    """The heights at `count` places in a row. `cast` finds those of some, from given heights.

    Each ray starts just above the last hit. So that many can go at once, those are guessed, and
    the hits are kept as far as the guesses were near.
    """
    heights = np.full(count, np.nan)
    before = np.full(count + 1, height)  # the last hit before each place
    done = 0
    while done < count:
        rows = slice(done, min(done + BATCH, count))
        guessed = before[rows].copy()
        heights[rows] = hits = cast(rows, guessed + HEADROOM)

        seen = np.concatenate([guessed[:1], hits])
        latest = np.maximum.accumulate(np.arange(len(seen)) * np.isfinite(seen))
        before[done : rows.stop + 1] = seen[latest]
        before[rows.stop :] = before[rows.stop]

        is_wrong = np.abs(before[rows] - guessed) > NEAR_GUESS
        done += int(is_wrong.argmax()) if is_wrong.any() else len(hits)
    return heights


def _heights(ground: Ground, points: Array, height: float) -> Array:
    origins = np.pad(points, ((0, 0), (0, 1)))

    def cast(rows: slice, tops: Array) -> Array:
        origins[rows, 2] = tops
        return ground.cast_down(origins[rows], HEADROOM + DEEPEST_DROP)[0]

    return follow(cast, len(points), height)
