"""One cycle of the user's own walk, and what was found in it."""

from dataclasses import dataclass, replace

import numpy as np

from ..gait.gaits import Gait, gait
from ..gait.pace import Pace
from ..gait.rhythm import Rhythm
from .analysis import Contacts
from .take import Take

SHUFFLE = 0.45  # leg lengths; a shorter stride goes nowhere, unless the legs can do little more
OF_USUAL_STRIDE = (0.75, 1.0)  # the range that generated steps take well


@dataclass(frozen=True, eq=False)
class Clip:
    take: Take  # one cycle
    contacts: Contacts
    fps: float  # at which it was made
    own_steps: bool = True  # or else the feet are generated, in time with it
    marches: bool = False  # its own steps go nowhere
    style: str = ""  # the only one that it is for

    @property
    def speed(self) -> float:
        return self.contacts.stride * self.fps / float(np.ptp(self.take.frames))

    @property
    def barely_pushes(self) -> bool:
        return self.contacts.stride < min(SHUFFLE, 0.6 * self._usual_stride)

    @property
    def goes_forward(self) -> bool:
        return bool(abs(self.contacts.direction) < np.radians(20))

    def with_generated_steps(self) -> "Clip":
        """The body is still the clip's."""
        stride = np.clip(self.contacts.stride / self._usual_stride, *OF_USUAL_STRIDE)
        contacts = replace(self.contacts, stride=float(stride * self._usual_stride))
        return replace(self, contacts=contacts, own_steps=False, marches=self.barely_pushes)

    @property
    def _usual_stride(self) -> float:
        pace = Pace.of(self.take.rig)
        return pace.natural_stride(self._gait, pace.speed(self._gait.froude))

    @property
    def _gait(self) -> Gait:
        contacts = self.contacts
        if contacts.duties.max() > 0.5:
            return Gait("WALK", contacts.lands, contacts.duties, froude=0.15)
        return Gait(gait(self.take.rig, "RUN").name, contacts.lands, contacts.duties, froude=1.0)

    def rhythm(self, fps: float, lead: float) -> Rhythm:
        """For a cycle that it is ahead of by the share `lead`."""
        gait = replace(self._gait, landings=self.contacts.lands - lead)
        frames = float(np.ptp(self.take.frames)) * fps / self.fps
        return Rhythm(gait, self.speed, self.contacts.stride, frames, self.style)
