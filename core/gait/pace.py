"""How fast a body naturally walks, and with what stride.

Timing follows the body's build, not its size in the scene, so a rig walks alike at any scale.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp
from .gaits import Gait
from .profiles import SPRAWLED, body_profile
from .stance import find_stance

GRAVITY = 9.81  # metres per second²
STIFF_SLOPE_EFFORT = 5.0  # stiff knees cannot span much height, so they take short steps
STIFF_LEG_POWER = 0.6  # a leg with little room to fold is timed as a longer one

# In leg lengths
LOWEST_HIPS = 0.75  # a crouching body is paced as if it stood this high
SPRAWLED_HIPS = 0.55
LEAST_TURN_RADIUS = 1.15
TURN_RADIUS_PER_LENGTH = 1.8  # times how far the farthest foot stands ahead or behind

# Alexander's law: stride = factor · hip height · Froude number ^ power
STRIDE_FACTOR = 2.45  # published: about 2.3
STRIDE_POWER = 0.3
LEAST_FROUDE = 1e-4
SLOWING_POWER = 0.8  # how closely speed follows a stride that is cut short; at 1 no step is faster


@dataclass(frozen=True)
class Pace:
    gravity: float  # leg lengths per second²
    hip_height: float  # leg lengths
    sweep: float  # the farthest that the body can move over a planted foot
    turn_radius: float  # walking this far takes as many steps as turning one radian
    slope_effort: float  # more steps, per square of the slope

    @staticmethod
    @lru_cache(maxsize=1)
    def of(rig: Rig) -> "Pace":
        stance = find_stance(rig)
        profile = body_profile(rig)

        suppleness = min(leg.suppleness for leg in rig.legs)
        leg_metres = profile.leg_metres / suppleness ** (STIFF_LEG_POWER * (1 - rig.sprawl))
        hip_height = max(rig.hips[:, 2].mean(), LOWEST_HIPS)

        half_length = float(np.abs(stance.standing[:, 0]).max())
        turn_radius = max(LEAST_TURN_RADIUS, TURN_RADIUS_PER_LENGTH * half_length)

        # One upright pair of legs is enough to hinder a body on a slope.
        least_sprawl = 0.0 if rig.biped else min(leg.sprawl for leg in rig.legs)
        slope_effort = float(lerp(profile.slope_effort, SPRAWLED.slope_effort, least_sprawl))
        stiff = any(leg.vault for leg in rig.legs)
        return Pace(
            gravity=GRAVITY / leg_metres,
            hip_height=float(lerp(hip_height, SPRAWLED_HIPS, rig.sprawl)),
            sweep=stance.sweep,
            turn_radius=turn_radius * (1 - SPRAWLED.turn_radius_cut * rig.sprawl),
            slope_effort=slope_effort * (STIFF_SLOPE_EFFORT if stiff else 1.0),
        )

    def speed(self, froude: float) -> float:
        return float(np.sqrt(froude * self.gravity * self.hip_height))

    def natural_speed(self, gait: Gait) -> float:
        """Legs that cannot reach the usual stride go slower, rather than hurry."""
        speed = np.array(self.speed(gait.froude))
        reached = self.stride(speed, gait.duties.max())
        return float(speed * (reached / self._usual_stride(speed)) ** SLOWING_POWER)

    def froude(self, speed: Array) -> Array:
        return np.asarray(speed**2 / (self.gravity * self.hip_height))

    def stride(self, speed: Array, duty: Array) -> Array:
        """Alexander's law for the stride, up to what the legs can reach."""
        return np.asarray(np.minimum(self._usual_stride(speed), self.sweep / duty))

    def _usual_stride(self, speed: Array) -> Array:
        froude = np.maximum(self.froude(speed), LEAST_FROUDE)
        return np.asarray(STRIDE_FACTOR * self.hip_height * froude**STRIDE_POWER)
