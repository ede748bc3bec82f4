"""Place, drag, insert and delete waypoints with the mouse. The operator only passes events on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector

from ...core.course.spline import through
from ...core.maths.arrays import Array, norm
from ..blender.armature import evaluate
from ..blender.safeguard import guarded
from ..ground.characters import Characters
from ..props.root import settings_of
from ..props.walking.ground import ground_of
from .waypoints import add_waypoint, moving_style, places_of, remove_waypoint

NEAR = 14  # pixels within which the mouse is on a waypoint or the route
MOST_LAYERS = 16  # of characters that a ray may pass through


def ground_hit(obj: Object, origin: Vector, direction: Vector) -> Vector | None:
    """Where a ray meets the ground that this rig walks on."""
    context: Any = bpy.context
    collection = settings_of(obj).walk.ground
    depsgraph = context.view_layer.depsgraph
    characters = Characters()
    roles = {rule.object: rule.role for rule in ground_of(context.scene).rules}
    for _ in range(MOST_LAYERS):
        found, place, _, _, other, _ = context.scene.ray_cast(depsgraph, origin, direction)
        if not found:
            break
        counts = roles[other] != "IGNORED" if other in roles else not characters.carry(other)
        if counts and (not collection or other.name in collection.all_objects):
            return Vector(place)
        origin = place + 1e-4 * max((place - origin).length, 1) * direction
    return None


def point_under(obj: Object, origin: Vector, direction: Vector, floor: float) -> Vector | None:
    """On the ground, or else on a level floor at this height."""
    hit = ground_hit(obj, origin, direction)
    reach = (floor - origin.z) / (direction.z or -1e-9)
    return origin + reach * direction if hit is None and reach > 0 else hit


@dataclass(eq=False)
class Placer:
    obj: Object
    to_screen: Callable[[Array], Array]  # world points (n, 3) to pixels (n, 2)
    cursor: Array | None = None  # on the ground
    over: int | None = None  # the waypoint under the mouse
    before: int | None = None  # the waypoint before which a click on the route would insert one
    dragging: bool = False
    # So that it can all be taken back, a deleted waypoint is only disabled until the end.
    _deleted: list[Object] = field(default_factory=list)
    _added: list[Object] = field(default_factory=list)
    _moved_from: dict[Object, Matrix] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._highlighted = settings_of(self.obj).active_waypoint

    def hover(self, mouse: Array, origin: Vector, direction: Vector) -> None:
        """With no ground under the mouse, it is on a level floor at the last waypoint's height."""
        (indices, places) = places_of(self.obj)
        settings = settings_of(self.obj)
        floor = float(places[-1, 2]) if indices else self.obj.matrix_world.translation.z
        hit = point_under(self.obj, origin, direction, floor)
        self.cursor = None if hit is None else np.array(hit)
        if self.dragging:
            if hit is not None and self.over is not None:
                point = settings.waypoints[self.over].point
                self._moved_from.setdefault(point, point.matrix_basis.copy())
                point.matrix_world.translation = hit
            return
        self.over = self.before = None
        if not indices:
            return
        line, rows = through(places, settings.route.closed)
        gaps = norm(self.to_screen(places) - mouse)
        if gaps.min() < NEAR:
            self.over = indices[int(gaps.argmin())]
        elif len(line) > 1 and (gaps := _to_segments(self.to_screen(line), mouse)).min() < NEAR / 2:
            self.before = indices[int(np.searchsorted(rows, gaps.argmin(), side="right")) - 1] + 1

    def press(self) -> None:
        settings = settings_of(self.obj)
        if self.over is None and self.cursor is not None:
            index = len(settings.waypoints) if self.before is None else self.before
            style = moving_style(self.obj, index - 1)
            with guarded([self.obj]):
                add_waypoint(self.obj, self.cursor.tolist(), style, 0.0, self.before)
            self._added.append(settings.waypoints[index].point)
            evaluate()
            self.over = index
            self.before = None
        if self.over is not None:
            settings.active_waypoint = self.over
            self.dragging = True

    def release(self) -> None:
        self.dragging = False

    def delete(self) -> None:
        if self.over is not None:
            waypoint = settings_of(self.obj).waypoints[self.over]
            waypoint.enabled = False
            self._deleted.append(waypoint.point)
            self.over = None
            self.dragging = False

    def keep(self) -> None:
        self._remove(self._deleted, only_disabled=True)

    def take_back(self) -> None:
        """Leave the route as it was found."""
        settings = settings_of(self.obj)
        for point, basis in self._moved_from.items():
            point.matrix_basis = basis
        for waypoint in settings.waypoints:
            waypoint.enabled |= waypoint.point in self._deleted
        self._remove(self._added, only_disabled=False)
        settings.active_waypoint = self._highlighted

    def _remove(self, points: list[Object], *, only_disabled: bool) -> None:
        items = settings_of(self.obj).waypoints
        with guarded([self.obj]):
            for index in reversed(range(len(items))):
                if items[index].point in points and not (only_disabled and items[index].enabled):
                    remove_waypoint(self.obj, index)

    def preview(self, indices: list[int], places: Array) -> Array | None:
        """The places that the route would go through after a click."""
        if self.cursor is None or self.over is not None:
            return None
        row = len(indices) if self.before is None else np.searchsorted(indices, self.before)
        return np.insert(places, row, self.cursor, axis=0)


def _to_segments(line: Array, point: Array) -> Array:
    starts = line[:-1]
    spans = np.diff(line, axis=0)
    along = np.clip(
        ((point - starts) * spans).sum(axis=1) / np.maximum(norm(spans) ** 2, 1e-9), 0, 1
    )
    return norm(starts + along[:, None] * spans - point)


at_work: list[Placer] = []  # for the overlay
