"""What every controller hands to the IK: the body's motion, and a goal for each foot."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..course.schedule import Timetable
from ..course.timeline import Timeline
from ..ground.surfaces import Ground
from ..maths.arrays import Array, affine, compose, some
from ..skeleton import Pose
from ..steps.footholds import Footholds


@dataclass(frozen=True, eq=False)
class FootPlan:
    """Rotations are turns from the standing pose in the body's frame."""

    ankle: Array  # (frames, 3)
    rotation: Array  # (frames, 3, 3)
    toe_rotation: Array
    yaw: Array  # (frames,) which the knee follows, as far as it differs from the travel's
    longest: Array  # (frames,) how far the leg may extend
    planted: Array  # (frames,)
    hold: Array  # (frames,) the foothold that the foot is on, or has last left
    footholds: Footholds
    posed: Array | None = None  # (segments, frames, 3, 3) the leg as a clip has it
    carried: Array | None = None  # (frames, 4, 4) how moving ground has moved the foothold

    def copy(self) -> "FootPlan":
        arrays: Any = {n: v.copy() for n, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def cut(self, frames: slice) -> "FootPlan":
        arrays: Any = {
            name: values[:, frames] if name == "posed" else values[frames]
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray)
        }
        return replace(self, **arrays)


@dataclass(frozen=True, eq=False)
class GaitState:
    """How the walk is getting on at each frame."""

    vigour: Array  # 0 standing, 1 at a natural walk or faster
    phases: Array  # (frames, legs) rising; a leg lands at whole numbers

    @staticmethod
    def of(line: Timeline, times: Array) -> "GaitState":
        phases = np.column_stack([line.at(phase, times) for phase in line.phases])
        return GaitState(line.at(line.vigour, times), phases)


@dataclass(frozen=True, eq=False)
class Plan:
    """In leg lengths. Motions (frames, 4, 4) carry the standing figure from the body's frame."""

    times: Array
    pose: Pose  # (1 or frames, bones, ...) for whatever the plan does not move
    travel: Array  # along the ground; level, unless it climbs
    body: Array
    feet: list[FootPlan]
    turns: dict[int, Array] = field(default_factory=dict)  # (frames, 3, 3) by bone
    moves: dict[int, Array] = field(default_factory=dict)  # motions by bone
    stand_in_pose: Pose | None = None  # `pose` as a control rig's constraints make it
    ground: Ground | None = None  # for feet that may roll beyond where their footholds were traced
    bends: dict[int, Array] = field(default_factory=dict)  # (frames, 3) by bone, as in a `Change`
    gait: GaitState | None = None
    timetable: Timetable | None = None  # if it follows a schedule
    keeps_posed: bool = False  # legs stay as near as they can to `posed`, whatever its shape

    def cut(self, frames: slice) -> "Plan":
        """What posing needs of some frames, whose times start from 0."""
        turns, moves, bends = (
            {bone: some(values, frames) for bone, values in part.items()}
            for part in (self.turns, self.moves, self.bends)
        )
        return replace(
            self, times=self.times[: len(self.times[frames])], pose=self.pose.cut(frames),
            travel=self.travel[frames], body=self.body[frames], turns=turns, moves=moves,
            bends=bends, feet=[foot.cut(frames) for foot in self.feet],
        )  # fmt: skip

    def carried(self, motion: Array) -> "Plan":
        """With all but the feet moved by `motion` (frames, 4, 4)."""
        turn = motion[:, :3, :3]
        return replace(
            self,
            body=compose(motion, self.body),
            turns={bone: compose(turn, each) for bone, each in self.turns.items()},
            moves={bone: compose(motion, each) for bone, each in self.moves.items()},
            feet=[
                f if f.posed is None else replace(f, posed=compose(turn, f.posed))
                for f in self.feet
            ],
        )

    def lowered(self, drops: Array) -> "Plan":
        """With the body lower by `drops` (frames,)."""
        return self.carried(affine(np.eye(3), -drops[:, None] * self.travel[:, :3, 2]))
