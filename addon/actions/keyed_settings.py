"""Surefoot's own settings, where the user has keyed them."""

import re
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.gait.settings import Signal
from ..blender import compat
from ..blender.timing import first_frame, scene_fps
from .bakes import playing
from .keys import SETTINGS_PREFIX


def setting_curves(obj: Object) -> list[Any]:
    action = playing(obj)
    curves = compat.curves_of(action, obj) if action else []
    return [curve for curve in curves if curve.data_path.startswith(SETTINGS_PREFIX)]


def keyed_curve(obj: Object, name: str) -> Any:
    """That of a setting such as "walk.speed", if it has keys that play."""
    curves = (each for each in setting_curves(obj) if each.data_path == SETTINGS_PREFIX + name)
    return next((each for each in curves if not (each.mute or each.is_empty)), None)


def keyed(obj: Object, name: str, scale: float = 1.0) -> Signal | None:
    """From the scene's first frame to the last key."""
    if not (curve := keyed_curve(obj, name)):
        return None
    first = first_frame()
    frames = np.arange(max(np.ceil(curve.range()[1]) - first, 0) + 1)
    values = np.array([curve.evaluate(first + frame) for frame in frames])
    return Signal(frames / scene_fps(), values * scale)


def forget_item(obj: Object, items: str, index: int) -> None:
    """Blender keys a list's items by their places, so the keys must move up when one is removed."""
    pattern = re.compile(rf"{re.escape(SETTINGS_PREFIX + items)}\[(\d+)\](.*)")
    for curve in sorted(
        setting_curves(obj), key=lambda each: (len(each.data_path), each.data_path)
    ):
        if not (found := pattern.fullmatch(curve.data_path)):
            continue
        if int(found[1]) == index:
            compat.channels(playing(obj), obj).fcurves.remove(curve)
        elif int(found[1]) > index:
            curve.data_path = f"{SETTINGS_PREFIX}{items}[{int(found[1]) - 1}]{found[2]}"
