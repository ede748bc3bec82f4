"""When each foot lifts and lands, and where it would like to land."""

from dataclasses import dataclass, replace
from math import dist

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..course.timeline import FIRST_LIFT, Timeline
from ..gait.bodies import body_profile, foot_profile
from ..gait.manner import value_at
from ..gait.stance import FOOT_GAP, Stance
from ..maths.arrays import Array, lerp
from ..maths.series import blur, resample

UPHILL_SHIFT = 0.22
BLOCK_UPHILL_SHIFT = 0.9  # it leans with the slope, which takes its hip that far downhill
STEEP_DRAWING_IN = 0.35  # of the way to the hip, for each unit of slope
SIDESTEP_ROOM = 0.14  # leg lengths outward
TURNING_ROOM = 0.08  # for each radian that the body turns over the foot
WANDER = (("ahead", 0.03), ("aside", 0.015), ("heading", 0.07))  # at full irregularity
HEADING_LEVER = 0.3  # leg lengths that a turn of one radian counts as
AT_REST = 0.01  # vigour
CLOSING_STEP = 0.24
CLOSING_REACH = 0.4  # of the sweep, that the body may still have to go as that foot lands
LONGEST_STANCE = 1.05  # of the distance that its gait has the body go over a foot
SHORT_STANCE = 0.3  # leg lengths, which any may have
WALKING = 0.01  # the most of any faster gait that is mixed into a walk
FARTHEST_SHARE = 0.62  # of the longest, to either side of where the body passes the foot
SMALLEST_STEP = 0.02  # a foot nearer than this to its next place stays where it is


@dataclass(frozen=True, eq=False)
class Steps:
    """One leg. Step i goes from foothold i to foothold i + 1."""

    lifts: Array  # (steps,) seconds
    lands: Array
    moments: Array  # (steps + 1,) when the body passes over each foothold
    places: Array  # (steps + 1, 3) with the height that the route suggests
    headings: Array  # (steps + 1,)
    inward: Array  # (steps + 1, 2) from each place to under the body
    pinned: Array  # (steps + 1,) places that the user chose, which are not moved
    spots: Array | None = None  # (steps + 1, 4, 4) where each meets the surface, if that is known

    def at(self, times: Array) -> tuple[Array, Array, Array]:
        """The foothold that the foot is on or has left, whether on it, and the swing's share."""
        hold = np.searchsorted(self.lands, times, side="right")
        lifts = np.r_[self.lifts, np.inf][hold]
        lands = np.r_[self.lands, 0][hold]
        planted = times <= lifts
        return hold, planted, np.where(planted, 0, times - lifts) / np.abs(lands - lifts)


def stepped_phase(lifts: Array, lands: Array, duties: Array, cycle: float, times: Array) -> Array:
    """The phase of a leg that was not timed by one, at evenly spaced `times` as `duties` are."""
    if not len(lifts):
        return np.asarray(duties / 2)
    count = np.arange(len(lifts))
    knots = np.column_stack([lifts, lands]).ravel()
    values = np.column_stack([count + np.interp(lifts, times, duties), count + 1]).ravel()
    # Before its first step and after its last, a leg comes to the middle of its stance.
    knots = np.r_[knots[0] - cycle / 3, knots, knots[-1] + cycle / 3]
    values = np.r_[duties[0] / 2, values, values[-1] + duties[-1] / 2]
    return blur(np.interp(times, knots, values), 0.1 / times[1])


