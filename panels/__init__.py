"""The sidebar tab. Layout only."""

import bpy

from . import (
    character,
    clips,
    crowd,
    fields,
    game,
    ground,
    performing,
    posing,
    rig,
    shot,
    solver,
    start,
    training,
    walk,
    waypoints,
)

# In the order in which they are shown
PARTS = (
    fields, start, rig, walk, waypoints, character, shot, ground, solver, posing, performing, clips,
    game, crowd, training,
)  # fmt: skip
CLASSES = [each for part in PARTS for each in part.CLASSES]

register, unregister = bpy.utils.register_classes_factory(CLASSES)
