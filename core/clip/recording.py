"""An imported clip, and what can be guessed of its up axis, its unit and its standing pose."""

from dataclasses import dataclass, replace

import numpy as np

from ..maths.arrays import UP, Array, norm
from ..skeleton import Skeleton

AXES = np.vstack([np.eye(3)[::-1], -np.eye(3)[::-1]])
LOW = 0.04  # of its size, over its lowest point
PAUSE = 0.1  # of its usual pace


@dataclass(frozen=True, eq=False)
class Recording:
    """An imported clip, in world space."""

    name: str
    skeleton: Skeleton
    rests: Array  # (bones, 4, 4)
    matrices: Array  # (frames, bones, 4, 4)
    fps: float
    unit: float = 1.0  # Blender's units in one of its file's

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
    moves = norm(np.diff(points, axis=0))
    paces = moves.mean(axis=1)
    is_moving = paces >= PAUSE * np.percentile(paces, 90)  # in a pause, all of it is still
    moves = moves[is_moving]
    heights = points[1:][is_moving] @ AXES.T
    size = np.median(np.ptp(heights, axis=1).max(axis=1))
    is_low = heights < heights.min(axis=1, keepdims=True) + LOW * size  # a root bone may be too
    slips = np.where(is_low, moves[..., None], np.inf).min(axis=1).mean(axis=0)
    wander = np.ptp(np.percentile(heights.min(axis=1), (5, 60), axis=0), axis=0)
    faults = 5 * slips + wander + 0.03 * size
    return np.asarray(AXES[faults.argmin()] if faults.min() < 0.25 * faults[0] else UP)


def find_unit(recording: Recording, metres: float) -> float:
    """The power of ten that makes the figure from 0.3 to 3 m tall, where one unit is `metres`."""
    height = metres * float(np.median(np.ptp(recording.points[::10, :, 2], axis=1)))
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
    parts = np.array_split(np.arange(len(scores)), min(count, len(scores)))
    return np.array([part[scores[part].argmax()] for part in parts])
