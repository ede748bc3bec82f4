"""What every controller hands to the IK: the body's motion, and a goal for each foot."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import UP, Array, affine
from ..ground import Ground
from ..skeleton import Pose
from .footholds import Footholds


@dataclass(frozen=True, eq=False)
class FootPlan:
    """Rotations are turns from the standing pose in the body's frame."""

    ankle: Array  # (frames, 3)
    rotation: Array  # (frames, 3, 3)
    toe_rotation: Array
    yaw: Array  # (frames,) the turn about the vertical, which the knee follows
    longest: Array  # (frames,) how far the leg may extend
    planted: Array  # (frames,)
    hold: Array  # (frames,) the foothold that the foot is on, or has last left
    footholds: Footholds
    posed: Array | None = None  # (segments, frames, 3, 3) the leg as a clip has it


@dataclass(frozen=True, eq=False)
class Plan:
    """In leg lengths. Motions (frames, 4, 4) carry the standing figure from the body's frame."""

    times: Array
    pose: Pose  # (1 or frames, bones, ...) for whatever the plan does not move
    travel: Array  # along the ground, level
    body: Array
    feet: list[FootPlan]
    turns: dict[int, Array] = field(default_factory=dict)  # (frames, 3, 3) by bone
    moves: dict[int, Array] = field(default_factory=dict)  # motions by bone
    stand_in_pose: Pose | None = None  # `pose` as a control rig's constraints make it
    ground: Ground | None = None  # for feet that may roll beyond where their footholds were traced

    def lowered(self, drops: Array) -> "Plan":
        """With the body lower by `drops` (frames,)."""
        down = affine(np.eye(3), np.outer(-drops, UP))
        moves = {bone: down @ motion for bone, motion in self.moves.items()}
        return replace(self, body=down @ self.body, moves=moves)
