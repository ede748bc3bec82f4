"""A point that is steered over the scenery, and that the body then follows."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.effort import facing_effort, highest_step
from ..course.profile import HEADROOM
from ..gait.pace import Pace
from ..gait.speeds import Speeds
from ..ground.scenery import Scenery
from ..maths.arrays import UP, Array, affine, apply, lerp, norm, transform, unit
from ..maths.rotations import about, between, orthonormal, yaw_of

CLEARANCE = 0.35  # a climber is a ball of this radius, rolled over the surface
SPEED_HALF_LIFE = 0.28  # seconds
TURN_HALF_LIFE = 0.15  # seconds
BRAKING_HALF_LIFE = 0.12  # seconds
LOOK_AHEAD = 0.35  # seconds
STEEPEST = 0.6
MARGINS = (0.3, 0.1)  # kept ahead and aside
RING = about(UP, np.arange(8) * np.pi / 4)[..., 0]


@dataclass(frozen=True)
class Steering:
    """Each is from -1 to 1."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0
    run: bool = False

    @property
    def moves(self) -> bool:
        return bool(self.forward or self.left or self.turn)


@dataclass(frozen=True, eq=False)
class RoverState:
    frame: Array  # (4, 4) on the surface: X ahead, Z away from it
    velocity: Array  # ahead, leftward, and turning left
    carrier: int


class Rover:
    def __init__(self, rig: Rig, scenery: Scenery, speeds: Speeds, climbs: bool) -> None:
        pace = Pace.of(rig)
        self._scenery = scenery
        self._speeds = speeds
        self._climbs = climbs
        self._turn_rate = pace.easy_turning
        self._step = highest_step(rig)
        soles = np.vstack([leg.contact + leg.outline for leg in rig.legs])
        self._feet = _ring(soles)
        self._skin = _ring(rig.walking_skin)

    def start(self, body: Array) -> RoverState | None:
        """On the ground under a body's frame (4, 4), if there is any."""
        turn = body[:3, :3] if self._climbs else about(UP, yaw_of(body))
        above = body[None, :3, 3] + CLEARANCE * turn[:, 2]
        down = -1e3 * turn[:, 2]
        hits = self._scenery.cast(above, down, np.zeros(1))
        if not hits.found[0]:  # it may stand a little under the ground
            hits = self._scenery.cast(above, -down, np.zeros(1))
        frame = affine(turn, hits.points[0])
        return RoverState(frame, np.zeros(3), int(hits.carriers[0])) if hits.found[0] else None

    def step(self, now: RoverState, steering: Steering, time: float, span: float) -> RoverState:
        """Where it is `span` seconds after `time`."""
        frame = now.frame
        if now.carrier:
            carriers = np.array([now.carrier])
            times = np.array([[time], [time + span]])
            frame = self._scenery.carrying(carriers, *times)[0] @ frame
            turn = orthonormal(frame[:3, :3]) if self._climbs else about(UP, yaw_of(frame))
            frame = affine(turn, frame[:3, 3])
        wanted = self._wanted(steering)
        half_life = SPEED_HALF_LIFE
        soon = lerp(now.velocity, wanted, 0.3) * (LOOK_AHEAD, LOOK_AHEAD, 0)
        if soon.any() and (self._is_sheer if self._climbs else self._is_blocked)(frame, soon, time):
            wanted = wanted * (0, 0, 1)
            half_life = BRAKING_HALF_LIFE
        halved = 0.5 ** (span / np.array([half_life, half_life, TURN_HALF_LIFE]))
        velocity = lerp(wanted, now.velocity, halved)
        velocity = velocity * (wanted.any() or np.abs(velocity).max() > 5e-3)
        move = self._roll if self._climbs else self._walk
        return move(replace(now, frame=frame, velocity=velocity), velocity * span, time + span)

    def _wanted(self, steering: Steering) -> Array:
        way = unit(np.array([steering.forward, steering.left], dtype=float))
        speed = self._speeds.run if steering.run and way[0] > 0 else self._speeds.walk
        speed /= float(facing_effort(np.arctan2(way[1], way[0])))
        return np.asarray(np.r_[speed * way, steering.turn * self._turn_rate])

    def _walk(self, now: RoverState, move: Array, time: float) -> RoverState:
        frame = _moved(now.frame, move)
        above = frame[None, :3, 3] + HEADROOM * UP
        down = -2 * HEADROOM * UP
        hits = self._scenery.cast(above, down, np.array([time]))
        if move[:2].any() and self._is_blocked(now.frame, move * (1, 1, 0), time):
            return replace(now, velocity=np.zeros(3))
        if hits.found[0]:
            frame[:3, 3] = hits.points[0]
        return RoverState(
            frame, now.velocity, int(hits.carriers[0]) if hits.found[0] else now.carrier
        )

    def _is_blocked(self, frame: Array, move: Array, time: float) -> bool:
        """Whether a move would take a foot off the ground, or the body into a wall."""
        moved = _moved(frame, move)
        middle = frame[:3, 3]
        leading = RING @ unit(move * (1, 1, 0)) > 0.3
        feet, skin = (transform(moved, each[leading]) - middle for each in (self._feet, self._skin))
        times = np.full(len(feet), time)
        rises = (self._step + STEEPEST * norm(feet))[:, None] * UP
        ground = self._scenery.cast(middle + feet + rises, -2 * rises, times)
        if not ground.found.all():
            return True
        slopes = (ground.points[:, 2] - middle[2]) / norm(feet)
        spans = skin + np.outer(np.clip(slopes, 0, STEEPEST) * norm(skin), UP)
        walls = self._scenery.cast(0 * skin + middle + (self._step + 0.1) * UP, spans, times)
        return bool((walls.found & (np.abs(walls.normals[:, 2]) < 0.7)).any())

    def _is_sheer(self, frame: Array, move: Array, time: float) -> bool:
        """Whether there is an edge ahead with nothing to hold beneath it, as a plane has."""
        way = unit(move * (1, 1, 0))
        out = move * (1, 1, 0) + float((self._feet @ way).max()) * way
        bends = np.array([CLEARANCE * UP, out + CLEARANCE * UP, out - 0.7 * UP, -0.7 * UP - way])
        bends = transform(frame, bends)
        return not self._scenery.cast(
            bends[:-1], np.diff(bends, axis=0), np.full(3, time)
        ).found.any()

    def _roll(self, now: RoverState, move: Array, time: float) -> RoverState:
        frame = now.frame
        carrier = now.carrier
        count = int(norm(move[:2]) / (0.4 * CLEARANCE)) + 1
        for _ in range(count):
            ahead = _moved(frame, move / count)
            centre = transform(ahead, CLEARANCE * UP)
            hits = self._scenery.nearest(centre[None], 4 * CLEARANCE, np.array([time]))
            if hits.found[0]:
                tipped = between(ahead[:3, 2], unit(centre - hits.points[0])) @ ahead[:3, :3]
                frame = affine(orthonormal(tipped), hits.points[0])
                carrier = int(hits.carriers[0])
        return RoverState(frame, now.velocity, carrier)


def _ring(points: Array) -> Array:
    """An oval on the ground, round some points."""
    low = points[:, :2].min(axis=0) - MARGINS
    high = points[:, :2].max(axis=0) + MARGINS
    return np.pad((high + low) / 2 + RING[:, :2] * (high - low) / 2, ((0, 0), (0, 1)))


def _moved(frame: Array, move: Array) -> Array:
    """Ahead, leftward and round, in its own frame."""
    turn = frame[:3, :3] @ about(UP, move[2])
    return affine(turn, frame[:3, 3] + apply(turn, move * (1, 1, 0)))
