"""A leap from one standing place to another: crouch, push, fly, land and rise."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..arrays import (
    LEFT,
    UP,
    Array,
    affine,
    apply,
    lerp,
    norm,
    smoothstep,
    transform,
    undo,
    unit,
    wrap,
)
from ..errors import SurefootError
from ..ground import Ground
from ..rotations import about, blend
from ..series import hermite
from ..walk.change import TURN, Change, changed
from ..walk.plan import Plan
from ..walk.splicing import spliced

USUAL_LENGTH, LONGEST, HIGHEST = 2.2, 5.0, 2.5  # leg lengths
CROUCH_TIME, RISE_TIME = 0.35, 0.45  # seconds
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
    pivot, step = rig.hips.mean(axis=0), before.times[1]
    start, end = transform(before.body[-1], pivot), transform(after.body[0], pivot)
    way = unit((end - start) * (1, 1, 0))
    depth = min(0.26 * pivot[2], max(0.55 * min(leg.folding.room for leg in rig.legs), 0.03))
    give, slack = 0.3 * depth * way, 0.15 * depth * UP  # the legs do not quite straighten
    arc = Arc(
        start + give - slack, end - give - slack, _apex(rig, start, end, ground, owner), gravity
    )
    push, stop = (2 * (depth - slack[2]) / abs(arc.velocity(t)[2]) for t in (0, arc.duration))
    push, stop = max(push, 2 * step), max(1.3 * stop, 3 * step)
    knots = np.cumsum([0, CROUCH_TIME, push, arc.duration, stop, RISE_TIME])
    times = step * np.arange(1, np.ceil(knots[-1] / step))
    still, low = np.zeros(3), depth * UP + 1.5 * give * (1, 1, 0)
    places = [start, start - low, arc.start, arc.end, end + low * (1, 1, -1), end]
    speeds = [still, still, arc.velocity(0), arc.velocity(arc.duration), still, still]
    share = np.clip((times - knots[2]) / arc.duration, 0, 1)
    flying, eased = (share > 0) & (share < 1), smoothstep(share)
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
        foot, aloft = foot.copy(), np.sin(np.pi * share) ** 2
        reach = lerp(first.ankle[-1] - arc.start, last.ankle[0] - arc.end, eased[:, None])
        spread = np.sign(leg.contact[0]) * (not rig.biped) * 0.12 - 0.12 * np.cos(np.pi * share)
        reach += aloft[:, None] * (1.2 * depth * UP + spread[:, None] * way)
        dangle = about(LEFT, 0.6 * aloft * (1 - leg.sprawl))
        foot.ankle[flying], foot.planted[flying] = (hips + reach)[flying], False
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
    plan = replace(plan.carried(body @ undo(plan.body)), feet=feet, turns=turns, travel=travel)
    crouch = hermite(times, knots, np.c_[[0, 1, 0.25, 0.25, 0.9, 0]], np.zeros((6, 1)))
    return changed(rig, plan, _gestures(rig, crouch, share[:, None], float(norm(way))))


def _apex(rig: Rig, start: Array, end: Array, ground: Ground, owner: str) -> float:
    """High enough for the length, and for every foot to clear what lies between."""
    height, shares = rig.hips[:, 2].mean(), np.linspace(0, 1, 41)
    line, length = lerp(start, end, shares[:, None]), float(norm((end - start)[:2]))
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
