"""A request as a part of the walk sees it, that begins some frames after the whole."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..ground.deforming import Found
from ..ground.scenery import Doubt, Platform, Scenery
from ..ground.source import GroundSource, Strip
from ..maths.arrays import Array
from ..progress import Job
from ..request import Request


def from_frame(request: Request, frames: int) -> Request:
    """All that changes with time is counted from there. The way and the shot are not touched."""
    if not frames:
        return request
    seconds = frames / request.settings.fps
    pins = tuple(
        pin if pin.landing is None else replace(pin, landing=pin.landing - seconds)
        for pin in request.settings.pins
    )

    def shifted(read: Callable[..., Any] | None) -> Any:
        def later(own: range, *more: object) -> Any:
            return read and read(range(own.start + frames, own.stop + frames), *more)

        return read and later

    return replace(
        request,
        settings=replace(request.settings.from_time(seconds), start=0.0, pins=pins),
        ground=_LaterGround(request.ground, frames, seconds),
        targets=shifted(request.targets),
        notes=shifted(request.notes),
        carrier=shifted(request.carrier),
        first_frame=request.first_frame + frames,
    )


class _LaterGround(GroundSource):
    def __init__(self, whole: GroundSource, frames: int, seconds: float) -> None:
        self._whole = whole
        self._frames = frames
        self._seconds = seconds

        self.required = whole.required
        self.may_move = whole.may_move
        self.carries_route = whole.carries_route

    def near(self, strip: Strip, seconds: float) -> Job[Scenery]:
        return self._later((yield from self._whole.near(strip, self._seconds + seconds)))

    def route_motion(self, seconds: float) -> Job[Array | None]:
        motion = yield from self._whole.route_motion(self._seconds + max(seconds, 1))
        return None if motion is None else motion[self._frames :]

    def _later(self, scenery: Scenery) -> Scenery:
        return replace(
            scenery,
            platforms=[_LaterPlatform(each, self._frames) for each in scenery.platforms],
            doubts=[Doubt(each.message, self._later(each.scenery)) for each in scenery.doubts],
        )


@dataclass(frozen=True, eq=False)
class _LaterPlatform:
    whole: Platform
    by: int  # frames

    def cast(self, origins: Array, spans: Array, frames: Array) -> Found:
        return self.whole.cast(origins, spans, frames + self.by)

    def nearest(self, points: Array, reach: float, frames: Array) -> Found:
        return self.whole.nearest(points, reach, frames + self.by)

    def motions(self, faces: Array, frames: Array) -> Array:
        return self.whole.motions(faces, frames + self.by)
