"""Lay a route or a guide on the scenery, as a course."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..ground.apron import WithApron
from ..ground.scenery import Scenery
from ..ground.source import GroundSource, Strip
from ..ground.surfaces import LevelFloor, Solid
from ..maths.arrays import UP, Array, norm, transform
from ..maths.rotations import about
from ..maths.series import distances_along, resample
from ..progress import Job
from .course import Course
from .guide import Guide
from .hurdles import find_hurdles
from .leaping import asked_leaps, choose_leaps
from .profile import MARGIN, Profile, check_no_gaps, trace, traced_stations
from .route import Route
from .schedule import Schedule
from .seating import (
    FARTHEST,
    check_seated,
    has_ground,
    meant_storey,
    on_ground,
    on_surfaces,
    start_of,
    wants_to_climb,
)
from .timing import Timing
from .travel import Travel
from .unrolling import Unrolled, unroll

STRIP_SPACING = 0.25  # leg lengths
SPARE_TIME = 1.5  # the scenery is read for this many times as long as is known to be needed

# From a course as it would be walked alone, to a route and a travel that keep clear of others.
GiveWay = Callable[[Course], tuple[Route, Travel]]


class Site:
    """The ground along one whole walk. It is read again whenever the walk outlasts it."""

    def __init__(self, rig: Rig, source: GroundSource, line: Array, margin: float) -> None:
        """`line` (n, 3) is the route, and `margin` how far beyond the feet the ground is needed."""
        self._rig = rig
        self._source = source
        self.width = rig.feet_radius
        self._line = line
        self._margin = margin
        self._seconds = -np.inf
        self._floor: LevelFloor | None = None
        self.climbs = False
        self.scenery = Scenery(LevelFloor(0.0))
        self.route_motion: Array | None = None  # (frames, 4, 4)

    @property
    def may_move(self) -> bool:
        return self._source.may_move or self._source.carries_route

    @property
    def is_ordinary(self) -> bool:
        """Whether the course needs no placement, as far as the ground has been read."""
        return not (self.climbs or self.scenery.platforms or self.route_motion is not None)

    def survey(self, climb: str, times: Array | None = None) -> Job[None]:
        """Decide whether to climb, and whether there is any ground. `times` are the line's."""
        times = np.zeros(len(self._line)) if times is None else times
        yield from self.read_until(times[-1])
        motion = self.route_motion
        line = self._line if motion is None else transform(motion[0], self._line)
        if climb == "ALWAYS" or (
            climb == "AUTO" and wants_to_climb(self._rig, self.scenery, line, times)
        ):
            self.climbs = True
            self._seconds = -np.inf
            yield from self.read_until(times[-1])

        start = start_of(line)
        if not self._source.required and not has_ground(self.scenery, start, self.climbs):
            self._floor = LevelFloor(self._rig.placement[0][2] / self._rig.size)
            self.scenery = replace(self.scenery, still=self._floor)

    def read_until(self, seconds: float) -> Job[None]:
        if seconds <= self._seconds:
            return
        self._seconds = SPARE_TIME * seconds if self.may_move else np.inf
        self.route_motion = yield from self._source.route_motion(SPARE_TIME * seconds)
        scenery = yield from self._source.near(self._strip(), SPARE_TIME * seconds)
        self.scenery = replace(scenery, still=self._floor or scenery.still)

    def _strip(self) -> Strip:
        """A long body overhangs each end of its route."""
        line = self._line
        along = distances_along(line[:, :2])
        marks = np.linspace(0, along[-1], int(along[-1] / STRIP_SPACING) + 2)
        points = resample(marks, along, line[:, :2])
        ends = points[[0, -1]]
        outward = ends - points[[1, -2]]
        outward /= np.maximum(norm(outward), 1e-9)[:, None]
        beyond = np.arange(STRIP_SPACING, MARGIN, STRIP_SPACING)[:, None, None]
        points = np.vstack([points, (ends + beyond * outward).reshape(-1, 2)])

        radius = self.width + (FARTHEST if self.climbs else self._margin)
        if self.route_motion is not None:
            points = _swept(points, self.route_motion, radius)
        return Strip(points, radius, self.climbs)


def _swept(points: Array, motions: Array, radius: float) -> Array:
    """Points (n, 2) all over the area that some are carried through, about `radius` / 2 apart."""
    moved = points[::2] @ motions[::3, :2, :2].swapaxes(1, 2) + motions[::3, None, :2, 3]
    return np.asarray(np.unique(np.round(moved.reshape(-1, 2) * 2 / radius), axis=0) * radius / 2)


