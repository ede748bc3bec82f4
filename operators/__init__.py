"""Operators: check, call a plain function, report."""

import bpy

from . import (
    corrections,
    demo,
    driving,
    game,
    ground,
    joints,
    performing,
    placing,
    posing,
    presets,
    retarget,
    rig,
    roaming,
    shot,
    sidebar,
    training,
    walk,
    waypoints,
)

register, unregister = bpy.utils.register_classes_factory(
    (
        *rig.CLASSES,
        *walk.CLASSES,
        *shot.CLASSES,
        *retarget.CLASSES,
        *game.CLASSES,
        *ground.CLASSES,
        *presets.CLASSES,
        *waypoints.CLASSES,
        *driving.CLASSES,
        *roaming.CLASSES,
        *training.CLASSES,
        *placing.CLASSES,
        *corrections.CLASSES,
        *posing.CLASSES,
        *joints.CLASSES,
        *performing.CLASSES,
        *demo.CLASSES,
        *sidebar.CLASSES,
    )
)
