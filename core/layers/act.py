"""Getting into a posture, holding it, and getting out again."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import Array, smoothstep
from ..plan.change import Change, added, mixed
from ..posture.posture import Posture

# In seconds.
STAGE_TIME = 0.8
STEP_TIME = 0.3
SETTLING = 0.9  # allowed for the last steps before a posture and the first after it
LEARNED_TRANSITION = 1.2  # that a network is given to get into a posture, or out


@dataclass(frozen=True, eq=False)
class Act:
    posture: Posture
    start: float  # seconds; all feet are down from then to the end
    end: float

    @property
    def transition(self) -> float:
        return min(transition_time(self.posture), (self.end - self.start) / 2)

    def progress(self, times: Array) -> Array:
        """0 standing, 1 in the posture. Linear in time; the way out retraces the way in."""
        return np.asarray(
            np.clip(np.minimum(times - self.start, self.end - times) / self.transition, 0, 1)
        )

    def change(self, times: Array) -> Change:
        stages = self.posture.stages
        progress = self.progress(times)
        # The first step is under way before the body follows.
        lead = 0.15 * bool(self.posture.steps)
        eased = len(stages) * smoothstep((progress - lead) / (1 - lead))
        passed = np.clip(eased[:, None] - np.arange(len(stages) + 1), 0, 1)
        if len(stages) > 1:
            passed = (passed + smoothstep(passed)) / 2
        passed[:, -1] = 0
        sways = [
            mixed(
                [sway],
                (smoothstep(progress) * np.sin(2 * np.pi * (times - self.start) / period))[:, None],
            )
            for sway, period in self.posture.sways
        ]
        return added(mixed(stages, -np.diff(passed, axis=1)), *sways)


def transition_time(posture: Posture) -> float:
    return STAGE_TIME * len(posture.stages) + STEP_TIME * min(len(posture.steps), 2)
