"""Rise on the toes, as someone does whose knees cannot bend enough to let the body stay low."""

from dataclasses import replace

import numpy as np

from ..anatomy.legs.leg import MOST_VAULT, Leg
from ..maths.arrays import LEFT, UP, Array, apply, compose, norm
from ..maths.rotations import about
from ..maths.series import smooth_cover
from ..steps.foot_plan import FootPlan

PITCHES = np.linspace(0, MOST_VAULT, 24)
SMOOTHING = 0.12  # seconds to each side


def vaulted(leg: Leg, foot: FootPlan, hip: Array, fps: float) -> FootPlan:
    """With the foot pitched about its ball, as far as brings its ankle within reach."""
    axis = apply(foot.rotation, about(UP, leg.heading) @ LEFT)
    heel = apply(foot.rotation, leg.joints[-1] - leg.pivot)
    tried = apply(about(axis[None], PITCHES[:, None] + 0 * foot.yaw), heel) - heel
    lacks = np.maximum(norm(foot.ankle + tried - hip) - foot.longest, 0)
    pitch = smooth_cover(PITCHES[lacks.argmin(axis=0)] * foot.planted, SMOOTHING * fps)

    turn = about(axis, pitch)
    aloft = 1 - smooth_cover(1.0 * foot.planted, SMOOTHING * fps)
    return replace(
        foot,
        ankle=foot.ankle + apply(turn, heel) - heel,
        rotation=compose(turn, foot.rotation),
        toe_rotation=compose(about(axis, pitch * aloft), foot.toe_rotation),
    )
