"""Bake Walk: read the scene once, plan and pose in numpy, and write one action."""

from dataclasses import dataclass, fields, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ..core.anatomy.rig import Rig
from ..core.arrays import Array, norm
from ..core.controls.follow import stand_in
from ..core.corridor import Corridor
from ..core.errors import SurefootError
from ..core.ground import Ground, LevelFloor, ScaledGround
from ..core.motion import Motion
from ..core.progress import Job, part
from ..core.route.profile import MARGIN, PathOffGround, Profile, trace
from ..core.route.route import Route
from ..core.skeleton import Pose
from ..core.walk.controller import plan_walk
from ..core.walk.perform import perform
from ..core.walk.plan import Plan
from ..core.walk.settings import Amounts, Signal, WalkSettings
from . import compat
from .armature import COLUMNS, REST_ROW, Armature, write_object_row
from .bakes import new_bake, playing
from .control_rig import drive, with_controls
from .keys import SETTINGS_PREFIX, KeyWriter, bone_path
from .path import read_path
from .properties import settings_of
from .rigging import Standing, read_spec, standing
from .scenery import read_ground
from .skin import is_skinned_to, skin_objects

STRAIGHT_AHEAD = 10.0  # leg lengths walked when there is no path
WORST_MISS = 0.02  # leg lengths by which a planted foot may be out of reach without a warning


@dataclass(frozen=True)
class Baked:
    action: Action
    warnings: list[str]

    @property
    def summary(self) -> str:
        first, last = self.action.frame_range[:]
        return f'Baked "{self.action.name}", frames {first:.0f} to {last:.0f}'


def bake_walk(obj: Object) -> Job[Baked]:
    armature, walk = Armature(obj), settings_of(obj).walk
    scene: Any = bpy.context.scene
    if walk.travel == "OBJECT":
        _check_skin_follows(obj)
    with standing(armature, read_spec(obj)) as stood:
        rig, controls = with_controls(armature, stood.rig, stood.rows)
    settings = read_walk_settings(obj, rig.size)
    route = _read_route(walk, rig)
    yield 0.1
    ground, profile = _read_terrain(walk, rig, route)
    yield 0.25
    plan = yield from part(plan_walk(rig, route, profile, ground, settings), 0.25, 0.45)
    world = _object_placement(rig, plan, walk.travel == "OBJECT")
    skeleton, base = armature.skeleton, plan.pose
    if controls is not None:
        skeleton, base = stand_in(rig.figure), Pose.rest(len(skeleton))[None]
    result = yield from part(perform(rig, plan, skeleton, base, world), 0.45, 0.6)
    motion = Motion(len(plan.times), result.poser.rotations, result.poser.locations)
    misses = result.misses
    if controls is not None:
        job = drive(armature, rig, stood.rows, controls, result.poser, plan.travel)
        motion, strays = yield from part(job, 0.6, 0.95)
        misses = np.maximum(misses, strays)
    if walk.travel == "OBJECT":
        motion = replace(motion, world=np.diag([rig.size] * 3 + [1]) @ world)
    action = _write(armature, stood, motion, scene.frame_start, controls is not None)
    scene.frame_end = max(scene.frame_end, scene.frame_start + motion.frames - 1)
    return Baked(action, _warnings(obj, rig, misses, scene.frame_start))


def read_walk_settings(obj: Object, size: float) -> WalkSettings:
    """The user's settings, with lengths in leg lengths of `size`."""
    walk = settings_of(obj).walk
    scene: Any = bpy.context.scene
    fps = scene.render.fps / scene.render.fps_base
    speed = _keyed(obj, "speed", fps, 1 / size)
    if speed is None and walk.speed < 0:
        raise SurefootError(
            "The speed is negative. To walk backward, keep it positive and set Facing to 180°."
        )
    return WalkSettings(
        fps=fps,
        speed=speed or walk.speed / size or None,
        stride=walk.stride / size or None,
        step_height=walk.step_height / size or None,
        gait=walk.gait,
        facing=_keyed(obj, "facing", fps, 1.0) or walk.facing,
        end_turn=walk.end_turn,
        amounts=Amounts(**{f.name: getattr(walk.amounts, f.name) for f in fields(Amounts)}),
    )


def _setting_curves(obj: Object) -> list[Any]:
    action = playing(obj)
    curves = compat.curves_of(action, obj) if action else []
    return [curve for curve in curves if curve.data_path.startswith(SETTINGS_PREFIX)]


