"""How fast a body naturally walks, and with what stride. Both follow its real size."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp
from .bodies import SPRAWLED, body_profile, gait_profile, leg_metres
from .gaits import Gait
from .profiles import GaitProfile
from .stance import find_stance

GRAVITY = 9.81  # metres per second²
STIFF_SLOPE_EFFORT = 5.0  # stiff knees cannot span much height, so they take short steps

# In leg lengths
LOWEST_HIPS = 0.75  # a crouching body is paced as if it stood this high
SPRAWLED_HIPS = 0.55
SIDEWAYS_SWEEP = 0.42
LEAST_TURN_RADIUS = 0.65
TURN_RADIUS_PER_LENGTH = 1.8  # times how far the farthest foot stands ahead or behind

EASY_TURNING = 1.25  # radians in a calm cycle

# Alexander's law: stride = factor · hip height · Froude number ^ power
STRIDE_POWER = 0.3
LEAST_FROUDE = 1e-4
SLOWING_POWER = 0.8  # how closely speed follows a stride that is cut short; at 1 no step is faster

# A small body's true walk is a patter that frames cannot show. So it strolls, in long steps.
STROLLING_FROUDE = 0.13
CALM_CYCLE = 1.03  # seconds
SPRAWLED_CALM_CYCLE = 0.8
STIFF_LEG_POWER = 0.3  # a leg with little room to fold takes longer


@dataclass(frozen=True, eq=False)
class Pace:
    rig: Rig
    gravity: float  # leg lengths per second²
    hip_height: float  # leg lengths
    sweep: float  # the farthest that the body easily moves over a planted foot
    limberness: float  # from 0 if that is a hard limit, to 1 if haste stretches it
    calm_cycle: float  # seconds; no natural walk is quicker
    turn_radius: float  # walking this far takes as many steps as turning one radian
    slope_effort: float  # more steps, per square of the slope

    @staticmethod
    @lru_cache(maxsize=1)
    def of(rig: Rig) -> "Pace":
        stance = find_stance(rig)
        profile = body_profile(rig)

        suppleness = min(leg.suppleness for leg in rig.legs)
        calm_cycle = lerp(CALM_CYCLE / suppleness**STIFF_LEG_POWER, SPRAWLED_CALM_CYCLE, rig.sprawl)
        hip_height = max(rig.hips[:, 2].mean(), LOWEST_HIPS)
        is_limber = not any(leg.is_block or leg.folding.is_stiff for leg in rig.legs)

        half_length = float(np.abs(stance.standing[:, 0]).max())
        turn_radius = max(LEAST_TURN_RADIUS, TURN_RADIUS_PER_LENGTH * half_length)

        # One upright pair of legs is enough to hinder a body on a slope.
        least_sprawl = 0.0 if rig.biped else min(leg.sprawl for leg in rig.legs)
        slope_effort = float(lerp(profile.slope_effort, SPRAWLED.slope_effort, least_sprawl))
        stiff = any(leg.vault for leg in rig.legs)

        return Pace(
            rig=rig,
            gravity=GRAVITY / leg_metres(rig),
            hip_height=float(lerp(hip_height, SPRAWLED_HIPS, rig.sprawl)),
            sweep=stance.sweep,
            limberness=is_limber * (1 - rig.sprawl),
            calm_cycle=float(calm_cycle),
            turn_radius=turn_radius * (1 - SPRAWLED.turn_radius_cut * rig.sprawl),
            slope_effort=slope_effort * (STIFF_SLOPE_EFFORT if stiff else 1.0),
        )

    @property
    def pivoting_sweeps(self) -> float:
        """How often its farthest foot uses up its reach, in one radian of a turn on the spot."""
        spread = max(float(np.hypot(*leg.contact[:2])) for leg in self.rig.legs)
        return spread / min(self.sweep, SIDEWAYS_SWEEP)

    @property
    def easy_turning(self) -> float:
        """Radians a second, for as long as it likes."""
        return EASY_TURNING / (self.calm_cycle * max(self.turn_radius, 1.0))

    def speed(self, froude: float) -> float:
        return float(np.sqrt(froude * self.gravity * self.hip_height))

    def froude(self, speed: Array) -> Array:
        return np.asarray(speed**2 / (self.gravity * self.hip_height))

    def felt_froude(self, speed: Array) -> Array:
        """That which its steps show. It is the true one, unless a small body strolls."""
        factor = body_profile(self.rig).gaits["WALK"].stride
        calm = (speed * self.calm_cycle / (factor * self.hip_height)) ** (1 / STRIDE_POWER)
        strolling = np.minimum(np.maximum(calm, LEAST_FROUDE), STROLLING_FROUDE)
        return np.asarray(np.maximum(self.froude(speed), strolling))

    def natural_speed(self, gait: Gait) -> float:
        """Legs that cannot reach the usual stride go slower, rather than hurry."""
        speed = np.array(self.speed(gait.froude))
        profile = self.profile(gait, speed)
        reached = self.stride(speed, gait.duties.max(), profile)
        speed = speed * (reached / self.usual_stride(speed, profile)) ** SLOWING_POWER
        return float(min(speed, reached / self.calm_cycle) if gait.name == "WALK" else speed)

    def natural_stride(self, gait: Gait, speed: float) -> float:
        at = np.array(speed)
        return float(self.stride(at, gait.duties.max(), self.profile(gait, at)))

    def profile(self, gait: Gait, speed: Array) -> GaitProfile:
        return gait_profile(self.rig, {gait.name: 1.0}, self.felt_froude(speed))

    def stride(self, speed: Array, duty: Array, profile: GaitProfile) -> Array:
        """The usual one, up to what the legs can reach."""
        reachable = self.longest_sweep(profile) / duty
        return np.asarray(np.minimum(self.usual_stride(speed, profile), reachable))

    def longest_sweep(self, profile: GaitProfile) -> Array:
        return self.sweep * lerp(1.0, np.maximum(profile.sweep, 1), self.limberness)

    def usual_stride(self, speed: Array, profile: GaitProfile) -> Array:
        froude = self.felt_froude(speed)
        return np.asarray(profile.stride * self.hip_height * froude**STRIDE_POWER)


@lru_cache(maxsize=1)
def ordinary_walk(rig: Rig) -> tuple[float, float]:
    """The speed and the stride against which others count as slow, or as short."""
    pace = Pace.of(rig)
    count = len(rig.legs)
    walk = Gait("WALK", np.zeros(count), np.full(count, 0.62), froude=0.15)
    speed = pace.natural_speed(walk)
    return speed, pace.natural_stride(walk, pace.speed(walk.froude))