def gait_steps(rig: Rig, index: int, stance: Stance, course: Course, passing: float) -> Steps:
    """`passing` is the share of a foot's time down at which the body is over it."""
    line = course.timeline
    phase = np.maximum.accumulate(line.phases[index])
    lifting = np.maximum.accumulate(phase - line.duties[index])
    cycles: Array = np.arange(
        np.ceil(line.at(lifting, np.array(FIRST_LIFT / 2))), np.floor(phase[-1])
    )
    lifts = np.interp(cycles, lifting, line.times)
    lands = np.interp(cycles + 1, phase, line.times)
    lifts[1:], between = _within_sweep(line, index, lands[:-1], lifts[1:], passing)
    moments = np.r_[0, between, np.full(min(len(lands), 1), line.times[-1])]

    places, headings, inward = homes(rig, index, stance, course, moments)
    marks = np.column_stack([places[:, :2], HEADING_LEVER * headings]).tolist()

    # A foot that would land nearly where it is to rest goes straight there.
    resting = line.at(line.vigour, moments) < AT_REST
    passed = course.station(moments)
    landed = course.station(lands)
    near = min(CLOSING_STEP, stance.sweep / 3)
    for i in range(len(marks) - 2, 0, -1):
        in_reach = abs(passed[i + 1] - landed[i - 1]) < CLOSING_REACH * stance.sweep
        if resting[i + 1] and not resting[i] and in_reach and dist(marks[i], marks[i + 1]) < near:
            resting[i] = True
            passed[i] = passed[i + 1]
            marks[i] = marks[i + 1]
            for values in (places, headings, inward):
                values[i] = values[i + 1]

    kept = [0]
    for i in range(1, len(marks)):
        if dist(marks[i], marks[kept[-1]]) > SMALLEST_STEP:
            kept.append(i)
    taken = np.array(kept[1:], dtype=int) - 1
    return Steps(
        lifts[taken],
        lands[taken],
        moments[kept],
        places[kept],
        headings[kept],
        inward[kept],
        np.zeros(len(kept), bool),
    )


def _within_sweep(
    line: Timeline, index: int, lands: Array, lifts: Array, passing: float
) -> tuple[Array, Array]:
    """For each stance, its lift and the moment at which the body passes over it.

    A change of gait holds some legs back. They wait in the air, or they would be left behind.
    """
    speeds = np.abs(line.speeds)
    covered = line.covered
    start = line.at(covered, lands)
    sweeps = speeds * line.duties[index] / line.cadence
    during = lerp(lands, lifts, np.linspace(0, 1, 5)[:, None])
    longest = np.maximum(LONGEST_STANCE * line.at(sweeps, during).max(axis=0), SHORT_STANCE)
    longest[line.at(line.running, during).max(axis=0) < WALKING] = np.inf  # it needs its support

    def when(distances: Array) -> Array:
        return np.asarray(np.interp(distances, covered, line.times))

    lifts = np.minimum(lifts, when(start + longest))
    earliest = when(line.at(covered, lifts) - FARTHEST_SHARE * longest)
    latest = when(start + FARTHEST_SHARE * longest)
    return lifts, np.clip(lerp(lands, lifts, passing), earliest, latest)


def steps_at(
    rig: Rig, index: int, stance: Stance, course: Course, timed: Steps, passing: float
) -> Steps:
    """Steps with another's times, that land where this stance has the foot."""
    between = lerp(timed.lands[:-1], timed.lifts[1:], passing)
    moments = np.r_[0, between, np.full(min(len(timed.lands), 1), course.timeline.times[-1])]
    places, headings, inward = homes(rig, index, stance, course, moments)
    return replace(timed, moments=moments, places=places, headings=headings, inward=inward)


def stepped_phases(line: Timeline, all_steps: list[Steps]) -> Array:
    """(legs, samples) of legs that were not timed by the timeline."""
    return np.array(
        [
            stepped_phase(steps.lifts, steps.lands, duties, line.cycle, line.times)
            for steps, duties in zip(all_steps, line.duties, strict=True)
        ]
    )


def as_stepped(course: Course, all_steps: list[Steps]) -> Course:
    """With each leg's phase as it really steps, for the body to keep time with."""
    line = course.timeline
    phases = stepped_phases(line, all_steps)
    cycles = line.in_time_with(phases).cycles
    return replace(course, timeline=replace(line, phases=phases, cycles=cycles))


