"""Play the scene, and follow the ground that changes shape or whose instances move."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.ground.corridor import Corridor
from ...core.maths.arrays import Array, transform
from ...core.progress import Job, part
from ..blender.safeguard import frame_borrowed
from ..blender.timing import show_frame
from ..scene.animation import action_curves, strips_of
from ..scene.dependencies import may_move
from ..scene.rendered import as_rendered
from .assembly import near_loops, scatter_of
from .choosing import GroundChoice
from .pieces import Kind, Piece, Shape, shown_pieces

GLANCES = (7, 11, 5)  # frames from one look to the next. Uneven, so that no rhythm is missed
GROWN = 1.8  # times as large, and what was scatter is judged again
PLENTY = 50  # instances of a mesh; if all are scatter, so are the rest
SMALL = 20_000  # triangles; all of such a mesh is followed, wherever it goes
MOST_POSITIONS = 50_000_000  # vertices × frames of one object


@dataclass(eq=False)
class _Track:
    """One instance of a mesh, in the frames in which it is near and differs from the last."""

    counts: tuple[int, int]  # of the whole mesh's vertices and triangles
    used: Array  # its vertices that are followed
    triangles: Array
    frames: list[int] = field(default_factory=list)
    matrices: list[Array] = field(default_factory=list)
    vertices: list[Array] = field(default_factory=list)

    def see(self, frame: int, matrix: Array, shape: Shape) -> None:
        vertices = shape.vertices[self.used]
        same_shape = bool(self.frames) and np.array_equal(
            vertices, self.vertices[-1], equal_nan=True
        )
        if not (same_shape and np.array_equal(matrix, self.matrices[-1])):
            self.frames.append(frame)
            self.matrices.append(matrix)
            self.vertices.append(self.vertices[-1] if same_shape else vertices)

    def rows(self, frames: range) -> list[int]:
        """Before it comes near, it waits where it was first seen."""
        return np.maximum(np.searchsorted(self.frames, frames, side="right") - 1, 0).tolist()  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Changing:
    """The parts of an object that move or change shape."""

    owner: Object
    sources: set[Object]
    vertices: Array  # (frames, n, 3) in the world
    triangles: Array


@dataclass(frozen=True, eq=False)
class Tracked:
    changing: list[Changing]
    still: list[Piece]  # the rest of those objects
    untraceable: set[Object]  # whose faces come and go


def track(
    choice: GroundChoice, owners: Sequence[Object], region: Corridor, size: float, frames: range
) -> Job[Tracked]:
    """Blender lists every blade of grass in each frame, which is slow. So where nothing is keyed,
    and some glances show only the grass to move, the rest is taken to be still.
    """
    dependencies = choice.dependencies
    unkeyed = [
        obj
        for obj in owners
        if not (dependencies.is_simulated(obj) or dependencies.has(obj, _is_keyed) or may_move(obj))
    ]
    steps = np.cumsum(np.resize(GLANCES, len(frames)))
    glances = [frames[0], *(frames[step] for step in steps[steps < len(frames) - 1]), frames[-1]]
    glanced = _Watch(choice, unkeyed, region, size)
    yield from part(glanced.play(glances), 0, 0.2)

    settled = glanced.grassy - {*glanced.changed, *glanced.untraceable}
    watch = _Watch(choice, [obj for obj in owners if obj not in settled], region, size)
    yield from part(watch.play(frames), 0.2, 1)

    changing = [watch.changing(obj, frames) for obj in watch.changed]
    still = [piece for obj in watch.changed for piece in watch.still(obj)]
    return Tracked(changing, still, watch.untraceable)


def _is_keyed(data: Any) -> bool:
    return bool(action_curves(data) or strips_of(data))


class _Watch:
    def __init__(
        self, choice: GroundChoice, owners: list[Object], region: Corridor, size: float
    ) -> None:
        self._choice = choice
        self._region = region
        self._size = size
        # By source and identity. Scatter has None.
        self._tracks: dict[Object, dict[Any, _Track | None]] = {obj: {} for obj in owners}
        self._scatter: set[Kind] = set()  # which is not looked at again
        self._first = 0
        self._sizes: dict[Any, float] = {}  # at which each instance was judged
        self.grassy: set[Object] = set()
        self.untraceable: set[Object] = set()

    def play(self, frames: Sequence[int]) -> Job[None]:
        if not self._tracks:
            return
        self._first = frames[0]
        near = dict.fromkeys(self._tracks, self._region.touches)
        with frame_borrowed(), as_rendered(list(near), self._choice.dependencies):
            for done, frame in enumerate(frames):
                show_frame(frame)
                for piece in shown_pieces(self._choice, near, but=self._scatter):
                    if piece.owner not in self.untraceable:
                        self._see(frame, piece, len(frames))
                yield done / len(frames)

    @property
    def changed(self) -> list[Object]:
        traced = (obj for obj in self._tracks if obj not in self.untraceable)
        return [obj for obj in traced if self._of(obj, changes=True)]

    def changing(self, owner: Object, frames: range) -> Changing:
        tracks = self._of(owner, changes=True)
        starts = np.cumsum([0, *(len(track.used) for _, track in tracks)])
        _check_size(owner, starts[-1] * len(frames))

        vertices = np.empty((len(frames), starts[-1], 3), dtype=np.float32)
        triangles = []
        for (_, track), start in zip(tracks, starts, strict=False):
            triangles.append(track.triangles + start)
            for whole, row in zip(vertices, track.rows(frames), strict=True):
                own = transform(track.matrices[row], track.vertices[row])
                whole[start : start + len(own)] = own
        return Changing(owner, {source for source, _ in tracks}, vertices, np.vstack(triangles))

    def still(self, owner: Object) -> Iterable[Piece]:
        for source, track in self._of(owner, changes=False):
            shape = Shape.from_triangles(track.vertices[0], track.triangles)
            is_solid = self._choice.is_solid(owner, source)
            yield Piece(owner, source, shape, track.matrices[0][None], is_solid=is_solid)

    def _of(self, owner: Object, *, changes: bool) -> list[tuple[Object, _Track]]:
        tracks = ((key[0], track) for key, track in self._tracks[owner].items() if track)
        return [each for each in tracks if (each[1].frames != [self._first]) == changes]

    def _see(self, frame: int, piece: Piece, frames: int) -> None:
        tracks = self._tracks[piece.owner]
        keys = [(piece.source, identity) for identity in piece.identities]
        sizes = np.abs(piece.matrices[:, :3, :3]).sum(axis=(1, 2)).tolist()
        judged = (self._sizes.get((piece.owner, key), -1) for key in keys)
        grown = (size > GROWN * before for size, before in zip(sizes, judged, strict=True))
        if new := [
            row for row, is_grown in enumerate(grown) if is_grown and not tracks.get(keys[row])
        ]:
            self._sizes.update(((piece.owner, keys[row]), sizes[row]) for row in new)
            begun = self._begin(replace(piece, matrices=piece.matrices[new]))
            tracks.update(zip((keys[row] for row in new), begun, strict=True))
        if len(keys) >= PLENTY and all(sizes) and not any(map(tracks.get, keys)):
            self._scatter |= {(x, len(piece.shape.vertices)) for x in (piece.source, piece.owner)}
            self.grassy.add(piece.owner)

        for key, matrix in zip(keys, piece.matrices, strict=True):
            if not (track := tracks[key]):
                continue
            if track.counts != _counts(piece.shape):
                self.untraceable.add(piece.owner)
                return
            track.see(frame, matrix, piece.shape)
            if len(track.frames) == 2:
                _check_size(piece.owner, len(track.used) * frames)

    def _begin(self, piece: Piece) -> Iterable[_Track | None]:
        """One for each instance."""
        shape = piece.shape
        if len(shape.loops) > SMALL and len(piece.matrices) == 1 and not may_move(piece.owner):
            loops = near_loops(shape, piece.matrices[0], self._region)
            shape = replace(shape, loops=loops)

        scatter = scatter_of(piece, shape, self._size)
        for row in range(len(piece.matrices)):
            triangles = shape.triangles
            if scatter:
                triangles = triangles[scatter.bears_weight[row, shape.parts.labels]]
            used, numbers = np.unique(triangles.ravel(), return_inverse=True)
            yield _Track(_counts(piece.shape), used, numbers.reshape(-1, 3)) if len(used) else None


def _counts(shape: Shape) -> tuple[int, int]:
    return len(shape.vertices), len(shape.loops)


def _check_size(owner: Object, positions: int) -> None:
    if positions > MOST_POSITIONS:
        raise SurefootError(
            f'"{owner.name}" changes shape, and has too many vertices near the route to follow for '
            "so long. Lower its render resolution while you bake, or under Walk > Ground, add it "
            "as Not Ground."
        )
