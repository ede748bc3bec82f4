"""Operators: check, call a plain function, report."""

import bpy

from . import demo, posing, presets, rig, walk

register, unregister = bpy.utils.register_classes_factory(
    (*rig.CLASSES, *walk.CLASSES, *presets.CLASSES, *posing.CLASSES, *demo.CLASSES)
)
