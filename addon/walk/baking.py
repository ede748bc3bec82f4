"""Bake Walk, Bake Cycle and Lock Feet: ask, bake, and write one action."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.bake import Bake, bake
from ...core.controllers.controller import Controller
from ...core.controllers.gait import GaitStepper, GeneratedMover
from ...core.gait.settings import WalkSettings
from ...core.progress import Job, part
from ...core.request import Locked
from ..actions.baked_pose import key_checksums
from ..actions.keys import Fresh
from ..actions.trace import store_trace
from ..actions.walk_action import inherit, make_cyclic
from ..blender.timing import first_frame, scene_fps
from ..direct.checksum import checksum
from ..direct.correction_fields import fields_record
from ..ground.platforms import SceneGround
from ..props.root import settings_of
from . import clips, footprints
from .advice import bake_warnings
from .character import Character
from .requests import Asked, ask_cycle, ask_walk, plain_request


@dataclass(frozen=True)
class Baked:
    action: Action
    warnings: list[str]

    @property
    def summary(self) -> str:
        first, last = self.action.frame_range[:]
        return f'Baked "{self.action.name}", frames {first:.0f} to {last:.0f}'


def bake_walk(obj: Object) -> Job[Baked]:
    asked = yield from part(ask_walk(obj), 0, 0.1)
    yield 0.1
    return write_route(asked, (yield from part(bake(asked.request), 0.1, 0.95)))


def write_route(asked: Asked, baked: Bake, kind: str = "Walk", in_crowd: bool = False) -> Baked:
    """Until this, nothing in the file has changed."""
    scene: Any = bpy.context.scene
    character = asked.character
    obj = character.object
    first = first_frame()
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
        assert baked.situations is not None
        store_trace(action, character.rig, baked.plan, baked.situations, first, notes)

    action = character.write(baked, [foot.planted for foot in baked.plan.feet], first, kind, finish)
    scene.frame_end = max(scene.frame_end, last)
    strays = footprints.show(obj, character.rig, baked.plan, pinned=kind == "Walk")
    return Baked(action, asked.warnings + strays + bake_warnings(character, baked, first))


def bake_cycle(obj: Object, root_motion: bool, style: str = "") -> Job[Baked]:
    asked = ask_cycle(obj, root_motion, style)
    baked = yield from part(bake(asked.request), 0, 0.95)
    first = first_frame()
    last = first + baked.motion.frames - 1

    def finish(action: Action, _: Fresh) -> None:
        make_cyclic(action, obj, first, last, onward=True)

    # The frame before the loop is included, so that the footfall that starts it is marked.
    planted = [np.r_[foot.planted[-2], foot.planted[:-1], False] for foot in baked.plan.feet]
    action = asked.character.write(baked, planted, first, "Cycle", finish)
    return Baked(action, asked.warnings + bake_warnings(asked.character, baked, first))


def lock_feet(obj: Object) -> Job[Baked]:
    """Pin the feet of the action that is playing, in a new action."""
    source = clips.take_to_lock(obj)
    character = Character.read(obj, source)
    rig = character.rig
    take = yield from part(clips.read_whole(character.armature, character.stood, source), 0, 0.4)
    first = round(take.frames[0])

    request = plain_request(
        character,
        Locked(take, character.carried),
        SceneGround(settings_of(obj).walk.ground, rig.size).frozen(),
        Controller(GaitStepper(), GeneratedMover(rig)),
        WalkSettings(scene_fps()),
    )
    baked = yield from part(bake(replace(request, first_frame=first)), 0.4, 0.95)

    def finish(action: Action, _: Fresh) -> None:
        inherit(action, obj, source)

    planted = [foot.planted for foot in baked.plan.feet]
    action = character.write(baked, planted, first, "Locked", finish)
    return Baked(action, bake_warnings(character, baked, first))
