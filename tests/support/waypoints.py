"""Routes through waypoints, and where a character goes on them."""

import bpy
import numpy as np

from support.playback import joints
from support.rigs.bodies import BODIES
from support.walking import ready


def directed(body, *stops):
    """Each stop is (x, y), or that and a style, and perhaps a hold."""
    obj = ready(BODIES[body] if isinstance(body, str) else body)
    obj.surefoot.walk.path = None
    for x, y, *more in stops:
        options = dict(zip(("style", "hold"), more, strict=False))
        assert bpy.ops.surefoot.add_waypoint(location=(x, y, 0), **options) == {"FINISHED"}
    return obj


def track(obj):
    return joints(obj, ["root"])[:, 0]


def passing(obj, place):
    """The frames, counted from 0, in which the character is at a place."""
    return np.flatnonzero(np.linalg.norm(track(obj)[:, :2] - place, axis=1) < 0.03)


def settled(obj):
    obj.update_tag()
    bpy.context.view_layer.update()
    return obj.animation_data.action
