"""Plan a walk by reacting to where the body is taken.

The body's movement is worked out as if the surface were unrolled flat and still, and is then put
back on it. So a spider on a ceiling sways and bobs as it does on the floor.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..body.carriage import carry_over, tilt, trend
from ..body.generated import plan_over_feet, spine_bend
from ..course.guide import Guide
from ..course.itinerary import SETTLE_TIME, Terrain, following
from ..course.timeline import Timeline, make_timeline
from ..course.unrolling import Track, lay_track
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..gait.stance import Stance, find_stance
from ..ground.scenery import Scenery
from ..maths.arrays import (
    UP,
    Array,
    affine,
    apply,
    inverse_affine,
    lerp,
    norm,
    smoothstep,
    transform,
)
from ..maths.rotations import about, yaw_of
from ..maths.series import smooth_cover
from ..plan.plan import FootPlan, Plan
from ..plan.splicing import spliced
from ..progress import Job, part
from ..steps.footwork import passing_share
from ..steps.on_atlas import find_holds, move_foot
from ..steps.probing import under_foot, within_reach
from ..steps.reactive import Footfall, Stepper, Tread
from ..steps.steps import Course, homes, stepped_phase

BELLY_ROOM = 0.03


@dataclass(frozen=True, eq=False)
class Reaction:
    plan: Plan
    footfalls: list[list[Footfall]]


def plan_reactive(rig: Rig, terrain: Terrain, settings: WalkSettings) -> Job[Plan]:
    """Upright, over ground that stays still."""
    return (yield from react(rig, Track(terrain, Scenery(terrain.ground)), settings)).plan


def plan_guided(
    rig: Rig, scenery: Scenery, guide: Guide, climbs: bool, settings: WalkSettings
) -> Job[Plan]:
    plan = (
        yield from react(
            rig, lay_track(rig, scenery, guide, climbs), settings.from_time(guide.start)
        )
    ).plan
    if guide.wanted_speed is not None:
        return plan
    first, last = (round(time * settings.fps) for time in (-guide.start, guide.arrival))
    last = len(plan.times) - 1 if guide.seats else last  # a take goes on until its feet settle
    return spliced([(plan, np.arange(first, last + 1))])


def react(
    rig: Rig,
    track: Track,
    settings: WalkSettings,
    taken: list[list[Footfall]] | None = None,
    start: float = 0.0,
) -> Job[Reaction]:
    """The footfalls that are `taken` stay as they are, and new ones lift from `start` on."""
    stance = find_stance(rig)
    terrain = track.terrain
    scenery = track.scenery
    pace = Pace.of(rig)
    line = make_timeline(
        rig, pace, terrain.route, terrain.profile, settings, None, terrain.travel, keeps_up=True
    )
    course = Course(terrain.route, terrain.profile, line, spine_bend(rig, settings))
    placed = track.placement(line.times)
    stations = course.station(line.times)
    centre = np.column_stack([course.route.position(stations), course.profile.height(stations)])
    body = placed @ affine(about(UP, course.yaw(line.times)), centre)
    if track.climbs:
        lift = np.interp(
            line.times, line.times[::3], _belly_lift(rig, scenery, body[::3], line.times[::3])
        )
        body = body @ affine(np.eye(3), np.outer(lift, UP))
    treads = [
        _tread(rig, i, stance, course, placed, body, track.climbs, settings)
        for i in range(len(rig.legs))
    ]

    def probe(leg: int, landing: int, passing: int) -> tuple[Array, int]:
        tread = treads[leg]
        time = line.times[passing]
        if not track.climbs:
            return under_foot(scenery, tread.homes[passing], time)
        leaving = min(landing + round((passing - landing) / tread.passing), len(line.times) - 1)
        samples = np.array([passing, landing, leaving])
        carriers = np.full(3, track.carrier(passing))
        bodies = scenery.carrying(carriers, line.times[samples], np.full(3, time)) @ body[samples]
        return within_reach(scenery, rig.legs[leg], tread.homes[passing], bodies, time)

    stepper = Stepper(line, treads, scenery, probe, stance.sweep)
    falls = yield from part(stepper.run(taken, start), 0, 0.4)
    end = max(line.arrival, *(leg[-1].land for leg in falls)) + SETTLE_TIME
    times = np.arange(np.ceil(end * settings.fps) + 1) / settings.fps
    course = replace(course, timeline=_as_stepped(line, falls))
    every = find_holds(rig, track, falls)
    if track.placements is None:  # otherwise the body keeps to its guide
        course = following(course, [held.steps for held in every], [held.moves for held in every])
    placed = track.placement(times)
    unrolled = inverse_affine(placed)
    feet = []
    extras = []
    for i, held in enumerate(every):
        foot, under = move_foot(rig, i, held, line, times, settings, pace)
        foot = _moved(foot, unrolled)
        feet.append(replace(foot, yaw=yaw_of(foot.rotation)))
        hold, planted, share = held.steps.at(times)
        trends = trend(rig, rig.legs[i], course, held.steps.moments)
        expected = lerp(trends[hold], trends[hold + ~planted], smoothstep(share))
        extras.append(transform(unrolled, under)[:, 2] - expected)
        yield 0.5 + 0.4 * i / len(rig.legs)
    yield 0.9
    carriage = carry_over(rig, course, times, extras, settings.fps)
    if track.climbs:
        tilted = affine(tilt(carriage.yaw, carriage.pitch, carriage.roll), carriage.place)
        carriage.place[:, 2] += _belly_lift(rig, scenery, placed @ tilted, times)
    plan = _rolled_up(plan_over_feet(rig, course, carriage, feet, times, settings, pace), placed)
    if track.climbs:  # it may have sunk to reach its feet
        plan = plan.lowered(-_belly_lift(rig, scenery, plan.body, times))
    return Reaction(plan, falls)


def _tread(
    rig: Rig,
    index: int,
    stance: Stance,
    course: Course,
    placed: Array,
    body: Array,
    climbs: bool,
    settings: WalkSettings,
) -> Tread:
    leg = rig.legs[index]
    times = course.timeline.times
    places, headings, inward = homes(rig, index, stance, course, times)
    turns = about(UP, headings)
    reach = float(
        lerp(1.02 * leg.folding.reach, leg.folding.easy_reach, leg.sprawl)
        + norm(leg.joints[-1] - leg.contact)
    )
    return Tread(
        placed @ affine(turns, places),
        apply(turns[:, :2, :2].swapaxes(1, 2), inward),
        norm(np.gradient(places[:, :2], times, axis=0)),
        passing_share(rig, leg, settings),
        transform(body, leg.joints[0]),
        reach,
        climbs,
    )


def _as_stepped(line: Timeline, falls: list[list[Footfall]]) -> Timeline:
    """With each leg's phase as it really stepped, for the body to keep time with."""
    phases = line.phases.copy()
    for phase, duties, leg in zip(phases, line.duties, falls, strict=True):
        if len(leg) > 1:
            lifts, lands = np.array([(fall.lift, fall.land) for fall in leg[1:]]).T
            phase[:] = stepped_phase(lifts, lands, duties, line.cycle, line.times)
    return replace(line, phases=phases)


