"""A body that moves as one cycle of the user's clip does."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..body.carriage import Carriage, belly_lift, place_in_reach, tilt
from ..clip.clip import Clip
from ..clip.clip_feet import ClipFoot, ClipFootwork
from ..clip.loop import Playback, on_the_spot
from ..clip.take import Take, free_bones, taken_poses
from ..course.timeline import Timeline
from ..gait.settings import WalkSettings
from ..gait.stance import Stance
from ..gait.striding import Rhythm
from ..maths.arrays import UP, Array, affine, apply
from ..plan.plan import GaitState, Plan
from ..skeleton import Pose
from ..steps.foot_path import Footwork
from ..steps.foot_placing import PlacedFeet
from ..steps.foot_plan import FootPlan
from ..steps.footholds import Swings
from ..steps.steps import Steps
from .controller import Mover

MOST_HIP_MOVE = np.array([0.15, 0.1, 0.08])  # from standing, over generated steps
GENERATED_STEPS = "So the steps were generated in time with it, under the clip's own upper body."


@dataclass(frozen=True, eq=False)
class ClipMover(Mover):
    clip: Clip
    carried: list[int]  # controls that must go along with the body, such as IK hands

    def rhythm(self, fps: float) -> Rhythm:
        return self.clip.rhythm(fps)

    @cached_property
    def stance(self) -> Stance:
        stance = super().stance
        if not self.clip.own_steps:
            return stance
        walking = np.array([foot.place for foot in self._feet])
        return replace(stance, walking=walking, is_recorded=True)

    def passing(self, leg: int, settings: WalkSettings) -> float:
        return 0.5 if self.clip.own_steps else super().passing(leg, settings)

    def footwork(
        self, line: Timeline, settings: WalkSettings, leg: int, steps: Steps, swings: Swings
    ) -> Footwork:
        if not self.clip.own_steps:
            return super().footwork(line, settings, leg, steps, swings)
        own = self.rig.legs[leg]
        return ClipFootwork(self._feet[leg], own, leg, steps, swings, line)

    def warnings(self, plan: Plan) -> list[str]:
        marching = f"The clip's feet barely push along the ground. {GENERATED_STEPS}"
        return [marching] if self.clip.marches else []

    def with_generated_steps(self) -> "ClipMover | None":
        """Steps that were keyed for one floor may not survive another."""
        if not (self.clip.own_steps and self.clip.goes_forward):
            return None
        return replace(self, clip=self.clip.with_generated_steps())

    def plan(self, placed: PlacedFeet, carriage: Carriage, settings: WalkSettings) -> Plan:
        rig = self.rig
        times = placed.times
        line = placed.course.timeline
        play = Playback(line.at(line.cycles, times), line.at(line.vigour, times))
        trunk_play = replace(play, amounts=play.amounts * self._calm)
        placement = self._placement(placed, carriage, trunk_play)

        def posed(samples: Pose, standing: Pose) -> Pose:
            pose = play.pose(samples, standing)
            if self._calm < 1 and (back := rig.trunk.back):
                for name, values in vars(trunk_play.pose(samples, standing)).items():
                    getattr(pose, name)[:, back] = values[:, back]
            return pose

        pose, evaluated = taken_poses(self._take, posed)
        moved = (*free_bones(rig), *self.carried)
        return Plan(
            times=times,
            ground=placed.course.ground(times),
            pose=pose,
            travel=carriage.travel,
            body=placement @ self._played(rig.body_bone, trunk_play),
            feet=[self._posed_foot(i, placed, placement) for i in range(len(rig.legs))],
            moves={bone: placement @ self._played(bone, trunk_play) for bone in moved},
            stand_in_pose=evaluated,
            gait=GaitState.of(line, times),
            recorded_feet=True,
        )

    @cached_property
    def _take(self) -> Take:
        return on_the_spot(self.clip.take, self.clip.contacts)

    @cached_property
    def _feet(self) -> list[ClipFoot]:
        return [ClipFoot.of(self._take, i, self.clip.contacts) for i in range(len(self.rig.legs))]

    @cached_property
    def _calm(self) -> float:
        """The share of the clip's heaving and lunging that the steps can keep up with."""
        if self.clip.own_steps:
            return 1.0
        moves = np.abs(self._take.hips - self.rig.hips[:, None]).max(axis=(0, 1))
        return float(min(1.0, *(MOST_HIP_MOVE / np.maximum(moves, 1e-6))))

    def _played(self, bone: int, play: Playback) -> Array:
        return play.motions(self._take.motion(bone), self.rig.joints[bone])

    def _placement(self, placed: PlacedFeet, carriage: Carriage, play: Playback) -> Array:
        """Motions (frames, 4, 4) that take the clip from the spot to over its feet."""
        rig = self.rig
        fps = 1 / placed.times[1]
        pivot = rig.hips.mean(axis=0)
        centre = carriage.place + pivot
        centre[:, 2] += belly_lift(rig, placed.course, carriage, placed.times, fps)

        def sunk_and_tipped(sunk: Array | float, tipped: Array | float) -> Array:
            turn = tilt(carriage.yaw, carriage.pitch - tipped, carriage.roll)
            return affine(turn, centre - np.outer(sunk, UP) - apply(turn, pivot))

        hips = np.array(
            [play.values(*each) for each in zip(self._take.hips, rig.hips, strict=True)]
        )
        cycle = placed.course.timeline.cycle * fps
        return place_in_reach(rig, sunk_and_tipped, hips, placed.feet, cycle)

    def _posed_foot(self, leg: int, placed: PlacedFeet, placement: Array) -> FootPlan:
        """With its leg as the clip has it, at the same point of its own stance or swing."""
        foot = placed.feet[leg]
        if not self.clip.own_steps:
            return foot
        line = placed.course.timeline
        phase = line.at(line.phases[leg], placed.times) % 1
        duty = line.at(line.duties[leg], placed.times)

        own_duty = self.clip.contacts.duties[leg]
        in_stance = own_duty * phase / duty
        in_swing = own_duty + (1 - own_duty) * (phase - duty) / (1 - duty)
        own_phase = self.clip.contacts.lands[leg] + np.where(phase < duty, in_stance, in_swing)
        play = Playback(own_phase, line.at(line.vigour, placed.times))
        posed = placement @ [self._played(bone, play) for bone in self.rig.legs[leg].bones.chain]
        return replace(foot, posed=posed[..., :3, :3])
