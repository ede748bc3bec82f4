"""Bake Walk, Bake Cycle and Lock Feet: read the scene once, work in numpy, write one action."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.check.verdict import Verdict
from ...core.clip.locking import plan_locking
from ...core.corrections.features import situations
from ...core.corrections.field import corrected
from ...core.course.itinerary import Terrain
from ...core.direct.cycle import loop_settings
from ...core.direct.director import Directed
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.ground.surfaces import Ground
from ...core.layers.injury import injured
from ...core.maths.arrays import Array, inverse_affine, scaling, transform
from ...core.motion import Motion
from ...core.plan.plan import Plan
from ...core.progress import Job, part
from ..actions.baked_pose import key_checksums
from ..actions.keys import Fresh
from ..actions.trace import store_trace
from ..actions.walk_action import inherit, make_cyclic
from ..direct.correction_fields import fields_record, read_fields
from ..direct.waypoints import checksum, follows_waypoints
from ..neural.models import read_learned
from ..props.root import settings_of
from ..rig.skin import is_skinned_to, skin_objects
from . import clips, footprints
from .advice import bake_warnings, generated_steps_warning, wall_warnings
from .character import Walker
from .injuries import check_injuries, without_lost_legs
from .planning import plan_whole_walk
from .reading_settings import hurt_throughout, read_walk_settings, scene_fps, without_keys
from .terrain import ground_near, straight_ahead


@dataclass(frozen=True)
class Baked:
    action: Action
    warnings: list[str]

    @property
    def summary(self) -> str:
        first, last = self.action.frame_range[:]
        return f'Baked "{self.action.name}", frames {first:.0f} to {last:.0f}'


@dataclass(frozen=True, eq=False)
class Performed:
    """A walk that is ready to be keyed. Until it is, nothing in the file has changed."""

    walker: Walker
    plan: Plan
    situations: Array
    motion: Motion
    verdict: Verdict
    loops: bool
    warnings: list[str]

    def write(self, kind: str = "Walk", in_crowd: bool = False) -> Baked:
        scene: Any = bpy.context.scene
        obj = self.walker.armature.object
        rig = self.walker.rig
        first = scene.frame_start
        last = first + self.motion.frames - 1

        def finish(action: Action, fresh: Fresh) -> None:
            if self.loops:
                make_cyclic(action, obj, first, last, onward=False)
            notes = {
                "checksum": checksum(obj), "loops": self.loops, "fields": fields_record(obj),
                "key_checksums": key_checksums(action, obj, fresh), "in_crowd": in_crowd,
            }  # fmt: skip
            store_trace(action, rig, self.plan, self.situations, first, notes)

        planted = [foot.planted for foot in self.plan.feet]
        action = self.walker.write(self.motion, self.verdict, planted, first, kind, finish)
        scene.frame_end = max(scene.frame_end, last)
        movable = self.walker.controller == "GAIT"
        warnings = self.warnings + footprints.show(obj, rig, self.plan, movable)
        return Baked(action, warnings + bake_warnings(self.walker, self.verdict, first))


def bake_walk(obj: Object) -> Job[Baked]:
    walker, settings = read_walk(obj)
    yield 0.1
    clip = walker.clip
    may_retry = clip is not None and clip.own_steps and clip.goes_forward
    performed = yield from part(_walked(walker, settings), 0.1, 0.6 if may_retry else 0.95)
    if clip and may_retry and performed.verdict.faults:
        # Steps that were keyed for one floor may not survive another.
        other = replace(walker, clip=clip.with_generated_steps())
        again = yield from part(_walked(other, settings), 0.6, 0.95)
        if again.verdict.badness < performed.verdict.badness - 0.5:
            why = generated_steps_warning(performed.verdict.faults[0])
            performed = replace(again, warnings=[*again.warnings, why])
    return performed.write()


def _walked(walker: Walker, settings: WalkSettings) -> Job[Performed]:
    planned = yield from part(plan_whole_walk(walker, settings), 0, 0.4)
    return (yield from part(perform_walk(walker, settings, planned), 0.4, 1))


def read_walk(
    obj: Object, whole_skin: bool = False, driven: bool = False
) -> tuple[Walker, WalkSettings]:
    directed = follows_waypoints(obj) and not driven
    controller = settings_of(obj).walk.controller
    controller = "REACTIVE" if driven and controller == "GAIT" else controller
    walker = Walker.read(obj, whole_skin=whole_skin or directed, controller=controller)
    if walker.controller == "NEURAL":
        walker = replace(walker, learned=read_learned(obj, walker.rig))
    _travels_by_object(obj)
    settings = read_walk_settings(obj, walker.rig.size)
    settings = without_keys(settings) if directed else settings
    if directed and settings_of(obj).route.closed:
        settings = hurt_throughout(settings)
    check_injuries(walker, settings)
    return walker, replace(settings, pins=footprints.read_pins(obj, walker.rig))


def perform_walk(walker: Walker, settings: WalkSettings, planned: Directed) -> Job[Performed]:
    obj = walker.armature.object
    rig = walker.rig
    plan, seen, warnings = _adjusted(walker, settings, planned.plan, planned.ground, planned.loops)
    warnings += wall_warnings(rig, plan, planned.ground)
    warnings += walker.learned.warnings(plan) if walker.learned else []
    by_object = _travels_by_object(obj)
    travel = plan.travel if by_object else None
    motion, readings = yield from walker.perform(plan, travel, planned.ground)
    verdict = walker.judge(plan, readings, _is_acted(obj, plan))
    motion = without_lost_legs(walker, motion, plan.times, settings)
    if by_object:
        motion = walker.carrying_object(motion, plan.travel)
    if planned.loops:
        motion = motion.cut(np.arange(motion.frames) % (motion.frames - 1))
    return Performed(
        walker, plan, seen, motion, verdict, planned.loops, warnings + planned.warnings
    )


def _adjusted(
    walker: Walker, settings: WalkSettings, plan: Plan, ground: Ground, loops: bool
) -> tuple[Plan, Array, list[str]]:
    """With its corrections and injuries. Returns its situations, and warnings too."""
    rig = walker.rig
    natural = walker.speeds(WalkSettings(settings.fps)).walk
    fields, warnings = read_fields(walker.armature.object, rig)
    seen = situations(rig, plan, ground, natural, loops)
    return (
        injured(rig, corrected(rig, plan, fields, seen), settings.injuries, ground),
        seen,
        warnings,
    )


def bake_cycle(obj: Object, root_motion: bool) -> Job[Baked]:
    """Cut one cycle out of the middle of a steady, straight walk."""
    walker = Walker.read(obj, controller="GAIT")
    scene: Any = bpy.context.scene
    by_object = root_motion and _travels_by_object(obj)
    rig = walker.rig
    settings = hurt_throughout(read_walk_settings(obj, rig.size, keyed=False))
    check_injuries(walker, settings)
    settings, length, frames = loop_settings(rig, settings, walker.rhythm(settings.fps))
    route = straight_ahead(rig, length, settings_of(obj).walk.facing)
    terrain = Terrain.level(route, rig)
    plan = yield from part(walker.plan(terrain, settings), 0, 0.3)
    plan, _, warnings = _adjusted(walker, settings, plan, terrain.ground, False)
    planted = next(foot.planted for foot in plan.feet if foot.planted.any())
    middle = len(plan.times) // 2 - frames
    start = middle + 1 + int((planted[middle + 1 :] & ~planted[middle:-1]).argmax())
    travel = plan.travel[start][None] if root_motion and not by_object else plan.travel
    motion, readings = yield from part(walker.perform(plan, travel, terrain.ground), 0.3, 0.95)
    motion = without_lost_legs(walker, motion, plan.times, settings)
    if by_object:
        home = scaling(1 / rig.size) @ inverse_affine(rig.to_body)
        motion = walker.carrying_object(
            motion, home @ inverse_affine(plan.travel[start]) @ plan.travel
        )
    loop = slice(start, start + frames + 1)
    first = scene.frame_start
    verdict = walker.judge(plan.cut(loop), readings.cut(loop), _is_acted(obj, plan))
    # The frame before the loop is included, so that the footfall that starts it is marked.
    landings = [foot.planted[start - 1 : start + frames] for foot in plan.feet]
    action = walker.write(
        motion.cut(loop),
        verdict,
        landings,
        first,
        "Cycle",
        lambda made, _: make_cyclic(made, obj, first, first + frames, onward=True),
    )
    return Baked(action, warnings + bake_warnings(walker, verdict, first))


def lock_feet(obj: Object) -> Job[Baked]:
    """Pin the feet of the action that is playing, in a new action."""
    source = clips.take_to_lock(obj)
    walker = Walker.read(obj, source, controller="GAIT")
    take = yield from part(clips.read_whole(walker.armature, walker.stood, source), 0, 0.4)
    rig = walker.rig
    first = round(take.frames[0])
    track = transform(inverse_affine(rig.to_body), take.hips.mean(axis=0))[:, :2] / rig.size
    ground = ground_near(settings_of(obj).walk, rig, track)
    plan = plan_locking(rig, take, ground, scene_fps(), walker.carried)
    motion, readings = yield from part(walker.perform(plan, None, ground), 0.5, 0.95)
    verdict = walker.judge(plan, readings, acted=True)
    planted = [foot.planted for foot in plan.feet]
    action = walker.write(
        motion, verdict, planted, first, "Locked", lambda made, _: inherit(made, obj, source)
    )
    return Baked(action, bake_warnings(walker, verdict, first))


def _is_acted(obj: Object, plan: Plan) -> bool:
    """Whether styles at waypoints or corrections have a hand in the pose."""
    fields = settings_of(obj).fields
    return plan.timetable is not None or any(field.examples and not field.mute for field in fields)


def _travels_by_object(obj: Object) -> bool:
    if settings_of(obj).walk.travel != "OBJECT":
        return False
    if (path := settings_of(obj).walk.path) in obj.children_recursive:
        raise SurefootError(
            f'The path "{path.name}" is parented to the armature, so it would travel too. Clear '
            "its parent, or set Travel to Root Bone."
        )
    for mesh in skin_objects(obj):
        if is_skinned_to(mesh, obj) and mesh not in obj.children_recursive:
            raise SurefootError(
                f'The mesh "{mesh.name}" is not parented to the armature, so it would be left '
                "behind. Parent it, or set Travel to Root Bone."
            )
    return True
