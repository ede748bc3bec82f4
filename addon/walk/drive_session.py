"""Drive a character with the keyboard. The operator only passes keys and time on."""

import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.direct.director import Directed
from ...core.drive.rover import Rover, Steering
from ...core.drive.take import Outing
from ...core.errors import SurefootError
from ...core.gait.settings import WalkSettings
from ...core.ground.scenery import Scenery
from ...core.ground.surfaces import ScaledGround
from ...core.layers.injury import injured
from ...core.maths.arrays import UP, Array, affine
from ...core.maths.rotations import about
from ...core.motion import MOST_FRAMES, Motion
from ...core.neural.driving import LearnedOuting
from ...core.progress import Job, finish
from ..actions.key_writer import object_channels
from ..blender.armature import evaluate
from ..blender.rows import write_object_row
from ..blender.safeguard import frame_borrowed, guarded
from ..direct.correction_fields import read_fields
from ..ground.meshes import SharedGround
from ..ground.platforms import read_scenery
from ..props.root import settings_of
from .baking import Baked, perform_walk, read_walk
from .character import Walker
from .injuries import without_lost_legs
from .reacting import with_floor
from .reading_settings import scene_fps
from .start_place import first_place

# What each key adds to forward, left and turn.
KEYS = {
    "W": (1, 0, 0), "UP_ARROW": (1, 0, 0), "S": (-1, 0, 0), "DOWN_ARROW": (-1, 0, 0),
    "A": (0, 0, 1), "LEFT_ARROW": (0, 0, 1), "D": (0, 0, -1), "RIGHT_ARROW": (0, 0, -1),
    "Q": (0, 1, 0), "E": (0, -1, 0),
}  # fmt: skip
RUN_KEYS = ("LEFT_SHIFT", "RIGHT_SHIFT")
LAG = 0.17  # seconds from a key to its effect, in which the new walk is planned
PLANNING_SLICE = 0.018
LONGEST_TICK = 0.2  # seconds; a slow scene is driven in slow motion, rather than in leaps


@dataclass(eq=False)
class _Preview:
    steering: Steering
    since: int  # the frame of the take at which it starts
    job: Job[Motion]
    motion: Motion | None = None

    def work(self) -> None:
        try:
            next(self.job)
        except StopIteration as stop:
            self.motion = stop.value

    def finished(self) -> Motion:
        while self.motion is None:
            self.work()
        return self.motion


