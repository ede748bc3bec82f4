"""Make a clip fit to learn from: on the floor, travelling, and long enough."""

from dataclasses import replace

import numpy as np

from ..maths.arrays import UP, Array, affine, inverse_affine, norm
from ..maths.rotations import orthonormal, running_product
from ..neural.capture import RATE, STYLES, Capture, root_frames
from ..neural.labels import sole_heights

LEAST_LOOP = 6.0  # seconds to which a cycle is repeated
SAME_POSE = 0.03  # leg lengths, beyond what one frame's movement explains


def tidied(capture: Capture, fps: float) -> tuple[Capture, Array]:
    """At `RATE`. Also returns the frame of the original that each new frame shows."""
    capture = _on_its_floor(capture)
    frames = np.arange(len(capture))
    capture, frames = _repeated(capture, frames, fps)
    capture = _off_the_treadmill(capture, fps)
    at = np.arange(0, len(capture) - 0.999, fps / RATE)
    return capture.at(at), frames[at.round().astype(int)]


def _on_its_floor(capture: Capture) -> Capture:
    """Each file has its own idea of where the floor is."""
    lowest = sole_heights(capture).min(axis=1)
    floor = np.median(lowest[lowest <= np.percentile(lowest, 10) + 0.1])
    return replace(capture, points=capture.points - floor * UP)


def _repeated(capture: Capture, frames: Array, fps: float) -> tuple[Capture, Array]:
    """A short clip that ends as it starts is a cycle. It may leave out its closing frame."""
    if len(capture) >= LEAST_LOOP * fps:
        return capture, frames
    for period in (len(capture) - 1, len(capture)):
        closing = capture.points[-1] + (capture.points[-1] - capture.points[-2]) * (
            period == len(capture)
        )
        travel = (closing - capture.points[0]).mean(axis=0) * (1, 1, 0)
        if norm(closing - travel - capture.points[0]).max() < SAME_POSE:
            laps = int(np.ceil(LEAST_LOOP * fps / period))
            shifts = running_product(np.tile(affine(np.eye(3), travel), (laps - 1, 1, 1)))
            parts = [capture[:period].moved(shift[None]) for shift in shifts]
            return Capture.joined(parts), np.tile(frames[:period], laps)
    return capture, frames


def _off_the_treadmill(capture: Capture, fps: float) -> Capture:
    """A clip that walks on the spot is sent forward as fast as its lowest feet go back."""
    ankles = capture.points[:, len(capture.joints.bones) :]
    lowest = sole_heights(capture)[1:].argmin(axis=1)
    slips = np.diff(ankles, axis=0)[np.arange(len(lowest)), lowest] * (1, 1, 0)
    slip = np.median(slips, axis=0)
    travel = np.ptp(capture.hips.mean(axis=0)[:, :2], axis=0)
    if norm(slip) * fps < 0.2 or norm(travel) > 0.3 * norm(slip) * len(slips):
        return capture
    return capture.moved(affine(np.eye(3), -np.outer(np.arange(len(capture)), slip)))


def standing_frame(captures: list[Capture]) -> Capture | None:
    """One frame at the origin: the most usual of the standing still that these show.

    If they never do, it is the mean of their walk, with each leg as the body passes over it.
    """
    local = Capture.joined(
        [each.moved(inverse_affine(root_frames(each.roots))) for each in captures]
    )
    still = local[(local.labels == STYLES.index("IDLE")) & local.contacts.all(axis=1)]
    if len(still) > RATE / 2:
        oddness = norm(still.points - np.median(still.points, axis=0)).sum(axis=1)
        return still[oddness.argmin(keepdims=True)]
    moving = local[local.labels == STYLES.index("MOVE")]
    joints = local.joints
    if not len(moving) or not moving.contacts.any(axis=0).all():
        return None
    axes = moving.axes.mean(axis=0)
    for index, leg in enumerate(joints.rig.legs):
        down = moving[moving.contacts[:, index] > 0]
        rows = [joints.rows[b] for b in leg.bones.all]
        ahead = down.foot(index).ankle[:, 0]
        apart = np.abs(ahead - np.median(ahead))
        passing = np.argsort(apart, kind="stable")[: len(ahead) // 4 + 1]
        axes[rows] = down.axes[passing][:, rows].mean(axis=0)
    points = moving.points.mean(axis=0)
    return replace(moving[:1], points=points[None], axes=orthonormal(axes)[None])
