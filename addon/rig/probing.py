"""Nudge each bone that may be a control, and watch what the others do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.anatomy.rig import Rig
from ...core.channels import nearest_channels
from ...core.controls.probe import ANGLE, GROWTH, Probe
from ...core.maths.arrays import LEFT, Array, inverse, norm, unit
from ...core.maths.rotations import about, orthonormal
from ...core.skeleton import lineage
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints
from ..blender.rows import COLUMNS, rotation_property

# In the body's frame; a turn about no particular axis.
TURN = about(unit(np.array([0.5, 0.7, 0.5])), ANGLE)
SHIFT = 0.015
UNTURNED = 0.02 * ANGLE


def dependencies(armature: Armature, bones: set[int]) -> set[int]:
    """These bones, and all that they depend on through parents and constraints."""
    skeleton = armature.skeleton
    found = set()
    pending = list(bones)
    while pending:
        if (bone := pending.pop()) < 0 or bone in found:
            continue
        found.add(bone)
        pending.append(skeleton.parents[bone])
        pending += [
            solver for solver in armature.ik_tips if bone in lineage(skeleton.parents, solver)[:3]
        ]
        for constraint in active_constraints(armature.bones[bone]):
            holders = (constraint, *getattr(constraint, "targets", ()))
            names = (
                getattr(h, field, "") for h in holders for field in ("subtarget", "pole_subtarget")
            )
            pending += [skeleton.indices[name] for name in names if name in skeleton.indices]
    return found


@dataclass(frozen=True, eq=False)
class Prober:
    """It leaves the armature in the last pose that it tried."""

    armature: Armature
    rig: Rig
    rows: Array  # of the standing pose
    bent: list[int]  # the bones outside the limbs that need a control

    def probe(self, index: int) -> Probe:
        bone = self.armature.bones[index]
        skeleton = self.armature.skeleton
        rig = self.rig
        figure = rig.figure
        parent = skeleton.parents[index]
        mount = skeleton.mount(index, figure.matrices[parent] if parent >= 0 else None)
        from_body = inverse(self._to_body[:3, :3])
        is_free = index not in self.armature.constrained

        turned = None
        if not all(bone.lock_rotation):
            linear = from_body @ TURN @ rig.standing[index, :3, :3]
            turned = self._turned(index, mount.rotation_for(linear, figure.pose.scale[index]))

        # Toward the middle of the legs, so that straight limbs bend rather than stretch.
        x, y, z = rig.joints[index]
        inward = np.array([-0.2 * x, -y - np.copysign(0.15, y), 0.6 * rig.hips[:, 2].mean() - z])
        shift = SHIFT * unit(inward)
        shifted = None
        if is_free and not all(bone.lock_location) and not skeleton.bones[index].connected:
            head = figure.matrices[index, :3, 3] + from_body @ shift
            shifted = self._response(index, "location", mount.location_for(head))

        at_joint = norm(self._limb_joints - rig.joints[index]).min() < 1e-3
        grown = None
        if at_joint and not any(bone.lock_scale) and (turned is None or self._moves_knees(turned)):
            grown = self._response(index, "scale", GROWTH * self.rows[index, COLUMNS["scale"]])

        # A foot roll pivots on the heel one way round, so each axis is turned toe down.
        angles = np.where(LEFT @ orthonormal(rig.standing[index, :3, :3]) < 0, -ANGLE, ANGLE)
        axial = None
        swings = not all(bone.lock_rotation[:][::2])
        if turned is not None and (grown is not None or (swings and self._bends_body(turned))):
            own = figure.pose.rotation[index] @ about(np.eye(3), angles)
            still = np.broadcast_to(np.eye(4), turned.shape)
            pairs = zip(own, bone.lock_rotation, strict=True)
            axial = np.array([still if lock else self._turned(index, x) for x, lock in pairs])
        return Probe(index, TURN, turned, shift, shifted, grown, axial, angles, is_free)

    @cached_property
    def _to_body(self) -> Array:
        return np.asarray(self.rig.to_body @ self.rig.figure.world)

    @cached_property
    def _unpose(self) -> Array:
        return np.linalg.pinv(self.rig.standing)

    @cached_property
    def _limb_joints(self) -> Array:
        rig = self.rig
        legs = [bone for leg in rig.legs for bone in leg.bones.chain]
        return np.asarray(rig.joints[legs + [arm.shoulder for arm in rig.trunk.arms]])

    @cached_property
    def _bent_or_rolled(self) -> list[int]:
        return self.bent + [x.bones.foot for x in self.rig.legs if x.bones.toe >= 0]

    def _moves_knees(self, turned: Array) -> bool:
        """An FK control does not, while its limb is on IK."""
        rig = self.rig
        bones = rig.leg_bones + [arm.elbow for arm in rig.trunk.arms]
        return bool(np.abs(turned[bones, :3, :3] - np.eye(3)).max() > UNTURNED)

    def _bends_body(self, turned: Array) -> bool:
        changes = np.abs(turned[self._bent_or_rolled, :3, :3] - np.eye(3))
        return bool(changes.max(initial=0) > UNTURNED)

    def _turned(self, index: int, rotation: Array) -> Array:
        mode = self.armature.skeleton.bones[index].rotation_mode
        name = rotation_property(mode)
        near = self.rows[index, None, COLUMNS[name]]
        return self._response(index, name, nearest_channels(rotation[None], mode, near)[0])

    def _response(self, index: int, name: str, values: Array) -> Array:
        nudged = self.rows.copy()
        nudged[index, COLUMNS[name]] = values
        self.armature.write_rows(nudged)
        evaluate()
        return np.asarray(self._to_body @ self.armature.matrices() @ self._unpose)
