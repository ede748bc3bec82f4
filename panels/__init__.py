"""The sidebar tab. Layout only."""

import bpy

from . import directing, game, performing, posing, retarget, rig, roaming, shot, training, walk

register, unregister = bpy.utils.register_classes_factory(
    (
        *rig.CLASSES,
        *walk.CLASSES,
        *shot.CLASSES,
        *directing.CLASSES,
        *roaming.CLASSES,
        *retarget.CLASSES,
        *game.CLASSES,
        *training.CLASSES,
        *posing.CLASSES,
        *performing.CLASSES,
    )
)
