"""Tell whether a model was trained on this skeleton, and find its bones there."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, inverse_affine, norm
from ..maths.rotations import orthonormal, to_vector
from .joints import Joints

MOST_TURN = np.radians(10)
MOST_STRETCH = 0.06  # leg lengths


@dataclass(frozen=True, eq=False)
class Anatomy:
    """What a model knows of the skeleton that it was trained on."""

    names: list[str]
    parents: list[int]
    sliding: list[int]  # rows, as `parents` are
    legs: list[list[int]]
    rests: Array  # (joints, 4, 4) in the parent's frame, with lengths in leg lengths

    @staticmethod
    def of(joints: Joints) -> "Anatomy":
        rig = joints.rig
        rows = joints.rows
        rests = rig.figure.skeleton.rests[joints.bones]
        # A root's rest place is only where its file began.
        above = np.where(np.less(joints.parents, 0), np.arange(len(rests)), joints.parents)
        rests = inverse_affine(rests[above]) @ rests
        rests[:, :3, 3] *= np.cbrt(abs(np.linalg.det(rig.figure.world[:3, :3]))) / rig.size
        legs = [[rows[bone] for bone in leg.bones.all] for leg in rig.legs]
        sliding = sorted(rows[bone] for bone in joints.sliding)
        return Anatomy(joints.names, joints.parents, sliding, legs, rests)


@dataclass(frozen=True, eq=False)
class Binding:
    joints: Joints
    legs: list[int]  # for each of the rig's legs, the model's
    scale: float  # the rig's leg lengths in one of the model's; they differ with the standing pose

    @staticmethod
    def of(known: Anatomy, rig: Rig) -> "Binding | None":
        """None if the rig has another skeleton, or is set up otherwise."""
        indices = rig.figure.skeleton.indices
        if any(name not in indices for name in known.names):
            return None
        bones = [indices[name] for name in known.names]
        joints = Joints(rig, bones, frozenset(bones[row] for row in known.sliding))
        legs = [[bones[row] for row in leg] for leg in known.legs]
        if sorted(legs) != sorted(leg.bones.all for leg in rig.legs) or joints.needed - set(bones):
            return None

        own = Anatomy.of(joints)
        lengths = (norm(each.rests[:, :3, 3]).sum() for each in (own, known))
        scale = float(next(lengths) / max(next(lengths), 1e-9))
        turns = orthonormal(own.rests[:, :3, :3]) @ known.rests[:, :3, :3].swapaxes(1, 2)
        unlike = np.not_equal(own.parents, known.parents) | (norm(to_vector(turns)) > MOST_TURN)
        unlike |= norm(own.rests[:, :3, 3] - scale * known.rests[:, :3, 3]) > MOST_STRETCH
        if unlike.any():
            return None
        return Binding(joints, [legs.index(leg.bones.all) for leg in rig.legs], scale)
