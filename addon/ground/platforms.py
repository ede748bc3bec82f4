"""Read the ground as scenery, in which animated objects are platforms."""

from collections.abc import Container
from itertools import product
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.ground.corridor import Corridor
from ...core.ground.scenery import Platform, Scenery
from ...core.ground.surfaces import ScaledGround
from ...core.maths.arrays import Array, inverse_affine, scaling, transform
from ...core.progress import Job
from ..actions.sampling import sample_worlds
from ..actions.worlds import may_move, worlds_now
from ..walk.reading_settings import scene_fps
from .bvh import MeshGround
from .indexing import Piece, joined
from .meshes import SharedGround


def read_scenery(
    collection: Collection | None,
    size: float,
    corridor: Corridor | None,
    seconds: float,
    shared: SharedGround | None = None,
    without: Container[Object] = (),
) -> Job[Scenery]:
    """In leg lengths of `size`, from the scene's first frame on."""
    pieces = (shared or SharedGround()).pieces(collection)
    owners = list(
        {piece[0]: None for piece in pieces if piece[0] not in without and may_move(piece[0])}
    )
    motions = yield from motions_of(owners, size, seconds)
    platforms = []
    moving = set()
    for owner, motion in zip(owners, motions, strict=True):
        if np.ptp(motion, axis=0).max() > 1e-6 or not np.allclose(motion[0], np.eye(4), atol=1e-5):
            moving.add(owner)
            own = [piece for piece in pieces if piece[0] == owner]
            if corridor is None or _comes_near(own, motion, size, corridor):
                platforms.append(Platform(ScaledGround(joined(own, None), size), motion))
    left_out = frozenset(p[0] for p in pieces if p[0] in moving or p[0] in without)
    if shared:
        still: MeshGround = shared.whole(collection, left_out)
    else:
        still = joined((piece for piece in pieces if piece[0] not in left_out), corridor)
    return Scenery(ScaledGround(still, size), platforms, scene_fps())


def motions_of(objects: list[Object], size: float, seconds: float) -> Job[Array]:
    """(objects, frames, 4, 4) from where each is now to where it will be, in lengths of `size`."""
    if not objects:
        return np.zeros((0, 1, 4, 4))
    scene: Any = bpy.context.scene
    now = worlds_now(objects)
    first = scene.frame_start
    worlds = yield from sample_worlds(objects, range(first, first + int(seconds * scene_fps()) + 2))
    return np.asarray(scaling(1 / size) @ worlds @ inverse_affine(now)[:, None] @ scaling(size))


def _comes_near(pieces: list[Piece], motions: Array, size: float, corridor: Corridor) -> bool:
    vertices = np.vstack([piece[1] for piece in pieces])
    corners = np.array(list(product(*zip(vertices.min(axis=0), vertices.max(axis=0), strict=True))))
    swept = size * transform(motions[:, None], corners / size)
    boxes = np.stack([swept.min(axis=1), swept.max(axis=1), swept[:, 0]], axis=1).reshape(-1, 3)
    return bool(corridor.touches(boxes, np.arange(len(boxes)).reshape(-1, 3)).any())
