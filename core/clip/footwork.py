"""A clip's own footwork, cleaned of slip and told relative to its footholds."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.leg import Leg
from ..arrays import UP, Array, resample, smoothstep
from ..rotations import about, yaw_of
from ..walk.clearance import SHARES, TIMINGS, progress
from ..walk.contact import pinning
from ..walk.feet import FootPose
from ..walk.steps import Steps
from ..walk.timeline import Timeline
from .analysis import Contacts
from .loop import Playback
from .take import Take

SAMPLES = 64  # in each of stance and swing
LEAST_CLEARANCE = 0.17  # as a gain; keeps a dragging foot from scuffing


@dataclass(frozen=True, eq=False)
class ClipFoot:
    """One foot through a cycle: its stance in the first half of the samples, then its swing."""

    place: Array  # (x, y, heading) of its foothold as the body passes
    pose: FootPose

    @staticmethod
    def of(take: Take, index: int, contacts: Contacts) -> "ClipFoot":
        leg, land, duty = take.rig.legs[index], contacts.lands[index], contacts.duties[index]
        half = np.linspace(0, 1, SAMPLES + 1)
        since = np.r_[half * duty, duty + half[1:] * (1 - duty)]
        play = Playback(land + since, np.ones(len(since)))
        foot, toe = (
            play.rotations(take.motion(bone)[:, :3, :3], np.eye(3)) if leg.bones.foot >= 0
            else np.tile(np.eye(3), (len(since), 1, 1))
            for bone in (leg.bones.end, leg.bones.all[-1])
        )  # fmt: skip
        # Seen from the ground, which passes under the clip at its stride.
        passed = np.outer(contacts.stride * (since - duty / 2), (1, 0, 0))
        ankle = play.values(take.ankle(leg), np.zeros(3)) + passed
        heading = leg.heading + float(yaw_of(foot[SAMPLES // 2]))
        turn = about(UP, heading)
        foot, toe = (turn.T @ each @ about(UP, leg.heading) for each in (foot, toe))

        sole = FootPose(ankle @ turn, foot, toe).sole(leg)[: SAMPLES + 1]
        moves = pinning(sole, np.zeros(SAMPLES + 1, dtype=int), 0.0) @ turn.T
        ankle[: SAMPLES + 1] += moves
        flat = leg.in_foot_frame(leg.joints[-1])

        place = (ankle[SAMPLES // 2] - turn @ foot[SAMPLES // 2] @ flat) * (1, 1, 0)
        ankle -= place

        # In the air the clip's own path counts in the middle, and fades out toward the ground.
        done, swing = progress(half, TIMINGS[0])[:, None], ankle[SAMPLES:].copy()
        swing[1:] += resample(half[1:], np.arange(2), moves[[-1, 0]])
        swing -= done * (contacts.stride, 0, 0)
        plain = ankle[SAMPLES] + done * (ankle[0] - ankle[SAMPLES])
        own = smoothstep(np.minimum(half, 1 - half) / 0.35)[:, None] * (1, 1, 0) + (0, 0, 1)
        ankle[SAMPLES:] = plain + own * (swing - plain)
        return ClipFoot(np.append(place[:2], heading), FootPose(ankle @ turn, foot, toe))


class ClipFootwork:
    def __init__(
        self,
        foot: ClipFoot,
        leg: Leg,
        index: int,
        steps: Steps,
        line: Timeline,
        height: float | None,
    ) -> None:
        self.foot, self.steps, self.line = foot, steps, line
        self.flat = leg.in_foot_frame(leg.joints[-1])
        gain = max(LEAST_CLEARANCE, 4 * (height or 0))
        self.clearance = np.full((len(steps.lifts), len(SHARES)), gain)
        usual = line.at(line.duties[index] / line.cadence, steps.moments)
        down = np.r_[steps.lifts, np.inf] - np.r_[-np.inf, steps.lands]
        self.stance_times = np.maximum(np.where(down < 1.5 * usual, down, usual), 1e-3)

    def planted(self, hold: Array, times: Array) -> FootPose:
        """A foot that stays down longer than the clip's waits in the middle of its stance."""
        since = (times - np.r_[-np.inf, self.steps.lands][hold]) / self.stance_times[hold]
        until = (np.r_[self.steps.lifts, np.inf][hold] - times) / self.stance_times[hold]
        return self._at((np.clip(since, 0, 0.5) + 0.5 - np.clip(until, 0, 0.5)) / 2, times)

    def swinging(self, step: Array, share: Array) -> FootPose:
        times = self.steps.lifts[step] + share * (self.steps.lands - self.steps.lifts)[step]
        return self._at(0.5 + share / 2, times)

    def _at(self, phases: Array, times: Array) -> FootPose:
        play, pose = Playback(phases, self.line.at(self.line.vigour, times)), self.foot.pose
        return FootPose(
            play.values(pose.ankle, self.flat),
            play.rotations(pose.rotation, np.eye(3)),
            play.rotations(pose.toe_rotation, np.eye(3)),
        )
