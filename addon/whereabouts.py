"""Where a character is seen to stand when the scene starts."""

from typing import Any

import bpy

from ..core.anatomy.rig import Rig
from ..core.arrays import Array, scaling, undo
from ..core.walk.change import body_motion
from .armature import Armature
from .bakes import playing, record_of
from .safeguard import frame_borrowed


def first_place(armature: Armature, rig: Rig) -> Array:
    """The body's frame (4, 4), in leg lengths. A bake may have taken it far from its object."""
    scene: Any = bpy.context.scene
    if not record_of(playing(armature.object)):
        return scaling(1 / rig.size) @ undo(rig.to_body)
    with frame_borrowed():
        scene.frame_set(scene.frame_start)
        return body_motion(rig, scaling(1 / rig.size) @ armature.world @ armature.matrices())
