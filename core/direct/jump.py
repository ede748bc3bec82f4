"""A jump from one standing place to another: crouch, push, fly, land and rise."""

from dataclasses import dataclass, replace

import numpy as np

from ..air.arc import Arc
from ..air.tucking import on_toes, tucked
from ..anatomy.rig import Rig
from ..course.course import Course
from ..errors import SurefootError
from ..gait.pace import Pace
from ..ground.placed import PlacedGround
from ..ground.surfaces import Ground
from ..maths.arrays import (
    FORWARD,
    LEFT,
    UP,
    Array,
    affine,
    apply,
    cross,
    inverse_affine,
    lerp,
    norm,
    smoothstep,
    transform,
    unit,
    wrap,
)
from ..maths.rotations import blend
from ..maths.series import hermite
from ..plan.change import TURN, Change, changed
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..steps.foot_plan import FootPlan

USUAL_LENGTH = 2.2  # leg lengths
LONGEST = 5.0  # leg lengths
HIGHEST = 2.5  # leg lengths
CROUCH_TIME = 0.45  # seconds
RISE_TIME = 0.5
CLEARANCE = 0.1  # leg lengths between the feet and whatever they pass over

# How far the hips are from over the feet, in leg lengths, for a jump of the usual length
PUSHING_LEAN = 0.3
LANDING_LEAN = 0.2
SITTING_BACK = 0.35  # of the crouch's depth
HEEL_LIFT = np.radians(45)
HIND_DELAY = 0.45  # the share of the landing crouch that passes before the hind feet are down

# At each of a flight's knots. Angles are in radians, forward.
CROUCHES = (0, 1, 0.2, 0.3, 0.9, 0)
TIPTOES = (0, 0, 1, 0.3, 0, 0)
DIVES = (0, -0.15, 1, -1, 0, 0)
ARM_SWINGS = (0, -0.9, 2.0, 0.8, 0.9, 0)
ELBOW_BENDS = (0, 0, 0.5, 0.5, 0.6, 0)
PELVIS_STOOP = 0.45  # in a full crouch
SPINE_STOOP = 0.3
HEAD_UP = 0.5


@dataclass(frozen=True, eq=False)
class _Flight:
    """By frame of the jump."""

    times: Array  # from the last frame before it
    knots: Array  # when it starts, has crouched, takes off, lands, has crouched again, and ends
    arc: Arc
    hips: Array  # (frames, 3) their middle
    share: Array  # of the time in the air
    depth: float  # of the crouch
    way: Array  # level, and of unit length unless it goes nowhere

    @property
    def eased(self) -> Array:
        return smoothstep(self.share)

    def keyed(self, values: tuple[float, ...]) -> Array:
        """(frames, 1) eased from each knot's value to the next."""
        return hermite(self.times, self.knots, np.c_[list(values)], np.zeros((len(values), 1)))


