"""A clip's own footwork, cleaned of slip and told relative to its footholds."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..body.carriage import leg_drop
from ..course.timeline import Timeline
from ..gait.settings import RATE
from ..gait.stance import find_stance
from ..maths.arrays import UP, Array, dot, norm, smoothstep
from ..maths.rotations import about, blend, yaw_of
from ..maths.series import blur, resample, smooth_cover
from ..steps.clearance import SHARES, TIMINGS, midair, progress
from ..steps.contact import pinning
from ..steps.foot_path import FootPose
from ..steps.footholds import Swings
from ..steps.steps import Steps
from .analysis import Contacts
from .clip_set import stacked
from .loop import Playback, on_the_spot
from .take import Take

SAMPLES = 64  # in each of stance and swing
SHIFTS = np.linspace(-0.2, 0.2, 21)
MOST_STRAIN = 0.035
STIFF_STRIDE = 1.1  # of the longest that a generated walk takes
LEAST_CLEARANCE = 0.17  # as a gain; keeps a dragging foot from scuffing


@dataclass(frozen=True, eq=False)
class ClipFoot:
    """One foot through a cycle: its stance in the first half of the samples, then its swing."""

    place: Array  # (x, y, heading) of its foothold as the body passes
    stride: float
    pose: FootPose
    strain: float  # how far the hip must sink for the planted foot to stay in reach

    @staticmethod
    def of(take: Take, index: int, contacts: Contacts) -> "ClipFoot":
        leg = take.rig.legs[index]
        land = contacts.lands[index]
        duty = contacts.duties[index]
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
        all_hips = play.values(take.hips[index], np.zeros(3)) + passed
        hips = all_hips[: SAMPLES + 1]
        # Once pinned, a foot may be out of reach at one end of its stance. Share that out.
        strains = [
            leg_drop(
                hips - ankle[: SAMPLES + 1] - moves - (shift, 0, 0), leg.folding.still_reach
            ).max()
            for shift in SHIFTS
        ]
        best = int(np.argmin(np.maximum(strains, 0.01) + 0.05 * np.abs(SHIFTS)))
        moves[:, 0] += SHIFTS[best]
        ankle[: SAMPLES + 1] += moves
        flat = leg.flat_ankle

        place = (ankle[SAMPLES // 2] - turn @ foot[SAMPLES // 2] @ flat) * (1, 1, 0)
        ankle -= place

        # In the air the clip's own path counts in the middle, and fades out toward the ground.
        done = progress(half, TIMINGS[0])[:, None]
        swing = ankle[SAMPLES:].copy()
        swing[1:] += resample(half[1:], np.arange(2), moves[[-1, 0]])
        swing -= done * (contacts.stride, 0, 0)
        plain = ankle[SAMPLES] + done * (ankle[0] - ankle[SAMPLES])
        own = midair(half)[:, None] * (1, 1, 0) + (0, 0, 1)
        ankle[SAMPLES:] = plain + own * (swing - plain)
        ankle[SAMPLES:, 2] -= strains[best] * own[:, 0]  # the hip will be that much lower
        offsets = (all_hips - place - ankle)[SAMPLES:] - done * (contacts.stride, 0, 0)
        ankle[SAMPLES:, 2] -= _cramp(leg, offsets, ankle[SAMPLES:, 2] - flat[2]) * own[:, 0]
        pose = _without_digging(leg, FootPose(ankle @ turn, foot, toe))
        return ClipFoot(np.append(place[:2], heading), contacts.stride, pose, strains[best])


def _cramp(leg: Leg, offsets: Array, heights: Array) -> Array:
    """How far to lower a swinging ankle that comes too near its hip to leave room for hills."""
    wanted = min(leg.folding.tightest + 0.14, 0.7 * leg.folding.reach)
    below = np.sqrt(np.maximum(wanted**2 - norm(offsets[:, :2]) ** 2, 0))
    excess = smooth_cover(np.maximum(below - offsets[:, 2], 0) * (below > 0), SAMPLES / 4)
    return np.asarray(np.minimum(excess, 0.7 * np.maximum(heights, 0)))


def _without_digging(leg: Leg, pose: FootPose) -> FootPose:
    """Level a swinging foot whose toes go through the floor. Lifting it would fold the leg."""
    if leg.bones.foot < 0:
        return pose
    shares = np.linspace(0, 1, 9)[:, None]
    foot, toe = (
        blend(turns[SAMPLES:], np.eye(3), shares) for turns in (pose.rotation, pose.toe_rotation)
    )
    heights = FootPose(pose.ankle[SAMPLES:], foot, toe).sole(leg)[..., 2].min(axis=-1)
    inside = np.sin(np.linspace(0, np.pi, SAMPLES + 1)).clip(0)
    enough = heights >= np.minimum(heights.max(axis=0), 0.03 * inside) - 1e-3
    share = smooth_cover(shares[enough.argmax(axis=0), 0], SAMPLES / 5) * np.minimum(3 * inside, 1)
    share = np.r_[np.zeros(SAMPLES), share]
    return FootPose(
        pose.ankle, *(blend(t, np.eye(3), share) for t in (pose.rotation, pose.toe_rotation))
    )


def within_reach(cycle: Take, contacts: Contacts) -> Contacts:
    """Shorten the stride of a clip that skates, until it can be walked without crouching."""
    take = on_the_spot(cycle, contacts)
    if take.rig.sockets:  # a leg with no knee has no way to strain, and slides at its hip instead
        longest = STIFF_STRIDE * find_stance(take.rig).sweep / contacts.duties.max()
        contacts = replace(contacts, stride=min(contacts.stride, longest))
    options = [
        replace(contacts, stride=contacts.stride * share) for share in np.arange(1, 0.55, -0.04)
    ]
    strains = []
    for option in options:
        strains.append(max(ClipFoot.of(take, i, option).strain for i in range(len(take.soles))))
        if strains[-1] <= MOST_STRAIN:
            return option
    return options[int(np.argmax(np.array(strains) <= min(strains) + MOST_STRAIN))]


class ClipFootwork:
    def __init__(
        self,
        feet: list[ClipFoot],  # in each clip
        leg: Leg,
        index: int,
        steps: Steps,
        swings: Swings,
        line: Timeline,
    ) -> None:
        self.feet = feet
        self.steps = steps
        self.line = line
        self.flat = leg.flat_ankle
        height = line.manner.or_natural("step_height", steps.lifts, 0 * steps.lifts)
        self.clearance = np.outer(np.maximum(LEAST_CLEARANCE, 4 * height), np.ones(len(SHARES)))
        usual = line.at(line.duties[index] / line.cadence, steps.moments)
        down = np.r_[steps.lifts, np.inf] - np.r_[-np.inf, steps.lands]
        # Short steps and steps up or down roll and kick less than the clip's full ones.
        moves = swings.ends.places - swings.starts.places
        climbing = smoothstep(np.abs(dot(moves, swings.ends.normals)) / 0.15)
        strides = np.array([foot.stride for foot in feet]) @ line.mix_at(steps.lifts)
        sizes = np.clip(norm(moves) / (0.9 * strides), 0.3, 1 - 0.5 * climbing)
        sizes = np.interp(line.times, np.r_[0, steps.lifts], np.r_[1, sizes])
        self.sizes = blur(sizes, 0.3 * RATE) * line.vigour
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
        amounts = stacked(self.line.mix_at(times), self.line.at(self.sizes, times))
        pose = FootPose(self.flat, np.eye(3), np.eye(3))
        for foot, own in zip(self.feet, amounts, strict=True):
            play = Playback(phases, own)
            pose = FootPose(
                play.values(foot.pose.ankle, pose.ankle),
                play.rotations(foot.pose.rotation, pose.rotation),
                play.rotations(foot.pose.toe_rotation, pose.toe_rotation),
            )
        return pose
