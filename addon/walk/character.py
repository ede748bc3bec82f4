"""A character that has been read from the scene, ready to be walked and keyed."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from bpy.types import Action, Object

from ...core.anatomy.rig import Rig
from ...core.baked import Bake
from ...core.clip.clip_set import ClipSet
from ...core.controls.controls import Controls
from ...core.controls.driver import Driven, Driver
from ...core.controls.hiding import hide_legs
from ...core.controls.linkage import bent_bones
from ...core.controls.trims import Seen
from ...core.controls.wanted import Wanted
from ...core.maths.arrays import Array
from ...core.motion import Motion
from ...core.plan.plan import Plan
from ...core.poser import Poser
from ...core.progress import Job, part
from ..actions import checks
from ..actions.keys import Fresh
from ..actions.walk_action import Output, mark_footfalls, write_walk
from ..blender.armature import Armature
from ..direct.correction_fields import read_fields
from ..props.root import settings_of
from ..rig.bypass import Influences, influenced, switched_back_on, switched_off
from ..rig.control_playback import Playback
from ..rig.controls import NoControl, study_controls, with_controls
from ..rig.measuring import Standing, at_start, read_spec, standing
from . import clips

LEAST_TAUGHT = 0.01  # radians
PLAINLY_TAUGHT = 0.1


@dataclass(frozen=True, eq=False)
class Character:
    armature: Armature
    stood: Standing
    controls: Controls | None  # None for a plain skeleton
    clips: ClipSet | None = None
    influences: Influences = field(default_factory=dict)  # of the constraints that it keys
    clip_warnings: tuple[str, ...] = ()

    @staticmethod
    def read(
        obj: Object,
        action: Action | None = None,
        whole_skin: bool = False,
        acting: Collection[str] = (),
    ) -> "Character":
        """`action` is the clip or the take that its motion will come from, if there is one.

        The keyed pose of the `acting` bones is no standing pose.
        """
        influences = switched_back_on(obj)

        # Where constraints leave no control, more and more of them are turned off.
        for only_external in (True, False):
            try:
                return Character._read(obj, influences, action, whole_skin, acting)
            except NoControl as error:
                with influenced(obj, influences):
                    off = switched_off(error.armature, error.bones, only_external)
                influences = influences | off
        return Character._read(obj, influences, action, whole_skin, acting)

    @staticmethod
    def _read(
        obj: Object,
        influences: Influences,
        action: Action | None,
        whole_skin: bool,
        acting: Collection[str],
    ) -> "Character":
        with influenced(obj, influences):
            armature = Armature(obj)
            with clips.standing_for(armature, action, whole_skin, acting) as stood:
                taught = _taught(armature, stood.rig)
                rig, controls = with_controls(armature, stood.rig, stood.rows, taught)
        if controls and action:
            controls = controls.for_clip(rig)
        warnings = (*stood.warnings, *_unteachable(rig, controls, taught))
        stood = replace(stood, rig=rig, warnings=warnings)
        return Character(armature, stood, controls, influences=influences)

    @staticmethod
    def study(obj: Object) -> Job[None]:
        """Learn a control rig a little at a time, leaving the scene as it was in between."""
        while True:
            with influenced(obj, switched_back_on(obj)):
                armature = Armature(obj)
                if not armature.constrained:
                    return
                with standing(armature, read_spec(obj)) as stood:
                    taught = _taught(armature, stood.rig)
                    is_unfinished = study_controls(armature, stood.rig, stood.rows, taught)
            yield 0.0
            if not is_unfinished:
                return

    def with_clips(self) -> "Character":
        """With the walk's cycles. It must have been read for one of them."""
        with influenced(self.object, self.influences):
            found, warnings = clips.read_clips(self.armature, self.stood)
        return replace(self, clips=found, clip_warnings=tuple(warnings))

    def under_clip(self) -> "Character":
        """With only the controls that are driven under an action of the user's."""
        if self.controls is None or self.controls.under_clip:
            return self
        return replace(self, controls=self.controls.for_clip(self.rig))

    @property
    def object(self) -> Object:
        return self.armature.object

    @property
    def rig(self) -> Rig:
        return self.stood.rig

    @property
    def carried(self) -> list[int]:
        """Controls that must go along with the body, such as IK hands."""
        parts = self.controls.parts if self.controls else {}
        return [control for control, bone in parts.items() if control == bone]

    def show(self, motion: Motion, frames: Array, bones: list[int]) -> Job[Seen]:
        """What Blender makes of these channels."""
        playback = Playback(
            self.armature, self.stood.rows, self.rig.figure.pose[None], self._at_start
        )
        return playback.show(motion, frames, bones)

    def play(
        self, poser: Poser, plan: Plan, watched: list[int], hidden: dict[int, Array]
    ) -> Job[Driven]:
        assert self.controls is not None
        armature = self.armature
        rig = self.rig
        show = Playback(armature, self.stood.rows, plan.pose, self._at_start).show
        driver = Driver(rig, armature.skeleton, self.controls, show, armature.ik_tips, watched)
        wanted = Wanted.posed(rig, poser, plan.travel)
        driven = yield from driver.drive(wanted)
        motion = yield from part(hide_legs(driver, wanted, driven.motion, hidden), 1, 1)
        return replace(driven, motion=motion.over(plan.pose, rig.figure.pose))

    @contextmanager
    def _at_start(self) -> Iterator[None]:
        with influenced(self.object, self.influences), at_start(self.armature):
            yield

    def write(
        self,
        baked: Bake,
        planted: list[Array],
        output: Output,
        finish: Callable[[Action, Fresh], None],
    ) -> Action:
        """`planted` may start a frame early, for a footfall in the first. `finish` adds more."""
        motion = baked.motion
        first = output.first

        def complete(action: Action, fresh: Fresh) -> None:
            if settings_of(self.object).walk.use_markers:
                names = [self.rig.figure.names[leg.bones.end] for leg in self.rig.legs]
                mark_footfalls(action, names, planted, first + motion.frames - len(planted[0]))
            checks.store(action, baked.verdict, first)
            finish(action, fresh)

        return write_walk(self.armature, self.stood, motion, self.influences, output, complete)


def _taught(armature: Armature, rig: Rig) -> dict[int, float]:
    """The bones of a control rig that corrections swing, and how far."""
    fields = read_fields(armature.object, rig)[0] if armature.constrained else []
    turns = sorted((turn, bone) for each in fields for bone, turn in each.turns(rig).items())
    return {bone: turn for turn, bone in turns if turn > LEAST_TAUGHT}


def _unteachable(rig: Rig, controls: Controls | None, taught: dict[int, float]) -> list[str]:
    fixed = controls.fixed(rig).intersection(bent_bones(rig, taught)) if controls else set()
    lost = [bone for bone, turn in taught.items() if bone in fixed and turn > PLAINLY_TAUGHT]
    if not lost or controls is None:
        return []
    why = "the Clip has its controls" if controls.under_clip else "no control of the rig turns it"
    return [f'A correction of "{rig.figure.names[lost[-1]]}" does not show: {why}.']
