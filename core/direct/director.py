"""Plan a whole route. It is walked in stretches, from one jump to the next."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..conflicts import left_out
from ..controllers.gait import GeneratedMover
from ..course.course import Course
from ..course.laying import CourseBuilder, Site
from ..course.profile import PathOffGround
from ..course.route import Route, check_path
from ..course.schedule import SLOWEST, Mark, Schedule
from ..course.seating import along_walls
from ..errors import SurefootError
from ..gait.manner import Manner
from ..gait.settings import End, Signal, WalkSettings
from ..maths.arrays import Array
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..progress import Job, part
from ..request import Guided, Path, Request
from ..shot.connecting import connected_guide, connected_line
from .cues import Stretch, is_circuit, line_through, missed_arrivals, shared_out, stretches_of
from .jump import LONGEST, Jump
from .script import Script
from .styling import Stylist

LAPS = 3  # of a closed route are planned, so that the middle one neither starts nor stops
# Leg lengths of ground beyond the feet.
NARROW = 0.6  # for generated steps along a path
WIDE = 1.0  # for anything else
STOPPED = 0.01  # of the walking speed
RESTART = 0.5  # seconds in which a keyed speed that ends stopped is brought back


@dataclass(frozen=True, eq=False)
class Directed:
    plan: Plan
    warnings: list[str] = field(default_factory=list)
    loops: bool = False  # its last frame is its first again
    start: float = 0.0  # the time of its first frame
    kept: slice | None = None  # if the other frames are only there to lead in and out
    acted: bool = False  # styles or a take may crouch and jump as they please
    finish: float = 0.0  # the time at which it passes the end of its route, or is at rest there
    lateness: float = 0.0  # seconds by which that misses the time that it was due
    arrivals: dict[int, float] = field(default_factory=dict)  # times, by the waypoints' numbers


def along_path(request: Request, path: Path) -> Job[Directed]:
    check_path(path.line)
    plain = isinstance(request.controller.mover, GeneratedMover) and not request.settings.pins
    margin = NARROW if plain and not request.controller.stepper.keeps_up else WIDE
    shift = path.shift
    line = path.line if shift.any() else connected_line(path.line, request.shot)
    site = Site(request.rig, request.ground, line, margin if request.shot.is_free else WIDE)
    yield from part(site.survey(request.climb), 0, 0.2)

    if shift.any():
        shift = along_walls(site.scenery, path.line, shift) if site.climbs else shift
        climb = "ALWAYS" if site.climbs else "NEVER"
        return (yield from along_path(replace(request, climb=climb), Path(path.line + shift)))

    route = Route.climbing(line) if site.climbs else Route.along(line)
    start = -request.settings.entry.overrun
    settings = request.settings.from_time(start)
    schedule = None
    if settings.due is not None:
        speeds = request.controller.mover.speeds(settings)
        marks = Mark(0.0, speeds.walk), Mark(route.length, speeds.walk, due=settings.due)
        schedule = _with_ends(Schedule(marks, speeds.fastest, lap_start=-start), settings)
        mean_speed = np.clip(route.length / settings.due, SLOWEST * speeds.walk, speeds.fastest)
        settings = replace(settings, speed=float(mean_speed))

    builder = replace(_builder(request, site, settings), start=start)
    course = yield from part(builder.along(route, schedule), 0.2, 0.4)
    plan = yield from part(request.controller.plan(course, settings), 0.4, 1)
    return _ending(Directed(plan, acted=bool(course.timeline.travel.leaps), start=start), course)


def after_guide(request: Request, guided: Guided) -> Job[Directed]:
    guide = guided.guide
    if request.shot.matches:
        seconds = ((guided.last or 0) - guided.first) / request.settings.fps
        points = connected_guide(guide.points, guide.start + guide.times, request.shot, seconds)
        guide = replace(guide, points=points)
    site = Site(request.rig, request.ground, guide.points, WIDE)
    yield from part(site.survey(request.climb, guide.start + guide.times), 0, 0.2)

    settings = request.settings.from_time(guide.start)
    builder = replace(_builder(request, site, settings), start=guide.start)
    course = yield from part(builder.after(guide), 0.2, 0.4)
    plan = yield from part(request.controller.plan(course, settings), 0.4, 1)

    last = len(plan.times) - 1 if guided.last is None else guided.last
    start = guide.start + guided.first / settings.fps
    return Directed(spliced([plan.cut(np.arange(guided.first, last + 1))]), start=start)


def through_waypoints(request: Request, script: Script) -> Job[Directed]:
    rig = request.rig
    site = Site(rig, request.ground, line_through(script, rig, climbs=True)[0], WIDE)
    yield from part(site.survey(request.climb), 0, 0.1)
    if not is_circuit(script, rig, site.climbs):
        directed = yield from part(_Director(request, script, site).direct(laps=0), 0.1, 1)
        if script.closed:
            directed.warnings.append(
                "The route is closed but goes nowhere, so it is not baked as a loop."
            )
        return directed

    director = _Director(request.repeatable(), script, site)
    directed = yield from part(director.direct(LAPS, loops=True), 0.1, 0.8)
    first, last = director.laps[1:3]
    if not directed.plan.rides and site.route_motion is None and not request.carrier:
        lap = spliced([directed.plan.cut(np.r_[first:last, first])])
        return replace(directed, plan=lap, loops=True, arrivals=director.arrivals(1))

    laps = max(int(np.ceil(request.scene_seconds * request.settings.fps / (last - first))), 1)
    directed = yield from part(_Director(request, script, site).direct(laps), 0.8, 1)
    directed.warnings.append(left_out("LOOP", "MOVING_GROUND"))
    return directed


def line_of(request: Request) -> Array:
    """(n, 3) along its route."""
    way = request.way
    if isinstance(way, Script):
        return line_through(way, request.rig, climbs=True)[0]
    assert isinstance(way, Path | Guided)
    return way.line + way.shift if isinstance(way, Path) else way.guide.points


def keeps_to_the_map(request: Request) -> Job[bool]:
    """Whether a path or a route of waypoints neither climbs nor is carried."""
    line = request.way.line if isinstance(request.way, Path) else line_of(request)
    site = Site(request.rig, request.ground, line, WIDE)
    yield from site.survey(request.climb)
    return not site.climbs and not request.ground.carries_route


def _builder(request: Request, site: Site, settings: WalkSettings) -> CourseBuilder:
    controller = request.controller
    timing = controller.timing(settings)
    return CourseBuilder(site, timing, controller.mover.bends, give_way=request.give_way)


def _with_ends(schedule: Schedule, settings: WalkSettings) -> Schedule:
    runs_in = bool(settings.entry.overrun)
    return replace(schedule, runs_in=runs_in, runs_out=bool(settings.exit.overrun))


def _ending(directed: Directed, course: Course) -> Directed:
    """`course` is its last."""
    travel = course.timeline.travel
    finish = course.scenery.start + (travel.arrival if travel.finish is None else travel.finish)
    lateness = float(travel.timetable.lateness[-1]) if travel.timetable else 0.0
    return replace(directed, finish=finish, lateness=lateness)


@dataclass(frozen=True, eq=False)
class _Walked:
    course: Course
    plan: Plan


class _Director:
    def __init__(self, request: Request, script: Script, site: Site) -> None:
        mover = request.controller.mover
        self._request = request
        self._script = script
        self._site = site
        self._speeds = mover.speeds(request.settings)
        self._stylist = Stylist(request.rig, script, request.solver, mover.styles(request.settings))
        self._plans: list[Plan] = []
        self._loops = False
        self._start = -request.settings.entry.overrun
        self._dues: dict[Stretch, float] = {}  # for the ends of those that have one
        self.laps: list[int] = []  # the frame in which each starts
        self._arrivals: dict[int, dict[int, float]] = {}  # by lap, and then by waypoint

    def direct(self, laps: int, loops: bool = False) -> Job[Directed]:
        """If it `loops`, the second lap repeats exactly."""
        request = self._request
        stretches = stretches_of(self._script, request.rig, self._speeds, self._site.climbs, laps)
        self._loops = loops and len(stretches) == 1  # or else it stands at each jump anyway
        self._dues = shared_out(request.settings.due, stretches)
        warnings: dict[int, str] = {}
        walked = None
        for done, stretch in enumerate(stretches):
            job = self._after_jump(stretch, walked) if walked else self._walk(stretch, None)
            walked = yield from part(job, done / len(stretches), (done + 1) / len(stretches))

            table = walked.course.timeline.travel.timetable
            assert table is not None
            warnings |= missed_arrivals(stretch.cues, table.lateness, walked.plan.fps)
            start = self._start + self._frames / walked.plan.fps
            for cue, time, met in zip(stretch.cues, table.reached, table.met, strict=True):
                if cue.starts_lap:
                    self.laps.append(self._frames + round(time * walked.plan.fps) * bool(self.laps))
                arrivals = self._arrivals.setdefault(len(self.laps) - 1, {})
                arrivals.setdefault(cue.waypoint.number, start + float(met))

            plan = walked.plan
            for layer in self._stylist.layers(plan, stretch, table):
                plan = layer.apply(request.rig, plan)
            self._plans.append(plan)

        whole = spliced(self._plans)
        said = [*warnings.values(), *self._stylist.warnings.values(), *self._speed_warnings(whole)]
        assert walked
        directed = Directed(whole, said, start=self._start, acted=True, arrivals=self.arrivals(0))
        return _ending(directed, walked.course)

    def arrivals(self, lap: int) -> dict[int, float]:
        """Seconds from the start of a lap to each waypoint, by its number."""
        start = self.laps[lap] / self._request.settings.fps
        return {number: time - start for number, time in self._arrivals[lap].items()}

    @property
    def _frames(self) -> int:
        """So far."""
        return sum(len(plan.times) for plan in self._plans)

    def _after_jump(self, stretch: Stretch, before: _Walked) -> Job[_Walked]:
        def jump_to(after: _Walked) -> Jump:
            courses = before.course, after.course
            owner = f"waypoint {stretch.jumped_from}"
            return Jump(self._request.rig, before.plan, after.plan, courses, owner)

        try:
            walked = yield from self._walk(stretch, before)
            self._plans.append(jump_to(walked).plan())
            if self._depends_on_time(stretch):  # again, now that the jump's length is known
                walked = yield from self._walk(stretch, before)
                self._plans[-1] = jump_to(walked).plan(frames=len(self._plans[-1].times))
        except PathOffGround as error:
            raise SurefootError(
                f"The jump at waypoint {stretch.jumped_from} has no ground to land on. "
                f"Put the next waypoint on the far side, within {LONGEST:g} leg lengths."
            ) from error
        return walked

    def _depends_on_time(self, stretch: Stretch) -> bool:
        settings = self._request.settings
        due = any(cue.due for cue in stretch.cues) or settings.exit.time is not None
        return bool(settings.signals or due or settings.injuries or not self._site.is_ordinary)

    def _walk(self, stretch: Stretch, before: _Walked | None) -> Job[_Walked]:
        request = self._request
        start = self._start + self._frames / request.settings.fps
        settings = request.settings.from_time(start)
        if before:
            settings = replace(settings, entry=End())
        if stretch.ends_in_jump:
            settings = replace(settings, exit=End())
        schedule = _with_ends(self._schedule(stretch, start), settings)

        # As on a path, a speed that the user has set is held on slopes.
        given = settings.speed or any(cue.waypoint.speed for cue in stretch.cues)
        given = given or any(mark.due for mark in schedule.marks)
        speed = float(np.median([mark.speed for mark in schedule.marks])) if given else None
        end_turn = 0.0 if stretch.ends_in_jump else settings.end_turn
        settings = replace(settings, speed=speed, end_turn=end_turn)

        course = yield from self._course(stretch, schedule, settings, start, before)
        sooner = tuple(x for x in settings.injuries if x.time <= course.timeline.travel.arrival)
        if stretch.ends_in_jump and sooner != settings.injuries:  # or it would wait for the rest
            settings = replace(settings, injuries=sooner)
            course = yield from self._course(stretch, schedule, settings, start, before)
        return _Walked(course, (yield from request.controller.plan(course, settings)))

    def _course(
        self,
        stretch: Stretch,
        schedule: Schedule,
        settings: WalkSettings,
        start: float,
        before: _Walked | None,
    ) -> Job[Course]:
        builder = replace(_builder(self._request, self._site, settings), start=start)
        if before is None:
            return builder.along(stretch.route, schedule)
        now = np.array([start - before.course.scenery.start])
        placement: Array = before.course.riding(before.plan.times[-1], now)[0]
        return builder.along(stretch.route, schedule, placement)

    def _schedule(self, stretch: Stretch, start: float) -> Schedule:
        starts = [index for index, cue in enumerate(stretch.cues) if cue.starts_lap]
        lap_start = (self.laps[-1] if self.laps else 0) / self._request.settings.fps
        throttle = self._throttle
        *marks, last = (cue.mark(self._stylist.transitions(cue)) for cue in stretch.cues)
        return Schedule(
            marks=(*marks, replace(last, due=self._dues.get(stretch))),
            fastest=self._speeds.fastest,
            lap_start=lap_start - start,
            loop=(starts[1], starts[2]) if self._loops else None,
            throttle=throttle and throttle.from_time(start),
        )

    @property
    def _throttle(self) -> Signal | None:
        """A keyed Speed is that of the Walk style, and scales the others too. So do moods."""
        settings = self._request.settings
        speed = settings.speed
        if speed is None and settings.moods:
            return Manner(settings).pace
        if not isinstance(speed, Signal):
            return None
        factors = np.maximum(speed.values / self._speeds.walk, 0)
        if factors[-1] > STOPPED:
            return Signal(speed.times, factors)
        return Signal(np.r_[speed.times, speed.times[-1] + RESTART], np.r_[factors, 1])

    def _speed_warnings(self, plan: Plan) -> list[str]:
        speed = self._request.settings.speed
        if not isinstance(speed, Signal):
            return []
        warnings = [left_out("REVERSING", "WAYPOINTS")] if speed.values.min() < 0 else []
        later = plan.vigour[plan.times > speed.times[-1] + RESTART + 1]
        if speed.values[-1] <= STOPPED * self._speeds.walk and later.max(initial=0) > 0.5:
            warnings.append(
                "Speed's last key is 0 before the last waypoint is reached, so from there it goes "
                "on at its natural speed. Key a speed after it."
            )
        return warnings
