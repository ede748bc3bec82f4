"""Read the ground in a region: what is still, what moves as a whole, and what changes shape."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from bpy.types import Collection, Object

from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array, inverse_affine, transform
from ...core.progress import Job, part
from ..actions.worlds import sample_worlds, worlds_now
from ..scene.dependencies import may_move
from .choosing import GroundChoice
from .pieces import Piece, rendered_pieces
from .tracking import Changing, track

ROOM = 2.0  # times a corridor's radius, so that a wider look at the same route needs no reading
SAME_SIZE = 1e-3
MOST_PLACES = 100  # of a moving object, at which it is tested for being near


@dataclass(frozen=True, eq=False)
class Moving:
    pieces: list[Piece]
    motions: Array  # (frames, 4, 4) from where those are


@dataclass(frozen=True, eq=False)
class Surveyed:
    still: list[Piece]
    moving: list[Moving] = field(default_factory=list)
    changing: list[Changing] = field(default_factory=list)
    untraceable: set[Object] = field(default_factory=set)  # they are taken as still

    @property
    def shown(self) -> list[tuple[Object, Object]]:
        """Each owner, with each of its sources."""
        pieces = self.still + [piece for each in self.moving for piece in each.pieces]
        pairs = [(piece.owner, piece.source) for piece in pieces]
        pairs += [(each.owner, source) for each in self.changing for source in each.sources]
        return list(dict.fromkeys(pairs))

    def only(self, wanted: Callable[[Object, Object], bool]) -> "Surveyed":
        """By owner and source."""

        def some(pieces: list[Piece]) -> list[Piece]:
            return [piece for piece in pieces if wanted(piece.owner, piece.source)]

        return Surveyed(
            some(self.still),
            [Moving(pieces, x.motions) for x in self.moving if (pieces := some(x.pieces))],
            [x for x in self.changing if any(wanted(x.owner, source) for source in x.sources)],
            self.untraceable,
        )


class Survey:
    """It reads again only when more is asked for. Frames are counted from `first`."""

    def __init__(self, collection: Collection | None, first: int) -> None:
        self.choice = GroundChoice(collection)
        self.first = first
        self.region: Corridor | None = None
        self._fixed: list[Piece] | None = None
        self._animated = Surveyed([])
        self._frames = 0

    @cached_property
    def _reshaping(self) -> list[Object]:
        return list(filter(self.choice.dependencies.may_change_shape, self.choice.owners))

    @cached_property
    def _movers(self) -> list[Object]:
        return [obj for obj in self.choice.owners if may_move(obj) and obj not in self._reshaping]

    @property
    def may_move(self) -> bool:
        return bool(self._reshaping or self._movers)

    def expect(self, corridor: Corridor) -> Corridor:
        """Returns the region, which now has it."""
        if not (self.region and self.region.covers(corridor)):
            wider = corridor.widened(ROOM)
            self.region = self.region.joined(wider) if self.region else wider
            self._fixed = None
            self._frames = 0
        return self.region

    def fixed(self, corridor: Corridor) -> list[Piece]:
        """What cannot move, and so can be read in any frame."""
        region = self.expect(corridor)
        if self._fixed is None:
            animated = {*self._reshaping, *self._movers}
            owners = [obj for obj in self.choice.owners if obj not in animated]
            self._fixed = rendered_pieces(self.choice, dict.fromkeys(owners, region.touches))
        return self._fixed

    def near(self, corridor: Corridor, frames: int, size: float) -> Job[Surveyed]:
        """`size` is that of a leg."""
        fixed = self.fixed(corridor)
        if self.may_move and frames > self._frames:
            self._animated = yield from self._read_animated(self.expect(corridor), frames, size)
            self._frames = frames
        found = self._animated
        return Surveyed(fixed + found.still, found.moving, found.changing, found.untraceable)

    def _read_animated(self, region: Corridor, count: int, size: float) -> Job[Surveyed]:
        frames = range(self.first, self.first + count)
        worlds = yield from part(sample_worlds(self._movers, frames), 0, 0.3)
        motions = {}
        scaled = []
        for obj, now, own in zip(self._movers, worlds_now(self._movers), worlds, strict=True):
            if not _keeps_size(now, own):
                scaled.append(obj)
            elif moves(motion := own @ inverse_affine(now)):
                motions[obj] = motion

        job = track(self.choice, self._reshaping + scaled, region, size, frames)
        tracked = yield from part(job, 0.3, 1)
        changed = {each.owner for each in tracked.changing}
        near = {
            obj: partial(_comes_near, region, motions[obj]) if obj in motions else region.touches
            for obj in (*self._reshaping, *self._movers)
            if obj not in changed
        }
        pieces = rendered_pieces(self.choice, near)
        moving = [
            Moving(own, motion)
            for obj, motion in motions.items()
            if (own := [piece for piece in pieces if piece.owner == obj])
        ]
        still = [piece for piece in pieces if piece.owner not in motions] + tracked.still
        return Surveyed(still, moving, tracked.changing, tracked.untraceable)


def _keeps_size(now: Array, worlds: Array) -> bool:
    linear = np.vstack([now[None], worlds])[:, :3, :3]
    metrics = linear.swapaxes(1, 2) @ linear
    is_steady = np.ptp(metrics, axis=0).max() <= SAME_SIZE * metrics.max()
    return bool(is_steady and np.linalg.det(now))


def moves(motion: Array) -> bool:
    """Whether it is ever anywhere but where it is now."""
    return bool(
        np.ptp(motion, axis=0).max() > 1e-6 or not np.allclose(motion[0], np.eye(4), atol=1e-5)
    )


def _comes_near(region: Corridor, motions: Array, boxes: Array) -> Array:
    """A mask of some boxes (n, 8, 3) that `motions` carry about."""
    near = np.zeros(len(boxes), dtype=bool)
    before = transform(motions[0], boxes)
    for motion in (*motions[:: len(motions) // MOST_PLACES + 1], motions[-1]):
        after = transform(motion, boxes)
        near |= region.touches(np.concatenate([before, after], axis=1))
        before = after
    return near
