"""Read the body in a recording, whose rest pose may not be a pose at all."""

from dataclasses import replace

import numpy as np

from ..anatomy.facing import find_facing
from ..anatomy.figure import Figure
from ..anatomy.legs.bones import LegBones
from ..anatomy.rig import build_rig, resolve_legs
from ..anatomy.spec import RigSpec
from ..anatomy.stand_in import stand_in_pose
from ..anatomy.standing import stands_as_well
from ..anatomy.symmetry import Symmetry, symmetries
from ..clip.recording import Recording
from ..clip.soles import flat_feet
from ..clip.take import Take
from ..maths.arrays import (
    FORWARD,
    UP,
    Array,
    affine,
    apply,
    inverse_affine,
    norm,
    reject,
    transform,
    unit,
)
from ..maths.rotations import about, nearest_rotation, orthonormal
from ..skeleton import Bone, Pose, Skeleton
from .evidence import Evidence
from .reading import read_body

MOST_SAMPLES = 120
TALL = 0.93  # of its greatest height, in the frames that show how it stands
DOWNWARD = 0.75  # of the direction of each leg of a rest pose that stands


def take_of(recording: Recording, deforms: Array | None = None) -> Take:
    """On a plain skeleton that rests as the recording's does. By default all its bones count."""
    sizes = norm(recording.rests[:, :3, 1])
    own = zip(recording.skeleton.bones, _rigid(recording.rests), sizes, strict=True)
    skeleton = Skeleton(
        tuple(Bone(x.name, x.parent, rest, x.length * size) for x, rest, size in own)
    )
    deforms = np.ones(len(skeleton), dtype=bool) if deforms is None else deforms
    matrices = _rigid(recording.matrices)

    def figure(standing: Array) -> Figure:
        pose = stand_in_pose(skeleton, standing[None])[0]
        return Figure(skeleton, pose, standing, np.eye(4), deforms)

    def take(standing: Figure, spec: RigSpec, frames: slice) -> Take:
        rig = build_rig(standing, spec)
        shown = matrices[frames]
        to_body = np.broadcast_to(rig.to_body, (len(shown), 4, 4))
        return Take(rig, np.arange(len(shown)), Pose.rest(len(skeleton))[None], shown, to_body)

    some = slice(None, None, len(matrices) // MOST_SAMPLES + 1)
    rest = figure(skeleton.rests)
    usual = figure(_usual_stance(skeleton, matrices[some]))
    spec = read_body(Evidence(rest, posed=usual)).spec
    legs = resolve_legs(skeleton, spec)
    standing = rest
    plane = symmetries(rest)[0]
    if not _stands(rest, usual, legs):
        stance, turn = _symmetrical(skeleton, usual.matrices, plane, legs)
        standing = figure(stance)
        square = figure(affine(turn.T, np.zeros(3)) @ stance)
        forward = turn @ find_facing([square], legs, [plane]).forward
    else:
        forward = find_facing([rest], legs, symmetries(rest)).forward
    spec = replace(spec, forward=tuple(forward.tolist()))

    flat = flat_feet(take(standing, spec, some)).on(standing.pose[None])
    return take(figure(skeleton.matrices(flat)[0]), spec, slice(None))


def _rigid(matrices: Array) -> Array:
    return affine(orthonormal(matrices[..., :3, :3]), matrices[..., :3, 3])


def _usual_stance(skeleton: Skeleton, matrices: Array) -> Array:
    """(bones, 4, 4) the mean of the frames in which it is tall, turned as the first of them."""
    heights = (matrices[..., 2, 3] - matrices[..., 2, 3].min(axis=1, keepdims=True)).mean(axis=1)
    matrices = matrices[heights >= TALL * np.percentile(heights, 80)]

    places = matrices[..., :2, 3] @ (1, 1j)
    places -= places.mean(axis=1, keepdims=True)
    yaws = np.angle((places.conj() * places[0]).sum(axis=1))
    turns = nearest_rotation((about(UP, yaws)[:, None] @ matrices[..., :3, :3]).mean(axis=0))

    stance = affine(turns, matrices[0, :, :3, 3])
    for bone in skeleton.parents_first:
        if (parent := skeleton.parents[bone]) >= 0:
            offset = np.median(
                (inverse_affine(matrices[:, parent]) @ matrices[:, bone])[:, :3, 3], axis=0
            )
            stance[bone, :3, 3] = stance[parent, :3, 3] + apply(turns[parent], offset)
    return stance


def _symmetrical(
    skeleton: Skeleton, stance: Array, plane: Symmetry, legs: list[LegBones]
) -> tuple[Array, Array]:
    """A take that circles has a bent back throughout. Gives its turn from the rest pose too."""
    hips = np.array([leg.chain[0] for leg in legs])
    across = unit(reject(plane.sides[hips] @ stance[hips, :3, 3], UP))
    at_rest = plane.normal if abs(plane.normal[2]) < 0.5 else FORWARD
    turn = about(UP, np.arctan2(across[1], across[0]) - np.arctan2(at_rest[1], at_rest[0]))

    def mirror(normal: Array) -> Array:
        return np.asarray(np.eye(3) - 2 * np.outer(normal, normal))

    rests = skeleton.rests[:, :3, :3]
    turns = stance[:, :3, :3] @ rests.swapaxes(1, 2)
    twins = np.where(plane.sides != 0, plane.twins, np.arange(len(turns)))
    images = mirror(across) @ turns[twins] @ mirror(plane.normal)
    evened = affine(nearest_rotation(turns + images) @ rests, stance[:, :3, 3])
    for bone in skeleton.parents_first:
        if (parent := skeleton.parents[bone]) >= 0:
            offset = (inverse_affine(stance[parent]) @ stance[bone])[:3, 3]
            evened[bone, :3, 3] = transform(evened[parent], offset)
    return evened, turn


def _stands(rest: Figure, usual: Figure, legs: list[LegBones]) -> bool:
    """A rest pose that stands is the better guide, since a clip may crouch or stoop throughout."""
    lines = np.array([rest.tails[x.chain[-1]] - rest.joints[x.chain[0]] for x in legs])
    return bool((unit(lines)[:, 2] < -DOWNWARD).all()) or stands_as_well(rest, usual, legs)
