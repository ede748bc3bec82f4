"""How a body's mass and skin are spread over its bones."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..anatomy.figure import Figure
from ..maths.arrays import Array, inverse_affine, norm, transform, unit

WAYS = unit(np.array([way for way in product((-1.0, 0.0, 1.0), repeat=3) if any(way)]))
THINNEST = 0.02  # of the body's size, so that bare bones and flat cards weigh something


@dataclass(frozen=True, eq=False)
class Bulk:
    bones: Array  # (parts,) those that own some skin
    masses: Array  # (parts,) summing to 1
    centres: Array  # (parts, 3) in each bone's frame
    hulls: Array  # (parts, ways, 3) the skin that sticks out farthest, in each bone's frame
    floor: float  # the height of the lowest skin in the rest pose

    def __getitem__(self, parts: Array) -> "Bulk":
        return Bulk(
            self.bones[parts],
            self.masses[parts],
            self.centres[parts],
            self.hulls[parts],
            self.floor,
        )

    @staticmethod
    def of(figure: Figure) -> "Bulk":
        """Each bone weighs as much as the box round its skin holds."""
        flesh = figure.flesh
        placed = figure.world @ figure.matrices
        bones = np.unique(flesh.owners)
        thinnest = THINNEST * norm(np.ptp(flesh.points, axis=0)) + 1e-9
        masses = []
        centres = []
        hulls = []
        for bone in bones.tolist():
            points = flesh.points[flesh.owners == bone]
            spread = points - points.mean(axis=0)
            axes = np.linalg.eigh(spread.T @ spread)[1]
            low = (points @ axes).min(axis=0)
            high = (points @ axes).max(axis=0)
            own = transform(
                inverse_affine(placed[bone]), np.vstack([axes @ (low + high) / 2, points])
            )
            masses.append(np.maximum(high - low, thinnest).prod())
            centres.append(own[0])
            hulls.append(own[1 + (points @ axes @ WAYS.T).argmax(axis=0)])
        rests = figure.world @ figure.skeleton.rests[bones]
        floor = float(transform(rests[:, None], np.array(hulls))[..., 2].min())
        return Bulk(
            bones, np.array(masses) / sum(masses), np.array(centres), np.array(hulls), floor
        )
