"""Generated footwork: heel strike, roll, toe-off and swing."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..course.timeline import Timeline
from ..gait.bodies import SPRAWLED, body_profile, foot_profile
from ..gait.pace import ordinary_walk
from ..gait.profiles import FootProfile, Value
from ..gait.settings import Signal, WalkSettings
from ..maths.arrays import LEFT, Array, dot, lerp, norm, pick, smoothstep, unit
from ..maths.rotations import about
from .clearance import SHARES, TIMINGS, progress
from .foot_path import FootPose
from .footholds import Swings
from .roll import Roll, toe_bend
from .steps import Steps

# A step's fullness is its length over the stride of an ordinary walk.
FULL_ROLL = 0.8  # the fullness from which a foot rolls as far as its profile says
FULL_HEIGHT = 0.6  # and from which it lifts as high
SHUFFLE_HEIGHT = 0.6  # the share of that height for a step on the spot

STAIR_RISE = 0.2  # leg lengths in one step, at which a foot lands quite flat
STIFF_KNEE_CLEARANCE = 0.05  # its foot may sag, since the leg can barely shorten
STIFF_CLEARANCE = 0.06  # a leg with no knee is plainly lifted
ROOMY_LIFT = 1.25  # times its room to fold, that a leg can lift its foot
ROOMY_ROLL = 0.6  # and that a long foot may lift its ankle, by pointing down
SKIMMING = 0.05  # the height of a parabola that a high step never dips under
UNEVEN_HEIGHT = 0.3  # at full irregularity
LONG_FOOT = 0.24  # leg lengths from ankle to toe tip
STEEPEST_PITCH = 1.6  # radians

# Shares of a foot's pitch
LAME_STIFFNESS = 0.6  # lost by a wholly lame leg
CLIMBING_PUSH_CUT = 0.45  # lost on the way up stairs
LEAST_PUSH = 0.15  # kept in a step sideways or back
LEAST_CURL = 0.3
FLAT_INSTEAD = 0.7
BACKWARD_TOE_STRIKE = 0.45  # of the push-off, with which a step back lands on its toes
BACKWARD_HEEL_PUSH = 0.5  # and of the heel strike, with which it leaves from its heel

# The heel rises before a step, and the sole slaps down after it. Each takes a share of the usual
# time on the ground, but no more than a share of the time that the foot is really there.
MOST_RISE_SHARE = 0.75
SLAP_SHARE = 0.22
MOST_SLAP_SHARE = 0.25
ROCKING_SHARE = 0.5
SHORTEST_TIME = 1e-3  # seconds
HEEL_RISE_POWER = 3.2
LONGEST_CARRY = 1.5  # a swing of more rise times than this carries the heel's speed no farther

# Shares of a swing
PITCH_START = 0.08
PITCH_SPAN = 0.9
TOE_STRAIGHTENING = 0.4
VELOCITY_STEP = 0.02  # of a finite difference
TOE_REACHING = 0.3  # at its end, in which they bend again to land on
TRAIL_PEAK = 0.4
REACH_PEAK = 0.65
SWERVE_NARROWNESS = 2.6  # of those two, and of the curl


def passing_share(rig: Rig, leg: Leg, settings: WalkSettings) -> float:
    """A rising heel adds reach behind the body, so a rolling foot lands nearer to it."""
    rolling = min(Signal.of(settings.amounts.foot_roll).values.mean(), 1) * (1 - leg.sprawl)
    return float(0.5 - body_profile(rig).roll_passing * leg.rolling_length * rolling)


@dataclass(frozen=True, eq=False)
class _StepShapes:
    """What kind of step each is. Arrays are (steps,)."""

    fullness: Array  # its length, in ordinary strides
    forward: Array  # the cosine between its direction and the foot's heading
    level: Array  # 1 along the ground's own slope, 0 onto another stair
    climbing: Array  # 1 onto a higher stair
    freedom: Array  # 1 for a sound leg, less for a lame one

    @staticmethod
    def of(swings: Swings, full_stride: float, lameness: Array) -> "_StepShapes":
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

    def __init__(self, rig: Rig, index: int, steps: Steps, swings: Swings, line: Timeline) -> None:
        leg = rig.legs[index]
        lifts = steps.lifts
        self.steps = steps
        self.roll = Roll.of(leg)
        self._has_toe = leg.bones.toe >= 0

        profile = foot_profile(rig, leg, line.profile(rig, lifts))
        lameness = line.at(line.coping.lameness[index], lifts)
        shapes = _StepShapes.of(swings, ordinary_walk(rig)[1], lameness)
        amount = _roll_amount(leg) * line.manner.amount("foot_roll", lifts)
        self.strike, self.push, self.rock, self.curl = _pitches(leg, profile, shapes, amount)
        steepest = self.roll.steepest(ROOMY_ROLL * max(leg.folding.room, 0.15))
        self.push = np.minimum(self.push, steepest)
        self.curl = np.minimum(self.curl, steepest - self.push / 2)
        self.curl_peak = profile.curl_peak + 0 * lifts

        swerve = shapes.forward * np.minimum(shapes.fullness, 1) * shapes.level * _limberness(leg)
        self.trail = profile.trail * swerve
        self.reach = profile.reach * swerve

        natural = _natural_height(leg, profile, shapes) * line.manner.factor("step_height", lifts)
        height = line.manner.or_natural("step_height", lifts, natural)
        height = height * (1 + UNEVEN_HEIGHT * line.manner.chance(f"height {index}", lifts))
        self.clearance = _clearance(profile, shapes, height)

        usual = line.at(line.duties[index], lifts) / line.at(line.cadence, lifts)
        down = np.r_[lifts, np.inf] - np.r_[0, steps.lands]  # seconds on each foothold

        def time(share: Value, most: float, there: Array) -> Array:
            return np.asarray(np.maximum(np.minimum(share * usual, most * there), SHORTEST_TIME))

        self.rise_time = time(profile.pushing, MOST_RISE_SHARE, down[:-1])
        self.slap_time = time(SLAP_SHARE, MOST_SLAP_SHARE, down[1:])
        self.rock_times = [time(ROCKING_SHARE, ROCKING_SHARE, x) for x in (down[1:], down[:-1])]

    def planted(self, hold: Array, times: Array) -> FootPose:
        """No step lands on the first foothold, and none lifts from the last."""
        since = times - np.r_[-np.inf, self.steps.lands][hold]
        until = np.r_[self.steps.lifts, np.inf][hold] - times

        def after_landing(pitch: Array, time: Array, power: float) -> Array:
            share = np.maximum(1 - since / np.r_[1, time][hold], 0)
            return np.asarray(np.r_[0, pitch][hold] * share**power)

        def before_lifting(pitch: Array, time: Array, power: float) -> Array:
            share = np.clip(1 - until / np.r_[time, 1][hold], 0, 1)
            return np.asarray(np.r_[pitch, 0][hold] * share**power)

        pitch = after_landing(self.strike, self.slap_time, 2)
        pitch -= before_lifting(self.push, self.rise_time, HEEL_RISE_POWER)
        if self.rock.any():
            pitch += after_landing(self.rock, self.rock_times[0], 1)
            pitch -= before_lifting(self.rock, self.rock_times[1], 1)
        return self._pose(self.roll.ankle_at(pitch), pitch, toe_share=1.0)

    def swinging(self, step: Array, share: Array) -> FootPose:
        """The foot leaves the ground at the speed that its heel rose."""
        leaving = -self.push - self.rock
        landing = self.strike + self.rock
        start = self.roll.ankle_at(leaving)
        end = self.roll.ankle_at(landing)

        # Rates are per swing, not per second.
        rise_times = (self.steps.lands - self.steps.lifts) / self.rise_time
        pitch_rate = -self.push * HEEL_RISE_POWER * np.minimum(rise_times, LONGEST_CARRY)
        just_after = self.roll.ankle_at(leaving + VELOCITY_STEP * pitch_rate)
        velocity = (just_after - start) / VELOCITY_STEP
        carry = share * np.square(np.square(1 - share))  # its slope is 1 at first, and dies away

        ankle = lerp(pick(start, step), pick(end, step), progress(share, TIMINGS[0])[..., None])
        ankle[..., 0] += self.reach[step] * _bump(share, REACH_PEAK, SWERVE_NARROWNESS)
        ankle[..., 0] -= self.trail[step] * _bump(share, TRAIL_PEAK, SWERVE_NARROWNESS)
        ankle = ankle + pick(velocity, step) * carry[..., None]

        turned = smoothstep((share - PITCH_START) / PITCH_SPAN)
        pitch = lerp(leaving[step], landing[step], turned) + pitch_rate[step] * carry
        pitch -= self.curl[step] * _bump(share, self.curl_peak[step], SWERVE_NARROWNESS)

        bent = 1 - smoothstep(share / TOE_STRAIGHTENING)
        bent += smoothstep(1 - (1 - share) / TOE_REACHING) * (landing[step] < 0)
        return self._pose(ankle, pitch, toe_share=bent)

    def _pose(self, ankle: Array, pitch: Array, toe_share: Array | float) -> FootPose:
        rotation = about(LEFT, -pitch)
        if not self._has_toe:
            return FootPose(ankle, rotation, rotation.copy(order="K"))
        return FootPose(ankle, rotation, about(LEFT, -pitch - toe_share * toe_bend(pitch)))


def _bump(share: Array, peak: Value, narrowness: Value) -> Array:
    """From 0 at each end of a swing to 1 at its `peak`. At 0.5 and 1, that is a parabola."""
    rise = (share / peak) ** (2 * narrowness * peak)
    return np.asarray(rise * ((1 - share) / (1 - peak)) ** (2 * narrowness * (1 - peak)))


def _pitches(
    leg: Leg, profile: FootProfile, shapes: _StepShapes, amount: Value
) -> tuple[Array, Array, Array, Array]:
    """For each step: toes up on landing, down on lifting, more at both, and down in the air."""
    scale = smoothstep(shapes.fullness / FULL_ROLL) * shapes.freedom
    ahead = np.maximum(shapes.forward, 0)
    back = np.maximum(-shapes.forward, 0)

    def pitch(degrees: Value) -> Array:
        return np.asarray(np.minimum(np.radians(degrees) * amount, STEEPEST_PITCH) * scale)

    # A foot that lies flat cannot rock, so it pushes off and curls the more.
    instead = FLAT_INSTEAD * profile.rocking * (1 - leg.tiptoe)
    heel = pitch(profile.heel_strike)
    toe = pitch(profile.push_off + instead * shapes.level)

    # On stairs a foot lands flat, since its ground is level however far it has climbed.
    strike = (heel * ahead - BACKWARD_TOE_STRIKE * toe * back) * shapes.level
    push = toe * np.maximum(ahead, LEAST_PUSH * (1 - back)) - BACKWARD_HEEL_PUSH * heel * back
    push *= 1 - CLIMBING_PUSH_CUT * shapes.climbing

    rock = pitch(profile.rocking) * leg.tiptoe * shapes.forward
    curl = pitch(profile.curl + instead) * np.maximum(ahead * shapes.level, LEAST_CURL)
    return strike, push, rock, curl


def _roll_amount(leg: Leg) -> float:
    """The share of the profile's pitches that this leg takes."""
    if leg.bones.foot < 0:
        return 0.0

    # A long foot would lift its ankle too far if it rolled as steeply as a short one.
    lever = float(leg.outline[:, 0].max() - leg.flat_ankle[0])
    amount = LONG_FOOT / max(lever, LONG_FOOT)
    return amount * (1 - SPRAWLED.foot_roll_damping * leg.sprawl) * _limberness(leg)


