"""The sidebar tab. Layout only."""

import bpy

from . import performing, posing, rig, walk

register, unregister = bpy.utils.register_classes_factory(
    (*rig.CLASSES, *walk.CLASSES, *posing.CLASSES, *performing.CLASSES)
)
