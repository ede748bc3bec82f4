"""A character that has been read from the scene: plan for it, pose it, and key it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from bpy.types import Action, Object

from ...core.anatomy.rig import Rig
from ...core.body.generated import plan_walk
from ...core.check.causes import Circumstances
from ...core.check.readings import Readings, read
from ...core.check.verdict import Verdict, judge
from ...core.clip.body import Clip, clip_rhythm, plan_clip
from ...core.controls.choose import for_clip
from ...core.controls.control import Control
from ...core.course.itinerary import Terrain
from ...core.direct.stretch import plan_reactive
from ...core.gait.settings import WalkSettings
from ...core.gait.speeds import Speeds
from ...core.gait.striding import Rhythm
from ...core.ground.surfaces import Solid
from ...core.maths.arrays import Array, scaling
from ...core.motion import Motion
from ...core.neural.controller import Learned
from ...core.plan.plan import Plan
from ...core.progress import Job, part
from ...core.solve.posing import perform
from ..actions import checks
from ..actions.keys import Fresh
from ..actions.walk_action import mark_footfalls, write_walk
from ..blender.armature import Armature
from ..props.root import settings_of
from ..rig.bypass import Influences, influenced, switched_back_on, switched_off
from ..rig.control_playback import drive
from ..rig.controls import NoControl, with_controls
from ..rig.measuring import Standing
from . import clips


@dataclass(frozen=True, eq=False)
class Walker:
    """A character, read and ready to be planned for."""

    armature: Armature
    stood: Standing
    controls: list[Control] | None  # None for a plain skeleton
    clip: Clip | None
    controller: str
    learned: Learned | None = None
    influences: Influences = field(default_factory=dict)  # of the constraints that it keys

    @staticmethod
    def read(
        obj: Object,
        take: Action | None = None,
        whole_skin: bool = False,
        controller: str | None = None,
    ) -> "Walker":
        """With a `take`, the motion will come from that, and not from the walk's clip."""
        controller = controller or settings_of(obj).walk.controller
        whole_skin |= controller == "REACTIVE"
        influences = switched_back_on(obj)
        # Where constraints leave no control, more and more of them are turned off.
        for only_external in (True, False):
            try:
                return Walker._read(obj, influences, take, whole_skin, controller)
            except NoControl as error:
                with influenced(obj, influences):
                    off = switched_off(error.armature, error.bones, only_external)
                influences = influences | off
        return Walker._read(obj, influences, take, whole_skin, controller)

    @staticmethod
    def _read(
        obj: Object, influences: Influences, take: Action | None, whole_skin: bool, controller: str
    ) -> "Walker":
        source = settings_of(obj).walk.source_action if controller == "GAIT" else None
        with influenced(obj, influences):
            armature = Armature(obj)
            with clips.standing_for(armature, take or source, whole_skin) as stood:
                rig, controls = with_controls(armature, stood.rig, stood.rows)
            stood = replace(stood, rig=rig)
            clip = clips.read_clip(armature, stood) if source and not take else None
        if controls and (source or take):
            controls = for_clip(rig, controls)
        return Walker(armature, stood, controls, clip, controller, influences=influences)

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
        return plan_clip(self.rig, terrain, settings, self.clip, self.carried)

    def perform(
        self, plan: Plan, travel: Array | None, ground: Solid | None = None
    ) -> Job[tuple[Motion, Readings]]:
        """Channels and how they turned out, with the object at home or carried by `travel`."""
        rig = self.rig
        armature = self.armature
        world = (
            self.in_leg_lengths[None] if travel is None else travel @ rig.to_body @ rig.figure.world
        )
        result = yield from part(perform(rig, plan, armature.skeleton, world, ground), 0, 0.3)
        if self.controls is None:
            motion = Motion(len(plan.times), result.poser.rotations, result.poser.locations)
            return motion.over(plan.pose, rig.figure.pose), result.readings

        job = drive(armature, rig, self.stood.rows, self.controls, result.poser, plan)
        with influenced(armature.object, self.influences):
            played = yield from part(job, 0.3, 1)
        misses = result.readings.miss
        readings = read(rig, plan, lambda bone: world @ played.seen[bone], ground, misses)
        return played.motion, replace(readings, stray=played.strays)

    def judge(self, plan: Plan, readings: Readings, acted: bool) -> Verdict:
        """`acted` is whether anything but the walk itself poses the body."""
        walk = settings_of(self.armature.object).walk
        hurried = bool(walk.speed or walk.stride)
        asked = Circumstances(hurried, self.clip is not None, acted or self.learned is not None)
        return judge(self.rig, plan, readings, asked)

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
        verdict: Verdict,
        planted: list[Array],
        first: int,
        kind: str,
        finish: Callable[[Action, Fresh], None] = lambda *_: None,
    ) -> Action:
        """`planted` may start a frame early, for a footfall in the first. `finish` adds more."""
        obj = self.armature.object
        rig = self.rig

        def complete(action: Action, fresh: Fresh) -> None:
            if settings_of(obj).walk.use_markers:
                names = [rig.figure.skeleton.bones[leg.bones.end].name for leg in rig.legs]
                mark_footfalls(action, names, planted, first + motion.frames - len(planted[0]))
            checks.store(action, verdict, first)
            finish(action, fresh)

        return write_walk(self.armature, self.stood, motion, self.influences, first, kind, complete)
