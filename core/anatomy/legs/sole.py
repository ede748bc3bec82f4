"""The few points of skin that decide where a foot touches the ground."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...maths.arrays import UP, Array, apply, compose, inverse_affine, norm, reject, transform, unit
from ...maths.rotations import about
from ..figure import Figure, Skin
from ..spec import SoleBox

# The directions in which a sole's outermost points are sought: fine steps of pitch, in degrees,
# where a foot rolls, and a few to the sides.
ROLLING_PITCHES = (-90, -60, -35, -20, -10, -4, 0, 4, 10, 20, 35, 50, 70, 90, 110)
SIDE_PITCHES = (-60, -10, 0, 10, 50)
SIDE_SLOPES = (-2.0, -0.2, 0.2, 2.0)
TIE_BREAK = (1e-3, 3e-4, 0)  # picks among the corners of a flat sole the same way at any scale
FRONT_CORNERS = np.array([(0.5, 0.2, -1.0), (0.5, -0.2, -1.0)])
MIDDLE_POINTS = 3
HEIGHT_WEIGHT = 8  # how much more it matters that such a point is low than that it is in place
LOW_SHIN = 0.07  # leg lengths over the lowest point

# As shares of the hip's height: how thick a layer counts as the sole, and how wide a broad one is.
FLAT_SOLE = 0.012
BROAD_SOLE = 0.14
UPRIGHT_LEG = 0.8  # the cosine of its lean

# Which way a foot points. Lengths are in leg lengths.
HEADING_LAYER = 0.06  # over the lowest point
FORWARD_BIAS = 1e-4  # added to a foot's width for each radian from forward, to break ties
LONG_FOOT_RATIO = 1.4  # of length to width
SHORTEST_BIPED_FOOT = 0.05
SHORTEST_FOOT = 0.3  # with more legs, a shorter one is a paw
OFF_CENTRE = 0.05  # from the ankle to the foot's middle, for that to tell its direction

# The sole of a bare armature
SHORTEST_TOE = 0.04  # leg lengths ahead of the ankle
SHORTEST_BIPED_TOE = 0.16
TOE_TIP = 0.02
TALL_FOOT = 0.1
STEEP_FOOT = 1.3  # its height over its length
HEEL_PER_TOE = 0.3
WIDTH_PER_TOE = 0.1


@cache
def _directions() -> Array:
    pairs = [(pitch, 0.0) for pitch in np.radians(ROLLING_PITCHES)]
    pairs += [(pitch, side) for pitch in np.radians(SIDE_PITCHES) for side in SIDE_SLOPES]
    return unit(np.array([(np.sin(pitch), side, -np.cos(pitch)) for pitch, side in pairs]))


@dataclass(frozen=True, eq=False)
class Sole:
    points: Array  # (points, 3) standing, in the body's frame
    toe_shares: Array  # (points,) how much of each follows the toe
    bones: list[int]
    bound: Array  # (bones, 4, points) weighted homogeneous coordinates in each bone's frame

    def posed(self, matrices: list[Array]) -> Array:
        """Skin the points by `bones`' matrices (frames, 4, 4), giving (frames, points, 3)."""
        # (frames, 3, 4 × bones), transposed twice so that frames stay adjacent in memory
        stacked = np.concatenate([matrix[:, :3].T for matrix in matrices]).T
        bound = self.bound.reshape(stacked.shape[2], -1)  # (4 × bones, points)
        return compose(stacked, bound).swapaxes(1, 2)


def choose_points(
    skin: Skin, points: Array, turn: Array, *, shin: int, toe_bones: Array, is_block: bool
) -> Array:
    """Indices of the points of a foot's skin that can touch the ground.

    `points` (n, 3) are the skin's, in the body's frame. The foot's axes are `turn`'s columns.
    """
    chosen = outermost(points, turn)
    if is_block:
        chosen = np.union1d(chosen, along_middle(points, turn))

    # The ball of the foot sticks out only once the toes bend.
    behind_toes = np.flatnonzero(skin.share(toe_bones) < 0.5)
    if 0 < len(behind_toes) < len(points):
        chosen = np.union1d(chosen, behind_toes[foremost(points[behind_toes], turn)])

    # A thick shin that ends near the ground digs in as it leans, though the foot hides it.
    low = points[:, 2] < points[:, 2].min() + LOW_SHIN
    low_shin = np.flatnonzero(low & (skin.owners == shin))
    if len(low_shin):
        chosen = np.union1d(chosen, low_shin[outermost(points[low_shin], turn)])
    return chosen


