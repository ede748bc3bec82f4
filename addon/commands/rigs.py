"""Choose the open file's characters, and set up those that need it."""

from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from ..blender.selection import unusable
from ..blender.units import counted
from ..props.root import settings_of
from ..rig.forward import forward_label
from ..rig.setting_up import set_up_rig
from ..rig.sketch import sketch_of
from ..rig.skin import skin_objects
from .terminal import Terminal


def armatures() -> dict[str, Object]:
    scene: Any = bpy.context.scene
    return {each.name: each for each in scene.objects if each.type == "ARMATURE"}


def choose_rigs(names: list[str], terminal: Terminal) -> list[Object]:
    """Those named; or else all that have legs; or else the likeliest to be the character."""
    present = armatures()
    if not present:
        raise SurefootError(
            "There is no armature in it. Press Set Up Rig on a rigged character and save the file, "
            "or export one with its skeleton."
        )
    if unknown := [name for name in names if name not in present]:
        raise SurefootError(f'"{unknown[0]}" is not an armature. These are: {", ".join(present)}.')
    if names:
        return [present[name] for name in dict.fromkeys(names)]

    own = [each for each in present.values() if not each.library] or [*present.values()]
    if ready := [each for each in own if settings_of(each).legs]:
        return ready
    chosen = max(own, key=_likelihood)
    if others := [each.name for each in own if each != chosen]:
        terminal.say(f"Took {chosen.name}. With --armature, it can be {', '.join(others)}.")
    return [chosen]


def only_one(rigs: list[Object]) -> Object:
    if len(rigs) > 1:
        names = ", ".join(each.name for each in rigs)
        raise SurefootError(f"Choose one armature with --armature: {names}.")
    return rigs[0]


def prepare(obj: Any, terminal: Terminal) -> None:
    """Set it up unless it has legs already, and say how it is read."""
    obj.data.pose_position = "POSE"
    if reason := unusable(obj):
        raise SurefootError(f"{obj.name}: {reason.rstrip('.')}.")

    settings = settings_of(obj)
    if settings.legs:
        found = f"Has {counted(len(settings.legs), 'leg')}"
    else:
        with terminal.step(f"Setting up {obj.name}"):
            rig, _ = set_up_rig(obj)
        scene: Any = bpy.context.scene
        metres = rig.size * scene.unit_settings.scale_length
        found = f"Found {counted(len(rig.legs), 'leg')}, {metres:.3g} m long"
    terminal.say(
        f"{obj.name}: {found}, facing {forward_label(obj)}",
        f"Legs: {', '.join(leg.hip for leg in settings.legs)}",
        *(f"Doubt: {each}" for each in sketch_of(obj).doubts),
    )


def reveal(rigs: list[Object]) -> None:
    """The exporters take what is selected, and nothing that is hidden or locked can be."""
    view_layer: Any = bpy.context.view_layer
    wanted = [each for rig in rigs for each in (rig, *skin_objects(rig))]
    layers = list(view_layer.layer_collection.children)
    for layer in layers:
        layers += layer.children
        if any(each.name in layer.collection.all_objects for each in wanted):
            layer.exclude = False
            layer.hide_viewport = False
            layer.collection.hide_viewport = False
            layer.collection.hide_select = False
    for each in wanted:
        each.hide_viewport = False
        each.hide_select = False
        each.hide_set(False)


def _likelihood(obj: Any) -> tuple[bool, int]:
    """A metarig has no skin, and a prop has few bones."""
    return bool(skin_objects(obj)), len(obj.data.bones)
