"""A posture: how the body differs from standing, and which feet go elsewhere for it."""

from dataclasses import dataclass, field

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import UP, Array, affine, inverse_affine, norm, transform
from ..maths.rotations import about, to_vector, yaw_of
from ..plan.change import Change, between_poses, body_motion, turns_from_standing

LIFTED = 0.06  # leg lengths above standing, from which a foot counts as lifted
MOVED = 0.05  # and beside it, from which it counts as moved


@dataclass(frozen=True, eq=False)
class Posture:
    """In the frame of the standing body."""

    stages: list[Change]  # passed through on the way in; the last is the posture itself
    steps: dict[int, Array] = field(default_factory=dict)  # by leg: (2,) over the ground
    lifts: dict[int, Array] = field(default_factory=dict)  # by leg: (3,) where its ankle is held
    tilts: dict[int, Array] = field(default_factory=dict)  # of lifted feet; others dangle
    sways: list[tuple[Change, float]] = field(default_factory=list)  # each with its period
    # For its first stages: degrees that hanging arms swing forward, and the least that elbows bend.
    arms: list[tuple[float, float]] = field(default_factory=list)
    strength: float = 1.0  # the share of the way that lifted feet go

    @staticmethod
    def from_pose(rig: Rig, matrices: Array) -> "Posture":
        """From bones' matrices in leg lengths, wherever the figure stands and faces."""
        standing = rig.standing
        ends = [leg.bones.end for leg in rig.legs]
        home = np.array([leg.joints[-1] for leg in rig.legs])
        turn = about(UP, -yaw_of(body_motion(rig, matrices)[:3, :3]))
        moves = transform(matrices[ends] @ inverse_affine(standing[ends]), home) @ turn.T - home
        tilts = to_vector(turn @ turns_from_standing(rig, matrices)[ends])
        down = moves[:, 2] < moves[:, 2].min() + LIFTED
        offset = np.append(np.median(moves[down, :2], axis=0), moves[:, 2].min())
        moves -= offset
        return Posture(
            [between_poses(rig, standing, affine(turn, -offset) @ matrices)],
            {i: move[:2] for i, move in enumerate(moves) if down[i] and norm(move[:2]) > MOVED},
            {i: home[i] + move for i, move in enumerate(moves) if not down[i]},
            {i: tilt for i, tilt in enumerate(tilts) if not down[i]},
        )
