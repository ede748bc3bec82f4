"""A walk's clips, masks and target, by their names, so that a preset can hold them."""

from typing import Any
from warnings import warn

import bpy

from ..copying import fill, plain
from .clips import moves_this_rig

NAMED = ("source_action", "clip", "clips", "masks", "look_target")


class Lacking(UserWarning):
    """A preset names what this rig or this file does not have. The rest of it has been set."""


def names_of(walk: Any) -> dict[str, Any]:
    """What `use_names` takes."""
    values = {name: plain(getattr(walk, name)) for name in NAMED}
    for cycle in (values["clip"], *values["clips"]):
        cycle["action"] = _name(cycle["action"])
    legs = walk.id_data.surefoot.legs
    values["contacts"] = {leg.hip: (leg.clip_land, leg.clip_lift) for leg in legs}
    return values | {name: _name(values[name]) for name in ("source_action", "look_target")}


def use_names(walk: Any, names: dict[str, Any]) -> None:
    lacking: list[str] = []

    def found(name: str, among: Any, kind: str) -> Any:
        if name and name not in among:
            lacking.append(f'the {kind} "{name}"')
        return among.get(name)

    obj = walk.id_data
    wanted = {names["source_action"], *(cycle["action"] for cycle in names["clips"])}
    actions = {x.name: x for x in bpy.data.actions if x.name in wanted and moves_this_rig(walk, x)}
    objects = {each.name: each for each in bpy.data.objects if each != obj}
    cycles = [each | {"action": found(each["action"], actions, "clip")} for each in names["clips"]]
    values = {
        "source_action": found(names["source_action"], actions, "clip"),
        "clip": names["clip"] | {"action": actions.get(names["clip"]["action"])},
        "clips": [each for each in cycles if each["action"]],
        "masks": [each for each in names["masks"] if found(each["bone"], obj.data.bones, "bone")],
        "look_target": found(names["look_target"], objects, "object"),
    }
    fill(walk, values)
    if walk.clip.action:  # a leg with no times has them found again
        for leg in obj.surefoot.legs:
            leg.clip_land, leg.clip_lift = names["contacts"].get(leg.hip, (0.0, 0.0))

    if lacking:
        listed = " and ".join(dict.fromkeys(lacking))
        message = f"The preset uses {listed}, which this rig lacks. The rest has been set."
        warn(message, Lacking, stacklevel=1)


def _name(block: Any) -> str:
    return str(block.name) if block else ""
