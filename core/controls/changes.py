"""Pass a change of a stand-in's pose on to the controls of its rig."""

import numpy as np

from ..arrays import Array
from ..motion import Motion
from ..skeleton import Pose, Skeleton
from .choose import OBSERVED, STILL, TRAVEL, Control


def follow_changes(
    controls: list[Control],
    skeleton: Skeleton,
    pose: Pose,
    matrices: Array,
    changes: Array,
    travel: Array,
) -> Motion:
    """`changes` (frames, bones, 4, 4) and `travel` move `matrices`, in armature space."""
    motion = Motion(len(matrices), {}, {})

    def changed(bone: int, by: int) -> Array:
        change = {TRAVEL: travel, STILL: np.eye(4)}[by] if by < 0 else changes[:, by]
        return np.asarray(change @ matrices[:, bone])

    # What the rig swings itself follows a foot, and feet keep their own motion.
    for control in (c for c in controls if c.carrier != OBSERVED and not c.resize):
        bone, parent = control.bone, skeleton.parents[control.bone]
        mount = skeleton.mount(bone, changed(parent, control.carrier) if parent >= 0 else None)
        wanted = changed(bone, control.follows)
        if control.turn:
            motion.rotations[bone] = mount.rotation_for(wanted[:, :3, :3], pose.scale[:, bone])
        if control.place:
            motion.locations[bone] = mount.location_for(wanted[:, :3, 3])
    return motion
