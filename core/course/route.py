"""A path seen from above, measured by distance."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array, dot, unit, vectors_of
from ..maths.series import Plateau, blur, blur_vectors, distances_along, plateaus, resample

SPACING = 0.05  # leg lengths between stations
LONGEST = 50_000  # leg lengths
ON_THE_SPOT = 0.011  # places that are nearer than this count as one
NOWHERE = 0.001  # the length of a route that stays there, and only has a direction
CORNER_RADIUS = 0.35  # corners are rounded over this distance to each side
HEADING_RADIUS = 0.7  # and the body turns through them over this


def check_path(points: Array) -> None:
    if not np.isfinite(points).all():
        raise SurefootError("The path has a point that is not a number. Delete that point.")


@dataclass(frozen=True, eq=False)
class Route:
    """In leg lengths. Beyond its ends it runs straight on."""

    stations: Array  # (n,) evenly spaced distances from the start
    points: Array  # (n, 2)
    headings: Array  # (n,) radians, continuous
    start_height: float  # of the path as drawn; only a hint at which storey is meant
    drawn: Array | None = None  # (n, 3) of a route that climbs, whose `points` are pulled straight

    @staticmethod
    def along(points: Array) -> "Route":
        """Follow a polyline (n, 3)."""
        check_path(points)
        distances = distances_along(points[:, :2])
        if distances[-1] < 0.9 * NOWHERE:
            raise SurefootError(
                "The path has no length when seen from above, or almost none. "
                "Move its points apart."
            )
        if distances[-1] > LONGEST:
            raise SurefootError(
                f"The path is {distances[-1]:,.0f} leg lengths long, and the most is {LONGEST:,}. "
                "Shorten it, or check the character's scale."
            )
        stations = np.linspace(0, distances[-1], round(distances[-1] / SPACING + 0.25) + 3)
        flat = resample(stations, distances, points[:, :2])
        spacing = stations[1]
        steps = np.diff(flat, axis=0)
        headings = np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
        headings = np.r_[headings[0], (headings[1:] + headings[:-1]) / 2, headings[-1]]
        rounded = blur_vectors(flat, CORNER_RADIUS / spacing, keep_trend=True)
        headings = blur(headings, HEADING_RADIUS / spacing, keep_trend=True)
        return Route(stations, rounded, headings, float(points[0, 2]))

    @staticmethod
    def climbing(points: Array) -> "Route":
        """Follow a polyline (n, 3) in any plane. Its headings only say how sharply it bends."""
        check_path(points)
        distances = distances_along(points)
        route = Route.along(np.outer(distances, (1, 0, 0)))
        drawn = resample(route.stations, distances, points)

        ahead = unit(np.gradient(drawn, axis=0))
        bends = np.arccos(np.clip(dot(ahead[1:], ahead[:-1]), -1, 1))
        turned = np.r_[0, np.cumsum(bends)]
        headings = blur(turned, HEADING_RADIUS / route.stations[1], keep_trend=True)
        return replace(route, headings=headings, drawn=drawn)

    @staticmethod
    def straight(start: Array, direction: Array, length: float) -> "Route":
        return Route.along(np.array([start, start + length * direction]))

    def through(self, stations: Array, places: Array) -> "Route":
        """Just through these places (n, 2), which its rounded corners may have cut."""
        gaps = places - self.position(stations)
        moves = [
            plateaus(
                self.stations,
                (Plateau(x, x, gap, HEADING_RADIUS) for x, gap in zip(stations, each, strict=True)),
            )
            for each in gaps.T
        ]
        return replace(self, points=self.points + np.transpose(moves))

    def part(self, start: float, end: float, start_height: float) -> "Route":
        """The stretch between two stations."""
        length = max(end - start, NOWHERE)
        stations = np.linspace(0, length, round(length / SPACING + 0.25) + 3)
        along = start + stations
        drawn = None
        if self.drawn is not None:  # one that goes nowhere must still point somewhere
            drawn = resample(along - max(along[-1] - self.length, 0), self.stations, self.drawn)
        return Route(stations, self.position(along), self.heading(along), start_height, drawn)

    def in_world(self, stations: Array) -> tuple[Array, Array]:
        """Points (n, 3) of the route as it was drawn, and the way that it points at each."""
        if self.drawn is not None:
            ahead = unit(np.gradient(self.drawn, axis=0))
            points = resample(stations, self.stations, self.drawn)
            ahead = resample(stations, self.stations, ahead)
            return points + (stations - np.clip(stations, 0, self.length))[:, None] * ahead, ahead

        headings = self.heading(stations)
        points = np.column_stack([self.position(stations), 0 * stations + self.start_height])
        return points, np.column_stack([np.cos(headings), np.sin(headings), 0 * headings])

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    def heading(self, stations: Array) -> Array:
        return np.asarray(np.interp(stations, self.stations, self.headings))

    def position(self, stations: Array) -> Array:
        beyond = stations - np.clip(stations, 0, self.length)
        heading = self.heading(stations)
        onward = beyond[..., None] * vectors_of(np.cos(heading), np.sin(heading))
        return np.asarray(resample(stations, self.stations, self.points) + onward)
