"""The user's corrections, as a layer."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..corrections.field import Field
from ..maths.arrays import Array, apply
from ..maths.rotations import from_vector
from ..maths.series import smooth_cover
from ..plan.change import Change, added
from ..plan.plan import Plan
from ..steps.foot_plan import FootPlan
from .layer import Layer

LIFTING = 0.05  # seconds at each end of a swing, in which a foot's correction fades


@dataclass(frozen=True, eq=False)
class Corrections(Layer):
    fields: list[Field]
    situations: Array

    def change(self, rig: Rig, plan: Plan) -> Change:
        return added(*(field.trunk_change(rig, self.situations) for field in self.fields))

    def feet(self, rig: Rig, plan: Plan) -> list[FootPlan]:
        return [self._foot(rig, plan, leg) for leg in range(len(plan.feet))]

    def _foot(self, rig: Rig, plan: Plan, leg: int) -> FootPlan:
        """A planted foot stays as it is; only its knee can turn."""
        foot = plan.feet[leg]
        values = sum(field.leg_change(rig, leg, self.situations) for field in self.fields)
        if not np.any(values):
            return foot

        shift, tilt, knee = np.swapaxes(values, 0, 1)
        shift[:, 2] = np.maximum(shift[:, 2], 0)  # never into the ground
        aloft = (1 - smooth_cover(1.0 * foot.planted, LIFTING * plan.fps))[:, None]
        turn = plan.travel[:, :3, :3]
        tilted = turn @ from_vector(tilt * aloft) @ turn.swapaxes(1, 2)
        return replace(
            foot,
            ankle=foot.ankle + apply(turn, shift * aloft),
            rotation=tilted @ foot.rotation,
            toe_rotation=tilted @ foot.toe_rotation,
            yaw=foot.yaw + knee[:, 2],
            knee_turn=knee[:, 2],
        )
