"""A body that moves as the user's own cycles do."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..body.carriage import Carriage, belly_lift, place_in_reach, tilt
from ..clip.clip_feet import ClipFoot, ClipFootwork
from ..clip.clip_set import ClipSet, Mix
from ..clip.take import free_bones
from ..course.timeline import Timeline
from ..gait.rhythm import Rhythm
from ..gait.settings import WalkSettings
from ..gait.stance import Stance
from ..maths.arrays import UP, Array, affine, apply
from ..plan.plan import GaitState, Plan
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
    clips: ClipSet
    carried: list[int]  # controls that must go along with the body, such as IK hands

    def rhythm(self, fps: float) -> Rhythm:
        return self.clips.rhythm(fps)

    def styles(self, settings: WalkSettings) -> frozenset[str]:
        return frozenset(clip.style for clip in self.clips.clips if clip.style)

    @cached_property
    def stance(self) -> Stance:
        stance = super().stance
        if not self.clips.own_steps:
            return stance
        recorded = np.array([[foot.place for foot in feet] for feet in self._feet]).swapaxes(0, 1)
        return replace(stance, walking=recorded[0], recorded=recorded)

    def passing(self, leg: int, settings: WalkSettings) -> float:
        return 0.5 if self.clips.own_steps else super().passing(leg, settings)

    def footwork(
        self, line: Timeline, settings: WalkSettings, leg: int, steps: Steps, swings: Swings
    ) -> Footwork:
        if not self.clips.own_steps:
            return super().footwork(line, settings, leg, steps, swings)
        own = self.rig.legs[leg]
        return ClipFootwork(self._feet[leg], own, leg, steps, swings, line)

    def warnings(self, plan: Plan) -> list[str]:
        marching = f"The clip's feet barely push along the ground. {GENERATED_STEPS}"
        return [marching] if any(clip.marches for clip in self.clips.clips) else []

    def with_generated_steps(self) -> "ClipMover | None":
        """Steps that were keyed for one floor may not survive another."""
        if not (self.clips.own_steps and all(clip.goes_forward for clip in self.clips.clips)):
            return None
        return replace(self, clips=self.clips.with_generated_steps())

    def plan(self, placed: PlacedFeet, carriage: Carriage, settings: WalkSettings) -> Plan:
        rig = self.rig
        times = placed.times
        line = placed.course.timeline
        phases = line.at(line.cycles, times) + self.clips.leads[:, None]
        vigour = line.at(line.vigour, times)
        shares = line.mix_at(times)
        trunk = self.clips.mix(phases, shares, vigour * self._calm, times)
        placement = self._placement(placed, carriage, trunk)

        poses = self.clips.mix(phases, shares, vigour, times).poses()
        if self._calm < 1 and (back := rig.trunk.back):
            for lively, calm in zip(poses, trunk.poses(), strict=True):
                for name, values in vars(calm).items() if calm else ():
                    getattr(lively, name)[:, back] = values[:, back]

        pose, evaluated = poses
        moved = (*free_bones(rig), *self.carried)
        return Plan(
            times=times,
            ground=placed.course.ground(times),
            pose=pose,
            travel=carriage.travel,
            body=placement @ trunk.motions(rig.body_bone),
            feet=[self._posed_foot(i, placed, placement) for i in range(len(rig.legs))],
            moves={bone: placement @ trunk.motions(bone) for bone in moved},
            stand_in_pose=evaluated,
            gait=GaitState.of(line, times),
            recorded_feet=True,
        )

    @cached_property
    def _feet(self) -> list[list[ClipFoot]]:
        """By leg, and then by clip."""
        cycles = list(zip(self.clips.takes, self.clips.clips, strict=True))
        legs = range(len(self.rig.legs))
        return [[ClipFoot.of(take, leg, clip.contacts) for take, clip in cycles] for leg in legs]

    @cached_property
    def _calm(self) -> float:
        """The share of the clip's heaving and lunging that the steps can keep up with."""
        if self.clips.own_steps:
            return 1.0
        hips = np.hstack([take.hips for take in self.clips.takes])
        moves = np.abs(hips - self.rig.hips[:, None]).max(axis=(0, 1))
        return float(min(1.0, *(MOST_HIP_MOVE / np.maximum(moves, 1e-6))))

    def _placement(self, placed: PlacedFeet, carriage: Carriage, mix: Mix) -> Array:
        """Motions (frames, 4, 4) that take the clip from the spot to over its feet."""
        rig = self.rig
        fps = 1 / placed.times[1]
        pivot = rig.hips.mean(axis=0)
        centre = carriage.place + pivot
        centre[:, 2] += belly_lift(rig, placed.course, carriage, placed.times, fps)

        def sunk_and_tipped(sunk: Array | float, tipped: Array | float) -> Array:
            turn = tilt(carriage.yaw, carriage.pitch - tipped, carriage.roll)
            return affine(turn, centre - np.outer(sunk, UP) - apply(turn, pivot))

        hips = mix.values(lambda take: take.hips.swapaxes(0, 1), rig.hips).swapaxes(0, 1)
        cycle = placed.course.timeline.cycle * fps
        return place_in_reach(rig, sunk_and_tipped, hips, placed.feet, cycle)

    def _posed_foot(self, leg: int, placed: PlacedFeet, placement: Array) -> FootPlan:
        """With its leg as the clip has it, at the same point of its own stance or swing."""
        foot = placed.feet[leg]
        if not self.clips.own_steps:
            return foot
        line = placed.course.timeline
        phase = line.at(line.phases[leg], placed.times) % 1
        duty = line.at(line.duties[leg], placed.times)

        contacts = [clip.contacts for clip in self.clips.clips]
        lands, own_duty = np.array([(x.lands[leg], x.duties[leg]) for x in contacts]).T[..., None]
        in_stance = own_duty * phase / duty
        in_swing = own_duty + (1 - own_duty) * (phase - duty) / (1 - duty)
        phases = lands + np.where(phase < duty, in_stance, in_swing)
        mix = self.clips.mix(phases, line.mix_at(placed.times), line.at(line.vigour, placed.times))
        posed = placement @ [mix.motions(bone) for bone in self.rig.legs[leg].bones.chain]
        return replace(foot, posed=posed[..., :3, :3])
