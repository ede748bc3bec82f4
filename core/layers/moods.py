"""How the moods carry the body. What they do to its timing and its steps is done before."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..gait.manner import Manner
from ..maths.arrays import FORWARD, LEFT, UP, Array, cross, unit
from ..plan.change import SHIFT, TURN, Change, added
from ..plan.plan import Plan
from .layer import Layer

CROUCHING_ROOM = 0.3  # leg lengths by which a leg must be able to fold, to take a whole crouch
HEAVIEST = 0.1  # cycles after a footfall, at which the body is lowest
LEVEL_STOOP = 0.2  # the share of a stoop by which a level body tips
HEAD_SHARE = 0.4  # of the head's droop, that it takes itself rather than the neck
LEVEL_NECK = 1.2  # and how much farther a level neck goes than an upright one
MOST_CROUCH = 0.085


@dataclass(frozen=True, eq=False)
class MoodyCarriage(Layer):
    manner: Manner

    def change(self, rig: Rig, plan: Plan) -> Change:
        assert plan.gait
        free = plan.gait.free

        def turn(name: str, axis: Array) -> Array:
            return np.outer(np.radians(self.manner.offset(name, plan.times)) * free, axis)

        trunk = rig.trunk
        upright = 1 - rig.sprawl
        stoop = turn("stoop", LEFT)
        droop = turn("head_down", LEFT * (1.0 if trunk.upright else LEVEL_NECK))
        changes = [
            {SHIFT: np.outer(-self._sinking(rig, plan), UP)},
            _along(trunk.spine, stoop) if trunk.spine else {TURN: LEVEL_STOOP * upright * stoop},
            _along(trunk.to_head[:-1] or trunk.to_head, (1 - HEAD_SHARE * trunk.upright) * droop),
            _along(trunk.to_head[-1:], HEAD_SHARE * (droop if trunk.upright else -droop / 2)),
            _along(trunk.tail[: (len(trunk.tail) + 1) // 2], turn("tail_down", -upright * LEFT)),
        ]
        for arm in trunk.all_arms:
            raised = turn("arms_forward", -LEFT) + turn("arms_out", arm.side * FORWARD)
            hinge = unit(cross(arm.points[1] - arm.points[0], FORWARD))
            changes.append({arm.shoulder: raised})
            changes.append({arm.elbow: turn("elbows", hinge)} if arm.elbow >= 0 else {})
        return added(*changes)

    def crouch(self, rig: Rig, plan: Plan) -> float:
        return float(self._sinking(rig, plan).mean())

    def _sinking(self, rig: Rig, plan: Plan) -> Array:
        """The body only ever sinks, so the feet stay in reach."""
        assert plan.gait
        hind = np.argsort(rig.hips[:, 0], kind="stable")[:2]
        loaded = np.cos(4 * np.pi * (plan.gait.phases[:, hind] - HEAVIEST)).mean(axis=1)
        depth = self.manner.offset("spring", plan.times) * (1 + loaded) * plan.vigour
        depth += self.manner.offset("crouch", plan.times) * (0.3 + 0.7 * plan.vigour)

        room = min(max(leg.folding.room, 0.0) for leg in rig.legs)
        height = min(rig.hips[:, 2].min(), 1.0) * (1 - rig.sprawl / 2)
        depth = MOST_CROUCH * np.tanh(depth / MOST_CROUCH) * min(room / CROUCHING_ROOM, height)
        return np.asarray(depth * plan.gait.free)


def _along(bones: list[int], turn: Array) -> Change:
    return {bone: turn / len(bones) for bone in bones}
