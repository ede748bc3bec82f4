"""Find the controls of a rig that has constraints, by nudging each and watching the bones."""

from dataclasses import replace

import numpy as np

from ...core.anatomy.rig import Rig, build_rig
from ...core.anatomy.spec import RigSpec
from ...core.channels import to_channels
from ...core.controls.choose import choose_controls, walked_bones
from ...core.controls.control import Control
from ...core.controls.probe import GROWTH, Probe
from ...core.errors import SurefootError
from ...core.maths.arrays import Array, inverse, norm, unit
from ...core.maths.rotations import about
from ...core.skeleton import lineage
from ..blender.armature import Armature, evaluate
from ..blender.constraints import active_constraints
from ..blender.playback import skin_disabled
from ..blender.rows import COLUMNS, rotation_property

# In the body's frame; a turn about no particular axis.
TURN = about(unit(np.array([0.5, 0.7, 0.5])), 0.04)
SHIFT = 0.015


class NoControl(SurefootError):
    """Constraints hold some of the bones that a walk moves."""

    def __init__(self, message: str, armature: Armature, bones: set[int]) -> None:
        super().__init__(message)
        self.armature = armature
        self.bones = bones


def with_controls(armature: Armature, rig: Rig, rows: Array) -> tuple[Rig, list[Control] | None]:
    """The controls to key, or None for a plain skeleton; and the rig, less what none can move.

    The armature must be holding the pose `rows`.
    """
    parents = armature.skeleton.parents
    constrained = armature.constrained
    upstream = {above for bone in walked_bones(rig) for above in lineage(parents, bone)}
    if not constrained & upstream:
        return rig, None
    free = sorted(_dependencies(armature, upstream) - constrained)
    shown = [bone for bone in free if not armature.mechanism[bone]]
    unpose = np.linalg.pinv(rig.standing)
    for candidates in (shown, free):
        with skin_disabled(armature.object):
            probes = [_probe(armature, rig, rows, bone, unpose) for bone in candidates]
        controls = choose_controls(rig, probes, armature.solvers, parents)
        if not (fault := _fault(armature, rig, controls)):
            break
    else:
        raise NoControl(fault, armature, upstream)

    movable = frozenset(control.follows for control in controls if not control.resize)
    legs = [leg.spec if leg.bones.toe in movable else replace(leg.spec, toe="") for leg in rig.legs]
    if legs != [leg.spec for leg in rig.legs]:
        forward = np.linalg.solve(rig.figure.world[:3, :3], rig.placement[1])
        body = rig.figure.skeleton.bones[rig.body].name if rig.body >= 0 else ""
        spec = RigSpec(tuple(legs), body, tuple(forward), rig.arm_spread, rig.chains)
        rig = build_rig(rig.figure, spec)
    return replace(rig, movable=movable), controls


def _dependencies(armature: Armature, bones: set[int]) -> set[int]:
    """These bones, and all that they depend on through parents and constraints."""
    skeleton = armature.skeleton
    found = set()
    pending = list(bones)
    while pending:
        if (bone := pending.pop()) < 0 or bone in found:
            continue
        found.add(bone)
        pending.append(skeleton.parents[bone])
        pending += [
            solver for solver in armature.ik_tips if bone in lineage(skeleton.parents, solver)[:3]
        ]
        for constraint in active_constraints(armature.bones[bone]):
            holders = (constraint, *getattr(constraint, "targets", ()))
            names = (
                getattr(h, field, "") for h in holders for field in ("subtarget", "pole_subtarget")
            )
            pending += [skeleton.indices[name] for name in names if name in skeleton.indices]
    return found


def _probe(armature: Armature, rig: Rig, rows: Array, index: int, unpose: Array) -> Probe:
    bone = armature.bones[index]
    figure = rig.figure
    skeleton = armature.skeleton
    to_body = rig.to_body @ figure.world
    parent = skeleton.parents[index]
    from_body = inverse(to_body[:3, :3])
    mount = skeleton.mount(index, figure.matrices[parent] if parent >= 0 else None)
    standing = figure.matrices[index]

    def response(name: str, values: Array) -> Array:
        nudged = rows.copy()
        nudged[index, COLUMNS[name]] = values
        armature.write_rows(nudged)
        evaluate()
        return np.asarray(to_body @ armature.matrices() @ unpose)

    # Toward the middle of the legs, so that straight limbs bend rather than stretch.
    x, y, z = rig.joints[index]
    shift = SHIFT * unit(
        np.array([-0.2 * x, -y - np.copysign(0.15, y), 0.6 * rig.hips[:, 2].mean() - z])
    )
    turned = shifted = None
    if not all(bone.lock_rotation):
        name = rotation_property(bone.rotation_mode)
        rotation = mount.rotation_for(
            from_body @ TURN @ (to_body @ standing)[:3, :3], figure.pose.scale[index]
        )
        turned = response(
            name, to_channels(rotation[None], bone.rotation_mode, rows[index, COLUMNS[name]])[0]
        )
    if not all(bone.lock_location) and not skeleton.bones[index].connected:
        shifted = response("location", mount.location_for(standing[:3, 3] + from_body @ shift))
    grown = None
    joints = rig.joints[[link for leg in rig.legs for link in leg.bones.chain]]
    if not any(bone.lock_scale) and norm(joints - rig.joints[index]).min() < 1e-3:
        grown = response("scale", GROWTH * rows[index, COLUMNS["scale"]])
    return Probe(index, TURN, turned, shift, shifted, grown)


def _fault(armature: Armature, rig: Rig, controls: list[Control]) -> str:
    """Why these controls cannot make the rig walk, if they cannot."""
    placed = {control.follows for control in controls if control.place}
    # A bone of an IK chain can be keyed, but its constraint has the last word.
    turned = {c.follows for c in controls if c.turn and c.bone not in armature.constrained}
    stuck = (
        []
        if rig.body in placed
        else lineage(armature.skeleton.parents, rig.legs[0].bones.chain[0])[1:]
    )
    for leg in rig.legs:
        if not placed & ({leg.bones.end, leg.bones.toe} - {-1}) and len(
            turned.intersection(leg.bones.chain)
        ) < min(len(leg.bones.chain), 2):
            stuck = leg.bones.all
    if not stuck:
        return ""
    bones = [armature.bones[index] for index in stuck]
    bone = next((bone for bone in bones if active_constraints(bone)), bones[0])
    cause = next(
        (f'its constraint "{c.name}"' for c in active_constraints(bone)), "its drivers or locks"
    )
    return (
        f'No bone of this armature controls "{bone.name}", because of {cause}. Turn that off, '
        "or let a bone of this armature drive it."
    )
