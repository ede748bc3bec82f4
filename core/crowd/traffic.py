"""Where everyone who has been planned will be. Lengths here are in world units."""

from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import Array, norm, transform

TICK = 0.2  # seconds
MOST_DISCS = 4


@dataclass(frozen=True, eq=False)
class Outline:
    """A body from above, as a row of discs along its length. In leg lengths."""

    centres: Array  # (discs,) ahead of its middle
    radius: float
    height: float

    @staticmethod
    def of(rig: Rig) -> "Outline":
        points = rig.walking_skin
        stride = 0.35 - 0.15 * rig.sprawl
        feet = np.array([leg.contact[0] for leg in rig.legs])
        back = min(points[:, 0].min(), feet.min() - stride)
        front = max(points[:, 0].max(), feet.max() + stride)
        radius = max(float(np.abs(points[:, 1]).max()), 0.2)
        count = int(np.clip(np.ceil((front - back) / (1.5 * radius) - 0.5), 1, MOST_DISCS))
        edges = np.linspace(back, front, 2 * count + 1)
        centres = edges[1::2]
        covering = np.min([norm(points[:, :2] - (x, 0)) for x in centres], axis=0).max()
        return Outline(
            centres, max(float(covering), (front - back) / (2 * count)), float(points[:, 2].max())
        )


@dataclass(frozen=True, eq=False)
class Trail:
    name: str
    discs: Array  # (ticks, discs, 3) at half the body's height; it stays at the last for ever
    radius: float
    height: float
    loops: bool = False
    start: float = 0.0  # seconds; until then it waits at its first place

    @staticmethod
    def of(
        name: str, outline: Outline, size: float, travel: Array, fps: float, loops: bool
    ) -> "Trail":
        frames = np.minimum(
            np.arange(0, len(travel) + TICK * fps, TICK * fps).round(), len(travel) - 1
        )
        own = np.column_stack(
            [outline.centres, 0 * outline.centres, 0 * outline.centres + outline.height / 2]
        )
        discs = size * transform(travel[frames.astype(int), None], own)
        return Trail(name, discs, size * outline.radius, size * outline.height, loops)

    def at(self, ticks: Array) -> Array:
        last = len(self.discs) - 1
        ticks = ticks - round(self.start / TICK)
        return np.asarray(self.discs[ticks % max(last, 1) if self.loops else ticks.clip(0, last)])

    @property
    def ticks(self) -> int:
        """Until it has ended."""
        return len(self.discs) + max(round(self.start / TICK), 0)

    def from_time(self, start: float) -> "Trail":
        return replace(self, start=self.start - start)


class Traffic:
    def __init__(self) -> None:
        self.trails: list[Trail] = []
        self._boxes = np.empty((0, 2, 3))

    def add(self, trail: Trail) -> None:
        self.trails.append(trail)
        self._boxes = np.concatenate(
            [self._boxes, _box(trail.discs, trail.radius + trail.height)[None]]
        )

    def near(self, points: Array, margin: float) -> list[Trail]:
        low, high = _box(points, margin)
        touching = ((self._boxes[:, 0] <= high) & (self._boxes[:, 1] >= low)).all(axis=1)
        return [self.trails[i] for i in np.flatnonzero(touching)]

    def first_clash(self, trail: Trail) -> tuple[str, float] | None:
        """Whom a walker passes through first, and after how many seconds."""
        clashes = []
        for other in self.near(trail.discs, trail.radius):
            ticks = np.arange(max(trail.ticks, other.ticks))
            gaps = trail.at(ticks)[:, :, None] - other.at(ticks)[:, None]
            level = np.abs(gaps[..., 2]) < (trail.height + other.height) / 2
            deep = level & (norm(gaps[..., :2]) < 0.9 * (trail.radius + other.radius))
            if deep.any():
                clashes.append((TICK * int(deep.any(axis=(1, 2)).argmax()), other.name))
        return min(clashes)[::-1] if clashes else None


def _box(points: Array, margin: float) -> Array:
    flat = points.reshape(-1, 3)
    return np.array([flat.min(axis=0) - margin, flat.max(axis=0) + margin])
