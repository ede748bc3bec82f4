"""A leap from one standing place to another: crouch, push, fly, land and rise."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.course import Course
from ..errors import SurefootError
from ..gait.pace import Pace
from ..ground.placed import PlacedGround
from ..ground.surfaces import Ground
from ..maths.arrays import (
    LEFT,
    UP,
    Array,
    affine,
    apply,
    inverse_affine,
    lerp,
    norm,
    smoothstep,
    transform,
    unit,
    wrap,
)
from ..maths.rotations import about, blend
from ..maths.series import hermite
from ..plan.change import TURN, Change, changed
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..steps.foot_plan import FootPlan

USUAL_LENGTH = 2.2  # leg lengths
LONGEST = 5.0  # leg lengths
HIGHEST = 2.5  # leg lengths
CROUCH_TIME = 0.35  # seconds
RISE_TIME = 0.45  # seconds
CLEARANCE = 0.1  # leg lengths between the feet and whatever they pass over
CROUCHES = np.c_[[0, 1, 0.25, 0.25, 0.9, 0]]  # at each of a flight's knots
TUCK = 1.2  # of the crouch's depth, by which the feet are drawn up in the air
SPREAD = 0.12  # leg lengths that they trail, and then reach
DANGLE = 0.6  # radians


@dataclass(frozen=True, eq=False)
class Arc:
    """Of the middle of the hips."""

    start: Array
    end: Array
    apex: float
    gravity: float

    @property
    def duration(self) -> float:
        return float(
            np.sqrt(2 * (self.apex - np.array([self.start[2], self.end[2]])) / self.gravity).sum()
        )

    def velocity(self, time: float) -> Array:
        mean = (self.end - self.start) / self.duration
        return np.asarray(mean + self.gravity * (self.duration / 2 - time) * UP)

    def at(self, times: Array) -> Array:
        return np.asarray(
            self.start
            + np.outer(times, self.velocity(0))
            - np.outer(self.gravity * times**2 / 2, UP)
        )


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

    @property
    def flying(self) -> Array:
        return np.asarray((self.share > 0) & (self.share < 1))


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
            feet=[self._foot(leg, foot, flight) for leg, foot in enumerate(plan.feet)],
            turns={bone: turn @ self._own_turn(bone, flight) for bone in before.turns},
            travel=travel,
        )

        crouch = hermite(flight.times, flight.knots, CROUCHES, 0 * CROUCHES)
        gestures = _gestures(self.rig, crouch, flight.share[:, None], float(norm(flight.way)))
        return changed(self.rig, plan, gestures)

    def _flight(self, frames: int | None) -> _Flight:
        rig = self.rig
        pivot = rig.hips.mean(axis=0)
        start = transform(self.before.body[-1], pivot)
        end = transform(self.after.body[0], pivot)
        way = unit((end - start) * (1, 1, 0))
        depth = min(0.26 * pivot[2], max(0.55 * min(leg.folding.room for leg in rig.legs), 0.03))

        # The legs do not quite straighten.
        give = 0.3 * depth * way
        slack = 0.15 * depth * UP
        apex = _apex(rig, start, end, self.after.ground.at(0), self.owner)
        arc = Arc(start + give - slack, end - give - slack, apex, Pace.of(rig).gravity)

        step = self.before.times[1]
        push, stop = (2 * (depth - slack[2]) / abs(arc.velocity(t)[2]) for t in (0, arc.duration))
        spans = [CROUCH_TIME, max(push, 2 * step), arc.duration, max(1.3 * stop, 3 * step)]
        knots = np.cumsum([0, *spans, RISE_TIME])
        if frames is not None:
            knots[-1] = max((frames + 1) * step, knots[-2] + RISE_TIME / 2)
            knots *= (frames + 1) * step / knots[-1]
        times = step * np.arange(1, np.ceil(knots[-1] / step - 1e-6))

        still = np.zeros(3)
        low = depth * UP + 1.5 * give
        places = np.array([start, start - low, arc.start, arc.end, end + low * (1, 1, -1), end])
        speeds = np.array([still, still, arc.velocity(0), arc.velocity(arc.duration), still, still])
        share = np.clip((times - knots[2]) / (knots[3] - knots[2]), 0, 1)
        flying = ((share > 0) & (share < 1))[:, None]
        hips = np.where(flying, arc.at(share * arc.duration), hermite(times, knots, places, speeds))
        return _Flight(times, knots, arc, hips, share, depth, way)

    def _foot(self, index: int, standing: FootPlan, flight: _Flight) -> FootPlan:
        leg = self.rig.legs[index]
        first = self.before.feet[index]
        last = self.after.feet[index]
        flying = flight.flying
        aloft = np.sin(np.pi * flight.share) ** 2

        ends = first.ankle[-1] - flight.arc.start, last.ankle[0] - flight.arc.end
        spread = np.sign(leg.contact[0]) * (not self.rig.biped) - np.cos(np.pi * flight.share)
        tuck = TUCK * flight.depth * UP + SPREAD * spread[:, None] * flight.way
        ankle = flight.hips + lerp(*ends, flight.eased[:, None]) + aloft[:, None] * tuck

        foot = standing.copy()
        foot.ankle[flying] = ankle[flying]
        foot.planted[flying] = False
        foot.yaw[:] = first.yaw[-1] + flight.eased * wrap(last.yaw[0] - first.yaw[-1])
        dangle = about(LEFT, DANGLE * aloft * (1 - leg.sprawl))
        for name in ("rotation", "toe_rotation"):
            flat = blend(getattr(first, name)[-1], getattr(last, name)[0], flight.eased)
            getattr(foot, name)[flying] = (flat @ dangle)[flying]
        return foot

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
    nearest = (
        np.minimum(shares, 1 - shares) - half
    )  # of a foot's passing, to the ends of the flight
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


def _gestures(rig: Rig, crouch: Array, share: Array, travels: float) -> Change:
    """Two legs lean into the crouch and swing their arms. A long body dives along its arc."""
    if not rig.trunk.upright:
        diving = -np.sin(2 * np.pi * share) * np.sin(np.pi * share) * travels * (1 - rig.sprawl)
        return {TURN: (0.3 * diving) * LEFT}
    change = {TURN: 0.35 * crouch * LEFT}
    change |= {bone: 0.25 * crouch * LEFT / len(rig.trunk.spine) for bone in rig.trunk.spine}
    change |= {bone: -0.4 * crouch * LEFT / len(rig.trunk.neck) for bone in rig.trunk.neck}
    swing = crouch * lerp(0.8, -0.9, smoothstep(3 * share)) - 1.3 * np.sin(np.pi * share) ** 2
    return change | {arm.shoulder: swing * LEFT for arm in rig.trunk.arms}
