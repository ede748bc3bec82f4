"""What a rig's own IK does to a limb that was not asked for, and the trims that undo it.

It may squash the limb, point the knee elsewhere, miss the target, or swing the parent of another
control. Only Blender can tell by how much, so trims are measured on the pose that it evaluates.
"""

from dataclasses import dataclass

import numpy as np

from ..anatomy.rig import Rig
from ..check.metrics import TOUCH
from ..maths.arrays import (
    Array,
    apply,
    compose,
    dot,
    inverse,
    inverse_affine,
    norm,
    transform,
    unit,
)
from ..maths.rotations import orthonormal, to_vector
from .control import TRAVEL, Control
from .wanted import Wanted

# The columns of a limb's trims. Each observed parent adds a turn and a shift.
SIZE = 0  # the logarithm of its scale
SWIVEL = 1  # radians
AIM = slice(2, 5)  # leg lengths, in the frame of its socket
FIRST_PARENT = 5

# How far each may be off, in the frame where it is least sure.
SIZE_PLAY = 0.0035
SWIVEL_PLAY = np.radians(5)
AIM_PLAY = 0.003
HOCK_PLAY = np.radians(4)
FOOT_PLAY = np.radians(0.6)
FINE = 0.35  # the share of that for which every frame is played again, if all are played anyway

LEAST_SIZE = -0.03  # a limb that must stretch to its target is not helped by shrinking more
LOST = 0.1  # leg lengths; a miss this large means that Blender's IK solver has lost its way
AXIS_LENGTH = 0.2  # by which the turn of a foot or hand counts in a limb's shape

Seen = dict[int, Array]  # by bone, its matrices (frames, 4, 4) in armature space


