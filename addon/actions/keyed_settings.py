"""Surefoot's own settings, where keys, NLA strips or drivers animate them."""

import re
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.gait.settings import Signal
from ...core.maths.arrays import Array
from ..blender import compat
from ..blender.playback import skin_disabled
from ..blender.safeguard import frame_borrowed
from ..blender.timing import first_frame, scene_fps, scene_seconds, show_frame
from ..scene.animation import action_curves, animated_paths, driver_paths, plays_as_keyed, strips_of
from .keys import SETTINGS_PREFIX

LEAST_READ = 20.0  # seconds of a setting that may go on changing for ever


def setting_curves(obj: Object) -> list[Any]:
    """Those in the action that is assigned, muted or not."""
    curves = compat.assigned_curves(obj.animation_data) if obj.animation_data else []
    return [curve for curve in curves if curve.data_path.startswith(SETTINGS_PREFIX)]


def input_curves(obj: Any) -> list[Any]:
    """Those that a new walk takes over: the settings', and those of its custom properties.

    Drivers may take a speed or move the ground by such a property. One that the rig's own bones
    go by is left out, since the walk is made for one value of it.
    """
    if not (animation := obj.animation_data):
        return []
    custom = [c for c in compat.assigned_curves(animation) if c.data_path.startswith('["')]
    drivers = [c.driver for c in animation.drivers if custom and c.data_path.startswith("pose.")]
    for_bones = {t.data_path for each in drivers for x in each.variables for t in x.targets}
    return setting_curves(obj) + [curve for curve in custom if curve.data_path not in for_bones]


def animated_settings(obj: Object) -> set[str]:
    """Names such as "walk.speed"."""
    paths = (path for path in animated_paths(obj) if path.startswith(SETTINGS_PREFIX))
    return {path.removeprefix(SETTINGS_PREFIX) for path in paths}


def keyed(
    obj: Object, name: str, scale: float = 1.0, seconds: float = 0.0, first: int | None = None
) -> Signal | None:
    """From the frame `first`, by default the scene's, to its last change.

    One with no end is read for `seconds`.
    """
    if name not in animated_settings(obj):
        return None
    path = SETTINGS_PREFIX + name
    first = first_frame() if first is None else first
    fps = scene_fps()

    end = _end_of(obj, path)
    seconds = max(seconds, scene_seconds(), LEAST_READ)
    last = first + seconds * fps if end is None else max(end, first)
    values = scale * setting_over(obj, name, range(first, int(np.ceil(last)) + 1))
    if end is None or not plays_as_keyed(obj, (path,)):  # no key marks where it comes to rest
        values = values[: np.flatnonzero(values != values[-1]).max(initial=-1) + 2]

    times = np.arange(len(values)) / fps
    if end is None:
        return Signal(times, values, seconds, lambda longer: keyed(obj, name, scale, longer, first))
    return Signal(times, values)


def setting_over(obj: Any, name: str, frames: range) -> Array:
    """Its values as Blender plays them."""
    path = SETTINGS_PREFIX + name
    if plays_as_keyed(obj, (path,)):
        curve = _curve_of(obj, path)
        if curve is None:
            return np.full(len(frames), obj.path_resolve(path))
        owner, _, attribute = path.rpartition(".")
        declared = obj.path_resolve(owner).bl_rna.properties[attribute]
        return np.clip([*map(curve.evaluate, frames)], declared.hard_min, declared.hard_max)

    values = []
    with frame_borrowed(), skin_disabled(obj):
        for frame in frames:
            show_frame(frame)
            values.append(obj.path_resolve(path))
    return np.array(values)


def forget_item(obj: Object, items: str, index: int) -> None:
    """Blender keys a list's items by their places, so the keys must move up when one is removed."""
    animation: Any = obj.animation_data
    if not animation:
        return
    pattern = re.compile(rf"{re.escape(SETTINGS_PREFIX + items)}\[(\d+)\](.*)")
    for curves in (compat.assigned_curves(animation), animation.drivers):
        for curve in sorted(curves, key=lambda each: (len(each.data_path), each.data_path)):
            if not (found := pattern.fullmatch(curve.data_path)):
                continue
            if int(found[1]) == index:
                curves.remove(curve)
            elif int(found[1]) > index:
                curve.data_path = f"{SETTINGS_PREFIX}{items}[{int(found[1]) - 1}]{found[2]}"


def _curve_of(obj: Object, path: str) -> Any:
    return next((curve for curve in action_curves(obj) if curve.data_path == path), None)


def _end_of(obj: Object, path: str) -> float | None:
    """The frame after which it cannot change, if there is one."""
    if path in driver_paths(obj):
        return None
    ends = [] if plays_as_keyed(obj, (path,)) else [x.frame_end + 1 for x in strips_of(obj)]
    if curve := _curve_of(obj, path):
        if curve.extrapolation != "CONSTANT" or any(not each.mute for each in curve.modifiers):
            return None
        ends.append(curve.range()[1])
    return float(max(ends))
