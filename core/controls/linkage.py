"""Bend a trunk, neck and tail by controls that each turn several joints by some share.

Hips and chest controls are such, and so is a tail whose controls add up. A joint's turn is taken to
be linear in the controls' turns, which is exact for plain FK and for each control by itself.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..anatomy.chains import chains_of
from ..anatomy.rig import Rig
from ..maths.arrays import Array, affine, apply, inverse_affine, norm, transform, unit
from ..maths.rotations import from_vector, nearest_rotation, orthonormal, to_vector
from ..skeleton import lineage
from .control import TORSO
from .probe import ANGLE, Probe
from .wanted import Wanted, joint_turn

BENDS = 0.1  # the least share of a control's turn that counts
WHOLE = 0.8  # a control that turns no joint by this share is a broad one
BROAD_EASE = 100.0  # how much more readily it is used, so that the others only add the detail
IN_BETWEEN = 0.3  # the weight of a bone's turn, if it carries no limb and ends no chain
WEAKEST = 0.03  # a way of bending that the controls have less hold on is left alone
MIDLINE = 0.02  # leg lengths
SWINGS = slice(None, None, 2)  # a bone's X and Z


@dataclass(frozen=True, eq=False)
class Linkage:
    controls: list[int]
    joints: dict[int, int]  # each bone, and the bone or stand-in against which it turns
    solution: Array  # (3·controls, 3·joints) the controls' rotation vectors, from the joints'
    movable: list[int]  # the bones that can bend against their parents
    backbone: list[int]  # the torso turns as these do on average
    anchor: int  # the bone whose head moves least against the torso
    drift: Array  # (3, 3·controls) how it does move, in its own axes

    def follow(self, wanted: Wanted) -> tuple[Array, dict[int, Array]]:
        """The torso's change (frames, 4, 4), and each control's rotation channel."""
        turns = sum(wanted.change(bone)[:, :3, :3] for bone in self.backbone)
        torso = affine(nearest_rotation(np.asarray(turns)), np.zeros(3))

        bends = [
            joint_turn(
                torso if reference == TORSO else wanted.change(reference),
                wanted.change(bone),
                wanted.matrices[:, bone],
            )
            for bone, reference in self.joints.items()
        ]
        vectors = np.hstack(bends) @ self.solution.T
        turned = from_vector(vectors.reshape(wanted.frames, -1, 3))
        rotations = wanted.pose.rotation[:, self.controls] @ turned

        pivot = transform(wanted.matrices[:, self.anchor], vectors @ self.drift.T)
        torso[:, :3, 3] = wanted.matrix(self.anchor)[:, :3, 3] - apply(torso[:, :3, :3], pivot)
        return torso, dict(zip(self.controls, rotations.swapaxes(0, 1), strict=True))


def bent_bones(rig: Rig, taught: Collection[int] = ()) -> list[int]:
    """Those outside the limbs that a walk or a pose bends, with any that corrections do."""
    trunk = rig.trunk
    parents = rig.figure.skeleton.parents
    collars = [bone for arm in trunk.all_arms for bone in rig.collar(arm)]
    loose = [bone for chain in chains_of(rig)[0] for bone in chain.bones]
    middle = (*trunk.back, *trunk.spine, *trunk.neck, *trunk.to_head, *trunk.tail)

    limbs = set(rig.leg_bones)
    for arm in trunk.all_arms:
        limbs.update(set(lineage(parents, arm.bones[-1])) - set(lineage(parents, arm.shoulder)[1:]))
    return sorted({*middle, *collars, *loose, *taught} - limbs)


def link(
    rig: Rig, bones: list[int], spare: list[Probe], stirring: list[Probe], torso: Probe, top: int
) -> Linkage | None:
    """With those of the `spare` controls that bend these bones.

    The `stirring` ones, which are all below the root, show what hangs from what. `top` is TRAVEL or
    STILL.
    """
    parents = rig.figure.skeleton.parents
    above = {b: TORSO if b == rig.body or parents[b] < 0 else parents[b] for b in bones}

    def response(probe: Probe, bone: int, reference: int) -> Array:
        """(3, 3) the joint's turn, by the control's."""
        assert probe.axial is not None
        against = np.eye(4) if reference == top else probe.axial[:, _known(reference, torso)]
        return joint_turn(against, probe.axial[:, bone], rig.standing[bone]).T / probe.angles

    def bent_by(probe: Probe, axes: slice) -> set[int]:
        """A twist about a bone's own length does not count."""
        assert probe.axial is not None
        references = probe.axial[axes, [_known(above[bone], torso) for bone in bones]]
        turns = joint_turn(references, probe.axial[axes, bones], rig.standing[bones])
        return set(compress(bones, np.abs(turns[..., ::2]).max(axis=(0, 2)) > BENDS * ANGLE))

    probes = [
        probe
        for probe in spare
        if probe.axial is not None
        and not probe.sways(torso.bone)
        and bones
        and bent_by(probe, SWINGS)
    ]
    if not probes:
        return None

    hands = [arm.bones[-1] for arm in rig.trunk.all_arms]
    joints = _mechanism(bones, stirring, torso, top, hands)
    jacobian = np.block([[response(p, *joint) for p in probes] for joint in joints.items()])
    is_broad = np.abs(jacobian).reshape(len(jacobian), -1, 3).max(axis=(0, 2)) < WHOLE
    ease = np.repeat(np.where(is_broad, BROAD_EASE, 1.0), 3)
    solution = _least_turns(jacobian, _errors(rig, joints), ease)

    movable = sorted(set[int]().union(*(bent_by(probe, slice(None)) for probe in probes)))

    backbone = [max(rig.body, 0)]
    if rig.body in movable and torso.turned is not None:
        across = np.abs(transform(rig.to_body, rig.figure.centres)[:, 1])
        backbone += [b for b in rig.trunk.back + rig.trunk.spine if across[b] < MIDLINE]
    backbone = sorted(set(backbone))
    drifts = {bone: np.hstack([_drift(rig, p, bone) for p in probes]) for bone in backbone}
    anchor = min(backbone, key=lambda bone: np.abs(rig.standing[bone, :3, :3] @ drifts[bone]).sum())
    controls = [probe.bone for probe in probes]
    return Linkage(controls, joints, solution, movable, backbone, anchor, drifts[anchor])


