"""Say what a capture is doing in each frame, which feet are down, and where it is broken."""

from dataclasses import replace

import numpy as np

from ..maths.arrays import Array, norm
from ..maths.series import blur, runs, smooth_cover
from ..steps.contact import planted_feet
from .capture import RATE, STYLES, Capture, speeds_of

FAULTS = ("FLOATING", "FROZEN", "CUT")
LABELS = (*STYLES, "SKIP", *FAULTS)  # those after the styles are not trained on
MOVING = 0.18  # leg lengths a second
TURNING = 0.35  # radians a second
HIGHEST_CONTACT = 0.1
SHORTEST = 0.4  # seconds; a style that lasts less is only passed through


def labelled(capture: Capture) -> Capture:
    """The capture must stand on its floor."""
    down = np.column_stack(planted_feet(capture.soles, capture.hips, RATE))
    down &= sole_heights(capture) < HIGHEST_CONTACT
    capture = replace(capture, contacts=1.0 * down)
    labels = _without_flicker(_styles(capture))
    for name, mask in (("JUMP", _jumping(capture)), *zip(FAULTS, _faults(capture), strict=True)):
        labels[mask] = LABELS.index(name)
    return replace(capture, labels=labels)


def sole_heights(capture: Capture) -> Array:
    """(frames, legs)"""
    return np.column_stack([sole[..., 2].min(axis=1) for sole in capture.soles])


def is_moving(roots: Array) -> Array:
    turning = blur(np.abs(np.gradient(roots[:, 2])) * RATE, 0.3 * RATE)
    return np.asarray(np.hypot(speeds_of(roots) / MOVING, turning / TURNING) > 1)


def style_weights(labels: Array) -> Array:
    """(frames, styles), easing from one to the next."""
    return np.column_stack([blur(1.0 * (labels == i), 0.3 * RATE) for i in range(len(STYLES))])


def _styles(capture: Capture) -> Array:
    """By speed, and by how high each end of the body is, as a share of standing."""
    joints = capture.joints
    rig = capture.joints.rig
    moving = is_moving(capture.roots)
    front = rig.hips[:, 0] > 0
    ends = (~front, front) if not rig.biped and front.any() else (front | ~front,) * 2
    hind, fore = (
        blur(capture.hips[end, :, 2].mean(axis=0), 0.3 * RATE) / max(rig.hips[end, 2].mean(), 0.1)
        for end in ends
    )
    neck = [joints.rows[bone] for bone in rig.trunk.beyond if bone in joints.rows]
    head = fore
    if neck and joints.points[neck, 2].min() > 0.2:
        head = (capture.points[:, neck, 2] / joints.points[neck, 2]).min(axis=1)
    slow = speeds_of(capture.roots) < 2.2
    tests = {
        "LIE": (hind < 0.62) & (head < 0.4 if rig.trunk.upright else fore < 0.68),
        "STAND": (fore > hind + 0.35) & (sole_heights(capture)[:, ends[1]].min(axis=1) > 0.2),
        "SIT": hind < 0.62,
        "SNEAK": moving & slow & (np.maximum(hind, fore) < 0.84),
        "MOVE": moving,
        "EAT": head < 0.5,
    }
    return np.select(list(tests.values()), [LABELS.index(name) for name in tests], 0)


def _without_flicker(labels: Array) -> Array:
    votes = [blur(1.0 * (labels == i), 1.5 * SHORTEST * RATE) for i in range(len(STYLES))]
    return np.asarray(np.argmax(votes, axis=0))


def _aloft(capture: Capture) -> Array:
    lowest = np.minimum(sole_heights(capture).min(axis=1), capture.points[..., 2].min(axis=1))
    return np.asarray(lowest > 0.2)


def _jumping(capture: Capture) -> Array:
    """A gallop leaves the ground too, but not as far."""
    return _widened(_aloft(capture) & (sole_heights(capture).min(axis=1) > 0.3), 0.5)


def _faults(capture: Capture) -> tuple[Array, Array, Array]:
    floating, frozen = np.zeros((2, len(capture)), bool)
    for start, end in runs(_aloft(capture) | (sole_heights(capture).max(axis=1) < -0.2)):
        floating[start:end] = end - start > 1.2 * RATE
    moves = np.diff(capture.points, axis=0)
    fastest = np.r_[0, norm(moves).max(axis=1), 0]
    # An animator's hold is as still, but it is eased into.
    for start, end in runs(fastest[1:-1] < 1e-5):
        around = fastest[max(start - 1, 0) : end + 3].max()
        frozen[start : end + 1] = end - start > 0.4 * RATE and around > 0.06
    pace = blur(np.minimum(norm(moves[:, capture.joints.hips].mean(axis=1)), 0.5), 0.3 * RATE)
    usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(fastest, 3), 7), axis=1)
    cuts = fastest[1:-1] > 0.3 + 2 * pace + 2 * usual[1:-1]
    return _widened(floating, 1.0), frozen, np.r_[cuts, False] | np.r_[False, cuts]


def _widened(mask: Array, seconds: float) -> Array:
    return np.asarray(smooth_cover(1.0 * mask, seconds * RATE) > 0.5)
