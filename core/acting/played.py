"""Put an action where its waypoint is, and read its ends for the walks that meet them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..baked import Bake
from ..clip.stances import stances
from ..clip.take import Take
from ..direct.director import WIDE
from ..direct.script import WaypointAction
from ..ground.placed import PlacedGround
from ..ground.scenery import rigid
from ..ground.source import Strip
from ..maths.arrays import UP, Array, affine, inverse_affine, norm, scaling, transform, wrap
from ..maths.rotations import about
from ..progress import Job, part
from ..request import Locked, Request
from ..shot.match import Match
from ..shot.shot import Edge, Shot

# An action that starts this near to where the rig stands was keyed from there.
OWN_PLACE = 0.5  # leg lengths
OWN_HEADING = np.radians(60)

STEPPING = 0.25  # seconds from an end, within which a foot of a moving body is in the air
# The recoil of a punch is quick too, but it only brings the hips back to where they were.
KEEPING_ON = 0.6  # seconds from an end, over which the mean velocity is taken
STEADY = 0.35  # the least share of the velocity at that end, that the mean must come to
SETTING_OFF = 1.0  # seconds that show which way a moving body goes
UNDERFOOT = 0.5  # leg lengths within which the ground is looked for


@dataclass(frozen=True, eq=False)
class Spot:
    """Where a body stands at some time."""

    to_world: Array  # (4, 4) from the standing body's frame
    time: float  # seconds into the whole walk
    climbs: bool = False


@dataclass(frozen=True, eq=False)
class Played:
    """An action as it is played at one waypoint. Lengths are in leg lengths."""

    action: WaypointAction
    take: Take  # in the frame of the spot that it is played on
    fps: float

    @staticmethod
    def of(action: WaypointAction, fps: float, before: float, after: float) -> "Played":
        """Its first pose is held for the seconds `before` it, and its last for those `after`."""
        count = len(action.take.frames)
        rows = np.arange(-round(before * fps), max(count + round(after * fps), 3))
        take = action.take.cut(rows.clip(0, count - 1))
        return Played(action, take, fps)._from_its_start()

    @property
    def frames(self) -> int:
        return len(self.take.frames)

    def speed(self, *, at_end: bool) -> float:
        """Of its hips; 0 unless it is stepping there, and has kept to that direction."""
        near = round(STEPPING * self.fps) + 1
        if (self._planted[:, -near:] if at_end else self._planted[:, :near]).all():
            return 0.0

        velocity = self._end(at_end=at_end).velocity
        hips = self.take.hips.mean(axis=0)
        count = round(KEEPING_ON * self.fps) + 1
        track = hips[-count:] if at_end else hips[:count]
        mean_velocity = (track[-1] - track[0]) * self.fps / (len(track) - 1)
        keeps_on = mean_velocity @ velocity > STEADY * (velocity @ velocity)
        return float(norm(velocity) * keeps_on)

    def first_edge(self, spot: Spot) -> Edge:
        """Roughly, before it is baked."""
        return self._edge(self._moved(spot.to_world)._end(at_end=False), at_end=False)

    def following(self, before: "Played") -> "Played":
        """On the same spot as the action before, with its feet where that one left them."""
        ends = (before.take, -1), (self.take, 0)
        left, own = (
            np.vstack([sole[row, :, :2] for sole in take.soles]) @ (1, 1j) for take, row in ends
        )
        yaw = np.angle(np.vdot(own - own.mean(), left - left.mean()))
        shift = left.mean() - own.mean() * np.exp(1j * yaw)
        return self._moved(affine(about(UP, yaw), np.array([shift.real, shift.imag, 0])))

    def asked_of(self, request: Request, spot: Spot, start: float) -> Job[Request]:
        """`request` counts its time from the action's `start`, in seconds into the whole walk."""
        rig = request.rig
        times = np.arange(self.frames) / self.fps
        track = transform(spot.to_world, self.take.hips.mean(axis=0))
        strip = Strip(track[:, :2], rig.feet_radius + WIDE, spot.climbs)
        scenery = yield from request.ground.near(strip, times[-1])

        up = spot.to_world[:3, 2]
        then = np.full(len(times), spot.time - start)
        over = spot.to_world[None, :3, 3] + UNDERFOOT * up
        carriers = scenery.cast(over, -2 * UNDERFOOT * up, then[:1]).carriers.repeat(len(times))
        placements = rigid(scenery.carrying(carriers, then, times)) @ spot.to_world

        to_body = rig.to_body @ scaling(rig.size) @ placements @ self.take.to_body
        ground = PlacedGround(scenery, times, placements, spot.climbs)
        return replace(
            request,
            way=Locked(replace(self.take, to_body=to_body), self.action.carried, ground),
            play=self.action.play,
            shot=Shot(),
            targets=None,
            notes=None,
        )

    def edge(self, request: Request, baked: Bake, *, at_end: bool) -> Job[Edge]:
        """For the walk that comes before the `baked` action, or after it."""
        rig = request.rig
        rows = np.array([self.frames - 1, self.frames - 2] if at_end else [0, 1])
        motion = baked.motion.cut(rows)
        bones = list(range(len(rig.joints)))
        seen = yield from part(self.action.show(motion, np.arange(2), bones), 0, 0)
        matrices = np.stack([seen[bone] for bone in bones], axis=1)

        world = np.tile(rig.figure.world, (2, 1, 1)) if motion.world is None else motion.world
        if request.carrier:
            world = (yield from part(request.carrier(range(self.frames)), 0, 0))[rows] @ world
        pose = motion.on(rig.figure.pose[None][np.zeros(2, int)])
        take = Take(rig, rows, pose, matrices, scaling(1 / rig.size) @ world)
        match = self.action.match(take, not at_end)

        route = yield from request.ground.route_motion(self.frames / self.fps)
        if route is not None:
            match = replace(match, to_route=inverse_affine(route[rows[0]]))
        return self._edge(match, at_end=at_end)

    def _edge(self, match: Match, *, at_end: bool) -> Edge:
        match = replace(match, on_the_spot=not self.speed(at_end=at_end))
        return Edge(match.is_moving, match=match)

    @cached_property
    def _planted(self) -> Array:
        return np.array(stances(self.take.soles, self.take.hips, self.fps))

    def _end(self, *, at_end: bool) -> Match:
        rows = np.array([-1, -2] if at_end else [0, 1])
        return Match(self.take.cut(rows), not at_end, self.fps)

    def _from_its_start(self) -> "Played":
        """Capture starts anywhere in its studio, and faces any way."""
        start = self._end(at_end=False)
        floor = min(sole[..., 2].min() for sole in self.take.soles)
        place = np.append(start.place[:2], floor)
        heading = start.heading
        if self.speed(at_end=False):  # its hips twist with each step
            hips = self.take.hips.mean(axis=0)[: round(SETTING_OFF * self.fps)]
            x, y, _ = hips[-1] - hips[0]
            going = float(np.arctan2(y, x))
            heading = going if abs(wrap(np.array(going - heading))) < OWN_HEADING else heading
        elif norm(place) < OWN_PLACE and abs(heading) < OWN_HEADING:
            return self
        return self._moved(inverse_affine(affine(about(UP, heading), place)))

    def _moved(self, motion: Array) -> "Played":
        return replace(self, take=replace(self.take, to_body=motion @ self.take.to_body))
