"""Record a steered take, as the guides that a bake follows."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..course.guide import LEAD_IN, Guide, after_object
from ..gait.settings import WalkSettings
from ..ground.scenery import Hits
from ..maths.arrays import unit
from ..maths.series import resample
from ..request import Guided
from .rover import CLEARANCE, Rover, RoverState, Steering

# In seconds.
BEFORE = 1.2  # the present, from which a preview is planned
AFTER = 1.8
PREVIEW = 0.9  # of it that are shown at most
STOPPING = 4.0  # in which the rover is sure to come to rest
AT_REST = 0.02  # leg lengths or radians a second


@dataclass(eq=False)
class SteeredTake:
    rover: Rover
    fps: float
    trail: list[RoverState]  # one for each frame
    _foreseen: list[RoverState] = field(default_factory=list)
    _steering: Steering = Steering()

    @property
    def now(self) -> float:
        return (len(self.trail) - 1) / self.fps

    def advance(self, steering: Steering) -> None:
        self.trail += self._ahead(steering, 1)
        del self._foreseen[0]

    def preview(self, steering: Steering) -> Guided:
        """From the present frame on, if the steering stays as it is."""
        before = round(BEFORE * self.fps)
        past = self.trail[:1] * (before + 1 - len(self.trail)) + self.trail[-before - 1 :]
        guide = self._guide(past + self._ahead(steering, round(AFTER * self.fps)), lead_in=0.0)
        guide = replace(guide, start=self.now - before / self.fps)
        return Guided(guide, before, before + max(round(PREVIEW * self.fps), 5) - 1)

    def whole(self) -> Guided:
        """With hindsight, and ending at rest."""
        rest = self._ahead(Steering(), round(STOPPING * self.fps))
        slowing = sum(np.abs(each.velocity).max() > AT_REST for each in rest)
        guide = self._guide(self.trail + rest[:slowing], LEAD_IN)
        return Guided(guide, round(-guide.start * self.fps))

    def _ahead(self, steering: Steering, frames: int) -> list[RoverState]:
        if steering != self._steering:
            self._steering = steering
            self._foreseen = []
        foreseen = self._foreseen
        while len(foreseen) < frames:
            time = self.now + len(foreseen) / self.fps
            latest = (foreseen or self.trail)[-1]
            foreseen.append(self.rover.step(latest, steering, time, 1 / self.fps))
        return foreseen[:frames]

    def _guide(self, trail: list[RoverState], lead_in: float) -> Guide:
        ahead, _, ups, points = np.array([each.frame[:3] for each in trail]).transpose(2, 0, 1)
        guide = after_object(points + CLEARANCE * ups, ahead, WalkSettings(self.fps), lead_in)

        frames = (guide.times + guide.start) * self.fps
        known = np.arange(len(trail))
        nearest = np.clip(frames.round().astype(int), 0, len(trail) - 1)
        carriers = np.array([each.carrier for each in trail])[nearest]
        seats = Hits(resample(frames, known, points), unit(resample(frames, known, ups)), carriers)
        return replace(guide, seats=seats)
