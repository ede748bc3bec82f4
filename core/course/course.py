"""One timed route, unrolled onto level, still ground. Everything is planned in its space."""

from dataclasses import dataclass, replace

import numpy as np

from ..gait.profiles import Value
from ..gait.settings import RATE
from ..ground.placed import PlacedGround
from ..ground.scenery import Scenery, rigid
from ..maths.arrays import Array
from ..maths.series import between_rows
from .profile import Profile
from .route import Route
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class Placement:
    """Where a course lies in the world, by sample of its timeline."""

    matrices: Array  # (samples, 4, 4)
    carriers: Array  # what is under the body
    climbs: bool = False
    led: bool = False  # the body keeps to a guide, wherever its feet find room
    must_finish: bool = False  # a take that has been steered is kept, even if a foot finds no hold


@dataclass(frozen=True, eq=False)
class Course:
    route: Route
    profile: Profile
    timeline: Timeline
    scenery: Scenery  # whose time 0 is the timeline's
    placement: Placement | None = None  # the identity, on still and ordinary ground
    bends: float = 0.0  # 1 if its back can follow the route, and 0 if it stays straight

    @property
    def climbs(self) -> bool:
        return bool(self.placement and self.placement.climbs)

    def station(self, times: Array, ahead: Array | float = 0.0) -> Array:
        """The station of a point `ahead` of the body's centre."""
        line = self.timeline
        stations = line.at(line.travel.stations, times)
        if isinstance(ahead, float) and not ahead:
            return stations
        return np.asarray(stations + ahead * np.cos(line.at(line.facing, times)))

    def bend(self, times: Array) -> Value:
        """How far each part of the body follows the route."""
        return self.bends * self.timeline.manner.amount("spine_bend", times)

    def yaw(self, times: Array, ahead: float = 0.0) -> Array:
        line = self.timeline
        heading = self.route.heading(self.station(times, ahead and self.bend(times) * ahead))
        return np.asarray(heading + line.at(line.facing + line.travel.spin, times))

    def to_world(self, times: Array) -> Array:
        """(n, 4, 4)"""
        if self.placement is None:
            return np.tile(np.eye(4), (len(times), 1, 1))
        return rigid(between_rows(self.placement.matrices, times * RATE))

    def riding(self, since: float, times: Array) -> Array:
        """`to_world` for a body that stands still on whatever is under it at the time `since`."""
        if self.placement is None:
            return self.to_world(times)
        carriers = self.placement.carriers
        carrier = carriers[min(round(since * RATE), len(carriers) - 1)]
        starts = np.full(len(times), since)
        carried = self.scenery.carrying(np.full(len(times), carrier), starts, times)
        return rigid(carried @ self.to_world(starts))

    def ground(self, times: Array) -> PlacedGround:
        placements = None if self.placement is None else self.to_world(times)
        return PlacedGround(self.scenery, times, placements, self.climbs)

    def moved_along(self, shift: Array) -> "Course":
        return replace(self, timeline=self.timeline.moved_along(shift))
