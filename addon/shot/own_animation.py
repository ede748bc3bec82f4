"""The rig's own animation: all that it would play without the walk that is being baked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.maths.arrays import Array
from ...core.progress import Job
from ..actions.bakes import (
    REMADE,
    SOURCE,
    STRIP,
    Start,
    is_untouched,
    playing,
    record_of,
    walk_beneath,
)
from ..actions.keys import bone_path, key_points, owner_of
from ..actions.on_top import playing_instead
from ..actions.sampling import Sample, play_range
from ..actions.strips import find_strip, has_additive_action, is_additive, tracks_of, without_strips
from ..blender import compat
from ..blender.armature import Armature
from ..blender.rows import write_object_row
from ..props.root import settings_of
from ..scene.animation import is_live, strips_of
from .walk_strip import BASE

DISPLACED = "surefoot_displaced"  # a custom property of a walk: the name of the action before it


@dataclass(frozen=True, eq=False)
class Source:
    """An action or a strip, as far as it poses the rig."""

    name: str
    paths: frozenset[str]
    frames: Array  # of its keys, or its two ends
    strip: Any = None

    @property
    def is_surefoots(self) -> bool:
        """Another walk, or the pose beneath one."""
        return bool(self.strip) and (STRIP in self.strip.action or BASE in self.strip.action)

    @cached_property
    def owners(self) -> set[str | None]:
        return {owner_of(path) for path in self.paths}


@dataclass(frozen=True, eq=False)
class OwnAnimation:
    object: Object
    action: Action | None
    old_strip: Any  # the one that this walk was last put in, if any
    layers: list[Any]  # the strips above that, which only add to it

    @staticmethod
    def of(obj: Object, pointer: str, *, as_strip: bool, recalls: bool) -> "OwnAnimation":
        """If it `recalls`, an action that the last walk simply took the place of counts."""
        action = None if has_additive_action(obj) else playing(obj)
        beneath: Any = walk_beneath(action)
        if record_of(beneath).get("kind") in (*REMADE, pointer) and is_untouched(beneath, obj):
            displaced = bpy.data.actions.get(beneath.get(DISPLACED, "")) if recalls else None
            action = beneath.get(SOURCE) or displaced

        last = settings_of(obj).last_walk if pointer == "last_walk" else None
        track, strip = find_strip(obj, last if as_strip or (last and STRIP in last) else None)
        tracks = tracks_of(obj)
        above = tracks[tracks.index(track) + 1 :] if track else tracks * as_strip
        layers = [each for upper in above for each in upper.strips if is_additive(each)]
        return OwnAnimation(obj, action, strip, layers)

    @cached_property
    def sources(self) -> list[Source]:
        """From the bottom up."""
        sources = []
        for strip in strips_of(self.object):
            if strip != self.old_strip and strip not in self.layers and not strip.mute:
                paths = frozenset(each.data_path for each in _posing(compat.assigned_curves(strip)))
                ends = np.array([strip.frame_start, strip.frame_end])
                sources.append(Source(strip.name, paths, ends, strip))
        if self.action and (curves := _posing(compat.curves_of(self.action, self.object))):
            frames = [key_points(each)[:, 0] for each in curves]
            frames += [each.range()[:] for each in curves]
            paths = frozenset(each.data_path for each in curves)
            sources.append(Source(self.action.name, paths, np.unique(np.concatenate(frames))))
        return [each for each in sources if each.paths]

    @cached_property
    def paths(self) -> frozenset[str]:
        return frozenset().union(*(each.paths for each in self.sources))

    @property
    def bone_names(self) -> set[str]:
        bones: Any = self.object.pose
        owners = {owner_of(path) for path in self.paths}
        return {bone.name for bone in bones.bones if bone_path(bone.name) in owners}

    def has_keys_between(self, first: float, last: float) -> bool:
        """Other walks do not count."""
        own = [x.frames for x in self.sources if not x.is_surefoots]
        return any(((first < each) & (each < last)).any() for each in own)

    def sample(self, armature: Armature, start: Start, frames: range) -> Job[Sample]:
        with self._alone(armature, start):
            return (yield from play_range(armature, [], frames))

    @contextmanager
    def _alone(self, armature: Armature, start: Start) -> Iterator[None]:
        with (
            playing_instead(armature, self.action, start.rows),
            without_strips(self.object, [self.old_strip, *self.layers]),
        ):
            write_object_row(self.object, start.object_row)
            yield


def _posing(curves: Any) -> list[Any]:
    return [each for each in curves if is_live(each) and owner_of(each.data_path) is not None]
