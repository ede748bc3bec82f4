"""Generated footwork: heel strike, roll, toe-off and swing."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..gait.pace import Pace
from ..gait.profiles import SPRAWLED, GaitProfile, body_profile, gait_profile
from ..gait.settings import WalkSettings
from ..maths.arrays import LEFT, Array, dot, lerp, norm, pick, smoothstep, unit
from ..maths.rotations import about
from .clearance import SHARES, TIMINGS, progress
from .foot_path import FootPose
from .footholds import Swings
from .roll import Roll, toe_bend
from .steps import Steps

# A step's fullness is its length over the stride of this ordinary walk.
FULL_STRIDE_FROUDE = 0.15
FULL_STRIDE_DUTY = 0.62
FULL_ROLL = 0.8  # the fullness from which a foot rolls as far as its profile says
FULL_HEIGHT = 0.6  # and from which it lifts as high
SHUFFLE_HEIGHT = 0.6  # the share of that height for a step on the spot

STAIR_RISE = 0.2  # leg lengths in one step, at which a foot lands quite flat
STIFF_KNEE_CLEARANCE = 0.05  # its foot may sag, since the leg can barely shorten
STIFF_CLEARANCE = 0.06  # a leg with no knee is plainly lifted
FORE_FOOT = 0.1  # leg lengths ahead of the body's middle
LONG_FOOT = 0.24  # leg lengths from ankle to toe tip
STEEPEST_PITCH = 1.3  # radians

# Shares of a foot's pitch
LAME_STIFFNESS = 0.6  # lost by a wholly lame leg
CLIMBING_PUSH_CUT = 0.45  # lost on the way up stairs
LEAST_PUSH = 0.15  # kept in a step sideways or back
LEAST_CURL = 0.3

# The heel rises before a step, and the sole slaps down after it. Each takes a share of the usual
# time on the ground, but no more than a share of the time that the foot is really there.
RISE_SHARE = 0.55
MOST_RISE_SHARE = 0.75
SLAP_SHARE = 0.22
MOST_SLAP_SHARE = 0.25
SHORTEST_TIME = 1e-3  # seconds
HEEL_RISE_POWER = 3.2
LONGEST_CARRY = 1.5  # a swing of more rise times than this carries the heel's speed no farther

# Shares of a swing
PITCH_START = 0.08
PITCH_SPAN = 0.9
TOE_STRAIGHTENING = 0.4
VELOCITY_STEP = 0.02  # of a finite difference
CURL_POWER = 0.8  # under 1, the curl is deepest before the middle


def passing_share(rig: Rig, leg: Leg, settings: WalkSettings) -> float:
    """A rising heel adds reach behind the body, so a rolling foot lands nearer to it."""
    rolling = min(settings.amounts.foot_roll, 1) * (1 - leg.sprawl)
    return 0.5 - body_profile(rig).roll_passing * leg.rolling_length * rolling


@dataclass(frozen=True, eq=False)
class _StepShapes:
    """What kind of step each is. Arrays are (steps,)."""

    fullness: Array  # its length, in ordinary strides
    forward: Array  # the cosine between its direction and the foot's heading
    level: Array  # 1 along the ground's own slope, 0 onto another stair
    climbing: Array  # 1 onto a higher stair
    freedom: Array  # 1 for a sound leg, less for a lame one

    @staticmethod
    def of(swings: Swings, pace: Pace, lameness: Array) -> "_StepShapes":
        speed = np.array(pace.speed(FULL_STRIDE_FROUDE))
        full_stride = float(pace.stride(speed, np.array(FULL_STRIDE_DUTY)))

        moves = swings.ends.places - swings.starts.places
        headings = swings.ends.headings
        ahead = np.column_stack([np.cos(headings), np.sin(headings)])
        level = 1 - smoothstep(np.abs(dot(moves, swings.ends.normals)) / STAIR_RISE)
        return _StepShapes(
            fullness=norm(moves) / full_stride,
            forward=dot(unit(moves[:, :2]), ahead),
            level=level,
            climbing=(1 - level) * (moves[:, 2] > 0),
            freedom=1 - LAME_STIFFNESS * lameness,
        )


class GeneratedFootwork:
    """Its arrays have an entry for each step. Pitches are in radians."""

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
        self.steps = steps
        self.roll = Roll.of(leg)
        self._has_toe = leg.bones.toe >= 0

        profile = gait_profile(rig, line.running(steps.lifts))
        shapes = _StepShapes.of(swings, pace, line.at(line.coping.lameness[index], steps.lifts))
        self.strike, self.push, self.curl = _pitches(rig, leg, profile, shapes, settings)
        self.trail = profile.trail * shapes.forward * np.minimum(shapes.fullness, 1)
        self.clearance = _clearance(leg, profile, shapes, settings)

        usual = line.at(line.duties[index], steps.lifts) / line.at(line.cadence, steps.lifts)
        down = np.r_[steps.lifts, np.inf] - np.r_[0, steps.lands]  # seconds on each foothold
        rise_time = np.minimum(RISE_SHARE * usual, MOST_RISE_SHARE * down[:-1])
        slap_time = np.minimum(SLAP_SHARE * usual, MOST_SLAP_SHARE * down[1:])
        self.rise_time = np.maximum(rise_time, SHORTEST_TIME)
        self.slap_time = np.maximum(slap_time, SHORTEST_TIME)

    def planted(self, hold: Array, times: Array) -> FootPose:
        """No step lands on the first foothold, and none lifts from the last."""
        landed = np.r_[-np.inf, self.steps.lands][hold]
        slapping = np.clip(1 - (times - landed) / np.r_[1, self.slap_time][hold], 0, 1)

        lifts = np.r_[self.steps.lifts, np.inf][hold]
        rising = np.clip(1 - (lifts - times) / np.r_[self.rise_time, 1][hold], 0, 1)

        pitch = np.r_[0, self.strike][hold] * slapping**2
        pitch -= np.r_[self.push, 0][hold] * rising**HEEL_RISE_POWER
        return self._pose(self.roll.ankle_at(pitch), pitch, toe_share=1.0)

    def swinging(self, step: Array, share: Array) -> FootPose:
        """The foot leaves the ground at the speed that its heel rose."""
        start = self.roll.ankle_at(-self.push)
        end = self.roll.ankle_at(self.strike)

        # Rates are per swing, not per second.
        rise_times = (self.steps.lands - self.steps.lifts) / self.rise_time
        pitch_rate = -self.push * HEEL_RISE_POWER * np.minimum(rise_times, LONGEST_CARRY)
        just_after = self.roll.ankle_at(-self.push + VELOCITY_STEP * pitch_rate)
        velocity = (just_after - start) / VELOCITY_STEP
        carry = share * np.square(np.square(1 - share))  # its slope is 1 at first, and dies away

        ankle = lerp(pick(start, step), pick(end, step), progress(share, TIMINGS[0])[..., None])
        ankle[..., 0] -= self.trail[step] * np.sin(np.pi * share) ** 2
        ankle = ankle + pick(velocity, step) * carry[..., None]

        turned = smoothstep((share - PITCH_START) / PITCH_SPAN)
        curl = self.curl[step] * np.sin(np.pi * share**CURL_POWER) ** 2
        pitch = lerp(-self.push[step], self.strike[step], turned) + pitch_rate[step] * carry - curl
        return self._pose(ankle, pitch, toe_share=1 - smoothstep(share / TOE_STRAIGHTENING))

    def _pose(self, ankle: Array, pitch: Array, toe_share: Array | float) -> FootPose:
        rotation = about(LEFT, -pitch)
        if not self._has_toe:
            return FootPose(ankle, rotation, rotation.copy(order="K"))
        return FootPose(ankle, rotation, about(LEFT, -pitch - toe_share * toe_bend(pitch)))


def _pitches(
    rig: Rig, leg: Leg, profile: GaitProfile, shapes: _StepShapes, settings: WalkSettings
) -> tuple[Array, Array, Array]:
    """For each step: toes up on landing, down on lifting, and further down in the air."""
    amount = _roll_amount(leg, settings)
    scale = smoothstep(shapes.fullness / FULL_ROLL) * shapes.freedom
    is_fore = leg.contact[0] > FORE_FOOT and not rig.trunk.upright

    def pitch(degrees: Array | float) -> Array:
        return np.asarray(np.minimum(np.radians(degrees) * amount, STEEPEST_PITCH) * scale)

    # On stairs a foot lands flat, since its ground is level however far it has climbed.
    strike = pitch(profile.heel_strike) * shapes.level * np.maximum(shapes.forward, 0)

    push = pitch(profile.push_off) * np.maximum(shapes.forward, LEAST_PUSH)
    push *= 1 - CLIMBING_PUSH_CUT * shapes.climbing

    curl = pitch(profile.fore_curl if is_fore else profile.curl)
    curl *= np.maximum(shapes.forward, LEAST_CURL)
    return strike, push, curl


def _roll_amount(leg: Leg, settings: WalkSettings) -> float:
    """The share of the profile's pitches that this leg takes."""
    if leg.bones.foot < 0:
        return 0.0

    # A long foot would lift its ankle too far if it rolled as steeply as a short one.
    lever = float(leg.outline[:, 0].max() - leg.flat_ankle[0])
    amount = settings.amounts.foot_roll * LONG_FOOT / max(lever, LONG_FOOT)
    return amount * (1 - SPRAWLED.foot_roll_damping * leg.sprawl) * leg.suppleness