def outermost(points: Array, turn: Array) -> Array:
    """Indices of the points that stick out farthest, for a foot whose axes are `turn`'s columns."""
    directions = (_directions() + TIE_BREAK) @ turn.T
    return np.unique((points @ directions.T).argmax(axis=0))


def foremost(points: Array, turn: Array) -> Array:
    """Indices of the two lower front corners."""
    directions = FRONT_CORNERS @ turn.T
    return np.unique((points @ directions.T).argmax(axis=0))


def along_middle(points: Array, turn: Array) -> Array:
    """Indices of a few points on the underside, where a crest may come up between heel and toe."""
    lengthwise = points @ turn[:, 0]
    stations = np.linspace(lengthwise.min(), lengthwise.max(), MIDDLE_POINTS + 2)[1:-1, None]
    costs = np.abs(lengthwise - stations) + HEIGHT_WEIGHT * points[:, 2]
    return np.unique(costs.argmin(axis=1))


def broad_sole(points: Array, hip: Array) -> Array | None:
    """The middle of the underside, if a leg with no foot stands upright on a flat end."""
    low = points[:, 2].min()
    height = hip[2] - low
    sole = points[points[:, 2] <= low + FLAT_SOLE * height]
    if len(sole) < 3 or norm(np.ptp(sole, axis=0)) < BROAD_SOLE * height:
        return None

    middle = np.append(sole[:, :2].mean(axis=0), low)
    return middle if unit(hip - middle)[2] > UPRIGHT_LEG else None


def foot_heading(points: Array, ankle: Array, *, biped: bool) -> float:
    """The direction of a long foot; a round one, or a paw, counts as pointing forward."""
    low = points[:, 2] <= points[:, 2].min() + HEADING_LAYER
    flat = reject(points[low] - ankle, UP)

    angles = np.radians(np.arange(-90, 90))
    lefts = about(UP, angles)[..., 1]
    widths = np.ptp(flat @ lefts.T, axis=0) + FORWARD_BIAS * np.abs(angles)
    angle = float(angles[widths.argmin()])
    ahead = about(UP, angle)[:, 0]

    along = flat @ ahead
    shortest = SHORTEST_BIPED_FOOT if biped else SHORTEST_FOOT
    if np.ptp(along) < max(LONG_FOOT_RATIO * widths.min(), shortest):
        return 0.0

    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    if norm(middle) > OFF_CENTRE and abs(unit(middle) @ ahead) < 0.5:
        return 0.0  # it is broad, not long

    toe = along.max()
    heel = -along.min()
    return angle if toe > heel / 2 else angle + np.pi


def guess_box(points: Array, *, biped: bool) -> SoleBox:
    """A sole for a bare armature, from its foot's joints as offsets from the ankle.

    It is narrow, since nothing says which way up the foot is about its own length.
    """
    toe = max(float(points[:, 0].max()), SHORTEST_TOE)
    depth = max(-float(points[:, 2].min()), 0.0)
    if depth > TALL_FOOT and depth > STEEP_FOOT * toe and not biped:  # on its tip, as a dog's is
        return SoleBox(depth=depth, heel=TOE_TIP - toe, toe=toe, width=TOE_TIP)

    toe = max(toe, SHORTEST_BIPED_TOE * biped)
    return SoleBox(depth=depth, heel=HEEL_PER_TOE * toe, toe=toe, width=WIDTH_PER_TOE * toe)


def box_corners(box: SoleBox, ankle: Array, turn: Array, length: float) -> Array:
    """(4, 3): the heel's two, and then the toe's. `length` is the leg's."""
    corners = [(x, y, -box.depth) for x in (-box.heel, box.toe) for y in (-0.5, 0.5)]
    return np.asarray(ankle + length * (np.array(corners) * (1, box.width, 1)) @ turn.T)


def bind(figure: Figure, skin: Skin, to_body: Array, toe_bones: Array) -> Sole:
    """Bind vertices to their bones, so that they deform as Blender's Armature modifier does."""
    bones = np.unique(skin.bones[skin.weights > 0]).tolist()
    weights = np.array([(skin.weights * (skin.bones == bone)).sum(axis=1) for bone in bones])

    unbind = inverse_affine(figure.skeleton.rests[bones])
    skinning = np.einsum("bp,bij->pij", weights, figure.world @ figure.matrices[bones] @ unbind)
    posed = np.column_stack([skin.points, np.ones(len(skin))])
    at_rest = apply(inverse_affine(skinning), posed)

    bound = (unbind @ at_rest.T) * weights[:, None, :]
    return Sole(transform(to_body, skin.points), skin.share(toe_bones), bones, bound)
