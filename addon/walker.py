"""A character that has been read from the scene: plan for it, pose it, and key it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Action, Object

from ..core.anatomy.rig import Rig
from ..core.arrays import Array, scaling
from ..core.clip.controller import clip_rhythm, plan_clip
from ..core.controls.choose import Control, for_clip
from ..core.motion import Motion
from ..core.neural.controller import Learned
from ..core.progress import Job, part
from ..core.reactive.controller import plan_reactive
from ..core.walk.controller import plan_walk
from ..core.walk.itinerary import Terrain
from ..core.walk.perform import perform
from ..core.walk.plan import Plan
from ..core.walk.settings import WalkSettings
from ..core.walk.speeds import Speeds
from ..core.walk.striding import Rhythm
from . import clips
from .armature import Armature
from .control_rig import with_controls
from .keys import Fresh
from .properties import settings_of
from .rehearsal import drive
from .rigging import Standing
from .walk_action import mark_footfalls, write_walk


@dataclass(frozen=True, eq=False)
class Walker:
    """A character, read and ready to be planned for."""

    armature: Armature
    stood: Standing
    controls: list[Control] | None  # None for a plain skeleton
    clip: clips.Clip | None
    controller: str
    learned: Learned | None = None

    @staticmethod
    def read(
        obj: Object,
        take: Action | None = None,
        whole_skin: bool = False,
        controller: str | None = None,
    ) -> "Walker":
        """With a `take`, the motion will come from that, and not from the walk's clip."""
        armature, walk = Armature(obj), settings_of(obj).walk
        controller = controller or walk.controller
        source = walk.source_action if controller == "GAIT" else None
        whole_skin |= controller == "REACTIVE"
        with clips.standing_for(armature, take or source, whole_skin) as stood:
            rig, controls = with_controls(armature, stood.rig, stood.rows)
        stood = replace(stood, rig=rig)
        if controls and (source or take):
            controls = for_clip(rig, controls)
        clip = clips.read_clip(armature, stood) if source and not take else None
        return Walker(armature, stood, controls, clip, controller)

    @property
    def rig(self) -> Rig:
        return self.stood.rig

    @property
    def carried(self) -> list[int]:
        return [control.bone for control in self.controls or () if control.follows == control.bone]

    def rhythm(self, fps: float) -> Rhythm | None:
        if self.learned:
            return self.learned.rhythm(fps)
        return clip_rhythm(self.clip.take, self.clip.contacts, fps) if self.clip else None

    def speeds(self, settings: WalkSettings) -> Speeds:
        if self.learned:
            return self.learned.speeds(settings)
        return Speeds.of(self.rig, settings, self.rhythm(settings.fps))

    def plan(self, terrain: Terrain, settings: WalkSettings) -> Job[Plan]:
        if self.learned:
            return self.learned.plan(terrain, settings)
        if self.controller == "REACTIVE":
            return plan_reactive(self.rig, terrain, settings)
        if self.clip is None:
            return plan_walk(self.rig, terrain, settings)
        take, contacts = self.clip.take, self.clip.contacts
        return plan_clip(self.rig, terrain, settings, take, contacts, self.carried)

    def perform(self, plan: Plan, travel: Array | None) -> Job[tuple[Motion, Array]]:
        """Channels and each foot's misses, with the object at home or carried by `travel`."""
        rig = self.rig
        world = (
            self.in_leg_lengths[None] if travel is None else travel @ rig.to_body @ rig.figure.world
        )
        result = yield from part(perform(rig, plan, self.armature.skeleton, world), 0, 0.3)
        if self.controls is None:
            motion = Motion(len(plan.times), result.poser.rotations, result.poser.locations)
            return motion.over(plan.pose, rig.figure.pose), result.misses
        job = drive(self.armature, rig, self.stood.rows, self.controls, result.poser, plan)
        motion, strays = yield from part(job, 0.3, 1)
        return motion, np.maximum(result.misses, strays)

    @property
    def in_leg_lengths(self) -> Array:
        """The armature's own world matrix."""
        return np.asarray(scaling(1 / self.rig.size) @ self.rig.figure.world)

    def carrying_object(self, motion: Motion, travel: Array) -> Motion:
        """With the object moved by `travel`, a motion in leg lengths from the body's frame."""
        world = travel @ self.rig.to_body @ self.rig.figure.world
        return replace(motion, world=scaling(self.rig.size) @ world)

    def write(
        self,
        motion: Motion,
        planted: list[Array],
        first: int,
        kind: str,
        finish: Callable[[Action, Fresh], None] = lambda *_: None,
    ) -> Action:
        """`planted` may start a frame early, for a footfall in the first. `finish` adds more."""
        obj, rig = self.armature.object, self.rig

        def complete(action: Action, fresh: Fresh) -> None:
            if settings_of(obj).walk.use_markers:
                names = [rig.figure.skeleton.bones[leg.bones.end].name for leg in rig.legs]
                mark_footfalls(action, names, planted, first + motion.frames - len(planted[0]))
            finish(action, fresh)

        return write_walk(self.armature, self.stood, motion, first, kind, complete)
