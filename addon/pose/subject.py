"""What Solve Pose and Bake IK work on: some chains of bones, or a whole body.

A whole body with a control rig is solved as a plain stand-in, which its controls then follow.
"""

from dataclasses import dataclass, replace
from functools import partial

from ...core.anatomy.figure import descendants
from ...core.anatomy.rig import Rig
from ...core.controls.controls import Controls
from ...core.controls.driver import Show
from ...core.controls.effectors import on_body
from ...core.errors import SurefootError
from ...core.ik.forest import Effector, Forest
from ...core.ik.kinematics import Kinematics
from ...core.maths.rotations import from_vector
from ...core.motion import Motion
from ...core.posture.given import Given
from ...core.posture.performer import Performer
from ...core.posture.reaching import Led, flat_toes, lead
from ...core.posture.torso import Torso
from ...core.progress import Job
from ..actions.sampling import Sample
from ..blender.armature import Armature
from ..props.root import settings_of
from ..rig.measuring import read_spec
from .effectors import problem_of, read_forest
from .whole_body import WholeBody

MOST_KNOWN = 8


@dataclass(frozen=True, eq=False)
class Physique:
    """What is slow to read of a body. It holds nothing of Blender's, so it outlives an undo."""

    performer: Performer
    controls: Controls | None  # None if its own bones are solved
    torso: Torso | None  # None without arms

    def afresh(self) -> "Physique":
        """With no trims remembered, for another input pose."""
        return replace(self, controls=self.controls.afresh()) if self.controls else self


_known: dict[int, tuple[object, Physique]] = {}  # by session_uid, with what it was read from


def read_physique(armature: Armature, afresh: bool = False) -> Physique:
    obj = armature.object
    switches = [(x.enabled, x.influence) for bone in armature.bones for x in bone.constraints]
    source = armature.skeleton, read_spec(obj), switches, armature.locks().tobytes()
    known = _known.pop(obj.session_uid, None)
    if afresh or known is None or known[0] != source:
        whole = WholeBody.read(armature, is_posing=True)
        body = whole.performer.body
        controls = None if body.rig.movable is None else whole.controls
        torso = Torso.of(body) if body.rig.trunk.arms else None
        known = source, Physique(whole.performer, controls, torso)
    _known[obj.session_uid] = known
    for oldest in list(_known)[:-MOST_KNOWN]:
        del _known[oldest]
    return known[1]


@dataclass(frozen=True, eq=False)
class Subject:
    armature: Armature
    physique: Physique | None  # None without Whole Body
    forest: Forest

    @staticmethod
    def read(armature: Armature, physique: Physique | None = None) -> "Subject":
        """A `physique` that is at hand saves finding out whether it still holds."""
        if physique is None and settings_of(armature.object).solver.whole_body:
            physique = read_physique(armature).afresh()
        if physique is None or physique.controls is None:
            return Subject(armature, physique, read_forest(armature))

        performer = physique.performer
        placed = partial(_on_body, performer.body.rig, physique.controls)
        return Subject(armature, physique, read_forest(armature, performer.skeleton, placed))

    @property
    def controls(self) -> Controls | None:
        return self.physique.controls if self.physique else None

    @property
    def channels(self) -> dict[str, list[int]]:
        """The bones whose rotation, location and scale a solve sets."""
        if self.controls:
            return self.controls.channels
        forest = self.forest
        turned = [forest.bones[slot] for slot in sorted(set(forest.hinge_slots.tolist()))]
        toes = flat_toes(self.physique.performer.body) if self.physique else []
        return {
            "rotation": list(dict.fromkeys(turned + toes)),
            "location": [forest.bones[slot] for slot in sorted(set(forest.slide_slots.tolist()))],
        }

    def given(self, sample: Sample) -> Given:
        return self._whole.given(sample.given) if self.controls else sample.given

    def problem(self, sample: Sample, given: Given) -> Led:
        problem = problem_of(self.forest, replace(sample, given=given))
        if self.physique is None:
            return Led(problem, {})
        if self.controls:
            problem = problem.allowing_input()
        torso = self.physique.torso
        problem = replace(problem, extras=torso.clearance(problem) if torso else ())
        return lead(self.physique.performer.body, given, problem)

    def motion(
        self, sample: Sample, led: Led, state: Kinematics, show: Show | None = None
    ) -> Job[Motion]:
        if self.controls:
            return (yield from self._whole.motion(sample, state, bends=led.toes, show=show))
        motion = state.motion
        for toe, bend in led.toes.items():
            motion.rotations[toe] = sample.given.pose.rotation[:, toe] @ from_vector(bend)
        return motion

    @property
    def _whole(self) -> WholeBody:
        assert self.physique
        return WholeBody(self.armature, self.physique.performer, self.controls)


def _on_body(rig: Rig, controls: Controls, effector: Effector) -> Effector:
    placed = on_body(rig, controls, effector)
    figure = rig.figure
    if not (descendants(figure.skeleton.parents, placed.bone) & figure.deforms).any():
        raise SurefootError(
            f'Whole Body cannot move "{rig.figure.names[effector.bone]}", which is no part of the '
            "body. Put the effector on a deforming bone, or turn Whole Body off."
        )
    return placed
