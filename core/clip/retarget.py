"""Put one skeleton's motion on another with the same bones, whatever their axes and sizes."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import UP, Array, norm, transform, unit
from ..motion import Motion
from ..poser import Poser
from ..rotations import between, nearest_rotation, orthonormal
from ..skeleton import Pose, Skeleton, lineage

AXES = np.vstack([np.eye(3)[::-1], -np.eye(3)[::-1]])


@dataclass(frozen=True, eq=False)
class Recording:
    """An imported clip, in world space."""

    name: str
    skeleton: Skeleton
    rests: Array  # (bones, 4, 4)
    matrices: Array  # (frames, bones, 4, 4)
    fps: float

    @property
    def points(self) -> Array:
        """(frames, 2·bones, 3) heads, then tails."""
        lengths = np.array([bone.length for bone in self.skeleton.bones])[:, None]
        heads = self.matrices[..., :3, 3]
        return np.hstack([heads, heads + self.matrices[..., :3, 1] * lengths])

    def moved(self, matrix: Array) -> "Recording":
        return replace(self, rests=matrix @ self.rests, matrices=matrix @ self.matrices)


def find_up(recording: Recording) -> Array:
    """Z, unless what lies farthest another way keeps far more still, as planted feet do."""
    points = recording.points[:: max(round(recording.fps / 15), 1)]
    if len(points) < 3:
        return UP
    moves, heights = norm(np.diff(points, axis=0)), points[1:] @ AXES.T
    slips = np.take_along_axis(moves, heights.argmin(axis=1), axis=1).mean(axis=0)
    wander = np.ptp(np.percentile(heights.min(axis=1), (5, 60), axis=0), axis=0)
    size = np.median(np.ptp(heights, axis=1).max(axis=1))
    faults = 5 * slips + wander + 0.03 * size
    return np.asarray(AXES[faults.argmin()] if faults.min() < 0.25 * faults[0] else UP)


def find_unit(recording: Recording) -> float:
    """The power of ten that makes the figure from 0.3 to 3 m tall."""
    height = float(np.median(np.ptp(recording.points[::10, :, 2], axis=1)))
    return float(10.0 ** -np.floor(np.log10(max(height, 1e-9) / 0.3)))


def standing_frames(recording: Recording, count: int) -> Array:
    """The likeliest to show it standing: still, tall, and with many ends on the floor."""
    points = recording.points
    heights = points[..., 2] - points[..., 2].min(axis=1, keepdims=True)
    size = np.median(np.ptp(points, axis=1).max(axis=1))
    speeds = norm(np.gradient(points, axis=0)).mean(axis=1) * recording.fps / size
    leaves = [bone not in recording.skeleton.parents for bone in range(len(recording.skeleton))]
    down = (heights[:, len(leaves) :][:, leaves] < 0.04 * size).sum(axis=1)
    scores = 0.05 * down + 3 * heights.mean(axis=1) / size - speeds
    return np.array([part[scores[part].argmax()] for part in _parts(len(scores), count)])


def matched_bones(source: Skeleton, target: Skeleton) -> dict[int, int]:
    """The source's bone for each of the target's. Case and prefixes such as "rig:" do not count."""

    def plain(name: str) -> str:
        return re.split("[:|]", name)[-1].lower()

    own = {plain(name): bone for name, bone in source.indices.items()} | source.indices
    found = ((b, own.get(n, own.get(plain(n), -1))) for n, b in target.indices.items())
    return {bone: other for bone, other in found if other >= 0}


def retargeted(recording: Recording, skeleton: Skeleton, world: Array) -> Motion:
    """Bones point as the recording's do. Travel is scaled to the skeleton's size."""
    matches = matched_bones(recording.skeleton, skeleton)
    rests = world @ skeleton.rests
    own, theirs = rests[list(matches), :3, 3], recording.rests[list(matches.values()), :3, 3]
    own, theirs = own - own.mean(axis=0), theirs - theirs.mean(axis=0)
    aligned = nearest_rotation(theirs.T @ own)  # from its rest pose to theirs
    scale = np.sqrt((own**2).sum() / max((theirs**2).sum(), 1e-18))
    poser = Poser(skeleton, Pose.rest(len(skeleton))[None], rests, world[None])
    fixes, count = {-1: aligned}, len(recording.matrices)
    for bone in (bone for bone in skeleton.parents_first if bone in matches):
        other, line = matches[bone], lineage(skeleton.parents, bone)[1:]
        above = next((each for each in line if each in matches), -1)
        fixes[bone] = fixes[above]
        below = [child for child in matches if skeleton.parents[child] == bone]
        if len(below) == 1:  # as between an A-pose and a T-pose
            way = fixes[above] @ (rests[below[0], :3, 3] - rests[bone, :3, 3])
            wanted = (recording.rests[matches[below[0]]] - recording.rests[other])[:3, 3]
            if norm(way) > 1e-3 * norm(own).mean() and wanted.any():
                fixes[bone] = between(unit(way), unit(wanted)) @ fixes[above]
        matrices, rest = recording.matrices[:, other], recording.rests[other]
        poser.turn(
            bone, orthonormal(matrices[:, :3, :3]) @ orthonormal(rest[:3, :3]).T @ fixes[bone]
        )
        if above < 0 or _slides(recording, other, matches[above], 1e-2 * norm(theirs).mean()):
            poser.place(bone, scale * matrices[:, :3, 3])
    return Motion(count, poser.rotations, poser.locations)


def _slides(recording: Recording, bone: int, parent: int, least: float) -> bool:
    offset = np.linalg.pinv(recording.rests[parent]) @ recording.rests[bone, :, 3]
    carried = transform(recording.matrices[:, parent], offset[:3])
    return bool(norm(carried - recording.matrices[:, bone, :3, 3]).max() > least)


def _parts(frames: int, count: int) -> list[Array]:
    return np.array_split(np.arange(frames), min(count, frames))
