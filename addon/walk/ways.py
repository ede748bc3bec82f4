"""Read what a walk follows: a path, waypoints, or another object."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.course.guide import after_object
from ...core.course.route import NOWHERE, ON_THE_SPOT
from ...core.direct.script import Script, check_style
from ...core.errors import SurefootError
from ...core.gait.settings import Signal, WalkSettings
from ...core.gait.speeds import Speeds
from ...core.maths.arrays import Array, apply, inverse_affine
from ...core.motion import MOST_FRAMES
from ...core.progress import Job
from ...core.request import Cycle, Guided, Path
from ...core.shot.connecting import ahead_of
from ...core.shot.shot import Shot
from ..actions.worlds import sample_worlds
from ..blender.objects import in_scene
from ..blender.timing import last_frame
from ..direct.path import CURVE_TYPES, read_path
from ..direct.styles import read_styles
from ..direct.waypoints import (
    follows_waypoints,
    moving_weights,
    places_of,
    read_waypoints,
    weights_of,
)
from ..props.root import settings_of

STRAIGHT_AHEAD = 10.0  # leg lengths walked when there is no path
STARTING = 1.2  # seconds that it loses by starting from a stand, or by stopping
DECK = 2.5  # leg lengths across


def follows_object(obj: Object) -> bool:
    path = settings_of(obj).walk.path
    return bool(path) and path.type not in CURVE_TYPES


def read_way(
    obj: Object, rig: Rig, settings: WalkSettings, first: int, shot: Shot, line: Array | None = None
) -> Job[tuple[Path | Script | Guided, list[str]]]:
    """`line` is the path, if that has been read already. Returns warnings too."""
    walk = settings_of(obj).walk
    if follows_object(obj):
        return (yield from _after(obj, rig, settings, first, shot))
    if walk.path:
        return Path((read_path(walk.path) if line is None else line) / rig.size), []
    if follows_waypoints(obj):
        waypoints, warnings = read_waypoints(obj, rig.size, first)
        styles, faults = read_styles(
            obj, rig, {name for each in waypoints for name in each.weights}
        )
        return Script(waypoints, settings_of(obj).route.closed, styles), warnings + faults

    return Path(_straight(rig, settings, shot)), []


def _straight(rig: Rig, settings: WalkSettings, shot: Shot) -> Array:
    """The line of a walk with no route: on from where it is, for as long as it has."""
    place, forward = rig.placement
    place = place / rig.size
    if match := shot.entry.match:
        place = match.place
        forward = ahead_of(match)
    if match := shot.exit.match:
        return np.array([place, match.place + NOWHERE * forward])

    length = STRAIGHT_AHEAD
    if shot.frames and not isinstance(settings.speed, Signal):
        speeds = Speeds.of(rig, settings, None)
        lost = STARTING * (2 - shot.entry.moving - shot.exit.moving)
        length = max(speeds.walk * ((shot.frames - 1) / settings.fps - lost), NOWHERE)
    return np.asarray(place + np.outer((0, NOWHERE if settings.end_turn else length), forward))


def read_cycle(obj: Object, rig: Rig, root_motion: bool, style: str) -> tuple[Cycle, list[str]]:
    own = [each.name for each in settings_of(obj).styles]
    if style:
        style = style if style in own else style.upper()
        check_style(style, own, "The cycle")
    weights = {style: 1.0} if style else _first_moving_style(obj)
    styles, warnings = read_styles(obj, rig, set(weights))
    return Cycle(root_motion, weights, styles), warnings


def has_other_styles(obj: Object) -> bool:
    """Whether its waypoints have any but the one that a cycle takes from them."""
    used = {name for each in _waypoints(obj) for name, weight in weights_of(each).items() if weight}
    return bool(used - {"WALK", *_first_moving_style(obj)})


def route_carrier(obj: Object) -> Any:
    """What takes the route along if it moves: the path itself, or all the waypoints' parent."""
    settings = settings_of(obj)
    carrier = None if follows_object(obj) else settings.walk.path
    if follows_waypoints(obj):
        parents = {settings.waypoints[index].point.parent for index in places_of(obj)[0]}
        carrier = parents.pop() if len(parents) == 1 else None
    return None if carrier is None or _carries(obj, carrier) else carrier


def not_ground(obj: Object, rig: Rig) -> set[Object]:
    """What is followed is not walked on, unless it is as large as a deck."""
    path = settings_of(obj).walk.path
    leader = {path, *path.children_recursive} if follows_object(obj) else set()
    return {each for each in leader if min(each.dimensions[:2]) < DECK * rig.size}


def _waypoints(obj: Object) -> list[Any]:
    return [each for each in settings_of(obj).waypoints if each.enabled and follows_waypoints(obj)]


def _first_moving_style(obj: Object) -> dict[str, float]:
    moving = (moving_weights(obj, each) for each in _waypoints(obj))
    weights = next((each for each in moving if each and "LEAP" not in each), {})
    total = max(sum(weights.values()), 1.0)
    return {name: weight / total for name, weight in weights.items()}


def _after(
    obj: Object, rig: Rig, settings: WalkSettings, start: int, shot: Shot
) -> Job[tuple[Guided, list[str]]]:
    """Over the shot's frames, or else to the scene's end."""
    walk = settings_of(obj).walk
    leader = walk.path
    frames = range(start, start + (shot.frames or max(last_frame() + 1 - start, 2)))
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
    turns = (worlds @ inverse_affine(worlds[0]))[:, :3, :3]
    ahead = apply(turns, rig.placement[1]) if walk.copy_turn else None
    guide = after_object(
        worlds[:, :3, 3] / rig.size,
        ahead,
        settings,
        runs_in=shot.entry.moving,
        runs_out=shot.exit.moving,
    )
    first = round(-guide.start * settings.fps)

    warnings = []
    if np.ptp(guide.points, axis=0).max() < ON_THE_SPOT and not walk.copy_turn:
        warnings.append(
            f'"{leader.name}" stays still throughout, so the character does too. '
            "To follow a character, parent an empty to its root bone, and follow that."
        )
    return Guided(guide, first, first + len(frames) - 1), warnings


def _carries(obj: Object, other: Object) -> bool:
    return other == obj or other in obj.children_recursive
