"""Decide where a walk's keys go, among the animation that the rig has already."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from bpy.types import Action

from ...core.baked import Bake
from ...core.maths.arrays import Array
from ...core.shot.key_plan import KeyPlan
from ..actions.bakes import SOURCE, STRIP, Takeover, assigned, play_alone, record_of
from ..actions.keyed_settings import input_curves
from ..actions.keys import Fresh, bone_path
from ..actions.strips import has_additive_action, tracks_of
from ..actions.walk_action import Output
from ..blender import compat
from ..blender.safeguard import on_success
from ..blender.timing import first_frame, last_frame
from ..props.root import settings_of
from ..scene.animation import strip_paths
from ..walk.character import Character
from .masks import leg_supports, needed_bones
from .own_animation import DISPLACED, Source
from .staging import Staging, other_walks
from .walk_strip import WalkStrip, remove_strip, settings_action, unkeyed_pose

EXTRAPOLATED = "surefoot_extrapolated"  # a custom property of a walk that lets strips show


def plain_output(character: Character, baked: Bake, first: int, kind: str) -> Output:
    """A new action, which takes the place of whatever the rig plays."""
    obj = character.object
    walk = settings_of(obj).walk
    key_plan = None
    if walk.key_spacing == "REDUCED":
        planted = [foot.planted for foot in baked.plan.feet]
        controls = character.controls
        key_plan = KeyPlan(
            rig=character.rig,
            planted=planted,
            tolerance=walk.key_tolerance,
            parts=controls.parts if controls else {},
            placed=controls.placed if controls else set(),
            supports=leg_supports(character),
        )
    beneath = frozenset(strip_paths(obj))
    return Output(first, kind, input_curves(obj), beneath=beneath, key_plan=key_plan)


@dataclass(frozen=True, eq=False)
class Placing:
    """Nothing in the file changes until its output is written."""

    character: Character
    staging: Staging
    baked: Bake
    masked: frozenset[int]
    near: Array | None  # the raw values of the first pose that is matched

    @cached_property
    def output(self) -> Output:
        staging = self.staging
        own = staging.own
        output = plain_output(self.character, self.baked, staging.first, staging.kind)
        output = replace(
            output,
            spared=self._spared,
            near=self.near,
            ends_near=self.near is not None and staging.entry != "MATCH",
        )
        if staging.as_strip:
            takeover = Takeover(self._as_strip, frees_strip=bool(own.old_strip))
            return replace(output, inputs=[], beneath=own.paths, takeover=takeover)

        output = replace(output, takeover=Takeover(self._as_action, bool(own.old_strip)))
        if not own.action or not (any(staging.shows) or self._spared):
            return output
        slot = compat.slot_name(own.object) if own.action == assigned(own.object) else ""
        beneath = output.beneath | own.paths
        return replace(
            output, source=own.action, slot=slot, beneath=beneath,
            keep=self._keep(*staging.shows), keep_unkeyed=self._keep(*self._gives_way),
        )  # fmt: skip

    @cached_property
    def warnings(self) -> list[str]:
        """Of what the walk will hide, and what will hide it."""
        own = self.staging.own
        if self.staging.as_strip:
            return self._strip_warnings + self._jumps

        hidden = [x.name for x in own.sources if x.strip and self._is_hidden_by_action(x)]
        hidden += [strip.name for strip in own.layers]
        warnings = [
            f'This action hides the NLA strip "{name}"{" and others" * (len(hidden) > 1)}. To keep '
            "strips showing, set Output to NLA Strip."
            for name in hidden[-1:]
            if self.staging.kind == "Walk"
        ]
        if (layer := assigned(own.object)) and has_additive_action(own.object):
            warnings.append(
                f'This action takes the place of the layer "{layer.name}". To keep a layer '
                "showing, assign it again, and set Output to NLA Strip."
            )
        return warnings + self._jumps

    @property
    def _jumps(self) -> list[str]:
        """Where it meets the user's animation of the body without a match."""
        staging = self.staging
        ends = zip((False, True), (staging.entry, staging.exit), self._gives_way, strict=True)
        unmatched = [is_exit for is_exit, kind, meets in ends if meets and kind != "MATCH"]
        return [
            warning
            for is_exit in unmatched
            for warning in staging.jump_warnings(self.character, self.baked.plan, is_exit=is_exit)
        ]

    @cached_property
    def _gives_way(self) -> tuple[bool, bool]:
        """Whether the body is the user's before the walk, and after it. Or else it stays put."""
        staging = self.staging
        has_body = any(self._rivals(x) and not x.is_surefoots for x in staging.own.sources)
        before, after = staging.shows
        return (
            staging.entry == "MATCH" or (before and has_body),
            staging.exit == "MATCH" or (after and has_body),
        )

    @property
    def _last(self) -> int:
        return self.staging.first + self.baked.motion.frames - 1

    @cached_property
    def _supports(self) -> set[str | None]:
        """The owners of the paths that move the feet."""
        bones = self.character.armature.skeleton.bones
        supports = set().union(*leg_supports(self.character))
        return {"", *(bone_path(bones[each].name) for each in supports)}

    def _rivals(self, source: Source) -> bool:
        """Whether it moves the feet, and is not just a layer such as a wave or a face."""
        return not source.owners.isdisjoint(self._supports)

    @cached_property
    def _spared(self) -> frozenset[int]:
        """The masked bones; and those that the user has keyed, and the walk has no use for."""
        staging = self.staging
        motion = self.baked.motion
        if not (any(staging.shows) or staging.as_strip):
            return self.masked

        sources = (x for x in staging.own.sources if any(staging.shows) or not self._rivals(x))
        owners = set().union(*(each.owners for each in sources))
        bones = self.character.armature.skeleton.bones
        keyed = {index for index, bone in enumerate(bones) if bone_path(bone.name) in owners}
        moved = {*motion.rotations, *motion.locations, *motion.scales}
        free = keyed - moved - needed_bones(self.character)
        return (
            self.masked
            | free
            | ({-1} if staging.leaves_object(motion.world is not None) else set())
        )

    def _keep(self, before: bool, after: bool) -> tuple[float, float] | None:
        staging = self.staging
        if not (before or after):
            return None
        keyed = np.concatenate([each.frames for each in staging.own.sources])
        start = min(keyed.min(), first_frame(), staging.first - 1) if before else staging.first
        end = max(keyed.max(), last_frame(), self._last + 1) if after else self._last
        return float(start), float(end)

    @property
    def _extrapolation(self) -> str:
        before, after = self._gives_way
        return "NOTHING" if after else "HOLD_FORWARD" if before else "HOLD"

    def _is_hidden_by_action(self, source: Source) -> bool:
        """With no action of the user's to copy, the walk's own lets strips show outside it."""
        if self.staging.own.action or not any(self.staging.shows):
            return not source.owners <= self._owners(self._spared)
        return self._overlaps(source) and not self._rivals(source) and self._covers(source)

    def _owners(self, bones: frozenset[int]) -> set[str | None]:
        names = self.character.rig.figure.names
        return {bone_path(names[each]) if each >= 0 else "" for each in bones}

    def _covers(self, source: Source) -> bool:
        return not source.owners <= self._owners(self._spared)

    def _overlaps(self, source: Source) -> bool:
        return not source.is_surefoots and bool(
            source.frames[0] < self._last and self.staging.first < source.frames[-1]
        )

    def _as_action(self, action: Action) -> None:
        own = self.staging.own
        obj: Any = own.object
        if own.action and not record_of(own.action):
            action[DISPLACED] = own.action.name
        was_cut = (before := assigned(obj)) and before.get(EXTRAPOLATED)
        play_alone(obj, action, self.output.slot)
        if any(self.staging.shows) and not own.action:
            obj.animation_data.action_extrapolation = self._extrapolation
            action[EXTRAPOLATED] = True
        elif was_cut or self.output.keep:
            obj.animation_data.action_extrapolation = "HOLD"
        if own.old_strip:
            on_success(partial(remove_strip, obj, own.old_strip))

    def _as_strip(self, action: Action) -> None:
        """Until its strip is laid, the rig plays its own animation."""
        obj: Any = self.staging.own.object
        action[STRIP] = True
        if self._replaces_action:
            compat.assign(obj, self.staging.own.action)
            obj.animation_data.action_extrapolation = "HOLD"

    def write(self, planted: list[Array], finish: Callable[[Action, Fresh], None]) -> Action:
        """As `Character.write`."""
        own = self.staging.own
        obj = own.object
        if not self.staging.as_strip:
            return self.character.write(self.baked, planted, self.output, finish)

        last = max(self._last, last_frame()) if self.baked.loops else self._last
        rivals = [x.strip for x in own.sources if x.strip and self._rivals(x)]
        character = self.character
        base = None
        if self._extrapolation != "HOLD":
            base = unkeyed_pose(character.armature, character.stood.start, own.paths)
        first = self.staging.first
        is_alone = not any(start < first for start, _ in other_walks(obj).values())
        if self._gives_way == (False, True) and is_alone:  # no strip can hold only backward
            first = min(first, first_frame())
        strip = WalkStrip(
            span=(first, last),
            extrapolation=self._extrapolation,
            old=own.old_strip,
            above=rivals[-1] if rivals else None,
            pushes_down=self._pushes_down,
            base=base,
            settings=settings_action(obj, input_curves(obj) if self._replaces_action else []),
        )
        action = self.character.write(self.baked, planted, self.output, finish)
        on_success(partial(strip.lay, obj, action))
        return action

    @cached_property
    def _replaces_action(self) -> bool:
        """Whether the rig's action is this walk as it was last baked, or a bake on top of that."""
        own = self.staging.own
        return not has_additive_action(own.object) and assigned(own.object) not in (
            None,
            own.action,
        )

    @cached_property
    def _pushes_down(self) -> bool:
        """The rig's action goes beneath the strip if it would hide the walk, and is no polish."""
        own = self.staging.own
        source = next((each for each in own.sources if not each.strip), None)
        if not source or not self._rivals(source):
            return False
        inside = (self.staging.first < source.frames) & (source.frames < self._last)
        return not own.old_strip or (self.staging.has_match and not inside.any())

    @property
    def _strip_warnings(self) -> list[str]:
        own = self.staging.own
        tracks = tracks_of(own.object)
        heights = {strip: height for height, track in enumerate(tracks) for strip in track.strips}
        rivals = [heights.get(x.strip, 0) for x in own.sources if x.strip and self._rivals(x)]
        height = heights[own.old_strip] if own.old_strip else max(rivals, default=0) + 0.5

        warnings = []
        if own.old_strip and own.old_strip.action.get(SOURCE):
            warnings.append("The feet are as the new walk has them. Press Plant Feet Again.")
        for source in own.sources:
            is_above = (
                heights.get(source.strip, 0) > height if source.strip else not self._pushes_down
            )
            if is_above and self._rivals(source) and self._reaches_in(source):
                warnings.append(
                    f'"{source.name}" is above the walk, and replaces what its legs or its body '
                    "do. In the NLA editor, move it beneath, or set its Blending to Combine."
                )
            elif (
                not (is_above or self._rivals(source))
                and self._overlaps(source)
                and self._covers(source)
            ):
                warnings.append(
                    f'The walk hides the NLA strip "{source.name}". Move its track above the '
                    "walk's, or mask its bones out of the bake."
                )
        return warnings

    def _reaches_in(self, source: Source) -> bool:
        data: Any = self.staging.own.object.animation_data
        extrapolation = source.strip.extrapolation if source.strip else data.action_extrapolation
        is_earlier = source.frames[-1] <= self.staging.first
        held = extrapolation == "HOLD" or (extrapolation == "HOLD_FORWARD" and is_earlier)
        return held or self._overlaps(source)
