"""Generated footwork: heel strike, roll, toe-off and swing."""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..gait.pace import Pace
from ..gait.settings import WalkSettings
from ..maths.arrays import LEFT, Array, dot, lerp, norm, pick, smoothstep, unit
from ..maths.rotations import about
from .clearance import SHARES, TIMINGS, progress
from .foot_path import FootPose
from .footholds import Swings
from .roll import Roll, toe_bend
from .steps import Steps

HEEL_RISE_POWER = 3.2
STIFF_CLEARANCE = 0.06  # a leg with no knee is plainly lifted
RUNNING_TRAIL = 0.12  # how far a runner's foot lags behind in the air


def passing_share(rig: Rig, leg: Leg, settings: WalkSettings) -> float:
    """A rising heel adds reach behind the body, so a rolling foot lands nearer to it."""
    rolling = min(settings.amounts.foot_roll, 1) * (1 - leg.sprawl)
    return 0.5 - (0.4 if rig.biped else 0.3) * leg.rolling_length * rolling


class GeneratedFootwork:
    """Its arrays have an entry for each step."""

    def __init__(
        self,
        rig: Rig,
        index: int,
        steps: Steps,
        swings: Swings,
        line: Timeline,
        settings: WalkSettings,
        pace: Pace,
    ) -> None:
        leg = rig.legs[index]
        full_stride = float(pace.stride(np.array(pace.speed(0.15)), np.array(0.62)))
        self.steps = steps
        self.roll = Roll.of(leg)
        self._has_toe = leg.bones.toe >= 0
        duty = line.at(line.duties[index], steps.lifts)
        cadence = line.at(line.cadence, steps.lifts)
        running = line.running(steps.lifts)
        moves = swings.ends.places - swings.starts.places
        headings = swings.ends.headings
        fullness = norm(moves) / full_stride
        forward = dot(unit(moves[:, :2]), np.column_stack([np.cos(headings), np.sin(headings)]))
        # On stairs a foot lands flat, since its ground is level however far it has climbed.
        level = 1 - smoothstep(np.abs(dot(moves, swings.ends.normals)) / 0.2)
        strike, push, curl = _pitches(rig, leg, running, settings) * smoothstep(fullness / 0.8)
        stiff = 1 - 0.6 * line.at(line.coping.lameness[index], steps.lifts)
        strike = strike * stiff
        push = push * stiff
        curl = curl * stiff
        self.strike = strike * level * np.maximum(forward, 0)
        climbing = (1 - level) * (moves[:, 2] > 0)
        self.push = push * np.maximum(forward, 0.15) * (1 - 0.45 * climbing)
        self.curl = curl * np.maximum(forward, 0.3)

        self.trail = RUNNING_TRAIL * running * forward * np.minimum(fullness, 1) * rig.trunk.upright

        down = np.r_[steps.lifts, np.inf] - np.r_[0, steps.lands]
        usual = duty / cadence
        self.rise_time = np.maximum(np.minimum(0.55 * usual, 0.75 * down[:-1]), 1e-3)
        self.slap_time = np.maximum(np.minimum(0.22 * usual, 0.25 * down[1:]), 1e-3)

        height = lerp(lerp(0.044 if rig.trunk.upright else 0.07, 0.12, running), 0.11, leg.sprawl)
        height = height * max(leg.suppleness, leg.sprawl)
        height = height if leg.folding.bends else np.maximum(height, STIFF_CLEARANCE)
        height = height * (
            1 - 0.5 * climbing * (not rig.trunk.upright)
        )  # the riser lifts it anyway
        if settings.step_height is not None:
            height = np.full(len(duty), settings.step_height)
        # A foot comes down more gently than it goes up, unless it skims the ground as ours do.
        skew = lerp(1.2, 0.95 if rig.trunk.upright else 0.6, SHARES)
        skew /= (skew * SHARES * (1 - SHARES)).max()
        self.clearance = np.outer(
            height * stiff**0.5 * lerp(0.6, 1, smoothstep(fullness / 0.6)), skew
        )

    def planted(self, hold: Array, times: Array) -> FootPose:
        since = (times - np.r_[-np.inf, self.steps.lands][hold]) / np.r_[1, self.slap_time][hold]
        until = (np.r_[self.steps.lifts, np.inf][hold] - times) / np.r_[self.rise_time, 1][hold]
        pitch = np.r_[0, self.strike][hold] * np.clip(1 - since, 0, 1) ** 2
        pitch -= np.r_[self.push, 0][hold] * np.clip(1 - until, 0, 1) ** HEEL_RISE_POWER
        return self._pose(self.roll.ankle_at(pitch), pitch, 1.0)

    def swinging(self, step: Array, share: Array) -> FootPose:
        """The foot leaves the ground at the speed that its heel rose."""
        duration = self.steps.lands - self.steps.lifts
        pitch_rate = -self.push * HEEL_RISE_POWER * np.minimum(duration / self.rise_time, 1.5)
        start = self.roll.ankle_at(-self.push)
        end = self.roll.ankle_at(self.strike)
        velocity = (self.roll.ankle_at(-self.push + 0.02 * pitch_rate) - start) / 0.02
        carry = share * np.square(np.square(1 - share))
        start, end, velocity = (pick(each, step) for each in (start, end, velocity))
        ankle = lerp(start, end, progress(share, TIMINGS[0])[..., None])
        ankle[..., 0] -= self.trail[step] * np.sin(np.pi * share) ** 2
        pitch = lerp(-self.push[step], self.strike[step], smoothstep((share - 0.08) / 0.9))
        pitch = pitch + pitch_rate[step] * carry - self.curl[step] * np.sin(np.pi * share**0.8) ** 2
        ankle = ankle + velocity * carry[..., None]
        return self._pose(ankle, pitch, 1 - smoothstep(share / 0.4))

    def _pose(self, ankle: Array, pitch: Array, toe_share: Array | float) -> FootPose:
        rotation = about(LEFT, -pitch)
        if not self._has_toe:
            return FootPose(ankle, rotation, rotation.copy(order="K"))
        return FootPose(ankle, rotation, about(LEFT, -pitch - toe_share * toe_bend(pitch)))


def _pitches(rig: Rig, leg: Leg, running: Array, settings: WalkSettings) -> Array:
    """(3, steps): toes up on landing, down on lifting, and further down in the air."""
    if rig.trunk.upright:
        degrees = lerp(np.array([[20], [55], [0]]), np.array([[10], [55], [45]]), running)
    else:
        degrees = np.outer((6, 35, 45 if leg.contact[0] > 0.1 else 20), np.ones(len(running)))
    # A long foot would lift its ankle too far if it rolled as steeply as a short one.
    lever = float(leg.outline[:, 0].max() - leg.flat_ankle[0])
    amount = settings.amounts.foot_roll * min(1, 0.24 / max(lever, 0.01)) * (leg.bones.foot >= 0)
    amount *= (1 - 0.7 * leg.sprawl) * leg.suppleness
    return np.asarray(np.minimum(np.radians(degrees) * amount, 1.3))
