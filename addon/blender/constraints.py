"""Which bones are moved by constraints or drivers."""

from typing import Any

from bpy.types import Object, PoseBone

from ...core.controls.solvers import Solver
from ...core.maths.arrays import Array
from ...core.skeleton import Skeleton, lineage
from .rows import COLUMNS


def active_constraints(bone: PoseBone) -> list[Any]:
    """Those that move a bone, as opposed to limiting it."""
    return [
        each
        for each in bone.constraints
        if each.enabled
        and each.influence > 0
        and each.is_valid
        and not each.type.startswith("LIMIT")
    ]


def constrained_bones(obj: Object, bones: list[PoseBone], parents: list[int]) -> set[int]:
    """The bones whose pose does not come from their own channels alone."""
    data = obj.animation_data
    driven = {c.data_path for c in data.drivers if not c.mute} if data else set()
    found = set()
    for index, bone in enumerate(bones):
        if driven and any(bone.path_from_id(name) in driven for name in COLUMNS):
            found.add(index)
        for constraint in active_constraints(bone):
            found.update(lineage(parents, index)[: _chain_length(constraint) or None])
    return found


def ik_solvers(bones: list[PoseBone], skeleton: Skeleton, hidden: Array) -> list[Solver]:
    """The IK constraints that have a target. `hidden` masks the bones of the mechanism."""

    def own_bone(target: Object | None, name: str) -> int:
        return skeleton.indices.get(name, -1) if target == bones[0].id_data else -1

    solvers = []
    for index, bone in enumerate(bones):
        for each in (each for each in active_constraints(bone) if each.type == "IK"):
            chain = lineage(skeleton.parents, index)[
                not each.use_tail : _chain_length(each) or None
            ]
            if each.target and chain:
                target = own_bone(each.target, each.subtarget)
                pole = own_bone(each.pole_target, each.pole_subtarget)
                solvers.append(Solver(chain, target, pole, len(set(hidden[chain])) > 1))
    return solvers


def _chain_length(constraint: Any) -> int:
    count = getattr(constraint, "chain_count", 1)
    return int(count and count + (constraint.type == "IK" and not constraint.use_tail))
