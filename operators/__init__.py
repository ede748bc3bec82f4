"""Operators: check, call a plain function, report."""

import bpy

from . import demo, joints, performing, posing, presets, rig, walk

register, unregister = bpy.utils.register_classes_factory(
    (
        *rig.CLASSES,
        *walk.CLASSES,
        *presets.CLASSES,
        *posing.CLASSES,
        *joints.CLASSES,
        *performing.CLASSES,
        *demo.CLASSES,
    )
)
