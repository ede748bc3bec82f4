"""Move an effector from a control to the body."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..ik.forest import Effector
from ..maths.arrays import Array, inverse_affine, transform
from ..maths.rotations import orthonormal
from ..skeleton import lineage
from .controls import Controls


def on_body(rig: Rig, controls: Controls | None, effector: Effector) -> Effector:
    """One on a control moves the bone whose work that does, and a hand's its whole arm."""
    parts = controls.parts if controls else {}
    bone = parts.get(effector.bone, effector.bone)
    if bone == effector.bone:
        return effector

    line = lineage(rig.figure.skeleton.parents, bone)
    limbs = [(arm.shoulder, arm.wrist) for arm in rig.trunk.arms]
    limbs += [(leg.bones.chain[0], leg.bones.end) for leg in rig.legs]
    whole_limb = max(
        (line.index(top) + 1 for top, end in limbs if end == bone and top in line), default=1
    )

    change: Array = inverse_affine(rig.standing[bone]) @ rig.standing[effector.bone]
    return replace(
        effector,
        bone=bone,
        depth=effector.depth and max(effector.depth, whole_limb),
        point=tuple(transform(change, np.array(effector.point)).tolist()),
        axis=tuple((orthonormal(change[:3, :3]) @ effector.axis).tolist()),
    )