@dataclass(frozen=True, eq=False)
class Jump:
    """From the last frame of one plan to the first of another. Both stand there."""

    rig: Rig
    before: Plan
    after: Plan
    courses: tuple[Course, Course]  # theirs
    owner: str  # as messages name it

    def plan(self, frames: int | None = None) -> Plan:
        """The frames between. If their number is given, the rise after the landing makes it up."""
        before = self.before
        after = self.after
        flight = self._flight(frames)
        in_air = int((flight.share < 1).sum())
        plan = spliced(
            [
                before.cut(np.full(in_air, len(before.times) - 1)),
                after.cut(np.zeros(len(flight.times) - in_air, int)),
            ]
        )

        pivot = self.rig.hips.mean(axis=0)
        turn = blend(before.body[-1, :3, :3], after.body[0, :3, :3], flight.eased)
        body = affine(turn, flight.hips - apply(turn, pivot))
        travel = affine(
            blend(before.travel[-1, :3, :3], after.travel[0, :3, :3], flight.eased),
            lerp(before.travel[-1, :3, 3], after.travel[0, :3, 3], flight.share[:, None]),
        )
        plan = replace(
            plan.carried(body @ inverse_affine(plan.body)),
            ground=self._ground(flight),
            turns={bone: turn @ self._own_turn(bone, flight) for bone in before.turns},
            travel=travel,
        )

        plan = changed(self.rig, plan, _gestures(self.rig, flight))
        return replace(plan, feet=[self._foot(leg, plan, flight) for leg in range(len(plan.feet))])

    def _flight(self, frames: int | None) -> _Flight:
        rig = self.rig
        pivot = rig.hips.mean(axis=0)
        start = transform(self.before.body[-1], pivot)
        end = transform(self.after.body[0], pivot)
        way = unit((end - start) * (1, 1, 0))
        depth = min(0.26 * pivot[2], max(0.55 * min(leg.folding.room for leg in rig.legs), 0.03))

        # It falls forward over its toes to take off, and lands with its feet ahead.
        stretch = min(float(norm((end - start)[:2])) / USUAL_LENGTH, 1) * depth / 0.24
        leans = np.array([PUSHING_LEAN, LANDING_LEAN]) * stretch * (1 - rig.sprawl)
        slack = leans**2 / pivot[2] / 1.5 + np.array([0.02, 0.15]) * depth
        takeoff = start + leans[0] * way - slack[0] * UP
        landing = end - leans[1] * way - slack[1] * UP

        gravity = Pace.of(rig).gravity
        apex = _apex(rig, start, end, self.after.ground.at(0), self.owner)
        _, reared = Arc.through(takeoff, landing, apex, gravity).dive(rig)
        arc = Arc.through(takeoff + reared * UP, landing + reared * UP, apex + reared / 2, gravity)

        step = self.before.times[1]
        rises = np.abs([arc.velocity(time)[2] for time in (0, arc.duration)])
        push, stop = 2 * (depth - slack + reared) / np.maximum(rises, 0.5)
        spans = [CROUCH_TIME, max(push, 2 * step), arc.duration, max(1.3 * stop, 3 * step)]
        knots = np.cumsum([0, *spans, RISE_TIME])
        if frames is not None:
            knots[-1] = max((frames + 1) * step, knots[-2] + RISE_TIME / 2)
            knots *= (frames + 1) * step / knots[-1]
        times = step * np.arange(1, np.ceil(knots[-1] / step - 1e-6))

        still = np.zeros(3)
        low = depth * (UP + SITTING_BACK * way * rig.trunk.upright)
        places = np.array([start, start - low, arc.start, arc.end, end - low, end])
        speeds = np.array([still, still, arc.velocity(0), arc.velocity(arc.duration), still, still])
        share = np.clip((times - knots[2]) / (knots[3] - knots[2]), 0, 1)
        flying = ((share > 0) & (share < 1))[:, None]
        hips = np.where(flying, arc.at(share * arc.duration), hermite(times, knots, places, speeds))
        return _Flight(times, knots, arc, hips, share, depth, way)

    def _foot(self, index: int, plan: Plan, flight: _Flight) -> FootPlan:
        """Forefeet are the first to leave the ground, and the first to meet it."""
        rig = self.rig
        leg = rig.legs[index]
        first = self.before.feet[index]
        last = self.after.feet[index]
        _, crouched, lift, land, lowest, _ = flight.knots
        dives = flight.arc.dive(rig)[0] > 0.05
        is_fore = dives and leg.joints[0, 0] > 0
        if is_fore:
            lift = (crouched + lift) / 2
        elif dives:
            land += HIND_DELAY * (lowest - land)

        foot = plan.feet[index].copy()
        foot.planted[(flight.times > lift) & (flight.times < land)] = False
        foot.yaw[:] = first.yaw[-1] + flight.eased * wrap(last.yaw[0] - first.yaw[-1])

        heel_lift = HEEL_LIFT * leg.suppleness * (1 - leg.sprawl) * (not is_fore)
        foot = on_toes(leg, foot, heel_lift * flight.keyed(TIPTOES)[:, 0])
        middle = int((flight.share < 0.5).sum())
        return tucked(rig, index, foot, plan.body, plan.ground, middle, leads=is_fore or not dives)

    def _own_turn(self, bone: int, flight: _Flight) -> Array:
        """Of a bone on the body."""
        first = self.before.body[-1, :3, :3].T @ self.before.turns[bone][-1]
        last = self.after.body[0, :3, :3].T @ self.after.turns[bone][0]
        return blend(first, last, flight.eased)

    def _ground(self, flight: _Flight) -> PlacedGround:
        """It rides what it stands on, and in the air passes from one's movement to the other's."""
        leaving, landing = self.courses
        step = self.before.times[1]
        until_after = flight.times - flight.times[-1] - step
        if not (leaving.placement or landing.placement):
            return landing.ground(until_after)

        end = self.before.times[-1]
        first = leaving.riding(end, end + flight.times)
        last = landing.riding(0.0, until_after)
        turn = blend(first[:, :3, :3], last[:, :3, :3], flight.eased)
        ends = transform(first, flight.hips), transform(last, flight.hips)
        placements = affine(turn, lerp(*ends, flight.eased[:, None]) - apply(turn, flight.hips))
        return replace(landing.ground(until_after), placements=placements)


