"""What an injury does to a finished plan: the limp, and the lost leg held out of the way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..gait.settings import Injury
from ..maths.arrays import (
    LEFT,
    UP,
    Array,
    cross,
    dot,
    inverse_affine,
    lerp,
    norm,
    smoothstep,
    transform,
    unit,
    wrap,
)
from ..maths.rotations import about, blend
from ..maths.series import blur, smooth_cover
from ..motion import Motion
from ..plan.change import SHIFT, TURN, Change
from ..plan.plan import Plan
from ..steps.foot_plan import FootPlan
from .layer import Layer

DRAWING_UP = 0.35  # seconds
DIP = 0.035  # of the hip over a wholly lame leg
HELD_CLEAR = 0.03
RAY_HEIGHT = 0.4
SHRUNK = 1e-3  # not zero, which exporters and constraints cannot invert
NOD = np.radians(9)


@dataclass(frozen=True, eq=False)
class Limp(Layer):
    injury: Injury

    def change(self, rig: Rig, plan: Plan) -> Change:
        return _limp(rig, plan, self.injury)


@dataclass(frozen=True, eq=False)
class LostLeg(Layer):
    injury: Injury

    def feet(self, rig: Rig, plan: Plan) -> list[FootPlan]:
        feet = list(plan.feet)
        leg = self.injury.leg
        feet[leg] = _held_up(rig.legs[leg], plan, feet[leg], self.injury.time)
        return feet


def injury_layers(injuries: Sequence[Injury]) -> list[Layer]:
    """A lost leg hangs from the body, so it comes after whatever moves that."""
    in_order = sorted(injuries, key=lambda each: each.lost)
    return [LostLeg(each) if each.lost else Limp(each) for each in in_order]


def hidden_legs(times: Array, injuries: Sequence[Injury]) -> dict[int, Array]:
    """A mask of frames for each leg that is to be hidden."""
    return {each.leg: times > each.time - 1e-6 for each in injuries if each.lost and each.hidden}


def with_legs_hidden(rig: Rig, motion: Motion, hidden: dict[int, Array]) -> Motion:
    scales = dict(motion.scales)
    skeleton = rig.figure.skeleton
    for leg, mask in hidden.items():
        bones = rig.legs[leg].bones.all
        size = np.where(mask, SHRUNK, 1.0)[:, None]
        for bone in bones:
            inherits = skeleton.bones[bone].inherit_scale not in ("NONE", "NONE_LEGACY")
            if skeleton.parents[bone] not in bones or not inherits:
                scales[bone] = size * rig.figure.pose.scale[bone]
    return replace(motion, scales=scales)


def _limp(rig: Rig, plan: Plan, injury: Injury) -> Change:
    """The body gives over the lame leg as it takes the weight."""
    leg = rig.legs[injury.leg]
    since = smoothstep((plan.times - injury.time) / DRAWING_UP)
    loaded = blur(1.0 * plan.feet[injury.leg].planted, 0.25 / plan.times[1])
    pain = (injury.severity * since * plan.vigour * loaded)[:, None]
    toward = leg.joints[0] * (1, 1, 0)
    tip = min(0.5 * DIP / max(float(norm(toward)), 1e-6), np.radians(5))
    change = {SHIFT: -0.6 * DIP * pain * UP, TURN: tip * pain * cross(UP, unit(toward))}
    if rig.trunk.neck and not rig.biped:  # the head's weight is thrown off a sore foreleg
        change[rig.trunk.neck[0]] = -NOD * np.sign(toward[0]) * pain * LEFT
    return change


def _held_up(leg: Leg, plan: Plan, foot: FootPlan, time: float) -> FootPlan:
    if time > plan.times[-1]:
        return foot
    hip = leg.joints[0]
    offset = leg.joints[-1] - leg.joints[0]
    length = max(0.68 * float(norm(offset)), 1.05 * leg.folding.tightest * (1 - leg.sprawl))
    under = unit(offset * (1, 0, 1) + (-0.3 if leg.contact[0] < 0.1 else 0.15, 0, 0)) * length
    out = offset * (0.6, 0.6, 0) + 0.1 * UP
    ankle = transform(plan.body, hip + lerp(under, out, leg.sprawl))
    ankle = _off_the_floor(leg, plan, ankle, float(lerp(length, norm(out), leg.sprawl)))
    hanging = plan.body[:, :3, :3] @ about(LEFT, 0.5 * leg.suppleness * (1 - leg.sprawl))
    if not plan.ground.climbs:
        ankle = ankle + np.outer(_over_ground(leg, plan, ankle, hanging), UP)
    share: Array = smoothstep((plan.times - time) / DRAWING_UP)
    # It leaves the ground before it moves along it.
    up = plan.travel[:, :3, 2]
    along = smoothstep(share)[:, None]
    rise = ((ankle - foot.ankle) * up).sum(axis=1, keepdims=True) * up
    ahead = np.arctan2(plan.travel[:, 1, 0], plan.travel[:, 0, 0])
    turned = wrap(foot.yaw - ahead)
    last = foot.hold[max(int(np.searchsorted(plan.times, time)) - 1, 0)]
    held = replace(
        foot,
        ankle=lerp(foot.ankle, ankle, along) + (np.sqrt(share)[:, None] - along) * rise,
        rotation=blend(foot.rotation, hanging, along[:, 0]),
        toe_rotation=blend(foot.toe_rotation, hanging, along[:, 0]),
        yaw=ahead + (1 - share) * turned,
        planted=foot.planted & (plan.times < time),
        hold=np.minimum(foot.hold, last),
    )
    return held.in_order()


def _over_ground(leg: Leg, plan: Plan, ankle: Array, turn: Array) -> Array:
    """How far a foot that is held up must rise, to clear the steps and bumps that it passes."""
    sole = ankle[:, None] + (leg.sole.points - leg.joints[-1]) @ turn.swapaxes(1, 2)
    along = dot(sole, plan.travel[:, None, :3, 0])
    ends = [along.argmin(axis=1), along.argmax(axis=1), sole[..., 2].argmin(axis=1)]
    rays = np.concatenate([sole[np.arange(len(sole)), end] for end in ends]) + RAY_HEIGHT * UP
    ground = plan.ground.at(np.tile(np.arange(len(sole)), len(ends)))
    floor = np.fmax.reduce(ground.cast_down(rays, 2 * RAY_HEIGHT)[0].reshape(len(ends), -1))
    depths = np.nan_to_num(floor + HELD_CLEAR - sole[..., 2].min(axis=1)).clip(0)
    return smooth_cover(depths, 0.3 / plan.times[1])


def _off_the_floor(leg: Leg, plan: Plan, ankle: Array, length: float) -> Array:
    """Where the body sits or lies, the leg is put out in front instead."""
    back = inverse_affine(plan.travel)
    ankle = transform(back, ankle)
    hip = transform(back @ plan.body, leg.joints[0])
    lowest = float(norm(leg.sole.points - leg.joints[-1]).max()) * (1 - leg.sprawl) + 0.02
    rise = np.maximum(lowest - ankle[:, 2], 0)
    offsets = ankle + np.outer(rise, UP) - hip
    ahead = np.sqrt(np.maximum(length**2 - norm(offsets[:, 1:]) ** 2, 0))
    offsets[:, 0] = lerp(offsets[:, 0], ahead, smoothstep(rise / 0.25) * (1 - leg.sprawl))
    return transform(plan.travel, hip + offsets)
