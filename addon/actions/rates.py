"""The frame rate that an action was made at, where that is not the scene's."""

from bpy.types import Action, Object

from ..blender.timing import scene_fps
from ..props.root import settings_of

RATE = "surefoot_fps"  # a custom property of an imported action


def rate_of(action: Action | None, obj: Object) -> float:
    """The FPS that the rig's list of clips gives it, or else its file's, or else the scene's."""
    listed = (each.fps for each in settings_of(obj).training.clips if each.action == action)
    stored = action.get(RATE) if action else None
    stored = stored if isinstance(stored, int | float) and 0 < stored < 1e4 else 0.0
    return float(next(listed, 0.0) or stored or scene_fps())
