"""Turn the motion of a plain skeleton into channels for a rig's controls."""

from itertools import product

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, affine, apply, compose, norm
from ..maths.rotations import about, from_vector
from ..motion import Motion
from ..skeleton import Pose, Skeleton
from .control import OBSERVED, TORSO
from .controls import Controls
from .trims import AIM, FINE, SIZE, SIZE_PLAY, SWIVEL, SWIVEL_PLAY, Limb
from .wanted import Wanted

STARTING_BEND = np.radians(45)


def follow(
    rig: Rig, skeleton: Skeleton, controls: Controls, wanted: Wanted, trims: list[Array]
) -> Motion:
    """`skeleton` is the real one. `trims` has (frames, width) for each limb."""
    motion = Motion(wanted.frames, {}, {})
    changes = {}  # where the controls move otherwise than the bones
    if controls.linkage:
        changes[TORSO], rotations = controls.linkage.follow(wanted)
        motion.rotations.update(rotations)
    elif controls.body >= 0:
        changes[TORSO] = wanted.change(controls.body)
    for roll in controls.rolls:
        changes[roll.foot], motion.rotations[roll.control] = roll.follow(wanted)

    def carried(bone: int, by: int) -> Array:
        change = changes[by] if by in changes else wanted.change(by)
        return compose(change, wanted.matrices[:, bone])

    aims: dict[int, Array] = {}
    parents = {}
    for limb, own in zip(controls.limbs, trims, strict=True):
        _trim(limb, own, wanted.pose, motion, always=controls.under_clip)
        if own[:, AIM].any():
            aim = apply(limb.aim_frame(rig, wanted)[:, :3, :3], own[:, AIM])
            aims |= dict.fromkeys(limb.aimed, aim)
        for index, (control, parent) in enumerate(zip(limb.observed, limb.parents, strict=True)):
            turn, shift = limb.parent_swing(rig, own, index)
            swing = affine(from_vector(turn), shift)
            unswung = compose(wanted.change(control.follows), wanted.matrices[:, parent])
            parents[control.bone] = compose(unswung, swing)

    for control in controls.followers:
        bone = control.bone
        parent = skeleton.parents[bone]
        if parent >= 0 and bone not in parents:
            by = control.follows if control.carrier == OBSERVED else control.carrier
            parents[bone] = carried(parent, by)
        mount = skeleton.mount(bone, parents.get(bone))
        goal = carried(bone, control.follows)
        if control.turn:
            motion.rotations[bone] = mount.rotation_for(goal[:, :3, :3], wanted.pose.scale[:, bone])
        if control.place:
            motion.locations[bone] = mount.location_for(goal[:, :3, 3] + aims.get(bone, 0.0))
    return motion


def _trim(limb: Limb, trims: Array, base: Pose, motion: Motion, always: bool) -> None:
    """Scale and swivel a limb. A control that has nothing to do is left out, unless `always`."""
    if limb.sizer >= 0 and (always or np.abs(trims[:, SIZE]).max() > FINE * SIZE_PLAY):
        motion.scales[limb.sizer] = base.scale[:, limb.sizer] * np.exp(trims[:, SIZE, None])
    if limb.swiveller >= 0 and (always or np.abs(trims[:, SWIVEL]).max() > FINE * SWIVEL_PLAY):
        swivel = about(np.eye(3)[1], trims[:, SWIVEL])
        motion.rotations[limb.swiveller] = base.rotation[:, limb.swiveller] @ swivel


def bent_knees(rig: Rig, skeleton: Skeleton, ik_tips: list[int]) -> dict[int, Array]:
    """Constant rotations that bend the knees of IK chains, from which their solver starts."""
    figure = rig.figure
    rotations = {}
    to_body = (rig.to_body @ figure.world)[:3, :3]
    for bone, leg in product(ik_tips, rig.legs):
        gap = norm(leg.joints[1:-1] - rig.joints[bone]).min(initial=np.inf)
        if gap < 1e-3 and skeleton.parents[bone] >= 0:
            mount = skeleton.mount(bone, figure.matrices[skeleton.parents[bone]])
            bent = np.linalg.solve(to_body, about(leg.folding.axis, STARTING_BEND) @ to_body)
            linear = bent @ figure.matrices[bone, :3, :3]
            rotations[bone] = mount.rotation_for(linear, figure.pose.scale[bone])
    return rotations
