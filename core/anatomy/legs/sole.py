"""The few points of skin that decide where a foot touches the ground."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...maths.arrays import Array, apply, compose, inverse_affine, transform, unit
from ..figure import Figure, Skin
from ..spec import SoleBox


@cache
def _directions() -> Array:
    """Fine steps of pitch, where a foot rolls, and a few to the sides."""
    pitches = np.radians([-90, -60, -35, -20, -10, -4, 0, 4, 10, 20, 35, 50, 70, 90, 110])
    rolls = [(pitch, 0.0) for pitch in pitches]
    rolls += [(p, side) for p in pitches[[1, 4, 6, 8, 11]] for side in (-2.0, -0.2, 0.2, 2.0)]
    return unit(np.array([(np.sin(pitch), side, -np.cos(pitch)) for pitch, side in rolls]))


@dataclass(frozen=True, eq=False)
class Sole:
    points: Array  # (points, 3) standing, in the body's frame
    toe_shares: Array  # (points,) how much of each follows the toe
    bones: list[int]
    bound: Array  # (bones, 4, points) weighted homogeneous coordinates in each bone's frame

    def posed(self, matrices: list[Array]) -> Array:
        """Skin the points by `bones`' matrices (frames, 4, 4), giving (frames, points, 3)."""
        stacked = np.concatenate([matrix[:, :3].T for matrix in matrices]).T
        return compose(stacked, self.bound.reshape(stacked.shape[2], -1)).swapaxes(1, 2)


def outermost(points: Array, turn: Array) -> Array:
    """Indices of the points that stick out farthest, for a foot whose axes are `turn`'s columns."""
    # The small skew breaks ties between the corners of a flat sole the same way at any scale.
    directions = (_directions() + (1e-3, 3e-4, 0)) @ turn.T
    return np.unique((points @ directions.T).argmax(axis=0))


def foremost(points: Array, turn: Array) -> Array:
    """Indices of the two lower front corners."""
    directions = np.array([(0.5, 0.2, -1.0), (0.5, -0.2, -1.0)]) @ turn.T
    return np.unique((points @ directions.T).argmax(axis=0))


def along_middle(points: Array, turn: Array) -> Array:
    """Indices of a few points on the underside, where a crest may come up between heel and toe."""
    lengthwise = points @ turn[:, 0]
    stations = np.linspace(lengthwise.min(), lengthwise.max(), 5)[1:-1, None]
    return np.unique((np.abs(lengthwise - stations) + 8 * points[:, 2]).argmin(axis=1))


def box_corners(box: SoleBox, ankle: Array, turn: Array, length: float) -> Array:
    corners = [(x, y, -box.depth) for x in (-box.heel, box.toe) for y in (-0.5, 0.5)]
    return np.asarray(ankle + length * (np.array(corners) * (1, box.width, 1)) @ turn.T)


def bind(figure: Figure, skin: Skin, to_body: Array, toe_bones: Array) -> Sole:
    """Bind vertices to their bones, so that they deform as Blender's Armature modifier does."""
    bones = np.unique(skin.bones[skin.weights > 0]).tolist()
    weights = np.array([(skin.weights * (skin.bones == bone)).sum(axis=1) for bone in bones])
    unbind = inverse_affine(figure.skeleton.rests[bones])
    skinning = np.einsum("bp,bij->pij", weights, figure.world @ figure.matrices[bones] @ unbind)
    posed = np.column_stack([skin.points, np.ones(len(skin))])
    at_rest = apply(inverse_affine(skinning), posed)
    bound = (unbind @ at_rest.T) * weights[:, None, :]
    return Sole(transform(to_body, skin.points), skin.share(toe_bones), bones, bound)
