"""Pair each bone with its twin on the other side: by shape, never by name."""

import numpy as np

from ..maths.arrays import LEFT, Array, dot, norm, transform
from .figure import with_ancestors
from .rig import Rig

MIRROR = np.array([1.0, -1.0, 1.0])  # of the body's frame
MOST_MISFIT = 0.08  # leg lengths between a bone and its twin's image


def find_twins(points: Array, parents: Array, normal: Array) -> tuple[Array, Array]:
    """Each joint's twin across a plane, or itself; and a mask of those that fit no image.

    Parents come first. A holster or a forelock has no twin, and mirrors its own movement.
    """
    rows = np.arange(len(points))
    has_parent = parents >= 0
    offsets = (points - points[parents]) * has_parent[:, None]
    # Bones that start at one point are told apart by where their children are.
    onward = np.zeros_like(points)
    np.add.at(onward, parents[has_parent], offsets[has_parent])
    onward /= np.maximum(np.bincount(parents[has_parent], minlength=len(rows)), 1)[:, None]
    images, onward_images = (x - 2 * np.outer(dot(x, normal), normal) for x in (offsets, onward))
    twins = np.r_[rows, -1]
    for row, parent in enumerate(parents):
        if len(others := np.flatnonzero(parents == twins[parent])):
            costs = norm(offsets[row] - images[others])
            costs += 0.1 * norm(onward[row] - onward_images[others]) - 1e-6 * (others == row)
            twins[row] = others[costs.argmin()]
    twins = twins[:-1]
    lone = (twins[twins] != rows) | (norm(offsets - images[twins]) > MOST_MISFIT)
    return np.where(lone | lone[twins], rows, twins), lone


def image_gaps(points: Array) -> Array:
    """(n, n) from each point's mirror image to each of the others, on the map or in space."""
    return norm(points[:, None] * MIRROR[: points.shape[1]] - points)


def twin_bones(rig: Rig) -> Array:
    """Of the bones that carry skin, at rest. Any other is its own."""
    figure = rig.figure
    skeleton = rig.figure.skeleton
    fleshed = with_ancestors(skeleton.parents, np.flatnonzero(figure.deforms))
    bones = np.array([bone for bone in skeleton.parents_first if fleshed[bone]], dtype=int)
    rows = np.full(len(skeleton) + 1, -1)
    twins = np.arange(len(skeleton))
    rows[bones] = np.arange(len(bones))
    points = transform(rig.to_body, figure.rest_joints)[bones]
    twins[bones] = bones[find_twins(points, rows[skeleton.parents][bones], LEFT)[0]]
    return twins
