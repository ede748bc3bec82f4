"""Read the ground as scenery, in which animated objects are platforms."""

from collections.abc import Container
from itertools import product
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object

from ...core.ground.corridor import Corridor
from ...core.ground.scenery import Platform, Scenery
from ...core.ground.source import GroundSource, Strip
from ...core.ground.surfaces import ScaledGround
from ...core.maths.arrays import Array, inverse_affine, scaling, transform
from ...core.progress import Job
from ..actions.sampling import sample_worlds
from ..actions.worlds import may_move, worlds_now
from ..blender.timing import scene_fps
from .indexing import Piece, joined
from .meshes import SharedGround, read_pieces


class SceneGround(GroundSource):
    """In leg lengths of `size`, from the scene's first frame on."""

    def __init__(
        self,
        collection: Collection | None,
        size: float,
        shared: SharedGround | None = None,
        without: Container[Object] = (),
        carrier: Object | None = None,
    ) -> None:
        """`carrier` takes the route along if it moves."""
        self._collection = collection
        self._size = size
        self._shared = shared
        self._carrier = carrier
        pieces = shared.pieces(collection) if shared else read_pieces(collection)
        self._left_out = frozenset(piece[0] for piece in pieces if piece[0] in without)
        self._pieces = [piece for piece in pieces if piece[0] not in without]
        self._animated = [
            each for each in dict.fromkeys(x[0] for x in self._pieces) if may_move(each)
        ]

        self.required = bool(collection)
        self.may_move = bool(self._animated)
        self.carries_route = may_move(carrier)

    def frozen(self) -> "SceneGround":
        """With everything where it is now."""
        self._animated = []
        self.may_move = False
        return self

    def near(self, strip: Strip | None, seconds: float) -> Job[Scenery]:
        """With no strip, all of it."""
        size = self._size
        corridor = Corridor(strip.points * size, strip.radius * size) if strip else None
        motions = yield from motions_of(self._animated, size, seconds)

        platforms = []
        moving = set()
        for owner, motion in zip(self._animated, motions, strict=True):
            if _moves(motion):
                moving.add(owner)
                own = [piece for piece in self._pieces if piece[0] == owner]
                if corridor is None or _comes_near(own, motion, size, corridor):
                    platforms.append(Platform(ScaledGround(joined(own, None), size), motion))

        if self._shared:
            still = self._shared.whole(self._collection, self._left_out | moving)
        else:
            pieces = (piece for piece in self._pieces if piece[0] not in moving)
            still = joined(pieces, corridor, roomy=bool(strip and not strip.climbs))
        return Scenery(ScaledGround(still, size), platforms, scene_fps())

    def route_motion(self, seconds: float) -> Job[Array | None]:
        if not (self._carrier and self.carries_route):
            return None
        (motion,) = yield from motions_of([self._carrier], self._size, seconds)
        return motion if _moves(motion) else None


def _moves(motion: Array) -> bool:
    """Whether it is ever anywhere but where it is now."""
    return bool(
        np.ptp(motion, axis=0).max() > 1e-6 or not np.allclose(motion[0], np.eye(4), atol=1e-5)
    )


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
