"""The scene's ground, as the core asks for it: near a route, and in leg lengths."""

from collections.abc import Container
from dataclasses import replace

import numpy as np
from bpy.types import Collection, Object

from ...core.ground.corridor import Corridor
from ...core.ground.deforming import DeformingPlatform
from ...core.ground.growing import GrowingGround
from ...core.ground.scenery import Doubt, Platform, RigidPlatform, Scenery
from ...core.ground.source import GroundSource, Strip
from ...core.ground.surfaces import ScaledGround, Solid
from ...core.maths.arrays import Array, inverse_affine, scaling
from ...core.progress import Job
from ..actions.worlds import sample_worlds, worlds_now
from ..blender.timing import scene_fps
from ..scene.dependencies import may_move
from .choosing import GroundChoice
from .doubts import doubt_about
from .indexing import indexed
from .mesh_ground import MeshGround
from .pieces import Piece, rendered_pieces
from .survey import Survey, Surveyed, moves
from .tree import TriangleTree

ROAMING = 60.0  # leg lengths round its start, in which Drive knows of ground that moves


class SceneGround(GroundSource):
    """In leg lengths of `size`, from the survey's first frame on."""

    def __init__(
        self,
        survey: Survey,
        size: float,
        *,
        without: Container[Object] = (),
        carrier: Object | None = None,
        is_shared: bool = False,
    ) -> None:
        """`carrier` takes the route along if it moves. A crowd shares one index of its region."""
        self._survey = survey
        self._size = size
        self._without = without
        self._carrier = carrier
        self._is_shared = is_shared

        self.required = bool(survey.choice.collection)
        self.may_move = survey.may_move
        self.carries_route = may_move(carrier)

    def near(self, strip: Strip, seconds: float) -> Job[Scenery]:
        corridor = self._corridor(strip)
        found = yield from self._surveyed(corridor, seconds)
        if self._is_shared:
            corridor = self._survey.expect(corridor)
        roomy = not (strip.climbs or self._is_shared)

        doubts = []
        for message, source in self._doubts(found).items():
            own = found.only(lambda _, each, source=source: each == source)  # type: ignore[misc]
            doubts.append(Doubt(message, self._scenery_of(own, corridor, roomy)))
        return replace(self._scenery_of(found, corridor, roomy), doubts=doubts)

    def anywhere(self, start: Array, seconds: float) -> Job[Scenery]:
        """For a route that is not known. Still ground is read as it is come to."""
        strip = Strip(start[None, :2], ROAMING / 2, climbs=True)
        found = yield from self._surveyed(self._corridor(strip), seconds)
        fixed = set(self._survey.fixed(self._corridor(strip)))
        settled = [piece for piece in found.still if piece not in fixed]

        def read(strip: Strip) -> Solid:
            corridor = self._corridor(strip)
            pieces = self._survey.fixed(corridor) + settled
            return ScaledGround(indexed(pieces, corridor, self._size), self._size)

        return replace((yield from self.near(strip, seconds)), still=GrowingGround(read))

    def route_motion(self, seconds: float) -> Job[Array | None]:
        if not (self._carrier and self.carries_route):
            return None
        first = self._survey.first
        (worlds,) = yield from sample_worlds(
            [self._carrier], range(first, first + _frames(seconds))
        )
        motion = worlds @ inverse_affine(worlds_now([self._carrier]))
        return self._in_leg_lengths(motion) if moves(motion) else None

    def _corridor(self, strip: Strip) -> Corridor:
        return Corridor(strip.points * self._size, strip.radius * self._size)

    def _surveyed(self, corridor: Corridor, seconds: float) -> Job[Surveyed]:
        found = yield from self._survey.near(corridor, _frames(seconds), self._size)
        return found.only(lambda owner, _: owner not in self._without)

    def _scenery_of(self, found: Surveyed, corridor: Corridor, roomy: bool) -> Scenery:
        size = self._size
        platforms: list[Platform] = [
            RigidPlatform(
                ScaledGround(indexed(each.pieces, None, size), size),
                self._in_leg_lengths(each.motions),
            )
            for each in found.moving
        ]
        platforms += [
            DeformingPlatform(each.vertices / np.float32(size), each.triangles, TriangleTree)
            for each in found.changing
        ]
        still = indexed(found.still, corridor, size, roomy)
        return Scenery(ScaledGround(still, size), platforms, scene_fps())

    def _in_leg_lengths(self, motions: Array) -> Array:
        return np.asarray(scaling(1 / self._size) @ motions @ scaling(self._size))

    def _doubts(self, found: Surveyed) -> dict[str, Object]:
        """The source that each message is about."""
        choice = self._survey.choice
        shown = found.shown
        among_rendered = any(owner in choice.rendered for owner, _ in shown)
        doubts = {}
        for owner, source in shown:
            message = doubt_about(owner, source, choice, among_rendered)
            if not message and owner in found.untraceable:
                message = (
                    f'The feet stand on "{owner.name}", whose faces come and go, so they keep to '
                    "its shape in the first frame. Put any modifier that remeshes it before those "
                    "that move it, or choose a Ground collection with a simpler mesh."
                )
            doubts[message] = source
        doubts.pop("", None)
        return doubts


def pieces_now(collection: Collection | None, corridor: Corridor) -> list[Piece]:
    """With everything where it is in this frame."""
    choice = GroundChoice(collection)
    return rendered_pieces(choice, dict.fromkeys(choice.owners, corridor.touches))


def ground_now(collection: Collection | None, corridor: Corridor, size: float) -> MeshGround:
    """In Blender's units, for a leg of this `size`."""
    return indexed(pieces_now(collection, corridor), corridor, size)


def _frames(seconds: float) -> int:
    return int(seconds * scene_fps()) + 2
