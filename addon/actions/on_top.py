"""Bake a change on top of the action that is playing, into a copy of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array, smoothstep
from ...core.motion import MOST_FRAMES, Motion
from ...core.progress import Job
from ..blender import compat
from ..blender.armature import Armature
from ..blender.safeguard import frame_borrowed, made
from ..blender.timing import first_frame, key_frame, last_frame, scene_fps
from ..props.root import settings_of
from ..scene.animation import strips_of
from .bakes import (
    LAYERS,
    SOURCE,
    Start,
    assigned,
    hidden_by_solo,
    is_untouched,
    new_bake,
    playing,
    record_of,
    start_of,
)
from .keys import rows_at
from .sampling import Sample, sample_range

FRAMES = "surefoot_frames"  # a custom property of the action: the first and last that were baked


def scene_range(scene: Any) -> tuple[int, int]:
    if scene.use_preview_range:
        return key_frame(scene.frame_preview_start), key_frame(scene.frame_preview_end)
    return first_frame(), last_frame()


class Layer:
    """Baking again goes back to the action beneath, unless the user has edited the bake."""

    def __init__(self, armature: Armature, pointer: str, frames: range | None = None) -> None:
        """`pointer` is the setting that remembers the last bake of this kind.

        That bake is kept beneath this one if it has none of these `frames`.
        """
        obj = armature.object
        _check_playback(obj)
        self._armature = armature
        self._pointer = pointer
        self._slot = ""
        self._source = playing(obj)
        self._start = Start(armature.rows(), np.empty(0))
        last = getattr(settings_of(obj), pointer)
        baked_range = last.get(FRAMES) if last else None
        apart = (
            frames and baked_range and (frames[0] > baked_range[1] or frames[-1] < baked_range[0])
        )
        if last and last == self._source and is_untouched(last, obj) and not apart:
            self._source = last.get(SOURCE)
            rows = self._start.rows
            baked = np.isfinite(rows_at(last, armature, [0], np.full(rows.shape, np.nan))[0])
            self._start = Start(np.where(baked, start_of(armature, last).rows, rows), np.empty(0))

    @property
    def warnings(self) -> list[str]:
        """For a bake that is not meant to be added to an earlier one of its kind."""
        action = self._source
        seen = set()
        while action and action not in seen and record_of(action).get("kind") != self._pointer:
            seen.add(action)
            action = action.get(SOURCE)
        if not action or action in seen:
            return []
        return [
            f'This is on top of the earlier "{action.name}", whose motion stays. To start afresh, '
            "assign the action beneath that and bake again."
        ]

    def sample(self, objects: Sequence[Object], first: int, last: int) -> Job[Sample]:
        if not 0 <= last - first < MOST_FRAMES:
            raise SurefootError(
                f"Frames {first} to {last} are not a range of 1 to {MOST_FRAMES:,} frames. "
                "Correct the start or the end."
            )
        with playing_instead(self._armature, self._source, self._start.rows):
            self._slot = compat.slot_name(self._armature.object)
            return (yield from sample_range(self._armature, objects, range(first, last + 1)))

    def write(self, motion: Motion, first: int, rows: Array) -> Action:
        """`rows` are the raw values in the first frame."""
        armature = self._armature
        source = self._source
        action = made(cast(Action, source.copy() if source else bpy.data.actions.new("")))
        action.name = f"{(source or armature.object).name} {LAYERS[self._pointer]}"
        action.use_fake_user = action.use_frame_range = False
        action.asset_clear()
        with new_bake(
            armature, action, self._pointer, self._start, first, slot=self._slot
        ) as writer:
            writer.write_bones(armature, motion, rows, (), self._span())
            action[FRAMES] = first, first + motion.frames - 1
            if source:
                action[SOURCE] = source
        with frame_borrowed(but=[armature.object]):  # which shows the new action
            armature.write_rows(self._start.rows)  # or what only the last bake moved would stay so
        return action

    def easing(self, first: int, last: int, seconds: float) -> Array:
        """(frames,) the share of a change to key, so that it comes and goes within these frames.

        It is only eased where the scene goes on with other motion.
        """
        ends = [*(self._span() or ())]
        for strip in strips_of(self._armature.object):
            ends += strip.frame_start, strip.frame_end
        frames = np.arange(first, last + 1)
        length = max(min(seconds * scene_fps(), (last - first) // 2 + 1), 1)

        shares = np.ones(len(frames))
        if first > max(min(ends, default=first), first_frame()):
            shares *= smoothstep((frames - first + 1) / length)
        if last < min(max(ends, default=last), last_frame()):
            shares *= smoothstep((last + 1 - frames) / length)
        return shares

    def _span(self) -> tuple[float, ...] | None:
        """The frames over which the action beneath moves. A modifier may make that all of them."""
        if not self._source:
            return None
        ends = [*compat.keyed_range(self._source, self._armature.object)]
        if any(curve.modifiers for curve in compat.curves_of(self._source, self._armature.object)):
            ends += first_frame(), last_frame()
        return min(ends), max(ends)

    def holding_warnings(self, first: int, last: int) -> list[str]:
        """With no action beneath, nothing says what the bones do outside the bake."""
        data: Any = self._armature.object.animation_data
        strips = strips_of(self._armature.object)
        hides = any(s.frame_start < first or s.frame_end > last for s in strips if not s.mute)
        if self._source or not hides or data.action_extrapolation == "NOTHING":
            return []
        return [
            f"Outside frames {first} to {last}, the solved bones hold still over the NLA strips. "
            "In the NLA editor, set the action's Extrapolation to Nothing."
        ]


def _check_playback(obj: Object) -> None:
    """A copy of the action must play as it is keyed."""
    data: Any = obj.animation_data
    if data and data.action and (data.action_blend_type != "REPLACE" or data.action_influence < 1):
        raise SurefootError(
            f'The action "{data.action.name}" is blended with the NLA tracks, so a copy of it '
            "cannot hold the result. Push it down in the NLA editor first."
        )
    if reason := hidden_by_solo(obj):
        raise SurefootError(reason)


@contextmanager
def playing_instead(armature: Armature, action: Action | None, rows: Array) -> Iterator[None]:
    """Play another action over a pose, then put back the action, the frame and the pose."""
    obj = armature.object
    before = assigned(obj)
    slot = compat.slot_name(obj)
    with armature.borrowed(), frame_borrowed():
        try:
            if action != before:
                compat.assign(obj, action, slot)
            armature.write_rows(rows)
            yield
        finally:
            if action != before:
                compat.put_back(obj, before, slot)
