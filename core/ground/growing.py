"""Ground for a route that is not known beforehand. It is read as it is come to."""

from collections.abc import Callable

import numpy as np

from ..maths.arrays import Array
from .source import Strip
from .surfaces import Solid

RADIUS = 30.0  # leg lengths that are read round each place
MARGIN = 5.0  # that must be known round a query


class GrowingGround:
    def __init__(self, read: Callable[[Strip], Solid]) -> None:
        self._read = read
        self._places = np.empty((0, 2))
        self._ground: Solid | None = None

    def cast_down(self, origins: Array, reach: float) -> tuple[Array, Array]:
        return self._round(origins).cast_down(origins, reach)

    def cast(self, origins: Array, spans: Array) -> tuple[Array, Array]:
        return self._round(origins).cast(origins, spans)

    def nearest(self, points: Array, reach: float) -> tuple[Array, Array]:
        return self._round(points).nearest(points, reach)

    def _round(self, points: Array) -> Solid:
        known = len(self._places)
        outside = points[np.isfinite(points).all(axis=1), :2]
        for place in self._places:
            outside = _beyond(outside, place)
        while len(outside):
            self._places = np.vstack([self._places, outside[0]])
            outside = _beyond(outside, outside[0])

        if self._ground is None or len(self._places) > known:
            self._ground = self._read(Strip(self._places, RADIUS, climbs=True))
        return self._ground


def _beyond(points: Array, place: Array) -> Array:
    return np.asarray(points[np.abs(points - place).max(axis=1) > RADIUS - MARGIN])
