"""The saved settings of a walk's own clips."""

from typing import Any

import bpy

from ....core.direct.script import MOVING
from ...blender import compat
from ..declaring import FIXED, FloatProperty, PointerProperty, StringProperty


def moves_this_rig(settings: Any, action: bpy.types.Action) -> bool:
    """Only such actions are offered in a menu."""
    obj = settings.id_data
    bones = tuple(bone.path_from_id() for bone in obj.pose.bones)
    return any(each.data_path.startswith(bones) for each in compat.curves_of(action, obj))


class SurefootCycle(bpy.types.PropertyGroup):
    action: PointerProperty(
        name="Action",
        description="An idle, a walk or a run of this rig",
        type=bpy.types.Action,
        poll=moves_this_rig,
    )
    fps: FloatProperty(
        name="FPS",
        description="The frame rate that it was made at. 0 takes its file's, or else the scene's",
        min=0.0, max=1000.0, precision=0, step=100, options=FIXED,
    )  # fmt: skip
    style: StringProperty(
        name="Style",
        description="The waypoints' style that plays it. Empty chooses it by speed",
        search=lambda cycle, _context, _text: [*MOVING, *cycle.id_data.surefoot.styles.keys()],
    )


class SurefootClip(bpy.types.PropertyGroup):
    """What Analyse Clip found. It counts only while `action` is the walk's source action."""

    action: PointerProperty(type=bpy.types.Action, options={"HIDDEN"})
    start: FloatProperty(
        name="Start",
        description="The frame of the clip at which a cycle starts",
        min=-1e6,
        max=1e6,
        step=100,
        options=FIXED,
    )
    length: FloatProperty(
        name="Length",
        description="Frames in one cycle",
        default=30,
        min=2,
        max=1e4,
        step=100,
        options=FIXED,
    )
    speed: FloatProperty(
        name="Speed",
        description="The speed at which the clip's own feet do not slide",
        default=1,
        min=1e-6,
        max=1e6,
        unit="VELOCITY",
        options=FIXED,
    )
