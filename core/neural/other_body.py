"""Let a model drive a rig that it was not trained on, by way of the body that it was."""

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.rig import build_rig
from ..anatomy.spec import LegSpec, RigSpec
from ..maths.arrays import UP, affine, apply, norm
from ..retarget.mapping import mapped
from ..retarget.pairing import Pairing
from ..skeleton import Bone, Pose, Skeleton
from .binding import Binding
from .capture import Capture
from .conversion import rejoined
from .features import points_and_axes
from .joints import Joints
from .model import Repertoire

AT_THE_ANKLE = 0.04  # leg lengths
LAST_LENGTH = 0.05  # of a bone with none below it, which the model does not know


def own_body(known: Repertoire) -> Binding:
    """A bare skeleton that stands as the model does at first."""
    anatomy = known.anatomy
    (points,), (axes,) = points_and_axes(known.layout, known.start[None])
    count = len(anatomy.names)
    lengths = np.full(count, LAST_LENGTH)
    for row, parent in enumerate(anatomy.parents):
        if parent >= 0:
            lengths[parent] = max(
                lengths[parent], (points[row] - points[parent]) @ axes[parent, :, 1]
            )

    specs = []
    for rows, ankle in zip(anatomy.legs, points[count:], strict=True):
        names = [anatomy.names[row] for row in rows]
        gaps = norm(points[rows] - ankle)
        if gaps[1:].min(initial=np.inf) < AT_THE_ANKLE:
            foot = 1 + int(gaps[1:].argmin())
            shin, sole, toe = (*names[foot - 1 : foot + 2], "")[:3]
            specs.append(LegSpec(names[0], shin, sole, toe))
        else:
            lengths[rows[-1]] = gaps[-1]
            specs.append(LegSpec(names[0], names[-1]))

    matrices = affine(axes, points[:count])
    bones = zip(anatomy.names, anatomy.parents, matrices, lengths, strict=True)
    skeleton = Skeleton(tuple(Bone(*each) for each in bones))
    figure = Figure(skeleton, Pose.rest(count), matrices, np.eye(4), np.ones(count, dtype=bool))
    rig = build_rig(figure, RigSpec(tuple(specs), "", (1.0, 0.0, 0.0)))
    joints = Joints(rig, list(range(count)), frozenset(anatomy.sliding))
    return Binding(joints, list(range(len(specs))), 1 / rig.size)


def on_other_body(capture: Capture, pairing: Pairing) -> Capture:
    rig = pairing.target
    # The model's floor is at 0, and its bare skeleton's a little higher.
    sunk = affine(np.eye(3), pairing.source.to_body[2, 3] * UP)
    moving = mapped(pairing, capture.moved(sunk[None]).motion)

    turns = {rig.body_bone: moving.body[:, :3, :3]} | moving.turns
    for leg, foot, posed in zip(rig.legs, moving.feet, moving.posed, strict=True):
        turns |= dict(zip(leg.bones.all, (*posed, foot.rotation, foot.toe_rotation), strict=False))
    joints = Joints(rig, [bone for bone in rig.figure.skeleton.parents_first if bone in turns])

    points = apply(moving.body[:, None, :3, :3], joints.points) + moving.body[:, None, :3, 3]
    points[:, len(joints.bones) :] = np.stack([foot.ankle for foot in moving.feet], axis=1)
    axes = np.stack([turns[bone] for bone in joints.bones], axis=1) @ joints.axes
    return rejoined(
        Capture(joints, points, axes, capture.contacts[:, pairing.legs], capture.labels)
    )
