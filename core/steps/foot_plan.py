"""Where one foot is to be in each frame, and what it stands on."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..maths.arrays import UP, Array, compose, dot, pick, transform
from ..maths.series import blur
from .footholds import Footholds


@dataclass(frozen=True, eq=False)
class FootPlan:
    """Rotations are turns from the standing pose in the body's frame."""

    ankle: Array  # (frames, 3)
    rotation: Array  # (frames, 3, 3)
    toe_rotation: Array
    yaw: Array  # (frames,) which the knee follows, as far as it differs from the travel's
    longest: Array  # (frames,) how far the leg may extend
    planted: Array  # (frames,)
    hold: Array  # (frames,) the foothold that the foot is on, or has last left
    footholds: Footholds
    posed: Array | None = None  # (segments, frames, 3, 3) the leg as a clip or a network has it
    carried: Array | None = None  # (frames, 4, 4) how the foothold has moved in the course's space
    knee_turn: Array | None = None  # (frames,) about the upright, that corrections ask for

    def along_slope(self, outward: Array, fps: float) -> Array:
        """Across a hillside, the uphill foot has to go up as it goes `outward` (frames, 3)."""
        normals = pick(self.footholds.normals, self.hold)
        rise = np.maximum(-dot(outward, normals) / np.maximum(normals[:, 2], 0.5), 0)
        return np.asarray(outward + np.outer(blur(rise, 0.15 * fps), UP))

    def copy(self) -> "FootPlan":
        arrays: Any = {name: values.copy() for name, values in self._arrays.items()}
        return replace(self, **arrays)

    def cut(self, frames: slice | Array) -> "FootPlan":
        arrays: Any = {
            name: values[:, frames] if name == "posed" else values[frames]
            for name, values in self._arrays.items()
        }
        return replace(self, **arrays)

    def moved(self, motions: Array) -> "FootPlan":
        """With the foot, but not its footholds, moved by rigid `motions` (frames, 4, 4)."""
        turns = motions[:, :3, :3]
        return replace(
            self,
            ankle=transform(motions, self.ankle),
            rotation=compose(turns, self.rotation),
            toe_rotation=compose(turns, self.toe_rotation),
        )

    def in_order(self) -> "FootPlan":
        """With a foothold of its own, in order, for each time that the foot comes down."""
        lands = self.planted[1:] & ~self.planted[:-1]
        new = np.r_[True, (self.hold[1:] != self.hold[:-1]) | lands]
        return replace(self, hold=np.cumsum(new) - 1, footholds=self.footholds[self.hold[new]])

    @staticmethod
    def joined(pieces: Sequence["FootPlan"]) -> "FootPlan":
        """One after another."""
        if any(each.carried is not None for each in pieces):
            pieces = [each._with_carried() for each in pieces]
        arrays: Any = {
            name: np.concatenate([getattr(each, name) for each in pieces], int(name == "posed"))
            for name in pieces[0]._arrays
        }

        tables = list({id(each.footholds): each.footholds for each in pieces}.values())
        counts = [len(table.places) for table in tables]
        starts = dict(zip(map(id, tables), np.cumsum([0, *counts[:-1]]), strict=True))
        arrays["hold"] = np.concatenate([starts[id(each.footholds)] + each.hold for each in pieces])
        return FootPlan(**arrays, footholds=all_footholds(tables)).in_order()

    @property
    def _arrays(self) -> dict[str, Array]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    def _with_carried(self) -> "FootPlan":
        if self.carried is not None:
            return self
        return replace(self, carried=np.tile(np.eye(4), (len(self.hold), 1, 1)))


def all_footholds(tables: Sequence[Footholds]) -> Footholds:
    points = max(each.relief.shape[1] for each in tables)  # a flat one may have a single column
    tables = [replace(x, relief=np.broadcast_to(x.relief, (len(x.relief), points))) for x in tables]
    names = (field.name for field in fields(Footholds))
    return Footholds(*(np.concatenate([getattr(each, name) for each in tables]) for name in names))
