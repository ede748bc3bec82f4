"""Operators: check, call a plain function, report."""

import bpy

from . import demo, posing, rig, walk

register, unregister = bpy.utils.register_classes_factory(
    (*rig.CLASSES, *walk.CLASSES, *posing.CLASSES, *demo.CLASSES)
)
