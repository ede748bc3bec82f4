"""Read an armature and other objects over a range of frames."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.maths.arrays import Array
from ...core.motion import check_bone_frames
from ...core.posture.given import Given
from ...core.progress import Job
from ..blender.armature import Armature
from ..blender.playback import skin_disabled
from ..blender.safeguard import frame_borrowed
from .bakes import playing
from .keys import rows_at
from .worlds import keyed_world, only_keyed, worlds_now


@dataclass(frozen=True, eq=False)
class Sample:
    rows: Array  # (bones, 17) in the first frame
    given: Given
    objects: Array  # (frames, objects, 4, 4) world matrices


def sample_now(armature: Armature, objects: Sequence[Object], rows: Array) -> Sample:
    """This frame, with the bones' own channels taken from `rows`."""
    given = Given(armature.pose(rows[None]), armature.matrices()[None], armature.world[None])
    return Sample(rows, given, worlds_now(objects)[None])


def sample_range(armature: Armature, objects: Sequence[Object], frames: range) -> Job[Sample]:
    """Leaves the scene on another frame.

    Where only keys move things, the curves are read instead of playing the scene, whose skin and
    simulations may be slow.
    """
    scene: Any = bpy.context.scene
    check_bone_frames(len(armature.bones), len(frames))

    def played(frame: int) -> tuple[Array, ...]:
        scene.frame_set(frame)
        return armature.rows(), armature.matrices(), armature.world, worlds_now(objects)

    last = played(frames[-1])
    first = played(frames[0])
    if (sample := _from_curves(armature, objects, frames, first[0])) is not None:
        found = sample.given.matrices, sample.given.world, sample.objects
        if all(
            np.abs(mine[row] - seen).max(initial=0) <= 1e-4 * np.abs(seen).max(initial=0)
            for row, ends in ((0, first), (-1, last))
            for mine, seen in zip(found, ends[1:], strict=True)
        ):
            return sample
    seen = [first]
    with skin_disabled(armature.object, but=objects):
        for frame in frames[1:]:
            seen.append(played(frame))
            yield len(seen) / len(frames)
    rows, matrices, world, places = map(np.array, zip(*seen, strict=True))
    return Sample(rows[0], Given(armature.pose(rows), matrices, world), places)


def sample_worlds(objects: Sequence[Object], frames: range) -> Job[Array]:
    """World matrices (objects, frames, 4, 4). The scene is left on the frame that it was on."""
    scene: Any = bpy.context.scene
    if all(map(only_keyed, objects)):
        return np.array([keyed_world(each, frames) for each in objects])
    seen = []
    with frame_borrowed():
        for frame in frames:
            scene.frame_set(frame)
            seen.append(worlds_now(objects))
            yield len(seen) / len(frames)
    return np.array(seen).swapaxes(0, 1)


def _from_curves(
    armature: Armature, objects: Sequence[Object], frames: range, rows: Array
) -> Sample | None:
    obj = armature.object
    if any(bone.constraints for bone in armature.bones):
        return None
    if not all(map(only_keyed, (obj, *objects))):
        return None
    world, *places = (keyed_world(each, frames) for each in (obj, *objects))
    action = playing(obj)
    over = rows[None]
    with suppress(SurefootError):  # the action may move no bones
        over = rows_at(action, armature, frames, rows) if action else over
    pose = armature.pose(over)
    each_frame = np.arange(len(frames)) % len(over)
    matrices = np.broadcast_to(armature.skeleton.matrices(pose), (len(frames), len(rows), 4, 4))
    return Sample(rows, Given(pose[each_frame], matrices, world), np.stack(places, axis=1))
