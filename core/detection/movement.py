"""What a rig's own walk shows: which limbs step, which way it goes, and which joints bend."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.legs.bones import LegBones
from ..anatomy.legs.knees import CLEAR_BEND, bending_joints, first_knee
from ..anatomy.legs.limb import Limb
from ..anatomy.legs.measuring import as_limb
from ..anatomy.symmetry import Symmetry
from ..anatomy.words import meanings
from ..maths.arrays import UP, Array, cross, dot, inverse_affine, norm, reject, transform, unit
from .evidence import Movement

LEAST_SWEEP = 0.08  # of a limb's length, to and fro, for it to be stepping
CLEAR_LOOP = 0.35  # how much higher a foot goes one way than the other, where 1 is the most
UNNAMED_TRUST = 0.4  # in an action whose name does not say that it is a walk
PLAIN_BEND = np.radians(10)  # of a knee, on average
TRAVELS = 0.5  # leg lengths; a body that goes this far is not on the spot


@dataclass(frozen=True, eq=False)
class Walk:
    """An action in which some limbs step."""

    movement: Movement
    figure: Figure
    stepping: list[Limb]

    @cached_property
    def trust(self) -> float:
        """From 0 to 1, that this is a walk straight ahead."""
        says = meanings(self.movement.name)
        if "astray" in says or min(map(self.sweep, self.stepping)) < LEAST_SWEEP:
            return 0.0
        if "walk" in says:
            return 1.0
        return UNNAMED_TRUST * all(norm(self._loop(x)) > CLEAR_LOOP for x in self.stepping)

    @cached_property
    def floor(self) -> float:
        return float(np.mean([self.tip(limb)[:, 2].min() for limb in self.stepping]))

    def joints(self, limb: Limb) -> Array:
        """(samples, points, 3) of the limb's joints and its end."""
        heads = self.movement.matrices[..., :3, 3][:, limb.bones]
        return np.concatenate([heads, self.tip(limb)[:, None]], axis=1)

    def tip(self, limb: Limb) -> Array:
        last = limb.bones[-1]
        on_bone = transform(
            inverse_affine(self.figure.world @ self.figure.matrices[last]), limb.points[-1]
        )
        return transform(self.movement.matrices[:, last], on_bone)

    def sweep(self, limb: Limb) -> float:
        """How far the limb's end goes to and fro under its top, in its lengths."""
        return float(norm(np.ptp(self._under(limb), axis=0)[:2])) / limb.length

    def leftward(self, symmetry: Symmetry) -> float:
        """From -1 to 1, that the plane's normal points to the left of the way it goes."""
        bones = np.flatnonzero((symmetry.sides > 0) & self.figure.fleshed)
        heads = self.movement.matrices[..., :3, 3].mean(axis=0)
        side = unit(reject((heads[bones] - heads[symmetry.twins[bones]]).sum(axis=0), UP))

        hips = self.movement.matrices[..., :3, 3][:, [limb.bones[0] for limb in self.stepping]]
        travel = reject((hips[-1] - hips[0]).mean(axis=0), UP) / self.stepping[0].length
        loop = np.mean([self._loop(limb) for limb in self.stepping], axis=0) / CLEAR_LOOP
        way = unit(travel) if norm(travel) > TRAVELS else loop
        return self.trust * float(np.clip(dot(way, cross(side, UP)), -1, 1))

    def knee(self, figure: Figure, leg: LegBones, forward: Array) -> str:
        """Which way a knee bends that `figure` holds straight. Empty if that is not plain."""
        limb = as_limb(figure, leg)
        count = len(leg.chain) + 1
        bending = bending_joints(limb.points[:count], [figure.names[bone] for bone in leg.chain])
        if not bending.any() or first_knee(limb.points[:count], bending)[1] >= CLEAR_BEND:
            return ""

        # Each sample is seen from its thigh, put back where that stands.
        thigh = leg.chain[int(bending.argmax())]
        back = (
            figure.world @ figure.matrices[thigh] @ inverse_affine(self.movement.matrices[:, thigh])
        )
        samples = transform(back[:, None], replace(self, figure=figure).joints(limb)[:, :count])
        bends = [np.multiply(*first_knee(joints, bending)) for joints in samples]
        ahead = float(np.mean(bends, axis=0) @ forward)
        return "" if abs(ahead) < PLAIN_BEND else "FORWARD" if ahead > 0 else "BACKWARD"

    def _under(self, limb: Limb) -> Array:
        return np.asarray(self.tip(limb) - self.movement.matrices[:, limb.bones[0], :3, 3])

    def _height(self, limb: Limb) -> Array:
        """Of the foot as a whole, since a toe dips as its heel rises."""
        low = limb.points[:, 2] < limb.low + 0.25 * limb.height
        return np.asarray(self.joints(limb)[:, low, 2].mean(axis=1))

    def _loop(self, limb: Limb) -> Array:
        """The way that the limb's end moves while it is the higher. A planted foot goes back."""
        moves = reject(np.diff(self._under(limb), axis=0), UP)
        heights = self._height(limb) - np.mean([self._height(x) for x in self.stepping], axis=0)
        heights = (heights[1:] + heights[:-1]) / 2 - heights.mean()
        # A leg that only swings like a pendulum says nothing, however clean its arc.
        most = np.abs(heights) @ norm(moves) + 0.004 * limb.length * norm(moves).sum()
        return np.asarray(heights @ moves / max(most, 1e-24))


def best_walk(movements: list[Movement], figure: Figure, stepping: list[Limb]) -> Walk | None:
    walks = [Walk(movement, figure, stepping) for movement in movements]
    best = max(walks, key=lambda walk: walk.trust, default=None)
    return best if best and best.trust else None
