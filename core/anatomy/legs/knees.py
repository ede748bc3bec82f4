"""Which joints of a leg bend, about what axis, and which way."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...maths.arrays import UP, Array, cross, dot, norm, reject, unit
from ...maths.rotations import signed_angle
from ..spec import KNEE_DIRECTIONS
from ..words import continues

CLEAR_BEND = np.radians(20)  # a smaller bend may be a bow leg or a locked knee
MOST_SKEW = np.radians(35)
JOINT_BEND = np.radians(6)  # a straighter joint does not show which way it folds
MOST_KINK = np.radians(40)  # inside a thigh or a shin that is made of two bones
# As shares of the leg's length.
SHORT_BONE = 0.15
LONGEST_STIFF = 0.63  # a leg with a longer piece that does not bend can hardly shorten
LEAST_LEVER = 0.12  # a joint that is nearer to the next is no use as a knee


def knee_vector(direction: str, joints: Array, ahead: Array) -> Array:
    outward = cross(UP, ahead) * (1.0 if joints[-1, 1] >= 0 else -1.0)
    return dict(zip(KNEE_DIRECTIONS, (ahead, -ahead, outward, -outward, UP), strict=True))[
        direction
    ]


def bending_joints(joints: Array, names: Sequence[str]) -> Array:
    """A mask over the joints between hip and ankle. `names` are those of the leg's bones.

    A thigh or a shin may be several bones, for twist, and they need not be quite in line. So a
    joint bends if it plainly does already, or if the leg could not fold without it.
    """
    segments = np.diff(joints, axis=0)
    shares = norm(segments) / norm(segments).sum()
    bends = np.arccos(np.clip(dot(unit(segments[:-1]), unit(segments[1:])), -1, 1))
    named_twist = np.array([continues(*pair) for pair in pairwise(names)], dtype=bool)
    between_long = np.minimum(shares[:-1], shares[1:]) > SHORT_BONE
    bending = bends > np.where(between_long & ~named_twist, CLEAR_BEND, MOST_KINK)

    along = np.r_[0, np.cumsum(shares)]
    while True:
        corners = along[np.r_[True, bending, True]]
        longest = int(np.diff(corners).argmax())
        start, end = corners[longest : longest + 2]
        fits = np.minimum(along[1:-1] - start, end - along[1:-1])
        if end - start <= LONGEST_STIFF or fits.max(initial=0) < LEAST_LEVER:
            return np.asarray(bending)
        votes = fits + 0.2 * bends - 0.08 * named_twist
        bending[np.where(fits >= LEAST_LEVER, votes, -np.inf).argmax()] = True


def first_knee(joints: Array, bending: Array) -> tuple[Array, float]:
    """Which way the first bending joint points, and how far it bends."""
    corners = joints[np.r_[True, bending, True]]
    if len(corners) < 3:
        return np.zeros(3), 0.0
    above = unit(corners[1] - corners[0])
    below = unit(corners[2] - corners[1])
    return unit(above - below), float(np.arccos(np.clip(dot(above, below), -1, 1)))


def find_knee(joints: Array, bending: Array, ahead: Array, biped: bool) -> str:
    """The name of the direction in which the first knee points. Joints are in the body's frame."""
    pointing, bend = first_knee(joints, bending)
    if abs(unit(joints[-1] - joints[0])[2]) < 0.6:
        if bend < JOINT_BEND or pointing[2] > 0.3:
            return "UP"
    elif bend < CLEAR_BEND:
        backward = not biped and pointing @ ahead * bend < -np.radians(3)
        return "BACKWARD" if backward else "FORWARD"
    fits = [pointing @ knee_vector(name, joints, ahead) for name in KNEE_DIRECTIONS]
    return KNEE_DIRECTIONS[int(np.argmax(np.multiply(fits, (2, 2, 1, 1, 1))))]


def hinge(joints: Array, bending: Array, direction: str, ahead: Array) -> tuple[Array, Array]:
    """The leg's hinge axis, and for each joint the sign of its folding (0 if it does not)."""
    segments = np.diff(joints, axis=0)
    wanted = knee_vector(direction, joints, ahead)
    line = unit(joints[-1] - joints[0])
    axis = unit(cross(reject(wanted, line), line))
    if not axis.any():
        axis = unit(cross(line, ahead)) if abs(line @ ahead) < 0.9 else unit(cross(line, UP))
    if not bending.any():
        return axis, np.zeros(len(bending))
    pointing, bend = first_knee(joints, bending)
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
