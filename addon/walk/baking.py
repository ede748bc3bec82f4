"""Bake Walk, Bake Cycle and Lock Feet: ask, bake, and write one action."""

from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Action, Object

from ...core.bake import bake
from ...core.baked import Bake
from ...core.controllers.controller import Controller
from ...core.controllers.gait import GaitStepper, GeneratedMover
from ...core.gait.settings import WalkSettings
from ...core.maths.arrays import Array
from ...core.progress import Job, part
from ...core.request import Locked
from ..actions.baked_pose import key_checksums
from ..actions.checks import store_warnings
from ..actions.keys import Fresh
from ..actions.trace import store_trace
from ..actions.walk_action import inherit, make_cyclic
from ..blender.safeguard import at_frame
from ..blender.timing import extend_scene, first_frame, scene_fps
from ..direct.checksum import checksum
from ..direct.correction_fields import fields_record
from ..ground.scene_ground import SceneGround
from ..ground.survey import Survey
from ..props.root import settings_of
from ..rig.arms import store_arms
from ..shot.output import Placing, plain_output
from . import footprints
from .advice import bake_warnings
from .carrier import carrier_reader
from .character import Character
from .requests import Asked, ask_cycle, ask_walk, plain_request
from .takes import read_take, take_to_lock


@dataclass(frozen=True)
class Baked:
    action: Action
    warnings: list[str]
    frames: tuple[int, int] | None = None  # if the action has others too

    @property
    def summary(self) -> str:
        first, last = self.frames or self.action.frame_range[:]
        return f'Baked "{self.action.name}", frames {first:.0f} to {last:.0f}'


def concluded(action: Action, warnings: list[str], frames: tuple[int, int] | None = None) -> Baked:
    """A bake that has just been written. It keeps its warnings, for the sidebar."""
    store_warnings(action, warnings)
    return Baked(action, warnings, frames)


def bake_walk(obj: Object) -> Job[Baked]:
    with at_frame(first_frame(), but=[obj]):
        asked = yield from part(ask_walk(obj), 0, 0.1)
        yield 0.1
        return write_route(asked, (yield from part(bake(asked.request), 0.1, 0.95)))


def write_route(asked: Asked, baked: Bake, in_crowd: bool = False) -> Baked:
    """Until this, nothing in the file has changed."""
    character = asked.character
    obj = character.object
    staging = asked.staging
    first = staging.first
    last = first + baked.motion.frames - 1

    def finish(action: Action, fresh: Fresh) -> None:
        if baked.loops:
            make_cyclic(action, obj, first, last, onward=False)
        notes = {
            "checksum": checksum(obj),
            "loops": baked.loops,
            "fields": fields_record(obj),
            "key_checksums": key_checksums(action, obj, fresh),
            "in_crowd": in_crowd,
        }
        store_trace(action, character.rig, baked, first, notes)

    if not settings_of(obj).arms:  # it was set up before there was a list of them
        store_arms(obj, character.rig)
    placing = _placing(asked, baked)
    hiding = placing.warnings
    action = placing.write([foot.planted for foot in baked.plan.feet], finish)
    if staging.last is None:
        extend_scene(last)
    strays = footprints.show(obj, character.rig, baked.plan, first, pinned=staging.kind == "Walk")
    warnings = asked.warnings + hiding + strays + bake_warnings(character, baked, first)
    return concluded(action, warnings, (first, last))


def _placing(asked: Asked, baked: Bake) -> Placing:
    return Placing(asked.character, asked.staging, baked, asked.masked, asked.near)


def bake_cycle(obj: Object, root_motion: bool, style: str = "") -> Job[Baked]:
    with at_frame(first_frame(), but=[obj]):
        return (yield from _bake_cycle(obj, root_motion, style))


def _bake_cycle(obj: Object, root_motion: bool, style: str) -> Job[Baked]:
    asked = ask_cycle(obj, root_motion, style)
    baked = yield from part(bake(asked.request), 0, 0.95)
    first = first_frame()
    last = first + baked.motion.frames - 1

    def finish(action: Action, _: Fresh) -> None:
        make_cyclic(action, obj, first, last, onward=True)

    placing = _placing(asked, baked)
    hiding = placing.warnings
    action = placing.write(loop_footing(baked), finish)
    return concluded(action, asked.warnings + hiding + bake_warnings(asked.character, baked, first))


def loop_footing(baked: Bake) -> list[Array]:
    """From a frame early: the footfall that starts it counts, and the one that ends it does not."""
    return [np.r_[foot.planted[-2], foot.planted[:-1], False] for foot in baked.plan.feet]


def lock_feet(obj: Object) -> Job[Baked]:
    """Pin the feet of whatever the armature plays, in a new action."""
    with at_frame(first_frame(), but=[obj]):
        return (yield from _lock_feet(obj))


def _lock_feet(obj: Object) -> Job[Baked]:
    playing = take_to_lock(obj)
    character = Character.read(obj, playing.action)
    rig = character.rig
    take = yield from part(read_take(character, playing), 0, 0.4)
    first = playing.frames[0]

    request = plain_request(
        character,
        Locked(take, character.carried),
        SceneGround(Survey(settings_of(obj).walk.ground, first), rig.size),
        Controller(GaitStepper(), GeneratedMover(rig)),
        WalkSettings(scene_fps()),
    )
    request = replace(request, first_frame=first, carrier=carrier_reader(character, first))
    baked = yield from part(bake(request), 0.4, 0.95)

    def finish(action: Action, _: Fresh) -> None:
        if playing.action:
            inherit(action, obj, playing.action, is_whole=playing.is_whole)

    planted = [foot.planted for foot in baked.plan.feet]
    action = character.write(
        baked, planted, plain_output(character, baked, first, "Locked"), finish
    )
    return concluded(action, bake_warnings(character, baked, first))