@dataclass(frozen=True, eq=False)
class CourseBuilder:
    site: Site
    timing: Timing
    bends: float  # 1 if its back can follow the route, and 0 if it stays straight
    start: float = 0.0  # seconds into the bake
    give_way: GiveWay | None = None

    def along(
        self, route: Route, schedule: Schedule | None = None, before: Array | None = None
    ) -> Job[Course]:
        """`before` is the placement, at this one's start, of a course that it goes on from."""
        if self.site.may_move:  # how far to read it depends on the timing, and that on the ground
            level = self.timing.of(route, Profile.level(route), schedule)
            yield from self.site.read_until(self.start + level.times[-1])

        lands = before is not None or self.timing.settings.entry.heading is not None
        course = self._timed(route, schedule, lands)
        if self.give_way and not self.site.climbs and self.site.route_motion is None:
            course = self._timed(*self.give_way(course), lands)
        yield from self.site.read_until(self.start + course.timeline.times[-1])
        if self.site.is_ordinary:
            return course

        unrolled = self._unrolled(self._guide(course.route, course.timeline.travel), lands)
        return self._placed(unrolled if before is None else unrolled.continuing(before))

    def after(self, guide: Guide) -> Job[Course]:
        yield from self.site.read_until(guide.start + guide.times[-1])
        return self._placed(self._unrolled(guide, lands=False))

    @property
    def _scenery(self) -> Scenery:
        return replace(self.site.scenery, start=self.start)

    @property
    def _still(self) -> Solid | None:
        """The ground, unless the route moves over it."""
        return self.site.scenery.still if self.site.route_motion is None else None

    def _timed(self, route: Route, plan: Travel | Schedule | None, lands: bool) -> Course:
        timing = self.timing
        profile = self._profile(route, plan, lands)
        timeline = timing.of(route, profile, plan)

        asked = asked_leaps(timeline.travel)
        if timing.can_leap and (asked or timeline.running.max() > 0.5):
            hurdles = [] if self.site.climbs else find_hurdles(self._still, route, profile)
            if hurdles or asked:
                unhindered = timing.of(route, profile.levelled([x.span for x in hurdles]), plan)
                leaps = choose_leaps(timing.rig, route, profile, unhindered, hurdles)
                profile = profile.bridging(leaps)
                timeline = timing.of(route, profile, plan, leaps)

        scenery = self._scenery
        if self.site.is_ordinary:
            check_no_gaps(profile, route, timing.rig.size)
            scenery = replace(scenery, still=self._with_aprons(route, profile))
        return Course(route, profile, timeline, scenery, bends=self.bends)

    def _with_aprons(self, route: Route, profile: Profile) -> Solid:
        ground = self.site.scenery.still
        settings = self.timing.settings
        for end, row, way in ((settings.entry, 0, -1), (settings.exit, -1, 1)):
            if end.overrun:
                place = np.append(route.points[row], profile.heights[row])
                outward = way * about(UP, route.headings[row])[:2, 0]
                ground = WithApron(ground, place, outward, self.site.width + MARGIN)
        return ground

    def _profile(self, route: Route, plan: Travel | Schedule | None, lands: bool) -> Profile:
        if self.site.is_ordinary:
            storey = self._storey(np.append(route.points[0], route.start_height), lands)
            return trace(self.site.scenery.still, route, storey)
        if self.site.climbs:
            return Profile.level(route)

        # Ground that moves is traced as a walker would find it who was not slowed by it.
        travel = self.timing.of(route, Profile.level(route), plan).travel
        guide = self._guide(route, travel)
        seats, found = on_ground(self._scenery, guide, self._storey(guide.points[0], lands))
        unrolled = unroll(self.timing.rig, self._scenery, guide, seats, climbs=False)
        heights = np.interp(
            unrolled.travel.stations, unrolled.profile.stations, unrolled.profile.heights
        )
        stations = traced_stations(route)
        passed = np.maximum.accumulate(travel.stations)
        in_gap = np.interp(stations, passed, found) < 1
        return Profile.with_holes(
            stations, np.where(in_gap & ~in_gap.all(), np.nan, np.interp(stations, passed, heights))
        )

    def _guide(self, route: Route, travel: Travel) -> Guide:
        guide = Guide.along(route, travel, self.start)
        motion = self.site.route_motion
        return guide if motion is None else guide.carried(motion, self.timing.settings.fps)

    def _storey(self, start: Array, lands: bool) -> float:
        """The height of the surface to start on. A jump or a match `lands` at its route's."""
        return float(start[2]) if lands else meant_storey(self.timing.rig, start)

    def _unrolled(self, guide: Guide, lands: bool) -> Unrolled:
        rig = self.timing.rig
        if guide.seats:
            seats = guide.seats
        elif self.site.climbs:
            seats = on_surfaces(rig, self._scenery, guide)
        else:
            seats, found = on_ground(self._scenery, guide, self._storey(guide.points[0], lands))
            check_seated(rig, guide, found)
        return unroll(rig, self._scenery, guide, seats, self.site.climbs)

    def _placed(self, unrolled: Unrolled) -> Course:
        route = unrolled.route
        travel = unrolled.travel
        profile = unrolled.profile.bridging(travel.flights)
        timeline = replace(self.timing, keeps_up=True).of(route, profile, travel)
        return Course(route, profile, timeline, self._scenery, unrolled.placement, self.bends)
