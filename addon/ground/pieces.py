"""Read the meshes that objects show, each once however often it is instanced."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.ground.parts import Parts
from ...core.maths.arrays import Array, transform
from ..scene.rendered import as_rendered, is_shown_alike, is_shown_as_rendered
from .choosing import GroundChoice

# Which of some boxes, given by their corners (n, 8, 3) in the world, are wanted.
IsNear = Callable[[Array], Array]
Kind = tuple[Object, int]  # a source, and how many vertices its mesh has

BATCH = 4096  # instances that are held before those that are far off are dropped
SLACK = 0.25  # of a box, by which the render's finer mesh may be larger than the viewport's
CORNERS = np.array([*product((-SLACK, 1 + SLACK), repeat=3)])
NO_MORE = 2**31 - 1  # ends an instance's `persistent_id`


@dataclass(frozen=True, eq=False)
class Shape:
    """A mesh in its own space. Nothing here refers to Blender's data, which undo replaces."""

    vertices: Array  # (n, 3) in single precision
    corners: Array  # the vertex at each corner of each face
    loops: Array  # (triangles, 3) of corners
    in_one_piece: bool = False  # as far as Euler's formula can tell
    by_vertex: bool = False  # each vertex is its own corner

    @staticmethod
    def of(mesh: Any) -> "Shape":
        """Blender copies these in bulk, given these very types, but not a triangle's vertices."""
        vertices = np.empty((len(mesh.vertices), 3), dtype=np.float32)
        corners = np.empty(len(mesh.loops), dtype=np.int32)
        loops = np.empty((len(mesh.loop_triangles), 3), dtype=np.uint32)
        mesh.attributes["position"].data.foreach_get("vector", vertices.ravel())
        mesh.attributes[".corner_vert"].data.foreach_get("value", corners)
        mesh.loop_triangles.foreach_get("loops", loops.ravel())
        euler = len(vertices) - len(mesh.edges) + len(mesh.polygons)
        return Shape(vertices, corners, loops.view(np.int32), euler <= 2)

    @staticmethod
    def from_triangles(vertices: Array, triangles: Array, in_one_piece: bool = False) -> "Shape":
        corners = np.arange(len(vertices), dtype=np.int32)
        return Shape(vertices, corners, triangles, in_one_piece, by_vertex=True)

    @cached_property
    def triangles(self) -> Array:
        return self.loops if self.by_vertex else self.corners.take(self.loops)

    @cached_property
    def parts(self) -> Parts:
        return Parts.of(np.nan_to_num(self.vertices, posinf=0, neginf=0), self.triangles)


@dataclass(frozen=True, eq=False)
class Piece:
    """The instances of one mesh that one object has near the route."""

    owner: Object
    source: Object
    shape: Shape
    matrices: Array  # (instances, 4, 4) to the world
    identities: Sequence[Any] = ()  # which stay the same from frame to frame
    copies: int = 1  # near or far
    is_solid: bool = False  # by the user's word


def rendered_pieces(choice: GroundChoice, near: Mapping[Object, IsNear | None]) -> list[Piece]:
    """Those of some owners, as a render would have them in this frame.

    Where the viewport only shows one more coarsely, that tells whether it is near at all.
    """
    dependencies = choice.dependencies
    alike = {obj: test for obj, test in near.items() if is_shown_alike(obj, dependencies)}
    pieces = shown_pieces(choice, alike)

    coarse = {x.owner for x in pieces if not is_shown_as_rendered(x.owner, dependencies)}
    if again := {obj: test for obj, test in near.items() if obj in coarse or obj not in alike}:
        pieces = [piece for piece in pieces if piece.owner not in coarse]
        with as_rendered(list(again), dependencies):
            pieces += shown_pieces(choice, again)
    return pieces


