"""Which bones are moved by constraints or drivers."""

from typing import Any

from bpy.types import Object, PoseBone

from ..core.skeleton import lineage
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


def _chain_length(constraint: Any) -> int:
    count = getattr(constraint, "chain_count", 1)
    return int(count and count + (constraint.type == "IK" and not constraint.use_tail))
