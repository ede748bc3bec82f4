"""When the skin of each foot is on a level floor, and where."""

import numpy as np

from surefoot.addon.demo.skin_check import record_soles
from surefoot.core.maths.series import runs


class Soles:
    """Of the walk that a rig is playing. Arrays are by leg, and then by frame."""

    def __init__(self, obj):
        self.rig, self.points, hips = record_soles(obj)
        self.body = hips.mean(axis=0)
        self.heights = np.array([sole[..., 2].min(axis=1) for sole in self.points])
        self.middles = np.array([sole.mean(axis=1) for sole in self.points])
        self.down = self.heights < 0.01 * self.rig.size

    def landings(self, leg):
        return runs(~self.down[leg])[:, 1]

    def strides(self, leg=0):
        """The lengths of its steps, without the first two and the last two."""
        places = self.middles[leg, self.landings(leg) + 2]
        return np.linalg.norm(np.diff(places, axis=0), axis=1)[1:-2]

    @property
    def flight(self):
        """The longest run of frames with no foot down, as a slice."""
        flights = runs(~self.down.any(axis=0))
        return slice(*flights[np.diff(flights).argmax()])