def _known(reference: int, torso: Probe) -> int:
    return torso.bone if reference == TORSO else reference


def _mechanism(
    bones: list[int], probes: list[Probe], torso: Probe, top: int, hands: list[int]
) -> dict[int, int]:
    """For each bone, the one that it really hangs from: that against which it is turned least.

    A pelvis may hang from the waist, and a head from the torso, whatever the anatomy.
    """
    motions = [probe.turned for probe in probes if probe.turned is not None]
    turns = to_vector(orthonormal(np.array(motions)[:, [torso.bone, *bones, *hands], :3, :3]))
    turns = np.concatenate([turns, np.zeros_like(turns[:, :1])], axis=1)
    nodes = [TORSO, *bones, *hands, top]
    costs = norm(turns[:, :, None] - turns[:, None]).sum(axis=0).round(3)

    joints: dict[int, int] = {}
    joined = [0, *range(len(bones) + 1, len(nodes))]
    while loose := [node for node in range(len(nodes)) if node not in joined]:
        between = costs[np.ix_(loose, joined)]
        row, column = np.unravel_index(between.argmin(), between.shape)
        joints[nodes[loose[row]]] = nodes[joined[column]]
        joined.append(loose[row])
    return joints


def _errors(rig: Rig, joints: dict[int, int]) -> Array:
    """(3·joints, 3·joints) each bone's weighted turn in the body's frame, by the joints' turns."""
    parents = rig.figure.skeleton.parents
    tops = [leg.bones.chain[0] for leg in rig.legs] + [arm.shoulder for arm in rig.trunk.all_arms]
    holders = {bone for top in tops for bone in lineage(parents, top)[1:3]}
    rows = {bone: row for row, bone in enumerate(joints)}

    errors = np.zeros((len(joints), 3, len(joints), 3))
    for bone, reference in joints.items():
        if reference in rows:
            errors[rows[bone]] = errors[rows[reference]]
        errors[rows[bone], :, rows[bone]] = unit(rig.standing[bone, :3, :3].T).T

    inner = {parents[bone] for bone in joints} - holders
    weights = np.array([IN_BETWEEN if bone in inner else 1.0 for bone in joints])
    return np.asarray(errors * weights[:, None, None, None]).reshape(3 * len(joints), -1)


def _least_turns(jacobian: Array, errors: Array, ease: Array) -> Array:
    """Of the turns that leave the least `errors`, those that are easiest."""
    outputs, strengths, inputs = np.linalg.svd(errors @ jacobian, full_matrices=False)
    held = strengths > WEAKEST
    needed = outputs[:, held].T @ errors / strengths[held, None]
    eased = inputs[held] * ease
    return np.asarray(eased.T @ np.linalg.solve(eased @ inputs[held].T, needed))


def _drift(rig: Rig, probe: Probe, bone: int) -> Array:
    assert probe.axial is not None
    heads = transform(probe.axial[:, bone], rig.joints[bone])
    return np.asarray(transform(inverse_affine(rig.standing[bone]), heads).T / probe.angles)