@dataclass(eq=False)
class Drive:
    """Until `keep` or `close`, the rig's pose and the scene's frame are borrowed."""

    walker: Walker
    settings: WalkSettings
    take: Outing
    held: set[str] = field(default_factory=set)
    frames: int = 0  # shown so far
    _borrowed: ExitStack = field(default_factory=ExitStack)
    _owed: float = 0.0  # frames
    _showing: _Preview | None = None
    _coming: _Preview | None = None

    @staticmethod
    def begin(obj: Object) -> "Drive":
        scene: Any = bpy.context.scene
        walk = settings_of(obj).walk
        walker, settings = read_walk(obj, driven=True)
        rig = walker.rig
        seconds = (scene.frame_end - scene.frame_start) / scene_fps()
        place = first_place(walker.armature, rig)
        if walker.learned:  # it neither rides nor climbs
            scenery = Scenery(ScaledGround(SharedGround().whole(walk.ground), rig.size))
        else:
            scenery = finish(read_scenery(walk.ground, rig.size, None, seconds))
        scenery = with_floor(walk, rig, scenery, place[:3, 3])
        climbs = walk.climb == "ALWAYS" or (walk.climb == "AUTO" and rig.sprawl >= 0.5)
        climbs &= not walker.learned
        _check_keepable(walker, climbs)
        rover = Rover(rig, scenery, walker.speeds(settings), climbs)
        if (start := rover.start(place)) is None:
            raise SurefootError(
                "There is no ground under the character. Move it over the ground, or add the "
                "ground's objects to the Ground collection."
            )
        take = partial(LearnedOuting, learned=walker.learned) if walker.learned else Outing
        drive = Drive(walker, settings, take(rig, scenery, rover, settings, climbs, [start]))
        drive._borrowed.enter_context(walker.armature.borrowed())
        drive._borrowed.enter_context(frame_borrowed())
        try:
            drive._showing = _Preview(Steering(), 0, drive._plan_ahead(Steering()))
            drive._show()
        except BaseException:
            drive.close()
            raise
        return drive

    @property
    def steering(self) -> Steering:
        pushes = np.clip(
            np.sum([KEYS.get(key, (0, 0, 0)) for key in (*self.held, "")], axis=0), -1, 1
        )
        return Steering(pushes[0], pushes[1], pushes[2], not self.held.isdisjoint(RUN_KEYS))

    @property
    def place(self) -> Array:
        frame = self.take.trail[self.frames].frame
        return np.asarray(frame[:3, 3] * self.walker.rig.size)

    def pass_time(self, seconds: float) -> None:
        """The first key starts the clock."""
        fps = self.settings.fps
        if not (self.frames or self.steering.moves) or self.frames > MOST_FRAMES - 10 * fps:
            return
        count, self._owed = divmod(self._owed + min(seconds, LONGEST_TICK) * fps, 1)
        for _ in range(int(count)):
            self._next_frame()
        deadline = time.monotonic() + PLANNING_SLICE
        while self._coming and self._coming.motion is None and time.monotonic() < deadline:
            self._coming.work()
        if count:
            self._show()

    def keep(self) -> Baked:
        self.close()
        if not self.frames:
            raise SurefootError("Nothing was driven, so there is no take to keep.")
        with guarded([self.walker.armature.object]):
            planned = Directed(finish(self.take.whole()), [], False, self.take.scenery.still)
            baked = finish(perform_walk(self.walker, self.settings, planned)).write("Drive")
        baked.action.use_fake_user = True  # it cannot be made again, so the next never replaces it
        return baked

    def close(self) -> None:
        self._borrowed.close()

    def _next_frame(self) -> None:
        """The next preview is planned a little at a time, while this one is still being shown."""
        take = self.take
        showing = self._showing
        lag = max(round(LAG * self.settings.fps), 1)
        assert showing and showing.motion
        running_out = self.frames + 2 * lag >= showing.since + showing.motion.frames - 1
        if not self._coming and (running_out or self.steering != showing.steering):
            while len(take.trail) <= self.frames + lag:
                take.advance(showing.steering)
            self._coming = _Preview(
                self.steering, self.frames + lag, self._plan_ahead(self.steering)
            )
        self.frames += 1
        if len(take.trail) <= self.frames:
            take.advance(showing.steering)
        if (coming := self._coming) and coming.since == self.frames:
            overlap = slice(self.frames - showing.since, self.frames - showing.since + lag)
            coming.motion = coming.finished().eased_from(showing.motion.cut(overlap))
            self._showing = coming
            self._coming = None

    def _show(self) -> None:
        scene: Any = bpy.context.scene
        armature = self.walker.armature
        stood = self.walker.stood
        assert self._showing
        row = self.frames - self._showing.since
        rows = armature.rows_with(self._showing.finished().cut(slice(row, row + 1)), stood.rows)
        scene.frame_set(scene.frame_start + self.frames)
        armature.write_rows(rows)
        write_object_row(armature.object, stood.start.object_row)
        evaluate()

    def _plan_ahead(self, steering: Steering) -> Job[Motion]:
        walker = self.walker
        settings = self.settings.from_time((len(self.take.trail) - 1) / self.settings.fps)
        plan = injured(walker.rig, (yield from self.take.preview(steering)), settings.injuries)
        yield 0.9
        # A control rig is posed to find its motion, which must not be seen.
        motion = finish(walker.perform(plan, None))[0]
        return without_lost_legs(walker, motion, plan.times, settings)


def _check_keepable(walker: Walker, climbs: bool) -> None:
    """A fault must not wait until there is a take to lose."""
    obj = walker.armature.object
    home = walker.rig.figure.world
    read_fields(obj, walker.rig)
    if settings_of(obj).walk.travel == "OBJECT":
        turned = affine(about(np.eye(3) if climbs else UP[None], 1.0), np.zeros(3)) @ home
        object_channels(obj, turned, home, walker.stood.start.object_row)
