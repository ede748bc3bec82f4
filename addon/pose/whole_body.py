"""Read a character for the features that pose all of it, and key what they solve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...core.anatomy.rig import Rig
from ...core.anatomy.stand_in import stand_in_pose
from ...core.controls.choose import walked_bones
from ...core.controls.control import STILL, TRAVEL, Control
from ...core.controls.controls import Controls
from ...core.controls.driver import Driver, Show
from ...core.controls.wanted import Wanted
from ...core.ik.kinematics import Kinematics
from ...core.maths.arrays import Array, affine, inverse_affine
from ...core.maths.rotations import from_vector
from ...core.motion import Motion
from ...core.posture.body import Body
from ...core.posture.given import Given
from ...core.posture.performer import Performer
from ...core.progress import Job
from ...core.skeleton import lineage
from ..actions.sampling import Sample
from ..blender.armature import Armature
from ..rig.control_playback import Playback
from ..rig.controls import with_controls
from ..rig.measuring import known_spec, standing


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
    controls: Controls | None

    @staticmethod
    def read(armature: Armature, is_posing: bool = False) -> "WholeBody":
        spec = known_spec(armature)
        with standing(
            armature, spec, whole_skin=True, avoid_pose=is_posing, in_this_frame=is_posing
        ) as stood:
            rig, controls = with_controls(armature, stood.rig, stood.rows)
        if controls is None and any(leg.detached_foot(armature.skeleton) for leg in rig.legs):
            controls = _own_controls(rig, armature.skeleton.parents)
        if controls is None:
            return WholeBody(
                armature,
                Performer.of(rig, armature.skeleton, rig.figure.pose.rotation, set()),
                None,
            )
        return WholeBody(
            armature, Performer.standing_in(rig, controls.fixed(rig)), controls.afresh()
        )

    def body_part(self, bone: int) -> int:
        """The bone itself; or for a control, the bone whose work it does."""
        return self.controls.parts.get(bone, bone) if self.controls else bone

    def given(self, sampled: Given) -> Given:
        if self.controls is None:
            return sampled
        return replace(sampled, pose=stand_in_pose(self.performer.skeleton, sampled.matrices))

    def motion(
        self,
        sample: Sample,
        state: Kinematics,
        travel: Array | None = None,
        bends: Mapping[int, Array] | None = None,
        show: Show | None = None,
    ) -> Job[Motion]:
        """`travel` (frames, 4, 4) carried the animation through the world before it was solved.

        On a control rig, `bends` turn more bones about their own axes, and `show` plays it.
        """
        sampled = sample.given
        skeleton = self.performer.skeleton
        motion = state.motion
        if self.controls is None:
            given = sampled if travel is None else sampled.carried(skeleton, travel)
            moved = travel is not None and np.abs(travel - np.eye(4)).max() > 1e-6
            roots = [bone for bone, parent in enumerate(skeleton.parents) if parent < 0 and moved]
            rotations = {bone: given.pose.rotation[:, bone] for bone in roots} | motion.rotations
            locations = {bone: given.pose.location[:, bone] for bone in roots} | motion.locations
            return Motion(motion.frames, rotations, locations)
        to_armature = inverse_affine(sampled.world)
        forest = state.forest
        solved = (
            to_armature[:, None]
            @ state.matrices
            @ inverse_affine(sampled.matrices[:, forest.bones])
        )
        carried = np.broadcast_to(np.eye(4), to_armature.shape)
        carried = carried if travel is None else to_armature @ travel @ sampled.world

        @cache
        def change(bone: int) -> Array:
            if bone == STILL:
                return np.broadcast_to(np.eye(4), carried.shape)
            slot = -1 if bone == TRAVEL else forest.holder(bone)
            result = carried if slot < 0 else solved[:, slot]
            for bent in set(bends or ()).intersection(lineage(skeleton.parents, bone)):
                base = sampled.matrices[:, bent]
                turn = affine(from_vector((bends or {})[bent]), np.zeros(3))
                result = result @ base @ turn @ inverse_affine(base)
            return result

        armature = self.armature
        show = show or Playback(armature, sample.rows, sampled.pose).show
        driver = Driver(self.performer.body.rig, armature.skeleton, self.controls, show, [])
        wanted = Wanted(len(sampled), sampled.pose, sampled.matrices, change)
        return (yield from driver.drive(wanted)).motion


def _own_controls(rig: Rig, parents: list[int]) -> Controls:
    """Each bone of the body does its own work."""
    feet = [leg.bones.foot for leg in rig.legs]
    roots = [bone for bone, parent in enumerate(parents) if parent < 0]
    followers = [
        Control(bone, bone, True, bone in (rig.body, *feet, *roots), parents[bone])
        for bone in sorted({*walked_bones(rig), *rig.trunk.beyond, *roots})
    ]
    return Controls(followers, rig.body)
