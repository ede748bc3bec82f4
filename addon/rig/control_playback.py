"""Blender has the last word on a control rig, so its motion is played before it is keyed."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from ...core.controls.trims import Seen
from ...core.maths.arrays import Array
from ...core.motion import Motion
from ...core.progress import Job, part
from ...core.skeleton import Pose
from ..blender.armature import Armature
from ..blender.playback import played
from ..blender.rows import COLUMNS

STINT = 20_000  # bones times frames that are played at one go: about a quarter of a second


@dataclass(frozen=True, eq=False)
class Playback:
    armature: Armature
    rows: Array  # the raw values of whatever is not moved
    beneath: Pose  # (1 or frames, bones, ...) an animation that plays under the controls' motion
    setting: Callable[[], AbstractContextManager[object]] = nullcontext  # in which it is played

    def show(self, motion: Motion, frames: Array, bones: list[int]) -> Job[Seen]:
        """Between one stint and the next, the scene is as the user left it."""
        motion = motion.over(self.beneath.cut(frames), self.armature.pose(self.rows))
        poses = self._poses(motion)
        stints = -(-len(frames) * len(self.rows) // STINT)
        ends = (
            np.linspace(0, len(frames), min(stints, len(frames)) + 1).round().astype(int).tolist()
        )

        seen = []
        for first, last in pairwise(ends):
            job = played(self.armature, islice(poses, last - first), last - first, bones)
            with self.setting():
                seen.append((yield from part(job, first / len(frames), last / len(frames)))[0])
            yield last / len(frames)
        return dict(zip(bones, np.concatenate(seen).swapaxes(0, 1), strict=True))

    def _poses(self, motion: Motion) -> Iterator[Array]:
        """The raw values of each frame in turn, in one array that is used again."""
        channels = [
            (bone, COLUMNS[name], np.broadcast_to(values, (motion.frames, values.shape[1])))
            for bone, name, values in self.armature.channels(motion, self.rows)
        ]
        rows = self.rows.copy()
        for frame in range(motion.frames):
            for bone, columns, values in channels:
                rows[bone, columns] = values[frame]
            yield rows
