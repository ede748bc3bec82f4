"""Read an armature and other objects over a range of frames."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ...core.maths.arrays import Array
from ...core.motion import check_bone_frames
from ...core.posture.given import Given
from ...core.progress import Job
from ..blender.armature import Armature
from ..blender.playback import skin_disabled
from ..blender.timing import show_frame
from ..scene.animation import action_curves, plays_as_keyed
from ..scene.rendered import shown
from .keys import bone_path, curve_rows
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
    check_bone_frames(len(armature.bones), len(frames))
    last = _seen_at(frames[-1], armature, objects)
    first = _seen_at(frames[0], armature, objects)
    if (sample := _from_curves(armature, objects, frames, first[0])) is not None:
        found = sample.given.matrices, sample.given.world, sample.objects
        if all(
            np.abs(mine[row] - seen).max(initial=0) <= 1e-4 * np.abs(seen).max(initial=0)
            for row, ends in ((0, first), (-1, last))
            for mine, seen in zip(found, ends[1:], strict=True)
        ):
            return sample
    return (yield from play_range(armature, objects, frames))


def play_range(armature: Armature, objects: Sequence[Object], frames: range) -> Job[Sample]:
    """As `sample_range`, but always by playing the scene."""
    seen = []
    with skin_disabled(armature.object, but=objects), shown(objects):
        for frame in frames:
            seen.append(_seen_at(frame, armature, objects))
            yield len(seen) / len(frames)
    rows, matrices, world, places = map(np.array, zip(*seen, strict=True))
    return Sample(rows[0], Given(armature.pose(rows), matrices, world), places)


def _seen_at(frame: int, armature: Armature, objects: Sequence[Object]) -> tuple[Array, ...]:
    show_frame(frame)
    return armature.rows(), armature.matrices(), armature.world, worlds_now(objects)


def _from_curves(
    armature: Armature, objects: Sequence[Object], frames: range, rows: Array
) -> Sample | None:
    obj = armature.object
    if any(bone.constraints for bone in armature.bones) or not plays_as_keyed(obj, ("pose",)):
        return None
    if not all(map(only_keyed, (obj, *objects))):
        return None
    world, *places = (keyed_world(each, frames) for each in (obj, *objects))
    curves = [curve for curve in action_curves(obj) if curve.data_path.startswith("pose")]
    prefixes = [f"{bone_path(bone.name)}." for bone in armature.skeleton.bones]
    over = curve_rows(curves, prefixes, frames, rows) if curves else rows[None]
    pose = armature.pose(over)
    each_frame = np.arange(len(frames)) % len(over)
    matrices = np.broadcast_to(armature.skeleton.matrices(pose), (len(frames), len(rows), 4, 4))
    return Sample(rows, Given(pose[each_frame], matrices, world), np.stack(places, axis=1))
