"""Record a steered take, and plan the moment ahead so that it can be watched as it is made."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..anatomy.rig import Rig
from ..course.guide import Guide, after_object
from ..course.unrolling import Track, lay_track
from ..direct.stretch import plan_guided, react
from ..gait.settings import WalkSettings
from ..ground.scenery import Hits, Scenery
from ..maths.arrays import unit
from ..maths.series import resample
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..progress import Job
from ..steps.reactive import Footfall
from .rover import CLEARANCE, Rover, RoverState, Steering

BEFORE, AFTER = 1.2, 1.8  # seconds round the present from which a preview is planned
PREVIEW = 0.9  # seconds of it that are shown at most


@dataclass(eq=False)
class Outing:
    rig: Rig
    scenery: Scenery
    rover: Rover
    settings: WalkSettings
    climbs: bool
    trail: list[RoverState]  # one for each frame
    _foreseen: list[RoverState] = field(default_factory=list)
    _steering: Steering = Steering()
    _footfalls: list[list[Footfall]] | None = None  # in the take's own time

    def advance(self, steering: Steering) -> None:
        self.trail += self._ahead(steering, 1)
        del self._foreseen[0]

    def preview(self, steering: Steering) -> Job[Plan]:
        """From the present frame on, if the steering stays as it is."""
        fps = self.settings.fps
        now = len(self.trail) - 1
        before = round(BEFORE * fps)
        past = self.trail[:1] * (before - now) + self.trail[-before - 1 :]
        guide = self._guide(past + self._ahead(steering, round(AFTER * fps)), lead_in=0.0)
        start = (now - before) / fps
        yield 0.1
        track = lay_track(self.rig, replace(self.scenery, start=start), guide, self.climbs)
        plan = yield from self._plan_window(track, start, now / fps)
        return spliced([(plan, before + np.arange(max(round(PREVIEW * fps), 5)))])

    def whole(self) -> Job[Plan]:
        """With hindsight, and ending at rest."""
        fps = self.settings.fps
        rest = self._ahead(Steering(), round(4 * fps))
        slowing = sum(np.abs(each.velocity).max() > 0.02 for each in rest)
        return self._plan_whole(self._guide(self.trail + rest[:slowing]))

    def _plan_window(self, track: Track, start: float, now: float) -> Job[Plan]:
        """The track begins at `start`, in the take's own time."""
        taken = self._footfalls and [_since(leg, start, now) for leg in self._footfalls]
        settings = self.settings.from_time(start)
        reaction = yield from react(self.rig, track, settings, taken, now - start)
        self._footfalls = [[_shifted(fall, start) for fall in leg] for leg in reaction.footfalls]
        return reaction.plan

    def _plan_whole(self, guide: Guide) -> Job[Plan]:
        return plan_guided(self.rig, self.scenery, guide, self.climbs, self.settings)

    def _ahead(self, steering: Steering, frames: int) -> list[RoverState]:
        if steering != self._steering:
            self._steering = steering
            self._foreseen = []
        foreseen = self._foreseen
        span = 1 / self.settings.fps
        while len(foreseen) < frames:
            time = (len(self.trail) + len(foreseen) - 1) * span
            foreseen.append(self.rover.step((foreseen or self.trail)[-1], steering, time, span))
        return foreseen[:frames]

    def _guide(self, trail: list[RoverState], **timing: float) -> Guide:
        ahead, _, ups, points = np.array([each.frame[:3] for each in trail]).transpose(2, 0, 1)
        guide = after_object(
            points + CLEARANCE * ups, ahead, replace(self.settings, facing=0.0), **timing
        )
        frames = (guide.times + guide.start) * self.settings.fps
        known = np.arange(len(trail))
        nearest = np.clip(frames.round().astype(int), 0, len(trail) - 1)
        carriers = np.array([each.carrier for each in trail])[nearest]
        seats = Hits(resample(frames, known, points), unit(resample(frames, known, ups)), carriers)
        return replace(guide, seats=seats)


def _since(falls: list[Footfall], start: float, now: float) -> list[Footfall]:
    """Those that have lifted by `now`, from the one that was down at `start`, and timed from it."""
    down = max(sum(fall.land <= start for fall in falls) - 1, 0)
    return [_shifted(fall, -start) for fall in falls[down:] if fall.lift <= now]


def _shifted(fall: Footfall, by: float) -> Footfall:
    return replace(fall, lift=fall.lift + by, land=fall.land + by, moment=fall.moment + by)