def _clearance(
    leg: Leg, profile: GaitProfile, shapes: _StepShapes, settings: WalkSettings
) -> Array:
    """Gains g (steps, SHARES), for which the lift `g·u·(1 − u)` peaks at each step's height."""
    if settings.step_height is None:
        height = lerp(profile.step_height, SPRAWLED.step_height, leg.sprawl)
        height = height * max(leg.suppleness, leg.sprawl)
        if not leg.folding.bends:
            height = np.maximum(height, STIFF_CLEARANCE)
        elif leg.folding.is_stiff:
            height = np.maximum(height, STIFF_KNEE_CLEARANCE)
        height = height * (1 - profile.climbing_cut * shapes.climbing)
    else:
        height = np.array(settings.step_height)

    shortening = lerp(SHUFFLE_HEIGHT, 1, smoothstep(shapes.fullness / FULL_HEIGHT))
    height = height * shapes.freedom**0.5 * shortening

    # A foot comes down more gently than it goes up.
    lifting = np.asarray(profile.lifting_steepness)[..., None]
    landing = np.asarray(profile.landing_steepness)[..., None]
    skew = lerp(lifting, landing, SHARES)
    skew /= (skew * SHARES * (1 - SHARES)).max(axis=-1, keepdims=True)
    return np.asarray(height[:, None] * skew)
