"""Turn the motion of a plain skeleton into channels for a rig's controls."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..anatomy.figure import Figure
from ..anatomy.rig import Rig
from ..maths.arrays import Array, affine, apply, compose, inverse, inverse_affine, norm
from ..maths.rotations import about, orthonormal
from ..motion import Motion
from ..poser import Poser
from ..skeleton import Bone, Pose, Skeleton
from .control import OBSERVED, STILL, TRAVEL, Control

STARTING_BEND = np.radians(45)


def stand_in(figure: Figure) -> Skeleton:
    """A skeleton without constraints, whose rest pose is the figure as Blender evaluated it."""
    pairs = zip(figure.skeleton.bones, figure.matrices, strict=True)
    return Skeleton(tuple(Bone(b.name, b.parent, _invertible(m), b.length) for b, m in pairs))


def stand_in_pose(skeleton: Skeleton, matrices: Array) -> Pose:
    """The pose that gives a stand-in these evaluated matrices (frames, bones, 4, 4)."""
    with_world = np.concatenate([matrices, np.broadcast_to(np.eye(4), matrices[:, :1].shape)], 1)
    mounts = with_world[:, skeleton.parents] @ skeleton.offsets
    unmount = inverse(mounts[..., :3, :3])
    linear = unmount @ matrices[..., :3, :3]
    location = apply(unmount, matrices[..., :3, 3] - mounts[..., :3, 3])
    return Pose(location, orthonormal(linear), norm(linear.swapaxes(-1, -2)))


def _invertible(matrix: Array) -> Array:
    """Rigs hide spare bones by scaling them to nothing."""
    return matrix if abs(np.linalg.det(matrix)) > 1e-18 else np.eye(4)


def follow(
    controls: list[Control],
    skeleton: Skeleton,
    figure: Figure,
    poser: Poser,
    travel: Array,
    observed: dict[int, Array],
    aims: dict[int, Array],
) -> Motion:
    """`skeleton` is the real one, and `poser` has posed its stand-in.

    `observed` has the matrices, in armature space, of those parents that had to be watched.
    `aims` shifts some controls (frames, 3), in the poser's world.
    """
    to_armature = inverse_affine(poser.world)
    still = compose(poser.world, figure.matrices[0], inverse_affine(poser.standing[0]))

    def carried(bone: int, by: int) -> Array:
        motion = {TRAVEL: travel, STILL: still}[by] if by < 0 else poser.motion(by)
        if bone in aims:
            motion = compose(affine(np.eye(3), aims[bone]), motion)
        return compose(to_armature, motion, poser.standing[bone])

    return _channels(controls, skeleton, len(travel), figure.pose[None], carried, observed)


def follow_changes(
    controls: list[Control],
    skeleton: Skeleton,
    pose: Pose,
    matrices: Array,
    changes: Array,
    travel: Array,
) -> Motion:
    """`changes` (frames, bones, 4, 4) and `travel` move `matrices`, in armature space."""

    def changed(bone: int, by: int) -> Array:
        change = {TRAVEL: travel, STILL: np.eye(4)}[by] if by < 0 else changes[:, by]
        return compose(change, matrices[:, bone])

    # Nothing is observed: what the rig swings itself follows a foot, which keeps its own motion.
    movers = [control for control in controls if not control.resize]
    return _channels(movers, skeleton, len(matrices), pose, changed, {})


def _channels(
    controls: list[Control],
    skeleton: Skeleton,
    frames: int,
    pose: Pose,
    carried: Callable[[int, int], Array],
    observed: dict[int, Array],
) -> Motion:
    """`carried` gives a bone's matrices, were it carried along by another."""
    result = Motion(frames, {}, {})
    for control in controls:
        bone = control.bone
        parent = skeleton.parents[control.bone]
        if control.carrier == OBSERVED and parent not in observed:
            continue
        parent_pose = observed.get(parent)
        if parent_pose is None and parent >= 0:
            parent_pose = carried(parent, control.carrier)
        mount = skeleton.mount(bone, parent_pose)
        wanted = carried(bone, control.follows)
        if control.turn:
            result.rotations[bone] = mount.rotation_for(wanted[:, :3, :3], pose.scale[:, bone])
        if control.place:
            result.locations[bone] = mount.location_for(wanted[:, :3, 3])
    return result


def bent_knees(rig: Rig, skeleton: Skeleton, ik_tips: list[int], frames: int) -> dict[int, Array]:
    """Constant rotations that bend the knees of IK chains, from which their solver starts."""
    figure = rig.figure
    rotations = {}
    to_body = (rig.to_body @ figure.world)[:3, :3]
    for bone, leg in product(ik_tips, rig.legs):
        gap = norm(leg.joints[1:-1] - rig.joints[bone]).min(initial=np.inf)
        if gap < 1e-3 and skeleton.parents[bone] >= 0:
            mount = skeleton.mount(bone, figure.matrices[skeleton.parents[bone]])
            bent = np.linalg.solve(to_body, about(leg.folding.axis, STARTING_BEND) @ to_body)
            rotation = mount.rotation_for(
                bent @ figure.matrices[bone, :3, :3], figure.pose.scale[bone]
            )
            rotations[bone] = np.tile(rotation, (frames, 1, 1))
    return rotations
