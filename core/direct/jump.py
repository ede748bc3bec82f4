"""A leap from one standing place to another: crouch, push, fly, land and rise."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..errors import SurefootError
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

USUAL_LENGTH = 2.2  # leg lengths
LONGEST = 5.0  # leg lengths
HIGHEST = 2.5  # leg lengths
CROUCH_TIME = 0.35  # seconds
RISE_TIME = 0.45  # seconds
CLEARANCE = 0.1  # leg lengths between the feet and whatever they pass over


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


def jump(rig: Rig, before: Plan, after: Plan, ground: Ground, gravity: float, owner: str) -> Plan:
    """The frames between the last of one plan and the first of another. Both stand there."""
    pivot = rig.hips.mean(axis=0)
    step = before.times[1]
    start = transform(before.body[-1], pivot)
    end = transform(after.body[0], pivot)
    way = unit((end - start) * (1, 1, 0))
    depth = min(0.26 * pivot[2], max(0.55 * min(leg.folding.room for leg in rig.legs), 0.03))
    give, slack = 0.3 * depth * way, 0.15 * depth * UP  # the legs do not quite straighten
    arc = Arc(
        start + give - slack, end - give - slack, _apex(rig, start, end, ground, owner), gravity
    )
    push, stop = (2 * (depth - slack[2]) / abs(arc.velocity(t)[2]) for t in (0, arc.duration))
    push = max(push, 2 * step)
    stop = max(1.3 * stop, 3 * step)
    knots = np.cumsum([0, CROUCH_TIME, push, arc.duration, stop, RISE_TIME])
    times = step * np.arange(1, np.ceil(knots[-1] / step))
    still = np.zeros(3)
    low = depth * UP + 1.5 * give * (1, 1, 0)
    places = [start, start - low, arc.start, arc.end, end + low * (1, 1, -1), end]
    speeds = [still, still, arc.velocity(0), arc.velocity(arc.duration), still, still]
    share = np.clip((times - knots[2]) / arc.duration, 0, 1)
    flying = (share > 0) & (share < 1)
    eased = smoothstep(share)
    hips = np.where(
        flying[:, None],
        arc.at(times - knots[2]),
        hermite(times, knots, np.array(places), np.array(speeds)),
    )

    landed = int((share < 1).sum())
    plan = spliced(
        [
            (before, np.full(landed, len(before.times) - 1)),
            (after, np.zeros(len(times) - landed, int)),
        ]
    )
    turn = blend(before.body[-1, :3, :3], after.body[0, :3, :3], eased)
    body = affine(turn, hips - apply(turn, pivot))
    feet = []
    for leg, foot, first, last in zip(rig.legs, plan.feet, before.feet, after.feet, strict=True):
        foot = foot.copy()
        aloft = np.sin(np.pi * share) ** 2
        reach = lerp(first.ankle[-1] - arc.start, last.ankle[0] - arc.end, eased[:, None])
        spread = np.sign(leg.contact[0]) * (not rig.biped) * 0.12 - 0.12 * np.cos(np.pi * share)
        reach += aloft[:, None] * (1.2 * depth * UP + spread[:, None] * way)
        dangle = about(LEFT, 0.6 * aloft * (1 - leg.sprawl))
        foot.ankle[flying] = (hips + reach)[flying]
        foot.planted[flying] = False
        foot.yaw[:] = first.yaw[-1] + eased * wrap(last.yaw[0] - first.yaw[-1])
        for name in ("rotation", "toe_rotation"):
            flat = blend(getattr(first, name)[-1], getattr(last, name)[0], eased)
            getattr(foot, name)[flying] = (flat @ dangle)[flying]
        feet.append(foot)
    turns = {
        bone: turn
        @ blend(
            before.body[-1, :3, :3].T @ own[-1],
            after.body[0, :3, :3].T @ after.turns[bone][0],
            eased,
        )
        for bone, own in before.turns.items()
    }
    travel = affine(
        blend(before.travel[-1, :3, :3], after.travel[0, :3, :3], eased),
        lerp(before.travel[-1, :3, 3], after.travel[0, :3, 3], share[:, None]),
    )
    plan = replace(
        plan.carried(body @ inverse_affine(plan.body)), feet=feet, turns=turns, travel=travel
    )
    crouch = hermite(times, knots, np.c_[[0, 1, 0.25, 0.25, 0.9, 0]], np.zeros((6, 1)))
    return changed(rig, plan, _gestures(rig, crouch, share[:, None], float(norm(way))))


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