def shown_pieces(
    choice: GroundChoice, near: Mapping[Object, IsNear | None], but: Container[Kind] = ()
) -> list[Piece]:
    """As the viewport has them. A scene may have millions of instances, so this loop is lean."""
    if not near:
        return []
    groups: dict[Any, _Group | None] = {}
    sieves = {test: _Sieve(test) for test in set(near.values())}
    instances: Any = bpy.context.evaluated_depsgraph_get().object_instances
    for instance in instances:
        shown = instance.object
        if shown.type != "MESH" or (but and (shown.original, len(shown.data.vertices)) in but):
            continue
        owner = (instance.parent or shown).original
        if owner not in near or not instance.show_self:
            continue
        key = owner, shown.original, shown.data
        if key not in groups:
            groups[key] = _group_for(instance, owner, choice, sieves[near[owner]])
        if group := groups[key]:
            group.sieve.add(group, instance)

    for sieve in sieves.values():
        sieve.sift()
    shapes: dict[Any, Shape] = {}
    pieces = []
    for (owner, _, mesh), group in groups.items():
        if group and group.kept:
            source = group.source
            shapes[mesh] = shapes.get(mesh) or Shape.of(mesh)
            identities, matrices = zip(*group.kept, strict=True)
            is_solid = choice.is_solid(owner, source)
            pieces.append(
                Piece(
                    owner,
                    source,
                    shapes[mesh],
                    np.array(matrices),
                    identities,
                    group.count,
                    is_solid,
                )
            )
    return sorted(pieces, key=lambda piece: piece.owner.name_full)


@dataclass(eq=False)
class _Group:
    source: Object
    sieve: "_Sieve"
    box: tuple[float, ...]  # its lowest and its highest corner, in the mesh's own space
    count: int = 0
    kept: list[tuple[Any, Array]] = field(default_factory=list)  # identities and matrices


class _Sieve:
    """It tests many instances at once, and hands those that are near to their groups."""

    def __init__(self, is_near: IsNear | None) -> None:
        self._is_near = is_near
        self._waiting: list[tuple[_Group, Any]] = []
        self._columns = np.empty((BATCH, 16), dtype=np.float32)

    def add(self, group: _Group, instance: Any) -> None:
        instance.path_resolve("matrix_world", False).foreach_get(self._columns[len(self._waiting)])
        self._waiting.append((group, instance.persistent_id[:]))
        group.count += 1
        if len(self._waiting) == BATCH:
            self.sift()

    def sift(self) -> None:
        waiting = self._waiting
        matrices = self._columns[: len(waiting)].reshape(-1, 4, 4).swapaxes(1, 2).astype(float)
        wanted = np.isfinite(matrices).all(axis=(1, 2))
        if self._is_near and waiting:
            low, high = (
                np.array([group.box for group, _ in waiting]).reshape(-1, 2, 1, 3).swapaxes(0, 1)
            )
            known = wanted & np.isfinite(high - low).all(axis=(1, 2))
            boxes = low[known] + (high - low)[known] * CORNERS
            wanted[known] = self._is_near(transform(matrices[known, None], boxes))

        for row, matrix in zip(np.flatnonzero(wanted).tolist(), matrices[wanted], strict=True):
            group, identity = waiting[row]
            group.kept.append((identity, matrix))
        waiting.clear()


def _group_for(instance: Any, owner: Object, choice: GroundChoice, sieve: _Sieve) -> _Group | None:
    shown = instance.object
    source = shown.original
    if source == owner and instance.is_instance and owner.modifiers:
        source = choice.source_of(owner, shown.data.name)
    # A curve's or a text's own faces come as an instance, of no depth.
    is_made = source == owner and owner.type != "MESH" and instance.persistent_id[1] == NO_MORE
    is_own_surface = not instance.is_instance or is_made
    if not shown.data.polygons or not choice.takes(owner, source, is_own_surface=is_own_surface):
        return None
    box = shown.bound_box
    return _Group(source, sieve, box[0][:] + box[6][:])
