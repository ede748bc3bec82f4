"""Turn the source's motion into the target's. Its feet may still slide a little."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..maths.arrays import FORWARD, Array, affine, apply, compose, smoothstep, transform, unit
from ..maths.rotations import about, between, blend
from ..skeleton import lineage
from ..steps.foot_path import FootPose
from .pairing import Link, Pairing, holder

# A bone's rigid motion (frames, 4, 4) from standing, over a floor at the height 0.
Motions = Callable[[int], Array]

HANGING = (0.3, 0.9)  # the downward part of an arm's direction, over which it comes to hang


@dataclass(frozen=True, eq=False)
class Mapped:
    """In the target's leg lengths. All turns are from standing."""

    body: Array  # (frames, 4, 4)
    turns: dict[int, Array]  # (frames, 3, 3) by bone
    hips: Array  # (legs, frames, 3)
    feet: list[FootPose]
    posed: list[Array]  # for each leg, (segments, frames, 3, 3)


def mapped(pairing: Pairing, motion: Motions) -> Mapped:
    source = pairing.source
    target = pairing.target
    motion = cache(motion)

    def linked(link: Link) -> Array:
        turn = motion(link.first)[:, :3, :3]
        if link.share > 1e-3:
            turn = blend(turn, motion(link.second)[:, :3, :3], link.share)
        return np.asarray(turn @ link.fix)

    pelvis = linked(pairing.pelvis)
    turns = {bone: linked(link) for bone, link in pairing.links.items() if bone != target.body}
    _clear_the_body(pairing, pelvis, turns)

    their_hips = np.array([transform(motion(x.bones.chain[0]), x.joints[0]) for x in source.legs])
    hips = np.array([_carried(target, pelvis, turns, leg.bones.chain[0]) for leg in target.legs])
    shift = pairing.scale * their_hips.mean(axis=0) - hips.mean(axis=0)
    shift[:, 2] += _height_left(pairing)
    hips += shift

    feet = []
    posed = []
    for leg, hip, index in zip(target.legs, hips, pairing.legs, strict=True):
        theirs = source.legs[index]
        above = _turn_of(target, pelvis, turns, holder(target, [leg]))
        foot = _foot(pairing, leg, theirs, hip - pairing.scale * their_hips[index], motion, above)
        feet.append(foot)
        swivel = _thigh_turn(leg, theirs, motion) if pairing.copies_legs else above
        longest = np.full(len(hip), 0.999 * leg.folding.reach)
        posed.append(leg.folding.solve(foot.ankle - hip, swivel, longest))
    return Mapped(affine(pelvis, shift), turns, hips, feet, posed)


def _turn_of(rig: Rig, pelvis: Array, turns: dict[int, Array], bone: int) -> Array:
    line = lineage(rig.figure.skeleton.parents, bone) if bone >= 0 else []
    return next((turns[each] for each in line if each in turns), pelvis)


def _carried(rig: Rig, pelvis: Array, turns: dict[int, Array], bone: int) -> Array:
    """(frames, 3) its head, with the body turned about the origin."""
    line = lineage(rig.figure.skeleton.parents, bone)
    line = line[: line.index(rig.body) + 1] if rig.body in line else line
    place = apply(pelvis, rig.joints[line[-1]])
    for below, above in zip(line, line[1:], strict=False):
        turn = _turn_of(rig, pelvis, turns, above)
        place = place + apply(turn, rig.joints[below] - rig.joints[above])
    return place


def _height_left(pairing: Pairing) -> float:
    """Scaling by the legs' lengths leaves out how they splay, and how thick the feet are."""
    own, theirs = (rig.hips[:, 2].mean() for rig in (pairing.target, pairing.source))
    return float(own - pairing.scale * theirs)


def _foot(
    pairing: Pairing, leg: Leg, theirs: Leg, hip_offset: Array, motion: Motions, above: Array
) -> FootPose:
    """It lies from its hip as the source's does, and as high over the floor."""
    foot, toe = (motion(bone) for bone in (theirs.bones.end, theirs.bones.all[-1]))
    scale = pairing.scale

    # Two legs stand as the source's do. More keep the stance that suits their own body.
    stance = leg.contact - leg.joints[0] - scale * (theirs.contact - theirs.joints[0])
    if pairing.target.biped and leg.sprawl < 0.5:
        stance = stance * (not pairing.copies_legs, 0, 0)
    middle = scale * transform(foot, theirs.contact) + hip_offset + apply(above, stance * (1, 1, 0))

    level = np.broadcast_to(np.eye(3), above.shape)
    turns = [each[:, :3, :3] if theirs.bones.foot >= 0 else above for each in (foot, toe)]
    if leg.bones.toe < 0 or theirs.bones.toe < 0:
        turns[1] = turns[0]
    if leg.bones.foot < 0:
        turns = [level, level]
    ankle = middle + apply(turns[0], leg.joints[-1] - leg.contact)

    their_ankle = transform(foot, theirs.joints[-1])
    their_sole = FootPose.turned(theirs, their_ankle, foot[:, :3, :3], toe[:, :3, :3]).sole(theirs)
    sole = FootPose.turned(leg, ankle, *turns).sole(leg)
    ankle[:, 2] += scale * their_sole[..., 2].min(axis=1) - sole[..., 2].min(axis=1)
    return FootPose(ankle, *turns)


def _thigh_turn(leg: Leg, theirs: Leg, motion: Motions) -> Array:
    """(frames, 3, 3) that points the thigh, and so the knee, as the source's."""
    own_way, way = (unit(each.joints[1] - each.joints[0]) for each in (leg, theirs))
    return np.asarray(motion(theirs.bones.chain[0])[:, :3, :3] @ between(own_way, way))


def _clear_the_body(pairing: Pairing, pelvis: Array, turns: dict[int, Array]) -> None:
    """An arm that hangs goes as much wider as the target's body is."""
    rig = pairing.target
    parents = rig.figure.skeleton.parents
    for arm in (each for each in rig.trunk.all_arms if each.shoulder in turns and rig.arm_spread):
        chest = _turn_of(rig, pelvis, turns, parents[(rig.collar(arm) or [arm.shoulder])[0]])
        _, out, up = apply(chest.swapaxes(1, 2), apply(turns[arm.shoulder], arm.frames[0, :, 0])).T
        lacking = np.maximum(rig.arm_spread - np.arcsin(np.clip(arm.side * out, 0, 1)), 0)
        lacking *= smoothstep((-up - HANGING[0]) / np.ptp(HANGING))
        wider = compose(chest, about(FORWARD, arm.side * lacking), chest.swapaxes(1, 2))
        for bone in (x for x in turns if arm.shoulder in lineage(parents, x)):
            turns[bone] = compose(wider, turns[bone])