def homes(
    rig: Rig, index: int, stance: Stance, course: Course, moments: Array
) -> tuple[Array, Array, Array]:
    """Where a foot belongs at each moment, its heading, and the way to under the body.

    At the first it stands.
    """
    line = course.timeline
    vigour = line.at(line.vigour, moments)
    vigour[0] = 0
    walking = stance.walking[index]
    if stance.recorded is not None and len(stance.recorded) > 1:
        walking = line.mix_at(moments).T @ stance.recorded[:, index]
    x, y, heading = lerp(stance.standing[index], walking, vigour[:, None]).T
    aside = resample(moments, line.times, line.coping.spread[index])
    wander = [size * line.manner.chance(f"{name} {index}", moments) for name, size in WANDER]
    x = x + aside[:, 0] + vigour * wander[0]
    y = y + aside[:, 1] + vigour * (wander[1] + _outward(rig, index, y, course, moments))
    heading = heading + vigour * wander[2]
    if stance.recorded is None:
        x = x - vigour * _set_back(rig, index, line, moments)

    swivel = line.at(line.swivel, moments)
    facing = line.at(line.facing, moments) + swivel
    stations = course.station(moments)

    ahead = float(stance.walking[index, 0])
    slope = course.profile.slope(course.station(moments, ahead / 2)) * np.cos(facing)
    if not rig.biped:  # a body that tilts with the ground covers less of the map
        x = x / np.hypot(1, slope)
    # The lower end of a stance is the farther from the hip, so the stance moves uphill.
    leg = rig.legs[index]
    uphill = BLOCK_UPHILL_SHIFT if leg.is_block and leg.socket.slides else UPHILL_SHIFT
    x = x + uphill * np.clip(slope, -0.5, 0.5) * vigour * (1 - rig.sprawl)

    # A sprawled leg has no reach to spare for a step down, unless it is drawn in.
    hip = leg.joints[0]
    drawn_in = STEEP_DRAWING_IN * np.minimum(np.abs(slope), 0.5) * vigour * leg.sprawl
    x = lerp(x, hip[0], drawn_in)
    y = lerp(y, hip[1], drawn_in)
    chord = course.yaw(moments, ahead / 2) + swivel
    yaw = course.yaw(moments, ahead) + swivel
    across = y[:, None] * np.column_stack([-np.sin(yaw), np.cos(yaw)])
    places = course.route.position(stations) + across
    places += x[:, None] * np.column_stack([np.cos(chord), np.sin(chord)])
    heights = course.profile.height(stations + x * np.cos(facing) - y * np.sin(facing))
    return np.column_stack([places, heights]), yaw + heading, -across


def _outward(rig: Rig, index: int, y: Array, course: Course, moments: Array) -> Array:
    """A move to the left, for the stance's width and for room to pass the other foot."""
    leg = rig.legs[index]
    line = course.timeline
    wider = value_at(line.manner.settings.stance_width, moments) / 2
    wider = wider + line.manner.offset("width", moments)
    wider = np.maximum(wider, np.minimum(leg.foot_width / 2 + FOOT_GAP - np.abs(y), 0))

    if rig.sprawl < 0.5:  # feet need room to step sideways or turn without crossing
        sideways = np.minimum(1.6 * np.abs(np.sin(line.at(line.crabbing, moments))), 1)
        turn = np.abs(course.yaw(moments + 0.3) - course.yaw(moments - 0.3))
        wider = wider + SIDESTEP_ROOM * sideways + TURNING_ROOM * np.minimum(turn, 1.2)
    return np.asarray(leg.side * wider)


def _set_back(rig: Rig, index: int, line: Timeline, moments: Array) -> Array:
    """A runner's foot lands nearly under its hip, and leaves far behind it.

    Going backward, a foot still has its longer reach behind the body, where its heel is up.
    """
    leg = rig.legs[index]
    forward = np.cos(line.at(line.crabbing, moments))
    share = foot_profile(rig, leg, line.profile(rig, moments)).behind * np.maximum(forward, 0)
    share = share + 2 * body_profile(rig).roll_passing * leg.rolling_length * (-forward).clip(0)
    sweep = line.at(np.abs(line.speeds) * line.duties[index] / line.cadence, moments)
    return np.asarray(share * sweep * (1 - leg.sprawl) * (not leg.folding.is_stiff))
