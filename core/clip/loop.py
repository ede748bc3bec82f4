"""One cycle of a clip, closed into a seamless loop that walks on the spot along X."""

from dataclasses import dataclass, replace

import numpy as np

from ..maths.arrays import UP, Array, affine, lerp, transform
from ..maths.rotations import about, blend, orthonormal
from ..maths.series import between_rows
from ..skeleton import Pose
from .analysis import Contacts
from .take import Take


def on_the_spot(take: Take, contacts: Contacts) -> Take:
    """Remove the travel, face along X, and put the hips over the origin and the floor at zero."""
    shares = np.linspace(0, 1, len(take.frames))[:, None]
    centre = take.hips.mean(axis=0)
    track = centre - shares * (centre[-1] - centre[0])
    floors = []
    for sole, land, duty in zip(take.soles, contacts.lands, contacts.duties, strict=True):
        floors.append(np.median(sole[(shares[:, 0] - land) % 1 <= duty + 1e-9][..., 2].min(axis=1)))
    origins = centre - track + (*track[:-1].mean(axis=0)[:2], np.mean(floors))
    turn = about(UP, -contacts.direction)
    return replace(take, to_body=affine(turn, -origins @ turn.T) @ take.to_body)


@dataclass(frozen=True, eq=False)
class Playback:
    """Reads a cycle's samples at given phases, faded in from another pose by `amounts`."""

    phases: Array
    amounts: Array

    def values(self, samples: Array, standing: Array) -> Array:
        shape = (-1,) + (1,) * (samples.ndim - 1)
        shares = np.linspace(0, 1, len(samples)).reshape(shape)
        played = self._read(samples + shares * (samples[0] - samples[-1]))
        return lerp(standing, played, self.amounts.reshape(self.amounts.shape + shape[1:]))

    def rotations(self, samples: Array, standing: Array) -> Array:
        shares = np.linspace(0, 1, len(samples)).reshape((-1,) + (1,) * (samples.ndim - 3))
        seam = samples[0] @ samples[-1].swapaxes(-1, -2)
        played = orthonormal(self._read(blend(np.eye(3), seam, shares) @ samples))
        fading = self.amounts < 1
        amounts = self.amounts[fading].reshape(-1, *shares.shape[1:])
        played[fading] = blend(
            np.broadcast_to(standing, played.shape)[fading], played[fading], amounts
        )
        return played

    def motions(self, samples: Array, pivot: Array, beneath: Array) -> Array:
        """Rigid motions (samples, 4, 4) of something that stands at `pivot`."""
        turns = self.rotations(samples[:, :3, :3], beneath[..., :3, :3])
        places = self.values(transform(samples, pivot), transform(beneath, pivot))
        return affine(turns, places - turns @ pivot)

    def pose(self, samples: Pose, standing: Pose) -> Pose:
        return Pose(
            self.values(samples.location, standing.location),
            self.rotations(samples.rotation, standing.rotation),
            self.values(samples.scale, standing.scale),
        )

    def _read(self, samples: Array) -> Array:
        return between_rows(samples, self.phases % 1 * (len(samples) - 1))
