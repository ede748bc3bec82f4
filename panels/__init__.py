"""The sidebar tab. Layout only."""

import bpy

from . import posing, rig, walk

register, unregister = bpy.utils.register_classes_factory(
    (*rig.CLASSES, *walk.CLASSES, *posing.CLASSES)
)
