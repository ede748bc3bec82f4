"""Look at something. The eyes lead, and the head, the neck and the chest share the turn."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import (
    LEFT,
    UP,
    Array,
    apply,
    compose,
    inverse,
    inverse_affine,
    norm,
    smoothstep,
    soft_limit,
    transform,
    unit,
    wrap,
)
from ..maths.rotations import about, between, from_vector, to_vector
from ..maths.series import eased
from ..motion import Motion
from ..plan.change import Change, changed
from ..plan.plan import Plan
from ..plan.posing import posed_above
from ..poser import Poser
from ..posture.body import Body
from ..skeleton import Skeleton
from ..solve.targets import Handle
from .layer import Layer

# From straight ahead, in radians
NECK_TURN = np.radians(70)  # of an upright neck and head together
CHEST_TURN = np.radians(35)
LONG_NECK_TURN = np.radians(95)
HIGHEST = np.radians(55)  # up or down
EYE_TURN = np.radians(30)
LOSING_SIGHT = np.radians(30)  # beyond all those, by when it has looked ahead again

EYE_SHARE = 0.2  # of a turn, that the head leaves to the eyes
CHEST_SHARE = 0.25  # of a turn aside
CHEST_NOD_SHARE = 0.1
HEAD_SHARE = 0.45  # of what the chest leaves
EASY_SHARE = 0.8  # of a limit, from which it is softly felt
HEAD_EASE = 0.45  # seconds to each side
EYE_EASE = 0.12
PASSES = 2  # turning the head moves the eyes, so it is aimed again


@dataclass(frozen=True)
class Eye:
    bone: int
    aimer: int = -1  # a control that the rig's own constraint points it at


@dataclass(frozen=True, eq=False)
class Look(Layer):
    target: Handle
    weights: Array  # (frames,)
    eyes: tuple[Eye, ...] = ()
    loops: bool = False
    name: str = ""  # of the target

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        if not _shares(rig):
            return plan
        poser = self._posed(rig, plan)
        attention = eased(self._attention(rig, plan, poser), HEAD_EASE * plan.fps, loops=self.loops)
        level = plan.travel[:, :3, :3]
        own = _bearing(level, apply(poser.turn_of(rig.trunk.to_head[-1]), _gaze(rig)))
        share = 1 - EYE_SHARE * bool(self.eyes)

        looking = plan
        for _ in range(PASSES):
            yaw, pitch = self._sought(rig, plan, self._posed(rig, looking))
            yaw = eased(
                _within(share * yaw, _widest(rig)) * attention, 0.1 * plan.fps, loops=self.loops
            )
            pitch = _within(share * pitch, HIGHEST) * attention
            turn = yaw - own[0] * attention, pitch - own[1] * attention
            looking = changed(rig, plan, _bends(rig, poser, level, own[0], *turn))
        return looking

    def warnings(self, rig: Rig, plan: Plan) -> list[str]:
        if not _shares(rig):
            why = "no control of the rig turns it" if rig.trunk.to_head else "no head was found"
            return [f"Look At is left out: {why}."]
        if self.weights.any() and not self._attention(rig, plan, self._posed(rig, plan)).any():
            return [
                f'"{self.name}" is behind the character whenever it is to look, so it does not.'
            ]
        return []

    def channels(
        self, rig: Rig, skeleton: Skeleton, plan: Plan, poser: Poser, motion: Motion
    ) -> Motion:
        """The eyes take what the head has left, as the head sees it."""
        if not self.eyes or not _shares(rig):
            return motion
        figure = rig.figure
        attention = eased(self._attention(rig, plan, poser), EYE_EASE * plan.fps, loops=self.loops)
        to_head = inverse_affine(poser.motion(rig.trunk.to_head[-1]))
        seen = transform(to_head, self.target.placed(plan, poser)[:, :3, 3])
        to_armature = inverse_affine(rig.to_body @ figure.world)

        rotations = dict(motion.rotations)
        locations = dict(motion.locations)
        for eye in self.eyes:
            centre = rig.joints[eye.bone]
            vectors = to_vector(between(_gaze(rig), unit(seen - centre)))
            turns = from_vector(
                unit(vectors) * (_within(norm(vectors), EYE_TURN) * attention)[:, None]
            )

            bone = eye.bone if eye.aimer < 0 else eye.aimer
            parent = skeleton.parents[bone]
            mount = skeleton.mount(bone, figure.matrices[parent] if parent >= 0 else None)
            if eye.aimer < 0:
                wanted = compose(to_armature[:3, :3], turns, rig.standing[bone, :3, :3])
                rotations[bone] = mount.rotation_for(wanted, figure.pose.scale[bone])
            else:
                places = centre + apply(turns, rig.joints[bone] - centre)
                locations[bone] = mount.location_for(transform(to_armature, places))
        return replace(motion, rotations=rotations, locations=locations)

    def _posed(self, rig: Rig, plan: Plan) -> Poser:
        return posed_above(rig, plan, [rig.trunk.to_head[-1], max(self.target.carrier, 0)])

    def _sought(self, rig: Rig, plan: Plan, poser: Poser) -> tuple[Array, Array]:
        """The target's yaw and pitch from the eyes, against the way that the body travels."""
        head = rig.trunk.to_head[-1]
        middle = rig.joints[[eye.bone for eye in self.eyes] or [head]].mean(axis=0)
        eyes = transform(poser.motion(head), middle)
        return _bearing(plan.travel[:, :3, :3], self.target.placed(plan, poser)[:, :3, 3] - eyes)

    def _attention(self, rig: Rig, plan: Plan, poser: Poser) -> Array:
        """Nobody wrings their neck after something that has gone behind them."""
        beyond = np.abs(self._sought(rig, plan, poser)[0]) - _widest(rig)
        return np.asarray(self.weights * (1 - smoothstep(beyond / LOSING_SIGHT)))


