"""Take the steps that a network has made, and lock each planted foot to one foothold."""

from dataclasses import dataclass

import numpy as np

from ..clip.clip_feet import LEAST_CLEARANCE
from ..clip.stances import lift_off
from ..maths.arrays import UP, Array, lerp, norm
from ..maths.rotations import about, orthonormal
from ..maths.series import blur, resample, runs
from ..steps.clearance import SHARES, TIMINGS, midair, progress
from ..steps.contact import (
    pinning,
    slip,
    stance_means,
    stance_numbers,
    steadied,
    through_swings,
)
from ..steps.foot_path import FootPose
from ..steps.steps import Steps
from .capture import Capture
from .labels import HIGHEST_CONTACT

FARTHEST_DRAG = 0.2  # of its reach that a planted foot may be held back, before it steps
SHUFFLE = 0.2  # seconds that such a step takes
SHORTEST_SWING = 0.14
SHORTEST_STANCE = 0.06
CLEAR = 0.06  # a foot rises this high before it goes anywhere
SMALLEST_STEP = 0.03


@dataclass(eq=False)
class RecordedFootwork:
    """A foot as the network moved it, less its slip, and told relative to its footholds."""

    steps: Steps  # on the level floor
    pose: FootPose
    times: Array
    clearance: Array

    @staticmethod
    def of(capture: Capture, index: int, times: Array, headings: Array) -> "RecordedFootwork":
        """`headings` (frames,) are the body's."""
        leg = capture.joints.rig.legs[index]
        raw = capture.foot(index)
        fps = 1 / times[1]
        planted = _planted(
            capture.contacts[:, index], raw.sole(leg), FARTHEST_DRAG * leg.folding.reach, fps
        )
        turns = [steadied(each, planted, fps) for each in (raw.rotation, raw.toe_rotation)]
        sole = FootPose(raw.ankle, *turns).sole(leg)
        stances = runs(planted)
        hold = stance_numbers(planted)
        moves = through_swings(pinning(sole[planted], hold[planted], 0.0), planted)
        middles = (sole + moves[:, None]).mean(axis=1)
        places = stance_means(middles[planted], hold[planted]) * (1, 1, 0)
        passing = (stances.sum(axis=1) - 1) // 2
        passing[[-1, 0]] = len(times) - 1, 0
        yaws = headings[passing] + leg.heading
        inward = -leg.contact[1] * about(UP, headings[passing])[:, :2, 1]
        lifts = times[stances[:-1, 1] - 1]
        lands = times[stances[1:, 0]]
        steps = Steps(lifts, lands, times[passing], places, yaws, inward, np.zeros(len(yaws), bool))

        share = steps.at(times)[2]
        done = progress(share, TIMINGS[0])
        onward = hold + ~planted
        under = lerp(places[hold], places[onward], done[:, None])
        back = about(UP, -lerp(yaws[hold], yaws[onward], done))
        ankle = (back @ (raw.ankle + moves - under)[..., None])[..., 0]
        # Its own path counts in the middle of a swing, and fades out toward the ground.
        plain = lerp(ankle[stances[hold, 1] - 1], ankle[stances[onward, 0]], done[:, None])
        own = np.where(planted, 1, midair(share))
        ankle[:, :2] = lerp(plain, ankle, own[:, None])[:, :2]
        pose = FootPose(ankle, back @ turns[0], back @ turns[1])
        clear = CLEAR / (1 + capture.joints.rig.trunk.upright)  # a person barely clears the floor
        sole = under[:, None] + pose.sole(leg) @ back
        ankle[:, 2] += lift_off(sole, 0.0, planted, clear * leg.suppleness, fps)
        return RecordedFootwork(
            steps, pose, times, np.full((len(lifts), len(SHARES)), LEAST_CLEARANCE)
        )

    def planted(self, hold: Array, times: Array) -> FootPose:
        def at(values: Array) -> Array:
            flat = resample(times.ravel(), self.times, values.reshape(len(values), -1))
            return flat.reshape(*times.shape, *values.shape[1:])

        pose = self.pose
        return FootPose(
            at(pose.ankle), orthonormal(at(pose.rotation)), orthonormal(at(pose.toe_rotation))
        )

    def swinging(self, step: Array, share: Array) -> FootPose:
        return self.planted(step, lerp(self.steps.lifts[step], self.steps.lands[step], share))


def _planted(contacts: Array, sole: Array, drag: float, fps: float) -> Array:
    """The network's contacts, without twitches, and with a step wherever it would drag a foot."""
    height = sole[..., 2].min(axis=1)
    middle = sole.mean(axis=1)
    planted: Array = (blur(contacts, 0.04 * fps) > 0.5) & (height < 1.5 * HIGHEST_CONTACT)
    for start, end in runs(planted):
        planted[start:end] = end - start >= SHORTEST_STANCE * fps
    planted[[0, -1]] = True
    for start, end in runs(~planted):
        near = norm(middle[end] - middle[start - 1]) < SMALLEST_STEP
        if near and height[start:end].max() < CLEAR:
            planted[start:end] = True
        elif (lack := int(np.ceil((SHORTEST_SWING * fps - (end - start)) / 2))) > 0:
            planted[max(start - lack, 1) : min(end + lack, len(planted) - 1)] = False
    slipped = slip(sole, sole[..., 2], 0 * height)[:, :2]
    length = round(SHUFFLE * fps)
    for start, end in runs(planted):
        while (far := norm(slipped[start:end] - slipped[start]) > drag).any():
            lift = start + max(int(far.argmax()) - length // 2, length // 2)
            if lift + 1.5 * length >= end:
                break
            planted[lift : lift + length] = False
            start = lift + length
    return planted
