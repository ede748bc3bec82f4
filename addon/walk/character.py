"""A character that has been read from the scene, ready to be walked and keyed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from bpy.types import Action, Object

from ...core.anatomy.rig import Rig
from ...core.bake import Bake
from ...core.clip.clip import Clip
from ...core.controls.choose import for_clip
from ...core.controls.control import Control
from ...core.maths.arrays import Array
from ...core.plan.plan import Plan
from ...core.poser import Poser
from ...core.progress import Job
from ...core.request import Played
from ..actions import checks
from ..actions.keys import Fresh
from ..actions.walk_action import mark_footfalls, write_walk
from ..blender.armature import Armature
from ..props.root import settings_of
from ..rig.bypass import Influences, influenced, switched_back_on, switched_off
from ..rig.control_playback import play_controls
from ..rig.controls import NoControl, with_controls
from ..rig.measuring import Standing, at_start
from . import clips


@dataclass(frozen=True, eq=False)
class Character:
    armature: Armature
    stood: Standing
    controls: list[Control] | None  # None for a plain skeleton
    clip: Clip | None = None
    influences: Influences = field(default_factory=dict)  # of the constraints that it keys

    @staticmethod
    def read(obj: Object, action: Action | None = None, whole_skin: bool = False) -> "Character":
        """`action` is the clip or the take that its motion will come from, if there is one."""
        influences = switched_back_on(obj)

        # Where constraints leave no control, more and more of them are turned off.
        for only_external in (True, False):
            try:
                return Character._read(obj, influences, action, whole_skin)
            except NoControl as error:
                with influenced(obj, influences):
                    off = switched_off(error.armature, error.bones, only_external)
                influences = influences | off
        return Character._read(obj, influences, action, whole_skin)

    @staticmethod
    def _read(
        obj: Object, influences: Influences, action: Action | None, whole_skin: bool
    ) -> "Character":
        with influenced(obj, influences):
            armature = Armature(obj)
            with clips.standing_for(armature, action, whole_skin) as stood:
                rig, controls = with_controls(armature, stood.rig, stood.rows)
        if controls and action:
            controls = for_clip(rig, controls)
        return Character(armature, replace(stood, rig=rig), controls, influences=influences)

    def with_clip(self) -> "Character":
        """With the walk's Clip, which it must have been read for."""
        with influenced(self.object, self.influences):
            return replace(self, clip=clips.read_clip(self.armature, self.stood))

    @property
    def clip_warnings(self) -> list[str]:
        action = settings_of(self.object).walk.source_action
        return clips.doubts_about(action, self.armature) if self.clip else []

    @property
    def object(self) -> Object:
        return self.armature.object

    @property
    def rig(self) -> Rig:
        return self.stood.rig

    @property
    def carried(self) -> list[int]:
        """Controls that must go along with the body, such as IK hands."""
        return [control.bone for control in self.controls or () if control.follows == control.bone]

    def play(self, poser: Poser, plan: Plan, watched: list[int]) -> Job[Played]:
        assert self.controls is not None
        job = play_controls(self.armature, self.stood, self.controls, poser, plan, watched)
        with influenced(self.object, self.influences), at_start(self.armature):
            return (yield from job)

    def write(
        self,
        baked: Bake,
        planted: list[Array],
        first: int,
        kind: str,
        finish: Callable[[Action, Fresh], None],
    ) -> Action:
        """`planted` may start a frame early, for a footfall in the first. `finish` adds more."""
        motion = baked.motion

        def complete(action: Action, fresh: Fresh) -> None:
            if settings_of(self.object).walk.use_markers:
                names = [self.rig.figure.names[leg.bones.end] for leg in self.rig.legs]
                mark_footfalls(action, names, planted, first + motion.frames - len(planted[0]))
            checks.store(action, baked.verdict, first)
            finish(action, fresh)

        return write_walk(self.armature, self.stood, motion, self.influences, first, kind, complete)
