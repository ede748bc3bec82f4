"""What every controller hands to the solver: the body's motion, and a goal for each foot."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..course.timeline import Timeline
from ..ground.placed import PlacedGround
from ..maths.arrays import UP, Array, affine, compose, norm, some
from ..skeleton import Pose
from ..steps.foot_plan import FootPlan

STILL = 1e-5  # leg lengths or radians in a frame


@dataclass(frozen=True, eq=False)
class GaitState:
    """How the walk is getting on at each frame."""

    vigour: Array  # 0 standing, 1 at a natural walk or faster
    phases: Array  # (frames, legs) rising; a leg lands at whole numbers
    free: Array  # 1 while it stands or walks, and 0 while a posture has its body

    @staticmethod
    def of(line: Timeline, times: Array) -> "GaitState":
        phases = np.column_stack([line.at(phase, times) for phase in line.phases])
        return GaitState(line.at(line.vigour, times), phases, np.ones(len(times)))


@dataclass(frozen=True, eq=False)
class Plan:
    """In leg lengths, in the course's space, where up is always Z.

    Motions (frames, 4, 4) carry the standing figure from the body's frame.
    """

    times: Array
    ground: PlacedGround
    pose: Pose  # (1 or frames, bones, ...) for whatever the plan does not move
    travel: Array  # along the ground, and level
    body: Array
    feet: list[FootPlan]
    turns: dict[int, Array] = field(default_factory=dict)  # (frames, 3, 3) by bone
    moves: dict[int, Array] = field(default_factory=dict)  # motions by bone
    bends: dict[int, Array] = field(default_factory=dict)  # (frames, 3) by bone, as in a `Change`
    stand_in_pose: Pose | None = None  # `pose` as a control rig's constraints make it
    gait: GaitState | None = None
    recorded_feet: bool = False  # they may roll beyond where their footholds were traced
    keeps_posed: bool = False  # legs stay as near as they can to `posed`, whatever its shape

    @property
    def fps(self) -> float:
        return float(1 / self.times[1])

    @property
    def vigour(self) -> Array:
        return self.gait.vigour if self.gait else np.zeros(len(self.times))

    @property
    def speeds(self) -> Array:
        """(frames - 1,) over the ground."""
        return np.asarray(norm(np.diff(self.travel[:, :2, 3], axis=0)) * self.fps)

    @property
    def travel_world(self) -> Array:
        return self.ground.to_world(self.travel)

    @property
    def rides(self) -> bool:
        """Whether any foot stands on something that is moving."""
        for foot in self.feet:
            if foot.carried is None:
                continue
            moves = np.abs(np.diff(self.ground.to_world(foot.carried), axis=0)).max(axis=(1, 2))
            stays = foot.planted[1:] & foot.planted[:-1] & (np.diff(foot.hold) == 0)
            if (moves[stays] > STILL).any():
                return True
        return False

    def cut(self, frames: slice | Array) -> "Plan":
        """Some frames, whose times start from 0."""
        travel = self.travel[frames]
        return replace(
            self,
            times=np.arange(len(travel)) * self.times[1],
            ground=self.ground.cut(frames),
            pose=self.pose.cut(frames),
            travel=travel,
            body=self.body[frames],
            feet=[foot.cut(frames) for foot in self.feet],
            turns={bone: some(values, frames) for bone, values in self.turns.items()},
            moves={bone: some(values, frames) for bone, values in self.moves.items()},
            bends={bone: some(values, frames) for bone, values in self.bends.items()},
            stand_in_pose=self.stand_in_pose and self.stand_in_pose.cut(frames),
            gait=self.gait and GaitState(*(each[frames] for each in vars(self.gait).values())),
        )

    def carried(self, motion: Array) -> "Plan":
        """With all but the feet moved by `motion` (frames, 4, 4)."""
        turn = motion[:, :3, :3]
        return replace(
            self,
            body=compose(motion, self.body),
            turns={bone: compose(turn, each) for bone, each in self.turns.items()},
            moves={bone: compose(motion, each) for bone, each in self.moves.items()},
            feet=[
                foot if foot.posed is None else replace(foot, posed=compose(turn, foot.posed))
                for foot in self.feet
            ],
        )

    def lowered(self, drops: Array) -> "Plan":
        """With the body lower by `drops` (frames,)."""
        return self.carried(affine(np.eye(3), np.outer(-drops, UP)))

    def footprint_frames(self, leg: int) -> Array:
        """(footholds, 4, 4) from the course's space to the world, in the middle of each stance."""
        foot = self.feet[leg]
        count = len(foot.footholds.places)
        if self.ground.placements is None:
            return np.tile(np.eye(4), (count, 1, 1))

        weights = foot.planted + 1e-6
        totals = np.bincount(foot.hold, weights * np.arange(len(weights)), count)
        frames = (totals / np.maximum(np.bincount(foot.hold, weights, count), 1e-9)).astype(int)
        carried = np.eye(4) if foot.carried is None else foot.carried[frames]
        return np.asarray(self.ground.placements[frames] @ carried)
