"""Operators: check, call a plain function, report."""

import bpy

from . import demo, rig, sidebar
from .capture import retarget, training
from .directing import corrections, driving, placing, roaming, waypoints
from .pose import joints, performing, posing
from .walking import game, ground, presets, shot, walk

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
