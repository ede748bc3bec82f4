"""Read a character for the features that pose all of it, and key what they solve."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.anatomy.rig import Rig
from ..core.arrays import Array, undo
from ..core.controls.changes import follow_changes
from ..core.controls.choose import Control, walked_bones
from ..core.controls.follow import stand_in, stand_in_pose
from ..core.ik.kinematics import Kinematics
from ..core.motion import Motion
from ..core.posture.body import Body
from ..core.posture.given import Given
from ..core.posture.limits import anatomical_joints
from ..core.posture.performer import Performer
from ..core.skeleton import Pose, Skeleton, lineage
from .armature import Armature
from .control_rig import with_controls
from .rigging import known_spec, standing


def read_body(armature: Armature) -> Body:
    with standing(armature, known_spec(armature), whole_skin=True) as stood:
        return Body(stood.rig)


@dataclass(frozen=True, eq=False)
class WholeBody:
    """A control rig is solved as a plain stand-in, which its controls then follow.

    So is a rig whose feet do not hang from its shins.
    """

    armature: Armature
    performer: Performer
    controls: list[Control] | None

    @staticmethod
    def read(armature: Armature) -> "WholeBody":
        """Bones that have no IK limits or stiffness of their own are given anatomical ones."""
        with standing(armature, known_spec(armature), whole_skin=True) as stood:
            rig, controls = with_controls(armature, stood.rig, stood.rows)
        if (joined := _with_feet_joined(rig)) is not rig and controls is None:
            controls = _own_controls(rig)
        rig = joined
        body, skeleton, pose = Body(rig), armature.skeleton, rig.figure.pose
        if controls is not None:
            skeleton, pose = stand_in(rig.figure), Pose.rest(len(skeleton))
        bones = list(skeleton.bones)
        for index, joint in anatomical_joints(body, skeleton, pose.rotation[None]).items():
            if not bones[index].restricted and not any(bones[index].stiffness):
                bones[index] = joint.on(bones[index])
        ends = [arm.wrist for arm in rig.trunk.arms]
        fingers = {i for i in range(len(bones)) if set(lineage(skeleton.parents, i)[1:]) & {*ends}}
        for index in fingers | (_without_control(body, controls) if controls else set()):
            bones[index] = replace(bones[index], locked=(True,) * 3)
        return WholeBody(armature, Performer(body, Skeleton(tuple(bones))), controls)

    def body_part(self, bone: int) -> int:
        """The bone itself; or for a control, the bone whose work it does."""
        follows = {c.bone: c.follows for c in self.controls or () if c.follows >= 0}
        return follows.get(bone, bone)

    def given(self, sampled: Given) -> Given:
        if self.controls is None:
            return sampled
        return replace(sampled, pose=stand_in_pose(self.performer.skeleton, sampled.matrices))

    def motion(self, sampled: Given, state: Kinematics, travel: Array | None = None) -> Motion:
        """`travel` (frames, 4, 4) carried the animation through the world before it was solved."""
        skeleton, motion = self.performer.skeleton, state.motion
        given = (
            self.given(sampled) if travel is None else self.given(sampled).carried(skeleton, travel)
        )
        if self.controls is None:
            moved = travel is not None and np.abs(travel - np.eye(4)).max() > 1e-6
            roots = [bone for bone, parent in enumerate(skeleton.parents) if parent < 0 and moved]
            rotations = {bone: given.pose.rotation[:, bone] for bone in roots} | motion.rotations
            locations = {bone: given.pose.location[:, bone] for bone in roots} | motion.locations
            return Motion(motion.frames, rotations, locations)
        to_armature, forest = undo(sampled.world), state.forest
        solved = to_armature[:, None] @ state.matrices @ undo(sampled.matrices[:, forest.bones])
        carried = np.broadcast_to(np.eye(4), to_armature.shape)
        carried = carried if travel is None else to_armature @ travel @ sampled.world
        changes = np.concatenate([solved, carried[:, None]], axis=1)
        changes = changes[:, [forest.holder(bone) for bone in range(len(skeleton))]]
        return follow_changes(
            self.controls, self.armature.skeleton, sampled.pose, sampled.matrices, changes, carried
        )


def _with_feet_joined(rig: Rig) -> Rig:
    skeleton = rig.figure.skeleton
    shins = {leg.bones.foot: leg.bones.chain[-1] for leg in rig.legs if leg.bones.foot >= 0}
    if all(shin in lineage(skeleton.parents, foot) for foot, shin in shins.items()):
        return rig
    bones = (
        replace(bone, parent=shins.get(i, bone.parent)) for i, bone in enumerate(skeleton.bones)
    )
    return replace(rig, figure=replace(rig.figure, skeleton=Skeleton(tuple(bones))))


def _own_controls(rig: Rig) -> list[Control]:
    """Each bone of the body does its own work."""
    parents, feet = rig.figure.skeleton.parents, [leg.bones.foot for leg in rig.legs]
    roots = [bone for bone, parent in enumerate(parents) if parent < 0]
    return [
        Control(bone, bone, True, bone in (rig.body, *feet, *roots), parents[bone])
        for bone in sorted({*walked_bones(rig), *rig.trunk.beyond, *roots})
    ]


def _without_control(body: Body, controls: list[Control]) -> set[int]:
    """A limb whose end is placed by a control is bent by the rig's own IK."""
    rig, placed = body.rig, {control.follows for control in controls if control.place}
    limbs = [leg.bones.all for leg in rig.legs]
    limbs += [[arm.shoulder, arm.elbow, arm.wrist] for arm in rig.trunk.arms]
    moved = {bone for limb in limbs if placed.intersection(limb) for bone in limb}
    return set(range(len(body.parents))) - moved - {c.follows for c in controls if c.turn}
