"""A steered take that a network performs."""

from dataclasses import dataclass, field

import numpy as np

from ..course.guide import Guide
from ..course.unrolling import Track, lay_track
from ..drive.take import Outing
from ..plan.plan import Plan
from ..plan.splicing import spliced
from ..progress import Job
from .capture import RATE
from .controller import Learned
from .running import Rollout


@dataclass(eq=False)
class LearnedOuting(Outing):
    learned: Learned = field(kw_only=True)
    _rollout: Rollout | None = None
    _since: int = 0  # the network's frame, in the take's own time, at which that starts

    def _plan_window(self, track: Track, start: float, now: float) -> Job[Plan]:
        """The network goes on from where it is now, so that it keeps its step."""
        first = int(np.floor(start * RATE))
        course = self.learned.course(track.terrain, self.settings)
        end = course.timeline.arrival
        begun = self._rollout
        moments = (first + np.arange(np.ceil(end * RATE) + 2)) / RATE - start
        if begun is not None:
            begun = begun[first - self._since : int(now * RATE) + 1 - self._since]
        self._rollout = yield from self.learned.roll_out(course, self.settings, moments, begun)
        self._since, times = first, np.arange(0, end, 1 / self.settings.fps)
        job = self.learned.fitted(self._rollout, course, track.terrain, times, True, moments[0])
        return (yield from job)

    def _plan_whole(self, guide: Guide) -> Job[Plan]:
        terrain = lay_track(self.rig, self.scenery, guide, False).terrain
        plan = yield from self.learned.plan(terrain, self.settings, or_air=True)
        lead_in = round(-guide.start * self.settings.fps)
        return spliced([(plan, np.arange(lead_in, len(plan.times)))])