def _limberness(leg: Leg) -> float:
    return leg.suppleness if leg.folding.is_stiff else float(np.sqrt(leg.suppleness))


def _natural_height(leg: Leg, profile: FootProfile, shapes: _StepShapes) -> Array:
    return np.asarray(level_height(leg, profile) * (1 - profile.climbing_cut * (1 - shapes.level)))


def level_height(leg: Leg, profile: FootProfile) -> Array:
    """By which a sole clears level ground, if no height is set."""
    height = np.minimum(profile.step_height, ROOMY_LIFT * max(leg.folding.room, 0.1))
    height = lerp(height * _limberness(leg), SPRAWLED.step_height, leg.sprawl)
    if not leg.folding.bends:
        height = np.maximum(height, STIFF_CLEARANCE)
    elif leg.folding.is_stiff:
        height = np.maximum(height, STIFF_KNEE_CLEARANCE)
    return np.asarray(height)


def _clearance(profile: FootProfile, shapes: _StepShapes, height: Array) -> Array:
    """Gains g (steps, SHARES), for which the lift `g·u·(1 − u)` is one arc of that height."""
    shortening = lerp(SHUFFLE_HEIGHT, 1, smoothstep(shapes.fullness / FULL_HEIGHT))
    height = height * shapes.freedom**0.5 * shortening

    shares = np.clip(SHARES, SHARES[1], SHARES[-2])
    peak = np.asarray(profile.step_peak)[..., None]
    arc = _bump(shares, peak, np.asarray(profile.step_narrowness)[..., None])
    least = 4 * np.minimum(height / 2, SKIMMING)
    return np.asarray(np.maximum(height[:, None] * arc / (shares * (1 - shares)), least[:, None]))
