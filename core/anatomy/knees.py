"""Which joints of a leg bend, about what axis, and which way."""

import numpy as np

from ..arrays import UP, Array, cross, dot, norm, reject, unit
from ..rotations import signed_angle
from .spec import KNEE_DIRECTIONS

CLEAR_BEND = np.radians(20)  # a smaller bend may be a bow leg or a locked knee
MOST_SKEW = np.radians(35)
JOINT_BEND = np.radians(6)  # a straighter joint, beside one that bends, belongs to a twist bone


def knee_vector(direction: str, joints: Array, ahead: Array) -> Array:
    outward = cross(UP, ahead) * (1.0 if joints[-1, 1] >= 0 else -1.0)
    return dict(zip(KNEE_DIRECTIONS, (ahead, -ahead, outward, -outward, UP), strict=True))[
        direction
    ]


def bending_joints(joints: Array) -> Array:
    """A mask over the joints between hip and ankle."""
    segments = np.diff(joints, axis=0)
    bends = np.arccos(np.clip(dot(unit(segments[:-1]), unit(segments[1:])), -1, 1))
    if bends.max() < np.radians(1):
        along = np.cumsum(norm(segments))
        return np.asarray(np.arange(len(bends)) == np.abs(along[:-1] - along[-1] / 2).argmin())
    return np.asarray(bends >= min(JOINT_BEND, 0.7 * bends.max()))


def _first_knee(joints: Array) -> tuple[Array, float]:
    """Which way the first bending joint points, and how far it bends."""
    corners = joints[np.r_[True, bending_joints(joints), True]]
    above, below = unit(corners[1] - corners[0]), unit(corners[2] - corners[1])
    return unit(above - below), float(np.arccos(np.clip(dot(above, below), -1, 1)))


def find_knee(joints: Array, ahead: Array, biped: bool) -> str:
    """The name of the direction in which the first knee points. Joints are in the body's frame."""
    pointing, bend = _first_knee(joints)
    if abs(unit(joints[-1] - joints[0])[2]) < 0.6:
        if bend < JOINT_BEND or pointing[2] > 0.3:
            return "UP"
    elif bend < CLEAR_BEND:
        backward = not biped and pointing @ ahead * bend < -np.radians(3)
        return "BACKWARD" if backward else "FORWARD"
    fits = [pointing @ knee_vector(name, joints, ahead) for name in KNEE_DIRECTIONS]
    return KNEE_DIRECTIONS[int(np.argmax(np.multiply(fits, (2, 2, 1, 1, 1))))]


def hinge(joints: Array, direction: str, ahead: Array) -> tuple[Array, Array]:
    """The leg's hinge axis, and for each joint the sign of its folding (0 if it does not)."""
    segments, bending = np.diff(joints, axis=0), bending_joints(joints)
    wanted = knee_vector(direction, joints, ahead)
    line = unit(joints[-1] - joints[0])
    axis = unit(cross(reject(wanted, line), line))
    if not axis.any():
        axis = unit(cross(line, ahead)) if abs(line @ ahead) < 0.9 else unit(cross(line, UP))
    pointing, bend = _first_knee(joints)
    if bend >= CLEAR_BEND and abs(pointing @ wanted) > 0.3:
        normals = cross(segments[:-1], segments[1:])[bending]
        posed = unit(np.sign(normals @ axis) @ normals)
        # Under the body, a bend far out to the side is a shoulder's shape, not a hinge.
        axis = posed if abs(line[2]) < 0.85 or posed @ axis > np.cos(MOST_SKEW) else axis
    angles = signed_angle(segments[:-1], segments[1:], axis)[bending]
    zigzag = (-1.0) ** np.arange(len(angles))
    signs = np.where(np.abs(angles) > JOINT_BEND, np.sign(angles), zigzag)
    if signs[0] < 0:  # the knee is to point against its present bend
        signs = -signs if abs(angles[0]) >= CLEAR_BEND else np.r_[1.0, signs[1:]]
    folding = np.zeros(len(bending))
    folding[bending] = signs
    return axis, folding
