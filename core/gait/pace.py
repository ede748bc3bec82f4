"""How fast a body naturally walks, and with what stride.

Timing follows the body's build, not its size in the scene, so a rig walks alike at any scale.
"""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, lerp
from .gaits import Gait
from .stance import find_stance


@dataclass(frozen=True)
class Pace:
    gravity: float  # leg lengths per second²
    hip_height: float
    sweep: float
    turn_radius: float  # walking this far takes as many steps as turning one radian
    slope_effort: float

    @staticmethod
    def of(rig: Rig) -> "Pace":
        stance = find_stance(rig)
        typical_leg_metres = 0.95 if rig.trunk.upright else 0.85
        height = float(lerp(max(rig.hips[:, 2].mean(), 0.75), 0.55, rig.sprawl))
        radius = max(1.15, 1.8 * float(np.abs(stance.standing[:, 0]).max())) * (1 - rig.sprawl / 3)
        least_sprawl = min(
            leg.sprawl for leg in rig.legs
        )  # one upright pair is enough to hinder it
        slope_effort = 3.6 if rig.biped else float(lerp(2.5, 0.8, least_sprawl))
        typical_leg_metres /= min(leg.suppleness for leg in rig.legs) ** (0.6 * (1 - rig.sprawl))
        return Pace(9.81 / typical_leg_metres, height, stance.sweep, radius, slope_effort)

    def speed(self, froude: float) -> float:
        return float(np.sqrt(froude * self.gravity * self.hip_height))

    def natural_speed(self, gait: Gait) -> float:
        """Legs that cannot reach the usual stride go slower, rather than hurry."""
        speed = np.array(self.speed(gait.froude))
        duty = gait.duties.max()
        return float(speed * (self.stride(speed, duty) / self.stride(speed, np.array(1e-9))) ** 0.8)

    def froude(self, speed: Array) -> Array:
        return np.asarray(speed**2 / (self.gravity * self.hip_height))

    def stride(self, speed: Array, duty: Array) -> Array:
        """Alexander's law for the stride, up to what the legs can reach."""
        natural = 2.45 * self.hip_height * np.maximum(self.froude(speed), 1e-4) ** 0.3
        return np.asarray(np.minimum(natural, self.sweep / duty))
