"""The list of loose chains: what Set Up Rig finds, and what the user adds."""

from dataclasses import asdict, replace
from typing import Any, cast

from bpy.types import Object

from ...core.anatomy.chains import chain_fault, find_chains, measured_chain
from ...core.anatomy.rig import Rig
from ...core.errors import SurefootError
from ..blender.armature import Armature
from ..props.root import refill, settings_of
from .measuring import read_spec, standing


def store_chains(obj: Object, rig: Rig) -> None:
    """The user's own chains and stiffnesses are kept. `rig` must have its whole skin."""
    before = {each.bone: each for each in read_spec(obj).chains or ()}
    found = {each.bone: each for each in find_chains(rig)}
    added = {name: x for name, x in before.items() if x.is_added and not chain_fault(rig, name)}

    chains = [
        replace(each, stiffness=before.get(name, each).stiffness)
        for name, each in (found | added).items()
    ]
    refill(settings_of(obj).chains, [asdict(each) for each in chains])
    settings_of(obj).chains_listed = True


def add_chains(obj: Object, names: list[str]) -> None:
    """One from each bone that has none of the others above it; or an empty one, to fill in."""
    settings = settings_of(obj)
    with standing(Armature(obj), read_spec(obj), whole_skin=True, avoid_pose=True) as stood:
        rig = stood.rig

    for name in names:
        if fault := chain_fault(rig, name):
            raise SurefootError(f'"{name}" cannot be loose: {fault}. Select another bone.')
    if not settings.chains_listed:
        store_chains(obj, rig)

    listed = {each.bone for each in settings.chains}
    bones = cast(Any, obj).pose.bones
    tops = [x for x in names if {bone.name for bone in bones[x].parent_recursive}.isdisjoint(names)]
    for name in tops or [""]:
        if not name or name not in listed:
            item = settings.chains.add()
            item.bone = name
            item.is_added = True
            item.thickness = measured_chain(rig, name).thickness if name else 0.0
    settings.active_chain = len(settings.chains) - 1
