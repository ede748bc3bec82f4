"""Drive a character with the keyboard. The operator only passes keys and time on."""

import time
from contextlib import ExitStack
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np
from bpy.types import Object

from ...core.bake import bake
from ...core.controllers.controller import Controller
from ...core.course.seating import has_ground
from ...core.drive.rover import Rover, Steering
from ...core.drive.steered_take import SteeredTake
from ...core.errors import SurefootError
from ...core.ground.source import GroundSource
from ...core.ground.surfaces import LevelFloor
from ...core.maths.arrays import UP, Array, affine
from ...core.maths.rotations import about
from ...core.motion import MOST_FRAMES, Motion
from ...core.progress import Job, at_once, finish
from ..actions.key_writer import object_channels
from ..blender.armature import evaluate
from ..blender.rows import write_object_row
from ..blender.safeguard import at_frame, frame_borrowed, guarded
from ..blender.timing import first_frame, scene_seconds, show_frame
from ..ground.scene_ground import SceneGround
from ..ground.survey import Survey
from ..props.root import settings_of
from ..shot.staging import Staging
from .baking import Baked, write_route
from .character import Character
from .features_in_use import features_of
from .requests import Asked, ask, read_character, read_controller, read_settings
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

    asked: Asked
    take: SteeredTake
    previewer: Controller  # whose stepper remembers what has been shown
    held: set[str] = field(default_factory=set)
    frames: int = 0  # shown so far
    _borrowed: ExitStack = field(default_factory=ExitStack)
    _owed: float = 0.0  # frames
    _showing: _Preview | None = None
    _coming: _Preview | None = None

    @staticmethod
    def begin(obj: Object) -> "Drive":
        with at_frame(first_frame()):
            drive = Drive._read(obj)
        drive._borrowed.enter_context(drive.asked.character.armature.borrowed())
        drive._borrowed.enter_context(frame_borrowed())
        try:
            drive._showing = _Preview(Steering(), 0, drive._plan_ahead(Steering()))
            drive._show()
        except BaseException:
            drive.close()
            raise
        return drive

    @staticmethod
    def _read(obj: Object) -> "Drive":
        walk = settings_of(obj).walk
        character = read_character(obj, whole_skin=True)
        rig = character.rig
        settings, warnings = read_settings(character, features_of(obj, "DRIVE"), first_frame())
        # A gait must know the whole route beforehand.
        controller = read_controller(character, walk.controller.replace("GAIT", "REACTIVE"))

        place = first_place(character.armature, rig)
        climbs = walk.climb == "ALWAYS" or (walk.climb == "AUTO" and rig.sprawl >= 0.5)
        ground = SceneGround(Survey(walk.ground, first_frame()), rig.size)
        scenery = finish(ground.anywhere(place[:3, 3], scene_seconds()))
        if not walk.ground and not has_ground(scenery, place[None, :3, 3], climbs):
            scenery = replace(scenery, still=LevelFloor(rig.placement[0][2] / rig.size))

        rover = Rover(rig, scenery, controller.mover.speeds(settings), climbs)
        if (start := rover.start(place)) is None:
            raise SurefootError(
                "There is no ground under the character. Move it over the ground, or add the "
                "ground's objects to the Ground collection."
            )
        take = SteeredTake(rover, settings.fps, [start])
        way = take.preview(Steering())
        staging = Staging.read(obj, "Drive")
        asked = ask(character, staging, way, GroundSource(scenery), controller, settings, warnings)
        asked = replace(
            asked, request=replace(asked.request, climb="ALWAYS" if climbs else "NEVER")
        )
        _check_keepable(character, climbs)

        return Drive(asked, take, replace(controller, stepper=copy(controller.stepper)))

    @property
    def steering(self) -> Steering:
        pushes = np.clip(
            np.sum([KEYS.get(key, (0, 0, 0)) for key in (*self.held, "")], axis=0), -1, 1
        )
        return Steering(pushes[0], pushes[1], pushes[2], not self.held.isdisjoint(RUN_KEYS))

    @property
    def place(self) -> Array:
        frame = self.take.trail[self.frames].frame
        return np.asarray(frame[:3, 3] * self.asked.character.rig.size)

    def pass_time(self, seconds: float) -> None:
        """The first key starts the clock."""
        fps = self.take.fps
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
        obj = self.asked.character.object
        with guarded([obj]), at_frame(first_frame(), but=[obj]):
            whole = finish(bake(replace(self.asked.request, way=self.take.whole())))
            baked = write_route(self.asked, whole)
        baked.action.use_fake_user = True  # it cannot be made again, so the next never replaces it
        return baked

    def close(self) -> None:
        self._borrowed.close()

    def _next_frame(self) -> None:
        """The next preview is planned a little at a time, while this one is still being shown."""
        take = self.take
        showing = self._showing
        lag = max(round(LAG * self.take.fps), 1)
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
        armature = self.asked.character.armature
        stood = self.asked.character.stood
        assert self._showing
        row = self.frames - self._showing.since
        rows = armature.rows_with(self._showing.finished().cut(slice(row, row + 1)), stood.rows)
        show_frame(first_frame() + self.frames)
        armature.write_rows(rows)
        write_object_row(armature.object, stood.start.object_row)
        evaluate()

    def _plan_ahead(self, steering: Steering) -> Job[Motion]:
        request = self.asked.request
        self.previewer.stepper.keeps_until = self.take.now
        preview = replace(
            request,
            way=self.take.preview(steering),
            controller=self.previewer,
            moves_object=False,
            # These may play the scene, which must not be seen.
            play=request.play and at_once(request.play),
            targets=request.targets and at_once(request.targets),
            notes=request.notes and at_once(request.notes),
            carrier=request.carrier and at_once(request.carrier),
        )
        yield 0.1
        return (yield from bake(preview)).motion


def _check_keepable(character: Character, climbs: bool) -> None:
    """A fault must not wait until there is a take to lose."""
    obj = character.object
    home = character.rig.figure.world
    if settings_of(obj).walk.travel == "OBJECT":
        turned = affine(about(np.eye(3) if climbs else UP[None], 1.0), np.zeros(3)) @ home
        object_channels(obj, turned, home, character.stood.start.object_row)
