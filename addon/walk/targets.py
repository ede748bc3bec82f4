"""Read the effectors that join a walk, and any target over its frames."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from bpy.types import Object

from ...core.anatomy.arms import Arm
from ...core.controls.effectors import on_body
from ...core.ik.forest import Effector
from ...core.ik.methods import METHODS
from ...core.maths.arrays import Array, inverse_affine, scaling
from ...core.maths.series import blur
from ...core.progress import Job
from ...core.solve.targets import TRAVEL, Handle, Target, Targets, wrist_effector
from ..actions.keyed_settings import setting_over
from ..actions.worlds import keyed_basis, sample_worlds, worlds_now
from ..blender.objects import in_scene
from ..blender.timing import scene_fps
from ..pose.effectors import read_effector
from ..props.root import settings_of
from ..rig.arms import arms_in_mode
from ..rig.skin import carrying_bone
from .carrier import carrier_reader
from .character import Character

TAKING_UP = 0.35  # seconds to each side, over which an arm takes something up or lets it go


@dataclass(frozen=True, eq=False)
class TargetReader:
    """Frames are counted from `first`. Targets that go along keep their places about the body."""

    character: Character
    first: int
    moves_object: bool
    goes_along: bool

    def effectors(self) -> Callable[[range], Job[Targets]] | None:
        """None if no effector joins, and no arm holds anything."""
        character = self.character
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
        holding = arms_in_mode(character.object, character.rig, "HOLD")
        return partial(self._read, effectors, holding) if effectors or holding else None

    def weights(self, name: str, frames: range) -> Array:
        """Of a setting that can be keyed."""
        return np.resize(
            setting_over(self.character.object, name, self._shown(frames)), len(frames)
        )

    def arm_weights(self, index: int, frames: range) -> Array:
        return blur(self.weights(f"arms[{index}].influence", frames), TAKING_UP * scene_fps())

    def handle(self, each: Object, frames: range) -> Job[Handle]:
        character = self.character
        rig = character.rig
        armature = character.armature
        is_child = each in armature.object.children_recursive
        travels = self.goes_along or (self.moves_object and is_child)
        shown = self._shown(frames)

        bone = armature.skeleton.indices.get(carrying_bone(each, armature.object), -1)
        if bone < 0 and not is_child:
            (worlds,) = yield from sample_worlds([each], shown)
        else:  # the last bake moves it, so it is taken from what carries it
            own = keyed_basis(each, shown)
            worlds = worlds_now([each])[0] @ inverse_affine(np.array(each.matrix_basis)) @ own
            if bone >= 0:
                on_bone = inverse_affine(armature.world @ armature.matrices()[bone]) @ worlds
                return Handle(rig.standing[bone] @ on_bone, bone)
            worlds = rig.figure.world @ inverse_affine(armature.world) @ worlds
            if not travels and (carrier := carrier_reader(character, self.first)):
                worlds = (yield from carrier(frames)) @ worlds

        if travels:
            return Handle(rig.to_body @ worlds, TRAVEL)
        return Handle(scaling(1 / rig.size) @ worlds)

    def _shown(self, frames: range) -> range:
        if self.goes_along:
            return range(self.first, self.first + 1)
        return range(self.first + frames.start, self.first + frames.stop)

    def _read(
        self, effectors: dict[int, Effector], holding: dict[int, Arm], frames: range
    ) -> Job[Targets]:
        character = self.character
        settings = settings_of(character.object)
        targets = []
        for index, effector in effectors.items():
            item = settings.effectors[index]
            goal = yield from self.handle(item.target, frames)
            pole = (yield from self.handle(item.pole, frames)) if in_scene(item.pole) else goal
            influence = self.weights(f"effectors[{index}].influence", frames)
            targets.append(Target(effector, goal, pole, influence))
        for index, arm in holding.items():
            goal = yield from self.handle(settings.arms[index].target, frames)
            weights = self.arm_weights(index, frames)
            targets.append(Target(wrist_effector(character.rig, arm), goal, goal, weights))

        fixed = character.controls.fixed(character.rig) if character.controls else set()
        return Targets(targets, tuple(settings.solver.root_translation), frozenset(fixed))
