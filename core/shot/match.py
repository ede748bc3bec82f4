"""The rig's own animation, in the frame where a walk leaves it or arrives in it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..anatomy.legs.leg import Leg
from ..clip.take import Take
from ..gait.pace import ordinary_walk
from ..gait.settings import Footing
from ..maths.arrays import UP, Array, norm, transform
from ..maths.rotations import about, yaw_of
from ..steps.contact import HIGHEST_STAIR, STILL

UNDER_WAY = 0.25  # of a walk's speed, from which the body counts as moving
CUT = 12.0  # leg lengths a second. Anything faster is a cut in the animation, and no movement
ON_A_WALL = 0.5  # the upward part of the body's own up, below which it may be clinging


@dataclass(frozen=True, eq=False)
class Match:
    take: Take  # in the world, in leg lengths: that frame, and its neighbour outside the walk
    is_exit: bool
    fps: float
    root: int = -1  # the control that takes the walk's travel, on a control rig
    spared: frozenset[int] = frozenset()  # they keep their own keys, unless the walk moves them
    supports: frozenset[int] = frozenset()  # those whose keys move a foot
    to_route: Array = field(default_factory=np.eye(4).copy)  # takes out what carries the route
    on_the_spot: bool = False  # its hips may be swaying, but it is known to be going nowhere

    @cached_property
    def place(self) -> Array:
        """(3,) on the route, under the hips."""
        take = self.take
        soles = np.vstack([sole[0] for sole in take.soles])
        place = np.append(take.hips[:, 0, :2].mean(axis=0), soles[:, 2].min())
        if take.motion(take.rig.body_bone)[0, 2, 2] < ON_A_WALL and not take.rig.trunk.upright:
            place = soles.mean(axis=0)
        return transform(self.to_route, place)

    @cached_property
    def heading(self) -> float:
        """Of the hips' own left, which bowing does not change."""
        x, y, _ = self.to_route[:3, :3] @ self.take.motion(self.take.rig.body_bone)[0, :3, 1]
        return float(np.arctan2(-x, y))

    @cached_property
    def velocity(self) -> Array:
        """(3,) along the ground, or 0 if it is all but standing."""
        here, outside = self.take.hips.mean(axis=0) - self._ground_moves
        velocity = (outside - here) * (1, 1, 0) * self.fps * (1 if self.is_exit else -1)
        moves = UNDER_WAY * ordinary_walk(self.take.rig)[0] < norm(velocity) < CUT
        return np.asarray(self.to_route[:3, :3] @ velocity * (moves and not self.on_the_spot))

    @property
    def is_moving(self) -> bool:
        return bool(self.velocity.any())

    @property
    def crouch(self) -> float:
        """How far the hips are below their standing height."""
        hips = transform(self.to_route, self.take.hips[:, 0].mean(axis=0))
        return float(self.take.rig.hips[:, 2].mean() - (hips - self.place)[2])

    @cached_property
    def pivots(self) -> list[Array]:
        """For each leg, the point of its standing sole that it rests on here."""
        return [self._pivot(leg) for leg in self.take.rig.legs]

    @cached_property
    def footings(self) -> tuple[Footing, ...]:
        """Of the feet that are down and still."""
        take = self.take
        floor = min(sole[0, :, 2].min() for sole in take.soles)
        footings = []
        for index, (leg, pivot) in enumerate(zip(take.rig.legs, self.pivots, strict=True)):
            motions = take.motion(leg.bones.end)
            here, outside = transform(motions, pivot) - self._ground_moves
            if norm(outside - here) * self.fps < STILL and here[2] < floor + HIGHEST_STAIR:
                heading = float(yaw_of(motions[0, :3, :3]))
                place = here + about(UP, heading) @ (leg.contact - pivot)
                footings.append(Footing(index, tuple(place), heading))
        return tuple(footings)

    @cached_property
    def _ground_moves(self) -> Array:
        """(2, 3) Where every foot goes the same way as the body, that is a deck's doing."""
        take = self.take
        moves = np.array([sole[1].mean(axis=0) - sole[0].mean(axis=0) for sole in take.soles])
        body = np.diff(take.hips.mean(axis=0), axis=0)[0]
        is_carried = len(moves) > 1 and norm(moves - body).max() < 0.1 * norm(body)
        return np.outer((0, is_carried), body)

    def _pivot(self, leg: Leg) -> Array:
        """Behind the toes, since they bend."""
        rig = self.take.rig
        points = leg.sole.posed([rig.standing[bone][None] for bone in leg.sole.bones])[0]
        if leg.bones.toe >= 0:
            ahead = about(UP, leg.heading)[:, 0]
            beyond = np.maximum((points - rig.joints[leg.bones.toe]) @ ahead, 0)
            points = points - np.outer(beyond, ahead)
        heights = transform(self.take.motion(leg.bones.end)[0], points)[:, 2]
        return np.asarray(points[heights < heights.min() + 1e-3].mean(axis=0))