def _gaze(rig: Rig) -> Array:
    """The way that the standing head looks."""
    head = rig.trunk.to_head[-1]
    return unit(rig.standing[head, :3, :3] @ inverse(Body(rig).level(head))[:, 0])


def _bearing(level: Array, directions: Array) -> tuple[Array, Array]:
    x, y, z = apply(level.swapaxes(1, 2), directions).T
    return wrap(np.arctan2(y, x)), np.arctan2(z, np.hypot(x, y))


def _within(angles: Array, limit: float) -> Array:
    easy = np.array(EASY_SHARE * limit)
    return np.asarray(np.sign(angles) * soft_limit(np.abs(angles), easy, limit - easy))


def _widest(rig: Rig) -> float:
    if not rig.trunk.upright:
        return float(LONG_NECK_TURN)
    return float(NECK_TURN + CHEST_TURN * bool(rig.trunk.spine))


def _shares(rig: Rig) -> dict[int, Array]:
    """Of the turn aside and of the nod, for each bone that can take some, from the waist up."""
    trunk = rig.trunk
    chest, neck = (
        [bone for bone in bones if rig.movable is None or bone in rig.movable]
        for bones in (trunk.spine, trunk.to_head)
    )
    if not neck:
        return {}
    own = np.array([CHEST_SHARE, CHEST_NOD_SHARE]) * bool(chest)
    head = (1 - own) * (HEAD_SHARE if neck[1:] else 1)
    shares = {bone: own / len(chest) for bone in chest}
    shares |= {bone: (1 - own - head) / (len(neck) - 1) for bone in neck[:-1]}
    return shares | {neck[-1]: head}


def _bends(
    rig: Rig, poser: Poser, level: Array, heading: Array, yaw: Array, pitch: Array
) -> Change:
    """That turn a head with this `heading` aside by `yaw`, and raise it by `pitch`."""
    parents = rig.figure.skeleton.parents
    facing = compose(level, about(UP, heading))
    change = {}
    before = np.eye(3)
    done = np.zeros(2)
    for bone, share in _shares(rig).items():
        done = done + share
        own = compose(about(UP, done[0] * yaw), about(LEFT, -done[1] * pitch))
        turn = compose(facing, own, facing.swapaxes(1, 2))
        above = poser.turn_of(parents[bone]).swapaxes(1, 2)
        change[bone] = apply(above, to_vector(compose(before.swapaxes(-1, -2), turn)))
        before = turn
    return change