def _apex(rig: Rig, start: Array, end: Array, ground: Ground, owner: str) -> float:
    """High enough for the length, and for every foot to clear what lies between."""
    height = rig.hips[:, 2].mean()
    shares = np.linspace(0, 1, 41)
    line = lerp(start, end, shares[:, None])
    length = float(norm((end - start)[:2]))
    half = min(max(abs(leg.contact[0]) for leg in rig.legs) / max(length, 1e-6), 0.3)
    tops = ground.cast_down(line + HIGHEST / 2 * UP, 2 * HIGHEST)[0]
    needs = np.nan_to_num(tops + height + CLEARANCE - line[:, 2], nan=0.0)
    # How near to an end of the flight a foot passes each place
    nearest = np.minimum(shares, 1 - shares) - half
    inner = nearest > 0.08
    bulge = max(
        0.22 + 0.13 * length, (needs[inner] / (4 * nearest * (1 - nearest))[inner]).max(initial=0)
    )
    bulge = max(bulge, 0.5 * abs(end[2] - start[2]))
    apex = float((line[:, 2] + 4 * bulge * shares * (1 - shares)).max())
    if apex - start[2] > HIGHEST:
        raise SurefootError(
            f"The jump at {owner} would have to be {apex - start[2]:.1f} leg lengths high, and the "
            f"most is {HIGHEST}. Move it farther from the obstacle, or lower that."
        )
    return apex


def _gestures(rig: Rig, flight: _Flight) -> Change:
    """Two legs lean into the crouch and swing their arms. A long body dives along its arc."""
    trunk = rig.trunk
    crouch = flight.keyed(CROUCHES) * LEFT
    if not trunk.upright:
        dive = flight.arc.dive(rig)[0] * flight.keyed(DIVES) * LEFT
        dip = PELVIS_STOOP / 2 * crouch * rig.biped
        return {TURN: dip - dive} | dict.fromkeys(trunk.to_head[:1], dive / 2 - dip / 2)

    change = {TURN: PELVIS_STOOP * crouch}
    change |= {bone: SPINE_STOOP * crouch / len(trunk.spine) for bone in trunk.spine}
    change |= {bone: -HEAD_UP * crouch / len(trunk.to_head) for bone in trunk.to_head}
    for arm in trunk.arms:
        hinge = unit(cross(arm.points[1] - arm.points[0], FORWARD))
        change[arm.shoulder] = -flight.keyed(ARM_SWINGS) * LEFT
        change[arm.elbow] = flight.keyed(ELBOW_BENDS) * hinge
    return change
