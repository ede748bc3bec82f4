"""Motion over a level floor: what a network learns from, and what it makes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..maths.arrays import UP, Array, affine, apply, norm, transform
from ..maths.rotations import about, orthonormal, yaw_of
from ..maths.series import blur, blur_vectors, hermite
from ..steps.foot_path import FootPose
from .joints import Joints

RATE = 30.0  # frames a second, whatever the clips' and the scene's
STYLES = ("IDLE", "MOVE", "JUMP", "SIT", "LIE", "STAND", "SNEAK", "EAT", "HYDRATE")
STEADYING = 0.5  # seconds to each side; a root that swayed with the steps would be unlike a route


@dataclass(frozen=True, eq=False)
class Capture:
    """In leg lengths, with the floor at height 0."""

    joints: Joints
    points: Array  # (frames, joints + legs, 3)
    axes: Array  # (frames, joints, 3, 3)
    contacts: Array  # (frames, legs) from 0 to 1
    labels: Array  # (frames,) indices into STYLES

    @staticmethod
    def of(joints: Joints, motion: Callable[[int], Array]) -> "Capture":
        """`motion` gives a bone's rigid motion (frames, 4, 4) from standing. No labels yet."""
        motions = np.stack([motion(bone) for bone in joints.bones], axis=1)
        ends = [joints.rows[leg.bones.end] for leg in joints.rig.legs]
        points = transform(motions[:, [*range(len(joints.bones)), *ends]], joints.points)
        axes = orthonormal(motions[..., :3, :3] @ joints.axes)
        count = len(points)
        return Capture(joints, points, axes, np.zeros((count, len(ends))), np.zeros(count, int))

    @staticmethod
    def joined(parts: Sequence["Capture"]) -> "Capture":
        names = ("points", "axes", "contacts", "labels")
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
        return Capture(parts[0].joints, *arrays)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, frames: Array | slice) -> "Capture":
        arrays = (self.points, self.axes, self.contacts, self.labels)
        return Capture(self.joints, *(each[frames] for each in arrays))

    def at(self, frames: Array) -> "Capture":
        """Between its frames, on smooth curves."""
        knots = np.arange(len(self))
        frames = np.clip(frames, 0, knots[-1])

        def smooth(values: Array) -> Array:
            flat = values.reshape(len(knots), -1)
            curve = hermite(frames, knots, flat, np.gradient(flat, axis=0))
            return curve.reshape(len(frames), *values.shape[1:])

        points, axes, contacts = map(smooth, (self.points, self.axes, self.contacts))
        labels = self.labels[frames.round().astype(int)]
        return Capture(self.joints, points, orthonormal(axes), contacts, labels)

    def moved(self, motions: Array) -> "Capture":
        """By (1 or frames, 4, 4)."""
        return replace(
            self,
            points=transform(motions[:, None], self.points),
            axes=motions[:, None, :3, :3] @ self.axes,
        )

    def only(self, joints: Joints) -> "Capture":
        rows = [self.joints.rows[bone] for bone in joints.bones]
        ankles = range(len(self.joints.bones), self.points.shape[1])
        points = self.points[:, [*rows, *ankles]]
        return Capture(joints, points, self.axes[:, rows], self.contacts, self.labels)

    def turn(self, bone: int) -> Array:
        """(frames, 3, 3) from standing."""
        row = self.joints.rows[bone]
        return np.asarray(self.axes[:, row] @ self.joints.axes[row].T)

    def motion(self, bone: int) -> Array:
        turn = self.turn(bone)
        row = self.joints.rows[bone]
        return affine(turn, self.points[:, row] - apply(turn, self.joints.points[row]))

    def foot(self, index: int) -> FootPose:
        """In the capture's own space, and not the foothold's."""
        leg = self.joints.rig.legs[index]
        turns = (self.turn(bone) for bone in (leg.bones.end, leg.bones.all[-1]))
        return FootPose.turned(leg, self.points[:, len(self.joints.bones) + index], *turns)

    @cached_property
    def soles(self) -> list[Array]:
        """For each leg, (frames, points, 3)."""
        return [self.foot(i).sole(leg) for i, leg in enumerate(self.joints.rig.legs)]

    @property
    def hips(self) -> Array:
        """(legs, frames, 3)"""
        return self.points[:, self.joints.hips].swapaxes(0, 1)

    @cached_property
    def roots(self) -> Array:
        """(frames, 3) x, y and heading of the body as a whole."""
        rig = self.joints.rig
        centre = self.hips.mean(axis=0)
        layout = (rig.hips - rig.hips.mean(axis=0))[:, :2] @ (1, 1j)
        facing = layout.conj() @ ((self.hips - centre)[..., :2] @ (1, 1j))
        # Hips that all start at one point say nothing, so the first bone has a small say too.
        facing = facing + 1e-3 * np.exp(1j * yaw_of(self.turn(self.joints.bones[0])))
        track = np.column_stack([centre[:, :2], np.unwrap(np.angle(facing))])
        return blur_vectors(track, STEADYING * RATE, keep_trend=True)


def root_frames(roots: Array) -> Array:
    """(..., 4, 4) for roots (..., 3)."""
    return affine(about(UP, roots[..., 2]), roots * (1, 1, 0))


def speeds_of(roots: Array) -> Array:
    """Leg lengths a second, at `RATE`."""
    return blur(norm(np.gradient(roots[:, :2], axis=0)) * RATE, 0.3 * RATE)
