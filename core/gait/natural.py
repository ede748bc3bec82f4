"""What a walk's automatic settings come to, on level ground."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from .gaits import by_speed
from .manner import Manner
from .pace import Pace
from .profiles import GaitProfile
from .rhythm import Rhythm
from .settings import WalkSettings
from .striding import Striding


@dataclass(frozen=True)
class Natural:
    """In leg lengths."""

    speed: float
    stride: float
    gait: str
    profile: GaitProfile

    @staticmethod
    def of(rig: Rig, settings: WalkSettings, rhythm: Rhythm | None, walking: float) -> "Natural":
        """`walking` is the speed of its Walk style, before any mood."""
        speed = walking if settings.speed else walking * float(Manner(settings).pace.values[0])
        pace = Pace.of(rig)
        striding = Striding(rig, pace, replace(settings, stride=None), rhythm)
        falls, profile = striding.steady(speed)
        stride = striding.stride(np.array([speed]), np.zeros(1), falls, profile)

        froude = pace.froude(np.array(speed))
        reached = [name for least, name in by_speed(rig) if least <= froude]
        return Natural(speed, float(stride[0]), reached[-1], profile)