def _belly_lift(rig: Rig, scenery: Scenery, frames: Array, times: Array) -> Array:
    """How far the body must stand off the surface to clear an edge, or both sides of a corner."""
    up = frames[:, :3, 2]
    lift = np.zeros(len(times))
    # A tail can get out of the way by itself.
    behind = rig.joints[rig.trunk.tail[0], 0] if rig.trunk.tail and rig.sprawl < 0.5 else -np.inf
    for point in rig.underside[rig.underside[:, 0] > behind]:
        low = transform(frames, point - min(point[2], BELLY_ROOM) * UP)
        hits = scenery.cast(low + 0.5 * up, -0.5 * up, times)
        lift = np.fmax(lift, norm(hits.points - low))
    return smooth_cover(lift, 0.4 / times[1])


def _moved(foot: FootPlan, motions: Array) -> FootPlan:
    turns = motions[:, :3, :3]
    return replace(
        foot,
        ankle=transform(motions, foot.ankle),
        rotation=turns @ foot.rotation,
        toe_rotation=turns @ foot.toe_rotation,
    )


def _rolled_up(plan: Plan, placed: Array) -> Plan:
    travel = placed @ plan.travel
    before, after = (np.arctan2(each[:, 1, 0], each[:, 0, 0]) for each in (plan.travel, travel))
    feet = [replace(_moved(foot, placed), yaw=foot.yaw - before + after) for foot in plan.feet]
    return replace(plan.carried(placed), travel=travel, feet=feet)