def _keyed(obj: Object, name: str, fps: float, scale: float) -> Signal | None:
    scene: Any = bpy.context.scene
    for curve in _setting_curves(obj):
        if curve.data_path == f"{SETTINGS_PREFIX}walk.{name}" and not (
            curve.mute or curve.is_empty
        ):
            frames = np.arange(max(np.ceil(curve.range()[1]) - scene.frame_start, 0) + 1)
            values = [curve.evaluate(scene.frame_start + frame) for frame in frames]
            return Signal(frames / fps, np.array(values) * scale)
    return None


def _read_route(walk: Any, rig: Rig) -> Route:
    if walk.path:
        return Route.along(read_path(walk.path) / rig.size)
    place, forward = rig.placement
    return Route.straight(place / rig.size, forward, 0.011 if walk.end_turn else STRAIGHT_AHEAD)


def _read_terrain(walk: Any, rig: Rig, route: Route) -> tuple[Ground, Profile]:
    stations = np.arange(-MARGIN, route.length + MARGIN + 0.25, 0.25)
    width = max(float(norm(leg.contact[:2])) for leg in rig.legs) + 1.0
    meshes = read_ground(
        walk.ground, Corridor(route.position(stations) * rig.size, width * rig.size)
    )
    # A character that stands at the start of the path says which storey is meant.
    place = rig.placement[0] / rig.size
    storey = place[2] if norm(place[:2] - route.points[0]) < 3 else route.start_height
    ground: Ground = ScaledGround(meshes, rig.size)
    try:
        return ground, trace(ground, route, storey, rig.size)
    except PathOffGround:
        if walk.ground:
            raise
    ground = LevelFloor(place[2])
    return ground, trace(ground, route, place[2], rig.size)


def _object_placement(rig: Rig, plan: Plan, travels: bool) -> Array:
    """The armature object's matrices, in leg lengths."""
    if travels:
        return np.asarray(plan.travel @ rig.to_body @ rig.figure.world)
    return np.asarray(np.diag([1 / rig.size] * 3 + [1]) @ rig.figure.world)[None]


def _check_skin_follows(obj: Object) -> None:
    for mesh in skin_objects(obj):
        if is_skinned_to(mesh, obj) and mesh not in obj.children_recursive:
            raise SurefootError(
                f'The mesh "{mesh.name}" is not parented to the armature, so it would be left '
                "behind. Parent it, or set Travel to Root Bone."
            )


def _write(
    armature: Armature, stood: Standing, motion: Motion, first_frame: int, sparing: bool
) -> Action:
    obj, home = armature.object, stood.rig.figure.world
    setting_curves, beneath = _setting_curves(obj), _nla_paths(obj)
    # Bones at rest are keyed too, so that no other action shows through. On a control rig that
    # would key the mechanism, so there it is only done where something would show.
    posed = ((stood.rows != REST_ROW) | (stood.rows != stood.start.rows)).any(axis=1)
    still = [
        index
        for index, bone in enumerate(armature.skeleton.bones)
        if not sparing
        or posed[index]
        or index in motion.rotations
        or index in motion.locations
        or any(f"{bone_path(bone.name)}.{name}" in beneath for name in COLUMNS)
    ]
    action = bpy.data.actions.new(f"{obj.name} Walk")
    with new_bake(
        armature, action, "last_walk", stood.start, moves_object=motion.world is not None
    ):
        writer = KeyWriter(action, obj, first_frame)
        writer.write_bones(armature, motion, stood.rows, still)
        if motion.world is not None or beneath & set(COLUMNS):
            world = home[None] if motion.world is None else motion.world
            writer.write_object(obj, world, home, stood.start.object_row)
        for curve in setting_curves:
            writer.copy(curve)
    write_object_row(obj, stood.start.object_row)
    return action


def _nla_paths(obj: Object) -> set[str]:
    tracks: Any = obj.animation_data.nla_tracks if obj.animation_data else ()
    actions = {s.action for track in tracks if not track.mute for s in track.strips if s.action}
    return {curve.data_path for action in actions for curve in compat.curves_of(action, obj)}


def _warnings(obj: Object, rig: Rig, misses: Array, first_frame: int) -> list[str]:
    warnings = []
    if misses.max() > WORST_MISS:
        leg, frame = np.unravel_index(misses.argmax(), misses.shape)
        warnings.append(
            f'The leg from "{rig.legs[leg].spec.hip}" cannot reach its foothold at frame '
            f"{first_frame + frame}, so its foot slides. Shorten the stride or ease the ground."
        )
    carrier: Object | None = obj
    while carrier:
        animated = carrier != obj and playing(carrier)
        if animated or any(each.enabled and each.influence for each in carrier.constraints):
            warnings.append(
                f'"{carrier.name}" has animation or a constraint. If that moves the armature, '
                "the feet will slide: turn it off and bake again."
            )
        carrier = carrier.parent
    return warnings
