"""Find the eyes, and how each is aimed."""

import numpy as np

from ...core.anatomy.figure import descendants
from ...core.anatomy.rig import Rig
from ...core.anatomy.words import named
from ...core.layers.look import Eye
from ...core.maths.arrays import norm
from ...core.skeleton import lineage
from ..blender.armature import Armature
from ..blender.constraints import active_constraints

AIMING = ("DAMPED_TRACK", "TRACK_TO", "LOCKED_TRACK", "IK")
HEAD_SIZE = 0.8  # leg lengths from the head's own joint, within which an eye lies


def find_eyes(armature: Armature, rig: Rig) -> tuple[Eye, ...]:
    """Those that the rig points at a control; or else those that can simply be turned."""
    if not rig.trunk.to_head:
        return ()
    head = rig.trunk.to_head[-1]
    names = rig.figure.names
    eyes = named(names, "eye") & ~named(names, "round eye")
    eyes &= norm(rig.joints - rig.joints[head]) < HEAD_SIZE

    aimed: dict[int, Eye] = {}
    for bone in np.flatnonzero(eyes).tolist():
        for each in active_constraints(armature.bones[bone]):
            if each.type in AIMING and each.target == armature.object:
                aimer = armature.skeleton.indices.get(each.subtarget, bone)
                if aimer not in armature.constrained:
                    aimed.setdefault(aimer, Eye(bone, aimer))
    if aimed:
        return tuple(aimed.values())

    parents = rig.figure.skeleton.parents
    eyes &= descendants(parents, head) & rig.figure.deforms & ~named(names, "helper")
    return tuple(
        Eye(bone)
        for bone in np.flatnonzero(eyes).tolist()
        if bone not in (head, *armature.constrained) and eyes[lineage(parents, bone)].sum() == 1
    )
