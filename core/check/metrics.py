"""How well a recorded walk holds the ground."""

from dataclasses import dataclass

import numpy as np

from ..maths.arrays import UP, Array, norm, reject

TOUCH = 0.01  # leg lengths; a point this near the ground is on it


@dataclass(frozen=True)
class Footing:
    slide: float  # travel of the worst foot's stillest touching point, % of the distance walked
    sink: float  # the deepest point under the ground, % of leg length
    contact: float  # frames in which the least planted foot touches, %


def footing(
    soles: list[Array],
    clearances: list[Array],
    body: Array,
    size: float,
    normals: list[Array] | None = None,
) -> Footing:
    """Per leg: `soles` (frames, points, 3) and their `clearances`. `body` is (frames, 3).

    With the `normals` of the surface at each point, moves are measured along that, not from above.
    """
    walked = max(float(norm(np.diff(body[::5, : 3 if normals else 2], axis=0)).sum()), size)
    slides = []
    contacts = []
    for leg, (sole, clearance) in enumerate(zip(soles, clearances, strict=True)):
        touching = clearance < TOUCH * size
        along = reject(np.diff(sole, axis=0), normals[leg][1:] if normals else UP)
        moves = np.where(touching[1:] & touching[:-1], norm(along), np.inf)
        stillest = moves.min(axis=1)
        slides.append(stillest[np.isfinite(stillest)].sum())
        contacts.append(touching.any(axis=1).mean())
    sink = max(0.0, *(-float(clearance.min()) for clearance in clearances))
    return Footing(100 * max(slides) / walked, 100 * sink / size, 100 * min(contacts))
