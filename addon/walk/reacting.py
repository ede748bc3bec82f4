"""Read what the reactive controller follows, and the scenery that it goes over."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.course.guide import Guide, after_object, along_line, through_waypoints
from ...core.course.route import ON_THE_SPOT
from ...core.course.seating import FARTHEST, along_walls, has_ground, wants_to_climb
from ...core.direct.director import Directed
from ...core.direct.script import Script
from ...core.direct.stretch import plan_guided
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.ground.scenery import Scenery
from ...core.ground.surfaces import LevelFloor
from ...core.maths.arrays import Array, apply, inverse_affine
from ...core.maths.series import distances_along, resample
from ...core.motion import MOST_FRAMES
from ...core.progress import Job, part
from ..actions.sampling import sample_worlds
from ..actions.worlds import may_move
from ..blender.objects import in_scene
from ..direct.styles import read_styles
from ..direct.waypoints import follows_waypoints, places_of, read_waypoints
from ..ground.platforms import motions_of, read_scenery
from ..props.root import settings_of
from .character import Walker
from .company import Company
from .terrain import STRAIGHT_AHEAD, corridor_for

DECK = 2.5  # leg lengths across


def follows_object(obj: Object) -> bool:
    walk = settings_of(obj).walk
    return (
        walk.controller == "REACTIVE"
        and bool(walk.path)
        and walk.path.type not in ("CURVE", "CURVES")
    )


@dataclass(frozen=True, eq=False)
class Roaming:
    """A walk that climbs, rides or follows an object."""

    guide: Guide
    scenery: Scenery
    climbs: bool
    warnings: list[str]

    def plan(self, rig: Rig, settings: WalkSettings) -> Job[Directed]:
        plan = yield from plan_guided(rig, self.scenery, self.guide, self.climbs, settings)
        return Directed(plan, self.warnings, False, self.scenery.still)


def read_roaming(walker: Walker, settings: WalkSettings, company: Company) -> Job[Roaming | None]:
    """None for an upright walk along a route over still ground, which is planned as others are."""
    if walker.controller != "REACTIVE":
        return None
    obj = walker.armature.object
    rig = walker.rig
    walk = settings_of(obj).walk
    following = follows_object(obj)
    warnings: list[str] = []
    if following:
        guide = yield from part(_after(obj, rig, settings), 0, 0.5)
        if np.ptp(guide.points, axis=0).max() < ON_THE_SPOT and not walk.copy_turn:
            warnings.append(
                f'"{walk.path.name}" stays still throughout, so the character does too. '
                "To follow a character, parent an empty to its root bone, and follow that."
            )
    elif follows_waypoints(obj):
        waypoints, warnings = read_waypoints(obj, rig.size)
        script = Script(waypoints, settings_of(obj).route.closed, read_styles(obj, rig, set())[0])
        guide, unplayed = through_waypoints(rig, script, settings)
        warnings += unplayed
    else:
        guide = along_line(rig, _line(walk, rig, company), settings)
    guide = guide if following else guide.retimed(company.tempo, company.wait)
    carried = False
    if not following and may_move(carrier := _carrier(obj)) and not _carries(obj, carrier):
        (motions,) = yield from part(motions_of([carrier], rig.size, guide.times[-1]), 0, 0.5)
        carried = bool(np.ptp(motions, axis=0).max() > 1e-6)
        guide = guide.carried(motions, settings.fps)

    travelled = distances_along(guide.points)
    points = resample(np.arange(0, travelled[-1] + 0.5, 0.5), travelled, guide.points[:, :2])
    shift = company.shift / rig.size
    points = np.vstack([points, points + shift[:2]]) if shift.any() else points
    # What is followed is not walked on, unless it is as large as a deck.
    leader = {walk.path, *walk.path.children_recursive} if following else set()
    leader = {each for each in leader if min(each.dimensions[:2]) < DECK * rig.size}
    reading = read_scenery(
        walk.ground,
        rig.size,
        corridor_for(rig, points, FARTHEST),
        guide.times[-1],
        company.ground,
        leader,
    )
    scenery = yield from part(reading, 0.5, 1)
    climbs = walk.climb == "ALWAYS" or (
        walk.climb == "AUTO" and wants_to_climb(rig, scenery, guide)
    )
    if not (following or carried or climbs or scenery.platforms):
        return None
    shift = along_walls(scenery, guide, shift) if climbs and shift.any() else shift
    guide = replace(guide, points=guide.points + shift)
    return Roaming(guide, with_floor(walk, rig, scenery, guide.points[0]), climbs, warnings)


def with_floor(walk: Any, rig: Rig, scenery: Scenery, start: Array) -> Scenery:
    """With no Ground chosen and none at the start, there is a level floor."""
    if walk.ground or has_ground(scenery, start):
        return scenery
    return replace(scenery, still=LevelFloor(rig.placement[0][2] / rig.size))


def _line(walk: Any, rig: Rig, company: Company) -> Array:
    if walk.path:
        return company.path(walk.path) / rig.size
    place, forward = rig.placement
    length = 1.01 * ON_THE_SPOT if walk.end_turn else STRAIGHT_AHEAD
    return np.array([place / rig.size, place / rig.size + length * forward])


def _after(obj: Object, rig: Rig, settings: WalkSettings) -> Job[Guide]:
    """Over the scene's frame range."""
    scene: Any = bpy.context.scene
    walk = settings_of(obj).walk
    leader = walk.path
    frames = range(scene.frame_start, max(scene.frame_end, scene.frame_start + 1) + 1)
    if not in_scene(leader):
        raise SurefootError(f'The object "{leader.name}" was deleted. Choose another to follow.')
    if _carries(obj, leader):
        raise SurefootError(
            f'"{leader.name}" is carried by the armature, which cannot follow itself. '
            "Clear its parent, or choose another object."
        )
    if len(frames) > MOST_FRAMES:
        raise SurefootError(f"The scene has more than {MOST_FRAMES:,} frames. Shorten its range.")
    (worlds,) = yield from sample_worlds([leader], frames)
    ahead = (
        apply((worlds @ inverse_affine(worlds[0]))[:, :3, :3], rig.placement[1])
        if walk.copy_turn
        else None
    )
    return after_object(worlds[:, :3, 3] / rig.size, ahead, settings)


def _carrier(obj: Object) -> Any:
    """What takes the route along if it moves: the path itself, or all the waypoints' parent."""
    settings = settings_of(obj)
    if not follows_waypoints(obj):
        return settings.walk.path
    parents = {settings.waypoints[index].point.parent for index in places_of(obj)[0]}
    return parents.pop() if len(parents) == 1 else None


def _carries(obj: Object, other: Object) -> bool:
    return other == obj or other in obj.children_recursive
