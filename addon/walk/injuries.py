"""What a bake must know about hurt legs, beyond what its plan says."""

from dataclasses import replace

import numpy as np

from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.maths.arrays import Array
from ...core.motion import Motion
from ..props.root import settings_of
from .character import Walker

SHRUNK = 1e-3  # not zero, which exporters and constraints cannot invert


def check_injuries(walker: Walker, settings: WalkSettings) -> None:
    if settings.injuries and walker.clip:
        raise SurefootError(
            "A clip keeps its own timing, so it cannot limp. Clear the Clip, or heal the legs."
        )
    if settings.injuries and walker.learned:
        raise SurefootError(
            "The Neural controller only moves as its clips did, so it cannot limp. Choose another "
            "controller, or heal the legs."
        )
    if walker.controls is not None and _hidden(walker, settings):
        raise SurefootError(
            "Hide Leg only works on a plain skeleton. Turn it off, and hide the leg with a mask."
        )


def without_lost_legs(
    walker: Walker, motion: Motion, times: Array, settings: WalkSettings
) -> Motion:
    scales = dict(motion.scales)
    standing = walker.rig.figure.pose.scale
    for leg, time in _hidden(walker, settings):
        bones = walker.rig.legs[leg].bones
        parents = walker.armature.skeleton.parents
        size = np.where(times > time - 1e-6, SHRUNK, 1.0)[:, None]
        for bone in bones.all:
            inherits = walker.armature.bones[bone].bone.inherit_scale not in ("NONE", "NONE_LEGACY")
            if parents[bone] not in bones.all or not inherits:
                scales[bone] = size * standing[bone]
    return replace(motion, scales=scales)


def _hidden(walker: Walker, settings: WalkSettings) -> list[tuple[int, float]]:
    legs = settings_of(walker.armature.object).legs
    return [(x.leg, x.time) for x in settings.injuries if x.lost and legs[x.leg].hide_lost]
