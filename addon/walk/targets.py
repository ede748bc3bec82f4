"""Read the effectors that join a walk, and their targets over its frames."""

from collections.abc import Callable
from functools import partial

import numpy as np
from bpy.types import Object

from ...core.controls.effectors import on_body
from ...core.ik.forest import Effector
from ...core.ik.methods import METHODS
from ...core.maths.arrays import inverse_affine, scaling
from ...core.progress import Job
from ...core.solve.targets import TRAVEL, Handle, Target, Targets
from ..actions.keyed_settings import setting_over
from ..actions.worlds import keyed_basis, sample_worlds, worlds_now
from ..blender.objects import in_scene
from ..blender.timing import first_frame
from ..pose.effectors import read_effector
from ..props.root import settings_of
from ..rig.skin import carrying_bone
from .carrier import carrier_reader
from .character import Character


def target_reader(
    character: Character, moves_object: bool, *, goes_along: bool
) -> Callable[[range], Job[Targets]] | None:
    """None if no effector joins. Targets that go along keep their places about the body."""
    items = settings_of(character.object).effectors
    skeleton = character.armature.skeleton
    effectors = {
        index: on_body(
            character.rig,
            character.controls,
            read_effector(item, index, skeleton, METHODS["NEWTON"].uses),
        )
        for index, item in enumerate(items)
        if item.in_walk
    }
    return partial(_read, character, effectors, moves_object, goes_along) if effectors else None


def _read(
    character: Character,
    effectors: dict[int, Effector],
    moves_object: bool,
    goes_along: bool,
    frames: range,
) -> Job[Targets]:
    obj = character.object
    settings = settings_of(obj)
    shown = range(first_frame() + frames.start, first_frame() + frames.stop)
    if goes_along:
        shown = range(first_frame(), first_frame() + 1)

    targets = []
    for index, effector in effectors.items():
        item = settings.effectors[index]
        handles = []
        for each in (item.target, item.pole if in_scene(item.pole) else item.target):
            travels = goes_along or (moves_object and each in obj.children_recursive)
            handles.append((yield from _handle(character, each, shown, travels=travels)))
        influence = np.resize(
            setting_over(obj, f"effectors[{index}].influence", shown), len(frames)
        )
        targets.append(Target(effector, handles[0], handles[1], influence))

    fixed = character.controls.fixed(character.rig) if character.controls else set()
    return Targets(targets, tuple(settings.solver.root_translation), frozenset(fixed))


def _handle(character: Character, each: Object, frames: range, *, travels: bool) -> Job[Handle]:
    rig = character.rig
    armature = character.armature
    bone = armature.skeleton.indices.get(carrying_bone(each, armature.object), -1)
    if bone < 0 and each not in armature.object.children_recursive:
        (worlds,) = yield from sample_worlds([each], frames)
    else:  # the last bake moves it, so it is taken from what carries it
        own = keyed_basis(each, frames)
        worlds = worlds_now([each])[0] @ inverse_affine(np.array(each.matrix_basis)) @ own
        if bone >= 0:
            on_bone = inverse_affine(armature.world @ armature.matrices()[bone]) @ worlds
            return Handle(rig.standing[bone] @ on_bone, bone)
        worlds = rig.figure.world @ inverse_affine(armature.world) @ worlds
        if not travels and (carrier := carrier_reader(character, first_frame())):
            since_first = range(frames.start - first_frame(), frames.stop - first_frame())
            worlds = (yield from carrier(since_first)) @ worlds

    if travels:
        return Handle(rig.to_body @ worlds, TRAVEL)
    return Handle(scaling(1 / rig.size) @ worlds)
