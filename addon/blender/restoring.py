"""Note how the scene and a rig are, and put back whatever has changed since."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array
from ..props.copying import fill, plain
from ..props.root import settings_of
from ..props.walking.ground import ground_of
from . import compat
from .rows import read_bone_rows, read_object_row, write_bone_rows, write_object_row


class SceneState:
    def __init__(self) -> None:
        context: Any = bpy.context
        self._window = compat.current_window()
        self._objects = context.view_layer.objects
        self._scene = scene = context.scene
        self._active = self._objects.active
        self._selected = set(self._objects.selected)
        self._mode = self._active.mode if self._active else "OBJECT"
        self._timing = scene.render.fps, scene.render.fps_base, scene.frame_start, scene.frame_end
        self._time = scene.frame_current, scene.frame_subframe
        self._ground = plain(ground_of(scene))

    def show(self) -> bool:
        """Returns whether another scene was shown."""
        if other := bool(self._window and self._window.scene != self._scene):
            self._window.scene = self._scene
        return other

    def restore(self, replay: bool = False) -> None:
        """Playing a frame again overwrites any pose that is not keyed, so it is seldom done."""
        scene = self._scene
        objects = self._objects
        render = self._scene.render
        if (render.fps, render.fps_base, scene.frame_start, scene.frame_end) != self._timing:
            render.fps, render.fps_base, scene.frame_start, scene.frame_end = self._timing
        fill(ground_of(scene), self._ground)
        if replay or (scene.frame_current, scene.frame_subframe) != self._time:
            scene.frame_set(self._time[0], subframe=self._time[1])
        if objects.active != self._active:
            set_mode(objects.active, "OBJECT")
            objects.active = self._active
        for obj in self._selected ^ set(objects.selected):
            obj.select_set(obj in self._selected)
        set_mode(self._active, self._mode)


def set_mode(obj: Any, mode: Any) -> None:
    if obj and obj.mode != mode:
        bpy.ops.object.mode_set(mode=mode)


class PoseState:
    """An object's transform and its bones', which may differ from their keys."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj
        self._place = read_object_row(obj)
        self._pose = self._posed()

    def restore_pose(self) -> None:
        with suppress(ReferenceError):  # it has been deleted since
            if self._place.tobytes() != read_object_row(self._obj).tobytes():
                write_object_row(self._obj, self._place)
            if self._pose.tobytes() != self._posed().tobytes():
                write_bone_rows(self._obj, self._pose)

    def _posed(self) -> Array:
        return read_bone_rows(self._obj.pose.bones) if self._obj.pose else np.empty(0)


def animated_poses(but: Sequence[Object]) -> list[PoseState]:
    """Of the objects that playing a frame would move."""
    animated = (obj for obj in bpy.data.objects if obj.animation_data and obj.is_editable)
    return [PoseState(obj) for obj in animated if obj not in but]


class RigState(PoseState):
    def __init__(self, obj: Any) -> None:
        super().__init__(obj)
        self._settings = plain(settings_of(obj))
        self._playback = self._played()

    def restore_settings(self) -> bool:
        """Returns whether its action had to be put back."""
        obj = self._obj
        for _ in range(2):  # renaming a style rewrites waypoints that are already restored
            fill(settings_of(obj), self._settings)
        if self._played() == self._playback:
            return False
        if self._playback:
            action, slot, *blending = self._playback
            compat.put_back(obj, action, slot)
            data = obj.animation_data
            data.action_blend_type, data.action_influence, data.action_extrapolation = blending
        else:
            obj.animation_data_clear()
        return True

    def _played(self) -> tuple[Any, ...]:
        if not (data := self._obj.animation_data):
            return ()
        slot = compat.slot_name(self._obj)
        return (
            data.action,
            slot,
            data.action_blend_type,
            data.action_influence,
            data.action_extrapolation,
        )