@dataclass(frozen=True, eq=False)
class Limb:
    bones: list[int]  # from the top to the foot or hand
    socket: int  # the bone that it hangs from, or TRAVEL
    leg: int  # its index; -1 for an arm
    knee: int
    aimed: list[int]  # the controls that place its end
    observed: list[Control]
    parents: list[int]  # of those
    is_held: bool  # whether one control both places and turns its end
    tweaks: list[int]  # controls that move one of its joints by itself
    sizer: int = -1  # the control whose scale lengthens it
    sized: tuple[int, ...] = ()  # the joints that it moves apart
    swiveller: int = -1  # the control that turns it about its own length
    swivel_gain: float = 1.0

    @property
    def width(self) -> int:
        return FIRST_PARENT + 6 * len(self.observed)

    @property
    def play(self) -> Array:
        """(width,) how far each trim may be off."""
        plays = [SIZE_PLAY, SWIVEL_PLAY, *[AIM_PLAY] * 3]
        for control in self.observed:
            is_hock = self.is_held and control.follows in self.bones
            plays += [HOCK_PLAY if is_hock else FOOT_PLAY] * 3
            plays += [AIM_PLAY] * 3
        return np.array(plays)

    def shape(self, rig: Rig, wanted: Wanted) -> Array:
        """(frames, n) all that its trims depend on: how it is posed against its socket."""
        to_body = rig.to_body @ rig.figure.world
        base = wanted.matrices[:, self.socket] if self.socket >= 0 else np.eye(4)
        standing = rig.standing[self.socket] if self.socket >= 0 else to_body
        to_socket = standing @ inverse_affine(base)
        moved = compose(to_socket, inverse_affine(wanted.change(self.socket)))

        poses = [[compose(moved, wanted.matrix(bone)) for bone in self.bones]]
        if len(wanted.matrices) > 1:
            poses.append([to_socket @ wanted.matrices[:, bone] for bone in self.bones])
        parts = [each[:, :3, 3] for pose in poses for each in pose[1:]]
        for pose in poses:
            for each in (pose[self.bones.index(self.knee)], pose[-1]):
                parts += [AXIS_LENGTH * unit(each[:, :3, axis]) for axis in (0, 1)]
        return np.hstack(parts)

    def corrected(self, rig: Rig, wanted: Wanted, seen: Seen, played: Array) -> Array:
        """Better trims (frames, width), given what Blender made of those that it `played`."""
        trims = played.copy()
        to_body = _to_body(rig, wanted)
        if self.sizer >= 0:
            ratios = length_ratios(list(self.sized), wanted, seen)
            middle = (ratios.min(axis=0) + ratios.max(axis=0)) / 2
            trims[:, SIZE] = np.maximum(trims[:, SIZE] - np.log(middle), LEAST_SIZE)

        if self.swiveller >= 0:
            top, end = (transform(to_body, seen[self.bones[i]][:, :3, 3]) for i in (0, -1))
            asked, found = (
                orthonormal(compose(to_body, each)[:, :3, :3])
                for each in (wanted.matrix(self.knee), seen[self.knee])
            )
            error = dot(to_vector(asked @ found.swapaxes(1, 2)), unit(end - top))
            trims[:, SWIVEL] += error / self.swivel_gain

        for index, (control, parent) in enumerate(zip(self.observed, self.parents, strict=True)):
            carried = compose(wanted.change(control.follows), wanted.matrices[:, parent])
            swung = compose(inverse_affine(carried), seen[parent])
            first = FIRST_PARENT + 6 * index
            trims[:, first : first + 3] = to_vector(orthonormal(swung[:, :3, :3]))
            trims[:, first + 3 : first + 6] = control.place * swung[:, :3, 3] * _scale(rig, parent)

        # Two IK constraints that pull at one leg, or an influence under 1, leave a miss.
        # So does a foot whose parent is not known yet, which is no reason to aim off.
        stray = self.stray(rig, wanted, seen)
        miss = norm(stray).max()
        is_settled = (np.abs(trims - played) <= self.play)[:, FIRST_PARENT:].all()
        is_off = miss > AIM_PLAY or trims[:, AIM].any()
        if self.aimed and is_off and miss < 2 * LOST and (is_settled or self.is_held):
            frame = (to_body @ self.aim_frame(rig, wanted))[:, :3, :3]
            trims[:, AIM] -= apply(inverse(frame), stray)
        return trims

    def aim_frame(self, rig: Rig, wanted: Wanted) -> Array:
        """(frames, 4, 4) from the frame of its aim to the armature's."""
        return compose(wanted.change(self.socket), inverse_affine(rig.to_body @ rig.figure.world))

    def parent_swing(self, rig: Rig, trims: Array, index: int) -> tuple[Array, Array]:
        """The rotation vector and the shift of an observed parent, in its own frame."""
        first = FIRST_PARENT + 6 * index
        shift = trims[:, first + 3 : first + 6] / _scale(rig, self.parents[index])
        return trims[:, first : first + 3], shift

    def stray(self, rig: Rig, wanted: Wanted, seen: Seen) -> Array:
        """(frames, 3) of the wrist, or of the lowest skin. A paw's control holds only its toes."""
        if self.leg < 0:
            return point_strays(rig, self.bones[-1], rig.joints[self.bones[-1]], wanted, seen)
        to_body = _to_body(rig, wanted)
        sole = rig.legs[self.leg].sole
        asked = sole.posed([compose(to_body, wanted.matrix(bone)) for bone in sole.bones])
        found = sole.posed([compose(to_body, seen[bone]) for bone in sole.bones])
        heights = asked[..., 2] - asked[..., 2].min(axis=1, keepdims=True)
        weights = np.exp(-heights / TOUCH)[..., None]
        return np.asarray(((found - asked) * weights).sum(axis=1) / weights.sum(axis=1))


def point_strays(rig: Rig, bone: int, point: Array, wanted: Wanted, seen: Seen) -> Array:
    """(frames, 3) from where a point should be to where Blender has it, in leg lengths.

    The point is on a bone of the standing figure.
    """
    own = inverse_affine(rig.standing[bone]) @ np.append(point, 1)
    return apply(_to_body(rig, wanted)[:, :3, :3], (seen[bone] - wanted.matrix(bone))[:, :3] @ own)


def length_ratios(bones: list[int], wanted: Wanted, seen: Seen) -> Array:
    """(links, frames) how long each link of a chain is, over how long it should be."""
    found, asked = (
        norm(np.diff([matrix(bone)[:, :3, 3] for bone in bones], axis=0))
        for matrix in (seen.__getitem__, wanted.matrix)
    )
    least = 1e-3 * asked.sum(axis=0) + 1e-12  # so that a link of no length counts as right
    return np.asarray((found + least) / (asked + least))


def _to_body(rig: Rig, wanted: Wanted) -> Array:
    """(frames, 4, 4) from the armature's space to the frame that travels with the body."""
    return compose(rig.to_body @ rig.figure.world, inverse_affine(wanted.change(TRAVEL)))


def _scale(rig: Rig, bone: int) -> float:
    """Leg lengths for each of a bone's own units."""
    return float(norm(rig.standing[bone, :3, 1]))
