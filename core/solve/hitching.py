"""Move the hip of a leg that has no knee, so that the leg is just long enough.

Animators lift such a leg into the body to swing it clear. Where the hip is connected and cannot
slide, the pelvis bone that leads to it is hitched up instead.
"""

import numpy as np

from ..anatomy.legs.leg import Leg
from ..maths.arrays import Array, apply, compose, cross, dot, lerp, norm, reject, soft_limit, unit
from ..maths.rotations import about, orthonormal
from ..maths.series import smooth_cover
from ..plan.plan import Plan
from ..poser import Poser
from ..steps.foot_plan import FootPlan
from ..steps.footholds import DEEPEST_RELIEF

MOST_HITCH = np.radians(80)
MOST_SLANT = 1.2  # as a tangent; past it the hip slides along with the foot


class Hitch:
    def __init__(self, poser: Poser, leg: Leg, foot: FootPlan, plan: Plan) -> None:
        """Puts the hip back in its standing place on the body."""
        self._poser = poser
        self._leg = leg
        self._bone = leg.socket.bone
        self._up = plan.body[:, :3, 2]
        # A block keeps its sole near the ground's slope, and flat where it overhangs an edge.
        upright = foot.rotation if leg.is_block else plan.body[:, :3, :3]
        self._standing = apply(upright, unit(leg.joints[0] - leg.joints[-1]))
        overhangs = (foot.footholds.relief.min(axis=1)[foot.hold] <= -DEEPEST_RELIEF) & foot.planted
        held_flat = smooth_cover(1.0 * overhangs * leg.is_block, 0.3 / plan.times[1])
        self._most_slant = min(MOST_SLANT, leg.most_tilt) * lerp(1.0, 0.01, held_flat)

        poser.release(self._bone)
        self._head = poser.head(self._bone)
        self._turn = orthonormal(poser.motion(self._bone)[:, :3, :3])
        self._hip = poser.head(leg.bones.chain[0])

    def follow(self, ankle: Array) -> Array:
        """Move the hip to a leg's length from `ankle` (frames, 3). Returns where it is."""
        if self._leg.socket.slides:
            slide = self._slide(ankle)
            self._poser.place(self._bone, self._head + slide)
            return np.asarray(self._hip + slide)

        hitch = self._hitch(ankle)
        self._poser.turn(self._bone, compose(hitch, self._turn))
        return np.asarray(self._head + apply(hitch, self._hip - self._head))

    def _slide(self, ankle: Array) -> Array:
        folding = self._leg.folding
        offsets = self._hip - ankle
        along = np.maximum(dot(offsets, self._standing), norm(folding.ends[-1]))
        across = reject(offsets, self._standing)
        most = self._most_slant * along
        allowed = soft_limit(norm(across), 0.6 * most, 0.4 * most)
        line = along[:, None] * self._standing + unit(across) * allowed[:, None]

        beyond_reach = np.maximum(norm(line) - folding.reach, 0)
        return np.asarray(unit(line) * (folding.still_reach + beyond_reach)[:, None] - offsets)

    def _hitch(self, ankle: Array) -> Array:
        """By the law of cosines, in the plane in which the pelvis bone turns."""
        stub = self._hip - self._head
        to_ankle = ankle - self._head
        axis = unit(cross(stub, self._up))
        flat = reject(to_ankle, axis)
        now = np.arctan2(dot(cross(flat, stub), axis), dot(flat, stub))
        squares = dot(stub, stub) + dot(to_ankle, to_ankle) - self._leg.folding.still_reach**2
        cosine = squares / np.maximum(2 * norm(stub) * norm(flat), 1e-12)
        wanted = np.arccos(np.clip(cosine, -1, 1))
        return about(axis, np.clip(wanted - now, -MOST_HITCH, MOST_HITCH))
